"""Tables that give each machine's time in a column of its own, or beside its name, put into the usual form."""

import re
from dataclasses import replace

from instances.formats import headers
from instances.formats.cells import is_blank, is_zero, number_in
from instances.formats.sheets import Header, Sheet
from instances.formats.table_rows import Table
from instances.limits import MAX_TASKS, check_limit

_TIMED = re.compile(r"""\s*['"]?([^,;:=()'"]+)['"]?\s*(?:[:=]\s*([^,;]+)|\(([^()]+)\)\s*)(?:[,;]|$)""")


def is_wide(sheet: Sheet, header: Header) -> bool:
    """It lacks a column of durations only because its times stand elsewhere."""
    if header.is_project or header.missing != ["duration"]:
        return _has_machine_columns(header)
    place = header.columns["machine"]
    cells = (cells[place] for line, cells in sheet.rows if line > header.line and place < len(cells))
    return bool(_timed(next(cells, "")))


def in_usual_form(table: Table) -> Table:
    if _has_machine_columns(table.header):
        return _with_row_for_each_machine(table)
    if table.header.is_project:
        return table
    if "duration" not in table.header.columns:
        unit = re.findall(r"\((\w+)\)", table.title("machine"))
        header = table.header._replace(cells=[*table.header.cells, " ".join(["time", *unit])])
        table = replace(table, header=header, rows=[(line, [*cells, ""]) for line, cells in table.rows])
        table = table.with_fields(duration=len(header.cells) - 1)
    machine, duration = (table.header.columns[field] for field in ("machine", "duration"))
    lists = {cell: pairs for cell in set(table.cells("machine")) if (pairs := _timed(cell))}
    for line, cells in table.rows if lists else ():
        if (pairs := lists.get(cells[machine], {})) and is_blank(cells[duration]):
            cells[machine], cells[duration] = " or ".join(pairs), ";".join(pairs.values())
        elif len(pairs) > 1:
            raise table.error(line, f"this row has times both beside its machines and under {table.title('duration')}")
    return table


def _timed(cell: str) -> dict[str, str]:
    """From a cell such as `M1: 3; M2: 4`, `M1(3), M2(4)` or a dict as Python prints it."""
    text, position, times = cell.removeprefix("{").removesuffix("}")[:10_000], 0, dict[str, str]()
    while position < len(text):
        match = _TIMED.match(text, position)
        if not match or not number_in(time := (match[2] or match[3]).strip()) or match[1].strip() in times:
            return {}
        times[match[1].strip()], position = time, match.end()
    return times


def _has_machine_columns(header: Header) -> bool:
    """Each operation has a row, with a time under each machine that can do it."""
    is_stepped = header.missing == ["machine", "duration"] and "operation" in header.columns
    return is_stepped and sum(map(headers.is_machine_code, header.cells)) > 1


def _with_row_for_each_machine(table: Table) -> Table:
    places = [place for place in table.open_places() if headers.is_machine_code(table.header.cells[place])]
    rows = []
    for line, cells in table.rows:
        if any(is_zero(cells[place]) for place in places) or all(is_blank(cells[place]) for place in places):
            raise table.error(line, "expected a time under each machine that can do this, and blanks under the others")
        rows += [
            (line, [*cells, re.sub(r"\s*[(\[].*", "", table.header.cells[place]), cells[place]])
            for place in places
            if not is_blank(cells[place])
        ]
        check_limit(len(rows), MAX_TASKS, "the number of ways to run the tasks")
    width, units = len(table.header.cells), {headers.unit_of(table.header.cells[place]) for place in places}
    if len(units) > 1 or not rows:
        raise table.error(table.header.line, "expected a row for each task, and one unit for all the machines")
    header = table.header._replace(cells=[*table.header.cells, "machine", f"time {units.pop()}".strip()])
    return replace(table, header=header, rows=rows, claimed=set(places)).with_fields(machine=width, duration=width + 1)
