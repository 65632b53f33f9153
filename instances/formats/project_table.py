"""A project as a table with a row for each task. Capacities come from a row, from another sheet or from the user."""

from dataclasses import replace
from itertools import product

import numpy as np

from instances.formats.columns import leave_other_columns
from instances.formats.links import read_links
from instances.formats.outline import read_outline
from instances.formats.resources import Capacities, read_resources, whole_amounts
from instances.formats.table_rows import Table
from instances.formats.times import Times, read_times
from instances.labels import Labels
from instances.limits import MAX_PRECEDENCES, check_limit
from instances.model import Instance
from instances.text import printable


def read_project_table(name: str, table: Table, capacities: Capacities) -> Instance:
    table, links = read_links(table)
    table, resources, places = read_resources(table, capacities)
    groups, outline_places = read_outline(table, links, {row for own in resources for row in own.demands})
    times = _times(table, groups)
    leave_other_columns(table, used=places + outline_places)
    rows = [row for row in range(len(table.rows)) if row not in groups]
    tasks = {row: task for task, row in enumerate(rows)}
    ends = [(groups.get(before, [before]), groups.get(after, [after])) for before, after in links]
    check_limit(sum(len(own) * len(other) for own, other in ends), MAX_PRECEDENCES, "the number of precedences")
    precedences = [(tasks[before], tasks[after]) for pair in ends for before, after in product(*pair)]
    names = [printable(own or key) for own, key in zip(table.cells("name"), table.cells("task"), strict=True)]
    amounts, usage = whole_amounts(table, resources, tasks)
    resource_names = tuple(printable(own.name) for own in resources)
    return Instance(
        name=name,
        problem="rcpsp",
        durations=times.durations[rows],
        precedences=np.array(precedences, np.int64).reshape(-1, 2),
        capacities=amounts,
        usage=usage,
        releases=times.releases[rows],
        deadlines=times.deadlines[rows],
        labels=Labels(tuple(names[row] for row in rows), (), resource_names, times.decimals, times.unit),
    )


def _times(table: Table, groups: dict[int, list[int]]) -> Times:
    """By row. A summary's duration is only the span of an earlier plan, but its dates bind its tasks."""
    rows, place = list(table.rows), table.header.columns["duration"]
    for summary in groups:
        line, cells = rows[summary]
        rows[summary] = line, [*cells[:place], "0", *cells[place + 1 :]]
    times = read_times(replace(table, rows=rows))
    for summary, own in groups.items():
        times.releases[own] = np.maximum(times.releases[own], times.releases[summary])
        times.deadlines[own] = np.minimum(times.deadlines[own], times.deadlines[summary])
    return times
