import pytest

from tests.solver.samples import PROBLEMS
from tests.solver.search.runs import PLAIN, finished, proof_case, start, steps


def fails_between_restarts(run, count):
    gaps = []
    for _ in range(count):
        restarts, fails = run.restarts, run.fails
        list(steps(run, until=lambda restarts=restarts: run.restarts > restarts))
        gaps.append(run.fails - fails)
    return gaps


@pytest.mark.parametrize(
    ("strategy", "first", "growth", "limits"),
    [
        ("geometric", 3, 2, [3, 6, 12, 24, 48]),
        ("geometric", 1, 1.25, [1, 2, 2, 2, 3, 4, 4, 5, 6, 8]),
        ("nested", 3, 2, [3, 3, 6, 3, 6, 12, 3, 6, 12, 24, 3]),
        ("luby", 2, 7, [2, 2, 4, 2, 2, 4, 8, 2, 2, 4, 2, 2, 4, 8, 16, 2]),
    ],
)
def test_the_sequence_of_fail_limits(strategy, first, growth, limits):
    params = PLAIN.replace(restart_strategy=strategy, initial_restart_limit=first, restart_growth_factor=growth)
    assert fails_between_restarts(start(*proof_case("rcpsp"), params), len(limits)) == limits


def test_a_high_limit_means_no_restart():
    run = finished(*proof_case("jssp"), PLAIN.replace(initial_restart_limit=10**12))
    assert (run.is_running, run.restarts) == (False, 0)


@pytest.mark.parametrize(("reset", "limits"), [(True, [3, 6]), (False, [24, 48])])
def test_the_limit_may_start_over_when_the_bound_falls(reset, limits):
    instance, bound = proof_case("rcpsp")
    params = PLAIN.replace(initial_restart_limit=3, restart_growth_factor=2, reset_restarts_after_solution=reset)
    run = start(instance, bound + 1, params)
    assert fails_between_restarts(run, 3) == [3, 6, 12]
    run.tighten(bound)
    assert fails_between_restarts(run, 2) == limits


@pytest.mark.parametrize("problem", PROBLEMS)
def test_nogoods_finish_a_proof_that_restarts_would_never_let_end(problem):
    params = PLAIN.replace(initial_restart_limit=20, restart_growth_factor=1.001)
    remembering = finished(*proof_case(problem), params)
    forgetting = finished(*proof_case(problem), params.replace(use_nogoods=False), branches=2 * remembering.branches)
    assert (remembering.is_running, forgetting.is_running) == (False, True)
