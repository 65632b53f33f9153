"""Job shops as one record for each task (job, operation, machine, duration): JSPLib's JSON, or a table."""

import json
import re
import reprlib
from collections.abc import Iterable
from itertools import groupby, pairwise
from typing import Any, NamedTuple

from instances.errors import InputError, NotAnInstanceError
from instances.formats import kinds
from instances.formats.jobshop import Route, build
from instances.formats.lines import Line, line_at
from instances.limits import MAX_RESOURCES, MAX_TASKS, check_limit
from instances.model import Instance
from instances.table import Row, parse_table

FIELDS = ("job", "operation", "machine", "duration")
TABLE_HEADER = re.compile(
    "^" + "".join(rf'(?=(?:.{{0,200}}[,;\t|])?[ "]*{field}[ "]*(?:[,;\t|]|$))' for field in FIELDS),
    re.IGNORECASE | re.MULTILINE,
)
_CONSTRAINT_FIELD = re.compile(r"release|ready|setup|lag|deadline|preced|predec|succ|capacit|transport|block")
_DATA_LIST = re.compile(r'"data"\s*:\s*\[', re.IGNORECASE)
_ITEM_GAP = re.compile(r"[\s,]*")


class _Record(NamedTuple):
    job: int
    operation: int
    machine: int
    duration: int
    line: int


def read_json(name: str, text: str) -> Instance:
    document = _parse_json(text)
    data = document.get("data") if isinstance(document, dict) else None
    if not (isinstance(data, list) and data and isinstance(data[0], dict) and {"job", "machine"} & set(data[0])):
        raise NotAnInstanceError(f"line 1: expected JSON with a `data` list of {', '.join(FIELDS)}")
    check_limit(len(data), MAX_TASKS, "the number of tasks")
    records = [_json_record(item, line) for item, line in zip(data, _item_lines(text, len(data)), strict=True)]
    _refuse_alternatives(records)
    _refuse_constraints({key for key, value in document.items() if value}.union(*data), 1)
    top = Line(1, "")
    jobs, found = document.get("jobs"), len({record.job for record in records})
    if isinstance(jobs, int) and jobs != found:
        raise top.error(f"expected {jobs} jobs in `data`, as `jobs` declares, found {found}")
    machines = document.get("machines")
    return _assemble(name, records, top.count(machines, MAX_RESOURCES, "machines") if type(machines) is int else None)


def read_task_table(name: str, text: str) -> Instance:
    try:
        rows = parse_table(text, "", FIELDS)
        if not rows or {"start", "end"} & set(rows[0]):
            raise NotAnInstanceError("expected an instance, but this looks like a table of results")
        check_limit(len(rows), MAX_TASKS, "the number of tasks")
        records = [_table_record(row) for row in rows]
    except InputError as error:
        raise type(error)(str(error).lstrip(",: ")) from None  # the caller names the file
    _refuse_alternatives(records)
    _refuse_constraints(rows[0], rows[0].line)
    return _assemble(name, records, None)


def _parse_json(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=lambda pairs: {key.lower(): value for key, value in pairs})
    except (ValueError, RecursionError) as error:
        kind = InputError if _DATA_LIST.search(text) else NotAnInstanceError
        cause = getattr(error, "msg", "a number too long, or nesting too deep")
        raise kind(f"line {getattr(error, 'lineno', 1)}: expected valid JSON: {cause}") from None


def _item_lines(text: str, count: int) -> list[int]:
    """The line on which each item of `data` starts, which the JSON parser does not tell."""
    found = _DATA_LIST.search(text)
    position = found.end() if found else 0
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


def _json_record(item: Any, line: int) -> _Record:
    values = [item.get(field) if isinstance(item, dict) else None for field in FIELDS]
    for index, value in enumerate(values):
        if type(value) is int and abs(value) < 10**18:
            continue
        where = Line(line, "")
        if isinstance(value, list) and FIELDS[index] == "machine":
            raise where.refusal(kinds.FLEXIBLE)
        if value is None:
            raise where.error(f"expected `{FIELDS[index]}` in each item of `data`, found {reprlib.repr(item)}")
        values[index] = where.integer(str(value))
    return _Record._make([*values, line])


def _table_record(row: Row) -> _Record:
    values = [row.integer(field) for field in FIELDS]
    if None in values:
        raise row.error(f"expected a number under {FIELDS[values.index(None)]}")
    return _Record._make([*values, row.line])


def _refuse_alternatives(records: list[_Record]) -> None:
    for first, second in pairwise(sorted(records)):
        if first[:2] == second[:2]:
            line, task = Line(max(first.line, second.line), ""), f"operation {first.operation} of job {first.job}"
            if first.machine == second.machine:
                raise line.error(f"expected {task} once, found it twice")
            raise line.refusal(f"{kinds.FLEXIBLE}: {task} has a choice of machines")


def _refuse_constraints(fields: Iterable[str], line: int) -> None:
    for field in sorted(fields):
        if _CONSTRAINT_FIELD.search(field):
            raise Line(line, "").refusal(f"a job shop with further constraints ({reprlib.repr(field)})")


def _assemble(name: str, records: list[_Record], machines: int | None) -> Instance:
    numbers = {record.machine for record in records}
    machines = machines or max(max(numbers) + (0 in numbers), 1)
    for record in records:
        if record.duration < 0 or not 0 <= record.machine <= machines:
            build(name, [(Line(record.line, ""), [0, record.machine], [0, record.duration])], machines)
    routes: list[Route] = []
    for _, group in groupby(sorted(records), key=lambda record: record.job):
        tasks = list(group)
        routes.append((Line(tasks[0].line, ""), [task.machine for task in tasks], [task.duration for task in tasks]))
    return build(name, routes, machines)
