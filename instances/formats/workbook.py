"""The cells of an .xlsx workbook, as text and as the user sees them."""

import io
import warnings
from bisect import bisect_left
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import cache
from typing import Any

from instances.errors import InputError
from instances.formats.archive import check_archive
from instances.formats.cells import Exact, Formula
from instances.formats.sheets import Sheet
from instances.formats.unused import Unused, option
from instances.limits import MAX_CELLS, MAX_COLUMNS, check_limit
from instances.table import trimmed

_LAST_ROW = 2**20  # of any spreadsheet
_SPACES_TO_AN_INDENT = 3


def read_sheets(data: bytes, unused: Unused) -> list[Sheet]:
    """Those that are neither empty nor ignored. A formula counts with the value that was saved for it."""
    try:
        is_stale = check_archive(data)
        import openpyxl  # slow to import

        sheets = []
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            for source in book.worksheets:
                if unused.reading.ignores(source.title):
                    unused.name(source.title, "sheet")
                else:
                    sheets.append(_sheet(source, unused, is_stale=is_stale))
    except InputError:
        raise
    except Exception as error:  # a damaged file may raise anything in there
        raise InputError(f"the workbook is damaged or cut off ({type(error).__name__})") from None
    return [sheet for sheet in sheets if sheet.rows]


def _sheet(source: Any, unused: Unused, *, is_stale: bool) -> Sheet:
    sheet, size, text_of = Sheet(source.title, []), 0, _texts(source)
    with source._get_source() as file:
        parser = _parser(source, file, is_stale=is_stale)
        for number, found in parser.parse():
            check_limit(number, _LAST_ROW, f"{sheet.where(number)}: the row's number")
            filled = {cell["column"]: text for cell in found if cell["value"] is not None and (text := text_of(cell))}
            if filled:
                check_limit(width := max(filled), MAX_COLUMNS, f"{sheet.where(number)}: the number of columns")
                check_limit(size := size + width, MAX_CELLS, "the number of cells in a sheet")
                sheet.rows.append((number, [filled.get(column, "") for column in range(1, width + 1)]))
    sheet.rows.sort(key=lambda row: row[0])
    _spread_merged_cells(sheet, parser.merged_cells.mergeCell if parser.merged_cells else [])
    hidden = {int(row) for row, own in parser.row_dimensions.items() if own.get("hidden") in ("1", "true")}
    return _without_hidden(sheet, hidden, unused)


def _parser(source: Any, file: Any, *, is_stale: bool) -> Any:
    from openpyxl.worksheet._reader import FORMULA_TAG, VALUE_TAG, WorkSheetParser

    class Parser(WorkSheetParser):
        def parse_cell(self, element: Any) -> Any:
            """A program that writes a formula leaves no value, or else a 0 and a request to compute them all."""
            cell = super().parse_cell(element)
            if (formula := element.find(FORMULA_TAG)) is not None:
                value = element.findtext(VALUE_TAG)
                if (is_stale and value in ("0", "", None)) or (not value and element.get("t") != "str"):
                    cell["value"] = Formula(f"={formula.text or ''}")
            return cell

    book = source.parent
    return Parser(file, source._shared_strings, True, book.epoch, book._date_formats, book._timedelta_formats)


def _texts(source: Any) -> Callable[[dict[str, Any]], str]:
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.styles.numbers import is_datetime

    @cache
    def indent(style: int) -> int:
        return int(ReadOnlyCell(source, 1, 1, None, style_id=style).alignment.indent) if style else 0

    @cache
    def shows_only_date(style: int) -> bool:
        return is_datetime(ReadOnlyCell(source, 1, 1, None, style_id=style).number_format.lower()) == "date"

    def text_of(cell: dict[str, Any]) -> str:
        if isinstance(value := cell["value"], float):
            return Exact(int(value) if value.is_integer() else f"{value:.15g}")
        if isinstance(value, Formula):
            return value
        if isinstance(value, datetime) and shows_only_date(cell["style_id"]):
            return str(value).removesuffix(" 00:00:00")
        if value == timedelta(1):  # the end of a late shift
            return "24:00"
        return trimmed(str(value), _SPACES_TO_AN_INDENT * indent(cell["style_id"]))

    return text_of


def _spread_merged_cells(sheet: Sheet, ranges: list[Any]) -> None:
    """A value holds for every row that it covers and that has a cell of its own. A number holds for its columns too."""
    lines, spread = [line for line, _ in sheet.rows], 0
    for own in ranges:
        first, end = bisect_left(lines, own.min_row), bisect_left(lines, own.max_row + 1)
        if first == end or lines[first] != own.min_row or own.min_col > len(sheet.rows[first][1]):
            continue
        if not (value := sheet.rows[first][1][own.min_col - 1]):
            continue
        is_amount = value.replace(".", "", 1).isdigit() and sum(map(bool, sheet.rows[first][1])) > 1
        last = min(own.max_col, MAX_COLUMNS) if is_amount else own.min_col
        check_limit(spread := spread + (end - first) * last, MAX_CELLS, "the number of merged cells")
        for _, cells in sheet.rows[first:end]:
            cells += [""] * (last - len(cells))
            cells[own.min_col - 1 : last] = [value] * (last - own.min_col + 1)


def _without_hidden(sheet: Sheet, hidden: set[int], unused: Unused) -> Sheet:
    """A filter hides rows that do not count, and a folded group hides rows that do."""
    if not (lines := [line for line, _ in sheet.rows if line in hidden]):
        return sheet
    if unused.reading.ignores("hidden rows"):
        unused.remark(f"ignored, as asked: {len(lines)} hidden rows, from {sheet.where(lines[0])}")
        return sheet._replace(rows=[row for row in sheet.rows if row[0] not in hidden])
    if unused.reading.ignores("hiding"):
        unused.remark("hidden rows are read like the others, as asked")
        return sheet
    raise InputError(
        f"{sheet.where(lines[0])}: this sheet has hidden rows, {len(lines)} in all. To leave them out, give "
        f"{option('ignore', 'hidden rows')}. To include them, give --ignore hiding"
    )
