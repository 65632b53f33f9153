"""Pushes edges along the arcs of a large graph whose tasks are numbered in topological order."""

import numpy as np

from solver.model import Model
from solver.native.jit import inline, kernel
from solver.native.lanes import lowest_bit
from solver.native.records import Fixed, Int64s, Record
from solver.propagation.agenda import Agenda, add
from solver.propagation.domains import Domains, highest
from solver.work import Activity, charge


class Precedences(Record):
    domains: Domains
    follower_starts: Int64s
    followers: Int64s
    # One bit for each edge that has yet to push its followers: heads first to last, then tails last to first.
    words: Fixed
    pending: Int64s
    agenda: Agenda  # of the rules to run because a task moved
    rule_starts: Int64s  # [task]
    rules: Int64s


def pending_words(model: Model) -> Int64s:
    return np.zeros(2 * model.tasks // 64 + 1, np.int64)


@inline
def mark_moved(arcs: Precedences, edge: int) -> None:
    task = edge >> 1
    bit = 2 * arcs.domains.tasks - 1 - task if edge & 1 else task
    arcs.pending[bit >> 6] |= 1 << (bit & 63)


@inline
def raise_edge(arcs: Precedences, edge: int, value: int) -> bool:
    domains = arcs.domains
    if value > domains.edges[edge]:
        if value > highest(domains, edge):
            return False
        domains.edges[edge] = value
        mark_moved(arcs, edge)
    return True


@kernel
def push_followers(arcs: Precedences) -> bool:
    """One sweep reaches the fixpoint, because an edge only pushes later bits. It leaves no bit set."""
    domains, feasible = arcs.domains, True
    charge(domains.meter, Activity.STATE_VECTOR, arcs.words)
    for word in range(arcs.words):
        while arcs.pending[word]:
            bit = 64 * word + lowest_bit(arcs.pending[word])
            arcs.pending[word] ^= 1 << (bit & 63)
            edge = 2 * bit if bit < domains.tasks else 2 * (2 * domains.tasks - 1 - bit) + 1
            feasible = feasible and domains.edges[edge] <= highest(domains, edge)
            if feasible:
                reach = domains.edges[edge] + domains.lengths[edge]
                first, last = arcs.follower_starts[edge], arcs.follower_starts[edge + 1]
                for arc in range(first, last):
                    feasible &= raise_edge(arcs, arcs.followers[arc], reach)
                for use in range(arcs.rule_starts[edge >> 1], arcs.rule_starts[(edge >> 1) + 1]):
                    add(arcs.agenda, arcs.rules[use])
                charge(domains.meter, Activity.SCALAR_STEP, last - first + 6)
    return feasible
