"""From a table with a header to its instances, be they job shops or projects."""

import re
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache

from instances.errors import ScheduleGivenError
from instances.formats import headers
from instances.formats.cells import Cell, quoted
from instances.formats.columns import names_of
from instances.formats.dates import Dates
from instances.formats.plant.plant import EVERYONE, Capacity, Plant
from instances.formats.plant.project import read_project
from instances.formats.plant.resources import without_capacity_row
from instances.formats.plant.shop import read_shop
from instances.formats.plant.wide import in_usual_form, is_wide
from instances.formats.records import refuse_too_many
from instances.formats.sheets import LINK_FIELDS, Header, Sheet
from instances.formats.table_rows import Table
from instances.formats.table_size import check_size
from instances.formats.unknown_headers import missing_column
from instances.formats.unused import Unused, option
from instances.limits import MAX_COLUMNS, MAX_TASKS, check_limit
from instances.model import Instance
from instances.reading import name_key
from instances.table import all_records
from instances.text import printable
from instances.week import parse_week

_TASK_ROW = re.compile(r"\n[^#0-9\n]*+[0-9]")
_JOINT = re.compile(r"[,;|/+&\[\]()'\"]| or | and ")


def read_text_table(name: str, text: str, separator: str, header: Header, unused: Unused) -> list[Instance]:
    check_limit(len(header.cells), MAX_COLUMNS, f"line {header.line}: the number of columns")
    table = checked_table(sheet := text_sheet(name, text, separator, header.line), header, unused)
    plant = plant_of([table], [sheet], unused)
    if hours := plant.settings.get("hours"):
        plant.hours[EVERYONE] = hours.read(parse_week)
    return read_instances(name, table, plant)


def text_sheet(name: str, text: str, separator: str, header_line: int = 1) -> Sheet:
    check_size(text, separator)
    top = re.match(rf"(?:.*\n){{{max(header_line - 1, 0)}}}", text)
    refuse_too_many(_TASK_ROW, text, top.end() if top else 0)
    sheet = Sheet(name, [], is_text=True)
    for line, cells in all_records(text, separator):
        if len(cells) > MAX_COLUMNS:
            check_limit(len(cells), MAX_COLUMNS, f"line {line}: the number of columns")
        sheet.rows.append((line, cells))
    return sheet


def plant_of(tables: Sequence[Table], sheets: Sequence[Sheet], unused: Unused) -> Plant:
    """With only what the options say, so far."""

    def resource_names() -> set[str]:
        places = [(own, own.places_of("resource") + own.places_of("alternative")) for own in tables]
        cells = {
            cell for own, more in places for cells in (own.cells("machine"), *map(own.cells_at, more)) for cell in cells
        }
        return {name_key(part) for cell in cells for part in (cell, *_JOINT.split(cell))} - {""}

    settings = {key: Cell(value, key, f"--{key}") for key, value in unused.reading.calendar}
    dates = Dates(lambda: (cell for sheet in sheets for _, cells in sheet.rows for cell in cells))
    return Plant(
        dates, settings, cache(lambda: {key for own in tables for key in names_of(own)}), cache(resource_names)
    )


def checked_table(sheet: Sheet, header: Header, unused: Unused) -> Table:
    """Raises NotAnInstanceError for a schedule, and for a table that names too few of our fields."""
    taken = {*header.columns.values(), *unused.reading.ignored_places(header.cells)}
    others = [title for place, title in enumerate(header.cells) if place not in taken]
    timed = [cell for cell in others if headers.rank_as("start", cell) or headers.rank_as("end", cell)]
    if timed and not (header.is_project and header.columns.keys() & LINK_FIELDS):
        hint = "" if header.missing else f". {_instead_of_a_schedule(timed)}"
        raise ScheduleGivenError(
            f"{sheet.where(header.line)}: expected an instance, but this looks like a schedule, by the column "
            f"{quoted(timed[0])}{hint}"
        )
    if header.missing and not is_wide(sheet, header):
        raise missing_column(sheet, header, unused.reading)
    table = Table.of(sheet, header, unused)
    if not table.rows:
        raise table.error(header.line, "expected a row for each task under this header")
    check_limit(len(table.rows), MAX_TASKS + header.is_project, "the number of tasks")
    return in_usual_form(table)


def _instead_of_a_schedule(titles: list[str]) -> str:
    if len(titles) > 1:
        return f"To plan it anew, give {' '.join(option('ignore', own) for own in titles)}"
    field, meaning = (
        ("release", "earliest starts") if headers.rank_as("start", titles[0]) else ("deadline", "latest ends")
    )
    return (
        f"If it holds {meaning}, give {option('column', titles[0], field)}. "
        f"If it is from an earlier plan, give {option('ignore', titles[0])}"
    )


def read_instances(name: str, table: Table, plant: Plant) -> list[Instance]:
    """One that stands alone has `name`."""
    table.check_named_columns()
    plant.dates.order = plant.settings["dates"].text if "dates" in plant.settings else ""
    given = {name_key(own): Capacity(own, Fraction(n), is_option=True) for own, n in table.unused.reading.capacities}
    given |= {
        key: given[name_key(own.name)] for key, own in plant.capacities.items() if name_key(own.name) in given
    }  # under their codes too
    parts, found = table.by_instance(), []
    for label, part in parts.items():
        part, in_row = without_capacity_row(part) if table.header.is_project else (part, {})
        own = replace(plant, capacities=plant.capacities | in_row | given)
        read = read_project if table.header.is_project else read_shop
        found.append(read(printable(label) if len(parts) > 1 else name, part, own))
    return found
