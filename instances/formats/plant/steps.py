"""The order of the operations within each job."""

import re
from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise
from typing import Any

import numpy as np

from instances.formats.cells import quoted
from instances.formats.headers import rank_as
from instances.formats.table_rows import Table
from instances.formats.unused import option
from instances.graph import Ints
from instances.reading import name_key
from instances.table import FULL_WIDTH_DIGITS, whole_number

_NUMBER = re.compile(r"[0-9]{1,18}(?:[.,][0-9]{1,18})*")
_TWO_PARTS = re.compile(r"([0-9]{1,18})[.,]([0-9]{1,18})")
_LETTERED = re.compile(r"([0-9]{0,18})([a-z]?)")
_ONES = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
_ROMAN = {"x" * (number // 10) + _ONES[number % 10]: str(number) for number in range(1, 40)}


def step_ranks(table: Table, jobs: Ints) -> Ints:
    """What each job's rows are sorted by. Numbers give the order, also as in `OP10` or `1.10`; names do not."""
    cells = table.cells("operation")
    texts = {cell: _text(cell) for cell in dict.fromkeys(cells)}
    if "ii" in texts.values() and all(text in _ROMAN for text in texts.values()):
        texts = {cell: _ROMAN[text] for cell, text in texts.items()}
    forms = _ranks(cells, {cell: re.sub(r"[\s_-]", "", _NUMBER.sub("#", text)) for cell, text in texts.items()})
    by_job = np.argsort(jobs, kind="stable")
    same_job = np.diff(jobs[by_job]) == 0
    if all(map(_NUMBER.search, texts.values())) and not np.diff(forms[by_job])[same_job].any():
        ranks = _numbered(table, texts, by_job, same_job)
    elif 2 * sum(bool(_NUMBER.fullmatch(texts[cell])) for cell in cells) > len(cells):
        stray = next(cell for cell, text in texts.items() if not _NUMBER.fullmatch(text))
        found = f", found {quoted(stray)}" if stray else ""
        raise table.error(
            table.rows[cells.index(stray)][0], f"expected a number under {table.title('operation')}{found}"
        )
    else:
        if any(cells) or table.other_places():
            table.unused.remark("no column numbers the operations, so their order in each job is the order of the rows")
        ranks, steps = np.empty(len(cells), np.int64), [texts[cells[row]] for row in by_job.tolist()]
        ranks[by_job] = np.cumsum([0, *(not step or step != above for above, step in pairwise(steps))])
    _refuse_lettered_order(table, texts, jobs, ranks)
    _refuse_second_order(table, jobs, ranks)
    return ranks


def _text(cell: str) -> str:
    text = name_key(cell).translate(FULL_WIDTH_DIGITS)
    return text if (whole := whole_number(text)) is None else str(whole)


def _ranks(cells: Sequence[str], keys: dict[str, Any]) -> Ints:
    places = {key: place for place, key in enumerate(sorted(set(keys.values())))}
    ranks = {cell: places[key] for cell, key in keys.items()}
    return np.array([ranks[cell] for cell in cells], np.int64)


def _numbered(table: Table, texts: dict[str, str], by_job: Ints, same_job: Ints) -> Ints:
    """1.25 follows 1.5 in an outline, and precedes it as a decimal. A step such as 1.10, or the rows, tell which."""
    cells = table.cells("operation")
    dotted = _ranks(cells, {cell: tuple(map(Decimal, re.findall("[0-9]+", own))) for cell, own in texts.items()})
    numbers = {cell: _NUMBER.findall(text.replace(",", ".")) for cell, text in texts.items()}
    parts = [match[2] for own in numbers.values() for number in own if (match := _TWO_PARTS.fullmatch(number))]
    if not parts or any(number.count(".") > 1 for own in numbers.values() for number in own):
        return dotted
    _refuse_lost_zeros(table, texts, by_job, same_job)
    is_outline = any(own.endswith("0") and own[0] != "0" for own in parts) and all(
        own[0] != "0" or own == "0" for own in parts
    )
    if is_outline or len(set(map(len, parts))) == 1:
        return dotted
    decimal = _ranks(cells, {cell: tuple(map(Decimal, own)) for cell, own in numbers.items()})
    jobs = np.concatenate([[0], np.cumsum(~same_job)])
    orders = [np.lexsort((ranks[by_job], jobs)) for ranks in (dotted, decimal)]
    if np.array_equal(orders[0], orders[1]):
        return dotted
    for ranks, order in zip((dotted, decimal), orders, strict=True):
        if (np.diff(order) > 0).all():
            return ranks
    raise table.error(
        table.rows[by_job[np.flatnonzero(orders[0] != orders[1])[0]]][0],
        f"the steps under {table.title('operation')} have one order as decimals and another as in an outline, where "
        "1.11 follows 1.2: put each job's rows in order, or number its steps with whole numbers",
    )


def _refuse_lost_zeros(table: Table, texts: dict[str, str], by_job: Ints, same_job: Ints) -> None:
    """A spreadsheet takes the step 1.10 for a number, and saves 1.1."""
    cells = table.cells("operation")
    for place in np.flatnonzero(same_job).tolist():
        above, own = (_TWO_PARTS.fullmatch(texts[cells[row]]) for row in by_job[place : place + 2])
        if above and own and above[1] == own[1] and int(above[2]) + 1 == 10 * int(own[2]):
            raise table.error(
                table.rows[by_job[place + 1]][0],
                f"the step {own[0]} follows {above[0]}, so a spreadsheet may have shortened {own[0]}0: "
                "write the steps as text, or as whole numbers",
            )


def _refuse_lettered_order(table: Table, texts: dict[str, str], jobs: Ints, ranks: Ints) -> None:
    """Steps such as A and B, or 10a and 10b, may be names or may give the order."""
    parts = {cell: match for cell, text in texts.items() if text and (match := _LETTERED.fullmatch(text))}
    if len(parts) == len(texts):
        order = np.lexsort((ranks, jobs))
        lettered = _ranks(table.cells("operation"), {cell: (int(own[1] or 0), own[2]) for cell, own in parts.items()})
        for place in np.flatnonzero((np.diff(lettered[order]) < 0) & (np.diff(jobs[order]) == 0))[:1]:
            title = table.header.cells[table.header.columns["operation"]]
            raise table.error(
                table.rows[order[place + 1]][0],
                f"the steps under {quoted(title)} are not in the order of their letters: number them, or if the rows "
                f"give the order, give {option('ignore', title)}",
            )


def _refuse_second_order(table: Table, jobs: Ints, ranks: Ints) -> None:
    """Two columns may both number the operations, as an id and a sequence do."""
    if "operation" not in table.header.columns or table.is_named("operation"):
        return
    order = np.lexsort((ranks, jobs))
    for place in (place for place in table.open_places() if rank_as("operation", table.header.cells[place])):
        numbers = [whole_number(cell) for cell in table.cells_at(place)]
        if None not in numbers and ((np.diff(np.array(numbers)[order]) < 0) & (np.diff(jobs[order]) == 0)).any():
            titles = table.title("operation"), table.header.cells[place]
            raise table.error(
                table.header.line,
                f"the columns {' and '.join(map(quoted, titles))} put the operations in different orders: choose one "
                f"with {' or '.join(option('column', title, 'operation') for title in titles)}",
            )
