"""A table with a header, from CSV or from a sheet of a workbook, and which of its columns holds what."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from instances.errors import InputError
from instances.formats import headers
from instances.formats.unused import Unused, is_blank, quoted
from instances.limits import MAX_COLUMNS, check_limit
from instances.reading import Reading, plain_name
from instances.table import HEADER_SEARCH_ROWS, SEPARATORS, all_records, is_comment

Cells = tuple[int, list[str]]  # a row's number, and its cells up to the last one filled

SHOP_FIELDS = ("job", "machine", "duration", "operation", "release", "deadline", "instance")
PROJECT_FIELDS = (
    "predecessors",
    "successors",
    "duration",
    "task",
    "name",
    "release",
    "deadline",
    "instance",
    "machine",
)
_NO_NAME = re.compile(r"(?i)|[-–—?]|nan|inf|n/a|null|none|#N/A|#NV|#NAME\?|#[A-Z/0]+!")
_TOTALS = ("total", "totals", "sum", "summe", "gesamt", "grandtotal")


class Sheet(NamedTuple):
    name: str | None  # None for a text file
    rows: list[Cells]

    def where(self, line: int) -> str:
        return f"line {line}" if self.name is None else f"sheet {quoted(self.name)}, row {line}"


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
        telling = ("task", "duration", "predecessors", "successors") if self.is_project else SHOP_FIELDS[:4]
        return max(len(self.columns.keys() & telling), 3 * (not self.missing))


def match_columns(cells: Sequence[str], fields: Sequence[str], reading: Reading) -> dict[str, int]:
    """Each field's column. The user's word comes first, and then the likeliest spelling."""
    names = [plain_name(cell) for cell in cells]
    named = {field: plain_name(header) for field, header in reading.columns if field in fields}
    columns = {field: names.index(name) for field, name in named.items() if name in names}
    for field in (field for field in fields if field not in columns):
        free = (
            place for place, cell in enumerate(cells) if place not in columns.values() and not reading.ignores(cell)
        )
        if ranked := [(rank, place) for place in free if (rank := headers.rank_as(field, cells[place]))]:
            columns[field] = min(ranked)[1]
    return columns


def find_header(rows: Sequence[Cells], reading: Reading, *, has_capacities: bool = False) -> Header | None:
    """The row that names the most fields, of those that name two."""
    has_capacities |= bool(reading.capacities) or any(
        headers.rank_as("capacity", cell) for _, cells in rows[1:][-3:] for cell in cells[:20]
    )
    found = []
    for line, cells in rows[:HEADER_SEARCH_ROWS]:
        if len(cells) < 2 or len(cells) > 10 * MAX_COLUMNS or (is_comment(cells) and cells[0] != "#"):
            continue
        header = Header(line, cells, match_columns(cells, SHOP_FIELDS, reading), is_project=False)
        project = Header(line, cells, match_columns(cells, PROJECT_FIELDS, reading), is_project=True)
        if "task" not in project.columns and "name" in project.columns:
            project.columns["task"] = project.columns.pop("name")
        is_linked = not project.columns.keys().isdisjoint(("predecessors", "successors"))
        if header.missing and (is_linked or (has_capacities and not project.missing)):
            header = project
        found += [header] * (header.strength >= 2)
    return max(found, key=lambda own: (own.strength, len(own.columns), -own.line), default=None)


def text_header(opening: str, reading: Reading) -> tuple[str, Header] | None:
    """And the separator. Spaces separate only where the rows below are as wide as the header."""
    found = []
    for separator in (*SEPARATORS, " "):
        try:
            rows = list(islice(all_records(opening, separator), 10 * HEADER_SEARCH_ROWS))
        except InputError:
            continue
        if header := find_header(rows, reading):
            below = [cells for line, cells in rows if line > header.line and not _is_rule(cells)][:3]
            if separator != " " or (not header.missing and {len(cells) for cells in below} == {len(header.cells)}):
                found.append((separator, header))
    return max(found, key=lambda own: (own[1].strength, len(own[1].columns)), default=None)


@dataclass
class Table:
    sheet: Sheet
    header: Header
    rows: list[Cells]  # each as wide as the header
    unused: Unused

    @classmethod
    def of(cls, sheet: Sheet, header: Header, unused: Unused) -> "Table":
        check_limit(len(header.cells), MAX_COLUMNS, f"{sheet.where(header.line)}: the number of columns")
        table = cls(sheet, header, [], unused)
        names = [plain_name(cell) for cell in header.cells]
        for name in (header.cells[place] for place in header.columns.values() if names.count(names[place]) > 1):
            raise table.error(header.line, f"the column {quoted(name)} appears twice")
        for field, name in unused.reading.columns:
            if plain_name(name) not in names and field in header.columns:
                unused.remark(
                    f"it has no column {quoted(name)}, so {quoted(table.title(field))} is read as the {field}"
                )
            elif plain_name(name) not in names:
                raise table.error(header.line, f"there is no column {quoted(name)} for {field}: {table.listed()}")
            elif field not in header.columns and field != "demand":
                unused.remark(f"this kind of table has no field {field}, so no column was taken for it")
        table.rows = list(table._data_rows())
        return table

    def error(self, line: int, message: str) -> InputError:
        return InputError(f"{self.sheet.where(line)}: {message}")

    def listed(self) -> str:
        return f"the columns are {', '.join(quoted(cell) for cell in self.header.cells[:20] if cell)}"

    def title(self, field: str) -> str:
        return self.header.cells[self.header.columns[field]]

    def cells(self, field: str) -> list[str]:
        """All blank if there is no such column."""
        place = self.header.columns.get(field)
        return [""] * len(self.rows) if place is None else self.cells_at(place)

    def cells_at(self, place: int) -> list[str]:
        return [cells[place] for _, cells in self.rows]

    def filled_down(self, field: str) -> list[str]:
        """A name that stands once over several rows, as in merged cells, holds for them all."""
        cells = self.cells(field)
        for index in (index for index, cell in enumerate(cells) if not cell):
            cells[index] = cells[max(index - 1, 0)]
            self.unused.remark(f"a blank under {quoted(self.title(field))} is read as the name above it")
        self.require_names(field, cells)
        return cells

    def require_names(self, field: str, cells: list[str]) -> None:
        for cell in (cell for cell in dict.fromkeys(cells) if _NO_NAME.fullmatch(cell)):
            found = f", found {quoted(cell)}" * bool(cell)
            raise self.error(
                self.rows[cells.index(cell)][0], f"expected a name or a number under {self.title(field)}{found}"
            )

    def other_places(self) -> list[int]:
        """Of the columns that hold no field, and are not wholly empty."""
        places = (place for place in range(len(self.header.cells)) if place not in self.header.columns.values())
        return [place for place in places if self.header.cells[place] or any(self.cells_at(place))]

    def leave(self, place: int, hint: str = "") -> None:
        """A column that only repeats a field in other words, as a machine's name does its code, is harmless."""
        name, values = self.header.cells[place] or f"column {place + 1}", self.cells_at(place)
        where, kinds = self.sheet.where(self.header.line), len(set(values))
        for field in self.header.columns.keys() & {"job", "machine", "operation", "task"}:
            own = self.cells(field)
            is_alias = headers.rank_as(field, name) or headers.words_of(name)[-1:] in (("type",), ("group",))
            if (
                is_alias
                and len(set(zip(own, values, strict=True))) == len(set(own))
                and (kinds == len(set(own)) or not headers.rank_as(field, name))
            ):
                self.unused.name(name, "column")
                return
        if not self.unused.reading.ignores(name) and kinds > 1:
            if headers.is_grouping(name) or headers.rank_as("instance", name):
                cause = f"the column {quoted(name)} may tell several instances or periods apart"
                raise self.unused.refusal(
                    name, where, cause, "If each is an instance, name it with --column instance=HEADER. "
                )
            if headers.rank_as("duration", name):
                cause = f"the column {quoted(name)} holds times too, beside {quoted(self.title('duration'))}"
                raise self.unused.refusal(name, where, cause, "Choose the durations with --column duration=HEADER. ")
        self.unused.values(name, values, where, hint=hint)

    def by_instance(self) -> dict[str, "Table"]:
        """The name is blank where the table has no column for it."""
        if "instance" not in self.header.columns:
            return {"": self}
        groups: dict[str, list[Cells]] = {}
        for name, row in zip(self.filled_down("instance"), self.rows, strict=True):
            groups.setdefault(name, []).append(row)
        return {name: Table(self.sheet, self.header, rows, self.unused) for name, rows in groups.items()}

    def _data_rows(self) -> Iterator[Cells]:
        width = len(self.header.cells)
        is_named = [
            place for field, place in self.header.columns.items() if field in ("job", "machine", "task", "predecessors")
        ]
        for line, cells in self.sheet.rows:
            text = " ".join(cells) if len(cells) < 2 or line < self.header.line or is_comment(cells) else ""
            if line < self.header.line or (is_comment(cells) and len(cells) < width):
                self.unused.line(line, text * (not is_comment(cells)), is_title=True)
            elif line == self.header.line or _is_rule(cells):
                continue
            elif cells == self.header.cells:
                self.unused.remark("the header is repeated further down, and the rows below it join those above")
            elif (
                text
                or (self.unused.reading.ignore and self.unused.reading.ignores(f"line {line}"))
                or _is_total(cells, is_named * (self.header.is_project or line < self.sheet.rows[-1][0]))
            ):
                if text and not is_comment(cells) and not self._is_footer(line, text):
                    raise self.error(line, f"expected a row of the table, found only {quoted(text)}")
                self.unused.line(line, " ".join(cells))
            elif len(cells) > width:
                advice = " (a list, or a number with a decimal comma, needs quotes)" * (self.sheet.name is None)
                raise self.error(line, f"expected {width} cells, as in the header, found {len(cells)}{advice}")
            else:
                yield line, cells + [""] * (width - len(cells))

    def _is_footer(self, line: int, text: str) -> bool:
        """A single word may be a row that was cut off."""
        is_last = not any(later > line and len(cells) > 1 for later, cells in self.sheet.rows[-HEADER_SEARCH_ROWS:])
        return (is_last and " " in text) or self.unused.reading.ignores(f"line {line}")


def _is_rule(cells: Sequence[str]) -> bool:
    return cells[-1][0] in "-=:*" and not "".join(cells).strip("-=:*+")


def _is_total(cells: Sequence[str], named: Sequence[int]) -> bool:
    if len(cells[0]) > 12 or cells[0].lower().replace(" ", "").rstrip(":") not in _TOTALS:
        return False
    return all(is_blank(cells[place]) for place in named if 0 < place < len(cells))
