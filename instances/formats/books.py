"""The instances in a workbook: a table on each sheet, with the lists beside it, or two sheets of matrices."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

from instances.errors import NotAnInstanceError, ScheduleGivenError
from instances.formats import headers, kinds, matrices
from instances.formats.cells import is_blank, quoted
from instances.formats.columns import data_in, leave_other_columns, names_of
from instances.formats.names import find
from instances.formats.resources import Capacity, amount
from instances.formats.sheets import Header, Sheet, find_header, match_columns
from instances.formats.table_rows import Table
from instances.formats.tables import checked_table, read_instances
from instances.formats.unknown_headers import unknown_table
from instances.formats.unused import Unused, not_modelled
from instances.model import Instance
from instances.reading import Reading, name_key, plain_name
from instances.table import HEADER_SEARCH_ROWS
from instances.text import printable

_ABOUT = re.compile(r"readme|about|help|legend|cover|changelog|customers|clients")


def read_book(name: str, sheets: Sequence[Sheet], unused: Unused) -> list[Instance]:
    lists = {sheet.name: own for sheet in sheets if (own := _capacity_list(sheet, unused))}
    tables, others, reasons = [], [], []
    for sheet in sheets:
        header = None if sheet.name in lists else find_header(sheet.rows, unused.reading, has_capacities=bool(lists))
        try:
            if header and (not header.missing or _is_schedule(header)):
                tables.append(checked_table(sheet, header, unused))
                continue
        except ScheduleGivenError as reason:
            reasons.append(reason)
            unused.name(str(sheet.name), "sheet")
        else:
            others.append(sheet)
    if not tables:
        tables, others = _from_matrices(others, reasons, unused)
    known = {key for table in tables for key in names_of(table)} if others else set()
    capacities: dict[str, Capacity] = {}
    for sheet in others:
        if sheet.name in lists:
            _add_capacities(lists[sheet.name], capacities, known)
        elif len(tables) == 1 and (joined := _with_windows(tables[0], sheet, known)):
            tables = [joined]
        else:
            _leave(sheet, known, unused)
    names = [name] if len(tables) == 1 else [printable(str(table.sheet.name)) for table in tables]
    return [own for label, table in zip(names, tables, strict=True) for own in read_instances(label, table, capacities)]


def _is_schedule(header: Header) -> bool:
    return all(any(headers.rank_as(field, title) for title in header.cells) for field in ("start", "end"))


def _side_table(sheet: Sheet, needed: Sequence[str], unused: Unused, optional: Sequence[str] = ()) -> Table | None:
    """Under the first row that names the `needed` fields. The user's columns for them are those of the main table."""
    named = tuple(own for own in unused.reading.columns if own[0] in ("job", "task"))
    for line, cells in sheet.rows[:HEADER_SEARCH_ROWS]:
        columns = match_columns(cells, [*needed, *optional], Reading(named, unused.reading.ignore))
        if columns.keys() >= set(needed) and len(cells) > 1:
            return Table.of(sheet, Header(line, cells, columns, is_project=False), unused)
    return None


def _capacity_list(sheet: Sheet, unused: Unused) -> Table | None:
    """A sheet with a name and a capacity in each row."""
    if (header := find_header(sheet.rows, unused.reading)) and "duration" in header.columns:
        return None
    return _side_table(sheet, ["capacity", "machine"], unused) or _side_table(sheet, ["capacity", "name"], unused)


def _add_capacities(table: Table, found: dict[str, Capacity], known: Collection[str]) -> None:
    """A resource may go by its name or by its code, whichever the tasks use."""
    first = table.header.columns.get("machine", table.header.columns.get("name", 0))
    others = [own for own in table.open_places() if _is_name(table.header.cells[own])]
    others = [own for own in others if len(set(table.cells_at(own))) == len(table.rows)]
    for (line, cells), cell in zip(table.rows, table.cells("capacity"), strict=True):
        if name_key(name := cells[first]) in found or is_blank(cell):
            raise table.error(line, f"expected one capacity for {quoted(name)}")
        found[name_key(name)] = Capacity(name, amount(table, line, cell, f"the capacity of {name}"))
    for place in others:
        for _, cells in table.rows:
            found.setdefault(name_key(cells[place]), found[name_key(cells[first])])
    leave_other_columns(table, used=others, names=known)


