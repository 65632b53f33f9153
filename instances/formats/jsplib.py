"""JSPLib's JSON: a `data` list of job, operation, machine and duration."""

import json
import re
import reprlib
from typing import Any

from instances.errors import InputError, NotAnInstanceError
from instances.formats import kinds
from instances.formats.lines import Line, line_at
from instances.formats.records import FIELDS, Record, assemble, refuse_further_constraints, refuse_too_many
from instances.json_text import parse_json
from instances.limits import MAX_RESOURCES
from instances.model import Instance

_DATA_LIST = re.compile(r'"data"\s*+:\s*+\[(?=\s*+\{[^{}]*?"(?:job|machine)")', re.IGNORECASE)
_DURATION_KEY = re.compile(r'"duration"', re.IGNORECASE)
_ITEM_GAP = re.compile(r"[\s,]*")


def read_json(name: str, text: str, start: int) -> Instance:
    top = line_at(text, start)
    if not (found := _DATA_LIST.search(text, start)):
        raise _other_json(text, top)
    refuse_too_many(_DURATION_KEY, text, found.end())
    document = parse_json(text, start)
    data = document.get("data") if isinstance(document, dict) else None
    if not (data and isinstance(data, list)):
        raise _other_json(text, top)
    records = [_record(*pair) for pair in zip(data, _item_lines(text, found.end(), len(data)), strict=True)]
    jobs, machines = document.get("jobs"), document.get("machines")
    instance = assemble(
        name, records, top.count(machines, MAX_RESOURCES, "machines") if type(machines) is int else None
    )
    refuse_further_constraints({key for key, value in document.items() if value}.union(*data), top.number)
    if type(jobs) is int and jobs != (listed := len({record.job for record in records})):
        raise top.error(f"expected {jobs} jobs in `data`, as `jobs` declares, found {listed}")
    return instance


def _other_json(text: str, top: Line) -> InputError:
    if '"option"' in text and '"machine"' in text:
        return top.refusal(kinds.FLEXIBLE)
    return NotAnInstanceError(f"line {top.number}: expected JSON with a `data` list of {', '.join(FIELDS)}")


def _item_lines(text: str, position: int, count: int) -> list[int]:
    """The line on which each item of the list at `position` starts, which the JSON parser does not tell."""
    lines, line, decoder = [], line_at(text, position).number, json.JSONDecoder()
    for _ in range(count):
        gap = _ITEM_GAP.match(text, position)
        start = gap.end() if gap else position
        lines.append(line + text.count("\n", position, start))
        try:
            position = decoder.raw_decode(text, start)[1]
        except ValueError:  # another key named `data` came first
            return [1] * count
        line = lines[-1] + text.count("\n", start, position)
    return lines


def _record(item: Any, line: int) -> Record:
    values = [item.get(field) if isinstance(item, dict) else None for field in FIELDS]
    for index, value in enumerate(values):
        if type(value) is int and abs(value) < 10**18:
            continue
        if isinstance(value, list) and FIELDS[index] == "machine":
            raise Line(line).refusal(kinds.FLEXIBLE)
        if value is None:
            raise Line(line).error(f"expected `{FIELDS[index]}` in each item of `data`, found {reprlib.repr(item)}")
        values[index] = Line(line).integer(str(value))
    return Record._make([*values, line])
