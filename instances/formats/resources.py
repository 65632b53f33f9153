"""A project's resources: their capacities, and the demands in a column for each or in a column of names."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from instances.errors import UnsupportedProblemError
from instances.formats import headers
from instances.formats.cells import is_blank, number_in, quoted
from instances.formats.names import joined_names, note_slips, python_items
from instances.formats.sheets import is_capacity_label, match_columns
from instances.formats.table_rows import Table
from instances.formats.unused import option
from instances.graph import Ints
from instances.limits import MAX_CAPACITY
from instances.reading import name_key, places_named, plain_name
from instances.text import printable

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


class Capacity(NamedTuple):
    name: str
    amount: Fraction
    is_option: bool = False


Capacities = Mapping[str, Capacity]  # by the key of the name, and of the code if it has one


class Resource(NamedTuple):
    name: str
    capacity: Fraction
    demands: dict[int, Fraction]  # by row


def amount(table: Table, line: int, cell: str, what: str) -> Fraction:
    """Such as `2`, `0.5` or `50%`."""
    if is_blank(cell):
        return Fraction(0)
    number = number_in(cell[:-1].strip() if cell.endswith("%") else cell)
    if not number or number.unit or number.is_doubtful or number.value > MAX_CAPACITY:
        advice = ", with no thousands separator" if number and number.is_doubtful else ""
        found = "a formula that was never computed" if cell.startswith("=") else quoted(cell)
        raise table.error(line, f"expected a number from 0 to {MAX_CAPACITY} as {what}{advice}, found {found}")
    return Fraction(number.value) / (100 if cell.endswith("%") else 1)


def without_capacity_row(table: Table) -> tuple[Table, Capacities]:
    """That row has no duration, a label such as Capacity, and nothing else but amounts."""
    found: dict[str, Capacity] = {}
    rows, columns = [], table.header.columns
    places = [*table.open_places(), *([columns["machine"]] if "machine" in columns else [])]
    fields = [place for field, place in columns.items() if field not in ("machine", "instance", "task", "name")]
    for line, cells in table.rows:
        is_bare = all(is_blank(cells[place]) or is_capacity_label(cells[place]) for place in fields)
        if not (is_bare and any(map(is_capacity_label, cells))):
            rows.append((line, cells))
            continue
        if not any(number_in(cell.removesuffix("%")) for cell in cells):
            raise table.error(
                line,
                "expected capacities under the resources' columns in this row. A list of them below the tasks is not "
                "read: move it to a sheet of its own, or delete it and give --capacity NAME=N",
            )
        if found:
            raise table.error(line, "expected one row of capacities, found a second")
        for place in (place for place in places if not is_blank(cells[place]) and not is_capacity_label(cells[place])):
            title = table.header.title(place)
            if not headers.is_harmless(title) or number_in(cells[place]):
                found[name_key(title)] = Capacity(title, amount(table, line, cells[place], f"the capacity of {title}"))
    if not rows:
        raise table.error(table.header.line, "expected a row for each task under this header")
    return replace(table, rows=rows), found


def read_resources(table: Table, capacities: Capacities) -> tuple[Table, list[Resource], list[int]]:
    """And the table with the fields that they took, and the places of the columns that they used."""
    titles = [table.header.title(place) for place in range(len(table.header.cells))]
    capacities = dict(capacities)
    for key, given in [(key, own) for key, own in capacities.items() if own.is_option]:
        if not given.name.strip().isdigit() and len(places := places_named(given.name, titles)) == 1:
            capacities[name_key(titles[places[0]])] = capacities.pop(key)._replace(name=titles[places[0]])
    if "machine" in table.header.columns and not table.is_named("machine"):
        cells = [cell for cell in table.cells("machine") if not is_blank(cell)]
        are_amounts = plain_name(table.title("machine")) in ("resource", "resources", "equipment") and all(
            number_in(cell) and name_key(cell) not in capacities for cell in cells
        )
        if name_key(table.title("machine")) in capacities or (cells and are_amounts):
            table = table.with_fields(machine=None)
    places = [place for place in table.open_places() if name_key(titles[place]) in capacities]
    resources = []
    if "machine" in table.header.columns:
        free = [own if place in table.open_places() and place not in places else "" for place, own in enumerate(titles)]
        table = table.with_fields(**match_columns(free, ["demand"], table.unused.reading))
        resources = _named_resources(table, capacities)
    resources += [_column(table, place, capacities[name_key(titles[place])]) for place in places]
    _check_names(table, resources, capacities)
    return table, resources, places


def whole_amounts(table: Table, resources: list[Resource], tasks: Mapping[int, int]) -> tuple[Ints, Ints]:
    """The capacities and the usage. A resource with demands such as 50% is counted in parts that make them whole."""
    capacities, usage = [], []
    for place, (name, capacity, demands) in enumerate(resources):
        parts = math.lcm(capacity.denominator, *{own.denominator for own in demands.values()})
        if parts * max([capacity, *demands.values()]) > MAX_CAPACITY:
            raise table.error(table.header.line, f"the amounts of {quoted(name)} have too many digits: round them")
        if parts > 1:
            table.unused.remark(f"{quoted(name)} is counted in parts of 1/{parts}")
        capacities.append(int(capacity * parts))
        usage += [(tasks[row], place, int(own * parts)) for row, own in demands.items()]
    return np.array(capacities, np.int64), np.array(sorted(usage), np.int64).reshape(-1, 3)


def _column(table: Table, place: int, capacity: Capacity) -> Resource:
    title, cells = table.header.title(place), table.cells_at(place)
    if headers.is_money(title) and not capacity.is_option:
        raise table.error(
            table.header.line,
            f"the column {quoted(title)} has a capacity. If that limits the tasks that run at one time, give "
            f"{option('capacity', title, after=f'={math.floor(capacity.amount)}')}. A limit on their total does not "
            f"change the schedule: give {option('ignore', title)}",
        )
    lines = {cell: line for cell, (line, _) in zip(cells[::-1], table.rows[::-1], strict=True)}
    amounts = {cell: amount(table, lines[cell], cell, f"the demand for {title}") for cell in dict.fromkeys(cells)}
    amounts = {cell: own for cell, own in amounts.items() if own}
    return Resource(title, capacity.amount, {row: amounts[cell] for row, cell in enumerate(cells) if cell in amounts})


def _named_resources(table: Table, capacities: Capacities) -> list[Resource]:
    """From cells such as `Crane`, `Ann; Ben`, `Ann + Ben`, `Fitter (2)` or `Analyst[50%]`."""
    cells, found = table.cells("machine"), dict[str, Resource]()
    lists = _assignments(table, capacities)
    for row, ((line, _), cell, demand) in enumerate(zip(table.rows, cells, table.cells("demand"), strict=True)):
        counts = (python_items(demand) or re.split("[,;]", demand)) if len(lists[cell]) > 1 else [demand]
        if is_blank(demand):
            counts = [""] * len(lists[cell])
        elif len(counts) != len(lists[cell]) and (lists[cell] or amount(table, line, demand, "a demand")):
            raise table.error(line, f"expected one number under {table.title('demand')} for each resource of this task")
        for (name, written), count in zip(lists[cell], counts, strict=False):
            if written and count:
                raise table.error(line, f"the demand for {quoted(name)} is given twice")
            capacity = capacities.get(name_key(name), Capacity(name, Fraction(1))).amount
            demands = found.setdefault(name_key(name), Resource(name, capacity, {})).demands
            if own := amount(table, line, written or count.strip() or "1", f"the demand for {name}"):
                demands[row] = demands.get(row, 0) + own
    for name, _, demands in (own for key, own in found.items() if key not in capacities):
        if demands and demands[row := max(demands, key=demands.__getitem__)] > 1:
            raise table.error(
                table.rows[row][0],
                f"this task needs {float(demands[row]):g} of {quoted(name)}, which has no capacity: give it in a "
                f"sheet, or with {option('capacity', name, after='=N')}",
            )
        table.unused.remark("a resource with no capacity given is taken to do one task at a time")
    note_slips((own.name for own in found.values()), "resource", table.unused)
    return list(found.values())


def _assignments(table: Table, capacities: Capacities) -> dict[str, list[tuple[str, str]]]:
    """By cell: its resources, each with its demand as written."""
    cells = table.cells("machine")
    lists = {cell: [_assignment(own, capacities) for own in _items(cell, capacities)] for cell in dict.fromkeys(cells)}
    items = {name_key(name): name for own in lists.values() for name, _ in own}
    several = {name_key(name): joined for name, joined in joined_names(items.values(), capacities)}
    for key in items.keys() - capacities.keys():  # such as `2 fitters`, beside `Fitter`
        counted = re.fullmatch(r"[0-9]+ (.+?)(s?)", key)
        if counted and not {counted[1], counted[1] + counted[2]}.isdisjoint({*items, *capacities}):
            raise _unclear(table, next(cell for cell in lists if key in name_key(cell)), items[key])
    for cell, own in lists.items():
        lists[cell] = []
        for name, count in own:
            if not (joined := several.get(name_key(name))):
                lists[cell].append((name, count))
            elif joined.meaning == "all":  # a demand that was taken from the end belongs to the last name
                lists[cell] += [_assignment(part, capacities) for part in joined.parts[:-1]]
                lists[cell].append((joined.parts[-1], count))
            elif joined.meaning == "any":
                raise UnsupportedProblemError(
                    f"{table.sheet.where(table.rows[cells.index(cell)][0])}: {quoted(name)} names alternative "
                    "resources, which are not read from tables. If the task needs them all, put `;` between them. "
                    f"If that is the name of one resource, give {option('capacity', name, after='=1')}"
                )
            else:
                raise _unclear(table, cell, name)
    return lists


def _items(cell: str, capacities: Capacities) -> list[str]:
    if name_key(cell) in capacities:
        return [cell]
    separator = re.compile(",") if re.fullmatch(r"(\w*[0-9] ?, ?)+[0-9]+", cell) else _SEPARATOR
    items = python_items(cell) or separator.split(re.sub(r"^[\[{](.*)[\]}]$", r"\1", cell))
    parts = (own.strip() for item in items for own in re.split(r"(?<=[\])]) *(?:[+&]|and )", item))
    return [part for part in parts if name_key(part) in capacities or not is_blank(part)]


def _assignment(item: str, capacities: Capacities) -> tuple[str, str]:
    matches = (form.fullmatch(item) for form in _ASSIGNMENTS if name_key(item) not in capacities and len(item) < 300)
    match = next(filter(None, matches), None)
    return (match["name"].strip(), match["count"].strip()) if match else (item, "")


def _unclear(table: Table, cell: str, name: str) -> UnsupportedProblemError:
    return UnsupportedProblemError(
        f"{table.sheet.where(table.rows[table.cells('machine').index(cell)][0])}: the cell {quoted(name)} may join "
        "several resources. If the task needs them all, write them as in `Ann; Fitter (2)`. If that is the name of "
        f"one resource, give {option('capacity', name, after='=1')}"
    )


def _check_names(table: Table, resources: list[Resource], capacities: Capacities) -> None:
    """A capacity that finds no resource may be misspelt, and its resource would then have another."""
    line, used = table.header.line, set[str]()
    for name in (capacities[key].name if (key := name_key(own.name)) in capacities else own.name for own in resources):
        if name_key(name) in used:
            raise table.error(line, f"the resource {quoted(name)} appears twice")
        used.add(name_key(name))
    bare = next((own.name for own in resources if name_key(own.name) not in capacities), None)
    for given in (own for own in capacities.values() if name_key(own.name) not in used):
        if given.is_option and "instance" not in table.header.columns:
            names = f"; the resources are {printable(', '.join(own.name for own in resources[:20]))}" if used else ""
            raise table.error(
                line, f"no task uses {quoted(given.name)}, whose capacity was given: {table.header.listed}{names}"
            )
        if bare and given.amount != 1 and not given.is_option:
            raise table.error(
                line,
                f"{quoted(bare)} has no capacity, and no task uses {quoted(given.name)}, which has one: list each "
                f"resource as the tasks spell it, or give {option('capacity', bare, after='=N')}",
            )
        table.unused.name(given.name, "capacity of")
