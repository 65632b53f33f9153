"""Read a `best.json`, as the tuner wrote it or as someone has since edited and saved it."""

import re
from typing import NamedTuple

from instances.errors import InputError
from instances.json_text import JSON_START, parse_json
from instances.table import whole_number
from instances.text import PathLike, printable, read_text
from solver.params import CONFIG_FORMAT_VERSION, Params

_BASE_PRESET = "enhanced"  # not the default preset: a file must keep its meaning when that changes


class Config(NamedTuple):
    params: Params
    problem: str | None  # the class that it was tuned for, if it says


def read_config(path: PathLike) -> Config:
    """What the file leaves out is as in `enhanced`, for its `problem` if it names one."""
    text = read_text(path)
    try:
        return _parse(text)
    except InputError as error:
        raise error.within(printable(path)) from None


def _parse(text: str) -> Config:
    start = JSON_START.search(text)
    document = parse_json(text, start.start(1) if start else len(text) - len(text.lstrip()))
    document = document if isinstance(document, dict) else {}
    version = document.get("format_version", CONFIG_FORMAT_VERSION)
    if whole_number(str(version).strip()) not in range(1, CONFIG_FORMAT_VERSION + 1):
        raise InputError(f"format version {version!r} is not one that this release reads: upgrade it")
    if not isinstance(values := document.get("params"), dict):
        raise InputError('expected a JSON object with a "params" object in it')
    problem = str(document["problem"]).strip().lower() if document.get("problem") else None
    params = Params.preset(_BASE_PRESET, problem or "jssp")
    for name, value in values.items():
        try:
            params = params.replace(**{name: value})
        except InputError as error:
            raise InputError(f"line {_line_of(name, text)}: {error}") from None
    return Config(params, problem)


def _line_of(name: str, text: str) -> int:
    """Where a key of `params` stands, which the JSON parser does not tell."""
    position = 0
    for key in ("params", name):
        found = re.compile(rf'"\s*{re.escape(key)}\s*"\s*:', re.IGNORECASE).search(text, position)
        position = found.start() if found else position
    return text.count("\n", 0, position) + 1
