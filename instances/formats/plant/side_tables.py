"""Finding the header of a list that stands beside the table of tasks."""

from collections.abc import Sequence

from instances.formats import headers
from instances.formats.sheets import Header, Sheet, match_columns
from instances.formats.table_rows import Table
from instances.formats.unused import Unused
from instances.reading import Reading, places_named
from instances.table import HEADER_SEARCH_ROWS

_RANKED = ("job", "task", "name", "machine", "duration", "capacity")  # the fields whose spellings have an order
_OF_MAIN_TABLE = ("machine", "duration", "name", "capacity")


def side_table(sheet: Sheet, needed: Sequence[str], optional: Sequence[str], unused: Unused) -> Table | None:
    """Under the first row that names the `needed` fields. Earlier fields choose first."""
    named = tuple(own for own in unused.reading.columns if own[0] not in _OF_MAIN_TABLE)
    reading = Reading(named, unused.reading.ignore)
    for line, cells in sheet.rows[:HEADER_SEARCH_ROWS]:
        columns: dict[str, int] = {}
        for field in (*needed, *optional):
            barred = {*columns.values(), *reading.ignored_places(cells)}
            free = ["" if place in barred else cell for place, cell in enumerate(cells)]
            if (place := _place(field, free, reading)) is not None and place not in barred:
                columns[field] = place
        is_title = len(cells) == 1 and any(len(own) > 1 for _, own in sheet.rows)
        if columns.keys() >= set(needed) and not is_title:
            return Table.of(sheet, Header(line, cells, columns, is_project=False), unused)
    return None


def _place(field: str, titles: Sequence[str], reading: Reading) -> int | None:
    if field in _RANKED:
        return match_columns(titles, [field], reading).get(field)
    named = {place: own for own, title in reading.columns for place in places_named(title, titles)}
    places = [place for place, own in named.items() if own == field]
    places += [place for place, title in enumerate(titles) if place not in named and headers.says(field, title)]
    return next(iter(places), None)
