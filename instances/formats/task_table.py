"""A job shop as a spreadsheet with the columns job, operation, machine and duration."""

import re
from itertools import islice

from instances.errors import InputError, NotAnInstanceError
from instances.formats.lines import Line, split_lines
from instances.formats.records import FIELDS, Record, assemble, refuse_further_constraints, refuse_too_many
from instances.model import Instance
from instances.table import HEADER_SEARCH_ROWS, Row, parse_table

_TASK_ROW = re.compile(r"\n[^#0-9\n]*+[0-9]")


def find_task_header(text: str) -> Line | None:
    """A row that names all the columns, or all but one, which is then a fault."""
    for line in islice(split_lines(text), HEADER_SEARCH_ROWS):
        if len(_cells(line) & set(FIELDS)) >= len(FIELDS) - 1 and not line.raw.startswith("# "):
            return line
    return None


def read_task_table(name: str, text: str, header: Line) -> Instance:
    if _cells(header) & {"start", "end"}:
        raise NotAnInstanceError(f"line {header.number}: expected an instance, but this looks like a schedule")
    if missing := [field for field in FIELDS if field not in _cells(header)]:
        raise header.error(f"expected the columns {', '.join(FIELDS)}, but `{missing[0]}` is missing")
    refuse_too_many(_TASK_ROW, text, text.index(header.raw) + len(header.raw))
    try:
        rows = parse_table(text, "", FIELDS)
        records = [_record(row) for row in rows]
    except InputError as error:
        raise InputError(str(error).lstrip(",: ")) from None  # the caller names the file
    if not rows:
        raise header.error("expected a row for each task under this header")
    instance = assemble(name, records)
    refuse_further_constraints(rows[0], header.number)
    return instance


def _cells(line: Line) -> set[str]:
    return {cell.strip().strip('"').strip() for cell in re.split(r"[,;\t|]", line.raw.lower())}


def _record(row: Row) -> Record:
    values = [row.integer(field) for field in FIELDS]
    if None in values:
        raise row.error(f"expected a number under {FIELDS[values.index(None)]}")
    return Record._make([*values, row.line])