def _is_name(title: str) -> bool:
    return bool(headers.rank_as("machine", title)) or plain_name(title) in ("name", "code", "initials")


def _leave(sheet: Sheet, known: Collection[str], unused: Unused) -> None:
    """Notes are harmless, and so is a list of the machines, jobs or tasks whose other columns are."""
    name, where = str(sheet.name), sheet.where(sheet.rows[0][0])
    if kind := headers.constraint_of(re.sub(r"(?i)machines?|resources?", "", name)):
        raise unused.refusal(name, where, f"this sheet {not_modelled(kind)}")
    if not headers.is_harmless(name) and not _ABOUT.fullmatch(plain_name(name)):
        silent = Unused(unused.reading)
        lists = (_side_table(sheet, [field], silent) for field in ("machine", "job", "task"))
        cells = [cell for _, own in sheet.rows for cell in own]
        if table := next(filter(None, lists), None):
            leave_other_columns(table, names=known)
        elif any(len(own) > 1 for _, own in sheet.rows) and (data := data_in(cells, lambda: known)):
            raise unused.refusal(name, where, f"this sheet is unknown and holds {data}")
        else:
            for line, own in sheet.rows:
                if re.search(r"[0-9]", own[0]) and (kind := headers.constraint_of(own[0])):
                    raise unused.refusal(name, sheet.where(line), f"this sheet {not_modelled(kind)}")
    unused.name(name, "sheet")


def _with_windows(table: Table, sheet: Sheet, known: Collection[str]) -> Table | None:
    """The table with the release dates and deadlines of a sheet that lists its jobs or tasks."""
    key = "task" if table.header.is_project else "job"
    wanted = [field for field in ("release", "deadline") if field not in table.header.columns]
    side = next(filter(None, (_side_table(sheet, [key, own], table.unused, wanted) for own in wanted)), None)
    if not side:
        return None
    fields = [field for field in wanted if field in side.header.columns]
    owners = [name_key(own) for own in (table.cells(key) if table.header.is_project else table.filled_down(key))]
    firsts = {owner: row for row, owner in enumerate(owners)}
    windows: dict[str, list[str]] = {}
    for (line, _), cell, *times in zip(side.rows, *map(side.cells, (key, *fields)), strict=True):
        if (row := find(cell, firsts)) is None or owners[row] in windows:
            raise side.error(line, f"expected each {key} of the main table at most once, found {quoted(cell)}")
        windows[owners[row]] = times
    leave_other_columns(side, names=known)
    places = {field: len(table.header.cells) + place for place, field in enumerate(fields)}
    header = table.header._replace(
        cells=table.header.cells + [side.title(field) for field in fields], columns=table.header.columns | places
    )
    rows = [
        (line, cells + windows.get(owner, [""] * len(fields)))
        for (line, cells), owner in zip(table.rows, owners, strict=True)
    ]
    return replace(table, header=header, rows=rows)


def _from_matrices(
    sheets: Sequence[Sheet], reasons: Sequence[NotAnInstanceError], unused: Unused
) -> tuple[list[Table], list[Sheet]]:
    routes, times = (
        [sheet for sheet in sheets if kind.fullmatch(plain_name(str(sheet.name)))]
        for kind in (matrices.MACHINES, matrices.TIMES)
    )
    if len(routes) == len(times) == 1:
        return [matrices.joined(routes[0], times[0], unused)], [own for own in sheets if own not in routes + times]
    for sheet in sheets:
        if header := find_header(sheet.rows, unused.reading):
            checked_table(sheet, header, unused)  # which names the column that it lacks
    if times and not routes:
        raise kinds.refusal(kinds.MATRIX, times[0].where(times[0].rows[0][0]))
    unknown = filter(None, (unknown_table(sheet, unused.reading) for sheet in sheets))
    names = ", ".join(quoted(str(own.name)) for own in sheets)
    raise next(iter([*reasons, *unknown]), None) or NotAnInstanceError(
        "expected a sheet with the columns job, machine and duration, or task, duration and predecessors; or two "
        f"sheets named Machines and Times. The workbook has {names or 'no cells'}"
    )
