"""The rules of `machine_lanes` for a machine's undecided options (Vilím, Barták and Čepek, 2005).

Only present modes join a set, so an option constrains nothing. Each is pushed as it would be were it present, and one
that is pushed out of its window is absent. The present modes come first, and `machine_lanes` has just sorted them.
"""

from solver.native.jit import inline, kernel
from solver.native.lanes import (
    Lanes,
    bits,
    filled,
    lane,
    lane_numbers,
    load,
    pair,
    pair_max,
    paired,
    store,
    swapped,
    where,
    wide,
    width,
)
from solver.native.records import WIDEST_BYTES, Fixed, Record, Times, zeros
from solver.propagation.machine_lanes import MachineLanes, is_due, joined, steps_for, task_at
from solver.work import Activity, charge

UNFILTERED, ORDERED, EDGE_FINDING = 0, 1, 2


class OptionalLanes(Record):
    present: MachineLanes
    level: Fixed
    places: Times  # [edge]: how many present modes have an earlier head
    # [place, lane]: the earliest end and the load of the lane's due modes before that place.
    ends: Times
    loads: Times


def room_for_sums(most_present: int, like: Times) -> Times:
    return zeros((most_present + 1) * WIDEST_BYTES // like.itemsize, like.dtype)


@inline
def _order(rules: OptionalLanes, at: int, size: int, heads: Lanes, lengths: Lanes) -> None:
    """Detectable precedences, and not-last."""
    machine, tails = rules.present, swapped(heads)
    room = machine.horizon - heads - lengths
    before_end = near_end = places = filled(room, 0)
    least_reach = filled(room, machine.horizon)
    for place in range(0, size, 2):
        head, length, tail = task_at(machine, place, tails)
        reach = tail + length
        before_end = joined(before_end, reach > room, head, length)
        near_end = joined(near_end, reach > tails, head, length)
        least_reach = where(reach > tails, min(least_reach, reach), least_reach)
        places += where(head < heads, 1, 0)
    store(wide(rules.places), at, places)
    store(wide(machine.wanted), at, max(before_end, swapped(where(near_end > swapped(room), least_reach, 0))))


@inline
def _sum_due(rules: OptionalLanes, size: int, tails: Lanes) -> tuple[Lanes, Lanes]:
    """For each lane, the present modes that are due no later than its own."""
    end = total = filled(tails, 0)
    for place in range(0, size, 2):
        head, length, tail = task_at(rules.present, place, tails)
        end = joined(end, is_due(tail, tails), head, length)
        total += where(is_due(tail, tails), length, 0)
        store(wide(rules.ends), (place // 2 + 1) * width(tails), end)
        store(wide(rules.loads), (place // 2 + 1) * width(tails), total)
    return end, total


@inline
def _find_edges(rules: OptionalLanes, edges: Times, lengths: Times, at: int, size: int, total: int) -> None:
    """An option that would make some lane's due modes late follows them all."""
    wanted, tails = rules.present.wanted, swapped(load(edges, at))
    due_end, due_load = _sum_due(rules, size, tails)
    due_end = where(lane_numbers(edges) < size - at, due_end, 0)
    limit, is_even = rules.present.horizon - tails - due_load, paired(edges, 1, 0) > 0
    for head in range(size, total, 2):
        early, late = rules.places[head] * width(edges), rules.places[head + 1] * width(edges)
        so_far = where(is_even, load(wide(rules.ends), early), load(wide(rules.ends), late))
        done = where(is_even, load(wide(rules.loads), early), load(wide(rules.loads), late))
        own = pair(edges, head)
        follows = (max(so_far, own) + pair(lengths, head) > limit + done) & (due_end > own)
        if bits(follows):
            ends = pair_max(where(follows, due_end, 0))
            wanted[head], wanted[head + 1] = max(wanted[head], lane(ends, 0)), max(wanted[head + 1], lane(ends, 1))


@kernel
def filter_optional(rules: OptionalLanes, edges: Times, lengths: Times, size: int, total: int) -> None:
    """Fill `wanted` for the edges from `size` to `total`. The present ones have been found to fit."""
    meter = rules.present.meter
    for at in range(size, total, width(wide(edges))):
        _order(rules, at, size, load(wide(edges), at), load(wide(lengths), at))
    charge(meter, Activity.MACHINE_STEP, steps_for(edges, total - size, size))
    if rules.level == EDGE_FINDING:
        for at in range(0, size, width(wide(edges))):
            _find_edges(rules, wide(edges), wide(lengths), at, size, total)
        charge(meter, Activity.EDGE_FINDING_STEP, steps_for(edges, size, total))
