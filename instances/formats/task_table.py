"""A job shop as a table with a row for each operation."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from instances.errors import UnsupportedProblemError
from instances.formats import kinds
from instances.formats.headers import rank_as
from instances.formats.sheets import Table
from instances.formats.times import read_times
from instances.formats.unused import quoted
from instances.graph import Ints
from instances.labels import Labels
from instances.limits import NO_DEADLINE
from instances.model import Instance, assemble_jobshop
from instances.reading import plain_name
from instances.table import whole_number
from instances.text import printable

_NUMBERED = re.compile(r"(\D*?)[\s_-]*([0-9]{1,18})(?:[-_.,/]([0-9]{1,18}))?")
_LIST = re.compile(r"\s*(?:[,;/|+&]|\bor\b|\band\b)\s*")


def read_task_table(name: str, table: Table) -> Instance:
    table.require_names("machine", table.cells("machine"))
    times = read_times(table)
    jobs, job_names = numbered(table, "job", table.filled_down("job"))
    machines, machine_names = numbered(table, "machine", table.cells("machine"))
    _refuse_lists(table, machine_names)
    keys = _operation_keys(table)
    order = np.lexsort((*keys[::-1], jobs))
    _refuse_repeats(table, order, jobs, keys, machines)
    _refuse_second_order(table, order, jobs)
    lengths, operations = np.bincount(jobs), table.cells("operation")
    places = np.arange(len(jobs)) - (lengths.cumsum() - lengths).repeat(lengths)
    task_names = [
        printable(operations[row]) or str(place + 1) for row, place in zip(order.tolist(), places.tolist(), strict=True)
    ]
    return assemble_jobshop(
        name,
        lengths,
        machines[order],
        times.durations[order],
        len(machine_names),
        releases=times.releases[order],
        deadlines=_for_whole_jobs(table, times.deadlines[order], places, lengths),
        labels=Labels(tuple(task_names), job_names, machine_names, times.decimals, times.unit),
    )


def numbered(table: Table, field: str, cells: Sequence[str]) -> tuple[Ints, tuple[str, ...]]:
    """Each cell's number from 0, and the names. Codes go in rising order, and names in the order of the rows."""
    keys = {cell: name_key(cell) for cell in dict.fromkeys(cells)}
    names: dict[int | str, str] = {}
    for cell, key in keys.items():
        if names.setdefault(key, cell) != cell and isinstance(key, str):
            table.unused.remark(f"{quoted(names[key])} and {quoted(cell)} are read as one {field}")
    _note_slips(table, field, names)
    order = sorted(names) if all(isinstance(key, int) for key in names) else list(names)
    number = {key: place for place, key in enumerate(order)}
    shown = (str(key) if isinstance(key, int) and not names[key].isdigit() else printable(names[key]) for key in order)
    return np.array([number[keys[cell]] for cell in cells], np.int64), tuple(shown)


def _note_slips(table: Table, field: str, names: dict[int | str, str]) -> None:
    """A slip of the pen makes a new machine or job, and a shorter schedule."""
    words = [name for key, name in names.items() if isinstance(key, str)]
    first: dict[str, str] = {}
    for name in words:
        if first.setdefault(plain_name(name), name) != name and not re.search(
            r"[0-9]\W+[0-9]", name + first[plain_name(name)]
        ):
            table.unused.remark(f"{quoted(first[plain_name(name)])} and {quoted(name)} are read as two {field}s")
    if 0 < 2 * len(words) <= len(names):
        table.unused.remark(f"{quoted(words[0])} is read as a {field}, though the others are numbers")


def name_key(cell: str) -> int | str:
    """The same for `7` and `7.0`, and for `Saw` and `saw`."""
    text = unicodedata.normalize("NFKC", cell)
    whole = whole_number(text)
    return " ".join(text.casefold().split()) if whole is None else whole


