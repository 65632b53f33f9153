"""The instances in a workbook: a table on each sheet, or a sheet of machines beside a sheet of times."""

import re
from collections.abc import Sequence
from dataclasses import replace

from instances.errors import InputError, NotAnInstanceError
from instances.formats import headers, kinds
from instances.formats.project_table import Capacities, amount
from instances.formats.sheets import Cells, Header, Sheet, Table, find_header, match_columns
from instances.formats.tables import checked_table, read_instances
from instances.formats.task_table import name_key
from instances.formats.unused import Unused, is_blank, quoted
from instances.model import Instance
from instances.reading import AS_IT_IS, plain_name
from instances.table import HEADER_SEARCH_ROWS
from instances.text import printable

_MACHINES = re.compile(r"(machines?|routings?|routes?|maschinen)(sequences?|orders?|matrix)?|sequences?")
_TIMES = re.compile(r"(processing|process|proc|operation|machine)?(times?|durations?|zeiten)(matrix)?")
_NUMBER = re.compile(r"[-+]?[0-9.,]+")


def read_book(name: str, sheets: Sequence[Sheet], unused: Unused) -> list[Instance]:
    for sheet in (sheet for sheet in sheets if unused.reading.ignores(str(sheet.name))):
        unused.name(str(sheet.name), "sheet")
    sheets = [sheet for sheet in sheets if not unused.reading.ignores(str(sheet.name))]
    lists = {sheet.name: own for sheet in sheets if (own := _capacities(sheet, unused))}
    tables, others, reasons = [], [], []
    for sheet in sheets:
        header = find_header(sheet.rows, unused.reading, has_capacities=bool(lists))
        try:
            if header and not header.missing:
                tables.append(checked_table(sheet, header, unused))
                continue
        except NotAnInstanceError as reason:
            reasons.append(reason)
            unused.name(str(sheet.name), "sheet")
        else:
            others.append(sheet)
    if not tables:
        tables, others = _from_matrices(others, reasons, unused)
    capacities: Capacities = {}
    for sheet in others:
        if sheet.name in lists and any(table.header.is_project for table in tables):
            capacities |= lists[sheet.name][0]
            _leave_columns(sheet, lists[sheet.name][1], unused)
        elif len(tables) > 1 or not (joined := _with_windows(tables[0], sheet)):
            _leave(sheet, unused)
        else:
            tables = [joined]
    names = [name] if len(tables) == 1 else [printable(str(table.sheet.name)) for table in tables]
    return [own for label, table in zip(names, tables, strict=True) for own in read_instances(label, table, capacities)]


def _side_header(sheet: Sheet, fields: Sequence[str]) -> Header | None:
    """The first row that names all the fields."""
    for line, cells in sheet.rows[:HEADER_SEARCH_ROWS]:
        if len(columns := match_columns(cells, fields, AS_IT_IS)) == len(fields):
            return Header(line, cells, columns, is_project=False)
    return None


def _capacities(sheet: Sheet, unused: Unused) -> tuple[Capacities, Header] | None:
    """A sheet with a name and a capacity in each row."""
    header = _side_header(sheet, ["capacity", "machine"]) or _side_header(sheet, ["capacity", "name"])
    if not header or match_columns(header.cells, ["duration"], unused.reading):
        return None
    table = Table.of(sheet, header, Unused(AS_IT_IS))
    names, found = table.cells("machine" if "machine" in header.columns else "name"), dict[str, tuple[str, int]]()
    for (line, _), name, cell in zip(table.rows, names, table.cells("capacity"), strict=True):
        if plain_name(name) in found or is_blank(cell):
            raise table.error(line, f"expected one capacity for {quoted(name)}")
        found[plain_name(name)] = name, amount(table, line, cell, f"the capacity of {name}")
    return found, header


def _leave_columns(sheet: Sheet, header: Header, unused: Unused) -> None:
    for place, title in enumerate(header.cells):
        if title and place not in header.columns.values():
            values = (cells[place] for line, cells in sheet.rows if line > header.line and place < len(cells))
            unused.values(title, values, sheet.where(header.line))


def _leave(sheet: Sheet, unused: Unused) -> None:
    """A list of the machines or the jobs is harmless, but for its columns."""
    name, (line, cells) = str(sheet.name), max(sheet.rows[:3], key=lambda row: len(row[1]))
    if headers.is_constraint(re.sub(r"(?i)machines?|resources?", "", name)):
        raise unused.refusal(name, sheet.where(line), "this sheet looks like a constraint that is not modelled")
    keys = {str(place): place for place, cell in enumerate(cells) if headers.rank_as("machine", cell)}
    _leave_columns(sheet, Header(line, cells, keys, is_project=False), Unused(unused.reading))
    unused.name(name, "sheet")


