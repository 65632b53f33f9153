"""The limits of a table in a text file, checked by counting, before any row is split."""

import re
from itertools import islice

from instances.errors import InputError
from instances.formats.sheets import Sheet, openings, text_header
from instances.formats.unknown_headers import unknown_table
from instances.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, check_limit
from instances.reading import Reading
from instances.table import SEPARATORS, WIDEST_SHEET

_FILLED_ROW = re.compile(r"\n[,;|\t\r ]*+[^\n]")


def check_size(text: str, separator: str) -> None:
    if separator != " ":  # spaces also pad
        check_limit(text.count(separator), MAX_CELLS, "the number of cells")
    if text.count("\n") > MAX_ROWS and next(islice(_FILLED_ROW.finditer(text), MAX_ROWS, None), None):
        raise InputError(f"the number of rows is above the limit of {MAX_ROWS:,}")


def check_if_table(text: str, opening: str, reading: Reading) -> None:
    """Be its headers known or not."""
    if (table := text_header(opening, reading)) and table[1].strength > 2:
        check_size(text, table[0])
        return
    for separator, rows in openings(opening):
        if separator != " " and unknown_table(Sheet("", rows, is_text=True), reading):
            check_size(text, separator)
    first = opening.partition("\n")[0]
    if max(map(first.count, SEPARATORS)) > WIDEST_SHEET and re.search("[a-zA-Z]", first):
        raise InputError(f"line 1: the number of columns is above the limit of {MAX_COLUMNS}")
