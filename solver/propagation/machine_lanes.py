"""The rules for one machine, with a lane for each edge, so that both directions of time run at once.

The rules are Vilím's ("Global constraints in scheduling", 2007). Each is a pass over the tasks by rising head, in which
every lane keeps the earliest end of its own set of tasks: `end = max(end, head) + length`. The comments speak of the
even lanes; the odd lanes do the same with heads and tails swapped. No task here has duration 0.

No sum passes twice the horizon, because the machine's load is at most the horizon.
"""

from solver.native.jit import inline, kernel
from solver.native.lanes import (
    Lanes,
    Mask,
    bits,
    doubled,
    filled,
    lane_numbers,
    load,
    low_bits,
    lowest_bit,
    matching,
    pair,
    paired,
    store,
    swapped,
    where,
    wide,
    width,
)
from solver.native.records import WIDEST_BYTES, Fixed, Record, Times, zeros
from solver.work import Activity, Meter, charge

PAIRWISE, DETECTABLE, NOT_LAST, EDGE_FINDING = 1, 2, 3, 4


class MachineLanes(Record):
    meter: Meter
    level: Fixed
    horizon: Fixed
    wanted: Times  # [edge]: the result
    places: Times  # [edge]: its place in the arrays below, which are sorted by head
    members: Times
    heads: Times
    lengths: Times
    tails: Times
    found_edges: Times  # [lane]
    found_values: Times


