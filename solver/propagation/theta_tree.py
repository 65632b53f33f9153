"""Vilím's Θ-Λ tree: the earliest end of a set of tasks, and the most that one more *grey* task can make of it."""

from solver.native.jit import inline, kernel
from solver.native.records import Int64s, Record, scratch_for

NO_END = -(1 << 60)


class ThetaTree(Record):
    leaves: int = 0  # a power of two; leaves are in order of head
    loads: Int64s
    ends: Int64s
    grey_loads: Int64s
    grey_ends: Int64s


def build_theta_tree(tasks: int) -> ThetaTree:
    return ThetaTree(**scratch_for(ThetaTree, "int64", 4 * tasks))


@kernel
def empty(tree: ThetaTree, tasks: int) -> None:
    tree.leaves = 1
    while tree.leaves < tasks:
        tree.leaves *= 2
    for node in range(2 * tree.leaves):
        tree.loads[node] = tree.grey_loads[node] = 0
        tree.ends[node] = tree.grey_ends[node] = NO_END


@kernel
def set_leaf(tree: ThetaTree, leaf: int, head: int, length: int, grey: int) -> None:
    """A length of 0 removes the task."""
    node = tree.leaves + leaf
    loads, ends, grey_loads, grey_ends = tree.loads, tree.ends, tree.grey_loads, tree.grey_ends
    grey_loads[node] = length
    grey_ends[node] = head + length if length else NO_END
    loads[node] = 0 if grey else length
    ends[node] = NO_END if grey else grey_ends[node]
    while node > 1:
        left, right = node & ~1, node | 1
        node >>= 1
        loads[node] = loads[left] + loads[right]
        ends[node] = max(ends[right], ends[left] + loads[right])
        grey_loads[node] = max(grey_loads[left] + loads[right], loads[left] + grey_loads[right])
        grey_ends[node] = max(grey_ends[right], max(ends[left] + grey_loads[right], grey_ends[left] + loads[right]))


@inline
def end_without(tree: ThetaTree, leaf: int) -> int:
    """The earliest end of the set, leaving out one task."""
    node, end, total = tree.leaves + leaf, NO_END, 0
    while node > 1:
        other = node ^ 1
        end = max(end, tree.ends[other] + total) if node & 1 else max(tree.ends[other], end + tree.loads[other])
        total += tree.loads[other]
        node >>= 1
    return end


@inline
def grey_culprit(tree: ThetaTree) -> int:
    """The grey leaf that accounts for the root's grey end, which must be later than its plain end."""
    node, by_load = 1, False
    while node < tree.leaves:
        left, right = 2 * node, 2 * node + 1
        if by_load:
            node = left if tree.grey_loads[node] == tree.grey_loads[left] + tree.loads[right] else right
        elif tree.grey_ends[node] == tree.grey_ends[left] + tree.loads[right]:
            node = left
        else:
            by_load = tree.grey_ends[node] != tree.grey_ends[right]
            node = right
    return node - tree.leaves
