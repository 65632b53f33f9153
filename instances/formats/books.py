"""The instances in a workbook: a table on each sheet, with the lists beside it, or two sheets of matrices."""

import re
from collections.abc import Sequence

from instances.errors import NotAnInstanceError, ScheduleGivenError
from instances.formats import headers, kinds, matrices
from instances.formats.cells import quoted
from instances.formats.columns import data_in, leave_other_columns
from instances.formats.plant import lists
from instances.formats.plant.orders import with_orders
from instances.formats.plant.pairs import read_pairs
from instances.formats.plant.plant import EVERYONE, Plant
from instances.formats.plant.side_tables import side_table
from instances.formats.plant.wide import is_wide
from instances.formats.sheets import LINK_FIELDS, Header, Sheet, find_header
from instances.formats.table_rows import Table
from instances.formats.tables import checked_table, plant_of, read_instances
from instances.formats.unknown_headers import unknown_table
from instances.formats.unused import Unused, not_modelled
from instances.model import Instance
from instances.reading import plain_name
from instances.text import printable
from instances.week import Week

_ABOUT = re.compile(r"readme|about|help|legend|cover|changelog|customers|clients")
_DOWNTIME = re.compile(
    r"\b(down ?times?|maint\w*|breakdowns?|holidays?|breaks?|closures?|unavailab\w*|outages?|absences?|shutdowns?)\b"
)


def read_book(name: str, sheets: Sequence[Sheet], unused: Unused) -> list[Instance]:
    tables, others = _tables(sheets, unused)
    plant = plant_of(tables, sheets, unused)
    for sheet in _add_lists(others, plant, unused):
        if len(tables) == 1 and (joined := with_orders(tables[0], sheet, plant)):
            tables = [joined]
        else:
            _leave(sheet, plant, unused)
    names = [name] if len(tables) == 1 else [printable(table.sheet.name) for table in tables]
    return [own for label, table in zip(names, tables, strict=True) for own in read_instances(label, table, plant)]


def _tables(sheets: Sequence[Sheet], unused: Unused) -> tuple[list[Table], list[Sheet]]:
    """Those of tasks, and the other sheets."""
    silent = Unused(unused.reading)
    has_capacities = any(not _has_tasks(own, silent) and _lists_capacities(own, silent) for own in sheets)
    tables, others, reasons = [], [], []
    for sheet in sheets:
        header = find_header(sheet.rows, unused.reading, has_capacities=has_capacities)
        is_list = _kind(sheet) and not (header and not header.missing and header.columns.keys() & {"job", *LINK_FIELDS})
        try:
            if header and not is_list and (not header.missing or _is_schedule(header) or is_wide(sheet, header)):
                tables.append(checked_table(sheet, header, unused))
                continue
        except ScheduleGivenError as reason:
            reasons.append(reason)
            unused.name(sheet.name, "sheet")
        else:
            others.append(sheet)
    return (tables, others) if tables else _from_matrices(others, reasons, unused)


def _has_tasks(sheet: Sheet, unused: Unused) -> bool:
    return bool((header := find_header(sheet.rows, unused.reading)) and "duration" in header.columns)


def _lists_capacities(sheet: Sheet, unused: Unused) -> bool:
    return any(side_table(sheet, ["capacity", name], [], unused) for name in ("machine", "name"))


def _kind(sheet: Sheet) -> str:
    """Of constraint, by the sheet's name."""
    if _DOWNTIME.search(headers.phrase_of(sheet.name)):
        return headers.CALENDAR
    kind = headers.constraint_in(sheet.name)
    return kind if kind in (headers.SET_UPS, headers.TRANSPORT, headers.CALENDAR) else ""


def _add_lists(sheets: Sequence[Sheet], plant: Plant, unused: Unused) -> list[Sheet]:
    """Returns the sheets that are none of these. Each kind may use the names of those before it."""
    rest, named = [], dict[str, Week]()
    for sheet in sheets:
        if not _is_about(sheet) and (settings := lists.read_settings(sheet, unused)):
            plant.settings = settings | plant.settings
        elif (
            not _is_downtime(sheet, unused)
            and _kind(sheet) in ("", headers.CALENDAR)
            and (table := lists.shift_list(sheet, unused))
        ):
            lists.add_shifts(table, plant, named)
        else:
            rest.append(sheet)
    if hours := plant.settings.get("hours"):
        if EVERYONE in plant.hours and "" in named:
            unused.remark(f"the working hours are {quoted(hours.text)}, in place of the shifts that name no resource")
        plant.hours[EVERYONE] = lists.week_named(hours, named)
    for sheet in list(rest):
        is_other = _kind(sheet) in (headers.SET_UPS, headers.TRANSPORT) or _is_downtime(sheet, unused)
        if not is_other and (table := lists.resource_list(sheet, unused)):
            lists.add_resources(table, plant, named)
            rest.remove(sheet)
    return [sheet for sheet in rest if not _add_times(sheet, plant, unused)]