def _with_windows(table: Table, sheet: Sheet) -> Table | None:
    """The table with the release dates and deadlines of a sheet that lists its jobs or tasks."""
    key, reading = "task" if table.header.is_project else "job", table.unused.reading
    fields = [field for field in ("release", "deadline") if field not in table.header.columns]
    for line, cells in sheet.rows[:HEADER_SEARCH_ROWS]:
        if key in (columns := match_columns(cells, [key, *fields], replace(reading, columns=()))) and len(columns) > 1:
            side = Table.of(
                sheet, Header(line, cells, columns, table.header.is_project), Unused(replace(reading, columns=()))
            )
            break
    else:
        return None
    fields, owners = [field for field in fields if field in columns], [name_key(own) for own in table.filled_down(key)]
    known, windows = set(owners), dict[int | str, list[str]]()
    for line, cells in side.rows:
        if (owner := name_key(cells[columns[key]])) not in known or owner in windows:
            raise side.error(
                line,
                f"expected each {key} of the main table at most once, found {quoted(cells[columns[key]])}",
            )
        windows[owner] = [cells[columns[field]] for field in fields]
    _leave_columns(sheet, side.header, table.unused)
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
    sheets: Sequence[Sheet], reasons: list[NotAnInstanceError], unused: Unused
) -> tuple[list[Table], list[Sheet]]:
    routes, times = (
        [sheet for sheet in sheets if kind.fullmatch(plain_name(str(sheet.name)))] for kind in (_MACHINES, _TIMES)
    )
    if len(routes) == len(times) == 1:
        return [_joined(routes[0], times[0], unused)], [sheet for sheet in sheets if sheet not in routes + times]
    for sheet in sheets:
        if header := find_header(sheet.rows, unused.reading):
            checked_table(sheet, header, unused)  # which names the column that it lacks
    if times and not routes:
        raise kinds.refusal(kinds.MATRIX, times[0].where(times[0].rows[0][0]))
    names = ", ".join(quoted(str(own.name)) for own in sheets)
    raise next(iter(reasons), None) or NotAnInstanceError(
        "expected a sheet with the columns job, machine and duration, or task, duration and predecessors; or two "
        f"sheets named Machines and Times. The workbook has {names or 'no cells'}"
    )


def _joined(routes: Sheet, times: Sheet, unused: Unused) -> Table:
    """A row for each job in both. The times' columns are the operations in order, unless they name the machines."""
    route_rows, time_rows = _below_titles(routes, unused), _below_titles(times, unused)
    if len(route_rows) != len(time_rows) or not time_rows:
        raise InputError(
            f"expected as many rows in the sheet {quoted(str(routes.name))} as in {quoted(str(times.name))}"
        )
    first = time_rows[0][1]
    counts = [str(number) for number in range(len(first) + 1)]
    has_header = (
        not first[0]
        or not all(map(_NUMBER.fullmatch, first[1:] or first))
        or (first == route_rows[0][1] and first in (counts[:-1], counts[1:]))
    )
    has_names = (has_header and (not first[0] or bool(headers.rank_as("job", first[0])))) or not _NUMBER.fullmatch(
        time_rows[-1][1][0]
    )
    used = {name_key(cell) for _, cells in route_rows[has_header:] for cell in cells[has_names:] if not is_blank(cell)}
    places = _machine_columns(first[has_names:], used) if has_header else None
    if places and first[has_names:] == route_rows[0][1][has_names:]:
        raise InputError(
            f"{times.where(time_rows[0][0])}: machines head the columns of both sheets, so the order is unclear"
        )
    rows: list[Cells] = []
    for job, ((_, route), (line, durations)) in enumerate(
        list(zip(route_rows, time_rows, strict=True))[has_header:], 1
    ):
        if has_names and name_key(route[0]) != name_key(durations[0]):
            raise InputError(f"{times.where(line)}: expected the job {quoted(route[0])}, as in the other sheet")
        label, route, durations = route[0] if has_names else str(job), route[has_names:], durations[has_names:]
        if sum(not is_blank(cell) for cell in route) != sum(not is_blank(cell) for cell in durations):
            raise InputError(f"{times.where(line)}: expected a time for each of this job's machines, and no more")
        for step, machine in (own for own in enumerate(route) if not is_blank(own[1])):
            place = places[name_key(machine)] if places else step
            rows.append(
                (line, [label, str(step + 1), machine, "".join(durations[place : place + 1]) and durations[place]])
            )
    fields = ["job", "operation", "machine", "duration"]
    header = Header(
        time_rows[0][0],
        [*fields[:3], str(times.name)],
        {own: place for place, own in enumerate(fields)},
        is_project=False,
    )
    if not rows:
        raise InputError(f"{times.where(header.line)}: expected a row for each job")
    return Table(times, header, rows, unused)


def _below_titles(sheet: Sheet, unused: Unused) -> list[Cells]:
    first = next((place for place, (_, cells) in enumerate(sheet.rows) if len(cells) > 1), 0)
    for line, cells in sheet.rows[:first]:
        unused.line(line, cells[0], is_title=True)
    return sheet.rows[first:]


def _machine_columns(titles: Sequence[str], machines: set[int | str]) -> dict[int | str, int] | None:
    """Each machine's column, if they are headed as `Saw` or `M2`. Bare numbers count the operations."""
    places = {}
    for place, title in enumerate(titles):
        code = re.fullmatch(r"(?i)m(?:achine|c)?\W*([0-9]+)", title)
        if not _NUMBER.fullmatch(title):
            places[name_key(code[1]) if code and name_key(title) not in machines else name_key(title)] = place
    return places if machines <= places.keys() else None
