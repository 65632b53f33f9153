"""Workers that share a tree lose no schedule, and neither does a search that takes over what another refuted."""

import random
from contextlib import closing
from functools import cache
from statistics import mean

import numpy as np
import pytest

from solver import Params, solve
from solver.search.refuted import Step, nogoods_beside
from solver.search.team import Team
from solver.threads import Threads
from tests.solver.samples import PROBLEMS, random_params
from tests.solver.search.runs import LAYOUTS, proof_case, start, trace, verdict
from tests.solver.search.trials import every_layout, searched

MOST_BRANCHES = 12_000


@cache
def shortest_schedules(instance):
    return np.array([solve(instance, seed=seed).starts for seed in range(2)])


def excludes(refuted, starts):
    tasks, sides, times = refuted.literals.T
    holds = np.where(sides, starts[tasks] <= times, starts[tasks] >= times)
    return np.logical_and.reduceat(holds, refuted.sizes.cumsum() - refuted.sizes).any()


def together(run, params, threads):
    return Team(run, params, 0, threads) if run.is_running and threads.workers > 1 else run


@every_layout
def test_a_team_finds_the_optimum_however_its_bound_falls(problem, layout, restless):
    chance, ended, shared = random.Random(str(layout)), [], 0
    for instance, best in searched(problem)[:16]:
        params = random_params(chance, extremes=0.1)
        if params.use_nogoods:
            params = params.replace(initial_restart_limit=chance.choice([1, 5, 100]))
        with closing(Threads(chance.choice([2, 3, 7]))) as threads:
            run = together(start(instance, best + chance.randint(0, 2), params, 0, layout), params, threads)
            while (found := verdict(instance, run)) is not False and run.branches < MOST_BRANCHES:
                if found:
                    run.tighten(int((run.starts() + instance.durations).max()) - 1)
                run.proceed(100_000)
        assert found is not False or run.bound == best - 1, (instance, params)
        ended.append(found is False)
        shared += run.longest_work < run.work
    assert mean(ended) > 0.8 and shared > 8


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("workers", [1, 4])
def test_what_is_refuted_holds_for_every_schedule_and_carries_a_search_on(problem, workers, restless):
    chance, long_nogoods = random.Random(workers), 0
    instance, bound = proof_case(problem)
    for slack in (1, 1, 1, 0):
        params = Params.preset("tuned", problem).replace(initial_restart_limit=chance.choice([3, 30]))
        known, ratings, found = [], None, None
        with closing(Threads(workers)) as threads:
            while found is None:
                run = start(instance, bound + slack, params, chance.randrange(99), chance.choice(LAYOUTS[problem]))
                run.adopt(ratings)
                run.exclude(known)
                run = together(run, params, threads)
                run.proceed(10**9, chance.randint(0, 600))
                if (found := verdict(instance, run)) is None:
                    known, ratings = [run.refuted()], run.ratings()
                    long_nogoods += (known[0].sizes > 2).sum()
                    assert not slack or not any(excludes(known[0], each) for each in shortest_schedules(instance))
        assert found == bool(slack)
    assert long_nogoods > 20


@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_search_that_is_told_what_was_refuted_has_less_left_to_do(problem):
    instance, bound = proof_case(problem)
    params = Params.preset("enhanced", problem)
    whole, most, rest = (start(instance, bound, params) for _ in range(3))
    whole.proceed(10**12)
    most.proceed(10**12, whole.branches - 30)
    rest.adopt(most.ratings())
    rest.exclude([most.refuted()])
    rest.proceed(10**12)
    assert verdict(instance, rest) is False and rest.branches < whole.branches / 10


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_threads_and_the_pauses_change_nothing(problem, restless, monkeypatch):
    params, traces = Params.preset("tuned", problem), []
    for cores, pause in ((1, 10**12), (5, 10**12), (2, 1)):
        monkeypatch.setattr("os.cpu_count", lambda cores=cores: cores)
        with closing(Threads(5)) as threads:
            run = together(start(*proof_case(problem), params), params, threads)
            while run.is_running:
                run.proceed(pause)
        traces.append((trace(run), run.work, run.longest_work))
    assert traces == traces[:1] * 3
    assert run.longest_work < run.work / 2


def test_a_branch_is_refuted_unless_it_is_untried_or_another_worker_is_in_it():
    a, b, c, d, not_a, not_b, not_c, not_d = ((edge, 1) for edge in range(8))
    mine = [Step(a, not_a, False), Step(b, not_b, False), Step(c, not_c, True), Step(d, not_d, False)]
    yours = [Step(a, not_a, False), Step(not_b, b, False), Step(c, not_c, False)]
    assert sorted(nogoods_beside([mine, yours])) == [(not_a,), (not_c, not_b), (not_d, c, b)]
    assert sorted(nogoods_beside([mine])) == [(not_a,), (not_b,), (not_d, c)]
    assert nogoods_beside([[]]) == []


def test_every_worker_takes_part_in_every_restart(restless):
    params = Params.preset("tuned", "jssp").replace(initial_restart_limit=20)
    with closing(Threads(6)) as threads:
        run = together(start(*proof_case("jssp"), params), params, threads)
        while run.is_running:
            run.proceed(1)
            assert {worker.run.restarts for worker in run._workers} == {run.restarts}
    assert run.restarts > 3
