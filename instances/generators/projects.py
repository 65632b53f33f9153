"""Random projects with modes or with time lags. Each is built around a schedule, so that it has one."""

from math import isqrt

import numpy as np

from instances.errors import InputError
from instances.features import Link
from instances.generators.lehmer import Lehmer
from instances.generators.rcpsp import LARGEST, capacity_at_strength, earliest_starts
from instances.limits import check_limit, check_percentages
from instances.model import Instance

_LEAST_TASKS, _MOST_TASKS, _MOST_MODES = 10, 10_000, 10
_RESOURCES = 4  # with modes, the last two are consumables


def multi_mode(random: Lehmer, tasks: int, m: int, s: int, n: int) -> Instance:
    """Of a task's `m` modes, a longer one demands less. `s` and `n` are the renewables' and consumables' strengths."""
    _check(tasks, s=s, n=n)
    if not 1 <= m <= _MOST_MODES:
        raise InputError(f"m counts a task's modes, so it must be from 1 to {_MOST_MODES}, not {m}")
    successors = _network(random, tasks)
    durations = np.sort(_draws(random, tasks, m))
    demands = np.sort(_draws(random, tasks, _RESOURCES, m))[:, :, ::-1]  # [task, resource, mode]
    shortest = durations[:, 0].tolist()
    starts = earliest_starts(shortest, successors)
    renewable = [capacity_at_strength(demands[:, own, 0].tolist(), starts, shortest, s) for own in range(2)]
    least, most = demands[:, 2:, -1].sum(axis=0), demands[:, 2:, 0].sum(axis=0)
    return Instance.general(
        modes=[
            [(time, dict(enumerate(amounts))) for time, amounts in zip(times, table, strict=True)]
            for times, table in zip(durations.tolist(), demands.transpose(0, 2, 1).tolist(), strict=True)
        ],
        capacities=[*renewable, *(least + (n * (most - least) + 50) // 100).tolist()],
        consumables=[2, 3],
        successors=successors,
    )


def time_lags(random: Lehmer, tasks: int, s: int, x: int) -> Instance:
    """`s` is the resources' strength. All arcs have a least lag from start to start, and `x` percent a longest too."""
    _check(tasks, s=s, x=x)
    successors, durations = _network(random, tasks), _draws(random, tasks).tolist()
    demands = _draws(random, tasks, _RESOURCES) * (_draws(random, tasks, _RESOURCES) > 2)
    starts = earliest_starts(durations, successors)
    capacities = np.array([capacity_at_strength(column, starts, durations, s) for column in demands.T.tolist()])
    arcs = [(task, after, random.draw(0, 2 * durations[task])) for task in range(tasks) for after in successors[task]]
    planted = _planted_starts(arcs, durations, demands, capacities)
    links = [
        Link(task, after, "SS", lag, planted[after] - planted[task] if random.draw(1, 100) <= x else None)
        for task, after, lag in arcs
    ]
    modes = [[(time, dict(enumerate(row)))] for time, row in zip(durations, demands.tolist(), strict=True)]
    return Instance.general(modes=modes, capacities=capacities, links=links)


def _check(tasks: int, **percentages: int) -> None:
    check_limit(tasks, _MOST_TASKS, "the number of tasks")
    if tasks < _LEAST_TASKS:
        raise InputError(f"a generated project has at least {_LEAST_TASKS} tasks, not {tasks}")
    check_percentages(**percentages)


def _draws(random: Lehmer, *shape: int) -> np.ndarray:
    return np.reshape([random.draw(1, LARGEST) for _ in range(int(np.prod(shape)))], shape)


def _network(random: Lehmer, tasks: int) -> list[list[int]]:
    """Successor lists. After the first few, a task follows one or two of those shortly before it."""
    successors: list[list[int]] = [[] for _ in range(tasks)]
    for task in range(isqrt(tasks), tasks):
        for back in random.distinct(min(task, 2 * isqrt(tasks)), random.draw(1, 2)):
            successors[task - 1 - back].append(task)
    return successors


def _planted_starts(
    arcs: list[tuple[int, int, int]], durations: list[int], demands: np.ndarray, capacities: np.ndarray
) -> list[int]:
    """The tasks start in the order of their numbers, so the resources' use can only fall after each start."""
    waits: list[list[tuple[int, int]]] = [[] for _ in durations]
    for task, after, lag in arcs:
        waits[after].append((task, lag))
    use, starts = np.zeros((3 * sum(durations) + 1, len(capacities)), np.int64), [0]
    for task, duration in enumerate(durations):
        start = max([starts[-1], *(starts[1 + before] + lag for before, lag in waits[task])])
        while (use[start] + demands[task] > capacities).any():
            start += 1
        use[start : start + duration] += demands[task]
        starts.append(start)
    return starts[1:]
