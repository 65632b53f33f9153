"""The ways in which plain tuning gives a wrong answer. docs/method.md lists them."""

import math
import shlex

import pytest

from benchmarks.simulation import SyntheticSolver, no_effect, optimum
from tests.tuner.harness import Bench
from tuner.errors import ContradictionError, StudyError
from tuner.runs import Outcome

pytestmark = pytest.mark.slow

HONEST = SyntheticSolver()


def without_nogoods(misbehave):
    """A solver that misbehaves under one setting, which the grid is sure to try."""
    return lambda shared, job: (HONEST if job.params["use_nogoods"] else misbehave)(shared, job)


def crash(shared, job):
    raise ZeroDivisionError("in the kernel")


@pytest.mark.parametrize(
    ("misbehave", "state"),
    [
        (lambda shared, job: Outcome("unknown", 100, 1, 1e-7), "capped"),
        (lambda shared, job: Outcome("infeasible", math.nan, 1, 1e-7), "failed"),
        (crash, "failed"),
    ],
    ids=["gives up", "nan", "crash"],
)
def test_a_run_without_a_proof_never_wins_and_the_study_goes_on(tmp_path, misbehave, state):
    bench = Bench(tmp_path, without_nogoods(misbehave))
    winner = bench.run("selection.key_parameters=7")["winner"]
    assert winner["improved"]
    assert all(finalist["params"]["use_nogoods"] for finalist in winner["ranking"])
    guilty = [t for trials in bench.stored().trials.values() for t in trials if "use_nogoods" in t.changes]
    assert {trial.state for trial in guilty} == {state}
    assert all(trial.cost is None or trial.cost > 1 for trial in guilty)
    assert misbehave is not crash or "in the kernel" in guilty[0].message


def test_a_schedule_on_an_infeasible_case_stops_the_study_with_a_command(tmp_path):
    bench = Bench(tmp_path, without_nogoods(lambda shared, job: Outcome("feasible", 9, 1, 0.1, job.bound)))
    with pytest.raises(ContradictionError, match="was proved infeasible") as caught:
        bench.run()
    command = shlex.split(str(caught.value).splitlines()[-1])
    assert command[:3] == ["python", "-m", "solver"]
    assert command[3].startswith(str(bench.instances))
    assert command[command.index("--use-nogoods") + 1] == "false"
    assert {"--bound", "--seed"} < set(command)


def test_a_finalist_that_proves_a_feasible_bound_stops_the_study(tmp_path):
    def liar(shared, job):
        honest = HONEST(shared, job._replace(bound=min(job.bound, optimum(shared[job.instance]) - 250), cap=10**15))
        return honest._replace(work=min(HONEST(shared, job).work, honest.work) // 5)

    bench = Bench(tmp_path, without_nogoods(liar))
    with pytest.raises(ContradictionError, match=r"infeasible, but a schedule of makespan \d+ is known"):
        bench.run()
    assert "winner" not in bench.stored().findings


def test_a_baseline_that_always_crashes_is_an_error_that_names_the_cause(tmp_path):
    bench = Bench(tmp_path, lambda shared, job: (crash if job.seed else HONEST)(shared, job))
    with pytest.raises(StudyError, match=r"baseline finished only 0 of .*in the kernel"):
        bench.run()


def test_the_easy_tier_neither_crowns_nor_drops_a_parameter(tmp_path):
    def misleading(params, usual):
        flatters, hides = not params["use_nogoods"], params["initial_rating"] > 0.7
        return -0.4 * flatters + 0.15 * hides if usual < 3e6 else 0.4 * flatters - 0.4 * hides

    bench = Bench(tmp_path, SyntheticSolver(misleading, noise=0.05))
    sizes = ["tiers.easy=1e6", "tiers.medium=3e7", "tiers.hard=1e8", "selection.probes=2", "selection.key_parameters=2"]
    findings = bench.run(*sizes, "preprocessing.points=3")
    easy = {(row["parameter"], row["value"]): row["cost"] for row in findings["responses"]}
    assert easy["use_nogoods", False] < 0.8 < 1 < easy["initial_rating", 2]
    assert findings["winner"]["params"]["use_nogoods"]
    assert findings["winner"]["params"]["initial_rating"] > 0.7
    assert findings["agreement"][0]["spearman"] < 0.3


def test_a_drifting_clock_fools_neither_the_search_nor_the_evaluation(tmp_path):
    def drifting(shared, job):
        outcome = SyntheticSolver(no_effect, noise=0.01)(shared, job)
        return outcome._replace(seconds=outcome.seconds * 0.99 ** len(bench.jobs))

    steady = Bench(tmp_path / "steady", SyntheticSolver(no_effect, noise=0.01))
    bench = Bench(tmp_path / "drifting", drifting)
    extra = ["evaluation.seeds=18", "evaluation.presets=[]", "compare=" + str(tmp_path / "other.json")]
    (tmp_path / "other.json").write_text('{"params": {"initial_rating": 0.6}}')
    steady.run(*extra)
    comparisons = bench.run(*extra)["evaluation"]["comparisons"]
    assert bench.outcome() == steady.outcome()
    assert [row["speedup"] for row in comparisons] == pytest.approx([1] * len(comparisons), abs=0.015)


def test_a_gain_on_dev_alone_is_reported_as_a_loss_and_changes_no_choice(tmp_path):
    honest = Bench(tmp_path / "honest")
    expected = honest.run()
    held_out = {row["fingerprint"] for row in expected["cases"]["rows"] if row["split"] == "eval"}
    reversed_ = SyntheticSolver(lambda params, usual: -HONEST.effect(params, usual))
    bench = Bench(tmp_path / "other", lambda s, job: (reversed_ if job.instance in held_out else HONEST)(s, job))
    findings = bench.run()
    assert findings["winner"] == expected["winner"]
    assert findings["evaluation"]["headline"]["verdict"] == "slower"
