"""JSPLib's JSON: a `data` list of job, operation, machine and duration."""

import json
import re
import reprlib
from dataclasses import replace
from typing import Any

import numpy as np

from instances.errors import InputError, NotAnInstanceError
from instances.formats import kinds
from instances.formats.columns import Column, leave_column
from instances.formats.lines import Line, line_at
from instances.formats.records import FIELDS, Record, assemble, refuse_too_many
from instances.formats.sheets import match_columns
from instances.formats.unused import Unused, leaves_of
from instances.graph import Ints
from instances.json_text import parse_json
from instances.limits import MAX_RESOURCES, NO_DEADLINE
from instances.model import Instance

_DATA_LIST = re.compile(r'"data"\s*+:\s*+\[(?=\s*+\{[^{}]*?"(?:job|machine)")', re.IGNORECASE)
_DURATION_KEY = re.compile(r'"duration"', re.IGNORECASE)
_ITEM_GAP = re.compile(r"[\s,]*")


def read_jsplib(name: str, text: str, start: int, unused: Unused) -> Instance:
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
    if type(jobs) is int and jobs != (listed := len({record.job for record in records})):
        raise top.error(f"expected {jobs} jobs in `data`, as `jobs` declares, found {listed}")
    items = [item for _, item in sorted(zip(records, data, strict=True), key=lambda pair: pair[0])]
    by_job = _job_fields(jobs, sorted({record.job for record in records}), top) if isinstance(jobs, list) else {}
    declared = {key for key, value in (("jobs", jobs), ("machines", machines)) if type(value) is int}
    unused.fields(
        {key: document[key] for key in document if key not in {"data", *declared, *(["jobs"] if by_job else [])}},
        top.number,
    )
    extras = [{key: item[key] for key in item if key not in FIELDS} for item in items]
    own = _windows(extras, top, unused)
    of_jobs = _windows([by_job.get(record.job, {}) for record in sorted(records)], top, unused)
    return replace(instance, releases=np.maximum(own[0], of_jobs[0]), deadlines=np.minimum(own[1], of_jobs[1]))


def _job_fields(listed: list[Any], jobs: list[int], top: Line) -> dict[int, dict[str, Any]]:
    """From a list of objects, which go by their `id` or else by their order. Empty for any other list."""
    if not listed or not all(isinstance(item, dict) for item in listed):
        return {}
    key = next((key for key in ("id", "job", "job_id") if key in listed[0]), None)
    ids = [item.get(key) for item in listed] if key else jobs
    if len(ids) != len(listed) or any(type(own) is not int for own in ids) or sorted(ids) != jobs:
        raise top.error("expected one object under `jobs` for each job in `data`")
    return {own: {name: item[name] for name in item if name != key} for own, item in zip(ids, listed, strict=True)}


def _windows(items: list[dict[str, Any]], top: Line, unused: Unused) -> list[Ints]:
    """Each task's release date and deadline. Other fields are judged as columns are."""
    keys = list(dict.fromkeys(key for item in items for key in item))
    columns, windows = match_columns(keys, ["release", "deadline"], unused.reading), []
    for field, usual in (("release", 0), ("deadline", NO_DEADLINE)):
        values = (item.get(keys[columns[field]]) if field in columns else None for item in items)
        windows.append(np.array([usual if value is None else top.integer(str(value)) for value in values]))
    for key in (key for place, key in enumerate(keys) if place not in columns.values()):
        cells = ["" if own is None else str(own) for own in leaves_of([item.get(key) for item in items])]
        leave_column(Column(key, cells, f"line {top.number}", unused.reading.ignores(key), "field"), unused)
    return windows


def _other_json(text: str, top: Line) -> InputError:
    if '"option"' in text and '"machine"' in text:
        return top.refusal(kinds.FLEXIBLE)
    return NotAnInstanceError(
        f"line {top.number}: expected JSON with a `data` list of {', '.join(FIELDS)}, or with a `duration_matrix`"
    )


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
