"""A project's links: which column they refer to, and which tasks each cell names."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping

from instances.errors import InputError, UnsupportedProblemError
from instances.formats import headers, kinds
from instances.formats.cells import is_blank, quoted
from instances.formats.names import find, python_items
from instances.formats.sheets import LINK_FIELDS
from instances.formats.table_rows import Table
from instances.formats.unused import option
from instances.reading import name_key
from instances.table import whole_number

Link = tuple[int, int]  # the rows of the earlier and of the later task

_SEPARATORS = [re.compile(own) for own in (r"[;\n]", r"[,;|\n]", r"[,;|\n+&]| and ", r"[,;|\s]")]
_LINK = re.compile(r"(.+?)\s*(?:(FS|SS|FF|SF)\s*([-+]\s*[0-9].*)?|([-+]\s*[0-9].*))", re.IGNORECASE)


def read_links(table: Table) -> tuple[Table, list[Link]]:
    """And the table with its column of ids, which is the first column if the links refer to that one."""
    by_first = _by_first_column(table)
    try:
        links = _links(table, task_rows(table))
    except UnsupportedProblemError:
        raise
    except InputError:
        if by_first and (found := _links_if_all_known(by_first, task_rows(by_first))):
            return by_first, found
        if found := _links_by_count(table):
            return table, found
        raise
    other = _links_if_all_known(by_first, task_rows(by_first)) if by_first else []
    if by_first and other not in ([], links) and all(before != after for before, after in other):
        if not links:  # so 0 is an id, and does not mean none
            return by_first, other
        titles = table.title("task"), by_first.title("task")
        raise table.error(
            table.header.line,
            f"the links may refer to {' or to '.join(map(quoted, titles))}: choose the ID column with "
            + " or ".join(option("column", title, "task") for title in titles),
        )
    return table, links


def task_rows(table: Table) -> dict[str, int]:
    """By id, and also by name where that is no other task's."""
    rows: dict[str, int] = {}
    for row, ((line, _), cell) in enumerate(zip(table.rows, table.cells("task"), strict=True)):
        if not cell:
            raise table.error(line, f"expected a name or a number under {table.title('task')}")
        if rows.setdefault(name_key(cell), row) != row:
            if any(headers.words_of(title)[:1] == ("mode",) for title in table.header.cells):
                raise kinds.refusal(kinds.MULTI_MODE, table.sheet.where(line))
            raise table.error(
                line,
                f"expected the task {quoted(cell)} once, found it twice. Tasks that share a name need an ID column, "
                "and a task's alternatives are not read from tables",
            )
    keys = [name_key(cell) for cell in table.cells("name")]
    counts = Counter(keys)
    return {key: row for row, key in enumerate(keys) if key and counts[key] == 1} | rows


def _by_first_column(table: Table) -> Table | None:
    if table.is_named("task") or headers.words_of(table.title("task")) == ("id",):
        return None
    if 0 not in table.open_places() and table.header.columns.get("name") != 0:
        return None
    title, keys = table.header.cells[0], {name_key(cell) for cell in table.cells_at(0)}
    if headers.is_harmless(title) and not any(headers.rank_as(field, title) for field in ("name", "outline")):
        return None
    if "" in keys or len(keys) < len(table.rows):
        return None
    return table.with_fields(task=0, name=table.header.columns.get("name") or table.header.columns["task"])


def _links_if_all_known(table: Table, rows: Mapping[str, int]) -> list[Link]:
    try:
        return _links(table, rows)
    except UnsupportedProblemError:
        raise
    except InputError:
        return []


def _links_by_count(table: Table) -> list[Link]:
    """Where no task has a number, the links may count the rows from 1, as they do in MS Project."""
    if not all(cell and whole_number(cell) is None for cell in table.cells("task")):
        return []
    if not (links := _links_if_all_known(table, {str(row + 1): row for row in range(len(table.rows))})):
        return []
    last = max(map(max, links))
    cells = {cell for field in LINK_FIELDS if field in table.header.columns for cell in table.cells(field)}
    has_zero = any(re.search(r"(?<![\w.+-])0(?!\w)", cell) for cell in cells)
    counts_from_zero = has_zero and ("0" not in cells or any(map(is_blank, cells)))
    codes = [re.findall("[0-9]{1,18}", cell) for cell in table.cells("task")]  # `3` may also mean `T3`
    has_codes = all(codes) and any(int(own[-1]) != row for row, own in enumerate(codes, 1))
    if table.rows[last][0] - table.rows[0][0] != last or has_codes or counts_from_zero or any(a == b for a, b in links):
        raise table.error(
            table.header.line,
            "the links seem to count rows, but it is unclear which: add an ID column that numbers them",
        )
    table.unused.remark("there is no ID column, so the links are read as counting the tasks from 1")
    return links


def _links(table: Table, rows: Mapping[str, int]) -> list[Link]:
    links = [(other, row) for row, other in _named(table, "predecessors", rows)]
    return links + list(_named(table, "successors", rows))


def _named(table: Table, field: str, rows: Mapping[str, int]) -> Iterator[tuple[int, int]]:
    """Each task with each of those that its cell names."""
    for row, ((line, _), cell) in enumerate(zip(table.rows, table.cells(field), strict=True)):
        for word in _words(cell, rows) if cell else ():
            if (other := find(word, rows)) is not None:
                yield row, other
            elif not _is_nothing(word):
                yield row, _linked_task(table, line, field, word, rows)


def _is_nothing(word: str) -> bool:
    return is_blank(word) or whole_number(word) == 0


def _words(cell: str, rows: Mapping[str, int]) -> list[str]:
    """Split no finer than it takes for each part to be a task, since a name may hold a comma or a space."""
    if name_key(cell) in rows or is_blank(cell):
        return [cell]
    if (items := python_items(cell)) is not None:
        return items
    inner = re.sub(r"^[\[{(](.*)[\]})]$", r"\1", cell)
    if re.fullmatch(r"[0-9]+,0+", inner):
        return [inner]
    splits = [[word.strip().strip("'\"") for word in separator.split(inner)] for separator in _SEPARATORS]
    for words in splits:
        is_lag = any(map(_LINK.fullmatch, splits[1])) and len(words) > len(splits[1])
        if not is_lag and all(find(word, rows) is not None or _is_nothing(word) for word in words):
            return words
    return splits[1]


def _linked_task(table: Table, line: int, field: str, word: str, rows: Mapping[str, int]) -> int:
    if not (link := _LINK.fullmatch(word[:300])) or (row := find(link[1], rows)) is None:
        raise table.error(
            line,
            f"{quoted(word)} under {table.title(field)} is not a task of the column {quoted(table.title('task'))}",
        )
    if (link[2] or "FS").upper() != "FS" or re.search(r"[1-9]", link[3] or link[4] or ""):
        raise kinds.refusal(f"{kinds.TIME_LAGS} or other kinds of link ({quoted(word)})", table.sheet.where(line))
    return row
