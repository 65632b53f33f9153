"""From a table with a header to its instances, be they job shops or projects."""

import re
from collections.abc import Mapping

from instances.errors import InputError, NotAnInstanceError, ScheduleGivenError
from instances.formats import headers
from instances.formats.project_table import read_project_table
from instances.formats.records import refuse_too_many
from instances.formats.sheets import Header, Sheet, Table
from instances.formats.task_table import read_task_table
from instances.formats.unused import Unused, quoted
from instances.limits import MAX_TASKS, check_limit
from instances.model import Instance
from instances.table import all_records
from instances.text import printable

_TASK_ROW = re.compile(r"\n[^#0-9\n]*+[0-9]")
_IF_A_WINDOW = "If it holds release dates or deadlines, name it with --column release=HEADER or deadline=HEADER. "


def read_text_table(name: str, text: str, separator: str, header: Header, unused: Unused) -> list[Instance]:
    refuse_too_many(_TASK_ROW, text, len("\n".join(text.split("\n", header.line)[:-1])))
    return read_instances(name, checked_table(Sheet(None, list(all_records(text, separator))), header, unused), {})


def checked_table(sheet: Sheet, header: Header, unused: Unused) -> Table:
    """Raises NotAnInstanceError for a schedule, and for a table that names too few of our fields."""
    where, kept = (
        sheet.where(header.line),
        [place for place in range(len(header.cells)) if place not in header.columns.values()],
    )
    others = [header.cells[place] for place in kept if not unused.reading.ignores(header.cells[place])]
    timed = [cell for cell in others if headers.rank_as("start", cell) or headers.rank_as("end", cell)]
    if timed and not (header.is_project and header.columns.keys() & {"predecessors", "successors"}):
        raise ScheduleGivenError(
            f"{where}: expected an instance, but this looks like a schedule, by the column {quoted(timed[0])}"
        )
    if header.missing:
        field, columns = header.missing[0], Table(sheet, header, [], unused).listed()
        error = InputError if header.strength > 2 or unused.reading.columns else NotAnInstanceError
        raise error(
            f"{where}: the column `{field}` is missing, and {columns}. If one is it, give --column {field}=HEADER"
        )
    table = Table.of(sheet, header, unused)
    if not table.rows:
        raise table.error(header.line, "expected a row for each task under this header")
    check_limit(len(table.rows), MAX_TASKS + header.is_project, "the number of tasks")
    return table


def read_instances(name: str, table: Table, capacities: Mapping[str, tuple[str, int]]) -> list[Instance]:
    """One that stands alone has `name`."""
    parts, found = table.by_instance(), []
    for label, part in parts.items():
        own = printable(label) if len(parts) > 1 else name
        if table.header.is_project:
            found.append(read_project_table(own, part, capacities))
            continue
        found.append(read_task_table(own, part))
        for place in part.other_places():
            part.leave(
                place,
                _IF_A_WINDOW
                * bool(re.search(r"(?i)releas|read|arriv|avail|est|dead|after|before", part.header.cells[place])),
            )
    if table.unused.reading.capacities and not table.header.is_project:
        table.unused.remark("the capacities that were given are not used: a machine does one operation at a time")
    return found
