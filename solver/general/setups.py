"""Sequence-dependent set-ups, which bind a mode and the next one on its machine.

A detour through a third mode may be shorter than the direct set-up. So two modes in a known order are kept apart by the
shortest path between them, and by the direct set-up only as far as no other mode can come between.
"""

from solver.general.conclusions import Conclusions, conclude
from solver.general.members import Members
from solver.general.tasks import is_live
from solver.native.jit import inline, kernel
from solver.native.lanes import (
    Lanes,
    bits,
    lane_numbers,
    load,
    low_bits,
    lowest_bit,
    pair,
    store,
    swapped,
    where,
    width,
)
from solver.native.records import Int32s, Int64s, Record, Times
from solver.propagation.domains import Domains, highest
from solver.work import Activity, charge

NO_SETUPS, TRIANGULAR, WITH_DETOURS = 0, 1, 2


class Setups(Record):
    """A *row* has a lane for each edge of a machine's uses: the time from a family to that use, on the edge's side."""

    domains: Domains
    members: Members
    conclusions: Conclusions
    kinds: Int32s  # [machine]
    heads: Int32s  # [use]: the first edge of its window
    lengths: Times  # [use, side]
    rows: Int64s  # [use]: where its family's row begins, in the next two
    shortest: Times
    direct: Times
    edges: Times  # [use of the machine, side]
    wanted: Times


@inline
def _follows(setups: Setups, first: int, own: int, at: int) -> tuple[Lanes, Lanes]:
    """Which lanes cannot come before the present use `own`, and its earliest end."""
    reach = pair(setups.edges, 2 * own) + pair(setups.lengths, 2 * (first + own))
    ends = load(setups.edges, at) + load(setups.lengths, 2 * first + at)
    back = swapped(load(setups.shortest, setups.rows[first + own] + at))
    number = lane_numbers(ends) + at
    is_other = (number < 2 * own) | (number > 2 * own + 1)
    return is_other & (ends + back > setups.domains.horizon - swapped(reach)), reach


@inline
def after_the_one_before(setups: Setups, first: int, count: int, own: int, edge: int) -> int:
    """The least that an edge which follows `own` can be: the mode just before it is that one, or one between them."""
    domains, side = setups.domains, edge & 1
    end = setups.edges[2 * own + side] + setups.lengths[2 * (first + own)]
    least = end + setups.direct[setups.rows[first + own] + edge]
    for other in range(count):
        window = setups.heads[first + other] + side
        start = max(domains.edges[window], end)
        if other != own and other != edge >> 1 and start <= highest(domains, window):
            least = min(least, start + domains.lengths[window] + setups.direct[setups.rows[first + other] + edge])
            if least <= setups.wanted[edge]:
                break
    charge(domains.meter, Activity.SCALAR_STEP, count)
    return least


@inline
def _try_direct(setups: Setups, first: int, count: int, own: int) -> None:
    for at in range(0, 2 * count, width(setups.edges)):
        follows, reach = _follows(setups, first, own, at)
        is_close = reach + load(setups.direct, setups.rows[first + own] + at) > load(setups.wanted, at)
        close = bits(follows & is_close) & low_bits(2 * count - at)
        while close:
            edge = at + lowest_bit(close)
            close &= close - 1
            if is_live(setups.domains, setups.heads[first + (edge >> 1)]):
                value = min(after_the_one_before(setups, first, count, own, edge), setups.domains.horizon + 1)
                setups.wanted[edge] = max(setups.wanted[edge], value)


@inline
def _report(setups: Setups, first: int, count: int) -> None:
    for at in range(0, 2 * count, width(setups.edges)):
        raised = bits(load(setups.wanted, at) > load(setups.edges, at)) & low_bits(2 * count - at)
        while raised:
            edge = at + lowest_bit(raised)
            raised &= raised - 1
            head = setups.heads[first + (edge >> 1)]
            if is_live(setups.domains, head):
                conclude(setups.conclusions, head + (edge & 1), setups.wanted[edge])


@kernel
def filter_setups(setups: Setups, machine: int) -> None:
    domains, members, lanes = setups.domains, setups.members, width(setups.edges)
    first, present = members.firsts[machine], members.counts[2 * machine]
    count = members.firsts[machine + 1] - first
    for use in range(count):
        for side in range(2):
            setups.edges[2 * use + side] = domains.edges[setups.heads[first + use] + side]
    for at in range(0, 2 * count, lanes):
        wanted = load(setups.edges, at)
        for place in range(first, first + present):
            follows, reach = _follows(setups, first, members.uses[place] - first, at)
            after = reach + load(setups.shortest, setups.rows[members.uses[place]] + at)
            wanted = where(follows, max(wanted, after), wanted)
        store(setups.wanted, at, wanted)
        charge(domains.meter, Activity.MACHINE_STEP, present)
    charge(domains.meter, Activity.GATHERED_EDGE, 2 * count)
    _report(setups, first, count)
    if setups.kinds[machine] == WITH_DETOURS and setups.conclusions.count == 0:
        for place in range(first, first + present):
            _try_direct(setups, first, count, members.uses[place] - first)
        charge(domains.meter, Activity.MACHINE_STEP, present * (2 * count // lanes + 1))
        _report(setups, first, count)
