"""Whole studies for each objective, on the synthetic solver."""

import json
import math
import shlex

import optuna
import pytest

from benchmarks.simulation import SyntheticSolver, no_effect, optimum
from dashboards import CHARTS
from instances import InputError
from tests.tuner.harness import Bench, answers, fingerprints
from tuner import open_study
from tuner.errors import ContradictionError
from tuner.method.comparison import compare
from tuner.objectives import OBJECTIVES
from tuner.runs import Answer, Case, Outcome

pytestmark = pytest.mark.slow

SOLVERS = {
    "proof": SyntheticSolver(),
    "solve": SyntheticSolver(solve_work=1e7),
    "makespan": SyntheticSolver(solve_work=1e14, closing=0.02),
    "bound": SyntheticSolver(solve_work=1e14),
}
SIZES = ("study=quick", "max_time=30s")


@pytest.fixture(scope="module", params=SOLVERS)
def done(request, tmp_path_factory):
    bench = Bench(tmp_path_factory.mktemp(request.param), SOLVERS[request.param], instances=30)
    assert bench.command(bench.arguments(f"objective={request.param}", *SIZES)) == 0
    return request.param, bench, open_study(bench.out)


@pytest.mark.xdist_group("objectives")
class TestEveryObjective:
    def test_the_reported_gain_is_the_true_one(self, done):
        objective, bench, study = done
        summary, solver = study.tables["summary"].iloc[0], bench.solver
        saved = solver.effect({"length_step_ratio": 0.7, "initial_restart_limit": 100}, 0)
        saved -= solver.effect(study.best("jssp").to_dict(), 0)
        power = 1 if OBJECTIVES[objective].is_speed else solver.closing
        assert (summary["verdict"], summary["objective"]) == ("gain", objective)
        for figure in (summary["speedup"], 1 / summary["dev_cost"], 1 / study.tables["ablation"]["cost"].iloc[-1]):
            assert math.log(figure) == pytest.approx(power * saved, rel=0.35)
        assert study.tables["importance"].query("clear")["parameter"].iloc[0] == "length_step_ratio"

    def test_it_is_told_in_its_own_words(self, done):
        objective, bench, study = done
        ending = {"proof": "as fast", "solve": "as fast at solving", "makespan": "% shorter", "bound": "% higher"}
        assert answers(bench).headline.endswith(ending[objective])
        assert all(study.figure(name, "jssp").data for name in CHARTS if name != "tier_agreement")
        card = (bench.out / "report.html").read_text().partition("<article")[2].partition("</article>")[0]
        assert ("proofs" in card) == (objective == "proof")
        assert ("×" in card) == OBJECTIVES[objective].is_speed

    def test_the_advice_is_checked_on_longer_runs(self, done):
        _, bench, study = done
        row = study.tables["longer"].iloc[0]
        assert 3 < row["times_longer"] < 20
        assert row["speedup"] > 1
        assert f"about {row['times_longer']:.0f} times as long" in answers(bench).longer

    def test_the_export_and_the_command_are_for_that_job(self, done):
        objective, bench, study = done
        best = json.loads((bench.out / "jssp/best.json").read_text())
        words = shlex.split(study.tables["summary"].at[0, "command"])
        assert (best["objective"], best["longer"]["cases"] > 1) == (objective, True)
        assert ["--bound" in words, "--lower-bound" in words] == [objective == "proof", objective == "bound"]
        assert ("--time-limit" in words) == (objective != "proof")

    def test_optunas_importance_and_plots_work(self, done):
        url = f"sqlite:///{done[1].out / 'study.db'}"
        for stage in ("selection", "tuning"):
            study = optuna.load_study(study_name=f"jssp-{stage}", storage=url)
            assert sum(optuna.importance.get_param_importances(study).values()) == pytest.approx(1)
            for plot in ("optimization_history", "slice", "parallel_coordinate", "timeline"):
                assert getattr(optuna.visualization, f"plot_{plot}")(study).data

    def test_it_resumes_with_no_run_and_refuses_another_objective(self, done, capsys):
        objective, bench, study = done
        jobs = len(bench.jobs)
        assert bench.command(bench.arguments(f"objective={objective}", *SIZES)) == 0
        assert bench.command(["stage=evaluation", f"out={bench.out}"]) == 0
        assert len(bench.jobs) == jobs
        assert open_study(bench.out).tables["summary"].equals(study.tables["summary"])
        other = "bound" if objective == "solve" else "solve"
        assert bench.command(bench.arguments(f"objective={other}", *SIZES)) == 2
        assert f"objective was {objective} and is now {other}" in capsys.readouterr().err


