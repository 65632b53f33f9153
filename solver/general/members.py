"""Each machine's modes, kept in the order present, undecided, absent, so that the first two load straight into lanes.

Only the counts are restored on backtracking. That is enough, because modes change places only among the undecided.
"""

from solver.native.jit import inline
from solver.native.records import Int32s, Record, Times
from solver.propagation.urgency import Urgency, wake


class Members(Record):
    """A *use* is one mode on one machine. Uses are numbered machine by machine, which is also their first order."""

    urgency: Urgency
    machine: int = 0  # the one at hand, for the rules that are compiled apart
    counts: Times  # [machine, (present, not absent)]
    firsts: Int32s  # [machine]: its first use, and its first place
    has_detours: Int32s  # [machine]: 1 if a mode between two others can shorten their set-up
    first_use: Int32s  # [window]: where its part of `own_uses` and `machines` begins
    own_uses: Int32s
    machines: Int32s
    places: Int32s  # [use]
    uses: Int32s  # [place]
    heads: Int32s  # [place]: the first edge of its window
    # [place, side]: the duration with the set-up time that always surrounds it, and what to add to an edge to match.
    lengths: Times
    shifts: Times


@inline
def wake_machines(members: Members, window: int, moved: float) -> None:
    for at in range(members.first_use[window], members.first_use[window + 1]):
        wake(members.urgency, members.machines[at], moved)


@inline
def _move(members: Members, use: int, new: int) -> None:
    old, other = members.places[use], members.uses[new]
    members.places[other], members.places[use] = old, new
    members.uses[old], members.uses[new] = other, use
    members.heads[old], members.heads[new] = members.heads[new], members.heads[old]
    for side in range(2):
        one, two = 2 * old + side, 2 * new + side
        members.lengths[one], members.lengths[two] = members.lengths[two], members.lengths[one]
        members.shifts[one], members.shifts[two] = members.shifts[two], members.shifts[one]


@inline
def make_present(members: Members, window: int) -> None:
    for at in range(members.first_use[window], members.first_use[window + 1]):
        machine = members.machines[at]
        _move(members, members.own_uses[at], members.firsts[machine] + members.counts[2 * machine])
        members.counts[2 * machine] += 1


@inline
def make_absent(members: Members, window: int) -> None:
    for at in range(members.first_use[window], members.first_use[window + 1]):
        machine = members.machines[at]
        members.counts[2 * machine + 1] -= 1
        _move(members, members.own_uses[at], members.firsts[machine] + members.counts[2 * machine + 1])
        if members.has_detours[machine]:
            wake(members.urgency, machine, 0.0)
