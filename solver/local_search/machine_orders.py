"""A job shop's schedule as the order of the tasks on each machine, with every task as early as that allows.

*Before* and *after* follow an edge's own direction of time, so each step is written once for heads and for tails.
"""

import numpy as np

from solver.model import Ints, Model, inverse
from solver.native.jit import inline, kernel
from solver.native.records import Fixed, Int64s, Record


class Orders(Record):
    """Task number `tasks` stands for no task, and its edges reach 0."""

    tasks: Fixed
    lengths: Int64s  # [edge]
    margins: Int64s  # [edge]
    job_before: Int64s  # [edge]
    machine_before: Int64s  # [edge]
    reaches: Int64s  # [edge]: its value plus its task's duration
    sequence: Int64s  # the tasks in a topological order of jobs and machines
    places: Int64s  # [task]: in that order
    is_delayed: Int64s  # [task]: scratch
    delayed: Int64s


def _edges_before(before: Ints, after: Ints, tasks: int) -> Ints:
    edges = np.tile([2 * tasks, 2 * tasks + 1], tasks + 1)
    edges[2 * after], edges[2 * before + 1] = 2 * before, 2 * after + 1
    return edges


def build_orders(model: Model, keys: Ints) -> Orders:
    """Each machine takes its tasks by rising key, which must not fall along a job."""
    sequence = np.lexsort((model.ranks, keys))
    places = inverse(sequence)
    task, machine, _ = model.usage[np.lexsort((places[model.usage[:, 0]], model.usage[:, 1]))].T
    is_next = machine[:-1] == machine[1:]
    return Orders(
        tasks=model.tasks,
        lengths=model.durations.repeat(2),
        margins=model.margins.ravel(),
        job_before=_edges_before(model.precedences[:, 0], model.precedences[:, 1], model.tasks),
        machine_before=_edges_before(task[:-1][is_next], task[1:][is_next], model.tasks),
        reaches=np.zeros(2 * model.tasks + 2, np.int64),
        sequence=sequence,
        places=places,
        is_delayed=np.zeros(model.tasks + 1, np.int64),
        delayed=np.zeros(model.tasks, np.int64),
    )


@inline
def machine_after(orders: Orders, edge: int) -> int:
    return orders.machine_before[edge ^ 1] ^ 1


@inline
def by_job(orders: Orders, edge: int) -> int:
    """The least that an edge can be, whatever the order on its machine."""
    return max(orders.reaches[orders.job_before[edge]], orders.margins[edge])


@inline
def by_machine(orders: Orders, edge: int) -> int:
    return orders.reaches[orders.machine_before[edge]]


@kernel
def update_reaches(orders: Orders, first: int, last: int) -> None:
    """After the tasks from place `first` to place `last` have changed their order."""
    for place in range(first, orders.tasks):
        head = 2 * orders.sequence[place]
        orders.reaches[head] = max(by_job(orders, head), by_machine(orders, head)) + orders.lengths[head]
    for place in range(last, -1, -1):
        tail = 2 * orders.sequence[place] + 1
        orders.reaches[tail] = max(by_job(orders, tail), by_machine(orders, tail)) + orders.lengths[tail]


@inline
def may_follow(orders: Orders, edge: int, target: int) -> bool:
    """A task can move to just after a later one if no path leads there from the next task of its job."""
    successor = orders.job_before[edge ^ 1] ^ 1
    if successor >= 2 * orders.tasks:
        return True
    ends_too_late = orders.reaches[successor] > orders.reaches[target] - orders.lengths[target]
    leaves_no_room = orders.reaches[successor ^ 1] - orders.lengths[successor] < orders.reaches[target ^ 1]
    return (successor != target) & (ends_too_late | leaves_no_room)


@inline
def _link(orders: Orders, before: int, after: int) -> None:
    orders.machine_before[after], orders.machine_before[before ^ 1] = before, after ^ 1


@kernel
def move_after(orders: Orders, edge: int, target: int) -> None:
    _link(orders, orders.machine_before[edge], machine_after(orders, edge))
    _link(orders, edge, machine_after(orders, target))
    _link(orders, target, edge)
    # In the topological order, the task and all that follow from it go behind the target.
    side, step = edge & 1, 1 - 2 * (edge & 1)
    first, last = orders.places[edge >> 1], orders.places[target >> 1]
    free, count = first, 0
    for place in range(first, last + step, step):
        task = orders.sequence[place]
        waits = orders.is_delayed[orders.job_before[2 * task + side] >> 1] | (place == first)
        waits |= orders.is_delayed[orders.machine_before[2 * task + side] >> 1]
        orders.is_delayed[task], orders.delayed[count] = waits, task
        orders.sequence[free], orders.places[task] = task, free
        count += waits
        free += step * (1 - waits)
    for entry in range(count):
        task = orders.delayed[entry]
        orders.sequence[free], orders.places[task], orders.is_delayed[task] = task, free, 0
        free += step
    update_reaches(orders, min(first, last), max(first, last))
