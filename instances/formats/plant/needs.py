"""What a row needs: the machines and other resources that its cells name, and the columns of demands."""

import math
import re
from collections.abc import Collection
from fractions import Fraction
from typing import NamedTuple

from instances.formats import headers
from instances.formats.cells import Cell, is_blank, number_in, quoted
from instances.formats.names import joined_names, python_items
from instances.formats.plant.plant import Capacity
from instances.formats.sheets import is_machine_title
from instances.formats.table_rows import Table
from instances.formats.unused import option
from instances.limits import MAX_CAPACITY
from instances.reading import name_key

ONE = Fraction(1)

_SEPARATOR = re.compile(r"[;\n]|(?:(?<![0-9]),|,(?![0-9]))(?![^\[(]{0,30}[\])])")  # but not in `2,5t` or `[0,5]`
_COUNT = r"[0-9][0-9.,]*+ ?%?"
_ASSIGNMENTS = [
    re.compile(form)
    for form in (
        r"(?P<name>.+?)\[(?P<count> *[0-9].*)\]",
        rf"(?P<name>.+?)\( *(?P<count>{_COUNT}) *\)",
        rf"(?P<name>.+?)(?:[:=*×]| x) *(?P<count>{_COUNT})",
        rf"(?P<count>{_COUNT}) *(?:[*×]|x )(?P<name>.+)",
        r"(?P<name>.+?) (?P<count>[0-9.,]++ ?%)",
    )
]


class Option(NamedTuple):
    name: str
    amount: Fraction = ONE


Need = tuple[Option, ...]  # any one of them will do
Needs = tuple[Need, ...]
Written = list[list[tuple[str, str]]]  # the same, with each amount as it was typed


def amount(cell: Cell, what: str) -> Fraction:
    """Such as `2`, `0.5` or `50%`."""
    if is_blank(text := cell.text):
        return Fraction(0)
    number = number_in(text[:-1].strip() if text.endswith("%") else text)
    if not number or number.unit or number.is_doubtful or number.value > MAX_CAPACITY:
        advice = ", with no thousands separator" if number and number.is_doubtful else ""
        found = "a formula that was never computed" if text.startswith("=") else quoted(text)
        raise cell.error(f"expected a number from 0 to {MAX_CAPACITY} as {what}{advice}, found {found}")
    is_percentage = text.endswith("%") or "%" in cell.title
    return Fraction(number.value) / (100 if is_percentage else 1)


def names_machines(table: Table, place: int) -> bool:
    """Two of those are a choice. Two entries under Resource may as well be a machine and its operator."""
    return is_machine_title(table.header.title(place)) or table.is_named_place(place)


def machine_needs(table: Table, place: int, declared: Collection[str]) -> list[Needs]:
    """By row. In a shop's column of machines, a list is a choice."""
    cells, title = table.distinct(place), table.header.title(place)
    names = {text: " or ".join(python_items(text) or [text]) for text in cells}
    are_lists = headers.offers_choice(title) or title.lower().endswith("s")
    several = dict(joined_names({name_key(own): own for own in names.values()}.values(), declared, are_lists=are_lists))
    several = {name_key(name): joined for name, joined in several.items()}

    def read(cell: Cell) -> Needs:
        if is_blank(cell.text) and place != table.header.columns["machine"]:
            return ()
        if not (joined := several.get(name_key(name := names[cell.text]))):
            if re.search(r", |/", name) and name_key(name) not in declared:
                table.unused.remark(f"{quoted(name)} is read as one machine; for a choice, put `or` between them")
            return ((Option(name),),)
        if joined.meaning == "unclear" or (joined.meaning in ("list", "spaced") and not names_machines(table, place)):
            raise _unclear(cell, name)
        options = tuple(map(Option, joined.parts))
        return tuple((own,) for own in options) if joined.meaning == "all" else (options,)

    return table.values(place, read)


def demand_needs(table: Table, place: int, capacity: Capacity) -> list[Needs]:
    """By row, from a column that is named after its resource."""
    title = table.header.title(place)
    if headers.is_money(title) and not capacity.is_option:
        raise table.error(
            table.header.line,
            f"the column {quoted(title)} has a capacity. If that limits the tasks that run at one time, give "
            f"{option('capacity', title, after=f'={math.floor(capacity.amount)}')}. To plan with no limit on it, give "
            f"{option('ignore', title)}",
        )
    return table.values(place, lambda cell: ((Option(title, amount(cell, f"the demand for {title}")),),))


