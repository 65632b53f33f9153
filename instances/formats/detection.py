"""Pick a file's reader by its content. Names and extensions are unreliable, so they play no part."""

import re
from dataclasses import replace
from pathlib import Path

from instances.errors import InputError, NotAnInstanceError
from instances.formats.books import read_book
from instances.formats.cells import quoted
from instances.formats.collections import NAME_HEADING, TAILLARD_CAPTION, read_named_blocks, read_taillard_blocks
from instances.formats.evident_columns import evident_header
from instances.formats.job_shop_lib import JOB_SHOP_LIB_MARK, read_job_shop_lib
from instances.formats.jobshop import PRINTED_HEADER, read_printed_table
from instances.formats.jsplib import read_jsplib
from instances.formats.lines import line_at, split_lines
from instances.formats.minizinc import MINIZINC_MARK, read_minizinc
from instances.formats.numeric import read_numeric
from instances.formats.progen_max import TIME_LAG_MARK, read_progen_max
from instances.formats.psplib import PSPLIB_MARK, read_psplib
from instances.formats.pyjobshop import PYJOBSHOP_MARK, read_pyjobshop
from instances.formats.saved import SAVED_MARK, read_saved
from instances.formats.sheets import Header, Sheet, likeliest_separator, openings, text_header
from instances.formats.table_size import check_if_table
from instances.formats.tables import read_text_table, text_sheet
from instances.formats.unknown_headers import unknown_text_table
from instances.formats.unused import Unused, refuse_further_block
from instances.formats.workbook import read_sheets
from instances.json_text import JSON_START
from instances.limits import MAX_LINES, check_limit
from instances.model import Instance
from instances.reading import AS_IT_IS, FORMATS, Reading
from instances.text import content_of, printable, read_bytes

_OPENING_CHARACTERS = 2**16  # every layout shows its mark within these
_LARGE_BYTES = 2**21
_LETTERS = re.compile(r"[^\W\d_]")


def parse(content: str | bytes, name: str, source: str, reading: Reading = AS_IT_IS) -> list[Instance]:
    """Every instance in a text or a workbook. `name` goes to one that has none; errors start with `source`."""
    unused = Unused(reading)
    try:
        if isinstance(content, bytes) or reading.tables:
            further = (sheet for path in reading.tables for sheet in _further_sheets(path, unused))
            found = read_book(name, [*_sheets(content, name, unused), *further], unused)
        else:
            found = _parse(content, name, unused)
    except InputError as error:
        raise error.within(source) from None
    if (reading.columns or reading.capacities) and not found[0].labels.tasks and not found[0].has_windows:
        unused.remark("it is no table with a header, so the columns and capacities that were given are not used")
    if reading.calendar and not found[0].labels.tasks:
        raise InputError(f"{source}: --{reading.calendar[0][0]} is for a table with a header, and this is none")
    if reading.format and found[0].problem != FORMATS[reading.format]:
        unused.remark(f"its content shows that it is not in the format {reading.format}, so that format is not used")
    notes = unused.notes
    return [
        replace(own, notes=own.notes + notes, reading=reading) if notes or reading != AS_IT_IS else own for own in found
    ]


def _sheets(content: str | bytes, name: str, unused: Unused) -> list[Sheet]:
    if isinstance(content, bytes):
        return read_sheets(content, unused)
    sheet = text_sheet(name, content, likeliest_separator(content[:_OPENING_CHARACTERS], unused.reading))
    if not sheet.rows:
        raise NotAnInstanceError("expected a table, but the file is empty")
    return [sheet]


def _further_sheets(path: str, unused: Unused) -> list[Sheet]:
    refuse_oversized(data := read_bytes(path), printable(path), unused.reading)
    try:
        sheets = _sheets(content_of(data, path), printable(Path(path).name.partition(".")[0]), unused)
    except InputError as error:
        raise InputError(str(error.within(printable(path)))) from None
    return [sheet._replace(source=printable(path)) for sheet in sheets]