def build_machine_lanes(meter: Meter, level: int, horizon: int, wanted: Times, most_edges: int) -> MachineLanes:
    names = ("places", "members", "heads", "lengths", "tails")
    scratch = {name: zeros(most_edges, wanted.dtype) for name in names}
    scratch |= {name: zeros(WIDEST_BYTES // wanted.itemsize, wanted.dtype) for name in ("found_edges", "found_values")}
    return MachineLanes(meter=meter, level=level, horizon=horizon, wanted=wanted, **scratch)


@inline
def steps_for(edges: Times, lanes: int, passed: int) -> int:
    """Of passing over so many edges with so many lanes. It counts narrow vectors, whatever the CPU has."""
    return (lanes + width(edges) - 1) // width(edges) * (passed >> 1)


@inline
def _find_places(machine: MachineLanes, edges: Times, at: int, size: int) -> None:
    """A task's place is the number of tasks before it, so sorting takes no branch."""
    sides, heads, places = paired(edges, 0, 1), load(edges, at), filled(edges, 0)
    others = lane_numbers(edges) - sides + at
    for other in range(0, size, 2):
        # Of two equal heads, the lower-numbered task comes first.
        places += where(pair(edges, other) < heads + where(others > 0, 1, 0), 1, 0)
        others -= 2
    store(matching(machine.places, edges), at, places + places + sides)
    store(matching(machine.wanted, edges), at, 0)


@inline
def _sort(machine: MachineLanes, edges: Times, lengths: Times, size: int) -> None:
    at = 0
    while size - at > width(wide(edges)):
        _find_places(machine, doubled(edges), at, size)
        at += width(doubled(edges))
    if at < size:
        _find_places(machine, wide(edges), at, size)
    for head in range(0, size, 2):
        early, late, length = edges[head], edges[head + 1], lengths[head]
        first, second = machine.places[head], machine.places[head + 1]
        machine.members[first], machine.members[second] = head, head + 1
        machine.heads[first], machine.heads[second] = early, late
        machine.tails[first], machine.tails[second] = late, early
        machine.lengths[first] = machine.lengths[second] = length


@inline
def task_at(machine: MachineLanes, place: int, like: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    heads, lengths, tails = (
        matching(machine.heads, like),
        matching(machine.lengths, like),
        matching(machine.tails, like),
    )
    return pair(heads, place), pair(lengths, place), pair(tails, place)


@inline
def _member_at(machine: MachineLanes, place: int, like: Lanes) -> Lanes:
    return pair(matching(machine.members, like), place)


@inline
def joined(end: Lanes, joins: Mask, head: Lanes, length: Lanes) -> Lanes:
    return where(joins, max(end, head) + length, end)


@inline
def is_due(tail: Lanes, tails: Lanes) -> Mask:
    """`tail >= tails`, which LLVM would negate, at the price of one more instruction that the next step waits for."""
    return tail > tails - 1


@inline
def _pairwise(machine: MachineLanes, size: int, own: Lanes, room: Lanes) -> Lanes:
    """The lane's task follows each task that does not fit in the `room` after it."""
    end = filled(room, 0)
    for place in range(0, size, 2):
        head, length, tail = task_at(machine, place, own)
        before = (_member_at(machine, place, own) != own) & (tail + length > room)
        end = where(before, max(end, head + length), end)
    return end


@inline
def _earliest_ends(
    machine: MachineLanes, size: int, own: Lanes, tails: Lanes, room: Lanes
) -> tuple[Lanes, Lanes, Lanes, Lanes, Lanes]:
    """Of three sets, in one pass, because the CPU can then work on all at once."""
    before_end = near_end = due_end = due_load = filled(room, 0)
    least_reach = filled(room, machine.horizon)
    for place in range(0, size, 2):
        head, length, tail = task_at(machine, place, tails)
        reach = where(_member_at(machine, place, tails) == own, 0, tail + length)
        # The other tasks that do not fit in the room after the lane's task, and so come before it.
        before_end = joined(before_end, reach > room, head, length)
        # The other tasks that must start before it has ended.
        near_end = joined(near_end, reach > tails, head, length)
        least_reach = where(reach > tails, min(least_reach, reach), least_reach)
        # The tasks that are due no later than it, itself included.
        due_end = joined(due_end, is_due(tail, tails), head, length)
        due_load += where(is_due(tail, tails), length, 0)
    return before_end, near_end, least_reach, due_end, due_load


@inline
def _find_edges(machine: MachineLanes, size: int, tails: Lanes, due_end: Lanes, due_load: Lanes) -> Lanes:
    """A task that would make the due tasks late, were it added, follows them all. Each lane gives one, or -1."""
    so_far, follower = filled(tails, 0), filled(tails, -1)
    limit = machine.horizon - tails - due_load  # the latest start of the remaining due tasks
    for place in range(0, size, 2):
        head, length, tail = task_at(machine, place, tails)
        follows = (tail < tails) & (max(so_far, head) > limit - length) & (due_end > head)
        follower = where(follows, _member_at(machine, place, tails), follower)
        so_far = joined(so_far, is_due(tail, tails), head, length)
        limit += where(is_due(tail, tails), length, 0)
    return follower


@inline
def _push_followers(machine: MachineLanes, used: int, followers: Lanes, ends: Lanes) -> None:
    store(matching(machine.found_edges, ends), 0, followers)
    store(matching(machine.found_values, ends), 0, ends)
    lanes = bits(followers >= 0) & used
    while lanes:
        edge = machine.found_edges[lowest_bit(lanes)]
        machine.wanted[edge] = max(machine.wanted[edge], machine.found_values[lowest_bit(lanes)])
        lanes &= lanes - 1


@inline
def _filter_vector(machine: MachineLanes, edges: Times, lengths: Times, at: int, size: int) -> bool:
    heads, length, result = load(edges, at), load(matching(lengths, edges), at), matching(machine.wanted, edges)
    own, tails, used = lane_numbers(heads) + at, swapped(heads), low_bits(size - at)
    room = machine.horizon - heads - length
    if machine.level == PAIRWISE:
        store(result, at, _pairwise(machine, size, own, room))
        return True
    wanted, near_end, least_reach, due_end, due_load = _earliest_ends(machine, size, own, tails, room)
    if bits(due_end > machine.horizon - tails) & used:
        return False
    if machine.level >= NOT_LAST:
        # If the near tasks cannot all precede the lane's task, one follows it.
        wanted = max(wanted, swapped(where(near_end > swapped(room), least_reach, 0)))
    store(result, at, max(load(result, at), wanted))
    if machine.level == EDGE_FINDING:
        _push_followers(machine, used, _find_edges(machine, size, tails, due_end, due_load), due_end)
    return True


@kernel
def filter_on_lanes(machine: MachineLanes, edges: Times, lengths: Times, size: int) -> bool:
    """Fill `wanted` for the first `size` edges. False if the machine is overloaded."""
    steps = steps_for(edges, size, size)
    charge(machine.meter, Activity.MACHINE, 1)
    charge(machine.meter, Activity.MACHINE_TASK, size >> 1)
    charge(machine.meter, Activity.MACHINE_STEP, steps)
    charge(machine.meter, Activity.EDGE_FINDING_STEP, steps * (machine.level == EDGE_FINDING))
    _sort(machine, edges, lengths, size)
    at = 0
    while size - at > width(wide(edges)):
        if not _filter_vector(machine, doubled(edges), lengths, at, size):
            return False
        at += width(doubled(edges))
    return at >= size or _filter_vector(machine, wide(edges), lengths, at, size)