def _operation_keys(table: Table) -> list[Ints]:
    """What each job's rows are sorted by. Numbers give the order, also as in `OP10`; names do not."""
    cells = table.cells("operation")
    found = {cell: _NUMBERED.fullmatch(str(name_key(cell))) for cell in dict.fromkeys(cells)}
    matches = {cell: match for cell, match in found.items() if match}
    if len(matches) == len(found) and len({match[1] for match in matches.values()}) == 1:
        if any(not match[1] and match[3] and re.search(r"[.,]", cell) for cell, match in matches.items()):
            values = sorted(
                found, key=lambda cell: float(cell.replace(",", ".")) if re.fullmatch(r"[0-9.,]+", cell) else -1
            )
            ranks = {cell: place for place, cell in enumerate(values)}
            return [np.array([ranks[cell] for cell in cells], np.int64)]
        return [np.array([int(matches[cell][part] or 0) for cell in cells], np.int64) for part in (2, 3)]
    if 2 * sum(cell.isdigit() for cell in cells) > len(cells):
        stray = next(cell for cell in found if not cell.isdigit())
        raise table.error(
            table.rows[cells.index(stray)][0],
            f"expected a number under {table.title('operation')}" + f", found {quoted(stray)}" * bool(stray),
        )
    if any(cells) or table.other_places():
        table.unused.remark("no column numbers the operations, so their order in each job is the order of the rows")
    return [np.cumsum([0, *(not cell or cell != above for above, cell in pairwise(cells))])]


def _refuse_repeats(table: Table, order: Ints, jobs: Ints, keys: list[Ints], machines: Ints) -> None:
    same = (np.diff(np.column_stack([jobs, *keys])[order], axis=0) == 0).all(axis=1)
    for place in np.flatnonzero(same)[:1]:
        first, second = order[place : place + 2]
        task = printable(f"operation {table.cells('operation')[second]} of job {table.filled_down('job')[second]}")
        if machines[first] == machines[second]:
            raise table.error(table.rows[second][0], f"expected {task} once, found it twice")
        several = " (if the table holds several instances, give their column with --column instance=HEADER)"
        raise _flexible(table, second, f"{task} has a choice of machines{several * bool(table.other_places())}")


def _refuse_second_order(table: Table, order: Ints, jobs: Ints) -> None:
    """Two columns may both number the operations, as an id and a sequence do."""
    if "operation" not in table.header.columns or "operation" in dict(table.unused.reading.columns):
        return
    for place in table.other_places():
        title, cells = table.header.cells[place], table.cells_at(place)
        if rank_as("operation", title) and not table.unused.reading.ignores(title):
            numbers = [whole_number(cell) for cell in cells]
            if None not in numbers and ((np.diff(np.array(numbers)[order]) < 0) & (np.diff(jobs[order]) == 0)).any():
                raise table.error(
                    table.header.line,
                    f"the columns {quoted(table.title('operation'))} and {quoted(title)} put the operations in "
                    "different orders: choose one with --column operation=HEADER",
                )


def _refuse_lists(table: Table, names: Sequence[str]) -> None:
    known = {name_key(name) for name in names}
    for name in names:
        parts = _LIST.split(name.strip("[]{}()"))
        if len(parts) > 1 and (any(name_key(part) in known for part in parts) or all(map(_NUMBERED.fullmatch, parts))):
            row = [printable(cell) for cell in table.cells("machine")].index(name)
            raise _flexible(table, row, f"{quoted(name)} names several machines")


def _flexible(table: Table, row: int, cause: str) -> UnsupportedProblemError:
    return kinds.refusal(f"{kinds.FLEXIBLE}: {cause}", table.sheet.where(table.rows[row][0]))


def _for_whole_jobs(table: Table, deadlines: Ints, places: Ints, lengths: Ints) -> Ints:
    """Written once, on each job's first row, a deadline is the job's."""
    if (deadlines[places > 0] != NO_DEADLINE).any() or (deadlines == NO_DEADLINE).all() or not places.any():
        return deadlines
    table.unused.remark("deadlines stand only on the first rows of jobs, so each holds for its whole job")
    return deadlines[places == 0].repeat(lengths)
