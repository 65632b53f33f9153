"""A project's outline. A summary row is no task: its links and dates hold for all the tasks under it."""

import re
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from instances.errors import UnsupportedProblemError
from instances.formats import headers
from instances.formats.cells import is_blank, number_in, quoted
from instances.formats.names import find
from instances.formats.table_rows import Table
from instances.formats.unused import option
from instances.reading import name_key
from instances.table import whole_number

Link = tuple[int, int]  # the rows of the earlier and of the later task
Parents = dict[int, int]  # by row: the row of its summary

_DEEPEST = 100


class Outline(NamedTuple):
    groups: dict[int, list[int]]  # by summary row: the rows of all the tasks under it
    places: list[int]  # the columns that it used


def read_outline(table: Table, links: Sequence[Link], busy: Collection[int]) -> Outline:
    """`busy` are the rows that need a resource."""
    outline = Outline({}, [])
    for place, parents, is_stated in () if table.unused.reading.ignores("outline") else _candidates(table):
        groups = _groups(table, parents)
        if not groups or outline.groups:
            if is_stated or groups == outline.groups:
                outline.places.append(place)
        elif _are_summaries(table, place, groups, links, busy, is_stated=is_stated):
            outline = Outline(groups, [*outline.places, place])
            table.unused.remark(
                f"by the column {quoted(table.header.title(place))}, {len(groups)} of the rows are summary rows, "
                "which only group the tasks under them"
            )
    for place in (own for own in table.open_places() if headers.words_of(table.header.cells[own]) == ("summary",)):
        marked = {row for row, cell in enumerate(table.cells_at(place)) if cell.lower() in ("yes", "true", "1", "x")}
        for row in sorted(marked - outline.groups.keys())[:1]:
            raise table.error(
                table.rows[row][0],
                "this is a summary row, but nothing says which tasks it groups: add a column Outline level",
            )
        if marked:
            outline.places.append(place)
    return outline


def _candidates(table: Table) -> Iterator[tuple[int, Parents, bool]]:
    """The columns that may hold an outline, the surest first, and whether they are said to."""
    header = table.header
    named = table.named_places("outline")
    ranked = sorted(
        (rank, own) for own in table.open_places() if (rank := headers.rank_as("outline", header.cells[own]))
    )
    names = [header.columns[field] for field in ("task", "name") if field in header.columns]
    for place in dict.fromkeys([*named, *(place for _, place in ranked), *names]):
        cells, title = table.cells_at(place), "".join(headers.words_of(header.cells[place]))
        is_stated = place in named or title.startswith(("outline", "indent", "gliederung"))
        levels = [whole_number(cell) for cell in cells]
        if title.startswith("parent"):
            yield place, _by_parent(table, cells), is_stated
        elif place in names or title.startswith(("wbs", "psp")) or title.endswith(("number", "no")) or None in levels:
            if is_stated and title.endswith("level"):
                row = levels.index(None)
                raise table.error(table.rows[row][0], f"expected a whole number under {header.title(place)}")
            yield place, _by_number(cells) or _by_depth([getattr(cell, "indent", 0) for cell in cells]), is_stated
        else:
            yield place, _by_level(table, place, [level or 0 for level in levels], is_stated=is_stated), is_stated


def _by_level(table: Table, place: int, levels: list[int], *, is_stated: bool) -> Parents:
    for row in (row for row in range(1, len(levels)) if not levels[0] <= levels[row] <= levels[row - 1] + 1):
        if not is_stated:
            return {}
        raise table.error(
            table.rows[row][0],
            f"the level {levels[row]} under {table.header.title(place)} cannot follow those above it: the rows of an "
            "outline must stay in their order",
        )
    return _by_depth(levels)


def _by_depth(depths: Sequence[int]) -> Parents:
    parents: Parents = {}
    path: list[int] = []
    for row, depth in enumerate(depths):
        while path and depths[path[-1]] >= depth:
            path.pop()
        if path:
            parents[row] = path[-1]
        path.append(row)
    return parents


def _by_number(cells: Sequence[str]) -> Parents:
    """1.2.3 lies under 1.2, and 1.2 under 1 or 1.0."""
    codes = [re.sub(r"(\.0)*\.?$", "", name_key(cell[:300]).replace(",", ".")) for cell in cells]
    rows = {code: row for row, code in reversed(list(enumerate(codes))) if code}
    parents: Parents = {}
    for row, code in enumerate(codes):
        while (number := re.fullmatch(r"(\S+)\.[0-9]+", code)) and row not in parents:
            if (code := number[1]) in rows:
                parents[row] = rows[code]
    return parents


def _by_parent(table: Table, cells: Sequence[str]) -> Parents:
    rows = {name_key(cell): row for field in ("name", "task") for row, cell in enumerate(table.cells(field)) if cell}
    found = {row: find(cell, rows) for row, cell in enumerate(cells) if not is_blank(cell) and cell != "0"}
    for row in (row for row, parent in found.items() if parent is None and set(found.values()) != {None}):
        raise table.error(table.rows[row][0], f"the parent {quoted(cells[row])} is not a task of this table")
    return {row: parent for row, parent in found.items() if parent is not None}


def _groups(table: Table, parents: Parents) -> dict[int, list[int]]:
    groups: dict[int, list[int]] = {summary: [] for summary in parents.values()}
    for row in parents:
        above, depth = row, 0
        while above in parents:
            above, depth = parents[above], depth + 1
            if depth > _DEEPEST:
                raise table.error(
                    table.rows[row][0], f"the outline runs in a circle, or is over {_DEEPEST} levels deep"
                )
            if row not in groups:
                groups[above].append(row)
    return groups


def _are_summaries(
    table: Table,
    place: int,
    groups: dict[int, list[int]],
    links: Sequence[Link],
    busy: Collection[int],
    *,
    is_stated: bool,
) -> bool:
    """Numbers such as 1 and 1.1, or spaces before a name, may also be just that. Then the rows look like tasks."""
    title, members = table.header.title(place), {summary: set(rows) for summary, rows in groups.items()}
    linked = {one for link in links for one, other in (link, link[::-1]) if other in members.get(one, ())}
    doubts = dict.fromkeys(linked, "is linked to a task under it")
    doubts |= {row: "needs a resource" for row in groups if row in busy and row not in linked}
    if not is_stated:
        numbers = [number_in(cell) for cell in table.cells("duration")]
        for summary, rows in groups.items():
            own = numbers[summary]
            parts = [part.value for row in rows if (part := numbers[row]) and own and part.unit == own.unit]
            if own and own.value and len(parts) == len(rows) and not max(parts) <= own.value <= sum(parts):
                doubts.setdefault(summary, "has a duration that its tasks do not account for")
            elif own and own.value and headers.words_of(title) == ("level",):  # which may as well be a storey
                doubts.setdefault(summary, "has a duration")
        is_indent = place in table.header.columns.values() and not _by_number(table.cells_at(place))
        if len(linked) == len(groups) or (is_indent and all(row in busy or row in linked for row in groups)):
            return False
    if not doubts:
        return True
    row = min(doubts)
    advice = "Give that to the tasks under it instead"
    if not is_stated:
        if row not in busy and row not in linked:
            advice = f"If such rows only group the tasks under them, give {option('column', title, 'outline')}"
        advice += ". If every row is a task of its own, give --ignore outline"
    raise UnsupportedProblemError(
        f"{table.sheet.where(table.rows[row][0])}: by the column {quoted(title)}, {quoted(table.cells('task')[row])} "
        f"is one of the outline's summary rows, but it {doubts[row]}. {advice}"
    )
