"""The ways in which plain tuning gives a wrong answer."""

import math
import shlex
from functools import partial
from itertools import count

import pytest

from benchmarks.simulation import SyntheticSolver, no_effect, optimum
from tests.tuner.harness import fingerprints, simulated
from tuner.errors import ContradictionError, StudyError
from tuner.runs import Outcome

pytestmark = pytest.mark.slow
HONEST = SyntheticSolver()


def without_nogoods(misbehave):
    """A solver that misbehaves under one setting, which the search is sure to try."""
    return lambda shared, job: (HONEST if job.params["use_nogoods"] else misbehave)(shared, job)


def crash(shared, job):
    raise ZeroDivisionError("in the kernel")


def turning(at):
    return lambda params, usual: (not params["use_nogoods"]) * (-0.5 if usual < at else 0.5)


@pytest.mark.parametrize(
    "misbehave",
    [lambda *_: Outcome("unknown", 100, 1, 1e-7), lambda *_: Outcome("infeasible", math.nan, 1, 1e-7), crash],
    ids=["gives up", "nan", "crash"],
)
def test_a_run_without_a_proof_never_wins_and_the_study_goes_on(tmp_path, misbehave):
    study = simulated(tmp_path, without_nogoods(misbehave))
    assert any(not job.params["use_nogoods"] for job in study.jobs)
    assert study.advice.choice == "winner" and study.advice.values["use_nogoods"]


def test_a_schedule_on_an_infeasible_case_stops_the_study_with_a_command(tmp_path):
    with pytest.raises(ContradictionError, match="was proved infeasible") as caught:
        simulated(tmp_path, without_nogoods(lambda shared, job: Outcome("feasible", 9, 1, 0.1, job.bound)))
    command = shlex.split(str(caught.value).splitlines()[-1])
    assert command[:3] == ["python", "-m", "solver"] and command[3].startswith(str(tmp_path))
    assert command[command.index("--use-nogoods") + 1] == "false"
    assert {"--bound", "--seed"} < set(command)


