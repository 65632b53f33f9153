"""A shop, as a table with a row for each operation, or for each of an operation's machines."""

from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from instances.formats import headers
from instances.formats.columns import leave_other_columns
from instances.formats.names import numbered
from instances.formats.plant.calendars import scale_of
from instances.formats.plant.completion import completed
from instances.formats.plant.draft import Draft, Task
from instances.formats.plant.durations import add_modes, unit_of_durations
from instances.formats.plant.needs import names_machines
from instances.formats.plant.plant import Plant
from instances.formats.plant.resources import read_resources
from instances.formats.plant.routes import add_routes, stages_side_by_side
from instances.formats.plant.scale import ZERO, Scale
from instances.formats.plant.steps import step_ranks
from instances.formats.plant.windows import add_due_dates, read_window
from instances.formats.table_rows import Table
from instances.formats.unused import option
from instances.model import Instance
from instances.text import printable


def read_shop(name: str, table: Table, plant: Plant) -> Instance:
    table, resources, ways = read_resources(table, plant)
    draft, owners = _operations(table)
    draft.resources = resources
    scale = scale_of(table, plant, unit_of_durations(table, owners))
    add_modes(table, draft, owners, ways, scale)
    _add_windows(table, draft, owners, scale)
    add_due_dates(table, draft, [draft.tasks[owner].job for owner in owners], scale)
    add_routes(table, draft, owners, scale)
    return completed(name, table, draft, owners, plant, scale)


def _operations(table: Table) -> tuple[Draft, list[int]]:
    """Job by job and step by step. Also each row's operation."""
    cells = table.filled_down("job")
    numbers, job_names = numbered(table, "job", dict(zip(reversed(cells), range(len(cells) - 1, -1, -1), strict=True)))
    jobs = np.array([numbers[cell] for cell in cells], np.int64)
    ranks = step_ranks(table, jobs)
    order = np.lexsort((ranks, jobs))
    arcs = stages_side_by_side(table, order, jobs, ranks)
    is_first = np.append(True, (np.diff(jobs[order]) != 0) | (np.diff(ranks[order]) != 0) | (arcs is not None))
    owners = np.empty_like(order)
    owners[order] = is_first.cumsum() - 1
    if not is_first.all():
        _rule_out_other_causes(table, order[is_first.argmin()])
    firsts, steps = order[is_first], table.cells("operation")
    places = np.arange(len(firsts)) - np.searchsorted(jobs[firsts], jobs[firsts])
    tasks = [
        Task(printable(steps[row]) or str(place + 1), row, job)
        for row, job, place in zip(firsts.tolist(), jobs[firsts].tolist(), places.tolist(), strict=True)
    ]
    return Draft(tasks, tuple(map(printable, job_names)), arcs=arcs or []), owners.tolist()


def _rule_out_other_causes(table: Table, row: int) -> None:
    """Two rows of one step are no alternatives if they are of different weeks, or of different parts of an order."""
    titles = {place: table.header.cells[place] for place in table.open_places()}
    others = [
        place for place, own in titles.items() if not headers.is_grouping(own) and not headers.rank_as("job", own)
    ]
    leave_other_columns(table, used=others)
    if not names_machines(table, table.header.columns["machine"]):
        raise table.fault(
            row,
            None,
            "this step has several rows. If it needs them all, write them in one row, as in `Saw + Ann`. If it runs on "
            f"any one of them, give {option('column', table.title('machine'), 'machine')}",
        )


def _add_windows(table: Table, draft: Draft, owners: Sequence[int], scale: Scale) -> None:
    for field in (field for field in ("release", "deadline") if field in table.header.columns):
        place, moments = table.header.columns[field], read_window(table, field, scale)
        if field == "release":
            moments = [own or None for own in moments]
        times = table.one_each(place, moments, owners, "operation")
        whose = headers.owner_of(table.title(field))
        if whose == "job" or (field == "deadline" and not whose and _stand_at_heads(table, draft, times)):
            by_job = table.one_each(place, moments, [draft.tasks[owner].job for owner in owners], "job")
            times = [by_job[task.job] for task in draft.tasks]
        for task, time in zip(draft.tasks, times, strict=True):
            setattr(task, field, time if field == "deadline" else time or ZERO)


def _stand_at_heads(table: Table, draft: Draft, deadlines: list[Decimal | None]) -> bool:
    """Written once, at the head of each job, a deadline is the job's. A header such as `Step deadline` settles it."""
    is_given, rows = np.array([own is not None for own in deadlines]), np.array([task.row for task in draft.tasks])
    lengths = np.bincount([task.job for task in draft.tasks])
    starts = lengths.cumsum() - lengths
    counts = np.add.reduceat(is_given.astype(np.int64), starts)
    on_top_row = np.add.reduceat(is_given & (rows == np.minimum.reduceat(rows, starts).repeat(lengths)), starts) > 0
    at_head = (counts == 1) & (is_given[starts] | on_top_row)
    is_open = (counts > 0) & ~is_given[starts + lengths - 1]  # nothing binds the job's last operation
    if not (is_open & at_head).any():
        return False
    values = np.array([float(own or 0) for own in deadlines])
    is_repeated = (counts == lengths) & (np.minimum.reduceat(values, starts) == np.maximum.reduceat(values, starts))
    if not (at_head | is_repeated)[counts > 0].all():
        raise table.fault(
            rows[starts[np.flatnonzero(is_open & at_head)[0]]],
            None,
            "deadlines are given in two ways: this job has one only on its first row, and others have them on later "
            "rows. Head the column `Job deadline` if each holds for its whole job, or `Step deadline` if for its row",
        )
    table.unused.remark("a deadline that stands only on a job's first row holds for the whole job")
    return True
