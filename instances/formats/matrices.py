"""A job shop as two sheets: one of machines and one of times, each with a row for each job."""

import re
from collections.abc import Sequence

from instances.errors import InputError
from instances.formats import headers
from instances.formats.cells import is_blank, quoted
from instances.formats.sheets import Cells, Header, Sheet
from instances.formats.table_rows import Table
from instances.formats.unused import Unused
from instances.reading import name_key

MACHINES = re.compile(r"(machines?|routings?|routes?|maschinen)(sequences?|orders?|matrix)?|sequences?")
TIMES = re.compile(r"(processing|process|proc|operation|machine)?(times?|durations?|zeiten)(matrix)?")
_NUMBER = re.compile(r"[-+]?[0-9.,]+")


def joined(routes: Sheet, times: Sheet, unused: Unused) -> Table:
    """A row for each job in both. The times' columns are the operations in order, unless they name the machines."""
    route_rows, time_rows = _below_titles(routes, unused), _below_titles(times, unused)
    if len(route_rows) != len(time_rows) or not time_rows:
        raise InputError(f"expected as many rows in the sheet {quoted(routes.name)} as in {quoted(times.name)}")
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
            rows.append((line, [label, str(step + 1), machine, durations[place] if place < len(durations) else ""]))
    fields = ["job", "operation", "machine", "duration"]
    header = Header(
        time_rows[0][0],
        [*fields[:3], times.name],
        {own: place for place, own in enumerate(fields)},
        is_project=False,
    )
    if not rows:
        raise InputError(f"{times.where(header.line)}: expected a row for each job")
    table = Table(times, header, rows, unused)
    for place in header.columns.values():
        table.require_values(place)
    return table


def _below_titles(sheet: Sheet, unused: Unused) -> list[Cells]:
    first = next((place for place, (_, cells) in enumerate(sheet.rows) if len(cells) > 1), 0)
    for line, cells in sheet.rows[:first]:
        unused.line(line, cells[0], is_title=True)
    return sheet.rows[first:]


def _machine_columns(titles: Sequence[str], machines: set[str]) -> dict[str, int] | None:
    """Each machine's column, if they are headed as `Saw` or `M2`. Bare numbers count the operations."""
    places = {}
    for place, title in enumerate(titles):
        code = re.fullmatch(r"(?i)m(?:achine|c)?\W*([0-9]+)", title)
        if not _NUMBER.fullmatch(title):
            places[name_key(code[1]) if code and name_key(title) not in machines else name_key(title)] = place
    return places if machines <= places.keys() else None
