"""CSV as spreadsheets save it: any common separator, a title above the header, empty rows, any letter case."""

import csv
import itertools
import re
import reprlib
from collections.abc import Iterator, Sequence

from instances.errors import InputError
from instances.limits import MAX_COLUMNS, MAX_LINE_LENGTH, check_limit

SEPARATORS = ",;\t|"
HEADER_SEARCH_ROWS = 50
# One or two zeros after the point are decimals in every locale; three may be a thousands group.
_WHOLE_NUMBER = re.compile(r"([-+]?[0-9]{1,18})(?:[.,](?:00?|0{4,}))?")
_SCIENTIFIC = re.compile(r"([-+]?[0-9])(?:[.,]([0-9]{1,30}))?[eE]\+?(0?[0-9]|1[0-7])")
FULL_WIDTH_DIGITS = str.maketrans("０１２３４５６７８９", "0123456789")  # as East Asian keyboards type them
_LINE = re.compile(r".+\n?|\n")
_MARGIN = " \t\n\xa0\u3000\u200b\u200e\u200f\u2060"  # with the spaces that have no width
WIDEST_SHEET = 2**14  # a spreadsheet may pad each row with empty cells up to here


class Indented(str):
    """A cell that was set in from the margin, as the tasks of an outline are."""

    indent: int


def trimmed(cell: str, indent: int = 0) -> str:
    """Without its outer spaces. `indent` is what a spreadsheet adds to them."""
    text = cell.strip().strip(_MARGIN)
    if text and (indent := indent + cell.find(text)) > 1:
        text = Indented(text)
        text.indent = indent
    return text


class Row(dict[str, str]):
    """The trimmed cells of one row, by column name in lower case, with `_` for spaces and hyphens."""

    def __init__(self, cells: dict[str, str], source: str, line: int) -> None:
        super().__init__(cells)
        self.source, self.line = source, line

    def error(self, message: str) -> InputError:
        return InputError(f"{self.source}, line {self.line}: {message}")

    def integer(self, column: str) -> int | None:
        """The whole number in a column, or None where the cell is empty or the column absent."""
        if not (cell := self.get(column, "")):
            return None
        if (number := whole_number(cell.translate(FULL_WIDTH_DIGITS))) is None:
            raise self.error(
                f"expected a whole number with no thousands separator under {column}, found {reprlib.repr(cell)}"
            )
        return number


def whole_number(cell: str) -> int | None:
    """The value of `12`, `12.0`, `12,00` or `1.2e+01`. None for anything else, such as the ambiguous `12.000`."""
    if match := _WHOLE_NUMBER.fullmatch(cell):
        return int(match[1])
    if not (match := _SCIENTIFIC.fullmatch(cell)):
        return None
    decimals, exponent = match[2] or "", int(match[3])
    rounded = 0 < len(decimals) < exponent  # as a spreadsheet shortens 123456789012 to 1.23457E+11
    if rounded or decimals[exponent:].strip("0"):
        return None
    return int(match[1] + decimals[:exponent].ljust(exponent, "0"))


def parse_table(text: str, source: str, required: Sequence[str] = ()) -> list[Row]:
    separator, header_line, columns = _find_header(text, source, required)
    check_limit(len(columns), MAX_COLUMNS, f"{source}, line {header_line}: the number of columns")
    if repeated := [name for name in columns if name and columns.count(name) > 1]:
        raise InputError(f"{source}, line {header_line}: the column {repeated[0]!r} appears twice")
    rows = []
    for line, cells in _records(text, separator, source):
        if line <= header_line or _column_names(cells) == columns:
            continue
        padded = itertools.zip_longest(columns, cells, fillvalue="")
        rows.append(Row({name: cell for name, cell in padded if name}, source, line))
        if len(cells) > len(columns):
            raise rows[-1].error(f"expected {len(columns)} cells, as in the header, found {len(cells)}")
    return rows


def _find_header(text: str, source: str, required: Sequence[str]) -> tuple[str, int, list[str]]:
    """The separator, line and column names of the first of the widest rows that have the required columns."""
    candidates = []
    for separator in SEPARATORS:
        for line, cells in itertools.islice(_records(text, separator, source), HEADER_SEARCH_ROWS):
            if set(required) <= set(columns := _column_names(cells)):
                candidates.append((separator, line, columns))
    if not candidates:
        raise InputError(
            f"{source}: expected a header row" + (f" with the columns {', '.join(required)}" if required else "")
        )
    return max(candidates, key=lambda found: (sum(map(bool, found[2])), -found[1]))


def all_records(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    """Each row's line and its cells up to the last one filled, leaving out empty rows."""
    reader = csv.reader(_lines(text, separator), delimiter=separator, skipinitialspace=separator == " ")
    try:
        for record in reader:
            cells = list(map(trimmed, record))
            while cells and not cells[-1]:
                cells.pop()
            if cells and not cells[0].startswith(("sep=", "```")):
                yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: expected a table: {error}") from None


def _lines(text: str, separator: str) -> Iterator[str]:
    """Spaces before a quote would hide it from the parser. Other spaces stay, as they may indent."""
    before_quote = re.compile(f'(?:^|(?<={re.escape(separator)})) ++(?=")')
    for number, match in enumerate(_LINE.finditer(text), 1):
        if match.end() - match.start() > WIDEST_SHEET:
            check_limit(match.end() - match.start(), MAX_LINE_LENGTH, f"line {number}: its length")
            if (cells := text.count(separator, *match.span()) + 1) > WIDEST_SHEET:
                check_limit(cells, MAX_COLUMNS, f"line {number}: the number of columns")
        yield before_quote.sub("", match[0]) if ' "' in match[0] else match[0]


def is_comment(cells: Sequence[str]) -> bool:
    return cells[0].startswith("# ") or cells[0] == "#"


def _records(text: str, separator: str, source: str) -> Iterator[tuple[int, list[str]]]:
    try:
        yield from (record for record in all_records(text, separator) if not is_comment(record[1]))
    except InputError as error:
        raise error.within(source) from None


def _column_names(cells: list[str]) -> list[str]:
    return [re.sub(r"[\s-]+", "_", cell.lower()) for cell in cells]
