"""The whole pipeline, on an objective whose answer is known."""

import math

import optuna
import pytest

from solver import PARAMETERS
from tests.tuner.harness import PLANTED, Bench, fingerprints, space_with, usual_trials
from tuner.configuration import short_hash
from tuner.findings import STAGES

pytestmark = pytest.mark.slow
IDLE = (
    *("uniform_choice_step", "initial_rating", "penalty_not_failed", "fixed_alpha", "rating_average_length"),
    *("strategy", "epsilon", "temperature", "strong_branching_size", "restart_growth_factor", "use_nogoods"),
)


@pytest.fixture(scope="module")
def planted(tmp_path_factory):
    bench = Bench(tmp_path_factory.mktemp("planted"), instances=40)
    with usual_trials():
        return bench, bench.run("study=quick", "max_time=150s", space=space_with(*IDLE))


def test_the_winner_has_the_planted_values(planted):
    params = planted[1]["winner"]["params"]
    assert 0.2 < params["length_step_ratio"] < 0.45
    assert params["strong_branching_criterion"] == "both"
    assert params["initial_restart_limit"] > 200


def test_the_held_out_gain_is_the_true_one(planted):
    bench, findings = planted
    effect = bench.solver.effect
    truth = math.exp(effect(findings["setup"]["baseline_params"], 0) - effect(findings["winner"]["params"], 0))
    headline = findings["evaluation"]["headline"]
    assert headline["speedup"] == pytest.approx(truth, rel=0.05)
    assert 1 < headline["low"] < headline["speedup"] < headline["high"]
    assert headline["verdict"] == "faster" and findings["longer"]["headline"]["speedup"] > 1.5


def test_importance_covers_every_parameter_and_singles_out_the_planted(planted):
    _, findings = planted
    rows = findings["importance"]
    assert {row["parameter"] for row in rows} == set(findings["setup"]["space"])
    assert rows[0]["parameter"] == "length_step_ratio"
    assert {row["parameter"] for row in rows if row["clear"]} == set(PLANTED)
    assert sum(row["importance"] for row in rows) == pytest.approx(1)
    assert all(row["low"] <= row["importance"] <= row["high"] and row["low"] < row["high"] for row in rows)


def test_no_interaction_is_found_where_none_is_planted(planted):
    rows = planted[1]["interactions"]
    assert sum(row["low"] < 1 < row["high"] for row in rows) >= 0.8 * len(rows) > 0


def test_selection_names_the_planted_parameters_as_key(planted):
    assert {row["parameter"] for row in planted[1]["evidence"] if row["key"]} > set(PLANTED)


def test_the_ablation_leads_to_the_winner_and_prices_each_change(planted):
    _, findings = planted
    steps = {step["parameter"]: step for step in findings["ablation"]}
    assert steps["strong_branching_criterion"]["speedup"] == pytest.approx(math.exp(0.3), rel=0.15)
    assert steps["length_step_ratio"]["low"] > 1
    assert math.prod(step["speedup"] for step in steps.values()) == pytest.approx(1 / findings["ablation"][-1]["cost"])


def test_every_configuration_that_ran_is_a_finished_trial_of_a_stage(planted):
    bench, _ = planted
    studies = [optuna.load_study(study_name=f"jssp-{stage}", storage=bench.url) for stage in STAGES]
    assert all(study.trials and all(trial.state.is_finished() for trial in study.trials) for study in studies)
    shown = {trial.user_attrs["configuration"] for study in studies for trial in study.trials}
    assert shown == {short_hash(job.params) for job in bench.jobs}


def test_preprocessing_moves_one_parameter_and_tuning_only_the_key_ones(planted):
    bench, findings = planted
    singles, tuned = (optuna.load_study(study_name=f"jssp-{s}", storage=bench.url).trials for s in STAGES[:4:3])
    assert {len(trial.params) for trial in singles if trial.user_attrs["origin"] == "grid"} <= {1, 2}
    key = {row["parameter"] for row in findings["evidence"] if row["key"]}
    assert (
        {name.removesuffix("_on") for trial in tuned[1:] for name in trial.params}
        <= key
        < set(findings["setup"]["space"])
    )


def test_inactive_parameters_are_in_no_job(planted):
    for params in (job.params for job in planted[0].jobs):
        assert ("epsilon" in params) == PARAMETERS["epsilon"].when.holds(params["strategy"])
        assert "cumul_propagation_level" not in params


def test_the_held_out_instances_meet_no_candidate_but_the_winner_and_a_preset(planted):
    bench, findings = planted
    held_out = fingerprints(findings, "eval")
    assert len({repr(job.params) for job in bench.jobs if job.instance in held_out}) <= 3
