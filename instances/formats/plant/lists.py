"""The sheets that describe the plant: its settings, shifts, resources and downtime."""

import re
from functools import reduce
from operator import or_

from instances.formats import headers
from instances.formats.cells import Cell, is_blank, number_in, quoted
from instances.formats.columns import Column, leave_column, leave_other_columns
from instances.formats.dates import is_date
from instances.formats.plant.needs import ONE, amount
from instances.formats.plant.plant import EVERYONE, Capacity, Closure, Plant
from instances.formats.plant.side_tables import side_table
from instances.formats.sheets import Sheet
from instances.formats.table_rows import Table
from instances.formats.unused import Unused
from instances.reading import SETTINGS, checked_setting, name_key, plain_name
from instances.week import Week, parse_week, time_of_day

_SETTINGS = {
    "start": r"((plan|planning|project|schedule) )?starts?( date| time| at| on)?|start of (the )?plan",
    "hours": r"((working|work|opening) )?(hours|times?)|shifts?|calendar",
    "unit": r"(time )?units?( of time)?",
    "dates": r"dates|date order",
    "breaks": r"(at )?breaks",
}
_EVERYONE = ("all", "*", "plant", "everyone", "all machines", "all resources")
_LIST = re.compile(r"\s*(?:[,;+&]| and )\s*")


def read_settings(sheet: Sheet, unused: Unused) -> dict[str, Cell]:
    """From rows of a name and a value. Nothing if this is no such sheet."""
    rows = [(line, list(filter(None, cells))) for line, cells in sheet.rows[:100]]
    keys = {line: _setting(cells[0]) for line, cells in rows if len(cells) > 1}
    if len(sheet.rows) > len(rows) or max(len(cells) for _, cells in rows) > 3:
        return {}
    is_named = plain_name(sheet.name) in ("plan", "settings", "options") and any(keys.values())
    if not is_named and not any(keys.get(line) and _looks_set(str(keys[line]), cells[1]) for line, cells in rows):
        return {}
    found: dict[str, Cell] = {}
    for line, (name, *values) in rows:
        cell, key = Cell("".join(values[:1]), name, sheet.where(line)), keys.get(line)
        if key in found:
            raise cell.error(f"expected {quoted(name)} once, found it twice")
        if key:
            found[key] = cell._replace(text=cell.read(lambda text: checked_setting(key, text)))  # noqa: B023
            values = values[1:]
        if not key and not values:
            unused.line(line, name, is_title=True)
        elif values and [own.lower() for own in values[:1]] != ["value"]:
            title = f"{name} (third cell)" if key else name
            leave_column(Column(title, values, cell.where, unused.reading.ignores(title), "setting"), unused)
    return found


def _setting(name: str) -> str | None:
    phrase = headers.phrase_of(name)
    return next((key for key, words in _SETTINGS.items() if re.fullmatch(words, phrase)), None)


def _looks_set(key: str, value: str) -> bool:
    """Rather than like the next header of a list."""
    if key == "hours":
        return bool(re.search(r"(?i)[0-9]|\bmon", value))
    return is_date(value) if key == "start" else value.lower() in (SETTINGS[key] or headers.UNITS)


def shift_list(sheet: Sheet, unused: Unused) -> Table | None:
    table = side_table(sheet, ["from", "to"], ["days", "hours", "machine", "name", "capacity", "count"], unused)
    if not table or table.header.columns.keys() & {"capacity", "count"}:
        return None
    has_days = "days" in table.header.columns  # without them, bare numbers may as well be downtime
    return (
        table
        if any(time_of_day(cell) is not None and (has_days or ":" in cell) for cell in table.cells("from"))
        else None
    )


def add_shifts(table: Table, plant: Plant, named: dict[str, Week]) -> None:
    """A shift that names no resource is one of the whole plant's. `named` gains those that have a name."""
    table = _with_resources(table, plant)
    names = table.cells("hours" if "hours" in table.header.columns else "name")
    starts, ends = table.cells("from"), table.cells("to")
    for row, (name, resources) in enumerate(zip(names, _resources(table, plant), strict=True)):
        is_off = all(is_blank(own) or own.lower() in ("off", "closed") for own in (starts[row], ends[row]))
        week = Week() if is_off else _week(table, row, default_days="")
        named[name_key(name)] = named.get(name_key(name), Week()) | week
        for key in (name_key(own.text) for own in resources):
            plant.hours[key] = plant.hours.get(key, Week()) | week
    leave_other_columns(table, names=plant.names())


