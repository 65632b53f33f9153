"""A project's links: which column they refer to, and which tasks each cell names."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, partial
from typing import NamedTuple

from instances.errors import InputError, UnsupportedProblemError
from instances.features import LINK_KINDS
from instances.formats import headers, kinds
from instances.formats.cells import Cell, is_blank, is_zero, quoted
from instances.formats.names import find, python_items
from instances.formats.plant.link_cells import Reference, references
from instances.formats.sheets import LINK_FIELDS, is_machine_title
from instances.formats.table_rows import Table
from instances.formats.unused import option
from instances.reading import name_key
from instances.table import whole_number


class Link(NamedTuple):
    before: int  # a row, as is the next
    after: int
    reference: Reference
    cell: Cell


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
    if (
        by_first
        and [own[:2] for own in other] not in ([], [own[:2] for own in links])
        and all(own.before != own.after for own in other)
    ):
        if not links:  # so 0 is an id, and does not mean none
            return by_first, other
        titles = table.title("task"), by_first.title("task")
        raise table.error(
            table.header.line,
            f"the links may refer to {' or to '.join(map(quoted, titles))}: choose the ID column with "
            + " or ".join(option("column", title, "task") for title in titles),
        )
    return table, links


def first_rows(table: Table) -> list[int]:
    """By row: its task's first. A task has a row for each of its machines, if these agree in their links."""
    firsts = list(range(len(table.rows)))
    if "machine" in table.header.columns and is_machine_title(table.title("machine")):
        keys, machines = ([name_key(cell) for cell in table.cells(field)] for field in ("task", "machine"))
        links = list(zip(*map(table.cells, LINK_FIELDS), strict=True))
        for row in range(1, len(firsts)):
            first = firsts[row - 1]
            if keys[row] == keys[first] and machines[row] != machines[first] and links[row] in (links[first], ("", "")):
                firsts[row] = first
    return firsts


def with_stated_lags(table: Table, links: list[Link]) -> list[Link]:
    """The columns Lag and Link type speak of their row's links: of all of them, or of each in turn."""
    fields = [field for field in LINK_FIELDS if field in table.header.columns]
    if len(fields) != 1:
        return links
    by_row: dict[int, list[int]] = {}
    for number, link in enumerate(links):
        by_row.setdefault(link.after if fields == ["predecessors"] else link.before, []).append(number)
    for part, place in [
        (part, own) for part, field in (("lag", "lag"), ("kind", "link_type")) for own in table.claim(field, 1)
    ]:
        for row in range(len(table.rows)):
            numbers, cell = by_row.get(row, []), table.cell(row, place)
            for number, value in zip(numbers, _one_each(cell, [links[own] for own in numbers], part), strict=False):
                link = links[number]
                if getattr(link.reference, part) not in ("", "FS", value):
                    raise cell.error(f"the {part} of the link {quoted(link.cell.text)} is given twice")
                links[number] = link._replace(
                    reference=link.reference._replace(**{part: value}), cell=cell if part == "lag" else link.cell
                )
    return links


def _one_each(cell: Cell, links: Sequence[Link], part: str) -> list[str]:
    if is_blank(cell.text) or is_zero(cell.text) or (part == "kind" and not links):
        return []
    has_commas = part == "kind" or any("," in link.cell.text for link in links)
    values = python_items(cell.text) or re.split("[,;]" if has_commas and len(links) > 1 else ";", cell.text)
    values = [own.strip().upper() if part == "kind" else own.strip() for own in values]
    if not links or len(values) not in (1, len(links)):
        raise cell.error(f"expected one value under {cell.title} for each of this row's {len(links)} links")
    if part == "kind" and not set(values) <= LINK_KINDS.keys():
        raise cell.error(f"expected one of {', '.join(LINK_KINDS)} under {cell.title}, found {quoted(cell.text)}")
    return values * (len(links) // len(values))


def task_rows(table: Table) -> dict[str, int]:
    """By id, and also by name where that is no other task's."""
    rows: dict[str, int] = {}
    for (line, _), cell, row in zip(table.rows, table.cells("task"), first_rows(table), strict=True):
        if not cell:
            raise table.error(line, f"expected a name or a number under {table.title('task')}")
        if rows.setdefault(name_key(cell), row) != row:
            if any(headers.words_of(title)[:1] == ("mode",) for title in table.header.cells):
                raise kinds.refusal(kinds.MULTI_MODE, table.sheet.where(line))
            raise table.error(
                line,
                f"expected the task {quoted(cell)} once, found it twice. Tasks that share a name need an ID column, "
                "and a task's alternatives go on rows one below the other, in a column headed Machine",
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
    last = max(max(link[:2]) for link in links)
    cells = {cell for field in LINK_FIELDS if field in table.header.columns for cell in table.cells(field)}
    has_zero = any(re.search(r"(?<![\w.+-])0(?!\w)", cell) for cell in cells)
    counts_from_zero = has_zero and ("0" not in cells or any(map(is_blank, cells)))
    codes = [re.findall("[0-9]{1,18}", cell) for cell in table.cells("task")]  # `3` may also mean `T3`
    has_codes = all(codes) and any(int(own[-1]) != row for row, own in enumerate(codes, 1))
    if (
        table.rows[last][0] - table.rows[0][0] != last
        or has_codes
        or counts_from_zero
        or any(a == b for a, b, *_ in links)
    ):
        raise table.error(
            table.header.line,
            "the links seem to count rows, but it is unclear which: add an ID column that numbers them",
        )
    table.unused.remark("there is no ID column, so the links are read as counting the tasks from 1")
    return links


def _links(table: Table, rows: Mapping[str, int]) -> list[Link]:
    links = [Link(other, row, *rest) for row, other, *rest in _named(table, "predecessors", rows)]  # type: ignore[arg-type]
    return links + list(_named(table, "successors", rows))


def _named(table: Table, field: str, rows: Mapping[str, int]) -> Iterator[Link]:
    """Each task with each of those that its cell names."""
    place, row_of = table.header.columns.get(field), cache(partial(find, known=rows))
    for row, text in (own for own in enumerate(table.cells(field)) if own[1]):
        cell = Cell(text, table.title(field), table.where(row, place))
        for reference in references(cell, lambda word: row_of(word) is not None):
            if (other := row_of(reference.name)) is None:
                raise cell.error(
                    f"{quoted(reference.name)} under {cell.title} is not a task of the column "
                    + quoted(table.title("task"))
                )
            yield Link(row, other, reference, cell)
