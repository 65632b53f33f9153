"""Each reported figure, on objectives that are built to bend it."""

import math

import pytest

from benchmarks.simulation import SyntheticSolver
from dashboards import Verdict
from tests.tuner.harness import PLANTED, Bench, answers, simulated, space_with, usual_trials
from tuner import open_study
from tuner.runs import Outcome

pytestmark = pytest.mark.slow


def both(params):
    return params.get("strong_branching_criterion") == "both"


def test_a_value_that_often_meets_the_cap_has_its_true_share_within_its_interval(tmp_path):
    def effect(params, _):
        return 1.6 * (not params["use_nogoods"]) - 0.7 * (not params["uniform_choice_step"])

    study = simulated(tmp_path, SyntheticSolver(effect), space=space_with("use_nogoods", "uniform_choice_step"))
    first, truth = study.findings["importance"][0], 1.6**2 / (1.6**2 + 0.7**2)
    assert (first["parameter"], first["at_least"]) == ("use_nogoods", False)
    assert 0.4 < first["low"] < truth < first["high"] < 1


def test_a_value_that_never_finishes_has_a_share_that_is_called_a_floor(tmp_path):
    bench = Bench(tmp_path, SyntheticSolver(lambda params, _: 9 * (not params["use_nogoods"])))
    first = bench.run()["importance"][0]
    assert (first["parameter"], first["at_least"], first["high"]) == ("use_nogoods", True, 1)
    assert "use_nogoods (at least" in answers(bench).why


@usual_trials()
def test_what_a_curve_misses_of_a_large_loss_makes_no_other_parameter_clear(tmp_path):
    for seed in range(3):
        findings = simulated(tmp_path, SyntheticSolver(), f"seed={seed}", "study=quick", "max_time=30s").findings
        assert {row["parameter"] for row in findings["importance"] if row["clear"]} == set(PLANTED)


def test_a_change_that_alters_no_run_gets_no_credit_whatever_the_clock_says(tmp_path):
    def blind(shared, job):
        """Only one parameter reaches the search, and the clock favours any other change."""
        plain = {name: usual[name] for name in job.params if name != "strong_branching_criterion"}
        outcome = SyntheticSolver(lambda params, _: -0.5 * both(params), noise=0.3)(
            shared, job._replace(params=job.params | plain)
        )
        return outcome._replace(seconds=outcome.seconds * 0.9 ** sum(job.params[name] != plain[name] for name in plain))

    usual = simulated(tmp_path, SyntheticSolver(), "stage=calibrate").findings["setup"]["baseline_params"]
    for seed in range(3):
        findings = simulated(tmp_path, blind, f"seed={seed}", "max_time=20s").findings
        assert findings["winner"]["changes"] == {"strong_branching_criterion": "both"}
        assert [step["parameter"] for step in findings["ablation"] if step["low"]] == ["strong_branching_criterion"]


@pytest.mark.parametrize(("winner_crashes", "verdict"), [(False, Verdict.GAIN), (True, Verdict.UNPROVEN)])
def test_a_crash_in_the_evaluation_moves_no_figure(tmp_path, winner_crashes, verdict):
    def crashing(shared, job):
        if job.instance == victim["fingerprint"] and both(job.params) == winner_crashes and not crashed:
            crashed.append(job)
            raise MemoryError
        return honest(shared, job)

    honest, crashed = SyntheticSolver(lambda params, _: -math.log(1.45) * both(params), noise=0.02), []
    bench = Bench(tmp_path, honest)
    victim = next(row for row in bench.run("stage=calibrate")["cases"]["rows"] if row["split"] == "eval")
    bench.solver = crashing
    evaluation = bench.run("evaluation.seeds=2")["evaluation"]
    [crash] = [run for run in evaluation["runs"] if run["status"] == "crashed"]
    assert crash["seconds"] is None
    assert evaluation["headline"]["speedup"] == pytest.approx(1.45, rel=0.03)
    assert [total["seconds"] is None for total in evaluation["totals"]].count(True) == 1
    assert answers(bench).verdict == verdict
    assert "crashed in 1 run" in " ".join(answers(bench).cautions)
    assert "Faster on 5 of 5 cases" in answers(bench).speed
    open_study(bench.out).write_report(tmp_path)


def test_a_run_that_gives_up_in_the_evaluation_counts_at_its_cap(tmp_path):
    def giving_up(shared, job):
        quitter = job.params["strategy"] == "greedy" and job.params["initial_rating"] == 1
        return Outcome("unknown", 1000, 1, 1e-6) if quitter else SyntheticSolver()(shared, job)

    evaluation = simulated(tmp_path, giving_up, "stage=evaluation", "compare=original").findings["evaluation"]
    [row] = [row for row in evaluation["comparisons"] if row["configuration"] == "original"]
    assert row["speedup"] < 0.2
    assert row["verdict"] == "slower"


def test_under_five_held_out_instances_speak_only_for_themselves(tmp_path):
    study = simulated(tmp_path, SyntheticSolver(), "cases.eval=3", "evaluation.seeds=9")
    headline = study.findings["evaluation"]["headline"]
    assert (headline["verdict"], headline["p_t_test"], headline["low"]) == ("too_few", None, None)
    assert study.advice.verdict == "these_only"