def _add_times(sheet: Sheet, plant: Plant, unused: Unused) -> bool:
    if _kind(sheet) == headers.SET_UPS:
        plant.changeovers += read_pairs(sheet, plant, unused)
    elif _kind(sheet) == headers.TRANSPORT:
        plant.transport += read_pairs(sheet, plant, unused)
    elif _is_downtime(sheet, unused) and (table := lists.downtime_list(sheet, unused)):
        lists.add_downtime(table, plant)
    else:
        return False
    return True


def _is_downtime(sheet: Sheet, unused: Unused) -> bool:
    """From and To alone may as well be when a machine works."""
    if _DOWNTIME.search(headers.phrase_of(sheet.name)):
        return True
    table = side_table(sheet, ["from", "to", "reason"], [], Unused(unused.reading))
    return bool(table and plain_name(table.title("reason")) in ("reason", "cause", "grund"))


def _is_about(sheet: Sheet) -> bool:
    return headers.is_harmless(sheet.name) or bool(_ABOUT.fullmatch(plain_name(sheet.name)))


def _is_schedule(header: Header) -> bool:
    has_times = all(any(headers.rank_as(field, title) for title in header.cells) for field in ("start", "end"))
    return has_times and bool(header.columns.keys() & {"job", "operation", "task"})


def _leave(sheet: Sheet, plant: Plant, unused: Unused) -> None:
    """Notes are harmless, and so is a list of the machines, jobs or tasks whose other columns are."""
    name, where, known = sheet.name, sheet.where(sheet.rows[0][0]), plant.names()
    if _kind(sheet):
        columns = "Resource, From and To for downtime, or Days, From and To for shifts"
        raise unused.refusal(name, where, f"this sheet looks like a calendar, but it lacks the columns {columns}")
    if kind := headers.constraint_in(name):
        raise unused.refusal(name, where, f"this sheet {not_modelled(kind)}")
    if not _is_about(sheet):
        silent = Unused(unused.reading)
        lists = (side_table(sheet, [field], [], silent) for field in ("machine", "job", "task"))
        cells = [cell for _, own in sheet.rows for cell in own]
        if table := next(filter(None, lists), None):
            leave_other_columns(table, names=known)
        elif any(len(own) > 1 for _, own in sheet.rows) and (data := data_in(cells, lambda: known)):
            hint = "(if it holds change-overs, transport times or downtime, name it so)"
            raise unused.refusal(name, where, f"this sheet is unknown and holds {data} {hint}")
        else:
            for line, own in sheet.rows:
                if re.search(r"[0-9]", own[0]) and (kind := headers.constraint_of(own[0])):
                    raise unused.refusal(name, sheet.where(line), f"this sheet {not_modelled(kind)}")
    unused.name(name, "sheet")


def _from_matrices(
    sheets: Sequence[Sheet], reasons: Sequence[NotAnInstanceError], unused: Unused
) -> tuple[list[Table], list[Sheet]]:
    routes, times = (
        [sheet for sheet in sheets if kind.fullmatch(plain_name(sheet.name))]
        for kind in (matrices.MACHINES, matrices.TIMES)
    )
    if len(routes) == len(times) == 1:
        return [matrices.joined(routes[0], times[0], unused)], [own for own in sheets if own not in routes + times]
    for sheet in sorted(sheets, key=lambda own: not _has_tasks(own, unused)):
        if not _kind(sheet) and (header := find_header(sheet.rows, unused.reading)):
            checked_table(sheet, header, unused)  # which names the column that it lacks
    if times and not routes:
        raise kinds.refusal(kinds.MATRIX, times[0].where(times[0].rows[0][0]))
    unknown = filter(None, (unknown_table(sheet, unused.reading) for sheet in sheets))
    names = ", ".join(quoted(own.name) for own in sheets)
    raise next(iter([*reasons, *unknown]), None) or NotAnInstanceError(
        "expected a sheet with the columns job, machine and duration, or task, duration and predecessors; or two "
        f"sheets named Machines and Times. The workbook has {names or 'no cells'}"
    )
