"""The rules of `machine_lanes` in O(k log k), for machines with too many tasks for lanes to pay."""

from solver.native.jit import inline, kernel
from solver.native.records import Fixed, Int64s, Record, Times, scratch_for
from solver.native.sorting import item_of, key_of, sort, tagged
from solver.propagation.machine_lanes import EDGE_FINDING, NOT_LAST, PAIRWISE
from solver.propagation.theta_tree import ThetaTree, build_theta_tree, empty, end_without, grey_culprit, set_leaf


class MachineTree(Record):
    level: Fixed
    horizon: Fixed
    wanted: Times
    tree: ThetaTree
    count: int = 0
    # A task is known by its leaf: its place by rising head.
    members: Int64s  # [leaf]: the edge that plays the head
    heads: Int64s
    lengths: Int64s
    by_earliest_end: Int64s  # leaves, tagged with that time
    by_latest_start: Int64s
    by_latest_end: Int64s
    spare: Int64s


def build_machine_tree(level: int, horizon: int, wanted: Times, tasks: int) -> MachineTree:
    scratch = scratch_for(MachineTree, "int64", tasks)
    return MachineTree(level=level, horizon=horizon, wanted=wanted, tree=build_theta_tree(tasks), **scratch)


@kernel
def _sort(machine: MachineTree, edges: Times, lengths: Times, side: int) -> None:
    count = machine.count
    for task in range(count):
        machine.members[task] = tagged(edges[2 * task + side], 2 * task + side)
    sort(machine.members, machine.spare, count)
    for leaf in range(count):
        edge = machine.members[leaf] = item_of(machine.members[leaf])
        machine.heads[leaf], machine.lengths[leaf] = edges[edge], lengths[edge]
        latest_end = machine.horizon - edges[edge ^ 1]
        machine.by_earliest_end[leaf] = tagged(edges[edge] + lengths[edge], leaf)
        machine.by_latest_start[leaf] = tagged(latest_end - lengths[edge], leaf)
        machine.by_latest_end[leaf] = tagged(latest_end, leaf)
    sort(machine.by_earliest_end, machine.spare, count)
    sort(machine.by_latest_start, machine.spare, count)
    sort(machine.by_latest_end, machine.spare, count)


@inline
def _want(machine: MachineTree, edge: int, value: int) -> None:
    machine.wanted[edge] = max(machine.wanted[edge], value)


@kernel
def _admit(machine: MachineTree, admitted: int, time: int) -> int:
    """Add the tasks that must start before `time`, and return how many are in."""
    while admitted < machine.count and key_of(machine.by_latest_start[admitted]) < time:
        leaf = item_of(machine.by_latest_start[admitted])
        set_leaf(machine.tree, leaf, machine.heads[leaf], machine.lengths[leaf], 0)
        admitted += 1
    return admitted


@kernel
def _pairwise(machine: MachineTree) -> None:
    admitted = last_end = runner_up = 0  # the two latest ends so far, since a task does not follow itself
    for place in range(machine.count):
        leaf, end = item_of(machine.by_earliest_end[place]), key_of(machine.by_earliest_end[place])
        while admitted < machine.count and key_of(machine.by_latest_start[admitted]) < end:
            other = item_of(machine.by_latest_start[admitted])
            other_end = tagged(machine.heads[other] + machine.lengths[other], other)
            last_end, runner_up = max(last_end, other_end), max(runner_up, min(last_end, other_end))
            admitted += 1
        _want(machine, machine.members[leaf], key_of(runner_up if item_of(last_end) == leaf else last_end))


@kernel
def _detectable(machine: MachineTree) -> None:
    empty(machine.tree, machine.count)
    admitted = 0
    for place in range(machine.count):
        admitted = _admit(machine, admitted, key_of(machine.by_earliest_end[place]))
        leaf = item_of(machine.by_earliest_end[place])
        _want(machine, machine.members[leaf], end_without(machine.tree, leaf))


@kernel
def _not_last(machine: MachineTree) -> None:
    empty(machine.tree, machine.count)
    admitted = 0
    for place in range(machine.count):
        leaf, latest_end = item_of(machine.by_latest_end[place]), key_of(machine.by_latest_end[place])
        admitted = _admit(machine, admitted, latest_end)
        if end_without(machine.tree, leaf) > latest_end - machine.lengths[leaf]:
            last = admitted - 1 - (item_of(machine.by_latest_start[admitted - 1]) == leaf)
            _want(machine, machine.members[leaf] ^ 1, machine.horizon - key_of(machine.by_latest_start[last]))


@kernel
def _overload_and_edges(machine: MachineTree) -> bool:
    tree = machine.tree
    empty(tree, machine.count)
    for leaf in range(machine.count):
        set_leaf(tree, leaf, machine.heads[leaf], machine.lengths[leaf], 0)
    for place in range(machine.count - 1, -1, -1):
        leaf, latest_end = item_of(machine.by_latest_end[place]), key_of(machine.by_latest_end[place])
        if tree.ends[1] > latest_end:
            return False
        while machine.level == EDGE_FINDING and tree.grey_ends[1] > latest_end:
            culprit = grey_culprit(tree)
            _want(machine, machine.members[culprit], tree.ends[1])
            set_leaf(tree, culprit, 0, 0, 0)
        set_leaf(tree, leaf, machine.heads[leaf], machine.lengths[leaf], 1)
    return True


@kernel
def filter_on_tree(machine: MachineTree, edges: Times, lengths: Times, size: int) -> bool:
    """Fill `wanted` for the first `size` edges. False if the machine is overloaded."""
    machine.count = size // 2
    for edge in range(size):
        machine.wanted[edge] = 0
    for side in range(2):
        _sort(machine, edges, lengths, side)
        if machine.level > PAIRWISE and not _overload_and_edges(machine):
            return False
        if machine.level == PAIRWISE:
            _pairwise(machine)
        else:
            _detectable(machine)
        if machine.level >= NOT_LAST:
            _not_last(machine)
    return True
