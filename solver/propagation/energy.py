"""Timetable edge finding (Vilím 2011; Schutt, Feydy and Stuckey 2013), with a lane for each end of a window.

A window opens at some task's head. Its *slack* is the capacity that the compulsory parts leave free in it, less what
each task that starts in it must still add there when it is placed last. Negative slack fails. A task that would need
more than the slack if placed first is pushed. No sum passes a capacity times the horizon.
"""

from solver.native.jit import inline, kernel
from solver.native.lanes import Lanes, bits, excess, filled, lane, lane_numbers, load, lowest_bit, pair, store, width
from solver.propagation.backoff import is_due, report
from solver.propagation.domains import FAILED, PUSHED, QUIET, highest
from solver.propagation.timetable import has_steps
from solver.propagation.windows import (
    EDGE,
    FREE_FROM,
    HEAD,
    LATEST_END,
    PLAY,
    ROW,
    Energy,
    reorder,
    sort_by_head,
    sort_by_steps,
    sum_steps,
    sum_supply,
)
from solver.work import Activity, charge


@inline
def windows_of(energy: Energy, block: int) -> tuple[int, Lanes, Lanes]:
    """How many tasks start before a block's last end; its ends; and the free capacity before each."""
    lanes = width(energy.by_head)
    if has_steps(energy.table):
        return energy.earlier[block], load(energy.points, block * lanes), load(energy.supply, block * lanes)
    last_end = energy.table.domains.horizon - block * lanes
    ends = max(lane_numbers(energy.by_head) + (last_end - lanes + 1), 0)
    return energy.earlier[last_end], ends, load(energy.supply, last_end + 1)


@kernel
def filter_block(energy: Energy, resource: int, block: int) -> int:
    table, domains, by_head = energy.table, energy.table.domains, energy.by_head
    lanes, outcome = width(by_head), QUIET
    count, ends, supply = windows_of(energy, block)
    charge(domains.meter, Activity.ENERGY_BLOCK, 1)
    charge(domains.meter, Activity.ENERGY_VECTOR, count)
    needed = tightest = filled(supply, 0)
    for place in range(count - 1, -1, -1):
        row = place * ROW
        demand = pair(table.demands, resource * domains.span + (by_head[row + EDGE] & ~1))
        needed += demand * excess(min(ends, pair(by_head, row + LATEST_END)), pair(by_head, row + FREE_FROM))
        point = energy.blocks * lanes + place if has_steps(table) else lanes + by_head[row + HEAD]
        slack = excess(supply, energy.supply[point]) - needed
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
    table, rule, outcome, is_ordered = energy.table, 0, QUIET, False
    charge(table.domains.meter, Activity.STATE_VECTOR, 2 * table.resources * energy.blocks)
    for side in range(2):
        is_sorted = False
        for resource in range(table.resources):
            is_summed = False
            for block in range(energy.blocks):
                if is_due(energy.backoff, rule):
                    if has_steps(table) and not is_ordered:
                        reorder(energy)
                    if not is_sorted:
                        sort_by_steps(energy, side) if has_steps(table) else sort_by_head(energy, side)
                    if not is_summed:
                        sum_steps(energy, resource, side) if has_steps(table) else sum_supply(energy, resource, side)
                    is_ordered = is_sorted = is_summed = True
                    found = filter_block(energy, resource, block)
                    report(energy.backoff, rule, found != QUIET)
                    if found == FAILED:
                        return FAILED
                    outcome = max(outcome, found)
                rule += 1
    return outcome
