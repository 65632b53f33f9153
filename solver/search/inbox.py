"""What a search is told from outside: nogoods that others have proved, or the branches above its part of a tree."""

from collections.abc import Sequence

import numpy as np

from solver.model import Ints
from solver.native.jit import inline, kernel
from solver.native.records import Int64s, Record
from solver.propagation.domains import Domains, highest, opposite_value
from solver.search.nogoods import MOST_LITERALS, Nogoods, close_nogood, next_literal
from solver.work import Activity, charge


class Inbox(Record):
    count: int = 0
    starts: Int64s  # [set of literals]
    edges: Int64s  # [literal]
    values: Int64s


def mail_of(sizes: Ints, edges: Ints, values: Ints) -> Inbox:
    starts = np.concatenate([[0], sizes]).cumsum(dtype=np.int64)
    return Inbox(count=len(sizes), starts=starts, edges=edges.astype(np.int64), values=values.astype(np.int64))


def packed(sets: Sequence[Sequence[tuple[int, int]]]) -> Inbox:
    edges, values = np.array([literal for literals in sets for literal in literals], np.int64).reshape(-1, 2).T
    return mail_of(np.array([len(literals) for literals in sets], np.int64), edges, values)


def joined(*mails: Inbox) -> Inbox:
    parts = [(np.diff(mail.starts), mail.edges, mail.values) for mail in mails]
    return mail_of(*map(np.concatenate, zip(*parts, strict=True)))


def build_inbox() -> Inbox:
    return packed([])


def deliver(inbox: Inbox, mail: Inbox) -> None:
    """Kernels only read the arrays, so searches may share them."""
    inbox.count = 0
    inbox.starts, inbox.edges, inbox.values, inbox.count = mail.starts, mail.edges, mail.values, mail.count


@inline
def _add_nogood(nogoods: Nogoods, inbox: Inbox, number: int) -> bool:
    domains, first = nogoods.domains, next_literal(nogoods)
    end = first
    for literal in range(inbox.starts[number], inbox.starts[number + 1]):
        edge, value = inbox.edges[literal], inbox.values[literal]
        if value > highest(domains, edge) or end + 1 >= MOST_LITERALS:
            return True  # it can never apply, or there is no room
        if value > domains.edges[edge]:
            nogoods.edges[end], nogoods.values[end] = edge, value
            end += 1
    if end == first + 1:
        edge = nogoods.edges[first]
        domains.edges[edge ^ 1] = opposite_value(domains, edge, nogoods.values[first])
    elif end > first:
        close_nogood(nogoods, end)
    return end > first


@kernel
def read_nogoods(nogoods: Nogoods, inbox: Inbox) -> bool:
    """At the root, which must then be propagated. False if all of a nogood holds there."""
    count, inbox.count = inbox.count, 0
    charge(nogoods.domains.meter, Activity.SCALAR_STEP, 2 * inbox.starts[count])
    feasible = True
    for number in range(count):
        feasible = feasible and _add_nogood(nogoods, inbox, number)
    return feasible


@inline
def read_assumptions(domains: Domains, inbox: Inbox) -> bool:
    """Raise the edges, which must then be propagated. False if a domain runs empty."""
    for literal in range(inbox.starts[inbox.count]):
        edge, value = inbox.edges[literal], inbox.values[literal]
        if value > highest(domains, edge):
            return False
        domains.edges[edge] = max(domains.edges[edge], value)
    return True
