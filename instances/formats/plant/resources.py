"""A table's resources, and each row's ways to run on them."""

import math
import re
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import product

from instances.formats import headers
from instances.formats.cells import Cell, is_blank, number_in, quoted
from instances.formats.names import note_slips, numbered
from instances.formats.plant.draft import Demands, Resource
from instances.formats.plant.needs import ONE, Need, Needs, amount, demand_needs, machine_needs, named_needs
from instances.formats.plant.plant import Capacity, Plant
from instances.formats.sheets import is_capacity_label, is_machine_title
from instances.formats.table_rows import Table
from instances.formats.unused import option
from instances.limits import MAX_TASKS, check_limit
from instances.reading import name_key, places_named, plain_name
from instances.text import printable

# For each of the machines that a row offers, in its order: the sets of resources that the row may run on.
Ways = tuple[tuple[Demands, ...], ...]

_TICK = re.compile(r"(?i)x|y|n|yes|true|ja|nein|✓|✔")


def without_capacity_row(table: Table) -> tuple[Table, dict[str, Capacity]]:
    """That row has no duration, a label such as Capacity, and nothing else but amounts."""
    found: dict[str, Capacity] = {}
    rows, columns = [], table.header.columns
    places = [*table.open_places(), *([columns["machine"]] if "machine" in columns else [])]
    fields = [place for field, place in columns.items() if field not in ("machine", "instance", "task", "name")]
    fields.sort(key=lambda place: place != columns["duration"])  # which rules out most rows at once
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
                cell = Cell(cells[place], title, table.sheet.where(line))
                found[name_key(title)] = Capacity(title, amount(cell, f"the capacity of {title}"))
    if not rows:
        raise table.error(table.header.line, "expected a row for each task under this header")
    return replace(table, rows=rows), found


def read_resources(table: Table, plant: Plant) -> tuple[Table, list[Resource], list[Ways]]:
    """And the table with the fields that they took. The ways are by row."""
    table, demand_places = _columns_of_demands(table, plant)
    declared, registry = {*plant.capacities, *plant.groups}, _Registry(table, plant)
    machines: list[Needs] = [()] * len(table.rows)
    named = [place for place in table.places_of("resource") if _holds_names(table, place)]
    table.claimed.update(named)
    if not table.header.is_project:
        machines = _machines(table, plant, registry)
    elif "machine" in table.header.columns:
        named.insert(0, table.header.columns["machine"])
    demands = next(iter(table.claim("demand", 1)), None) if len(named) == 1 else None
    columns = [_named(table, place, demands, declared, registry) for place in named]
    for place in demand_places:
        if registry.add(title := table.header.title(place), is_new=True):
            raise table.error(table.header.line, f"the resource {quoted(title)} appears twice")
        columns.append(demand_needs(table, place, plant.capacities[name_key(title)]))
    found: dict[tuple[int, ...], Ways] = {}
    ways = []
    for row, needs in enumerate(zip(machines, *columns, strict=True)):
        if (key := tuple(map(id, needs))) not in found:  # like cells share their needs
            found[key] = registry.ways(row, needs[0], [need for own in needs[1:] for need in own if own != needs[0]])
        ways.append(found[key])
    registry.check_names()
    return table, registry.resources, ways


def _columns_of_demands(table: Table, plant: Plant) -> tuple[Table, list[int]]:
    """Those whose headers have a capacity."""
    titles, capacities = list(map(table.header.title, range(len(table.header.cells)))), plant.capacities
    for key, given in [(key, own) for key, own in capacities.items() if own.is_option]:
        if not given.name.strip().isdigit() and len(places := places_named(given.name, titles)) == 1:
            capacities[name_key(titles[places[0]])] = capacities.pop(key)._replace(name=titles[places[0]])
    if table.header.is_project and "machine" in table.header.columns and not table.is_named("machine"):
        cells = [cell for cell in table.cells("machine") if not is_blank(cell)]
        are_amounts = plain_name(table.title("machine")) in ("resource", "resources", "equipment", "machines") and all(
            number_in(cell) and name_key(cell) not in capacities for cell in cells
        )
        if name_key(table.title("machine")) in capacities or (cells and are_amounts):
            table = table.with_fields(machine=None)
    places = [place for place in table.open_places() if name_key(titles[place]) in capacities]
    table.claimed.update(places)
    return table, places


