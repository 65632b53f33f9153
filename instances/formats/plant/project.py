"""A project, as a table with a row for each task."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from instances.formats.cells import is_blank, quoted
from instances.formats.plant.calendars import scale_of
from instances.formats.plant.completion import completed
from instances.formats.plant.draft import Draft, Task
from instances.formats.plant.durations import add_modes, unit_of_durations
from instances.formats.plant.link_cells import arc_of
from instances.formats.plant.links import Link, first_rows, read_links, with_stated_lags
from instances.formats.plant.outline import read_outline
from instances.formats.plant.plant import Plant
from instances.formats.plant.resources import read_resources
from instances.formats.plant.scale import ZERO, Scale
from instances.formats.plant.windows import add_due_dates, read_window
from instances.formats.table_rows import Table
from instances.limits import MAX_PRECEDENCES, check_limit
from instances.model import Instance
from instances.text import printable

Groups = dict[int, list[int]]  # by summary row: the tasks under it


def read_project(name: str, table: Table, plant: Plant) -> Instance:
    table, links = read_links(table)
    links = with_stated_lags(table, links)
    table, resources, ways = read_resources(table, plant)
    busy = {row for row, own in enumerate(ways) if own[0][0]}
    outline = read_outline(table, [link[:2] for link in links], busy)
    table.claimed.update(outline.places)
    tasks: list[Task] = []
    owners = []
    for row, (first, own, key) in enumerate(
        zip(first_rows(table), table.cells("name"), table.cells("task"), strict=True)
    ):
        if row == first and row not in outline.groups:
            tasks.append(Task(printable(own or key), row, len(tasks)))
        owners.append(-1 if first in outline.groups else len(tasks) - 1)
    groups = {summary: sorted({owners[row] for row in rows}) for summary, rows in outline.groups.items()}
    table = _with_milestones(table, links, busy)
    draft, scale = Draft(tasks, None, resources), scale_of(table, plant, unit_of_durations(table, owners))
    add_modes(table, draft, owners, ways, scale)
    _add_dates(table, draft, owners, groups, scale)
    _add_links(draft, links, owners, groups, scale)
    return completed(name, table, draft, owners, plant, scale)


def _with_milestones(table: Table, links: Sequence[Link], busy: set[int]) -> Table:
    """A blank duration may have been forgotten, unless its row only puts a deadline on the tasks before it."""
    rows, place = list(table.rows), table.header.columns["duration"]
    if busy and "deadline" in table.header.columns:
        deadlines = table.cells("deadline")
        for row in sorted({link.after for link in links} - busy):
            line, cells = rows[row]
            if not cells[place] and not is_blank(deadlines[row]):
                rows[row] = line, [*cells[:place], "0", *cells[place + 1 :]]
                table.unused.remark("a row with a deadline, but no duration and no resource, is read as a milestone")
    return replace(table, rows=rows)


def _add_dates(table: Table, draft: Draft, owners: Sequence[int], groups: Groups, scale: Scale) -> None:
    """A summary's dates hold for its tasks."""
    windows = [read_window(table, field, scale) for field in ("release", "deadline")]
    due_dates = add_due_dates(table, draft, owners, scale)
    for row, (release, deadline, due) in enumerate(zip(*windows, due_dates, strict=True)):
        for number in groups.get(row, [owners[row]]):
            task = draft.tasks[number]
            task.release = max(task.release, release or ZERO)
            if deadline is not None:
                task.deadline = deadline if task.deadline is None else min(task.deadline, deadline)
            if due is not None:
                draft.due_dates[number] = min(draft.due_dates.get(number, due), due)


def _add_links(draft: Draft, links: Sequence[Link], owners: Sequence[int], groups: Groups, scale: Scale) -> None:
    ends = [[groups.get(row, [owners[row]]) for row in link[:2]] for link in links]
    check_limit(sum(len(own) * len(other) for own, other in ends), MAX_PRECEDENCES, "the number of precedences")
    for (_, _, reference, cell), (befores, afters) in zip(links, ends, strict=True):
        is_of_span = reference.kind[0] == "S" or reference.lag.endswith("%")
        if (is_of_span and len(befores) > 1) or (reference.kind[1] == "F" and len(afters) > 1):
            raise cell.error(
                f"{quoted(cell.text)} depends on which task under a summary row comes first or last: link that task"
            )
        draft.arcs += (arc_of(one, other, reference, cell, draft, scale) for one, other in product(befores, afters))