def week_named(cell: Cell, named: dict[str, Week]) -> Week:
    """From names of shifts, or from days and times."""
    for keys in ([name_key(cell.text)], list(map(name_key, _LIST.split(cell.text)))):
        if all(key and key in named for key in keys):
            return reduce(or_, (named[key] for key in keys))
    if named and not re.search("[0-9]", cell.text) and not re.match("(?i)mo|tu|we|th|fr|sa|su|daily", cell.text):
        raise cell.error(f"{quoted(cell.text)} is not among the names of the shifts")
    return cell.read(parse_week)


def _week(table: Table, row: int, default_days: str) -> Week:
    days, start, end = (_cell(table, row, field) for field in ("days", "from", "to"))
    if not (days or default_days):
        raise table.fault(row, None, "expected the days of this shift, such as Mon-Fri, in a column Days")
    if not start and not end and days and (default_days or "from" not in table.header.columns):
        return days.read(parse_week)
    if not start or not end:
        raise table.fault(row, None, "expected times of day in the columns From and To")
    if time_of_day(start.text) == time_of_day(end.text) == 0:
        raise start.error("from midnight to midnight may be all day or not at all: write 24:00, or leave both blank")
    return start._replace(text=f"{days.text if days else default_days} {start.text}-{end.text}").read(parse_week)


def _cell(table: Table, row: int, field: str) -> Cell | None:
    place = table.header.columns.get(field)
    return None if place is None or is_blank(table.rows[row][1][place]) else table.cell(row, place)


def _with_resources(table: Table, plant: Plant) -> Table:
    """Under a header such as Name, one person's holiday would pass for that of all."""
    fields = {place: field for field, place in table.header.columns.items()}
    for place in () if "machine" in fields.values() else (*table.open_places(), *fields):
        names = (own for own in table.cells_at(place) if own and not number_in(own))
        if any(name_key(own) in plant.resource_names() or plant.is_listed(own) for own in names):
            return table.with_fields(**{fields.get(place, "machine"): None} | {"machine": place})
    return table


def _resources(table: Table, plant: Plant) -> list[list[Cell]]:
    """By row: those that it names, or one blank for all."""
    found = []
    for row, text in enumerate(table.cells("machine")):
        if name_key(text) in plant.resource_names() or plant.is_listed(text):
            names = [text]
        else:
            names = [EVERYONE] if is_blank(text) or name_key(text) in _EVERYONE else _LIST.split(text)
        if not text and "machine" in table.header.columns:
            table.unused.remark(f"in {quoted(table.sheet.name)}, a row that names no resource holds for all of them")
        found.append([Cell(name, "", table.where(row)) for name in names])
        plant.mentions += found[-1]
    return found


def resource_list(sheet: Sheet, unused: Unused) -> Table | None:
    """A name in each row, with a capacity, a group, working hours or the time from which it is available."""
    optional = ["capacity", "count", "group", "hours", "days", "from", "to", "release", "job"]
    for name in ("machine", "name", "resource"):
        table = side_table(sheet, [name], optional, unused)
        if table and "job" not in table.header.columns and len(table.header.columns) > 1:
            return table.with_fields(**{name: None} | {"machine": table.header.columns[name]})
    return None


