"""Pick a file's reader by its content. Names and extensions are unreliable, so they play no part."""

import re

from instances.errors import InputError, NotAnInstanceError
from instances.formats import kinds
from instances.formats.collections import NAME_HEADING, TAILLARD_CAPTION, read_named_blocks, read_taillard_blocks
from instances.formats.lines import line_at, split_lines
from instances.formats.minizinc import MINIZINC_MARK, read_minizinc
from instances.formats.numeric import read_numeric
from instances.formats.psplib import PSPLIB_MARK, read_psplib
from instances.formats.records import TABLE_HEADER, read_json, read_task_table
from instances.limits import MAX_LINES, check_limit
from instances.model import Instance

_OPENING_CHARACTERS = 2**16  # every layout shows its mark within these
_JSON_START = re.compile(r'\s*+(?:\{\s*+["}]|\[\s*+[\[{"\]])')
_TIME_LAG = re.compile(r"^[0-9 \t,;]++\[ *-?[0-9]+[0-9 -]*+\]", re.MULTILINE)


def parse(text: str, name: str, source: str) -> list[Instance]:
    """Every instance in a text. `name` goes to one that has none of its own; errors start with `source`."""
    try:
        return _parse(text, name)
    except InputError as error:
        joint = ", " if str(error).startswith("line ") else ": "
        raise type(error)(f"{source}{joint}{error}") from None


def _parse(text: str, name: str) -> list[Instance]:
    check_limit(text.count("\n"), MAX_LINES, "the number of lines")
    if not text.strip():
        raise NotAnInstanceError("expected an instance, but the file is empty")
    opening = text[:_OPENING_CHARACTERS]
    if _JSON_START.match(opening):
        return [read_json(name, text)]
    if lag := _TIME_LAG.search(opening):
        raise line_at(text, lag.start()).refusal(kinds.TIME_LAGS)
    if PSPLIB_MARK.search(opening):
        return [read_psplib(name, split_lines(text))]
    if MINIZINC_MARK.search(opening):
        return [read_minizinc(name, text)]
    if TABLE_HEADER.search(opening):
        return [read_task_table(name, text)]
    if NAME_HEADING.search(opening):
        return read_named_blocks(name, list(split_lines(text)))
    if TAILLARD_CAPTION.search(opening):
        return read_taillard_blocks(name, list(split_lines(text)))
    return [read_numeric(name, split_lines(text))]
