"""Timetable edge finding (Vilím 2011; Schutt, Feydy and Stuckey 2013), with a lane for each end of a window.

A window opens at some task's head. Its *slack* is the capacity that the compulsory parts leave free in it, less what
each task that starts in it must still add there when it is placed last. Negative slack fails. A task that would need
more than the slack if placed first is pushed. No sum passes a capacity times the horizon.
"""

import numpy as np

from solver.native.jit import inline, kernel
from solver.native.lanes import bits, filled, lane, lane_numbers, load, lowest_bit, pair, store, where, width
from solver.native.records import Int32s, Record, Times, lane_count, zeros
from solver.propagation.domains import highest
from solver.propagation.timetable import Timetable, row_of
from solver.work import Activity, charge

FAILED, QUIET, PUSHED = -1, 0, 1


class Energy(Record):
    table: Timetable
    wanted: Times
    by_head: Int32s  # the edges of the tasks that are not fixed
    earlier: Int32s  # [time]: how many of them start before it
    supply: Times  # [time]: the free capacity before it
    slacks: Times  # [place in by_head, lane]


def build_energy(table: Timetable, wanted: Times) -> Energy:
    tasks, horizon, time = table.domains.tasks, table.domains.horizon, wanted.dtype
    return Energy(
        table=table,
        wanted=wanted,
        by_head=zeros(tasks, np.int32),
        earlier=zeros(horizon + 2, np.int32),
        supply=zeros(horizon + 1, time),
        slacks=zeros(tasks * lane_count(time), time),
    )


@kernel
def sort_by_head(energy: Energy, side: int) -> None:
    """A counting sort. Tasks that cannot add energy go past the horizon."""
    domains, earlier = energy.table.domains, energy.earlier
    for time in range(0, domains.horizon + 2, width(earlier)):
        store(earlier, time, 0)
    for edge in range(side, 2 * domains.tasks, 2):
        earlier[_sort_key(energy, edge)] += 1
    total = 0
    for time in range(domains.horizon + 1):
        total += earlier[time]
        earlier[time] = total
    for edge in range(side, 2 * domains.tasks, 2):
        time = _sort_key(energy, edge)
        earlier[time] -= 1
        energy.by_head[earlier[time]] = edge
    charge(domains.meter, Activity.ENERGY_TIME, domains.horizon + 4 * domains.tasks)


@inline
def _sort_key(energy: Energy, edge: int) -> int:
    domains = energy.table.domains
    adds = (domains.edges[edge] < highest(domains, edge)) & (energy.table.using[edge] != 0)
    return domains.edges[edge] if adds else domains.horizon


@inline
def _sum_supply(energy: Energy, resource: int, side: int) -> None:
    domains = energy.table.domains
    at, total = row_of(energy.table, resource) + (domains.horizon - 1 if side else 0), 0
    for time in range(domains.horizon):
        total += domains.edges[at]
        energy.supply[time + 1] = total
        at += 1 - 2 * side
    charge(domains.meter, Activity.ENERGY_TIME, domains.horizon)


@kernel
def filter_by_energy(energy: Energy, resource: int, side: int) -> int:
    """`sort_by_head` must have run for this side."""
    table, domains = energy.table, energy.table.domains
    lanes, outcome = width(energy.supply), QUIET
    _sum_supply(energy, resource, side)
    for first_end in range(1, domains.horizon + 1, lanes):
        ends = min(lane_numbers(energy.supply) + first_end, domains.horizon)
        supply = where(ends < domains.horizon, load(energy.supply, first_end), energy.supply[domains.horizon])
        count = energy.earlier[min(first_end + lanes - 1, domains.horizon)]
        charge(domains.meter, Activity.ENERGY_VECTOR, 2 * count + 4)
        needed = tightest = filled(supply, 0)
        for place in range(count - 1, -1, -1):
            edge = energy.by_head[place]
            head, length, latest = domains.edges[edge], domains.lengths[edge], highest(domains, edge)
            free_from = max(latest, head + length)
            demand = pair(table.demands, (edge - side) * table.resources + 2 * resource)
            needed += demand * max(min(ends, latest + length) - free_from, 0)
            slack = max(supply - energy.supply[head], 0) - needed
            store(energy.slacks, place * lanes, slack)
            tightest = min(tightest, slack)
        if bits(tightest < 0):
            return FAILED
        slack = supply
        for place in range(count):
            edge = energy.by_head[place]
            slack = min(slack, load(energy.slacks, place * lanes))
            length = domains.lengths[edge]
            counted = max(min(ends - highest(domains, edge), length), 0)
            demand = pair(table.demands, (edge - side) * table.resources + 2 * resource)
            short = bits(demand * (max(min(ends - domains.edges[edge], length), 0) - counted) > slack)
            while short:
                at = lowest_bit(short)
                short &= short - 1
                allowed = lane(counted, at) + lane(slack, at) // lane(demand, 0)
                energy.wanted[edge] = max(energy.wanted[edge], lane(ends, at) - allowed)
                outcome = PUSHED
    return outcome
