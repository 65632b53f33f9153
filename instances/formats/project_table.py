"""A project as a table with a row for each task. Capacities come from a row, from another sheet or from the user."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from instances.errors import InputError
from instances.formats import headers, kinds
from instances.formats.sheets import Table, match_columns
from instances.formats.task_table import name_key
from instances.formats.times import read_times
from instances.formats.unused import is_blank, quoted
from instances.labels import Labels
from instances.limits import MAX_CAPACITY
from instances.model import Instance
from instances.reading import plain_name
from instances.text import printable

Capacities = dict[str, tuple[str, int]]  # by plain name: the name as written, and the capacity

_SEPARATOR = re.compile(r"\s*[,;|\n]\s*")
_LINK = re.compile(r"(.+?)\s*(?:(FS|SS|FF|SF)\s*([-+]\s*[0-9].*)?|([-+]\s*[0-9].*))", re.IGNORECASE)
_ASSIGNMENT = re.compile(r"(.+?)\s*(?:[\[(]\s*([^\])]*?)\s*[\])]|[:=]\s*(.+))")


def read_project_table(name: str, table: Table, given: Mapping[str, tuple[str, int]]) -> Instance:
    """`given` are the capacities of another sheet."""
    table, in_row = _without_capacity_row(table)
    flags = {plain_name(own): (own, amount) for own, amount in table.unused.reading.capacities}
    capacities = {**given, **in_row, **flags}
    ids = table.cells("task")
    names = [printable(own or key) for own, key in zip(table.cells("name"), ids, strict=True)]
    tasks, times = _task_numbers(table), read_times(table)
    precedences = [(other, task) for task, other in _links(table, "predecessors", tasks)]
    precedences += _links(table, "successors", tasks)
    resources = _resources(table, capacities)
    for key in capacities.keys() - {plain_name(resource) for resource in resources}:
        if key in flags:
            raise table.error(
                table.header.line, f"no task uses {quoted(flags[key][0])}, whose capacity was given: {table.listed()}"
            )
        table.unused.name(capacities[key][0], "capacity of")
    usage = sorted(
        (task, place, demand) for place, own in enumerate(resources.values()) for task, demand in own.items() if demand
    )
    return Instance(
        name=name,
        problem="rcpsp",
        durations=times.durations,
        precedences=np.array(precedences, np.int64).reshape(-1, 2),
        capacities=np.array([capacities.get(plain_name(own), ("", 1))[1] for own in resources], np.int64),
        usage=np.array(usage, np.int64).reshape(-1, 3),
        releases=times.releases,
        deadlines=times.deadlines,
        labels=Labels(tuple(names), (), tuple(map(printable, resources)), times.decimals, times.unit),
    )


def amount(table: Table, line: int, cell: str, what: str) -> int:
    value = 0 if is_blank(cell) else name_key(cell)
    if isinstance(value, str) or not 0 <= value <= MAX_CAPACITY:
        raise table.error(line, f"expected a whole number from 0 to {MAX_CAPACITY:,} as {what}, found {quoted(cell)}")
    return value


def _without_capacity_row(table: Table) -> tuple[Table, Capacities]:
    found: Capacities = {}
    rows, columns = [], table.header.columns
    others = [*table.other_places(), columns["machine"]] if "machine" in columns else table.other_places()
    for line, cells in table.rows:
        labels = _capacity_labels(cells) if is_blank(cells[columns["duration"]]) else []
        if not labels:
            rows.append((line, cells))
            continue
        if found:
            raise table.error(line, "expected one row of capacities, found a second")
        for place in (place for place in others if place not in labels and not is_blank(cells[place])):
            if not table.unused.reading.ignores(title := table.header.cells[place]) and not headers.is_harmless(title):
                found[plain_name(title)] = title, amount(table, line, cells[place], f"the capacity of {title}")
    if not rows:
        raise table.error(table.header.line, "expected a row for each task under this header")
    return replace(table, rows=rows), found


def _capacity_labels(cells: list[str]) -> list[int]:
    """The places of words such as `Capacity` or `Units available`."""
    return [
        place
        for place, cell in enumerate(cells)
        if any(headers.rank_as("capacity", word) for word in headers.words_of(cell))
    ]


def _task_numbers(table: Table) -> dict[int | str, int]:
    """By id, and also by name where that is no other task's."""
    numbers: dict[int | str, int] = {}
    for task, ((line, _), cell) in enumerate(zip(table.rows, table.cells("task"), strict=True)):
        if not cell:
            raise table.error(line, f"expected a name or a number under {table.title('task')}")
        if numbers.setdefault(name_key(cell), task) != task:
            if any(headers.words_of(title)[:1] == ("mode",) for title in table.header.cells):
                raise kinds.refusal(kinds.MULTI_MODE, table.sheet.where(line))
            raise table.error(line, f"expected the task {quoted(cell)} once, found it twice")
    by_name: dict[int | str, list[int]] = {}
    for task, cell in enumerate(table.cells("name")):
        by_name.setdefault(name_key(cell), []).append(task)
    return {key: own[0] for key, own in by_name.items() if len(own) == 1 and key != ""} | numbers


