"""A table's durations, release dates and deadlines, as whole numbers of one step."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from instances.formats.cells import Number, is_blank, is_zero, number_in, quoted
from instances.formats.headers import unit_of, words_of
from instances.formats.table_rows import Table, heading_hint
from instances.formats.unused import option
from instances.graph import Ints
from instances.limits import MAX_TOTAL_DURATION, NO_DEADLINE

MOST_DECIMALS = 6

_IF_BLANK = {"duration": None, "release": 0, "deadline": NO_DEADLINE}


class Times(NamedTuple):
    durations: Ints
    releases: Ints
    deadlines: Ints
    decimals: int
    unit: str


def read_times(table: Table) -> Times:
    columns = {field: table.cells(field) for field in _IF_BLANK}
    deadlines = {cell for cell in columns["deadline"] if not is_blank(cell)}
    if zeros := set(filter(is_zero, deadlines)):
        if zeros != deadlines:
            raise table.error(
                _line(table, columns["deadline"], min(zeros)),
                f"0 under {table.title('deadline')} may mean no deadline: leave the cell blank if it does",
            )
        table.unused.remark(
            f"the column {quoted(table.title('deadline'))} holds only zeros, which are read as no deadline"
        )
        columns["deadline"] = [""] * len(table.rows)
    for field in ("release", "deadline"):  # written once, a project's date holds for all of it
        given = {cell for cell in columns[field] if not is_blank(cell)}
        if len(given) == 1 and words_of(table.title(field))[:1] == ("project",):
            columns[field] = [*given] * len(table.rows)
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


def _numbers(table: Table, field: str, cells: Sequence[str]) -> dict[str, Number]:
    """By the text of the cell."""
    numbers = {}
    for cell in dict.fromkeys(cells):
        if field != "duration" and (is_blank(cell) or (field == "deadline" and cell.lower() in ("inf", "∞"))):
            continue
        if (number := number_in(cell)) is None or _decimals(number.value) > MOST_DECIMALS:
            advice = _advice(table, cell, field) if number is None else f" with at most {MOST_DECIMALS} decimals"
            raise table.error(
                _line(table, cells, cell),
                f"expected a number under {table.title(field)}{advice}" + f", found {quoted(cell)}" * bool(cell),
            )
        numbers[cell] = number
    return numbers


def _advice(table: Table, cell: str, field: str) -> str:
    if not cell:
        line, cells = table.rows[table.cells(field).index(cell)]
        hint = heading_hint(line) if sum(map(bool, cells)) == 1 else ""
        return f", but the duration is blank: write 0 if this is a milestone{hint}"
    if cell.startswith("="):
        return ", not a formula that was never computed"
    if re.search(r"[0-9][-/:.][0-9]+[-/:.][0-9]|[0-9]:[0-9]", cell):
        advice = ", not a date or a time of day: give a count of hours, minutes or days"
        without = f" since the start of the plan (or solve without it, with {option('ignore', table.title(field))})"
        return advice if field == "duration" else advice + without
    return ", not negative" if cell.startswith(("-", "−")) else ", with no thousands separator" * cell[:1].isdigit()


def _decimals(value: Decimal) -> int:
    return max(-int(value.normalize().as_tuple().exponent), 0)


def _refuse_doubts(table: Table, columns: dict[str, list[str]], numbers: dict[str, dict[str, Number]]) -> None:
    """`1.250` has decimals only if another number shows that the point is the decimal mark."""
    certain = {number.mark for own in numbers.values() for number in own.values() if not number.is_doubtful}
    for field, own in numbers.items():
        for cell in (cell for cell, number in own.items() if number.is_doubtful and number.mark not in certain):
            raise table.error(
                _line(table, columns[field], cell),
                f"{quoted(cell)} under {table.title(field)} may have decimals or a thousands separator: "
                "write it with no separator, or with a fourth decimal",
            )
