"""Untrusted: the steps for `rules`, as the replay collects them, and what is needed to find them."""

import numpy as np

from solver.model import Ints, group_starts, grouped
from solver.native.jit import inline
from solver.native.records import Fixed, Int64s, Record, zeros
from solver.propagation.domains import Domains

STEP = 5  # numbers
MOST_STEPS = 1 << 22  # in one propagation; the check fails for want of any more


class Hints(Record):
    """Tasks and resources are numbered as in the network, and `emit` translates."""

    domains: Domains
    count: int = 0
    steps: Int64s
    task_numbers: Int64s  # [task]: in the instance
    resources: Fixed
    resource_numbers: Int64s  # [resource]: in the instance
    capacities: Int64s
    first_user: Int64s  # [resource]
    users: Int64s
    user_demands: Int64s
    first_use: Int64s  # [task]
    uses: Int64s  # resources
    use_demands: Int64s
    wanted: Int64s  # [edge]
    order: Int64s  # the rest is scratch, with room for each edge
    spare: Int64s
    sums: Int64s
    slacks: Int64s


def build_hints(usage: Ints, capacities: Ints, domains: Domains, task_numbers: Ints, resource_numbers: Ints) -> Hints:
    """`usage` has sorted rows of (task, resource, demand)."""
    task, resource, demand = usage.T.copy()
    first_user, users = grouped(resource, task, len(capacities))
    return Hints(
        domains=domains,
        steps=zeros(STEP * MOST_STEPS, np.int64),
        task_numbers=task_numbers,
        resources=len(capacities),
        resource_numbers=resource_numbers,
        capacities=capacities,
        first_user=first_user,
        users=users,
        user_demands=grouped(resource, demand, len(capacities))[1],
        first_use=group_starts(task, domains.tasks),
        uses=resource,
        use_demands=demand,
        **{name: np.zeros(2 * domains.tasks, np.int64) for name in ("wanted", "order", "spare", "sums", "slacks")},  # type: ignore[arg-type]
    )


@inline
def emit_as_given(hints: Hints, rule: int, edge: int, resource: int, a: int, b: int) -> None:
    if hints.count < MOST_STEPS:
        at, steps = STEP * hints.count, hints.steps
        steps[at], steps[at + 1] = rule, 2 * hints.task_numbers[edge >> 1] + (edge & 1)
        steps[at + 2], steps[at + 3], steps[at + 4] = resource, a, b
        hints.count += 1


@inline
def emit(hints: Hints, rule: int, edge: int, resource: int, a: int, b: int) -> None:
    """`a` and `b` are times in the edge's direction. The network counts backwards from the horizon, and not from 0."""
    shift = hints.domains.horizon * (edge & 1)
    emit_as_given(hints, rule, edge, resource, a - shift, b - shift)
