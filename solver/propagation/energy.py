"""Timetable edge finding (Vilím 2011; Schutt, Feydy and Stuckey 2013), with a lane for each end of a window.

A window opens at some task's head. Its *slack* is the capacity that the compulsory parts leave free in it, less what
each task that starts in it must still add there when it is placed last. Negative slack fails. A task that would need
more than the slack if placed first is pushed. No sum passes a capacity times the horizon.
"""

import numpy as np

from solver.native.jit import inline, kernel
from solver.native.lanes import (
    backwards,
    bits,
    excess,
    filled,
    lane,
    lane_numbers,
    load,
    lowest_bit,
    pair,
    running_sums,
    store,
    store_twice,
    swapped,
    where,
    width,
)
from solver.native.records import Fixed, Int32s, Record, Times, lane_count, whole_vectors, zeros
from solver.propagation.backoff import Backoff, build_backoff, is_due, report
from solver.propagation.domains import FAILED, PUSHED, QUIET, highest
from solver.propagation.timetable import Timetable, row_of
from solver.work import Activity, charge

# What is kept of each task, by rising head. The first four are stored twice, for `pair`.
HEAD, LATEST_END, FREE_FROM, PLAY, EDGE, ROW = 0, 2, 4, 6, 8, 10


class Energy(Record):
    table: Timetable
    wanted: Times
    blocks: Fixed  # vectors of window ends, counted back from the horizon
    backoff: Backoff  # [side, resource, block]
    keys: Times  # [edge]: its value, or the horizon if its task can add no energy
    earlier: Int32s  # [time]: how many keys are lower
    by_head: Times  # [place, ROW]
    supply: Times  # [time + one vector]: the free capacity before it
    slacks: Times  # [place, lane]


def build_energy(table: Timetable, wanted: Times, longest_pause: int) -> Energy:
    domains, time = table.domains, wanted.dtype
    blocks = whole_vectors(domains.horizon, time) // lane_count(time)
    return Energy(
        table=table,
        wanted=wanted,
        blocks=blocks,
        backoff=build_backoff(2 * table.resources * blocks, longest_pause),
        keys=zeros(domains.span, time),
        earlier=zeros(domains.horizon + 1, np.int32),
        by_head=zeros(domains.tasks * ROW, time),
        supply=zeros((blocks + 2) * lane_count(time), time),
        slacks=zeros(domains.tasks * lane_count(time), time),
    )


@kernel
def _sort_by_head(energy: Energy, side: int) -> None:
    """A counting sort."""
    domains, earlier, keys = energy.table.domains, energy.earlier, energy.keys
    for at in range(0, domains.span, width(keys)):
        edges = load(domains.edges, at)
        is_free = edges + swapped(edges) + load(domains.lengths, at) < domains.horizon
        store(keys, at, where(is_free & (load(energy.table.using, at) != 0), edges, domains.horizon))
    for time in range(0, domains.horizon + 1, width(earlier)):
        store(earlier, time, 0)
    for edge in range(side, 2 * domains.tasks, 2):
        earlier[keys[edge]] += 1
    so_far = 0
    for time in range(0, domains.horizon + 1, width(earlier)):
        sums = running_sums(load(earlier, time)) + so_far
        store(earlier, time, sums)
        so_far = lane(sums, width(earlier) - 1)
    for edge in range(side, 2 * domains.tasks, 2):
        place = earlier[keys[edge]] = earlier[keys[edge]] - 1
        head, latest, length, row = domains.edges[edge], highest(domains, edge), domains.lengths[edge], place * ROW
        store_twice(energy.by_head, row + HEAD, head)
        store_twice(energy.by_head, row + LATEST_END, latest + length)
        store_twice(energy.by_head, row + FREE_FROM, max(latest, head + length))  # past its compulsory part
        store_twice(energy.by_head, row + PLAY, min(latest - head, length))
        energy.by_head[row + EDGE] = edge
    charge(domains.meter, Activity.SORTED_TASK, domains.tasks + (domains.horizon >> 3))


@inline
def _sum_supply(energy: Energy, resource: int, side: int) -> None:
    domains, lanes, so_far = energy.table.domains, width(energy.supply), 0
    row = row_of(energy.table, resource)
    for time in range(0, domains.horizon, lanes):
        free = load(domains.edges, row + (domains.horizon - time - lanes if side else time))
        sums = running_sums(backwards(free) if side else free) + so_far
        store(energy.supply, lanes + time + 1, sums)
        so_far = lane(sums, lanes - 1)
    charge(domains.meter, Activity.ENERGY_VECTOR, 2 * energy.blocks)


@kernel
def _filter_block(energy: Energy, resource: int, last_end: int) -> int:
    table, domains, by_head = energy.table, energy.table.domains, energy.by_head
    lanes, count, outcome = width(by_head), energy.earlier[last_end], QUIET
    ends = max(lane_numbers(by_head) + (last_end - lanes + 1), 0)
    supply = load(energy.supply, last_end + 1)
    charge(domains.meter, Activity.ENERGY_BLOCK, 1)
    charge(domains.meter, Activity.ENERGY_VECTOR, count)
    needed = tightest = filled(supply, 0)
    for place in range(count - 1, -1, -1):
        row = place * ROW
        demand = pair(table.demands, resource * domains.span + (by_head[row + EDGE] & ~1))
        needed += demand * excess(min(ends, pair(by_head, row + LATEST_END)), pair(by_head, row + FREE_FROM))
        slack = excess(supply, energy.supply[lanes + by_head[row + HEAD]]) - needed
        store(energy.slacks, place * lanes, slack)
        tightest = min(tightest, slack)
    if bits(tightest < 0):
        return FAILED
    slack = supply
    for place in range(count):
        row = place * ROW
        edge = by_head[row + EDGE]
        slack = min(slack, load(energy.slacks, place * lanes))
        # How much longer the task is in the window when it is placed first than when it is placed last.
        longer = min(excess(ends, pair(by_head, row + HEAD)), excess(pair(by_head, row + LATEST_END), ends))
        demand = pair(table.demands, resource * domains.span + (edge & ~1))
        short = bits(demand * min(longer, pair(by_head, row + PLAY)) > slack)
        while short:
            at = lowest_bit(short)
            short &= short - 1
            allowed = max(lane(ends, at) - highest(domains, edge), 0) + lane(slack, at) // lane(demand, 0)
            energy.wanted[edge] = max(energy.wanted[edge], lane(ends, at) - allowed)
            outcome = PUSHED
            charge(domains.meter, Activity.ENERGY_PUSH, 1)
    return outcome


@kernel
def filter_by_energy(energy: Energy) -> int:
    table, rule, outcome = energy.table, 0, QUIET
    charge(table.domains.meter, Activity.STATE_VECTOR, 2 * table.resources * energy.blocks)
    for side in range(2):
        is_sorted = False
        for resource in range(table.resources):
            is_summed = False
            for block in range(energy.blocks):
                if is_due(energy.backoff, rule):
                    if not is_sorted:
                        _sort_by_head(energy, side)
                    if not is_summed:
                        _sum_supply(energy, resource, side)
                    is_sorted = is_summed = True
                    found = _filter_block(energy, resource, table.domains.horizon - block * width(energy.supply))
                    report(energy.backoff, rule, found != QUIET)
                    if found == FAILED:
                        return FAILED
                    outcome = max(outcome, found)
                rule += 1
    return outcome
