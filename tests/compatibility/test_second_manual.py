"""The commands and calls that the second release's manual shows, with smaller limits. An edit here breaks users."""

import json
import shlex
from pathlib import Path

import openpyxl
import optuna
import pytest
from optuna.distributions import CategoricalDistribution, IntDistribution

import instances
import solver
import tuner
from instances import load
from solver import Params, solve, verify_certificate
from tests.compatibility.release import PROBLEMS, SECOND, lost, python, read_json, solver_commands
from tuner.run import main

pytestmark = pytest.mark.usefixtures("second_copy")

FILES = {
    "shop.csv": "Order,Step,Work centre,Hours,Release,Deadline\nBracket,10,Saw,1.5,0,\nBracket,20,Lathe,2,0,\n"
    "Shaft,10,Lathe,2.25,1,6\n",
    "project.csv": 'Task,Duration,Predecessors,Crew\nDig,3,,2\nOrder steel,4,,0\nPour,2,"Dig, Order steel",3\n'
    "Capacity,,,3\n",
    "own.csv": "Task,Wie lang,Crew,Setup\nDig,3,2,1\nPour,2,2,1\n",
    "scenario.txt": 'trainInstancesDir = "plant"\nmaxExperiments = 400\n',
    "parameters.txt": 'width "--width " i (1, 64)\n',
    "target-runner": "#!/bin/sh\necho 1\n",
    "manifest.csv": "instance,split,bound\nplant/week1.txt,dev,700\nplant/week2.txt,eval,\nta21,,1580\n",
}
WEEKS = "orders.csv --column instance=Week"
# Each command, and part of its answer.
SOLVES = {
    f"{WEEKS} --instance 1 --info": {"problem": "jssp", "tasks": 100, "resources": 10},
    f"{WEEKS} --instance 1 --schedule plan.xlsx --gantt plan.html": {"status": "optimal", "makespan": 84.8},
    f"{WEEKS} --instance 1 --config hours/jssp/best.json --schedule plan.xlsx": {"makespan": 84.8},
    "shop.xlsx --schedule plan.csv": {"makespan": 5.25, "starts": [0, 3.25, 1], "unit": "h"},
    "shop.csv --bound 5.24": {"status": "infeasible"},
    "project.csv --lower-bound --time-limit 600 --derived-capacity 100": {"status": "optimal", "lower_bound": 6},
    "own.csv --column duration='Wie lang' --capacity Crew=3 --ignore Setup": {"makespan": 5},
    "ta01 --bound 1200 --certificate ta01.cert": {"status": "infeasible"},
    "ta41 --lower-bound --time-limit 3600 --work-limit 1e7 --workers 8 --checkpoint ta41.checkpoint": {"limit": "work"},
    **{f"ta01 --bound 1200 --preset {name}": {"status": "infeasible"} for name in SECOND["presets"]["jssp"]},
}
STUDIES = [
    "stage=tuning objective=solve instances=plant budget=30m out=results",
    "stage=tuning objective=solve instances=orders.csv column.instance=Week baseline=enhanced budget=1m out=results",
    *(f"stage=tuning objective={name} time_limit=2s instances=plant" for name in ("solve", "makespan", "bound")),
    *(
        f"stage=tuning target={name} objective=solve instances=orders.csv column.instance=Week"
        for name in ("cpsat", "cpo")
    ),
    *(f"stage=tuning instances=plant sampler={name}" for name in ("tpe", "model", "cmaes", "qmc", "random")),
    "stage=tuning scenario=scenario.txt out=mine",
    "stage=tuning instances=manifest.csv longer.cases=0",
    "stage=tuning instances=own.csv 'column.duration=Wie lang' capacity.Crew=3 'ignore=[Setup]'",
    "stage=tuning instances=plant baseline=hours/jssp/best.json",
    "stage=experiment name=strategies experiment.seeds=2",
    "stage=experiment name=presets instances=plant compare=hours/jssp/best.json",
    "stage=experiment name=lower_bounds instances=plant experiment.limit=120s experiment.threads=2",
]


@pytest.fixture(autouse=True)
def files(second_copy, original):
    for name, text in FILES.items():
        Path(name).write_text(text)
    Path("target-runner").chmod(0o755)
    Path("plant").mkdir()
    for week in (original / "plant").glob("week*.txt"):
        Path("plant", week.name).write_text(week.read_text())
    book = openpyxl.Workbook()
    for line in FILES["shop.csv"].splitlines():
        book.active.append(line.split(","))
    book.save("shop.xlsx")


def test_the_packages_export_what_they_did():
    for package, names in {solver: "Verdict verify_certificate write_schedule", tuner: "tune"}.items():
        assert set(names.split()) <= {name for name in package.__all__ if hasattr(package, name)}


