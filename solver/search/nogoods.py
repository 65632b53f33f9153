"""Sets of *literals*, `edge >= value`, that cannot all hold. Each nogood watches its first two."""

import numpy as np

from solver.native.jit import inline, kernel
from solver.native.lanes import bits, load, lowest_bit, width
from solver.native.records import Int32s, Record, Times, zeros
from solver.propagation.domains import FAILED, PUSHED, QUIET, Domains, highest, opposite_value
from solver.work import Activity, charge

MOST_LITERALS = 1 << 22
END = 0  # of a list of watches; nogood 0 is never used


class Nogoods(Record):
    domains: Domains
    settled: Times
    count: int = 0
    culprit: int = 0  # the nogood last examined, which is the one that has pushed or failed
    starts: Int32s  # [nogood]: its first literal
    edges: Int32s  # [literal]
    values: Int32s
    # Watch `2 * nogood + i` is on the nogood's literal `i`.
    first_watch: Int32s  # [edge]
    next_watch: Int32s
    triggers: Times  # [edge]: no watched literal has a lower value


def build_nogoods(domains: Domains, settled: Times, room: int = MOST_LITERALS) -> Nogoods:
    triggers = zeros(domains.span, settled.dtype)
    triggers[:] = domains.horizon + 1
    return Nogoods(
        domains=domains,
        settled=settled,
        starts=zeros(room // 2 + 3, np.int32),
        edges=zeros(room, np.int32),
        values=zeros(room, np.int32),
        first_watch=zeros(domains.span, np.int32),
        next_watch=zeros(room + 2, np.int32),
        triggers=triggers,
    )


@inline
def _watch(nogoods: Nogoods, watch: int) -> None:
    literal = nogoods.starts[watch >> 1] + (watch & 1)
    edge = nogoods.edges[literal]
    nogoods.next_watch[watch] = nogoods.first_watch[edge]
    nogoods.first_watch[edge] = watch
    nogoods.triggers[edge] = min(nogoods.triggers[edge], nogoods.values[literal])


@inline
def next_literal(nogoods: Nogoods) -> int:
    """Where the next nogood's literals go."""
    return nogoods.starts[nogoods.count + 1]


@inline
def close_nogood(nogoods: Nogoods, end: int) -> None:
    """Keep the literals written up to `end`. There are two or more, and none holds at the root."""
    nogoods.count += 1
    nogoods.starts[nogoods.count + 1] = end
    _watch(nogoods, 2 * nogoods.count)
    _watch(nogoods, 2 * nogoods.count + 1)


@inline
def _holds(nogoods: Nogoods, literal: int) -> bool:
    return nogoods.domains.edges[nogoods.edges[literal]] >= nogoods.values[literal]


@inline
def _unmet_literal(nogoods: Nogoods, nogood: int) -> int:
    """An unwatched literal that does not hold, or 0."""
    for literal in range(nogoods.starts[nogood] + 2, nogoods.starts[nogood + 1]):
        if not _holds(nogoods, literal):
            return literal
    return 0


@kernel
def _visit(nogoods: Nogoods, edge: int) -> int:
    domains, edges, values = nogoods.domains, nogoods.edges, nogoods.values
    outcome, watch = QUIET, nogoods.first_watch[edge]
    nogoods.first_watch[edge], nogoods.triggers[edge] = END, domains.horizon + 1
    while watch != END:
        charge(domains.meter, Activity.WATCH, 1)
        first = nogoods.starts[watch >> 1]
        literal, other = first + (watch & 1), first + 1 - (watch & 1)
        newly_met = nogoods.settled[edge] < values[literal] <= domains.edges[edge]
        if outcome == QUIET and newly_met and values[other] <= highest(domains, edges[other]):
            unmet, nogoods.culprit = _unmet_literal(nogoods, watch >> 1), watch >> 1
            if unmet:
                edges[literal], edges[unmet] = edges[unmet], edges[literal]
                values[literal], values[unmet] = values[unmet], values[literal]
            elif _holds(nogoods, other):
                outcome = FAILED
            else:
                outcome, domains.edge = PUSHED, edges[other] ^ 1
                domains.value = opposite_value(domains, edges[other], values[other])
        following = nogoods.next_watch[watch]
        _watch(nogoods, watch)
        watch = following
    return outcome


@inline
def check_nogoods(nogoods: Nogoods) -> int:
    """On PUSHED, the domains' `edge` and `value` are set for the next propagation."""
    domains = nogoods.domains
    for at in range(0, domains.span, width(domains.edges)):
        edges = load(domains.edges, at)
        due = bits((edges >= load(nogoods.triggers, at)) & (edges > load(nogoods.settled, at)))
        while due:
            outcome = _visit(nogoods, at + lowest_bit(due))
            if outcome != QUIET:
                return outcome
            due &= due - 1
    charge(domains.meter, Activity.STATE_VECTOR, domains.span // width(domains.edges))
    return QUIET
