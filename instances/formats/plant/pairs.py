"""A sheet of times between pairs: change-overs between families, or transport between machines.

It is a matrix from the row's name to the column's, or a list with the columns From, To and a time.
"""

import re
from collections.abc import Sequence
from itertools import product

from instances.errors import InputError
from instances.formats import headers
from instances.formats.cells import Cell, is_blank, number_in, quoted
from instances.formats.columns import leave_other_columns
from instances.formats.plant.plant import ANY, Pairs, Plant
from instances.formats.plant.side_tables import side_table
from instances.formats.sheets import Cells, Sheet
from instances.formats.table_rows import Table
from instances.formats.unused import Unused
from instances.reading import name_key

_ANY = ("*", "any", "all", "other", "others")
_FILLER = re.compile(
    r"(?i)\b(change.?overs?|set.?ups?|cleaning|r[uü]stzeit\w*|times?|matrix|for|of|on|in)\b|[-_:()\[\]]"
)


def read_pairs(sheet: Sheet, plant: Plant, unused: Unused) -> list[Pairs]:
    titles = [sheet.name, *(cells[0] for _, cells in sheet.rows[:5] if len(cells) == 1)]
    default = Cell(_machine_in(sheet.name, plant), "", sheet.where(sheet.rows[0][0]))
    table = side_table(sheet, ["from", "to"], ["machine", "duration", "setup", "wait"], unused)
    found = _listed(table, default, titles, plant) if table else _matrices(sheet, default, titles, plant, unused)
    plant.mentions += [own.machine for own in found]
    return found


def time_between(tables: Sequence[Pairs], origins: Sequence[str], goals: Sequence[str]) -> Cell | None:
    """Earlier tables and earlier keys come first."""
    for table in tables:
        is_same = origins[0] == goals[0]  # which a line for any family does not speak of
        for pair in product([*origins, *([] if is_same else [ANY])], [*goals, *([] if is_same else [ANY])]):
            if pair in table.times:
                return table.times[pair]
    return None


def _machine_in(title: str, plant: Plant) -> str:
    """What a name such as `Changeovers Oven (min)` has besides its kind. It is a machine, or else a mere label."""
    words = _FILLER.sub(" ", title.replace("_", " ")).split()
    rest = " ".join(word for word in words if word.lower() not in headers.UNITS)
    keys = {*plant.resource_names(), *plant.capacities, *plant.groups}
    spelt = (key for key in keys if re.search(rf"(?<!\w){re.escape(key)}(?!\w)", name_key(title).replace("_", " ")))
    return max(spelt, key=len, default="") if rest else ""


def _title(titles: Sequence[str]) -> str:
    """One for the cells, with the unit that any of these names."""
    units = (
        headers.UNITS.get(word)
        for title in titles
        for word in headers.words_of(title)
        if len(word) > 1 or f"({word})" in title
    )
    return f"the times ({unit})" if (unit := next(filter(None, units), "")) else "the times"


def _key(name: str) -> str:
    return ANY if name_key(name) in _ANY else name_key(name)


def _add(found: dict[str, Pairs], machine: Cell, origin: str, goal: str, time: Cell) -> None:
    times = found.setdefault(name_key(machine.text), Pairs(machine, {})).times
    if times.setdefault((_key(origin), _key(goal)), time).text != time.text:
        raise time.error(f"expected one time from {quoted(origin)} to {quoted(goal)}, found a second")


def _listed(table: Table, default: Cell, titles: Sequence[str], plant: Plant) -> list[Pairs]:
    columns, found = table.header.columns, dict[str, Pairs]()
    fields = [field for field in ("duration", "setup", "wait") if field in columns]
    if len(fields) != 1:
        raise table.error(table.header.line, f"expected one column of times, such as Minutes: {table.header.listed}")
    title = table.title(fields[0])
    for field in ("from", "to"):
        table.require_names(field, table.cells(field))
    machines = _machines(table.cells("machine"))
    for row, (machine, origin, goal, time) in enumerate(
        zip(machines, *map(table.cells, ("from", "to", *fields)), strict=True)
    ):
        where = table.where(row)
        cell = Cell(time, title if headers.unit_of(title) else _title(titles), where)
        if not is_blank(time):
            _add(found, Cell(machine, "", where) if machine else default, origin, goal, cell)
    leave_other_columns(table, names=plant.names())
    return list(found.values())


def _machines(cells: Sequence[str]) -> list[str]:
    return ["" if name_key(cell) in _ANY or is_blank(cell) else cell for cell in cells]


def _matrices(sheet: Sheet, machine: Cell, titles: Sequence[str], plant: Plant, unused: Unused) -> list[Pairs]:
    """A machine is named in a column before the names, in the corner, or on a line of its own above its matrix."""
    found: dict[str, Pairs] = {}
    header: list[str] = []
    for line, cells in _with_names_first(_without_margin(sheet.rows)):
        where = sheet.where(line)
        filled = [cell for cell in cells if cell]
        if len(filled) == 1 and not (header and name_key(filled[0]) in map(name_key, header[1:])):
            if named := _machine_in(filled[0], plant):
                machine, header = Cell(named, "", where), []
            else:
                unused.line(line, filled[0], is_title=not header)
        elif not header or (cells[1:] == header[1:] and not number_in(header[-1])):
            header, first = cells, 2 if headers.rank_as("machine", cells[0]) and _is_corner(cells[1]) else 1
            if first == 1 and (named := _machine_in(cells[0], plant)):
                machine = Cell(named, "", where)
            is_turned = re.match(r"(?i)to\b.*from", header[first - 1])
        elif len(cells) > len(header) or len(cells) < first or not cells[first - 1]:
            raise InputError(f"{where}: expected a name and then a time for each column of the matrix")
        else:
            if first == 2 and cells[0]:
                machine = Cell(_machines(cells[:1])[0], "", where)
            for goal, time in zip(header[first:], cells[first:], strict=False):
                pair = (goal, cells[first - 1]) if is_turned else (cells[first - 1], goal)
                if not is_blank(time) and not (time.lower() == "x" and name_key(pair[0]) == name_key(pair[1])):
                    _add(found, machine, *pair, Cell(time, _title([header[first - 1], *titles]), where))
    if not found:
        raise InputError(f"{machine.where}: expected a matrix of times, or the columns From, To and Minutes")
    return list(found.values())


def _is_corner(cell: str) -> bool:
    return not cell or bool({"from", "to", "family"} & set(headers.words_of(cell)))


def _with_names_first(rows: list[Cells]) -> list[Cells]:
    """The names of the rows may stand in any column."""
    names = [place for place, cell in enumerate(rows[-1][1]) if not is_blank(cell) and not number_in(cell)]
    if len(names) != 1 or not number_in(rows[-1][1][0]):
        return rows
    (place,) = names
    return [(line, [own[place], *own[:place], *own[place + 1 :]] if len(own) > place else own) for line, own in rows]


def _without_margin(rows: Sequence[Cells]) -> list[Cells]:
    margin = min(next(place for place, cell in enumerate(cells) if cell) for _, cells in rows)
    return [(line, cells[margin:]) for line, cells in rows]
