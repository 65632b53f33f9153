"""The change-overs that a set of modes needs between its families, on a machine that has few of them.

However it is ordered, such a set takes its durations and a path through all its families. That strengthens overload
checking and detectable precedences, as in Dejemeppe, Van Cauwelaert and Schaus (2015), but with exact paths.
"""

from solver.general.conclusions import Conclusions, conclude
from solver.general.members import Members
from solver.native.jit import inline, kernel
from solver.native.records import Int32s, Int64s, Record
from solver.propagation.backoff import Backoff
from solver.propagation.domains import Domains, highest
from solver.work import Activity, charge

MOST_FAMILIES = 8
ANY_LAST = MOST_FAMILIES  # in place of a family
ROW = MOST_FAMILIES + 1
NO_TABLE = -1


class Changeovers(Record):
    domains: Domains
    members: Members
    conclusions: Conclusions
    backoff: Backoff  # [machine]
    tables: Int64s  # [machine, side]: where its part of `paths` begins, or NO_TABLE
    paths: Int64s  # [set of families as bits, last family]: the least time of the set-ups through them all
    families: Int32s  # [use]: among its machine's
    # The present modes, by falling head.
    edges: Int64s
    heads: Int64s
    lengths: Int64s
    latest: Int64s
    bits: Int64s


@inline
def _sort(rule: Changeovers, first: int, count: int, side: int) -> None:
    domains, members = rule.domains, rule.members
    for place in range(first, first + count):
        edge, rank = members.heads[place] + side, 0
        for other in range(first, first + count):
            rank += 2 * domains.edges[members.heads[other] + side] + (other < place) > 2 * domains.edges[edge]
        rule.edges[rank], rule.heads[rank], rule.lengths[rank] = edge, domains.edges[edge], domains.lengths[edge]
        rule.latest[rank], rule.bits[rank] = highest(domains, edge), 1 << rule.families[members.uses[place]]


@inline
def _end_before(rule: Changeovers, table: int, count: int, edge: int, family: int) -> int:
    """After the present modes that must start before this one can end."""
    end, load, seen, best = rule.domains.edges[edge] + rule.domains.lengths[edge], 0, 1 << family, 0
    for rank in range(count):
        joins = (rule.latest[rank] < end) & (rule.edges[rank] != edge)
        load += rule.lengths[rank] * joins
        seen |= rule.bits[rank] * joins
        best = max(best, (rule.heads[rank] + load + rule.paths[table + seen * ROW + family]) * joins)
    return best


@inline
def _is_overloaded(rule: Changeovers, table: int, count: int, due: int) -> bool:
    load = seen = end = 0
    for rank in range(count):
        joins = rule.latest[rank] + rule.lengths[rank] <= due
        load += rule.lengths[rank] * joins
        seen |= rule.bits[rank] * joins
        end = max(end, (rule.heads[rank] + load + rule.paths[table + seen * ROW + ANY_LAST]) * joins)
    return end > due


@kernel
def filter_changeovers(rule: Changeovers, machine: int) -> bool:
    """False if the machine is overloaded."""
    domains, members = rule.domains, rule.members
    first, present, live = members.firsts[machine], members.counts[2 * machine], members.counts[2 * machine + 1]
    charge(domains.meter, Activity.SCALAR_STEP, present * (2 * live + 2 * present))
    for side in range(2):
        table = rule.tables[2 * machine + side]
        _sort(rule, first, present, side)
        for rank in range(present * (1 - side)):
            if _is_overloaded(rule, table, present, rule.latest[rank] + rule.lengths[rank]):
                return False
        for place in range(first, first + live):
            edge = members.heads[place] + side
            value = _end_before(rule, table, present, edge, rule.families[members.uses[place]])
            if value > domains.edges[edge]:
                conclude(rule.conclusions, edge, value)
    return True
