"""A job shop as a table with a row for each operation."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, pairwise, product

import numpy as np
from numpy.typing import NDArray

from instances.errors import UnsupportedProblemError
from instances.formats import headers, kinds
from instances.formats.cells import is_blank, is_zero, quoted
from instances.formats.columns import leave_other_columns
from instances.formats.names import joined_names, note_slips, python_items
from instances.formats.resources import Capacities
from instances.formats.steps import step_ranks
from instances.formats.table_rows import Table
from instances.formats.times import read_times
from instances.formats.unused import option
from instances.graph import Ints
from instances.labels import Labels
from instances.limits import NO_DEADLINE
from instances.model import Instance, assemble_jobshop
from instances.reading import name_key
from instances.table import FULL_WIDTH_DIGITS, whole_number
from instances.text import printable


def read_task_table(name: str, table: Table, capacities: Capacities) -> Instance:
    table.require_names("machine", cells := table.cells("machine"))
    times = read_times(table)
    jobs, job_names = _numbered(table, "job", table.filled_down("job"))
    machines, machine_names = _numbered(table, "machine", _single_machines(table, cells, capacities))
    ranks = step_ranks(table, jobs)
    order = np.lexsort((ranks, jobs))
    links = _links_between_steps(table, order, jobs, ranks)
    if links is None:
        _refuse_repeats(table, order, jobs, ranks, machines)
    leave_other_columns(table, used=[] if links is None else [links[0]])
    lengths, operations = np.bincount(jobs), table.cells("operation")
    places = np.arange(len(jobs)) - (lengths.cumsum() - lengths).repeat(lengths)
    task_names = [
        printable(operations[row]) or str(place + 1) for row, place in zip(order.tolist(), places.tolist(), strict=True)
    ]
    releases = times.releases[order]
    if "release" in table.header.columns and headers.owner_of(table.title("release")) == "job":
        releases = _of_whole_jobs(table, "release", releases, releases > 0, lengths)
    shop = assemble_jobshop(
        name,
        lengths,
        machines[order],
        times.durations[order],
        len(machine_names),
        releases=releases,
        deadlines=_deadlines(table, times.deadlines[order], order, lengths),
        labels=Labels(tuple(task_names), job_names, machine_names, times.decimals, times.unit),
    )
    return shop if links is None else replace(shop, precedences=links[1])


def _numbered(table: Table, field: str, cells: Sequence[str]) -> tuple[Ints, tuple[str, ...]]:
    """Each cell's number from 0, and the names. Codes go in rising order, and names in the order of the rows."""
    keys = {cell: name_key(cell) for cell in dict.fromkeys(cells)}
    names: dict[str, str] = {}
    for cell, key in keys.items():
        if names.setdefault(key, cell) != cell:
            table.unused.remark(f"{quoted(names[key])} and {quoted(cell)} are read as one {field}")
    note_slips(names.values(), field, table.unused)
    codes = {key: code for key in names if (code := whole_number(key.translate(FULL_WIDTH_DIGITS))) is not None}
    for key in (key for key, code in codes.items() if not key.lstrip("+-").isdigit()):
        if str(codes[key]) in names:
            raise table.error(
                table.rows[cells.index(names[key])][0],
                f"{quoted(names[key])} and '{codes[key]}' under {table.title(field)} may be one {field} or two: "
                "spell them alike, or name them apart",
            )
        names[key] = str(codes[key])
    if len(codes) < len(names) <= 2 * len(codes):
        word = next(name for key, name in names.items() if key not in codes)
        table.unused.remark(f"{quoted(word)} is read as a {field}, though the others are numbers")
    order = sorted(codes, key=codes.__getitem__) if len(codes) == len(names) else list(names)
    number = {key: place for place, key in enumerate(order)}
    return np.array([number[keys[cell]] for cell in cells], np.int64), tuple(printable(names[key]) for key in order)


def _single_machines(table: Table, cells: list[str], capacities: Capacities) -> list[str]:
    """The cells, each of which must name one machine that does one operation at a time."""
    names = {cell: " or ".join(python_items(cell) or [cell]) for cell in dict.fromkeys(cells)}
    for cell, name in names.items():
        if (given := capacities.get(name_key(name))) and given.amount != 1:
            raise _flexible(table, cells.index(cell), f"{quoted(name)} has a capacity of {given.amount}")
    distinct = {name_key(name): name for name in names.values()}
    for name, joined in joined_names(distinct.values(), capacities):
        row = [names[cell] for cell in cells].index(name)
        hint = f". If that is the name of one machine, give {option('capacity', cells[row], after='=1')}"
        if joined.meaning == "all" and re.search(r"[+&]| and ", name):
            raise UnsupportedProblemError(
                f"{table.sheet.where(table.rows[row][0])}: {quoted(name)} names several machines for one operation, "
                f"which only a project's table can hold{hint}"
            )
        raise _flexible(table, row, f"{quoted(cells[row])} names several machines", hint)
    return [names[cell] for cell in cells]


