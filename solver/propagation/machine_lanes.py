"""The rules for one machine, with a lane for each edge, so that both directions of time run at once.

The rules are Vilím's ("Global constraints in scheduling", 2007). Each is a pass over the tasks by rising head, in which
every lane keeps the earliest end of its own set of tasks: `end = max(end, head) + length`. The comments speak of the
even lanes; the odd lanes do the same with heads and tails swapped. No task here has duration 0.

No sum passes twice the horizon, because the machine's load is at most the horizon.
"""

from solver.native.jit import inline, kernel
from solver.native.lanes import (
    Lanes,
    bits,
    filled,
    lane,
    lane_numbers,
    load,
    low_bits,
    pair,
    pair_max,
    paired,
    store,
    swapped,
    where,
    width,
)
from solver.native.records import Fixed, Record, Times, lane_count, zeros

PAIRWISE, DETECTABLE, NOT_LAST, EDGE_FINDING = 1, 2, 3, 4


class MachineLanes(Record):
    level: Fixed
    horizon: Fixed
    wanted: Times  # [edge]: the result
    places: Times  # [edge]: its place in the arrays below, which are sorted by head
    members: Times
    heads: Times
    lengths: Times
    tails: Times
    found_places: Times
    found_ends: Times  # [entry, lane]


def build_machine_lanes(level: int, horizon: int, wanted: Times, most_edges: int) -> MachineLanes:
    names = ("places", "members", "heads", "lengths", "tails", "found_places")
    scratch = {name: zeros(most_edges, wanted.dtype) for name in names}
    found_ends = zeros(most_edges // 2 * lane_count(wanted.dtype), wanted.dtype)
    return MachineLanes(level=level, horizon=horizon, wanted=wanted, found_ends=found_ends, **scratch)


@inline
def _sort(machine: MachineLanes, edges: Times, lengths: Times, size: int) -> None:
    """A task's place is the number of tasks before it, so sorting takes no branch."""
    sides = paired(edges, 0, 1)
    for at in range(0, size, width(edges)):
        heads, places = load(edges, at), sides
        others = lane_numbers(edges) - sides + at
        for other in range(0, size, 2):
            # Of two equal heads, the lower-numbered task comes first.
            places = where(pair(edges, other) < where(others > 0, heads + 1, heads), places + 2, places)
            others -= 2
        store(machine.places, at, places)
    for at in range(0, size, width(edges)):
        members = heads = length = tails = sides
        places, edge = lane_numbers(edges) + at, sides
        for other in range(0, size, 2):
            here = pair(machine.places, other) == places
            members = where(here, edge, members)
            heads = where(here, pair(edges, other), heads)
            length = where(here, pair(lengths, other), length)
            tails = where(here, swapped(pair(edges, other)), tails)
            edge += 2
        store(machine.members, at, members)
        store(machine.heads, at, heads)
        store(machine.lengths, at, length)
        store(machine.tails, at, tails)


@inline
def _pairwise(machine: MachineLanes, size: int, places: Lanes, room: Lanes) -> Lanes:
    """The lane's task follows each task that does not fit in the `room` after it."""
    end = filled(room, 0)
    for place in range(0, size, 2):
        length = pair(machine.lengths, place)
        before = (places != 0) & (pair(machine.tails, place) + length > room)
        end = where(before, max(end, pair(machine.heads, place) + length), end)
        places -= 2
    return end


@inline
def _detectable(machine: MachineLanes, size: int, places: Lanes, room: Lanes) -> Lanes:
    """It follows all of those tasks together."""
    end = filled(room, 0)
    for place in range(0, size, 2):
        length = pair(machine.lengths, place)
        before = (places != 0) & (pair(machine.tails, place) + length > room)
        end = where(before, max(end, pair(machine.heads, place)) + length, end)
        places -= 2
    return end


@inline
def _not_last(machine: MachineLanes, size: int, places: Lanes, tails: Lanes, latest: Lanes) -> Lanes:
    """New tails. If the tasks that must start before the lane's task ends cannot all precede it, one follows it."""
    end, least_reach = filled(tails, 0), filled(tails, machine.horizon)
    for place in range(0, size, 2):
        length = pair(machine.lengths, place)
        reach = pair(machine.tails, place) + length
        inside = (places != 0) & (reach > tails)
        end = where(inside, max(end, pair(machine.heads, place)) + length, end)
        least_reach = where(inside, min(least_reach, reach), least_reach)
        places -= 2
    return where(end > latest, least_reach, 0)


@inline
def _due_by(machine: MachineLanes, size: int, tails: Lanes) -> tuple[Lanes, Lanes]:
    """The earliest end and the load of the tasks that are due no later than the lane's task."""
    end = total = filled(tails, 0)
    for place in range(0, size, 2):
        length = pair(machine.lengths, place)
        inside = pair(machine.tails, place) >= tails
        end = where(inside, max(end, pair(machine.heads, place)) + length, end)
        total = where(inside, total + length, total)
    return end, total


@inline
def _find_edges(machine: MachineLanes, size: int, tails: Lanes, end: Lanes, total: Lanes) -> None:
    """A task that would make the lane's set late, were it added, follows the whole set."""
    so_far, found = filled(tails, 0), 0
    limit = machine.horizon - tails - total  # the latest start of the set's remaining tasks
    for place in range(0, size, 2):
        head, length, tail = pair(machine.heads, place), pair(machine.lengths, place), pair(machine.tails, place)
        joined = max(so_far, head) + length
        follows = (tail < tails) & (joined > limit) & (end > head)
        # Noted without a branch, which the CPU could not predict.
        store(machine.found_ends, found * width(tails), where(follows, end, 0))
        machine.found_places[found] = place
        found += bits(follows) != 0
        inside = tail >= tails
        so_far = where(inside, joined, so_far)
        limit = where(inside, limit + length, limit)
    for entry in range(found):
        ends = pair_max(load(machine.found_ends, entry * width(tails)))
        for side in range(2):
            edge = machine.members[machine.found_places[entry] + side]
            machine.wanted[edge] = max(machine.wanted[edge], lane(ends, side))


@kernel
def filter_on_lanes(machine: MachineLanes, edges: Times, lengths: Times, size: int) -> bool:
    """Fill `wanted` for the first `size` edges. False if the machine is overloaded."""
    _sort(machine, edges, lengths, size)
    for at in range(0, size, width(edges)):
        heads, length = load(edges, at), load(lengths, at)
        places = load(machine.places, at) - paired(edges, 0, 1)
        room = machine.horizon - heads - length
        if machine.level == PAIRWISE:
            wanted = _pairwise(machine, size, places, room)
        else:
            wanted = _detectable(machine, size, places, room)
        if machine.level >= NOT_LAST:
            tails = swapped(heads)
            wanted = max(wanted, swapped(_not_last(machine, size, places, tails, machine.horizon - tails - length)))
        store(machine.wanted, at, wanted)
    if machine.level == PAIRWISE:
        return True
    for at in range(0, size, width(edges)):
        tails = swapped(load(edges, at))
        end, total = _due_by(machine, size, tails)
        if bits(end > machine.horizon - tails) & low_bits(size - at):
            return False
        if machine.level == EDGE_FINDING:
            _find_edges(machine, size, tails, where(lane_numbers(edges) < size - at, end, 0), total)
    return True