@pytest.mark.parametrize("problem", PROBLEMS)
def test_presets_keep_their_values(problem):
    presets = SECOND["presets"][problem]
    assert not lost(presets, {name: Params.preset(name, problem).to_dict() for name in presets})


def test_parameters_accept_what_they_did():
    for name, texts in SECOND["accepted"].items():
        kind = type(SECOND["presets"]["jssp"]["enhanced"][name])
        values = [text if kind is str else kind(json.loads(text)) for text in texts.split()]
        assert [getattr(Params(**{name: value}), name) for value in values] == values


def test_the_solvers_commands(second_copy):
    found, errors = solver_commands({line: [*shlex.split(line), "--json"] for line in SOLVES}, second_copy)
    assert not [line for line, (status, _) in found.items() if status], errors
    answers = {line: json.loads(text) for line, (_, text) in found.items()}
    assert not lost(SOLVES, answers)
    assert set(answers[list(SOLVES)[1]]) >= set(read_json("answers.json")["shop.cert"]) - {"notes"}
    assert Path("plan.csv").read_text().splitlines()[:2] == [
        "job,operation,machine,start (h),end (h),duration (h)",
        "Bracket,10,Saw,0,1.5,1.5",
    ]
    assert all(Path(name).stat().st_size for name in ("plan.xlsx", "plan.html", "ta01.cert", "ta41.checkpoint"))


def test_tables_from_python():
    project = load("own.csv", columns={"duration": "Wie lang"}, capacities={"Crew": 3}, ignore=["Setup"])
    result = solve(project, workers=2, checkpoint="own.checkpoint", progress_interval=10)
    assert (result.makespan, result.longest_work > 0) == (5, True) and "Setup" in " ".join(project.notes)
    shop = load("shop.csv")
    solver.write_schedule(shop, solve(shop).starts, "plan.csv")
    assert "Shaft,10,Lathe,1,3.25,2.25" in Path("plan.csv").read_text()
    windows = instances.Instance.jobshop([[(0, 3), (1, 2)], [(1, 4)]], releases=[None, 1], deadlines=[[3, 5], None])
    assert solve(windows).makespan == 9


@pytest.mark.slow
def test_a_certificate_is_written_and_checked():
    instance = load("ta01")
    solve(instance, certificate="ta01.cert")
    verdict = verify_certificate(instance, "ta01.cert")
    found = verdict.is_proved, verdict.bound, verdict.makespan, verdict.is_optimal, verdict.reason
    assert found == (True, 1230, 1231, True, None)
    done = python("-m", "solver.verify", "ta01", "ta01.cert")
    assert done.returncode == 0 and done.stdout.startswith("Proved: ta01 has no schedule of makespan 1230 or less.\n")


@pytest.mark.slow
@pytest.mark.parametrize("line", STUDIES)
def test_the_tuners_commands_are_accepted(line):
    assert main([*shlex.split(line), "dry_run=true"]) == 0


@pytest.mark.slow
def test_a_stored_study_is_reported_elsewhere(second_copy):
    for stage in ("report", "export"):
        assert main([f"stage={stage}", f"storage=sqlite:///{second_copy}/hours/study.db", "out=here"]) == 0
    assert Path("here/report.html").exists() and Params.load("here/jssp/best.json")
    assert tuner.open_study("hours").figure("importance", "jssp").data


@pytest.mark.slow
def test_another_solver_runs_from_its_command():
    done = python("-m", "tuner.targets.peers", "cpsat", "shop.csv", "--time-limit", "60")
    assert done.returncode == 0 and "optimal, makespan 5.25 h" in done.stdout, done.stderr


@pytest.mark.slow
def test_instances_are_tuned_from_python():
    shops = [load(f"plant/week{number}.txt") for number in range(1, 4)]
    sampler, sizes = optuna.samplers.TPESampler(seed=1), {"study": "smoke", "tuning": {"trials": 2}, "workers": 1}
    study = tuner.tune(shops, objective="makespan", time_limit=0.005, baseline="enhanced", sampler=sampler, **sizes)
    assert len(study.tables["summary"]) == 1
    assert solve(shops[0], params=study.best("jssp"), work_limit=10**6).makespan


@pytest.mark.slow
def test_a_function_is_tuned_from_python():
    def cost(params, instance, seed):
        return abs(params.get("width", 1) - instance)

    space = {"method": CategoricalDistribution(["greedy", "beam"]), "width": IntDistribution(1, 64, log=True)}
    conditions = {"width": 'method == "beam"'}
    study = tuner.tune(
        range(10, 30), target=cost, space=space, conditions=conditions, out="beam", max_runs=300, workers=1
    )
    assert study.best()["method"] == "beam"
