"""PSPLIB's `.sm` layout. Its horizon, due date and MPM time are not deadlines, and are ignored."""

import re
from collections.abc import Iterable

import numpy as np

from instances.formats import kinds
from instances.formats.lines import Line, data_lines
from instances.limits import MAX_RESOURCES, MAX_TASKS
from instances.model import Instance, assemble_rcpsp

PSPLIB_MARK = re.compile(
    r"^[^\w\n#%]*+(?:jobs\W*+incl\W*+supersource|precedence\W*+relations[^\w\n]*+$)", re.IGNORECASE | re.MULTILINE
)

_PROJECT, _PRECEDENCES = "PROJECT INFORMATION", "PRECEDENCE RELATIONS"
_REQUESTS, _CAPACITIES = "REQUESTS/DURATIONS", "RESOURCEAVAILABILITIES"
_HEADINGS = {Line(0, title).letters: title for title in (_PROJECT, _PRECEDENCES, _REQUESTS, _CAPACITIES)}
_DECLARED_NUMBER = re.compile(r'[^:#0-9]*+:[\s,;"]*+(-?[0-9][^\s,;"]*+)')

Sections = dict[str, list[Line]]  # each starts with its heading; "" is the preamble


def read_psplib(name: str, lines: Iterable[Line]) -> Instance:
    sections = _split_sections(lines)
    _refuse_extensions(sections)
    tasks = _declared_count(sections, "jobsincl", MAX_TASKS, "jobs", least=1)
    resources = _declared_count(sections, "renewable", MAX_RESOURCES, "renewable resources", least=0)
    successors = [_successors(row, tasks) for row in _task_rows(sections, _PRECEDENCES, tasks)]
    requests = np.array([_request(row, resources) for row in _task_rows(sections, _REQUESTS, tasks)])
    capacities = np.array(_capacities(sections, resources), dtype=np.int64)
    after = np.array([task for row in successors for task in row], dtype=np.int64)
    counts = [len(row) for row in successors]
    return assemble_rcpsp(
        name,
        requests[:, 0],
        requests[:, 1:],
        capacities,
        counts,
        after,
        first_id=1,
        releases=np.full(tasks, _release_date(sections)),
    )


def _split_sections(lines: Iterable[Line]) -> Sections:
    sections: Sections = {"": []}
    current = sections[""]
    for line in lines:
        if title := _HEADINGS.get(line.letters):
            if title in sections:
                raise line.error(f"expected one instance in the file, found a second {title} section")
            if declared := _declared(sections, "jobsincl"):  # refuse a huge file before reading on
                declared[0].count(declared[1], MAX_TASKS, "jobs")
            current = sections[title] = []
        current.append(line)
    return sections


def _declared(sections: Sections, label: str) -> tuple[Line, int] | None:
    """A `label : number` line of the preamble."""
    for line in sections[""]:
        if line.letters.startswith(label) and (found := _DECLARED_NUMBER.match(line.raw)):
            return line, line.integer(found[1])
    return None


def _declared_count(sections: Sections, label: str, limit: int, what: str, *, least: int) -> int:
    if not (declared := _declared(sections, label)):
        raise _last_line([sections[""]]).error(f"expected the number of {what} in the preamble of a PSPLIB file")
    line, value = declared
    return line.count(value, limit, what, least=least)


def _last_line(sections: Iterable[list[Line]]) -> Line:
    return max((lines[-1] for lines in sections if lines), key=lambda line: line.number, default=Line(1))


def _refuse_extensions(sections: Sections) -> None:
    for row in data_lines(sections.get(_PRECEDENCES, [])):
        if len(row.numbers) > 2 and row.numbers[1] > 1:
            raise row.refusal(kinds.MULTI_MODE)
    for label, most, kind in (
        ("nonrenewable", 0, kinds.NON_RENEWABLE),
        ("doublyconstrained", 0, kinds.NON_RENEWABLE),
        ("projects", 1, kinds.MULTI_PROJECT),
    ):
        if (declared := _declared(sections, label)) and declared[1] > most:
            raise declared[0].refusal(kind)


def _release_date(sections: Sections) -> int:
    return max(
        (row.integer(word) for row in data_lines(sections.get(_PROJECT, [])) for word in row.words[2:3]), default=0
    )


def _section(sections: Sections, title: str) -> list[Line]:
    if title not in sections:
        raise _last_line(sections.values()).error(f"expected a {title} section, but the file ends")
    return sections[title]


def _task_rows(sections: Sections, title: str, tasks: int) -> list[Line]:
    """One row for each task, in the order of their numbers."""
    lines = _section(sections, title)
    by_task: dict[int, Line] = {}
    for row in data_lines(lines):
        task = row.naturals()[0]
        if not 1 <= task <= tasks or task in by_task:
            raise row.error(f"expected each job number from 1 to {tasks} once under {title}, found {task}")
        by_task[task] = row
    if len(by_task) < tasks:
        missing = next(task for task in range(1, tasks + 1) if task not in by_task)
        raise by_task.get(missing + 1, lines[-1]).error(f"expected a row for job {missing} under {title}")
    return [by_task[task] for task in range(1, tasks + 1)]


def _successors(row: Line, tasks: int) -> list[int]:
    if len(row.numbers) < 3 or row.numbers[1] != 1 or len(row.numbers) != 3 + row.numbers[2]:
        raise row.error("expected a job number, 1 mode, a count of successors, and that many successors")
    if stray := [task for task in row.numbers[3:] if not 1 <= task <= tasks]:
        raise row.error(f"expected a successor of job {row.numbers[0]} from 1 to {tasks}, found {stray[0]}")
    return row.numbers[3:]


def _request(row: Line, resources: int) -> list[int]:
    if len(row.numbers) != 3 + resources or row.numbers[1] != 1:
        raise row.error(f"expected a job number, mode 1, a duration and {resources} demands")
    return row.numbers[2:]


def _capacities(sections: Sections, resources: int) -> list[int]:
    lines = _section(sections, _CAPACITIES)
    rows = data_lines(lines)
    capacities = [capacity for row in rows for capacity in row.naturals()]
    if len(capacities) != resources:
        raise (rows or lines)[-1].error(f"expected {resources} capacities, found {len(capacities)}")
    if rows and not rows[-1].finished:
        raise rows[-1].error("expected a line end or a row of `*` after the capacities: the file seems cut off")
    return capacities