def _holds_names(table: Table, place: int) -> bool:
    """Numbers under Operator may as well count operators, and a tick names nobody."""
    cells = {cell for cell in table.cells_at(place) if not is_blank(cell)}
    if table.is_named_place(place) or headers.words_of(table.header.cells[place])[-1] in ("id", "code"):
        return True
    return not any(number_in(cell.removesuffix("%")) or _TICK.fullmatch(cell) for cell in cells)


def _machines(table: Table, plant: Plant, registry: "_Registry") -> list[Needs]:
    """By row, with the alternatives of further columns."""
    table.require_names("machine", table.cells("machine"))
    declared = {*plant.capacities, *plant.groups}
    rows = machine_needs(table, table.header.columns["machine"], declared)
    for place in table.claim("capacity", 1):
        _add_capacities(table, place, plant)
    for place in table.claim("alternative"):
        for row, others in enumerate(machine_needs(table, place, declared)):
            if others and (len(others), len(rows[row])) != (1, 1):
                raise table.fault(row, place, "an operation that holds several machines needs a row for each choice")
            rows[row] = (rows[row][0] + others[0],) if others else rows[row]
    firsts: dict[str, int] = {}
    for row, needs in enumerate(rows):
        for need in needs:
            for own in need:
                firsts.setdefault(own.name, row)
    numbers, names = numbered(table, "machine", firsts)
    spellings = {name: names[number] for name, number in numbers.items()}
    for name in sorted(firsts, key=numbers.__getitem__):
        registry.add(name, shown=spellings[name], is_machine=True)
    return rows


def _add_capacities(table: Table, place: int, plant: Plant) -> None:
    counts = table.values(place, lambda cell: amount(cell, "the number of machines"))
    found: dict[str, Fraction] = {}
    for row, (name, count) in enumerate(zip(table.cells("machine"), counts, strict=True)):
        if count:
            given = plant.capacities.setdefault(name_key(name), Capacity(name, count))
            if found.setdefault(name_key(name), count) != count or (given.amount != count and not given.is_option):
                raise table.fault(row, place, f"expected one capacity for {quoted(name)}")


def _named(table: Table, place: int, demands: int | None, declared: set[str], registry: "_Registry") -> list[Needs]:
    """Operator 1 is not machine 1."""
    rows, title = named_needs(table, place, demands, declared), table.header.title(place)
    is_main = place == table.header.columns.get("machine")
    renamed: dict[int, Needs] = {}
    for needs in {id(own): own for own in rows}.values():
        renamed[id(needs)] = tuple(
            tuple(
                own._replace(name=f"{title} {own.name}")
                if own.name.isdigit() and not is_main and own.name not in declared
                else own
                for own in need
            )
            for need in needs
        )
        for own in (own for need in renamed[id(needs)] for own in need):
            registry.add(own.name, is_machine=is_main and is_machine_title(title))
    return [renamed[id(own)] for own in rows]