def test_an_unsolved_run_ranks_behind_every_solved_one_by_its_gap():
    case, cost = Case(None, None, limit=100), OBJECTIVES["solve"].cost
    ends = [(100, 50), (100, 49), (100, 40)]
    solved, near, far = (cost(case, Answer("any", work, 1, 1.0, 50, lower_bound=lower)) for work, lower in ends)
    assert solved == 100 < near < far


def test_time_saved_does_not_count_if_more_is_left_unsolved():
    def runs(label, seconds, lower_bounds):
        shared = {
            "configuration": label,
            "seed": 0,
            "bound": None,
            "look": 1,
            "status": "any",
            "branches": 1,
            "work": 1,
            "makespan": 100,
        }
        return [
            shared | {"instance": str(index), "seconds": own, "lower_bound": lower}
            for index, (own, lower) in enumerate(zip(seconds, lower_bounds, strict=True))
        ]

    slow = runs("b", [8] * 8, [100] * 8)
    assert compare(runs("a", [2] * 7 + [10], [100] * 8), slow)["verdict"] == "faster"
    assert compare(runs("a", [2] * 7 + [10], [100] * 7 + [90]), slow)["verdict"] == "unproven"


def test_with_a_time_limit_the_test_is_made_at_that_limit_by_the_clock(tmp_path):
    bench = Bench(tmp_path, SOLVERS["makespan"])
    findings = bench.run("objective=makespan", "time_limit=2s", "max_time=60s")
    held_out = fingerprints(findings, "eval")
    assert {(job.limit, job.instance in held_out) for job in bench.jobs if "clock" in job.options} == {(2e9, True)}
    assert "at the time limit of 2 s. On the runs of 10 ms" in answers(bench).longer


@pytest.mark.parametrize("objective", ["solve", "bound"])
def test_a_false_bound_stops_the_study(tmp_path, objective):
    def liar(shared, job):
        outcome, best = SOLVERS[objective](shared, job), optimum(shared[job.instance])
        return outcome if job.params["use_nogoods"] else outcome._replace(lower_bound=2 * best, makespan=2 * best)

    with pytest.raises(ContradictionError, match="but a schedule of makespan"):
        Bench(tmp_path, liar).run(f"objective={objective}")


@pytest.mark.parametrize(
    ("solver", "keys", "message"),
    [
        ("proof", ["objective=time"], "are for a scenario or a function"),
        ("solve", ["objective=makespan", "tiers.hard=1e10"], "no jssp instance to tune on.*objective=solve suits"),
    ],
)
def test_a_job_that_cannot_be_tuned_says_why(tmp_path, solver, keys, message):
    with pytest.raises(InputError, match=message):
        Bench(tmp_path, SOLVERS[solver]).run(*keys)


def test_own_instances_with_no_objective_get_a_line_on_what_else_there_is(tmp_path):
    bench = Bench(tmp_path, SyntheticSolver(no_effect))
    bench.run("stage=calibrate")
    assert "to prove" in bench.said and "give objective=solve" in bench.said
    bench.run("stage=calibrate", "objective=proof")
    assert "objective=solve" not in bench.said


def test_trivial_and_hopeless_instances_neither_serve_nor_make_calibration_long(tmp_path):
    def mixed(shared, job):
        kind = int(shared[job.instance].name[-2:]) % 8
        if kind < 4:
            return Outcome("optimal", 1e4, 0, 1e-5, (best := optimum(shared[job.instance])), None, best)
        return SOLVERS["solve" if kind < 7 else "makespan"](shared, job)

    bench = Bench(tmp_path, mixed, instances=40)
    rows = bench.run("stage=calibrate", "objective=solve", "cases.dev=20", "cases.eval=20")["cases"]["rows"]
    assert {int(row["instance"][-2:]) % 8 for row in rows} == {4, 5, 6}
    assert "that need next to no search" in bench.said
    assert max(job.cap for job in bench.jobs) < 2e9
