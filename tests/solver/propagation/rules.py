"""Each filtering rule as its definition reads: the scalar reference for the kernels.

A rule takes the tasks by number, and yields (task, a time before which it cannot start). `fixpoint` mirrors time for
the other direction. `est`, `lst`, `ect` and `lct` are a task's earliest and latest start and completion.
"""

import math
from functools import partial
from itertools import combinations, count, permutations
from typing import NamedTuple

NEVER = math.inf
TIMETABLE, DISJUNCTIVE, ENERGY = 1, 2, 3


class Task(NamedTuple):
    est: int
    lst: int
    ect: int
    lct: int
    duration: int


def precedences(arcs, tasks):
    for before, after in arcs:
        yield after, tasks[before].ect


def pairwise(pairs, tasks):
    for task, other in pairs:
        if tasks[task].ect > tasks[other].lst:
            yield task, tasks[other].ect


def _subsets(members):
    return [subset for size in range(1, len(members) + 1) for subset in combinations(members, size)]


def _extents(members, tasks):
    """Every subset, with its earliest start, its load and its latest completion."""
    for subset in _subsets(members):
        inside = [tasks[task] for task in subset]
        yield subset, min(t.est for t in inside), sum(t.duration for t in inside), max(t.lct for t in inside)


def _earliest_end(members, tasks):
    return max((est + load for _, est, load, _ in _extents(members, tasks)), default=-NEVER)


def overload(members, tasks):
    for subset, est, load, lct in _extents(members, tasks):
        if est + load > lct:
            yield subset[0], NEVER


def detectable(members, tasks):
    for task in members:
        yield (
            task,
            _earliest_end([other for other in members if other != task and tasks[task].ect > tasks[other].lst], tasks),
        )


def not_first(members, tasks):
    for subset, _, load, lct in _extents(members, tasks):
        for task in members:
            if task not in subset and tasks[task].ect + load > lct:
                yield task, min(tasks[other].ect for other in subset)


def edge_finding(members, tasks):
    for subset, est, load, lct in _extents(members, tasks):
        for task in members:
            if task not in subset and min(est, tasks[task].est) + load + tasks[task].duration > lct:
                yield task, _earliest_end(subset, tasks)


def timetable(demands, capacity, tasks):
    """A task cannot cover a time at which the others' compulsory parts leave it no room."""
    for task, demand in demands.items():
        for time in range(tasks[task].est, tasks[task].ect):
            used = sum(
                need for other, need in demands.items() if other != task and tasks[other].lst <= time < tasks[other].ect
            )
            if used + demand > capacity:
                yield task, time + 1


def _overlap(start, end, opens, closes):
    return max(min(end, closes) - max(start, opens), 0)


def _least_time_within(task, opens, closes):
    if task.est >= opens:
        return _overlap(task.lst, task.lct, opens, closes)
    return _overlap(task.lst, task.ect, opens, closes)


def timetable_edge_finding(demands, capacity, tasks):
    """Over the windows from an earliest start to a latest completion, of tasks that are not fixed."""
    movable = [task for task in demands if tasks[task].est < tasks[task].lst]
    for opens in {tasks[task].est for task in movable}:
        for closes in {tasks[task].lct for task in movable if tasks[task].lct > opens}:
            needs = {task: demands[task] * _least_time_within(tasks[task], opens, closes) for task in demands}
            slack = capacity * (closes - opens) - sum(needs.values())
            if slack < 0:
                yield movable[0], NEVER
            for task in movable:
                affordable = (slack + needs[task]) // demands[task]
                if tasks[task].est >= opens and _overlap(tasks[task].est, tasks[task].ect, opens, closes) > affordable:
                    yield task, closes - affordable


def machine_rules(members, level):
    rules = [overload, detectable, not_first, edge_finding][: level if level > 1 else 0]
    return [partial(pairwise, list(permutations(members, 2))), *(partial(rule, members) for rule in rules)]


def resource_rules(case, level, engine):
    """`dense` orders every pair that cannot overlap. `sparse` makes a machine of the tasks that need over half."""
    chosen = []
    for capacity, demands in case.uses:
        chosen.append(partial(timetable, demands, capacity))
        large = [task for task in demands if 2 * demands[task] > capacity]
        if engine == "sparse" and len(large) == len(demands):
            chosen += machine_rules(large, 4)
            continue
        if level >= DISJUNCTIVE and engine == "sparse":
            chosen += machine_rules(large, 4)
        elif level >= DISJUNCTIVE:
            pairs = [(a, b) for a, b in permutations(demands, 2) if demands[a] + demands[b] > capacity]
            chosen.append(partial(pairwise, pairs))
        if level >= ENERGY:
            chosen.append(partial(timetable_edge_finding, demands, capacity))
    return chosen


def fixpoint(case, rules):
    """The windows once no rule has more to say, or None if one runs empty."""
    durations, arcs = case.instance.durations.tolist(), case.instance.precedences.tolist()
    windows, quiet_sides = list(case.windows), 0
    for side in count():
        if any(est > lst for est, lst in windows):
            return None
        if quiet_sides >= 2 and side % 2 == 0:
            return windows
        tasks = [Task(est, lst, est + p, lst + p, p) for (est, lst), p in zip(windows, durations, strict=True)]
        ests = [task.est for task in tasks]
        for rule in (partial(precedences, arcs), *rules):
            for task, time in rule(tasks):
                ests[task] = max(ests[task], time)
            if ests != [task.est for task in tasks]:
                break
        quiet_sides = quiet_sides + 1 if ests == [task.est for task in tasks] else 0
        windows = [(-task.lct, -est - task.duration) for est, task in zip(ests, tasks, strict=True)]
        arcs = [arc[::-1] for arc in arcs]