def refuse_oversized(data: bytes, source: str, reading: Reading) -> None:
    """Decoding a large file takes seconds, and up to four times its size. Its rows and cells can be counted without."""
    if len(data) < _LARGE_BYTES or data.startswith(b"PK"):
        return
    opening = data[:_OPENING_CHARACTERS].decode("ascii", "ignore")
    try:
        check_limit(data.count(b"\n"), MAX_LINES, "the number of lines")
        if not any(mark.search(opening) for mark in (JSON_START, PSPLIB_MARK, MINIZINC_MARK)):
            check_if_table(data.decode("latin-1"), opening, reading)
    except InputError as error:
        raise error.within(source) from None


def _parse(text: str, name: str, unused: Unused) -> list[Instance]:
    check_limit(text.count("\n"), MAX_LINES, "the number of lines")
    if not text.strip():
        raise NotAnInstanceError("expected an instance, but the file is empty")
    opening = text[:_OPENING_CHARACTERS]
    if start := JSON_START.search(opening):
        if SAVED_MARK.search(text):
            return [read_saved(name, text, start.start(1))]
        if PYJOBSHOP_MARK.search(text):
            return [read_pyjobshop(name, text, start.start(1), unused)]
        if JOB_SHOP_LIB_MARK.search(text):
            return read_job_shop_lib(name, text, start.start(1), unused)
        return [read_jsplib(name, text, start.start(1), unused)]
    table = text_header(opening, unused.reading) if _LETTERS.search(opening) or unused.reading.columns else None
    if TIME_LAG_MARK.search(opening) and not (table and (table[1].is_project or table[1].strength > 2)):
        lines = split_lines(_without_ignored(text, unused))
        return _with_lines([read_progen_max(name, lines)], text, unused, only_trailing=False)
    if PSPLIB_MARK.search(opening):
        return _with_lines([read_psplib(name, split_lines(text))], text, unused, only_trailing=True)
    if MINIZINC_MARK.search(opening):
        return [read_minizinc(name, text, unused)]
    if printed := PRINTED_HEADER.search(opening):
        found = read_printed_table(name, list(split_lines(text)), line_at(text, printed.start()).number)
        return _with_lines([found], text, unused, only_trailing=True)
    if table and table[1].strength > 2:
        return read_text_table(name, text, *table, unused)
    try:
        return _parse_rows(text, name, unused)
    except InputError as error:
        if table:  # which says what its header lacks
            return read_text_table(name, text, *table, unused)
        if unknown := unknown_text_table(opening, unused.reading):
            for separator, rows in () if unused.reading.columns else openings(opening):
                if separator != " " and (header := evident_header(rows)):
                    return read_text_table(name, text, separator, _with_note(header, unused), unused)
            # In a folder, what may be a broken instance must not be skipped.
            raise (unknown if isinstance(error, NotAnInstanceError) else InputError(str(unknown))) from None
        raise


def _with_note(header: Header, unused: Unused) -> Header:
    said = ", ".join(f"{quoted(header.title(place))} as the {field}" for field, place in header.columns.items())
    unused.remark(f"the headers are unknown or missing, so by their cells the columns are read: {said}; see --column")
    return header


def _parse_rows(text: str, name: str, unused: Unused) -> list[Instance]:
    opening, lines = text[:_OPENING_CHARACTERS], split_lines(_without_ignored(text, unused))
    if NAME_HEADING.search(opening):
        return _with_lines(read_named_blocks(name, list(lines)), text, unused, only_trailing=True)
    if TAILLARD_CAPTION.search(opening):
        return _with_lines(read_taillard_blocks(name, list(lines)), text, unused, only_trailing=True)
    refuse_further_block(text)
    return _with_lines([read_numeric(name, lines, unused.reading.format)], text, unused, only_trailing=False)


def _without_ignored(text: str, unused: Unused) -> str:
    if not unused.reading.ignore:
        return text
    lines = text.split("\n")
    for match in filter(None, (re.fullmatch(r"(?i)line\W*([0-9]{1,9})", name) for name in unused.reading.ignore)):
        if 0 < (number := int(match[1])) <= len(lines):
            unused.line(number, lines[number - 1])
            lines[number - 1] = ""
    return "\n".join(lines)


def _with_lines(found: list[Instance], text: str, unused: Unused, *, only_trailing: bool) -> list[Instance]:
    unused.lines(text, only_trailing=only_trailing)
    return found