def add_resources(table: Table, plant: Plant, named: dict[str, Week]) -> None:
    """A resource may go by its name or by its code, whichever the tasks use."""
    if "count" in table.header.columns and (
        "capacity" in table.header.columns or not any(map(number_in, table.cells("count")))
    ):
        table = table.with_fields(count=None)
    field = next((own for own in ("capacity", "count") if own in table.header.columns), None)
    table.require_names("machine", names := table.cells("machine"))
    codes = [own for own in table.open_places() if _is_name(table.header.cells[own])]
    codes = [own for own in codes if len(set(table.cells_at(own))) == len(table.rows)]
    for row, name in enumerate(names):
        given = _cell(table, row, field) if field else None
        if name_key(name) in named:
            raise table.fault(row, None, f"{quoted(name)} also names a shift: head that column Resource")
        if group := _cell(table, row, "group"):
            for own in _LIST.split(group.text) if "skill" in group.title.lower() else [group.text]:
                plant.groups.setdefault(name_key(own), []).append(name)
        if (field and not given) or (name_key(name) in plant.capacities and not group):
            raise table.fault(row, None, f"expected one capacity for {quoted(name)}")
        capacity = Capacity(name, amount(given, f"the capacity of {name}") if given else ONE)
        if plant.capacities.setdefault(name_key(name), capacity).amount != capacity.amount:
            raise table.fault(row, None, f"expected one capacity for {quoted(name)}")
        if any(_cell(table, row, own) for own in ("days", "from", "to")):
            plant.hours[name_key(name)] = _week(table, row, default_days="")
        elif hours := _cell(table, row, "hours"):
            plant.hours[name_key(name)] = week_named(hours, named)
        if release := _cell(table, row, "release"):
            plant.closures.append(Closure(Cell(name, "", table.where(row)), None, release))
    for place in codes:
        for name, code in zip(names, table.cells_at(place), strict=True):
            plant.capacities.setdefault(name_key(code), plant.capacities[name_key(name)])
    _check_groups(table, plant)
    leave_other_columns(table, used=codes, names=plant.names())


def _check_groups(table: Table, plant: Plant) -> None:
    for key, members in list(plant.groups.items()):
        if [key] == list(map(name_key, members)):  # a work centre of one machine, under the same name
            del plant.groups[key]
        elif {plant.capacities[name_key(own)].amount for own in members} == {len(members)} != {1}:
            raise table.error(
                table.header.line,
                f"the capacity of {quoted(members[0])} may be its own, or that of its whole group: write 1 for each "
                "single machine, or list the group in one row",
            )
        elif key in plant.capacities:
            raise table.error(table.header.line, f"{quoted(plant.capacities[key].name)} is both a group and a resource")


def _is_name(title: str) -> bool:
    return bool(headers.rank_as("machine", title)) or plain_name(title) in ("name", "code", "initials")


def downtime_list(sheet: Sheet, unused: Unused) -> Table | None:
    rest = ["days", "machine", "resource", "duration", "reason"]
    table = side_table(sheet, ["from"], ["to", "date", *rest], unused)
    table = table or side_table(sheet, ["date"], ["to", *rest], unused)
    if table and "machine" not in table.header.columns:
        return table.with_fields(machine=table.header.columns.get("resource"), resource=None)
    return table and table.with_fields(resource=None)


def add_downtime(table: Table, plant: Plant) -> None:
    """Times of day with no date, such as those of lunch, repeat."""
    table = _with_resources(table, plant)
    names_days = not any(re.search("[0-9]", cell) for cell in table.cells("date"))
    if names_days and table.header.columns.keys() & {"date", "days"} == {"date"}:
        table = table.with_fields(days=table.header.columns["date"], date=None)
    for row, resources in enumerate(_resources(table, plant)):
        day, start, end, length, days = (_cell(table, row, own) for own in ("date", "from", "to", "duration", "days"))
        if days and number_in(days.text) and not length:
            length, days = days, None
        is_daily = start and ":" in start.text and time_of_day(start.text) is not None
        if not day and (is_daily or (days and not start)):
            plant.rests += [(own, _week(table, row, default_days="daily")) for own in resources]
            continue
        if day and start and time_of_day(start.text) is not None:
            start = start._replace(text=f"{day.text.removesuffix(' 00:00:00')} {start.text}")
        elif day and start:
            raise start.error(f"expected a time of day under {start.title}, found {quoted(start.text)}")
        if not (start := start or day) or (not end and not length and "to" in table.header.columns and not day):
            raise table.fault(row, None, "expected when this downtime starts and when it ends")
        plant.closures += [Closure(own, start, end, length) for own in resources]
    leave_other_columns(table, names=plant.names())
