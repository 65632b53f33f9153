"""Each mode gives the right answer."""

import random
from itertools import pairwise

import pytest

from instances import load
from solver import DEFAULT_PRESET, Params, check_schedule, raise_lower_bound, solve
from tests.solver.enumeration import optimum
from tests.solver.samples import PROBLEMS, random_params, small_instance, tiny_instance
from tests.solver.search.runs import proof_case, searched_optimum

every_problem = pytest.mark.parametrize("problem", PROBLEMS)
every_mode = pytest.mark.parametrize("mode", [solve, raise_lower_bound])


@every_problem
@every_mode
def test_the_optimum_is_found_under_random_settings(problem, mode):
    chance = random.Random(mode.__name__)
    tiny = [(instance, optimum(instance)) for instance in (tiny_instance(chance, problem) for _ in range(30))]
    small = [(instance, searched_optimum(instance)) for instance in (small_instance(chance, problem) for _ in range(6))]
    statuses = []
    for instance, best in tiny + small:
        params = random_params(chance)
        result = mode(instance, params=params, seed=chance.randrange(99), work_limit=100_000_000)
        assert result.lower_bound <= best <= result.makespan == check_schedule(instance, result.starts), params
        assert (result.status, result.limit) == (
            ("optimal", None) if result.lower_bound == result.makespan else ("feasible", "work")
        )
        statuses.append(result.status)
    assert statuses.count("optimal") >= 30


@every_problem
def test_a_bound_ends_in_a_proof_or_a_schedule(problem):
    chance = random.Random(0)
    for _ in range(30):
        instance = tiny_instance(chance, problem)
        best = optimum(instance)
        for bound in {0, max(best - 1, 0), best, best + 1, 10**30}:
            result = solve(instance, bound)
            assert result.limit is None and result.lower_bound <= best
            if bound < best:
                assert (result.status, result.makespan, result.starts) == ("infeasible", None, None)
                assert result.lower_bound > bound
            else:
                assert (result.status, result.makespan) == ("feasible", check_schedule(instance, result.starts, bound))


@every_problem
@every_mode
def test_progress_is_reported_whenever_a_bound_moves(problem, mode):
    (instance, bound), seen = proof_case(problem), []
    result = mode(instance, on_progress=seen.append)
    assert (result.status, result.makespan) == ("optimal", bound + 1)
    assert len(seen) > 2 and (seen[-1].lower_bound, seen[-1].makespan) == (bound + 1, bound + 1)
    for before, after in pairwise(seen):
        assert after.lower_bound >= before.lower_bound and after.makespan <= before.makespan
        assert after.makespan - after.lower_bound < before.makespan - before.lower_bound
        assert before.branches <= after.branches <= result.branches and before.seconds <= after.seconds


def test_each_mode_is_the_better_one_at_its_own_job():
    instance = load("ta21")
    first = solve(instance, work_limit=0)
    shortest, highest = (mode(instance, work_limit=300_000_000) for mode in (solve, raise_lower_bound))
    assert shortest.makespan < 0.95 * first.makespan and shortest.makespan < highest.makespan
    assert first.lower_bound < shortest.lower_bound <= highest.lower_bound <= 1642 <= shortest.makespan


@every_problem
def test_no_params_means_the_default_preset(problem):
    implied, named = (
        solve(*proof_case(problem), params=params) for params in (None, Params.preset(DEFAULT_PRESET, problem))
    )
    assert (implied.branches, implied.work) == (named.branches, named.work)


@every_problem
def test_the_figures_of_a_proof(problem):
    result = solve(*proof_case(problem), params=Params.preset("enhanced", problem))
    assert 0 < result.restarts < result.fails < result.branches < result.work and result.seconds > 0
    figures = result.statistics
    assert 0 < figures.exploratory_picks < result.branches and 0 < figures.rolled_back_share < 1
    means = figures.mean_local_rating_by_depth
    assert len(means) > 5 and all(0 <= mean <= 1.5 for mean in means)
    assert result.to_dict()["statistics"]["mean_local_rating_by_depth"] == means