def _links(table: Table, field: str, tasks: Mapping[int | str, int]) -> Iterator[tuple[int, int]]:
    """Each task with each of those that its cell names."""
    for task, ((line, _), cell) in enumerate(zip(table.rows, table.cells(field), strict=True)):
        is_one = name_key(cell) in tasks and not re.fullmatch(r"[0-9]+,[0-9]+", cell)
        for part in [cell] if is_one else _SEPARATOR.split(cell.strip("[]{}")):
            words = [part] if name_key(part) in tasks or _LINK.fullmatch(part) else part.split()
            if len(words) > 1 and not all(name_key(word) in tasks for word in words):
                words = [part]
            for word in (word if name_key(word) in tasks else word.strip("'\"") for word in words):
                if name_key(word) in tasks or not (is_blank(word) or word == "0"):
                    yield task, _linked_task(table, line, field, word, tasks)


def _linked_task(table: Table, line: int, field: str, word: str, tasks: Mapping[int | str, int]) -> int:
    if name_key(word) in tasks:
        return tasks[name_key(word)]
    if not (link := _LINK.fullmatch(word)) or name_key(link[1]) not in tasks:
        raise table.error(line, f"{quoted(word)} under {table.title(field)} is not a task of this table")
    if (link[2] or "FS").upper() != "FS" or re.search(r"[1-9]", link[3] or link[4] or ""):
        raise kinds.refusal(f"{kinds.TIME_LAGS} or other kinds of link ({quoted(word)})", table.sheet.where(line))
    return tasks[name_key(link[1])]


def _resources(table: Table, capacities: Capacities) -> dict[str, dict[int, int]]:
    """Each resource's demands by task, from a column of its own or from a column of names."""
    resources: dict[str, dict[int, int]] = {}
    columns, places = table.header.columns, table.other_places()
    if "machine" in columns:
        title, are_numbers = (
            plain_name(table.title("machine")),
            all(is_blank(own) or own.isdigit() for own in table.cells("machine")),
        )
        if title in capacities or (are_numbers and title in ("resource", "resources", "equipment")):
            places.append(columns["machine"])  # it holds demands, not names
        else:
            demand = match_columns(
                [own if place in places else "" for place, own in enumerate(table.header.cells)],
                ["demand"],
                table.unused.reading,
            ).get("demand")
            resources = _named_resources(table, demand, capacities)
            places = [place for place in places if place != demand]
    for place in places:
        title, cells = table.header.cells[place], table.cells_at(place)
        if plain_name(title) in capacities and not table.unused.reading.ignores(title):
            if plain_name(title) in map(plain_name, resources):
                raise table.error(table.header.line, f"the resource {quoted(title)} appears twice")
            lines = (line for line, _ in table.rows)
            resources[title] = {
                task: amount(table, line, cells[task], f"the demand for {title}") for task, line in enumerate(lines)
            }
        else:
            _leave(table, place, cells)
    return resources


def _leave(table: Table, place: int, cells: list[str]) -> None:
    title, values = table.header.cells[place], [name_key(cell) for cell in cells if not is_blank(cell)]
    is_known = headers.is_harmless(title) or headers.is_grouping(title) or table.unused.reading.ignores(title)
    is_known = is_known or any(headers.rank_as(field, title) for field in ("start", "end", "due", "task", "duration"))
    if title and not is_known and any(values) and all(isinstance(value, int) for value in values):
        cause = f"the column {quoted(title)} may hold demands for a resource, but it has no capacity"
        hint = "Give that in a row named Capacity, or with --capacity NAME=N. "
        raise table.unused.refusal(title, table.sheet.where(table.header.line), cause, hint)
    table.leave(place)


def _named_resources(table: Table, demand: int | None, capacities: Capacities) -> dict[str, dict[int, int]]:
    """Cells such as `Crane`, `Ann; Ben` or `Fitter (2)`."""
    found: dict[str, tuple[str, dict[int, int]]] = {}
    for task, ((line, cells), cell) in enumerate(zip(table.rows, table.cells("machine"), strict=True)):
        parts = [part for part in _SEPARATOR.split(cell) if not is_blank(part)]
        counts = [""] * len(parts) if demand is None else _SEPARATOR.split(cells[demand])[: len(parts)]
        if demand is not None and parts and len(_SEPARATOR.split(cells[demand])) != len(parts):
            raise table.error(line, f"expected a number under {table.header.cells[demand]} for each resource")
        for part, count in zip(parts, counts, strict=True):
            match = None if plain_name(part) in capacities else _ASSIGNMENT.fullmatch(part)
            name, count = (match[1], match[2] or match[3] or "") if match else (part, count)
            uses = found.setdefault(plain_name(name), (name, {}))[1]
            uses[task] = uses.get(task, 0) + amount(table, line, count or "1", f"the demand for {name}")
    for name, uses in (own for key, own in found.items() if key not in capacities):
        if max(uses.values()) > 1:
            raise InputError(
                f"the resource {quoted(name)} has no capacity: give it in a sheet, or with --capacity NAME=N"
            )
        table.unused.remark("a resource with no capacity given is taken to do one task at a time")
    return dict(found.values())
