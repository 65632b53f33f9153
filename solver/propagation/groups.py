"""Machines whose tasks are scattered among the others, and so are gathered before each run."""

import numpy as np

from solver.model import Ints
from solver.native.jit import inline, kernel
from solver.native.records import Int64s, Record, Times, zeros
from solver.propagation.domains import Domains
from solver.propagation.machine_lanes import EDGE_FINDING
from solver.propagation.machines import Machines, build_machines, filter_machine
from solver.work import Activity, charge


class Groups(Record):
    domains: Domains
    machines: Machines
    starts: Int64s  # [group]
    members: Int64s  # both edges of each task
    edges: Times
    lengths: Times


def build_groups(domains: Domains, starts: Ints, tasks: Ints) -> Groups:
    """Group `g` is `tasks[starts[g] : starts[g + 1]]`."""
    most, time = int(np.diff(starts).max(initial=0)), domains.edges.dtype
    return Groups(
        domains=domains,
        machines=build_machines(domains, EDGE_FINDING, most, domains.horizon),
        starts=2 * starts,
        members=(2 * tasks[:, None] + np.arange(2)).ravel(),
        edges=zeros(2 * most, time),
        lengths=zeros(2 * most, time),
    )


@inline
def size_of(groups: Groups, group: int) -> int:
    return groups.starts[group + 1] - groups.starts[group]


@inline
def conclusion(groups: Groups, group: int, place: int) -> tuple[int, int]:
    """An edge of the group just filtered, and the least that it can be."""
    return groups.members[groups.starts[group] + place], groups.machines.wanted[place]


@kernel
def filter_group(groups: Groups, group: int) -> bool:
    domains, size = groups.domains, size_of(groups, group)
    for place in range(size):
        edge = groups.members[groups.starts[group] + place]
        groups.edges[place], groups.lengths[place] = domains.edges[edge], domains.lengths[edge]
    charge(domains.meter, Activity.GATHERED_EDGE, size)
    return filter_machine(groups.machines, groups.edges, groups.lengths, size)