class _Registry:
    """Numbers the resources. A name may stand for several: a group's members, or a work centre's machines."""

    def __init__(self, table: Table, plant: Plant) -> None:
        self.table, self.plant = table, plant
        self.resources: list[Resource] = []
        self._numbers: dict[str, list[int]] = {}
        self._modes = 0

    def add(self, name: str, *, shown: str = "", is_machine: bool = False, is_new: bool = False) -> bool:
        """Whether it was there already."""
        if (key := self.plant.key(name)) in self._numbers:
            return True
        self._numbers[key] = numbers = []
        if not is_new and (members := self.plant.groups.get(key)):
            for member in members:
                self.add(member, is_machine=is_machine)
                numbers += self._numbers[self.plant.key(member)]
            return False
        name, capacity = shown or name, self.plant.capacities.get(key, Capacity(name, ONE)).amount
        groups = [group for group, own in self.plant.groups.items() if key in map(self.plant.key, own)]
        names = [name]
        if is_machine and not self.table.header.is_project and capacity != 1:
            if capacity < 1 or capacity.denominator > 1:
                raise self.table.error(
                    self.table.header.line,
                    f"expected a whole number of machines from 1 as the capacity of {quoted(name)}",
                )
            names = [f"{name} #{unit + 1}" for unit in range(min(int(capacity), len(self.table.rows)))]
            capacity = ONE
        for own in names:
            numbers.append(len(self.resources))
            keys = dict.fromkeys([name_key(own), key, *groups] if len(names) > 1 else [key, *groups])
            self.resources.append(Resource(own, capacity, tuple(keys), is_machine and capacity == 1))
        return False

    def ways(self, row: int, machines: Needs, others: list[Need]) -> Ways:
        offers = [[(own,)] for own in machines[0]] if len(machines) == 1 else [list(machines)]
        return tuple(self._combinations(row, [*offer, *others]) for offer in offers)

    def _combinations(self, row: int, needs: list[Need]) -> tuple[Demands, ...]:
        choices = [
            [(number, own.amount) for own in need for number in self._numbers[self.plant.key(own.name)]]
            for need in needs
        ]
        self._modes += math.prod(map(len, choices))
        check_limit(self._modes, MAX_TASKS, f"{self.table.where(row)}: the number of ways to run the tasks")
        found: dict[Demands, None] = {}
        for choice in product(*choices):
            total: Counter[int] = Counter()
            for resource, own in choice:
                total[resource] += own  # type: ignore[assignment]
            found[tuple(sorted((resource, Fraction(own)) for resource, own in total.items() if own))] = None
        if fitting := tuple(own for own in found if all(n <= self.resources[r].capacity for r, n in own)):
            return fitting
        for resource, own in (first := next(iter(found))):
            name, capacity, keys, _ = self.resources[resource]
            if own > capacity and keys[0] not in self.plant.capacities:
                raise self.table.fault(
                    row,
                    None,
                    f"this task needs {float(own):g} of {quoted(name)}, which has no capacity: give it in a sheet, or "
                    f"with {option('capacity', name, after='=N')}",
                )
            if own > capacity and len(found) > 1:
                raise self.table.fault(
                    row, None, f"this task needs {float(own):g} of {quoted(name)}: name each as in `Fitter + Fitter`"
                )
        return (first,)  # for the solver to prove that there is no schedule

    def check_names(self) -> None:
        """A capacity that finds no resource may be misspelt, and its resource would then have another."""
        table, plant, line = self.table, self.plant, self.table.header.line
        others = [own for own in self.resources if table.header.is_project or not own.is_machine]
        note_slips((own.name for own in others), "resource", table.unused)
        if any(plant.capacities.keys().isdisjoint(own.keys) for own in others):
            table.unused.remark("a resource with no capacity given is taken to do one task at a time")
        bare = next((own.name for own in self.resources if plant.capacities.keys().isdisjoint(own.keys)), None)
        for key, given in {name_key(own.name): own for own in plant.capacities.values()}.items():
            if key in self._numbers:
                continue
            if given.is_option and table.header.is_project and "instance" not in table.header.columns:
                names = printable(", ".join(own.name for own in self.resources[:20]))
                raise table.error(
                    line,
                    f"no task uses {quoted(given.name)}, whose capacity was given: {table.header.listed}"
                    + (f"; the resources are {names}" if names else ""),
                )
            if bare and not given.is_option and (given.amount != 1 or key in plant.hours):
                raise table.error(
                    line,
                    f"{quoted(bare)} has no capacity, and no task uses {quoted(given.name)}, which has one: list each "
                    f"resource as the tasks spell it, or give {option('capacity', bare, after='=N')}",
                )
            table.unused.name(given.name, "capacity of")
        plant.check_mentions({key for own in self.resources for key in own.keys})
