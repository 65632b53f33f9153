"""From a table with a header to its instances, be they job shops or projects."""

import re
from fractions import Fraction

from instances.errors import ScheduleGivenError
from instances.formats import headers
from instances.formats.cells import quoted
from instances.formats.project_table import read_project_table
from instances.formats.records import refuse_too_many
from instances.formats.resources import Capacities, Capacity, without_capacity_row
from instances.formats.sheets import LINK_FIELDS, Header, Sheet
from instances.formats.table_rows import Table
from instances.formats.table_size import check_size
from instances.formats.task_table import read_task_table
from instances.formats.unknown_headers import missing_column
from instances.formats.unused import Unused, option
from instances.limits import MAX_COLUMNS, MAX_TASKS, check_limit
from instances.model import Instance
from instances.reading import name_key
from instances.table import all_records
from instances.text import printable

_TASK_ROW = re.compile(r"\n[^#0-9\n]*+[0-9]")


def read_text_table(name: str, text: str, separator: str, header: Header, unused: Unused) -> list[Instance]:
    check_limit(len(header.cells), MAX_COLUMNS, f"line {header.line}: the number of columns")
    check_size(text, separator)
    top = re.match(rf"(?:.*\n){{{max(header.line - 1, 0)}}}", text)
    refuse_too_many(_TASK_ROW, text, top.end() if top else 0)
    sheet = Sheet(None, [])
    for line, cells in all_records(text, separator):
        if len(cells) > MAX_COLUMNS:
            check_limit(len(cells), MAX_COLUMNS, f"line {line}: the number of columns")
        sheet.rows.append((line, cells))
    return read_instances(name, checked_table(sheet, header, unused), {})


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
    if header.missing:
        raise missing_column(sheet, header, unused.reading)
    table = Table.of(sheet, header, unused)
    table.check_named_columns()
    if not table.rows:
        raise table.error(header.line, "expected a row for each task under this header")
    check_limit(len(table.rows), MAX_TASKS + header.is_project, "the number of tasks")
    return table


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


def read_instances(name: str, table: Table, listed: Capacities) -> list[Instance]:
    """One that stands alone has `name`. `listed` are the capacities of another sheet."""
    given = {name_key(own): Capacity(own, Fraction(n), is_option=True) for own, n in table.unused.reading.capacities}
    parts, found = table.by_instance(), []
    for label, part in parts.items():
        own = printable(label) if len(parts) > 1 else name
        if table.header.is_project:
            part, in_row = without_capacity_row(part)
            found.append(read_project_table(own, part, {**listed, **in_row, **given}))
        else:
            found.append(read_task_table(own, part, {**listed, **given}))
    if given and not table.header.is_project and given.keys().isdisjoint(map(name_key, set(table.cells("machine")))):
        table.unused.remark("the capacities that were given are not used: no machine has such a name")
    return found
