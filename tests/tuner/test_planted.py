"""The whole pipeline, on objectives whose answer is known."""

import math

import optuna
import pytest

from benchmarks.simulation import SyntheticSolver, no_effect
from solver import PARAMETERS
from tests.tuner.harness import PLANTED, Bench, space_with
from tuner.findings import STAGES

pytestmark = pytest.mark.slow

IDLE = (
    *("uniform_choice_step", "initial_rating", "penalty_not_failed", "fixed_alpha", "rating_average_length"),
    *("strategy", "epsilon", "temperature", "strong_branching_size", "restart_growth_factor", "use_nogoods"),
)


@pytest.fixture(scope="module")
def planted(tmp_path_factory):
    bench = Bench(tmp_path_factory.mktemp("planted"), instances=40)
    return bench, bench.run("study=quick", "tuning.trials=40", space=space_with(*IDLE))


def test_the_winner_has_the_planted_values(planted):
    _, findings = planted
    params = findings["winner"]["params"]
    assert findings["winner"]["improved"]
    assert 0.2 < params["length_step_ratio"] < 0.45
    assert params["strong_branching_criterion"] == "both"
    assert params["initial_restart_limit"] > 200


def test_the_held_out_gain_is_the_true_one(planted):
    bench, findings = planted
    effect = bench.solver.effect
    truth = math.exp(effect(findings["setup"]["baseline_params"], 0) - effect(findings["winner"]["params"], 0))
    headline = findings["evaluation"]["headline"]
    assert headline["speedup"] == pytest.approx(truth, rel=0.12)
    assert 1 < headline["low"] < headline["speedup"] < headline["high"]
    assert headline["verdict"] == "faster"
    assert max(headline["p_t_test"], headline["p_wilcoxon"]) < 0.005


def test_importance_covers_every_parameter_and_singles_out_the_planted(planted):
    _, findings = planted
    rows = findings["importance"]
    assert {row["parameter"] for row in rows} == set(findings["setup"]["space"])
    assert rows[0]["parameter"] == "length_step_ratio"
    assert {row["parameter"] for row in rows if row["clear"]} == set(PLANTED)
    assert sum(row["importance"] for row in rows) == pytest.approx(1)
    assert all(row["low"] <= row["importance"] <= row["high"] and row["low"] < row["high"] for row in rows)


def test_no_interaction_is_found_where_none_is_planted(planted):
    _, findings = planted
    rows = findings["interactions"]
    assert sum(row["low"] < 1 < row["high"] for row in rows) >= 0.8 * len(rows) > 0


def test_selection_names_the_planted_parameters_as_key(planted):
    _, findings = planted
    assert {row["parameter"] for row in findings["evidence"] if row["key"]} > set(PLANTED)


def test_the_ablation_leads_to_the_winner_and_prices_each_change(planted):
    _, findings = planted
    steps = {step["parameter"]: step for step in findings["ablation"]}
    assert {name: step["after"] for name, step in steps.items()} == findings["winner"]["changes"]
    assert steps["strong_branching_criterion"]["speedup"] == pytest.approx(math.exp(0.3), rel=0.2)
    assert steps["length_step_ratio"]["low"] > 1
    assert math.prod(step["speedup"] for step in steps.values()) == pytest.approx(1 / findings["ablation"][-1]["cost"])


def test_every_stage_is_an_optuna_study_whose_best_trial_is_complete(planted):
    bench, _ = planted
    for stage in STAGES:
        study = optuna.load_study(study_name=f"jssp-{stage}", storage=bench.url)
        assert study.best_trial.user_attrs["state"] == "complete"
        assert all(trial.state.is_finished() and trial.params for trial in study.trials)


def test_losers_are_stopped_early_yet_keep_a_cost(planted):
    bench, findings = planted
    trials = bench.stored().trials["tuning"]
    losers = [trial for trial in trials if trial.state != "complete"]
    assert min(trial.runs for trial in losers) < trials[0].runs
    assert min(trial.cost for trial in losers) > min(trial.cost for trial in trials)
    assert {"selected", "tpe"} <= {trial.origin for trial in trials}
    assert findings["stages"]["tuning"]["racing_saved_seconds"] > 0
    assert findings["stages"]["ablation"]["cache_saved_seconds"] > 0


def test_inactive_parameters_are_in_no_job_and_no_trial(planted):
    bench, _ = planted
    trials = optuna.load_study(study_name="jssp-preprocessing", storage=bench.url).trials
    for params in [job.params for job in bench.jobs] + [trial.params for trial in trials]:
        assert ("epsilon" in params) == PARAMETERS["epsilon"].when.holds(params["strategy"])
        assert "cumul_propagation_level" not in params


def test_the_held_out_instances_meet_no_candidate_but_the_winner(planted):
    bench, findings = planted
    held_out = {row["fingerprint"] for row in findings["cases"]["rows"] if row["split"] == "eval"}
    assert len(held_out) == 16
    assert len({repr(job.params) for job in bench.jobs if job.instance in held_out}) == 2


def test_pure_noise_yields_no_gain(tmp_path):
    """Each study may crown a false winner with a chance of 5%, and the evaluation confirm it with 2.5%."""
    tempted = crowned = flagged = 0
    for seed in range(8):
        bench = Bench(tmp_path / str(seed), SyntheticSolver(no_effect))
        findings = bench.run(f"seed={seed}", "tuning.trials=16", "final.runs=12")
        tempted += min(trial.cost for trial in bench.stored().trials["tuning"]) < 1
        crowned += findings["winner"]["improved"]
        flagged += any(row["clear"] for row in findings["importance"])
        if findings["winner"]["improved"]:
            assert findings["evaluation"]["headline"]["verdict"] == "no_difference"
        else:
            assert findings["winner"]["params"] == findings["setup"]["baseline_params"]
            assert (findings["ablation"], findings["evaluation"]["headline"]) == ([], None)
    assert tempted >= 6
    assert crowned <= 1
    assert flagged <= 1
