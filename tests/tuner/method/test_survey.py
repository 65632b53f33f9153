import math

import pytest

from benchmarks.simulation import SyntheticSolver
from tests.tuner.harness import Bench
from tuner.runs import Outcome

pytestmark = pytest.mark.slow

FEW_TRIALS = ("tuning.survey=500", "tuning.trials=2", "tuning.runs=12", "final.runs=20", "selection.key_parameters=1")


def many_small_gains(params, _):
    """Six changes of about 10% each, which a few runs of one at a time cannot tell from noise."""
    return 0.1 * (
        params["initial_rating"] - params["penalty_not_failed"] + 2 * params["both_fail_reward_factor"]
    ) - 0.1 * (params["event_time_influence"] + params["survival_spread"] + (params["restart_strategy"] == "luby"))


def true_gain(bench, findings):
    before, after = findings["setup"]["baseline_params"], findings["winner"]["params"]
    return math.exp(bench.solver.effect(before, 0) - bench.solver.effect(after, 0))


@pytest.mark.exhaustive
def test_the_survey_gathers_small_gains_from_the_whole_space(tmp_path):
    surveyed, plain = (Bench(tmp_path / name, SyntheticSolver(many_small_gains, noise=0.2)) for name in "ab")
    assert true_gain(surveyed, surveyed.run(*FEW_TRIALS, space=())) > 1.5  # of a possible 1.8
    assert true_gain(plain, plain.run(*FEW_TRIALS, "tuning.survey=0", space=())) < 1.3
    assert surveyed.stored().trials["tuning"][1].origin == "survey"
    assert "survey" not in {trial.origin for trial in plain.stored().trials["tuning"]}


def test_it_spends_its_share_and_the_stage_counts_it(tmp_path):
    stages = [Bench(tmp_path / str(size)).run(*FEW_TRIALS, f"tuning.survey={size}")["stages"] for size in (100, 300)]
    less, more = (own["tuning"]["cpu_seconds"] for own in stages)
    assert more - less == pytest.approx(200 * 0.01, rel=0.15)  # the hard tier is 0.01 s


def test_it_keeps_away_from_a_setting_that_is_faster_but_now_and_then_stalls(tmp_path):
    honest = SyntheticSolver(lambda params, _: -0.25 * (not params["use_nogoods"]))

    def stalling(shared, job):
        if not job.params["use_nogoods"] and job.seed % 3 == 0:
            return Outcome("unknown", job.cap, 1, job.cap / 1e9)
        return honest(shared, job)

    bench = Bench(tmp_path, stalling)
    bench.run(*FEW_TRIALS)
    surveyed = [job for job in bench.jobs if job.params["length_step_ratio"] != 0.7][-300:-100]
    assert sum(job.params["use_nogoods"] for job in surveyed) > 0.9 * len(surveyed)
