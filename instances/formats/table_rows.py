"""The rows of data under a header, apart from the titles, totals and footers around them."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from dataclasses import field as dataclass_field
from decimal import Decimal
from functools import cached_property
from typing import TypeVar

from instances.errors import InputError
from instances.formats import headers
from instances.formats.cells import Cell, Formula, is_blank, number_in, quoted
from instances.formats.dates import is_date
from instances.formats.sheets import LINK_FIELDS, Cells, Header, Sheet, is_capacity_label, is_rule
from instances.formats.unused import Unused, option
from instances.limits import MAX_COLUMNS, check_limit
from instances.reading import PLANT_FIELDS, name_key, places_named
from instances.table import HEADER_SEARCH_ROWS, is_comment

_NO_NAME = re.compile(r"|[-–—?]|nan|NaN|NAN|(?i:n/a|null|none|#N/A|#NV|#NAME\?|#[A-Z/0]+!)")
_TOTAL = re.compile(r"(?i)\b((sub)?totals?|sum|summe|gesamt)\b")
_TASK_FIELDS = ("job", "operation", "machine", "task", "name", "release", "deadline", *LINK_FIELDS)

# The field `origin 7` is the column that says where the cells of column 7 stand, which a list of orders has lent.
ORIGIN = "origin"

T = TypeVar("T")


@dataclass
class Table:
    sheet: Sheet
    header: Header
    rows: list[Cells]  # each as wide as the header
    unused: Unused
    claimed: set[int] = dataclass_field(default_factory=set)

    @classmethod
    def of(cls, sheet: Sheet, header: Header, unused: Unused) -> "Table":
        check_limit(len(header.cells), MAX_COLUMNS, f"{sheet.where(header.line)}: the number of columns")
        table = cls(sheet, header, [], unused)
        keys = [name_key(cell) for cell in header.cells]
        for place in (place for place in header.columns.values() if keys[place] and keys.count(keys[place]) > 1):
            raise table.error(header.line, f"the column {quoted(header.cells[place])} appears twice")
        table.rows = list(table._data_rows())
        for place in header.columns.values() if not sheet.is_text else ():
            table.require_values(place)
        return table

    def check_named_columns(self) -> None:
        """A study gives the same options for all its files, so a column that is found anyway may be missing."""
        for field, name in self.unused.reading.columns:
            if places_named(name, self.header.cells):
                if field not in self.header.columns and field not in ("demand", "outline", *LINK_FIELDS, *PLANT_FIELDS):
                    self.unused.remark(f"this kind of table has no field {field}, so no column was taken for it")
            elif field in self.header.columns:
                self.unused.remark(
                    f"it has no column {quoted(name)}, so {quoted(self.title(field))} is read as the {field}"
                )
            else:
                raise self.error(
                    self.header.line, f"there is no column {quoted(name)} for {field}: {self.header.listed}"
                )

    def error(self, line: int, message: str) -> InputError:
        return InputError(f"{self.sheet.where(max(line, 1))}: {message}")

    def where(self, row: int, place: int | None = None) -> str:
        line, cells = self.rows[row]
        origin = self.header.columns.get(f"{ORIGIN} {place}")
        return (origin and cells[origin]) or self.sheet.where(line)

    def is_borrowed(self, place: int) -> bool:
        return f"{ORIGIN} {place}" in self.header.columns

    def fault(self, row: int, place: int | None, message: str) -> InputError:
        return InputError(f"{self.where(row, place)}: {message}")

    def places_of(self, field: str) -> list[int]:
        """The open columns that the user names for a field, or whose headers spell it."""
        names = [(own, places_named(name, self.header.cells)) for own, name in self.unused.reading.columns]
        fields = {place: own for own, places in names for place in places}
        return [
            place
            for place in self.open_places()
            if fields.get(place) == field or (place not in fields and headers.says(field, self.header.cells[place]))
        ]

    def claim(self, field: str, most: int = MAX_COLUMNS) -> list[int]:
        """The same, which from now on count as used. The user's own come first."""
        places = sorted(self.places_of(field), key=lambda place: not self.is_named_place(place))[:most]
        for place in places:
            self.require_values(place)
        self.claimed.update(places)
        return places

    def cell(self, row: int, place: int) -> Cell:
        return Cell(self.rows[row][1][place], self.header.title(place), self.where(row, place))

    def distinct(self, place: int) -> dict[str, Cell]:
        """By its text: each cell that differs from those above it."""
        firsts: dict[str, int] = {}
        for row, text in enumerate(self.cells_at(place)):
            firsts.setdefault(text, row)
        return {text: self.cell(row, place) for text, row in firsts.items()}

    def values(self, place: int, read: Callable[[Cell], T]) -> list[T]:
        """By row. Like cells are read once."""
        found = {text: read(cell) for text, cell in self.distinct(place).items()}
        return [found[text] for text in self.cells_at(place)]

    def one_each(self, place: int, values: Sequence[T | None], owners: Sequence[int], noun: str) -> list[T | None]:
        """By job or task: the one value that its rows give. A row of owner -1 has none."""
        found: list[T | None] = [None] * (max(owners) + 1)
        for row, (owner, value) in enumerate(zip(owners, values, strict=True)):
            if value is not None and owner >= 0:
                if found[owner] not in (None, value):
                    raise self.fault(row, place, f"expected one value for each {noun} under {self.header.title(place)}")
                found[owner] = value
        return found

    def title(self, field: str) -> str:
        return self.header.title(self.header.columns[field])

    def cells(self, field: str) -> list[str]:
        """All blank if there is no such column."""
        place = self.header.columns.get(field)
        return [""] * len(self.rows) if place is None else self.cells_at(place)

    def cells_at(self, place: int) -> list[str]:
        return [cells[place] for _, cells in self.rows]

    def with_fields(self, **places: int | None) -> "Table":
        """With these columns for these fields. None takes a field away."""
        columns = {field: own for field, own in (self.header.columns | places).items() if own is not None}
        return replace(self, header=self.header._replace(columns=columns))

    def named_places(self, field: str) -> list[int]:
        """Of the columns that the user names for a field."""
        name = dict(self.unused.reading.columns).get(field)
        return [] if name is None else places_named(name, self.header.cells)

    def is_named(self, field: str) -> bool:
        return bool(self.named_places(field))

    def is_named_place(self, place: int) -> bool:
        return any(place in places_named(name, self.header.cells) for _, name in self.unused.reading.columns)

    @cached_property
    def ignored(self) -> set[int]:
        return self.unused.reading.ignored_places(self.header.cells)

    def other_places(self) -> list[int]:
        """Of the columns that hold no field, and are not wholly empty."""
        taken = {*self.header.columns.values(), *self.claimed}
        places = (place for place in range(len(self.header.cells)) if place not in taken)
        return [place for place in places if self.header.cells[place] or any(self.cells_at(place))]

    def open_places(self) -> list[int]:
        """The same, without those that the user leaves out."""
        return [place for place in self.other_places() if place not in self.ignored]

    def filled_down(self, field: str) -> list[str]:
        """A name that stands once over several rows holds for them all."""
        cells = self.cells(field)
        if not all(cells):
            self.unused.remark(f"a blank under {quoted(self.title(field))} is read as the name above it")
        for index in (index for index, cell in enumerate(cells) if not cell):
            cells[index] = cells[max(index - 1, 0)]
        self.require_names(field, cells)
        return cells

    def require_names(self, field: str, cells: list[str]) -> None:
        for cell in (cell for cell in dict.fromkeys(cells) if _NO_NAME.fullmatch(cell)):
            found = f", found {quoted(cell)}" if cell else ""
            raise self.error(
                self.rows[cells.index(cell)][0], f"expected a name or a number under {self.title(field)}{found}"
            )

    def require_values(self, place: int) -> None:
        for line, cells in self.rows:
            if isinstance(cells[place], Formula):
                raise self.error(
                    line,
                    f"the column {quoted(self.header.title(place))} has formulas that were never computed: "
                    "open the workbook in a spreadsheet, recalculate all of it (Ctrl-Shift-F9 in LibreOffice), "
                    "and save it",
                )

    def by_instance(self) -> dict[str, "Table"]:
        """The name is blank where the table has no column for it."""
        if "instance" not in self.header.columns:
            return {"": self}
        groups: dict[str, tuple[str, list[Cells]]] = {}
        for name, row in zip(self.filled_down("instance"), self.rows, strict=True):
            groups.setdefault(name_key(name), (name, []))[1].append(row)
        return {name: replace(self, rows=rows, claimed=set(self.claimed)) for name, rows in groups.values()}

    def _data_rows(self) -> Iterator[Cells]:
        width, reading = len(self.header.cells), self.unused.reading
        above: list[Cells] = []
        for line, cells in self.sheet.rows:
            row = cells + [""] * (width - len(cells))
            if line == self.header.line or is_rule(cells):
                continue
            if reading.ignore and reading.ignores(f"line {line}"):
                self.unused.line(line, " ".join(cells))
            elif is_comment(cells) and (line < self.header.line or self._duration(row) is None):
                continue
            elif line < self.header.line:
                self._leave_title(line, row)
            elif cells == self.header.cells:
                self.unused.remark("the header is repeated further down, and the rows below it join those above")
            elif self._is_footer(line, cells) or self._is_total(line, row, above):
                self.unused.line(line, " ".join(cells))
            elif len(cells) == 1 and self.header.columns.keys() >= {"job", "duration"} and not self.header.is_project:
                raise self.error(
                    line, f"expected a row of the table, found only {quoted(cells[0])}{heading_hint(line)}"
                )
            elif len(cells) > width:
                raise self._too_wide(line, cells)
            else:
                above.append((line, row))
                yield line, row
        comments = [line for line, cells in above if is_comment(cells)]
        if 0 < len(comments) < len(above):
            hint = option("ignore", f"line {comments[0]}")
            raise self.error(comments[0], f"this row may be a comment: remove its `# `, or leave it out with {hint}")

    def _too_wide(self, line: int, cells: list[str]) -> InputError:
        check_limit(len(cells), MAX_COLUMNS, f"{self.sheet.where(line)}: the number of columns")
        advice = "give each column a header"
        if self.sheet.is_text:
            advice = "a list, or a number with a decimal comma, needs quotes"
        return self.error(
            line, f"expected {len(self.header.cells)} cells, as in the header, found {len(cells)} ({advice})"
        )

    def _duration(self, row: list[str]) -> Decimal | None:
        number = number_in(row[self.header.columns["duration"]]) if "duration" in self.header.columns else None
        return number.value if number else None

    def _leave_title(self, line: int, row: list[str]) -> None:
        if self._duration(row) is not None and all(row[self.header.columns.get(own, 0)] for own in self._needed()):
            raise self.error(
                line,
                "this looks like a row of the table, but it stands above the header: move it below, or leave it out "
                f"with {option('ignore', f'line {line}')}",
            )
        self.unused.line(line, ": ".join(filter(None, row)), is_title=True)

    def _needed(self) -> list[str]:
        return ["task"] if self.header.is_project else ["job", "machine"]

    def _is_total(self, line: int, row: list[str], above: list[Cells]) -> bool:
        """It names nothing but a total, and its duration is the sum of the rows above, or of the last of them."""
        if not _TOTAL.search(" ".join(row)):
            return False
        columns, is_last = self.header.columns, line == self.sheet.rows[-1][0]
        filled = {
            field: row[place]
            for field, place in columns.items()
            if field in _TASK_FIELDS and not is_blank(row[place])
            if not (is_last and field not in LINK_FIELDS and _is_sum(row[place], [own[place] for _, own in above]))
        }
        if len(filled) > 1 or not all(map(_TOTAL.search, filled.values())):
            return False
        could_be_task = ("task" if self.header.is_project else "machine") in filled
        if could_be_task and (
            len(above) < 2 or not _TOTAL.fullmatch(re.sub(r"(?i)grand|\W", "", "".join(filled.values())))
        ):
            return False
        if (total := self._duration(row)) is None:
            return not any(map(is_capacity_label, row))
        for count, (_, cells) in enumerate(reversed(above), 1):
            total -= self._duration(cells) or 0
            if abs(total) < 1e-6 and (count == len(above) or not could_be_task):
                return True
            if total < 0:
                break
        return False

    def _is_footer(self, line: int, cells: list[str]) -> bool:
        """A single word may be a row that was cut off."""
        if (
            len(cells) > 1
            or (is_date(cells[0]) and cells[0][0].isdigit())
            or not (" " in cells[0] or _TOTAL.fullmatch(cells[0]))
        ):
            return False
        return not any(later > line and len(own) > 1 for later, own in self.sheet.rows[-HEADER_SEARCH_ROWS:])


def _is_sum(cell: str, cells: list[str]) -> bool:
    total, parts = number_in(cell), [own.value for own in map(number_in, cells) if own]
    return total is not None and len(parts) > 1 and abs(total.value - sum(parts)) < 1e-6


def heading_hint(line: int) -> str:
    return f". If it is only a heading, give {option('ignore', f'line {line}')}"