def named_needs(table: Table, place: int, demands: int | None, declared: Collection[str]) -> list[Needs]:
    """By row, from cells such as `Crane`, `Ann; Ben`, `Ann or Ben`, `Fitter (2)` or `Analyst[50%]`."""
    lists = _assignments(table, place, declared)
    counts = {"": Cell("", "", "")} if demands is None else table.distinct(demands)
    found: dict[tuple[str, str], Needs] = {}
    pairs = list(
        zip(table.cells_at(place), [""] * len(table.rows) if demands is None else table.cells_at(demands), strict=True)
    )
    for row, pair in enumerate(pairs):
        if pair not in found:
            found[pair] = _with_amounts(lists[pair[0]], counts[pair[1]]._replace(where=table.where(row)))
    return [found[pair] for pair in pairs]


def _with_amounts(written: Written, demand: Cell) -> Needs:
    counts = (python_items(demand.text) or re.split("[,;]", demand.text)) if len(written) > 1 else [demand.text]
    if is_blank(demand.text):
        counts = [""] * len(written)
    elif len(counts) != len(written) and (written or amount(demand, "a demand")):
        raise demand.error(f"expected one number under {demand.title} for each resource of this task")

    def option_of(name: str, own: str, count: str) -> Option:
        if own and count:
            raise demand.error(f"the demand for {quoted(name)} is given twice")
        cell = demand._replace(text=count.strip()) if count.strip() else Cell(own or "1", "", demand.where)
        return Option(name, amount(cell, f"the demand for {name}"))

    return tuple(tuple(option_of(*own, count) for own in need) for need, count in zip(written, counts, strict=False))


def _assignments(table: Table, place: int, declared: Collection[str]) -> dict[str, Written]:
    cells, title = table.distinct(place), table.header.title(place)
    lists = {text: [_assignment(own, declared) for own in _items(text, declared)] for text in cells}
    items = {name_key(name): name for own in lists.values() for name, _ in own}
    several = {name_key(name): joined for name, joined in joined_names(items.values(), declared)}
    for key in items.keys() - set(declared):  # such as `2 fitters`, beside `Fitter`
        counted = re.fullmatch(r"[0-9]+ (.+?)(s?)", key)
        if counted and not {counted[1], counted[1] + counted[2]}.isdisjoint({*items, *declared}):
            raise _unclear(next(cell for text, cell in cells.items() if key in name_key(text)), items[key])
    found: dict[str, Written] = {text: [] for text in cells}
    for text, own in lists.items():
        for name, count in own:
            joined = several.get(name_key(name))
            if joined and joined.meaning in ("spaced", "unclear"):
                raise _unclear(cells[text], name)
            # A demand that was taken from the end belongs to the last name.
            parts = joined.parts if joined else [name]
            options = [*(_assignment(part, declared) for part in parts[:-1]), (parts[-1], count)]
            if joined and joined.meaning == "any" and count and not all(typed for _, typed in options):
                raise cells[text].error(f"write a demand after each of the alternatives in {quoted(text)}")
            found[text] += [options] if joined and joined.meaning == "any" else [[one] for one in options]
        if len(own) > 1 and not re.search(r"[+&]| and ", text):
            if headers.offers_choice(title):
                found[text] = [[one for need in found[text] for one in need]]
            elif not table.header.is_project or name_key(title) in ("machines", "stations"):
                raise _unclear(cells[text], text)
    return found


def _items(text: str, declared: Collection[str]) -> list[str]:
    if name_key(text) in declared:
        return [text]
    separator = re.compile(",") if re.fullmatch(r"(\w*[0-9] ?, ?)+[0-9]+", text) else _SEPARATOR
    items = python_items(text) or separator.split(re.sub(r"^[\[{](.*)[\]}]$", r"\1", text))
    parts = (own.strip() for item in items for own in re.split(r"(?<=[\])]) *(?:[+&]|and )", item))
    return [part for part in parts if name_key(part) in declared or not is_blank(part)]


def _assignment(item: str, declared: Collection[str]) -> tuple[str, str]:
    if name_key(item) in declared or len(item) >= 300:
        return item, ""
    for match in filter(None, (form.fullmatch(item) for form in _ASSIGNMENTS)):
        if not re.search(r"[\[\]]", match["count"]):
            return match["name"].strip(), match["count"].strip()
    return item, ""


def _unclear(cell: Cell, name: str) -> Exception:
    return cell.error(
        f"the cell {quoted(name)} may join several resources. If any one will do, put `or` between them, and if the "
        f"task needs them all, ` + `. If that is the name of one, give {option('capacity', name, after='=1')}"
    )