def test_a_finalist_that_proves_a_feasible_bound_stops_the_study(tmp_path):
    def liar(shared, job):
        easier = job._replace(bound=min(job.bound, optimum(shared[job.instance]) - 250), cap=5 * job.cap)
        honest = HONEST(shared, easier)
        return honest._replace(work=honest.work // 5, seconds=honest.seconds / 5)

    with pytest.raises(ContradictionError, match=r"infeasible, but a schedule of makespan \d+ is known"):
        simulated(tmp_path, without_nogoods(liar))


def test_a_baseline_that_always_crashes_is_an_error(tmp_path):
    with pytest.raises(StudyError, match="the baseline finishes none of the easy cases"):
        simulated(tmp_path, lambda shared, job: (crash if job.seed else HONEST)(shared, job))


def test_short_runs_neither_crown_nor_drop_a_parameter(tmp_path):
    def misleading(params, usual):
        flatters, hides = not params["use_nogoods"], params["initial_rating"] > 0.7
        return -0.4 * flatters + 0.15 * hides if usual < 3e6 else 0.4 * flatters - 0.4 * hides

    sizes = ["tiers.easy=1e6", "tiers.medium=3e7", "tiers.hard=1e8", "max_time=40s"]
    advised = simulated(tmp_path, SyntheticSolver(misleading, noise=0.05), *sizes).advice.values
    assert advised["use_nogoods"] and advised["initial_rating"] > 0.7


def test_a_setting_that_loses_at_the_users_length_is_not_advised_though_the_search_cannot_afford_that(tmp_path):
    study = simulated(tmp_path, SyntheticSolver(turning(2e9)), "tiers.hard=3e8", "time_limit=10s", "max_time=10m")
    assert not study.findings["winner"]["params"]["use_nogoods"]
    assert (study.advice.verdict, study.advice.choice) == ("slower", "baseline")


def test_a_loss_on_longer_runs_vetoes_a_confirmed_gain(tmp_path):
    study = simulated(tmp_path, SyntheticSolver(turning(5e7)), "study=quick", "max_time=50s")
    assert study.findings["evaluation"]["headline"]["verdict"] == "faster"
    assert (study.advice.verdict, study.advice.choice) == ("loses_longer", "baseline")
    assert study.run(stage="evaluation", compare="hybrid").advice.verdict == "loses_longer"


def test_a_drifting_clock_does_not_fool_the_evaluation(tmp_path):
    def drifting(shared, job):
        outcome = SyntheticSolver(no_effect, noise=0.01)(shared, job)
        speed.append(0.99 * speed[-1])
        return outcome._replace(seconds=outcome.seconds * speed[-1])

    speed = [1000.0]
    (tmp_path / "other.json").write_text('{"params": {"initial_rating": 0.6}}')
    study = simulated(tmp_path, drifting, "stage=evaluation", "evaluation.seeds=18", f"compare={tmp_path}/other.json")
    assert [row["speedup"] for row in study.findings["evaluation"]["comparisons"]] == pytest.approx([1, 1], abs=0.004)


def test_a_gain_on_dev_alone_is_reported_as_a_loss(tmp_path):
    held_out = fingerprints(simulated(tmp_path, HONEST, "stage=calibrate").findings, "eval")
    reversed_ = SyntheticSolver(lambda params, usual: -HONEST.effect(params, usual))
    study = simulated(tmp_path, lambda shared, job: (reversed_ if job.instance in held_out else HONEST)(shared, job))
    assert study.findings["winner"]["improved"]
    assert (study.advice.verdict, study.advice.choice) == ("slower", "baseline")


def test_a_study_in_simulated_time_repeats_however_long_the_driver_thinks(tmp_path, monkeypatch):
    jobs = []
    for name, seconds in (("often", 1e-9), ("seldom", 1e3)):
        monkeypatch.setattr("time.monotonic", partial(next, count(step=seconds)))
        jobs.append(simulated(tmp_path / name, HONEST).jobs)
    assert jobs[0] == jobs[1]


def test_a_model_that_expects_too_much_does_not_cap_every_run(tmp_path, monkeypatch):
    promised = {"use_nogoods": [(True, 0), (False, -4)], "initial_rating": [(0.5, 0), (1.5, -4)]}
    monkeypatch.setattr("tuner.targets.fds.target.known_effects", lambda *_: promised)
    study = simulated(tmp_path, SyntheticSolver(no_effect))
    statuses = [outcome.status for job, outcome in zip(study.jobs, study.outcomes, strict=True) if job.seed]
    assert statuses.count("unknown") < 0.05 * len(statuses)


def test_a_loss_that_shrinks_with_the_length_of_the_run_is_not_taken_for_a_gain(tmp_path):
    def fading(params, usual):
        return (not params["use_nogoods"]) * max(1.5 - 0.6 * math.log10(usual / 1e6), 0.3)

    sizes = ["tiers.easy=1e6", "tiers.medium=1e7", "tiers.hard=3e7", "time_limit=20s", "max_time=2m"]
    study = simulated(tmp_path, SyntheticSolver(fading, noise=0.05), *sizes, "evaluation.seeds=0")
    [without] = (
        row for row in study.findings["responses"] if (row["parameter"], row["value"]) == ("use_nogoods", False)
    )
    assert without["cost"] > 1.2


def test_tuning_for_solves_does_not_spend_its_share_on_the_few_longest_instances(tmp_path):
    sizes = ["cases.dev=40", "tiers.easy=1e8", "tiers.medium=3e8", "tiers.hard=3e9", "time_limit=10s", "max_time=10m"]
    study = simulated(tmp_path, SyntheticSolver(solve_work=6e8), "objective=solve", *sizes, instances=60)
    stage, usual = study.findings["stages"]["tuning"], study.findings["setup"]["tiers"]["hard"] / 1e9
    assert stage["cpu_seconds"] / stage["runs"] < 0.6 * usual
