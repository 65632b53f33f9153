"""A table's durations, release dates and deadlines, as whole numbers of one step."""

import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from instances.formats.headers import UNITS, unit_of
from instances.formats.sheets import Table
from instances.formats.unused import is_blank, quoted
from instances.graph import Ints
from instances.limits import MAX_TOTAL_DURATION, NO_DEADLINE
from instances.table import whole_number

MOST_DECIMALS = 6

_NUMBER = re.compile(
    r"\+?(?=[.,]?[0-9])([0-9]{0,18})(?:([.,])([0-9]{0,30}))?(?:[eE]([-+]?[0-9]{1,2}))?\s*([A-Za-z]*)\??"
)
_GROUP_SPACE = re.compile(r"(?<=[0-9]) (?=[0-9]{3}(?![0-9]))")
_SHOWN_DIGITS = 14  # further ones are a float's rounding
_IF_BLANK = {"duration": None, "release": 0, "deadline": NO_DEADLINE}


class Exact(str):
    """A number from a workbook, whose point is a decimal point for certain."""


class Times(NamedTuple):
    durations: Ints
    releases: Ints
    deadlines: Ints
    decimals: int
    unit: str


class _Number(NamedTuple):
    value: Decimal
    mark: str  # the decimal mark, if it has one
    is_doubtful: bool  # the mark may group thousands
    unit: str


def read_times(table: Table) -> Times:
    columns = {field: table.cells(field) for field in _IF_BLANK}
    if set(columns["deadline"]) <= {"0", "0.0", ""} and any(columns["deadline"]):
        table.unused.remark(
            f"the column {quoted(table.title('deadline'))} holds only zeros, which are read as no deadline"
        )
        columns["deadline"] = [""] * len(table.rows)
    numbers = {field: _numbers(table, field, cells) for field, cells in columns.items()}
    _refuse_doubts(table, columns, numbers)
    every = [number for own in numbers.values() for number in own.values()]
    units = {number.unit for number in every} | {unit_of(table.title(f)) for f in numbers if numbers[f]}
    if len(units := units - {""}) > 1:
        raise table.error(table.header.line, f"expected all times in one unit, found {' and '.join(sorted(units))}")
    decimals = max((_decimals(number.value) for number in every), default=0)
    arrays = []
    for field, cells in columns.items():
        steps = {cell: int(number.value.scaleb(decimals)) for cell, number in numbers[field].items()}
        for cell in (cell for cell, own in steps.items() if own > MAX_TOTAL_DURATION):
            raise table.error(
                _line(table, cells, cell), f"{cell} is above the limit of {MAX_TOTAL_DURATION / 10**decimals:,.0f}"
            )
        arrays.append(np.array([steps.get(cell, _IF_BLANK[field]) for cell in cells], np.int64))
    return Times(arrays[0], arrays[1], arrays[2], decimals, "".join(units))


def _line(table: Table, cells: Sequence[str], cell: str) -> int:
    return table.rows[cells.index(cell)][0]


def _numbers(table: Table, field: str, cells: Sequence[str]) -> dict[str, _Number]:
    """By the text of the cell."""
    numbers = {}
    for cell in dict.fromkeys(cells):
        if field != "duration" and (is_blank(cell) or (field == "deadline" and cell.lower() in ("inf", "∞"))):
            continue
        if (number := _number(cell)) is None or _decimals(number.value) > MOST_DECIMALS:
            advice = _advice(cell, field) if number is None else f" with at most {MOST_DECIMALS} decimals"
            raise table.error(
                _line(table, cells, cell),
                f"expected a number under {table.title(field)}{advice}" + f", found {quoted(cell)}" * bool(cell),
            )
        numbers[cell] = number
    return numbers


def _advice(cell: str, field: str) -> str:
    if re.search(r"[0-9][-/:.][0-9]+[-/:.][0-9]|[0-9]:[0-9]", cell):
        since = " since the start of the plan (or leave the column out with --ignore)" * (field != "duration")
        return f", not a date or a time of day: give a count of hours, minutes or days{since}"
    return ", not negative" if cell.startswith(("-", "−")) else ", with no thousands separator" * cell[:1].isdigit()


def _number(cell: str) -> _Number | None:
    text = _GROUP_SPACE.sub("", unicodedata.normalize("NFKC", cell))
    if (whole := whole_number(text)) is not None:
        mark = "".join(set(text) & set(".,"))
        return _Number(Decimal(whole), mark, is_doubtful=False, unit="") if whole >= 0 else None
    if not (match := _NUMBER.fullmatch(text)) or (match[5] and match[5].lower() not in UNITS):
        return None
    before, mark, after, power, unit = match.groups("")
    if len(after) < int(power or 0):  # a spreadsheet has cut its digits short
        return None
    value = Decimal(f"{Decimal(f'{before or 0}.{after or 0}e{power or 0}'):.{_SHOWN_DIGITS}g}")
    is_doubtful = len(after) == 3 and 0 < len(before) <= 3 and before[0] != "0" and not power
    return _Number(value, mark, is_doubtful and not isinstance(cell, Exact), UNITS.get(unit.lower(), ""))


def _decimals(value: Decimal) -> int:
    return max(-int(value.normalize().as_tuple().exponent), 0)


def _refuse_doubts(table: Table, columns: dict[str, list[str]], numbers: dict[str, dict[str, _Number]]) -> None:
    """`1.250` has decimals only if another number shows that the point is the decimal mark."""
    certain = {number.mark for own in numbers.values() for number in own.values() if not number.is_doubtful}
    for field, own in numbers.items():
        for cell in (cell for cell, number in own.items() if number.is_doubtful and number.mark not in certain):
            raise table.error(
                _line(table, columns[field], cell),
                f"{quoted(cell)} under {table.title(field)} may have decimals or a thousands separator: "
                "write it with no separator, or with a fourth decimal",
            )
