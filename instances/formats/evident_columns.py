"""A project whose headers are unknown or missing, but whose cells leave only one way to read it."""

import re
from collections.abc import Sequence

from instances.formats.cells import is_blank, number_in
from instances.formats.sheets import Cells, Header
from instances.reading import name_key

_LEAST_LINKS = 2


def evident_header(rows: Sequence[Cells]) -> Header | None:
    """The first column names the tasks, only one holds numbers, and only one names tasks from the rows above."""
    width = max((len(cells) for _, cells in rows), default=0)
    if width < 3 or len(rows) <= _LEAST_LINKS:
        return None
    has_header = not any(map(number_in, rows[0][1]))
    columns = list(zip(*(cells + [""] * (width - len(cells)) for _, cells in rows[has_header:]), strict=True))
    names = {name_key(name): row for row, name in enumerate(columns[0])}
    numeric = [place for place, cells in enumerate(columns) if any(map(number_in, cells))]
    linking = [place for place, cells in enumerate(columns) if place and _looks_back(cells, names)]
    if len(names) < len(columns[0]) or "" in names or len(numeric) != 1 or len(linking) != 1:
        return None
    if not numeric[0] or not all(map(number_in, columns[numeric[0]])):
        return None
    fields = {"task": 0, "duration": numeric[0], "predecessors": linking[0]}
    line, titles = rows[0] if has_header else (0, [])
    return Header(line, titles + [""] * (width - len(titles)), fields, is_project=True)


def _looks_back(cells: Sequence[str], names: dict[str, int]) -> bool:
    links = [
        (row, name_key(word)) for row, cell in enumerate(cells) if not is_blank(cell) for word in re.split("[,;]", cell)
    ]
    return len(links) >= _LEAST_LINKS and all(names.get(word, row) < row for row, word in links)