def _links_between_steps(table: Table, order: Ints, jobs: Ints, ranks: Ints) -> tuple[int, Ints] | None:
    """A column of predecessors, and its links, where each cell names just the step before, or all its machines.

    Only then do the steps and the links agree. Several rows of one step run side by side, if the next waits for all.
    """
    place = next((own for own in table.open_places() if _is_predecessors(table, table.header.cells[own])), None)
    if place is None:
        return None
    cells, machines, steps = table.cells_at(place), table.cells("machine"), table.cells("operation")
    links: list[tuple[int, int]] = []
    for _, job in groupby(enumerate(order.tolist()), key=lambda own: jobs[own[1]]):
        stages = [list(stage) for _, stage in groupby(job, key=lambda own: ranks[own[1]])]
        if len(stages[-1]) > 1 or not all(is_blank(cells[row]) or is_zero(cells[row]) for _, row in stages[0]):
            return None
        for before, stage in pairwise(stages):
            ways = [sorted(name_key(names[row]) for _, row in before) for names in (machines, steps)]
            for _, row in stage:
                named = sorted(map(name_key, python_items(cells[row]) or re.split(r"[,;+&]", cells[row])))
                if len(set(named)) < len(named) or (named not in ways and [str(whole_number(cells[row]))] not in ways):
                    return None
            links += product((task for task, _ in before), (task for task, _ in stage))
    return place, np.array(links, np.int64).reshape(-1, 2)


def _is_predecessors(table: Table, title: str) -> bool:
    is_named = name_key(dict(table.unused.reading.columns).get("predecessors", "\n")) == name_key(title)
    first = "".join(headers.words_of(title)[:1])
    return (
        is_named or first in ("prev", "previous") or any(headers.rank_as("predecessors", own) for own in (title, first))
    )


def _refuse_repeats(table: Table, order: Ints, jobs: Ints, ranks: Ints, machines: Ints) -> None:
    for place in np.flatnonzero((np.diff(jobs[order]) == 0) & (np.diff(ranks[order]) == 0))[:1]:
        first, second = order[place : place + 2]
        titles = [table.header.cells[own] for own in table.open_places()]
        if any(
            headers.is_grouping(own) or headers.rank_as("job", own) or _is_predecessors(table, own) for own in titles
        ):
            leave_other_columns(table)  # such a column may be the cause
        task = printable(f"operation {table.cells('operation')[second]} of job {table.filled_down('job')[second]}")
        if machines[first] == machines[second]:
            raise table.error(table.rows[second][0], f"expected {task} once, found it twice")
        raise _flexible(table, second, f"{task} has a row for each of several machines")


def _flexible(table: Table, row: int, cause: str, hint: str = "") -> UnsupportedProblemError:
    where = table.sheet.where(table.rows[row][0])
    return kinds.refusal(f"{kinds.FLEXIBLE}: {cause}, and {headers.ALTERNATIVES} are not read from tables{hint}", where)


def _of_whole_jobs(table: Table, field: str, times: Ints, is_given: NDArray[np.bool_], lengths: Ints) -> Ints:
    """The one time that each job has, for all its operations."""
    starts = lengths.cumsum() - lengths
    lowest = np.minimum.reduceat(np.where(is_given, times, NO_DEADLINE), starts)
    highest = np.maximum.reduceat(np.where(is_given, times, 0), starts)
    if (lowest < highest).any():
        raise table.error(table.header.line, f"expected one value for each job under {table.title(field)}")
    return (lowest if field == "deadline" else highest).repeat(lengths)


def _deadlines(table: Table, deadlines: Ints, order: Ints, lengths: Ints) -> Ints:
    """Written once, at the head of each job, a deadline is the job's. A header such as `Step deadline` settles it."""
    is_given, starts = deadlines != NO_DEADLINE, lengths.cumsum() - lengths
    if not is_given.any() or (owner := headers.owner_of(table.title("deadline"))) == "task":
        return deadlines
    if owner == "job":
        return _of_whole_jobs(table, "deadline", deadlines, is_given, lengths)
    counts = np.add.reduceat(is_given.astype(np.int64), starts)
    on_top_row = np.add.reduceat(is_given & (order == np.minimum.reduceat(order, starts).repeat(lengths)), starts) > 0
    at_head = (counts == 1) & (is_given[starts] | on_top_row)
    is_open = (counts > 0) & ~is_given[starts + lengths - 1]  # nothing binds the job's last operation
    if not (is_open & at_head).any():
        return deadlines
    if not at_head[counts > 0].all():
        raise table.error(
            table.rows[order[starts[np.flatnonzero(is_open & at_head)[0]]]][0],
            "deadlines are given in two ways: this job has one only on its first row, and others have them on later "
            "rows. Head the column `Job deadline` if each holds for its whole job, or `Step deadline` if for its row",
        )
    table.unused.remark("deadlines stand only on the first rows of jobs, so each holds for its whole job")
    return _of_whole_jobs(table, "deadline", deadlines, is_given, lengths)
