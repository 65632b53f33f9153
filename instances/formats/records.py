"""Job shops given as one record for each task, in any order."""

import re
from itertools import groupby, islice, pairwise
from typing import NamedTuple

from instances.errors import InputError
from instances.formats import kinds
from instances.formats.jobshop import Route, build, check_route, first_machine
from instances.formats.lines import Line
from instances.limits import MAX_TASKS
from instances.model import Instance

FIELDS = ("job", "operation", "machine", "duration")


class Record(NamedTuple):
    job: int
    operation: int
    machine: int
    duration: int
    line: int


def assemble(name: str, records: list[Record], machines: int | None = None) -> Instance:
    """With no number of machines declared, they run from 0 or 1 up to the highest one used."""
    records = sorted(records)
    _refuse_alternatives(records)
    used = {record.machine for record in records}
    machines = machines or max(max(used) + (0 in used), 1)
    first = first_machine(min(used), max(used), machines)
    for record in records:
        if record.duration < 0 or not first <= record.machine < machines + first:
            check_route((Line(record.line), [record.machine], [record.duration]), first, machines)
    routes: list[Route] = []
    for _, group in groupby(records, key=lambda record: record.job):
        tasks = list(group)
        routes.append((Line(tasks[0].line), [task.machine for task in tasks], [task.duration for task in tasks]))
    return build(name, routes, machines)


def refuse_too_many(record: re.Pattern[str], text: str, start: int = 0) -> None:
    """Count the records by a pattern before any is parsed, which would take far more time and memory."""
    if next(islice(record.finditer(text, start), MAX_TASKS, None), None):
        raise InputError(f"the number of tasks is above the limit of {MAX_TASKS:,}")


def _refuse_alternatives(records: list[Record]) -> None:
    for first, second in pairwise(records):
        if first[:2] == second[:2]:
            line, task = Line(max(first.line, second.line)), f"operation {first.operation} of job {first.job}"
            if first.machine == second.machine:
                raise line.error(f"expected {task} once, found it twice")
            raise line.refusal(f"{kinds.FLEXIBLE}: {task} has a choice of machines")
