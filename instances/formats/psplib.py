"""PSPLIB's `.sm` and `.mm` layouts, and MMLIB's. The horizon, due date and MPM time are not deadlines."""

import re
from collections.abc import Iterable

import numpy as np

from instances.building import usage_rows
from instances.formats import kinds
from instances.formats.lines import Line, data_lines
from instances.graph import precedences_of
from instances.limits import MAX_RESOURCES, MAX_TASKS
from instances.model import Instance

PSPLIB_MARK = re.compile(
    r"^[^\w\n#%]*+(?:jobs\W*+incl\W*+supersource|precedence\W*+relations[^\w\n]*+$)", re.IGNORECASE | re.MULTILINE
)

_PROJECT, _PRECEDENCES = "PROJECT INFORMATION", "PRECEDENCE RELATIONS"
_REQUESTS, _CAPACITIES = "REQUESTS/DURATIONS", "RESOURCEAVAILABILITIES"
_HEADINGS = {Line(0, title).letters: title for title in (_PROJECT, _PRECEDENCES, _REQUESTS, _CAPACITIES)}
_DECLARED_NUMBER = re.compile(r'[^:#0-9]*+:[\s,;"]*+(-?[0-9][^\s,;"]*+)')
_RESOURCE_CAPTION = re.compile(r'\b([RND])[\s,;"]{0,4}[0-9]', re.IGNORECASE)

Sections = dict[str, list[Line]]  # each starts with its heading; "" is the preamble


def read_psplib(name: str, lines: Iterable[Line]) -> Instance:
    sections = _split_sections(lines)
    _refuse_extensions(sections)
    tasks = _declared_count(sections, "jobsincl", MAX_TASKS, "jobs", least=1)
    renewables = _declared_count(sections, "renewable", MAX_RESOURCES, "renewable resources", least=0)
    resources = renewables
    if _declared(sections, "nonrenewable"):
        resources += _declared_count(sections, "nonrenewable", MAX_RESOURCES, "non-renewable resources", least=0)
    rows = _task_rows(sections, tasks)
    successors = [_successors(row, tasks) for row in rows]
    counts = [row.numbers[1] for row in rows]
    rows[-1].count(sum(counts), MAX_TASKS, "modes")
    requests = np.array(_requests(sections, counts, resources))
    _check_resource_order(sections, renewables, resources)
    return Instance(
        name=name,
        problem="rcpsp",  # unless it has modes or consumables
        durations=requests[:, 0],
        mode_tasks=np.arange(tasks).repeat(counts),
        precedences=precedences_of(successors, first_id=1),
        capacities=np.array(_capacities(sections, resources), np.int64),
        consumables=np.arange(renewables, resources),
        usage=usage_rows(requests[:, 1:]),
        releases=np.full(tasks, _release_date(sections)),
        first_id=1,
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
    for label, most, kind in (
        ("doublyconstrained", 0, kinds.DOUBLY_CONSTRAINED),
        ("projects", 1, kinds.MULTI_PROJECT),
    ):
        if (declared := _declared(sections, label)) and declared[1] > most:
            raise declared[0].refusal(kind)


def _release_date(sections: Sections) -> int:
    dates = {row: row.integer(word) for row in data_lines(sections.get(_PROJECT, [])) for word in row.words[2:3]}
    for row in (row for row, date in dates.items() if date and len(row.words) != 6):
        raise row.error(f"expected 6 numbers, of which the third is the release date, found {len(row.words)}")
    return max(dates.values(), default=0)


def _section(sections: Sections, title: str) -> list[Line]:
    if title not in sections:
        raise _last_line(sections.values()).error(f"expected a {title} section, but the file ends")
    return sections[title]


def _task_rows(sections: Sections, tasks: int) -> list[Line]:
    """One row for each task, in the order of their numbers."""
    lines = _section(sections, _PRECEDENCES)
    by_task: dict[int, Line] = {}
    for row in data_lines(lines):
        task = row.naturals()[0]
        if not 1 <= task <= tasks or task in by_task:
            raise row.error(f"expected each job number from 1 to {tasks} once under {_PRECEDENCES}, found {task}")
        by_task[task] = row
    if len(by_task) < tasks:
        missing = next(task for task in range(1, tasks + 1) if task not in by_task)
        raise by_task.get(missing + 1, lines[-1]).error(f"expected a row for job {missing} under {_PRECEDENCES}")
    return [by_task[task] for task in range(1, tasks + 1)]


def _successors(row: Line, tasks: int) -> list[int]:
    if len(row.numbers) < 3 or row.numbers[1] < 1 or len(row.numbers) != 3 + row.numbers[2]:
        raise row.error("expected a job number, a count of modes, a count of successors, and that many successors")
    if stray := [task for task in row.numbers[3:] if not 1 <= task <= tasks]:
        raise row.error(f"expected a successor of job {row.numbers[0]} from 1 to {tasks}, found {stray[0]}")
    return row.numbers[3:]


def _requests(sections: Sections, counts: list[int], resources: int) -> list[list[int]]:
    """The duration and the demands of each mode, task by task. Only a task's first mode needs its job number."""
    lines, task = _section(sections, _REQUESTS), 0
    modes: list[list[Line]] = [[] for _ in counts]
    for row in data_lines(lines):
        is_pending = task and len(modes[task - 1]) < counts[task - 1]
        if is_pending:
            wanted = len(modes[task - 1]) + 1
            if row.naturals()[: -1 - resources] not in ([wanted], [task, wanted]):
                raise row.error(f"expected mode {wanted} of job {task}, a duration and {resources} demands")
        elif len(row.naturals()) != 3 + resources or row.numbers[1] != 1:
            raise row.error(f"expected a job number, mode 1, a duration and {resources} demands")
        elif not 1 <= (task := row.numbers[0]) <= len(counts) or modes[task - 1]:
            raise row.error(f"expected each job number from 1 to {len(counts)} once under {_REQUESTS}, found {task}")
        modes[task - 1].append(row)
    for task in (task for task, count in enumerate(counts) if len(modes[task]) < count):
        below = next((own[0] for own in modes[task + 1 : task + 2] if own), lines[-1])
        what = f"mode {len(modes[task]) + 1} of job" if modes[task] else "job"
        raise below.error(f"expected a row for {what} {task + 1} under {_REQUESTS}")
    return [row.numbers[-1 - resources :] for own in modes for row in own]


def _check_resource_order(sections: Sections, renewables: int, resources: int) -> None:
    """The preamble's counts say which columns are renewable, so the captions must not say otherwise."""
    for line in (*_section(sections, _REQUESTS)[:3], *_section(sections, _CAPACITIES)[:3]):
        captions = "".join(_RESOURCE_CAPTION.findall(line.raw)).upper()
        if len(captions) == resources and captions != "R" * renewables + "N" * (resources - renewables):
            raise line.error(f"expected the {renewables} renewable resources (R) first, and then the others (N)")


def _capacities(sections: Sections, resources: int) -> list[int]:
    lines = _section(sections, _CAPACITIES)
    rows = data_lines(lines)
    capacities = [capacity for row in rows for capacity in row.naturals()]
    if len(capacities) != resources:
        raise (rows or lines)[-1].error(f"expected {resources} capacities, found {len(capacities)}")
    if rows and not rows[-1].finished:
        raise rows[-1].error("expected a line end or a row of `*` after the capacities: the file seems cut off")
    return capacities
