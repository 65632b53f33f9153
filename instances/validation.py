"""The checks that every instance passes, whether it came from a file or from Python.

Messages number tasks and resources from `first_id`, as the input does.
"""

import numpy as np

from instances import limits
from instances.errors import InputError
from instances.graph import Ints
from instances.limits import check_limit


def check_durations(durations: Ints, mode_tasks: Ints | None, first_id: int) -> None:
    if not len(durations):
        raise InputError("an instance needs at least one task")
    check_limit(len(durations), limits.MAX_TASKS, f"the number of {'tasks' if mode_tasks is None else 'modes'}")
    if (mode := _first_outside(durations, limits.MAX_TOTAL_DURATION)) is not None:
        task = _task_of(mode, mode_tasks) + first_id
        _refuse(f"the duration of task {task}", int(durations[mode]), limits.MAX_TOTAL_DURATION)
    check_limit(int(durations.sum()), limits.MAX_TOTAL_DURATION, "the total duration")


def check_resources(capacities: Ints, usage: Ints, mode_tasks: Ints | None, first_id: int) -> None:
    check_limit(len(capacities), limits.MAX_RESOURCES, "the number of resources")
    check_limit(len(usage), limits.MAX_DEMANDS, "the number of demands")
    if (index := _first_outside(capacities, limits.MAX_CAPACITY)) is not None:
        _refuse(f"the capacity of resource {index + first_id}", int(capacities[index]), limits.MAX_CAPACITY)
    if (index := _first_outside(usage[:, 1], len(capacities) - 1)) is not None:
        task, machine = _task_of(usage[index, 0], mode_tasks) + first_id, usage[index, 1] + first_id
        last = len(capacities) - 1 + first_id
        raise InputError(f"task {task} needs machine {machine}, but the machines are {first_id} to {last}")
    if (index := _first_outside(usage[:, 2], limits.MAX_CAPACITY)) is not None:
        task, resource = _task_of(usage[index, 0], mode_tasks) + first_id, usage[index, 1] + first_id
        _refuse(f"the demand of task {task} for resource {resource}", int(usage[index, 2]), limits.MAX_CAPACITY)


def checked_usage(usage: Ints, tasks: int, resources: int) -> Ints:
    """Sorted, and without demands of 0."""
    if (index := _first_outside(usage[:, 0], tasks - 1)) is not None:
        raise InputError(f"usage names task {usage[index, 0]}, but the tasks are 0 to {tasks - 1}")
    pairs = usage[:, 0] * resources + usage[:, 1]
    if (np.diff(pairs) <= 0).any():
        usage = usage[np.argsort(pairs)]
        if len(repeats := np.flatnonzero(np.diff(np.sort(pairs)) == 0)):
            task, resource, _ = usage[repeats[0]]
            raise InputError(f"usage gives the demand of task {task} for resource {resource} twice")
    return usage if usage[:, 2].all() else usage[usage[:, 2] > 0]


def check_precedences(precedences: Ints, tasks: int, first_id: int) -> None:
    check_limit(len(precedences), limits.MAX_PRECEDENCES, "the number of precedences")
    if (index := _first_outside(precedences.ravel(), tasks - 1)) is not None:
        before, after = precedences[index // 2] + first_id
        raise InputError(f"task {before} has successor {after}, but the tasks are {first_id} to {tasks - 1 + first_id}")


def checked_times(times: Ints | None, tasks: int, usual: int, what: str) -> Ints | None:
    """None if every task has the `usual` one."""
    if times is None or (times == usual).all():
        return None
    if len(times) != tasks:
        raise InputError(f"expected a {what} for each of the {tasks} tasks")
    if (task := _first_outside(np.where(times == usual, 0, times), limits.MAX_TOTAL_DURATION)) is not None:
        _refuse(f"the {what} of task {task}", int(times[task]), limits.MAX_TOTAL_DURATION)
    return times


def _task_of(mode: int, mode_tasks: Ints | None) -> int:
    return int(mode if mode_tasks is None else mode_tasks.take(mode, mode="clip"))


def _first_outside(values: Ints, highest: int) -> int | None:
    outside = np.flatnonzero((values < 0) | (values > highest))
    return int(outside[0]) if len(outside) else None


def _refuse(what: str, value: int, limit: int) -> None:
    check_limit(value, limit, what)
    raise InputError(f"{what} is {value}, but it cannot be negative")
