"""One budget: it is a limit, it is spent, and it sets how long the runs are."""

import pytest

from benchmarks.simulation import SyntheticSolver
from instances import InputError
from tests.tuner.harness import Bench, simulated
from tuner.run import main

pytestmark = pytest.mark.slow
ENDLESS = SyntheticSolver(solve_work=1e14)


def slow(solver):
    return lambda shared, job: (outcome := solver(shared, job))._replace(seconds=1.7 * outcome.seconds)


@pytest.mark.parametrize(
    ("solver", "keys"),
    [
        (SyntheticSolver(), ["budget=2m"]),
        (SyntheticSolver(solve_work=2e9), ["objective=solve", "budget=10m"]),
        (slow(SyntheticSolver(solve_work=1e9)), ["objective=solve", "budget=10m"]),
        (slow(ENDLESS), ["objective=bound", "budget=5m"]),
        (ENDLESS, ["objective=bound", "time_limit=5m", "budget=8h"]),
        (SyntheticSolver(solve_work=2e9), ["objective=solve", "max_runs=150"]),
    ],
)
def test_a_study_spends_its_budget_and_most_of_it_on_the_search(tmp_path, solver, keys):
    study = simulated(tmp_path, solver, "study=quick", *keys, instances=30)
    assert 0.85 <= study.budget.used <= 1.03
    assert study.search_share >= 0.5
    assert len(study.jobs) <= study.budget.limits.runs


def test_the_runs_climb_to_the_users_length_and_the_winner_is_tested_there(tmp_path):
    study = simulated(tmp_path, ENDLESS, "study=quick", "objective=bound", "time_limit=5m", "budget=8h")
    assert {job.limit / 1e9 for job in study.jobs if job.limit and "clock" not in job.options} == {10, 30, 100}
    assert {job.limit / 1e9 for job in study.jobs if "clock" in job.options} == {300}


@pytest.mark.parametrize("runs", [13, 20, 40])
def test_a_budget_that_holds_a_dozen_of_the_users_runs_tests_the_winner_with_them(tmp_path, runs):
    study = simulated(tmp_path, ENDLESS, "study=quick", "objective=bound", "time_limit=10m", f"budget={5 * runs}m")
    assert sum(job.limit == 600e9 for job in study.jobs) >= 10
    assert study.budget.used <= 1.05


def test_a_budget_that_cannot_reach_the_users_length_says_so_first_and_names_one_that_can(capsys):
    keys = ["stage=tuning", "problem=jssp", "objective=bound", "time_limit=10m", "workers=2", "dry_run=true"]
    assert main([*keys, "budget=20m"]) == 0
    assert "too small to test the winner on runs of 10 min. A budget of 2 h would" in capsys.readouterr().out
    assert main([*keys, "budget=2h"]) == 0
    assert "The winner is tested on runs of 10 min\nFor the search itself" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("solver", "keys", "message"),
    [
        (ENDLESS, ["objective=solve", "budget=2m"], "It must hold 25: give a larger one"),
        (ENDLESS, ["objective=solve", "max_runs=10"], "10 runs are too few"),
        (SyntheticSolver(), ["max_runs=500"], "give budget or max_time"),
    ],
)
def test_a_budget_that_cannot_serve_says_why(tmp_path, solver, keys, message):
    with pytest.raises(InputError, match=message):
        Bench(tmp_path, solver).run(*keys)
