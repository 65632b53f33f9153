"""Each reported figure, on objectives that are built to bend it."""

import math
import random

import pytest

from benchmarks.simulation import SyntheticSolver
from dashboards import Verdict, answer
from tests.tuner.harness import Bench, space_with
from tuner import open_study
from tuner.method.effects import Observations
from tuner.method.importance import importance
from tuner.method.racing import Trial
from tuner.runs import Outcome
from tuner.space import build_space
from tuner.targets import target_for

pytestmark = pytest.mark.slow

SPACE = build_space(target_for("jssp"), "enhanced", {}, {})


def both(params):
    return params.get("strong_branching_criterion") == "both"


def shares(rows):
    return {row["parameter"]: row["importance"] for row in rows}


def said(bench):
    return answer(open_study(bench.out).tables.of("jssp"))


def test_a_value_that_always_meets_the_cap_gets_its_true_share(tmp_path):
    def effect(params, _):
        return 2.6 * (not params["use_nogoods"]) - 0.7 * (not params["uniform_choice_step"])

    bench = Bench(tmp_path, SyntheticSolver(effect))
    first = bench.run("tuning.survey=100", space=space_with("use_nogoods", "uniform_choice_step"))["importance"][0]
    truth = 2.6**2 / (2.6**2 + 0.7**2)
    assert (first["parameter"], first["at_least"]) == ("use_nogoods", False)
    assert first["importance"] == pytest.approx(truth, abs=0.03)
    assert first["low"] < truth < first["high"]


def test_a_value_that_never_finishes_has_a_share_that_is_called_a_floor(tmp_path):
    bench = Bench(tmp_path, SyntheticSolver(lambda params, _: 9 * (not params["use_nogoods"])))
    first = bench.run()["importance"][0]
    assert (first["parameter"], first["at_least"], first["high"]) == ("use_nogoods", True, 1)
    assert "use_nogoods (at least" in said(bench).why


def surveyed(runs):
    """From pairs of changes and a log ratio."""
    trials = [Trial(configuration=SPACE.configure(changes), origin="survey", ratios=[ratio]) for changes, ratio in runs]
    noise = Trial(configuration=SPACE.baseline, origin="baseline", ratios=[-0.1, 0.1] * 10)
    return Observations(SPACE).add("survey", trials).add("tuning", [noise])


def test_every_run_of_the_survey_counts_though_its_configuration_repeats():
    runs = [({}, 0.0)] * 50 + [({"use_nogoods": False}, -0.5)] * 49 + [({"use_nogoods": False}, 0.5)]
    assert surveyed(runs).gains({"use_nogoods": False})["use_nogoods"].mean == pytest.approx(0.48, abs=0.03)


def test_a_conditional_parameter_is_judged_where_it_is_active():
    """Switching strong branching off costs much, and its size matters only while it is on."""
    draw, runs = random.Random(0), []
    for _ in range(400):
        depth, criterion = draw.choice([0, 0, 0, 0, 2, 6, 11]), draw.choice(["left", "right", "both"])
        changes = {"strong_branching_depth": depth, "strong_branching_criterion": criterion}
        runs.append((changes, 0.6 if depth == 0 else -0.4 * (criterion == "both")))
    effects = surveyed(runs).fit()
    assert effects.curve("strong_branching_criterion") == pytest.approx([0, 0, -0.4], abs=0.06)
    assert shares(importance(surveyed(runs), SPACE.dimensions, [], 0))["strong_branching_criterion"] > 0.4


def test_the_winner_keeps_no_change_that_gains_nothing(tmp_path):
    idle = ("initial_rating", "penalty_not_failed", "epsilon", "temperature", "restart_growth_factor")
    for seed in range(4):
        bench = Bench(tmp_path / str(seed), SyntheticSolver(lambda params, _: -0.5 * both(params)))
        findings = bench.run(f"seed={seed}", "final.runs=20", "ablation.runs=20", space=space_with(*idle))
        assert findings["winner"]["changes"] == {"strong_branching_criterion": "both"}
        assert [step["parameter"] for step in findings["ablation"]] == ["strong_branching_criterion"]
    assert said(bench).why.startswith("The gain came from changing strong_branching_criterion from left to both")


@pytest.mark.parametrize(("winner_crashes", "verdict"), [(False, Verdict.GAIN), (True, Verdict.UNPROVEN)])
def test_a_crash_in_the_evaluation_moves_no_figure(tmp_path, winner_crashes, verdict):
    honest = SyntheticSolver(lambda params, _: -math.log(1.45) * both(params), noise=0.02)
    bench = Bench(tmp_path, honest)
    victim = next(row for row in bench.run("stage=calibrate")["cases"]["rows"] if row["split"] == "eval")

    def crashing(shared, job):
        if job.instance == victim["fingerprint"] and job.seed == crash_seed and both(job.params) == winner_crashes:
            raise MemoryError
        return honest(shared, job)

    crash_seed = Bench(tmp_path / "twin", honest).run("evaluation.seeds=2")["evaluation"]["runs"][0]["seed"]
    bench.solver = crashing
    evaluation = bench.run("evaluation.seeds=2")["evaluation"]
    [crash] = [run for run in evaluation["runs"] if run["status"] == "crashed"]
    assert crash["seconds"] is None
    assert evaluation["headline"]["speedup"] == pytest.approx(1.45, rel=0.03)
    assert [total["seconds"] is None for total in evaluation["totals"]].count(True) == 1
    assert said(bench).verdict == verdict
    assert "crashed in 1 run" in " ".join(said(bench).cautions)
    assert "Faster on 5 of 5 cases" in said(bench).speed
    open_study(bench.out).write_report(tmp_path)


def test_a_run_that_gives_up_in_the_evaluation_counts_at_its_cap(tmp_path):
    def giving_up(shared, job):
        quitter = job.params["strategy"] == "greedy" and job.params["initial_rating"] == 1
        return Outcome("unknown", 1000, 1, 1e-6) if quitter else SyntheticSolver()(shared, job)

    evaluation = Bench(tmp_path, giving_up).run("stage=evaluation", "compare=original")["evaluation"]
    [row] = [row for row in evaluation["comparisons"] if row["configuration"] == "original"]
    assert row["speedup"] < 0.2
    assert row["verdict"] == "slower"


@pytest.mark.parametrize("held_out", [3, 4])
def test_under_five_held_out_instances_speak_only_for_themselves(tmp_path, held_out):
    bench = Bench(tmp_path)
    headline = bench.run(f"cases.eval={held_out}", "evaluation.seeds=9")["evaluation"]["headline"]
    assert (headline["verdict"], headline["p_t_test"], headline["low"]) == ("too_few", None, None)
    assert said(bench).verdict == "these_only" and said(bench).trust.startswith("Not beyond these instances")


def test_an_ablation_step_with_capped_runs_is_a_limit_and_not_a_figure(tmp_path):
    def effect(params, usual):
        """On the hard tier, each change is ruinous without the other."""
        changes = both(params) + (not params["use_nogoods"])
        return -0.4 * changes + 9 * (changes == 1 and usual > 3.5e6)

    bench = Bench(tmp_path, SyntheticSolver(effect))
    findings = bench.run("tiers.easy=1e6", "tiers.medium=1e6", "tuning.survey=0")
    first, *_, last = [step for step in findings["ablation"] if step["state"] == "capped"]
    assert (first["figure"], first["low"], last["figure"], last["high"]) == ("at_most", None, "at_least", None)
    assert "at least" in said(bench).why
    labels = [note.text for note in open_study(bench.out).figure("ablation", "jssp").layout.annotations]
    assert any(label.startswith("at most") for label in labels)
