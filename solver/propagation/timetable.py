"""The timetable rule on a profile with one lane for each time, kept up as the domains shrink.

A task's *compulsory part* runs from its latest start to its earliest end. The parts must fit the capacities, and no
task may be placed where it does not fit beside them. With 32-bit times, `steps` keeps the profile instead.
"""

import numpy as np
from numpy.typing import DTypeLike

from solver.model import Model
from solver.native.jit import inline, kernel
from solver.native.lanes import (
    backwards,
    bits,
    filled,
    highest_bit,
    lane_numbers,
    load,
    low_bits,
    pair,
    store,
    where,
    width,
)
from solver.native.records import Fixed, Record, Times, buffer_of, lane_count, whole_vectors
from solver.propagation.domains import Domains
from solver.propagation.relations import demand_table
from solver.work import Activity, charge

NARROW_LANES = lane_count(np.int16)


class Timetable(Record):
    """The profile lies after the edges, so that it is restored with them: for each resource, what is free when."""

    domains: Domains
    resources: Fixed
    row_length: Fixed
    capacities: Times
    demands: Times  # [resource, edge]
    using: Times  # [edge]: 1 if its task needs a resource
    # The times at which the profile has fallen since the tasks were last fitted.
    changed_from: int = 0
    changed_to: int = 0


def row_length(tasks: int, horizon: int, time: DTypeLike) -> int:
    """With steps, there is room for two more while a task is added, and for the horizon after the last."""
    return whole_vectors(horizon if np.dtype(time) == np.int16 else min(2 * tasks + 3, horizon) + 1, time)


def profile_size(model: Model, horizon: int, time: DTypeLike) -> int:
    return (model.resources + (np.dtype(time) != np.int16)) * row_length(model.tasks, horizon, time)


def build_timetable(model: Model, domains: Domains) -> Timetable:
    time, demands = domains.edges.dtype, demand_table(model)
    return Timetable(
        domains=domains,
        resources=model.resources,
        row_length=row_length(model.tasks, domains.horizon, time),
        capacities=buffer_of(model.capacities, time),
        demands=buffer_of(np.pad(demands.T.repeat(2, axis=1), [(0, 0), (0, domains.span - 2 * model.tasks)]), time),
        using=buffer_of(np.any(demands, axis=1).repeat(2), time, domains.span),
    )


@inline
def has_steps(table: Timetable) -> bool:
    """Known when the kernel is compiled."""
    return width(table.capacities) < NARROW_LANES


@inline
def row_of(table: Timetable, resource: int) -> int:
    return table.domains.span + resource * table.row_length


@kernel
def clear_profile(table: Timetable) -> None:
    profile = table.domains.edges
    for resource in range(table.resources):
        for time in range(0, table.row_length, width(profile)):
            store(profile, row_of(table, resource) + time, table.capacities[resource])


@inline
def occupy_times(table: Timetable, head: int, start: int, end: int, old_start: int, old_end: int) -> bool:
    domains, profile = table.domains, table.domains.edges
    scarcest = filled(profile, 0)
    for at in range(start & -width(profile), end, width(profile)):
        times = lane_numbers(profile) + at
        grown = (times >= start) & (times < end) & ((times < old_start) | (times >= old_end))
        for resource in range(table.resources):
            free = load(profile, row_of(table, resource) + at)
            free = where(grown, free - pair(table.demands, resource * domains.span + head), free)
            store(profile, row_of(table, resource) + at, free)
            scarcest = min(scarcest, free)
        charge(domains.meter, Activity.PROFILE_VECTOR, table.resources + 2)
    return bits(scarcest < 0) == 0


@inline
def fit_on_times(table: Timetable, demands: Times, stride: int, start: int, length: int, limit: int, side: int) -> int:
    domains, profile, time = table.domains, table.domains.edges, start
    while time < min(start + length, limit):
        at = domains.horizon - time - width(profile) if side else time
        spare = filled(profile, 0)
        for resource in range(table.resources):
            spare = min(spare, load(profile, row_of(table, resource) + at) - pair(demands, resource * stride))
        count = min(min(start + length, limit) - time, width(profile))
        blocked = bits((backwards(spare) if side else spare) < 0) & low_bits(count)
        if blocked:
            start = time + highest_bit(blocked) + 1
        time += count
    return start
