"""The cells of an .xlsx workbook, as text."""

import io
import re
import warnings
import zipfile
from typing import Any

from instances.errors import InputError, NotAnInstanceError
from instances.formats.sheets import Cells, Sheet
from instances.formats.times import Exact
from instances.limits import MAX_CELLS, MAX_FILE_BYTES, check_limit

_UNSAVED_FORMULA = re.compile(rb'<c (?![^>]*t="str")[^>]*+><f[^>]*+>[^<]*+</f>(?:<v ?/>|<v></v>)?</c>')


def read_sheets(data: bytes) -> list[Sheet]:
    """Those that are not empty. A formula counts with the value that was saved for it."""
    import openpyxl  # slow to import

    try:
        _check_archive(data)
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            sheets = [Sheet(sheet.title, _rows(sheet)) for sheet in book.worksheets]
    except InputError:
        raise
    except Exception as error:  # a damaged file may raise anything in there
        raise InputError(f"the workbook is damaged or cut off ({type(error).__name__})") from None
    return [sheet for sheet in sheets if sheet.rows]


def _check_archive(data: bytes) -> None:
    """A member is never unpacked beyond the size that it declares."""
    if not zipfile.is_zipfile(io.BytesIO(data)) and b"xl/" not in data[:4096] and b"[Content_Types]" not in data[:4096]:
        raise NotAnInstanceError("expected text or an .xlsx workbook, found an archive that is damaged")
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise NotAnInstanceError(
                "expected text or an .xlsx workbook, found another archive: unpack it, or save it as .xlsx or CSV"
            )
        if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
            raise InputError(f"unpacked, the workbook holds more than the limit of {MAX_FILE_BYTES // 2**20} MiB")
        for name in (name for name in archive.namelist() if name.startswith("xl/worksheets/")):
            if _UNSAVED_FORMULA.search(archive.read(name)):
                raise InputError(
                    "the workbook has formulas whose values were never saved: open it in a spreadsheet, and save it"
                )


def _rows(sheet: Any) -> list[Cells]:
    sheet.reset_dimensions()  # some programs write them wrongly
    rows, seen = [], 0
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        check_limit(seen := seen + len(values) + 1, MAX_CELLS, "the number of cells in a sheet")
        cells = [_text(value) for value in values]
        while cells and not cells[-1]:
            cells.pop()
        rows += [(number, cells)] * bool(cells)
    return rows


def _text(value: object) -> str:
    if isinstance(value, float):
        return Exact(int(value) if value.is_integer() else f"{value:.15g}")
    return "" if value is None else str(value).strip()
