"""A precedence graph: its rows, its order and its cycles."""

import heapq
from collections.abc import Sequence
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from instances.errors import InputError

Ints = NDArray[np.int64]

_CYCLE_TASKS_SHOWN = 12


def topological_order(tasks: int, precedences: Ints, first_id: int = 0, names: Sequence[str] = ()) -> Ints:
    """The topological order closest to the tasks' own. A cycle is refused, by `names` or by numbers from `first_id`."""
    if (precedences[:, 0] < precedences[:, 1]).all():
        return np.arange(tasks, dtype=np.int64)
    successors = successor_lists(tasks, precedences)
    waiting = np.bincount(precedences[:, 1], minlength=tasks).tolist()
    ready = [task for task in range(tasks) if not waiting[task]]
    order = []
    while ready:
        order.append(heapq.heappop(ready))
        for after in successors[order[-1]]:
            waiting[after] -= 1
            if not waiting[after]:
                heapq.heappush(ready, after)
    if len(order) < tasks:
        cycle = _find_cycle(precedences, waiting)
        raise InputError(_describe_cycle([names[task] if names else str(task + first_id) for task in cycle]))
    return np.array(order, dtype=np.int64)


def successor_lists(tasks: int, precedences: Ints) -> list[list[int]]:
    successors: list[list[int]] = [[] for _ in range(tasks)]
    for before, after in zip(precedences[:, 0].tolist(), precedences[:, 1].tolist(), strict=True):
        successors[before].append(after)
    return successors


def job_order(jobs: Ints) -> Ints:
    """The precedences that put each job's tasks one after another."""
    followed = np.flatnonzero(jobs[:-1] == jobs[1:])
    return np.column_stack([followed, followed + 1])


def precedences_of(successors: Sequence[Sequence[int]], first_id: int) -> Ints:
    """From each task's successors, which are numbered from `first_id`."""
    before = np.arange(len(successors)).repeat([len(own) for own in successors])
    return np.column_stack([before, np.fromiter(chain.from_iterable(successors), np.int64) - first_id])


def sorted_distinct(precedences: Ints, tasks: int) -> Ints:
    codes = np.sort(precedences[:, 0] * tasks + precedences[:, 1])
    return np.column_stack(np.divmod(codes[np.diff(codes, prepend=-1) > 0], tasks))


def _find_cycle(precedences: Ints, waiting: list[int]) -> list[int]:
    """Every task still waiting has a predecessor that is too, so walking backwards must come round."""
    stuck = precedences[np.array(waiting)[precedences[:, 0]] > 0]
    predecessor = dict(zip(stuck[:, 1].tolist(), stuck[:, 0].tolist(), strict=True))
    step_of: dict[int, int] = {}
    task = next(iter(predecessor))
    while task not in step_of:
        step_of[task] = len(step_of)
        task = predecessor[task]
    cycle = list(step_of)[step_of[task] :][::-1]
    lowest = cycle.index(min(cycle))
    return cycle[lowest:] + cycle[:lowest]


def _describe_cycle(cycle: list[str]) -> str:
    shown = cycle[:_CYCLE_TASKS_SHOWN] + (["..."] if len(cycle) > _CYCLE_TASKS_SHOWN else [])
    return f"the precedences form a cycle: tasks {' -> '.join(shown)} -> {cycle[0]}"
