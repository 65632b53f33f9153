"""Release dates and deadlines, against enumeration."""

import random
from dataclasses import replace

import numpy as np
import pytest

from instances import InputError, Instance
from instances.limits import NO_DEADLINE
from solver import InvalidScheduleError, check_schedule, raise_lower_bound, solve
from tests.solver.enumeration import Placer
from tests.solver.samples import project, ragged_shop, random_params, square_shop, stretched


def shortest(instance):
    """Over every order of the tasks, each placed as early as it can be. None if all miss a deadline."""
    placer, (releases, deadlines) = Placer(instance), instance.windows.T.tolist()

    def complete(starts):
        ends = {task: start + placer.durations[task] for task, start in starts.items()}
        if len(starts) == instance.tasks:
            yield max(ends.values())
        for task in placer.eligible(starts):
            ready = max([releases[task], *(ends[other] for other in placer.predecessors[task])])
            times = sorted({ready, *(end for end in ends.values() if end > ready)})
            start = next(time for time in times if placer._fits(starts, ends, task, time))
            if start + placer.durations[task] <= deadlines[task] and start >= max(starts.values(), default=0):
                yield from complete(starts | {task: start})

    return min(complete({}), default=None)


def with_windows(chance, instance, reach):
    releases = np.array([chance.choice([0, 0, chance.randint(0, reach // 2)]) for _ in range(instance.tasks)])
    slack = np.array([chance.choice([NO_DEADLINE, chance.randint(0, reach)]) for _ in range(instance.tasks)])
    return replace(
        instance, releases=releases, deadlines=np.minimum(releases + instance.durations + slack, NO_DEADLINE)
    )


@pytest.mark.parametrize("problem", ["jssp", "rcpsp"])
def test_every_mode_agrees_with_enumeration(problem):
    chance, seen = random.Random(problem), set()
    for number in range(150):
        plain = ragged_shop(chance, 7, 2, 5) if problem == "jssp" else project(chance, 6, 2, 5, 0.3)
        factor = chance.choice([1, 1, 3, 5000])
        instance = with_windows(chance, stretched(plain, factor), 14 * factor)
        optimum, options = shortest(instance), {"params": random_params(chance, 0), "seed": number}
        for result in (solve(instance, **options), raise_lower_bound(instance, **options)):
            assert (result.status, result.makespan) == ("infeasible" if optimum is None else "optimal", optimum), number
        if optimum is None:
            assert solve(instance, 10**9, **options).status == "infeasible"
        elif optimum:
            assert [solve(instance, optimum - less, **options).status for less in (1, 0)] == ["infeasible", "feasible"]
        seen.add(result.reason and result.reason.split()[0])
    assert seen == {None, "task", "no"}


def test_deadlines_that_only_an_optimal_schedule_is_known_to_meet():
    """Where greedy schedules miss them, the search starts with none. The neighbourhoods must keep them."""
    at_first = set()
    for seed in range(6):
        plain = square_shop(seed, 9, 8, 50)
        best, chance = solve(plain), random.Random(seed)
        starts, is_bound = np.array(best.starts), np.array([chance.random() < 0.3 for _ in range(plain.tasks)])
        deadlines = np.where(is_bound, starts + plain.durations, NO_DEADLINE)
        instance = replace(plain, releases=starts * is_bound[::-1], deadlines=deadlines)
        assert solve(instance).makespan == best.makespan
        at_first.add(solve(instance, branch_limit=0).status)
    assert {"unknown", "feasible"} <= at_first


def test_an_impossible_deadline_is_named():
    result = solve(Instance.jobshop([[(0, 4), (1, 3)]], releases=[2], deadlines=[8]))
    assert (result.status, result.reason) == ("infeasible", "task 1 cannot end before 9, and its deadline is 8")


def test_the_checker_holds_a_schedule_to_its_windows():
    instance = Instance.jobshop([[(0, 4)]], releases=[2], deadlines=[8])
    assert [check_schedule(instance, [start]) for start in (2, 4)] == [6, 8]
    for start, rule in ((1, "before its release at 2"), (5, "after its deadline of 8")):
        with pytest.raises(InvalidScheduleError, match=rule):
            check_schedule(instance, [start])


def test_windows_are_part_of_an_instance_unless_they_are_void():
    jobs = [[(0, 4)], [(0, 1)]]
    void, real = (
        Instance.jobshop(jobs, releases=[0, None], deadlines=[None, None]),
        Instance.jobshop(jobs, releases=[0, 1]),
    )
    assert void == Instance.jobshop(jobs) != real
    with pytest.raises(InputError, match="release date of task 1 is -1"):
        Instance.jobshop(jobs, releases=[0, -1])
