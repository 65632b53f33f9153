"""Untrusted: finds the steps behind what the filter of a machine has concluded."""

from solver.native.jit import inline, kernel
from solver.native.sorting import item_of, sort, tagged
from solver.propagation.groups import Groups, size_of
from solver.verify.assumptions import ENERGY, NOT_LAST, PRECEDE
from solver.verify.hints import Hints, emit


@kernel
def _order_by_head(hints: Hints, groups: Groups, size: int) -> None:
    """Place `2 * k + side` gets the edge that is k-th on that side."""
    if size <= groups.machines.most_on_lanes:
        for place in range(size):
            hints.order[place] = groups.machines.lanes.members[place]
        return
    for side in range(2):
        for task in range(size >> 1):
            hints.sums[task] = tagged(groups.edges[2 * task + side], 2 * task + side)
        sort(hints.sums, hints.spare, size >> 1)
        for place in range(size >> 1):
            hints.order[2 * place + side] = item_of(hints.sums[place])


@kernel
def _earliest_end(
    hints: Hints, groups: Groups, size: int, own: int, tail: int, reach: int, joins: bool
) -> tuple[int, int]:
    """Of the others with at least this tail and reach, and the `own` task if it joins; and the head that sets it."""
    end, begin = -1, 0
    for place in range(own & 1, size, 2):
        edge = hints.order[place]
        head, length = groups.edges[edge], groups.lengths[edge]
        is_other = (groups.edges[edge ^ 1] >= tail) & (groups.edges[edge ^ 1] + length >= reach)
        is_taken = (is_other & (edge != own)) | (joins & (edge == own))
        begin = head if is_taken & (head > end) else begin
        end += (max(head - end, 0) + length) * is_taken
    return end, begin


@inline
def _emit(hints: Hints, groups: Groups, rule: int, edge: int, resource: int, a: int, b: int) -> None:
    """With set-ups, a machine's time has room for a pad at either end."""
    pad = (groups.machines.lanes.horizon - hints.domains.horizon) >> 1
    emit(hints, rule, edge, resource, a - pad, b - pad)


@inline
def _explain_push(hints: Hints, groups: Groups, size: int, resource: int, own: int, edge: int) -> None:
    """`own` is the edge's place on the machine. Only the general checker needs the second time of PRECEDE."""
    horizon, value = groups.machines.lanes.horizon, groups.machines.wanted[own]
    room = horizon - groups.edges[own] - groups.lengths[own]
    end, begin = _earliest_end(hints, groups, size, own, 0, room + 1, False)
    if end >= value:
        _emit(hints, groups, PRECEDE, edge, resource, begin, horizon - room - 1)
        return
    end, begin = _earliest_end(hints, groups, size, own ^ 1, 0, value, False)
    if end > room:
        _emit(hints, groups, NOT_LAST, edge ^ 1, resource, begin, horizon - value)
        return
    # Edge finding: the energy makes the task end after a set is due, and the whole set then precedes it.
    for place in range(size - 1 - (own & 1), -1, -2):
        tail = groups.edges[hints.order[place]]
        if horizon - tail >= value:
            end, opening = _earliest_end(hints, groups, size, own, tail, 0, True)
            if end > horizon - tail:
                end, begin = _earliest_end(hints, groups, size, own, tail, 0, False)
                if end >= value:
                    _emit(hints, groups, ENERGY, edge, resource, opening, horizon - tail)
                    _emit(hints, groups, PRECEDE, edge, resource, begin, horizon - tail - 1)
                    return


@kernel
def explain_machine(hints: Hints, groups: Groups, group: int, resource: int, is_feasible: bool) -> None:
    """Just after `filter_group`. `resource` is the group's number for the checker."""
    size, horizon, is_ordered = size_of(groups, group), groups.machines.lanes.horizon, False
    for own in range(size):
        if not is_feasible or groups.machines.wanted[own] > groups.edges[own]:
            if not is_ordered:
                _order_by_head(hints, groups, size)
            is_ordered, edge = True, groups.members[groups.starts[group] + own]
            if is_feasible:
                _explain_push(hints, groups, size, resource, own, edge)
                continue
            end, begin = _earliest_end(hints, groups, size, own, groups.edges[own ^ 1], 0, True)
            if end > horizon - groups.edges[own ^ 1]:
                _emit(hints, groups, ENERGY, edge, resource, begin, horizon - groups.edges[own ^ 1])
                return


@kernel
def explain_options(hints: Hints, groups: Groups, resource: int, size: int, total: int) -> None:
    """Just after `filter_optional` on the only group. Each option in turn takes its place among the present modes."""
    for own in range(size, total):
        if groups.machines.wanted[own] > groups.edges[own]:
            _order_by_head(hints, groups, size)
            for side in range(2):
                edge, place = (own & ~1) + side, size + side
                while place >= 2 and groups.edges[hints.order[place - 2]] > groups.edges[edge]:
                    hints.order[place] = hints.order[place - 2]
                    place -= 2
                hints.order[place] = edge
            _explain_push(hints, groups, size + 2, resource, own, groups.members[own])
