"""An instance as JSON of its own arrays, which is the only layout that holds every mix of features."""

import json
import re
import reprlib

from instances.errors import InputError
from instances.formats.lines import line_at
from instances.json_text import parse_json
from instances.labels import Labels
from instances.model import OPTIONAL_ARRAYS, REQUIRED_ARRAYS, Instance
from instances.problems import ALL_PROBLEMS

FORMAT, VERSION = "fds-instance", 1
SAVED_MARK = re.compile(rf'"\s*format\s*"\s*:\s*"\s*{FORMAT}\s*"', re.IGNORECASE)

_DECIMALS = ("decimals", "weight_decimals")
_HEADER = ("format", "format_version", "problem", "objective", *_DECIMALS)
_MOST_DECIMALS = 12


def saved_text(instance: Instance) -> str:
    """A line for each field. The names of tasks and resources are left out, since no run depends on them."""
    labels = instance.labels
    header = FORMAT, VERSION, instance.problem, instance.objective, labels.decimals, labels.weight_decimals
    fields = dict(zip(_HEADER, header, strict=True))
    fields |= {
        key: own.tolist() for key in REQUIRED_ARRAYS + OPTIONAL_ARRAYS if (own := getattr(instance, key)) is not None
    }
    return "{\n" + ",\n".join(f'  "{key}": {json.dumps(value)}' for key, value in fields.items()) + "\n}\n"


def read_saved(name: str, text: str, start: int) -> Instance:
    top, fields = line_at(text, start), parse_json(text, start)
    if not isinstance(fields, dict):
        raise top.error("expected one JSON object, found a list")
    if (version := fields.get("format_version")) != VERSION:
        raise top.error(f"expected format_version {VERSION}, found {reprlib.repr(version)}; for a later one, upgrade")
    for key in sorted(fields.keys() - {*_HEADER, *REQUIRED_ARRAYS, *OPTIONAL_ARRAYS}):
        raise top.error(f"unknown field {reprlib.repr(key)}")
    for key in (key for key in REQUIRED_ARRAYS if key not in fields):
        raise top.error(f"expected the field `{key}`")
    problem = str(fields.get("problem")).strip().lower()
    if problem not in ALL_PROBLEMS:
        raise top.error(f"expected one of {', '.join(ALL_PROBLEMS)} as `problem`")
    for key in (key for key in _DECIMALS if fields.get(key, 0) not in range(_MOST_DECIMALS + 1)):
        raise top.error(f"expected a whole number from 0 to {_MOST_DECIMALS} as `{key}`")
    labels = Labels(decimals=int(fields.get("decimals", 0)), weight_decimals=int(fields.get("weight_decimals", 0)))
    arrays = {key: value for key, value in fields.items() if key not in _HEADER}
    try:
        return Instance(
            name=name, problem=problem, objective=fields.get("objective", "makespan"), labels=labels, **arrays
        )
    except InputError as error:
        raise top.error(str(error)) from None
