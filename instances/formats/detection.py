"""Pick a file's reader by its content. Names and extensions are unreliable, so they play no part."""

import re

from instances.errors import InputError, NotAnInstanceError
from instances.formats import kinds
from instances.formats.collections import NAME_HEADING, TAILLARD_CAPTION, read_named_blocks, read_taillard_blocks
from instances.formats.jsplib import read_json
from instances.formats.lines import line_at, split_lines
from instances.formats.minizinc import MINIZINC_MARK, read_minizinc
from instances.formats.numeric import read_numeric
from instances.formats.psplib import PSPLIB_MARK, read_psplib
from instances.formats.task_table import find_task_header, read_task_table
from instances.json_text import JSON_START
from instances.limits import MAX_LINES, check_limit
from instances.model import Instance

_OPENING_CHARACTERS = 2**16  # every layout shows its mark within these
_TIME_LAG = re.compile(r"^[0-9 \t,;]++\[ *-?[0-9]+[0-9 -]*+\]", re.MULTILINE)


def parse(text: str, name: str, source: str) -> list[Instance]:
    """Every instance in a text. `name` goes to one that has none of its own; errors start with `source`."""
    try:
        return _parse(text, name)
    except InputError as error:
        raise error.within(source) from None


def _parse(text: str, name: str) -> list[Instance]:
    check_limit(text.count("\n"), MAX_LINES, "the number of lines")
    if not text.strip():
        raise NotAnInstanceError("expected an instance, but the file is empty")
    opening = text[:_OPENING_CHARACTERS]
    if start := JSON_START.search(opening):
        return [read_json(name, text, start.start(1))]
    if lag := _TIME_LAG.search(opening):
        raise line_at(text, lag.start()).refusal(kinds.TIME_LAGS)
    if PSPLIB_MARK.search(opening):
        return [read_psplib(name, split_lines(text))]
    if MINIZINC_MARK.search(opening):
        return [read_minizinc(name, text)]
    if header := find_task_header(opening):
        return [read_task_table(name, text, header)]
    if NAME_HEADING.search(opening):
        return read_named_blocks(name, list(split_lines(text)))
    if TAILLARD_CAPTION.search(opening):
        return read_taillard_blocks(name, list(split_lines(text)))
    return [read_numeric(name, split_lines(text))]
