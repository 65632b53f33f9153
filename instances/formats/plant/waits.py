"""The time between a task and those that follow it: queues, cooling, transport, and a longest wait."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import product

from instances.formats import headers
from instances.formats.cells import is_blank, number_in, quoted
from instances.formats.plant.draft import Arc, Draft, Mode, Task
from instances.formats.plant.pairs import time_between
from instances.formats.plant.plant import Plant
from instances.formats.plant.scale import ZERO, Scale
from instances.formats.table_rows import Table
from instances.formats.unused import option

Waits = list[Decimal | None]  # by task


def add_waits(table: Table, draft: Draft, owners: Sequence[int], plant: Plant, scale: Scale) -> None:
    columns = {
        field: {place: _waits(table, place, owners, scale) for place in _claim(table, field)}
        for field in ("wait_before", "wait_after", "wait", "lag", "max_wait")
    }
    if not plant.transport and not any(columns.values()):
        return
    firsts, lasts = _loose_ends(draft)
    for field in ("wait", "lag"):
        for place, waits in columns[field].items():
            at_first, at_last = (any(waits[task] for task in own) for own in (firsts - lasts, lasts - firsts))
            if any(waits):
                columns[_side(table, place, field, at_first=at_first, at_last=at_last)][place] = waits
    before, after = (
        [sum((own[task] or ZERO for own in columns[field].values()), ZERO) for task in range(len(draft.tasks))]
        for field in ("wait_before", "wait_after")
    )
    draft.arcs = [
        arc._replace(lag=arc.lag + after[arc.before] + before[arc.after] + _transport(table, draft, arc, plant, scale))
        for arc in draft.arcs
    ]
    for place, waits in columns["max_wait"].items():
        _add_longest(table, place, draft, waits, firsts - lasts, lasts - firsts)
    _add_first_waits(draft, before, firsts)
    _add_last_waits(table, draft, after, lasts)


def _claim(table: Table, field: str) -> list[int]:
    """A column Transport may as well name vehicles."""
    places = [
        place
        for place in table.places_of(field)
        if table.is_named_place(place) or any(is_blank(own) or number_in(own) for own in set(table.cells_at(place)))
    ]
    table.claimed.update(places)
    return places


def _waits(table: Table, place: int, owners: Sequence[int], scale: Scale) -> Waits:
    waits = table.values(place, scale.optional_length)
    for row in (row for row, owner in enumerate(owners) if owner < 0 and waits[row]):
        raise table.fault(row, place, "a summary row cannot wait: give that to the tasks under it")
    return table.one_each(place, waits, owners, "operation")


def _loose_ends(draft: Draft) -> tuple[set[int], set[int]]:
    """The tasks that nothing precedes, and those that nothing follows. In a shop, within their own jobs."""
    tasks, is_project = draft.tasks, draft.job_names is None
    arcs = [arc for arc in draft.arcs if is_project or tasks[arc.before].job == tasks[arc.after].job]
    every = set(range(len(tasks)))
    return every - {arc.after for arc in arcs}, every - {arc.before for arc in arcs}


def _side(table: Table, place: int, field: str, *, at_first: bool, at_last: bool) -> str:
    """Routings put waits and moves after their operation. A column that is blank on all first operations may not."""
    title, looks_before = table.header.title(place), at_last and not at_first
    if (field == "wait" and looks_before) or (field == "lag" and at_first == at_last):
        raise table.error(
            table.header.line,
            f"if the times under {quoted(title)} pass after their row's operation, give "
            f"{option('column', title, 'wait_after')}. If they pass before it, give "
            + option("column", title, "wait_before"),
        )
    table.unused.remark(
        f"the times under {quoted(title)} pass {'before' if looks_before else 'after'} their operations"
    )
    return "wait_before" if looks_before else "wait_after"


def _transport(table: Table, draft: Draft, arc: Arc, plant: Plant, scale: Scale) -> Decimal:
    if not plant.transport:
        return ZERO
    ends = [
        {own for mode in draft.tasks[task].modes for own, _ in mode.demands if draft.resources[own].is_machine}
        for task in arc[:2]
    ]
    times = set()
    for first, second in product(*ends):
        origin, goal = draft.resources[first], draft.resources[second]
        cell = time_between(plant.transport, origin.keys, goal.keys)
        if cell is None and first != second:
            raise plant.transport[0].machine.error(f"expected a time from {quoted(origin.name)} to {quoted(goal.name)}")
        times.add(scale.length(cell) if cell else ZERO)
    if len(times) > 1:
        task = draft.tasks[arc.after]
        raise table.fault(
            task.row,
            None,
            f"the transport to {draft.describe(task)} depends on the choice of machines, which is not modelled: give "
            "one time for all, in a column Transport time",
        )
    return max(times, default=ZERO)


def _add_longest(table: Table, place: int, draft: Draft, waits: Waits, firsts: set[int], lasts: set[int]) -> None:
    title = table.header.title(place)
    at_first, at_last = (any(waits[task] is not None for task in own) for own in (firsts, lasts))
    if at_last and not at_first and not table.is_named_place(place) and "after" not in headers.words_of(title):
        raise table.error(
            table.header.line,
            f"{quoted(title)} limits the wait after its row's operation, but it stands on last operations and on no "
            f"first one: move it up a row, or confirm it with {option('column', title, 'max_wait')}",
        )
    forward = [arc for arc in draft.arcs if arc.kind == "FS"]
    draft.arcs += [
        Arc(arc.after, arc.before, "SF", -most) for arc in forward if (most := waits[arc.before]) is not None
    ]


def _add_first_waits(draft: Draft, before: list[Decimal], firsts: set[int]) -> None:
    if not any(before[task] for task in firsts):
        return
    for task in draft.tasks:
        draft.job_releases[task.job] = min(draft.job_releases.get(task.job, task.release), task.release)
    for number in firsts:
        draft.tasks[number].release += before[number]


def _add_last_waits(table: Table, draft: Draft, after: list[Decimal], lasts: set[int]) -> None:
    """A job is done only when its last part has cooled. That becomes a task which needs no resource."""
    if not any(after[task] for task in lasts):
        return
    table.unused.remark("a wait after a job's last operation is planned as a further operation, on no machine")
    is_project, tasks = draft.job_names is None, list[Task]()
    binds_row = "deadline" in table.header.columns and headers.owner_of(table.title("deadline")) == "task"
    numbers, arcs = [], []
    for number, task in enumerate(draft.tasks):
        numbers.append(len(tasks))
        tasks.append(task)
        if number in lasts and after[number]:
            arcs.append(Arc(len(tasks) - 1, len(tasks)))
            deadline = None if binds_row else task.deadline
            tasks.append(
                replace(task, name=f"{task.name} (wait)", modes=(Mode(after[number]),), deadline=deadline, pauses=True)
            )
    draft.arcs = [arc._replace(before=numbers[arc.before], after=numbers[arc.after]) for arc in draft.arcs] + arcs
    draft.tasks = tasks
    if is_project:  # whose tasks are its jobs
        lasts_of = {task.job: number for number, task in enumerate(tasks)}
        draft.due_dates = {lasts_of[job]: own for job, own in draft.due_dates.items()}
        draft.job_releases = {n: draft.job_releases[own.job] for n, own in enumerate(tasks) if draft.job_releases}
        draft.weights = {
            number: draft.weights.get(task.job, Decimal(1)) if lasts_of[task.job] == number else ZERO
            for number, task in enumerate(tasks)
        }
        for number, task in enumerate(tasks):
            task.job = number
