"""Trusted: confirms that every schedule of a general instance meets a certificate's orders and cliques."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from instances import Instance
from solver.verify.general.problem import all_links, real_usage
from solver.verify.problem import Ints, RefusedError

MOST_TASKS = 512
UNRELATED = -(1 << 60)


def confirm(instance: Instance, orders: Ints, cliques: Sequence[Sequence[int]]) -> None:
    """Each order may rest on those before it. Once the links contradict each other, there is no schedule to lose."""
    named = [*orders.ravel().tolist(), *(task for clique in cliques for task in clique)]
    if not named:
        return
    if not 0 <= min(named) <= max(named) < instance.tasks:
        raise RefusedError("an order or a clique names a task that the instance does not have")
    if instance.tasks > MOST_TASKS:
        raise RefusedError(f"orders and cliques are not confirmed on over {MOST_TASKS} tasks")
    clashes, gaps = _clashes(instance), _direct_gaps(instance)
    for middle in range(len(gaps)):
        if not _join(gaps, middle, middle):
            return
    for before, after in orders.tolist():
        if gaps[2 * before + 1, 2 * after] < 0:
            # If they cannot overlap, and the second ends after the first starts, then it is the later one.
            if not (clashes[before, after] and gaps[2 * before, 2 * after + 1] > 0):
                raise RefusedError(f"task {before} is said to precede task {after}, but that does not follow")
            if not _join(gaps, 2 * before + 1, 2 * after):
                return
    is_before = gaps[1::2, ::2] >= 0
    can_overlap = ~(clashes | is_before | is_before.T | np.eye(instance.tasks, dtype=bool))
    for tasks in (np.unique(np.array(clique, np.int64)) for clique in cliques):
        for one, other in tasks[np.argwhere(can_overlap[np.ix_(tasks, tasks)])][:1]:
            raise RefusedError(f"tasks {one} and {other} are in one clique, but they can overlap")


def _clashes(instance: Instance) -> NDArray[np.bool_]:
    """[task, another task]: in any modes, both take time, and together they exceed some renewable resource."""
    table, usage = np.zeros((instance.tasks, instance.tasks), bool), real_usage(instance)
    for resource in np.unique(usage[instance.is_renewable[usage[:, 1]], 1]):
        (mode, _, demand), demands = usage[usage[:, 1] == resource].T, np.zeros(instance.modes, np.int64)
        demands[mode] = demand
        least = np.minimum.reduceat(demands, instance.first_modes[:-1])
        table |= (least[:, None] + least > instance.capacities[resource]) & (least[:, None] > 0) & (least > 0)
    np.fill_diagonal(table, False)
    return table


def _direct_gaps(instance: Instance) -> Ints:
    """[moment, moment]: the least that the second lies after the first. `2 * task` is a start, and the next its end."""
    gaps, starts = np.full((2 * instance.tasks,) * 2, UNRELATED), 2 * np.arange(instance.tasks)
    np.fill_diagonal(gaps, 0)
    gaps[starts, starts + 1] = np.minimum.reduceat(instance.durations, instance.first_modes[:-1])
    gaps[starts + 1, starts] = -np.maximum.reduceat(instance.durations, instance.first_modes[:-1])
    before, after, from_end, to_end, lag = all_links(instance).T
    np.maximum.at(gaps, (2 * before + from_end, 2 * after + to_end), lag)
    return gaps


def _join(gaps: Ints, first: int, second: int) -> bool:
    """Draw the consequences of one moment lying no later than another. False if some moment then lies after itself."""
    into, out = np.flatnonzero(gaps[:, first] > UNRELATED), gaps[second]
    gaps[into] = np.maximum(gaps[into], np.where(out > UNRELATED, gaps[into, first, None] + out, UNRELATED))
    return not gaps.diagonal().any()
