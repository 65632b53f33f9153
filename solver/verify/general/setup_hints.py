"""Untrusted: finds the steps behind what the rules for set-ups have concluded. `number` is the checker's machine."""

from solver.general.changeovers import ANY_LAST, ROW, Changeovers
from solver.general.setups import Setups
from solver.general.tasks import Tasks, is_live
from solver.native.jit import inline, kernel
from solver.native.sorting import item_of, sort, tagged
from solver.propagation.domains import highest
from solver.verify.assumptions import SETUP, TOUR_OVERLOAD, TOUR_PRECEDE
from solver.verify.hints import Hints, emit, emit_as_given


@kernel
def explain_setups(hints: Hints, setups: Setups, machine: int, number: int) -> None:
    """A step for each present mode that an edge follows closely enough."""
    members, horizon, first = setups.members, setups.domains.horizon, setups.members.firsts[machine]
    for edge in range(2 * (members.firsts[machine + 1] - first)):
        side, value = edge & 1, setups.wanted[edge]
        if value > setups.edges[edge] and is_live(setups.domains, setups.heads[first + (edge >> 1)]):
            own_end = setups.edges[edge] + setups.lengths[2 * first + edge]
            for place in range(first, first + members.counts[2 * machine]):
                use = members.uses[place]
                other, length, row = 2 * (use - first) + side, setups.lengths[2 * use], setups.rows[use]
                follows = own_end + setups.shortest[row + (edge ^ 1)] + length + setups.edges[other ^ 1] > horizon
                if follows and other != edge and setups.edges[other] + length + setups.direct[row + edge] >= value:
                    emit_as_given(hints, SETUP, side, number, edge >> 1, other >> 1)
                    if setups.edges[other] + length + setups.shortest[row + edge] >= value:
                        break


@inline
def _tour(hints: Hints, rule: Changeovers, machine: int, own: int, family: int, due: int) -> tuple[int, int]:
    """When the present modes that must start by `due` can end (with ANY_LAST, that must end), and from which head."""
    domains, members, is_overload = rule.domains, rule.members, family == ANY_LAST
    table, seen, load, end, begin = rule.tables[2 * machine + (own & 1)], 0 if is_overload else 1 << family, 0, 0, 0
    for rank in range(members.counts[2 * machine] - 1, -1, -1):
        place = item_of(hints.order[rank])
        edge = members.heads[place] + (own & 1)
        if highest(domains, edge) + domains.lengths[edge] * is_overload <= due and (is_overload or edge != own):
            load, seen = load + domains.lengths[edge], seen | 1 << rule.families[members.uses[place]]
            if domains.edges[edge] + load + rule.paths[table + seen * ROW + family] > end:
                end, begin = domains.edges[edge] + load + rule.paths[table + seen * ROW + family], domains.edges[edge]
    return end, begin


@kernel
def explain_changeovers(hints: Hints, rule: Changeovers, tasks: Tasks, machine: int, number: int, fits: bool) -> None:
    domains, members = rule.domains, rule.members
    first, present = members.firsts[machine], members.counts[2 * machine]
    for side in range(2 if fits else 1):
        for place in range(first, first + present):
            hints.order[place - first] = tagged(domains.edges[members.heads[place] + side], place)
        sort(hints.order, hints.spare, present)
        for place in range(first, first + members.counts[2 * machine + fits]):
            edge = members.heads[place] + side
            due = (domains.edges[edge] - 1 if fits else highest(domains, edge)) + domains.lengths[edge]
            end, begin = _tour(
                hints, rule, machine, edge, rule.families[members.uses[place]] if fits else ANY_LAST, due
            )
            if end > (domains.edges[edge] if fits else due):
                emit(hints, TOUR_PRECEDE if fits else TOUR_OVERLOAD, tasks.items[edge], number, begin, due)
