"""The limits of an .xlsx workbook, checked on its bytes: parsing one that is too large would take minutes."""

import io
import re
import zipfile
from itertools import chain, pairwise

from instances import limits
from instances.errors import InputError, NotAnInstanceError
from instances.limits import check_limit

_PARSED_WHOLE = re.compile(r"\[Content_Types\]\.xml|.*\.rels|docProps/.*\.xml|xl/(styles|workbook|chartsheets/.*)\.xml")
_ROOT = re.compile(rb"<((?:\w+:)?)(worksheet|sst)[\s>]")  # with the prefix of its tags
_OPENING_BYTES = 4096


def check_archive(data: bytes) -> bool:
    """Whether the workbook says that its formulas are yet to be computed, as those that a program wrote do.

    A member is never unpacked beyond the size that it declares.
    """
    opening = data[:_OPENING_BYTES]
    if not zipfile.is_zipfile(io.BytesIO(data)) and b"xl/" not in opening and b"[Content_Types]" not in opening:
        raise NotAnInstanceError("expected text or an .xlsx workbook, found an archive that is damaged")
    check_limit(data.count(b"PK\x01\x02"), 50 * limits.MAX_SHEETS, "the number of files in the archive")
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise NotAnInstanceError(
                "expected text or an .xlsx workbook, found another archive: unpack it, or save it as .xlsx or CSV"
            )
        if sum(member.file_size for member in archive.infolist()) > limits.MAX_FILE_BYTES:
            raise InputError(f"unpacked, the workbook holds more than the limit of {limits.MAX_FILE_BYTES >> 20} MiB")
        whole = [own for own in archive.infolist() if _PARSED_WHOLE.fullmatch(own.filename)]
        _check_part(sum(own.file_size for own in whole), "the styles and settings of the workbook take")
        book = archive.read("xl/workbook.xml")
        check_limit(book.count(b"sheetId="), limits.MAX_SHEETS, "the number of sheets")
        cells = {b"worksheet": 0, b"sst": 0}
        for member in archive.infolist():
            with archive.open(member) as file:
                root = _ROOT.search(file.read(_OPENING_BYTES))
            if root:
                xml, tag = archive.read(member), b"<" + root[1] + (b"c" if root[2] == b"worksheet" else b"si")
                cells[root[2]] += xml.count(tag)
                check_limit(cells[root[2]], limits.MAX_WORKBOOK_CELLS, "the number of cells in the workbook")
                if root[2] == b"worksheet":
                    _check_rows(xml, root[1])
    return bool(re.search(rb'fullCalcOnLoad="(1|true)"', book))


def _check_rows(xml: bytes, prefix: bytes) -> None:
    tag, filled = b"<" + prefix + b"row", 0
    check_limit(xml.count(tag), 2**20 + 2, "the number of rows in a sheet")  # with `rowBreaks`, all that Excel has
    starts = (match.start() for match in re.finditer(tag, xml))
    for start, end in pairwise(chain([0], starts, [len(xml)])):
        if end - start > limits.MAX_WORKBOOK_PART_BYTES:
            _check_part(end - start, "one row of a sheet, or its formats, take")
        filled += xml.find(b"v>", start, end) >= 0 or xml.find(b"is>", start, end) >= 0
    check_limit(filled, limits.MAX_ROWS, "the number of rows in a sheet")


def _check_part(size: int, subject: str) -> None:
    if size > limits.MAX_WORKBOOK_PART_BYTES:
        raise InputError(
            f"{subject} more than the limit of {limits.MAX_WORKBOOK_PART_BYTES >> 20} MiB: "
            "copy the values into a new workbook, or save them as CSV"
        )
