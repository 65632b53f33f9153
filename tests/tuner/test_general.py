"""Studies of the general classes. Short horizons keep the real solver to the kernels that other tests compile."""

import json
import shlex
from dataclasses import replace
from types import SimpleNamespace

import pytest

import dashboards
import instances.objectives
import tuner
from instances import InputError, Instance, Link, load
from instances.problems import GENERAL_PROBLEMS
from solver import DEFAULT_PRESET, Params, check_schedule
from solver.cli.command import run_command
from tests.tuner.harness import Bench
from tuner.objectives import OBJECTIVES
from tuner.run import main
from tuner.runs import Case, Job, Outcome
from tuner.settings.schema import COSTS
from tuner.targets.fds.jobs import run_job
from tuner.targets.manifest import read_manifest
from tuner.targets.saved_instances import save_instances
from tuner.targets.sources import gather

FLEXIBLE = Instance.flexible([[[(0, 3), (1, 50)], [(1, 2)]], [[(0, 40), (1, 1)]]], name="shop")
CYCLE = replace(Instance.flexible([[[(0, 3), (1, 5)], [(1, 2)]]], links=[Link(1, 0)]), name="cycle")
TINY = {
    "study": "smoke",
    "tiers": {"easy": "1e6", "medium": "1e6", "hard": "3e6"},
    "cases": {"dev": 2, "eval": 2},
    "max_time": 0.4,
}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("objective", "problem", "family", "title"),
    [
        ("proof", "flexible", "setups10x5_a15_f4_s50", "Flexible shop"),
        ("solve", "openshop", "open5x4_e1", "Open shop"),
        ("makespan", "timelags", "lags40_s10_x10", "RCPSP with time lags"),
        ("bound", "multimode", "modes30_m3_s10_n25", "Multi-mode RCPSP"),
    ],
)
def test_a_study_runs_and_its_advice_solves_another_instance(
    inline, tmp_path, capsys, objective, problem, family, title
):
    instances = [load(f"{family}_1"), f"{family}_2", f"{family}_3"]
    study = tuner.tune(instances, objective=objective, out=tmp_path, **TINY)
    assert study.problems == [problem]
    assert f"<span>{title}</span>" in (tmp_path / "report.html").read_text()
    assert Params.load(best := tmp_path / problem / "best.json") == study.best()

    capsys.readouterr()
    assert run_command([f"{family}_4", "--config", str(best), "--work-limit", "20000000", "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert check_schedule(load(f"{family}_4"), answer["starts"], modes=answer["modes"]) == answer["makespan"]

    again = tuner.tune(instances, objective=objective, out=tmp_path, **TINY)
    assert again.tables["evaluation"].equals(study.tables["evaluation"])


@pytest.mark.slow
@pytest.mark.parametrize("objective", ["proof", "solve", "makespan", "bound"])
def test_a_study_minimises_what_it_is_told_and_its_command_does_too(inline, tmp_path, capsys, objective):
    size = "7x5" if objective == "solve" else "9x6"
    (tmp_path / "list.txt").write_text("".join(f"due{size}_a10_t110_{number}\n" for number in (1, 2, 3)))
    keys = {"objective": objective, "minimise": "total-flow-time", "out": tmp_path / "out"}
    study = tuner.tune(tmp_path / "list.txt", **keys, **TINY)
    assert study.problems == ["weighted"] and study.tables["summary"].at[0, "minimised"] == "total flow time"
    assert (
        "makespan" not in (tmp_path / "out/report.html").read_text().partition("<article")[2].partition("</article>")[0]
    )
    capsys.readouterr()
    assert run_command([*shlex.split(study.tables["summary"].at[0, "command"])[3:], "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["objective"] == "total_flow_time"


def test_a_study_knows_every_cost_that_the_solver_does():
    assert COSTS == instances.objectives.OBJECTIVES


@pytest.mark.slow
@pytest.mark.parametrize("objective", ["proof", "solve", "makespan"])
def test_an_instance_with_no_schedule_is_left_out_by_name(inline, tmp_path, objective):
    with pytest.raises(InputError, match="left out cycle: it has no schedule at all"):
        tuner.tune([CYCLE], objective=objective, out=tmp_path, **TINY)


@pytest.mark.slow
def test_a_proof_that_there_is_no_schedule_is_the_best_bound_and_no_short_makespan():
    outcome = run_job({"": CYCLE}, Job("", None, {}, 0, 10**7, 10**7))
    answer = SimpleNamespace(**outcome._asdict(), finished=True)
    assert outcome.status == "infeasible"
    assert OBJECTIVES["makespan"].cost(Case(CYCLE, None), answer) == CYCLE.horizon
    assert OBJECTIVES["bound"].cost(Case(CYCLE, None), answer) == 1 / CYCLE.horizon


@pytest.mark.slow
def test_the_report_counts_the_runs_that_found_no_schedule(tmp_path):
    def fruitless(shared, job):
        horizon = shared[job.instance].horizon
        status, makespan = ("no_schedule", horizon) if job.params["use_nogoods"] else ("feasible", horizon - 20)
        return Outcome(status, job.cap, 100, 0.01, makespan, lower_bound=1)

    bench = Bench(tmp_path, fruitless, instances=2)
    assert {row["feasible"] for row in bench.run("objective=makespan")["cases"]["rows"]} == {None}
    cautions = " ".join(dashboards.answer(tuner.open_study(bench.out).tables).cautions)
    assert "found no schedule count with the worst makespan that the instance could need: " in cautions


@pytest.mark.parametrize("problem", GENERAL_PROBLEMS)
def test_a_general_class_has_builtin_instances(problem):
    splits = [entry.split for entry in gather("builtin", problem)[problem].entries]
    assert min(splits.count("dev"), splits.count("eval")) >= 24
    assert main(["stage=tuning", f"problem={problem}", "dry_run=true"]) == 0
    with pytest.raises(InputError, match=f"paper holds no {problem}"):
        gather("paper", problem)


@pytest.mark.slow
def test_the_plain_study_neither_tunes_nor_drops_a_general_class(tmp_path):
    bench, keys = Bench(tmp_path), ["stage=calibrate", "study=smoke", f"out={tmp_path}"]
    assert bench.command([*keys, "problem=openshop"]) == 0
    assert bench.command([*keys, "on_change=restart", "baseline=extended"]) == 0
    summary = tuner.open_study(tmp_path).tables["summary"].set_index("problem")
    assert summary["baseline"].to_dict() == {"jssp": "extended", "rcpsp": "extended", "openshop": DEFAULT_PRESET}


def test_a_manifests_claims_are_judged_by_the_shortest_modes_and_assume_no_schedule(tmp_path):
    folder = save_instances([FLEXIBLE, CYCLE], tmp_path, print).parent
    (manifest := folder / "own.csv").write_text("instance,bound,feasible\nshop.json,4,5\ncycle.json,1000,\n")
    assert [(entry.bound, entry.feasible) for entry in read_manifest(manifest)] == [(4, 5), (1000, None)]
    manifest.write_text("instance,feasible\nshop.json,4\n")
    with pytest.raises(InputError, match=r"has no schedule of makespan 4: .* needs 5"):
        read_manifest(manifest)
