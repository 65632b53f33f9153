"""The rows of a CSV file or of a sheet, the header among them, and which of its columns holds what."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import groupby, islice
from typing import NamedTuple

from instances.errors import InputError
from instances.formats import headers
from instances.formats.cells import number_in, quoted
from instances.limits import MAX_COLUMNS
from instances.reading import PLANT_FIELDS, Reading, name_key, places_named
from instances.table import HEADER_SEARCH_ROWS, SEPARATORS, all_records, is_comment

Cells = tuple[int, list[str]]  # a row's number, and its cells up to the last one filled

SHOP_FIELDS = ("job", "machine", "duration", "operation", "release", "deadline", "instance")
LINK_FIELDS = ("predecessors", "successors")
PROJECT_FIELDS = (*LINK_FIELDS, "duration", "task", "name", "release", "deadline", "instance", "machine")

_CAPACITY_FILLERS = {"resource", "resources", "units", "total", "per", "day", "period", "maximum"}


class Sheet(NamedTuple):
    name: str  # a text file's is that of the file
    rows: list[Cells]
    is_text: bool = False
    source: str = ""  # the file, if it is not the one that was asked for

    def where(self, line: int) -> str:
        place = f"line {line}" if self.is_text else f"sheet {quoted(self.name)}, row {line}"
        return f"{self.source}, {place}" if self.source else place


class Header(NamedTuple):
    line: int
    cells: list[str]
    columns: dict[str, int]  # by field
    is_project: bool

    @property
    def missing(self) -> list[str]:
        needed = ("task", "duration") if self.is_project else ("job", "machine", "duration")
        return [field for field in needed if field not in self.columns]

    @property
    def strength(self) -> int:
        """From 3, it is the header of an instance, be it whole or not."""
        telling = ("task", "duration", *LINK_FIELDS) if self.is_project else SHOP_FIELDS[:4]
        return max(len(self.columns.keys() & telling), 3 * (not self.missing))

    @property
    def listed(self) -> str:
        return f"the columns are {', '.join(quoted(cell[:30]) for cell in self.cells[:20] if cell)}"

    def title(self, place: int) -> str:
        return self.cells[place] or f"column {place + 1}"


def match_columns(cells: Sequence[str], fields: Sequence[str], reading: Reading) -> dict[str, int]:
    """Each field's column. The user's word comes first, and then the likeliest spelling."""
    named = {field: places_named(header, cells) for field, header in reading.columns if field in fields}
    columns = {field: places[0] for field, places in named.items() if places}
    barred = reading.ignored_places(cells)
    for field, header in (own for own in reading.columns if own[0] in PLANT_FIELDS):
        barred.update(places := places_named(header, cells))
        if places and field in ("piece_time", "lot_time") and "duration" in fields:
            columns.setdefault("duration", places[0])
    if len(estimates := [place for place, cell in enumerate(cells) if headers.is_estimate(cell)]) > 1:
        barred.update(estimates)  # among these, `min` is not minutes
    likely = [place for place in estimates if "likely" in headers.words_of(cells[place])]
    for field in (field for field in fields if field not in columns):
        free = (place for place in range(len(cells)) if place not in barred and place not in columns.values())
        if ranked := [(rank, place) for place in free if (rank := headers.rank_as(field, cells[place]))]:
            columns[field] = min(ranked)[1]
        elif field == "duration" and len(likely) == 1 and likely[0] not in reading.ignored_places(cells):
            columns[field] = likely[0]
    return columns


def is_capacity_label(cell: str) -> bool:
    """The whole cell, such as `Units available`. `Site available` is a name."""
    words = [word for word in headers.words_of(cell) if word not in _CAPACITY_FILLERS]
    return bool(words) and all(headers.rank_as("capacity", word) for word in words)


def find_header(rows: Sequence[Cells], reading: Reading, *, has_capacities: bool = False) -> Header | None:
    """The row that names the most fields, of those that name two."""
    if header := _by_numbers(rows, reading):
        return header
    ends = [*rows[1:HEADER_SEARCH_ROWS], *rows[1:][-3:]]
    has_capacities |= bool(reading.capacities) or any(is_capacity_label(own) for _, row in ends for own in row[:20])
    found: list[Header] = []
    for place, (line, cells) in enumerate(rows[:HEADER_SEARCH_ROWS]):
        if len(cells) < 2 or (is_comment(cells) and cells[0] != "#"):
            continue
        below = rows[place + 1 : place + 10 * HEADER_SEARCH_ROWS]
        header = _as_header(line, cells, below, reading, has_capacities=has_capacities)
        if header.strength < 2 or (found and reading.columns and any(map(number_in, cells))):
            continue
        if (
            found
            and found[-1].line == line - 1
            and (found[-1].cells[0], found[-1].strength) == (cells[0], header.strength)
        ):
            found.pop()  # the upper row of a header whose cells are merged over two
        found.append(header)
    return max(found, key=lambda own: (own.strength, len(own.columns), -own.line), default=None)


def _by_numbers(rows: Sequence[Cells], reading: Reading) -> Header | None:
    """For a table with no header row, whose columns the user has named by their numbers."""
    if not reading.columns or not rows:
        return None
    blanks = [""] * min(max(len(cells) for _, cells in rows[: 10 * HEADER_SEARCH_ROWS]), MAX_COLUMNS)
    header = _as_header(0, blanks, [], reading, has_capacities=False)
    if header.missing or not all(places_named(name, blanks) for _, name in reading.columns):
        return None
    first = next((cells for _, cells in rows if len(cells) > header.columns["duration"]), blanks)
    return header if number_in(first[header.columns["duration"]]) else None


def _as_header(
    line: int, cells: list[str], below: Sequence[Cells], reading: Reading, *, has_capacities: bool
) -> Header:
    titles = cells[: MAX_COLUMNS + 1]
    titles += [""] * (min(max((len(own) for _, own in below), default=0), MAX_COLUMNS) - len(titles))
    shop, project = (match_columns(titles, fields, reading) for fields in (SHOP_FIELDS, PROJECT_FIELDS))
    if "task" not in project and "name" in project:
        project["task"] = project.pop("name")
    named = {field for field, title in reading.columns if places_named(title, titles)}
    is_linked, is_shop = not project.keys().isdisjoint(LINK_FIELDS), {"job", "machine", "duration"} <= shop.keys()
    if "job" in named or "task" in named:
        is_project = "job" not in named or ("task" in named and not is_shop)
    elif is_shop:  # where no job has a second row, the jobs are a project's tasks
        jobs = [name_key(own[shop["job"]]) for _, own in below if shop["job"] < len(own)]
        is_project = is_linked and "task" in project and all(jobs) and len(set(jobs)) == len(jobs)
    else:
        is_project = is_linked or (has_capacities and {"task", "duration"} <= project.keys())
        if not is_project and _lists_choices(titles, below, shop):
            is_project, project = True, project | {"task": shop["operation"]}
    columns = project if is_project else shop
    return Header(line, cells + [""] * (max(columns.values(), default=0) + 1 - len(cells)), columns, is_project)


def is_machine_title(title: str) -> bool:
    """Two rows for one task are a choice between machines. Under Resource they may as well be two that it needs."""
    return not headers.words_of(title)[:1] or not headers.words_of(title)[0].startswith(("resource", "equipment"))


def _lists_choices(titles: Sequence[str], below: Sequence[Cells], columns: dict[str, int]) -> bool:
    """Named operations of no job, each with a row for each of its machines. Numbered ones may be steps in turn."""
    if not {"operation", "machine", "duration"} <= columns.keys() or not is_machine_title(titles[columns["machine"]]):
        return False
    if any(title and place not in columns.values() for place, title in enumerate(titles)):
        return False
    names = [name_key(cells[columns["operation"]]) for _, cells in below if columns["operation"] < len(cells)]
    runs = [name for name, _ in groupby(names)]
    is_numbered = any(re.fullmatch(r"(op|step)?\W*[0-9.,]*", name) for name in runs)
    return len(names) > len(runs) == len(set(runs)) and not is_numbered


def openings(opening: str) -> Iterator[tuple[str, list[Cells]]]:
    """The first rows of a text, as each separator would split them."""
    for separator in (*SEPARATORS, " "):
        rows: list[Cells] = []
        with suppress(InputError):  # the rows so far may hold a header, and reading the table then reports the fault
            rows.extend(islice(all_records(opening, separator), 10 * HEADER_SEARCH_ROWS))
        yield separator, rows


def text_header(opening: str, reading: Reading) -> tuple[str, Header] | None:
    """And the separator. Spaces separate only where the rows below are as wide as the header."""
    found = []
    for separator, rows in openings(opening):
        if header := find_header(rows, reading):
            below = [cells for line, cells in rows if line > header.line and not is_rule(cells)][:3]
            if separator != " " or (not header.missing and {len(cells) for cells in below} == {len(header.cells)}):
                found.append((separator, header))
    return max(found, key=lambda own: (own[1].strength, len(own[1].columns)), default=None)


def likeliest_separator(opening: str, reading: Reading) -> str:
    """Also for a table that is no instance by itself."""
    if (table := text_header(opening, reading)) and not table[1].missing:
        return table[0]
    widths = {separator: [len(cells) for _, cells in rows] for separator, rows in openings(opening) if separator != " "}
    return max(widths, key=lambda own: (sum(width > 1 for width in widths[own]), sum(widths[own])))


def is_rule(cells: Sequence[str]) -> bool:
    return cells[-1][0] in "-=:*" and not "".join(cells).strip("-=:*+")
