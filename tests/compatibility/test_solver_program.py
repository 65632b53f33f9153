"""A program written against the first release's solver. A change that needs an edit here breaks users."""

import gzip
import json
import os
import signal

import numpy as np
import pandas as pd
import pytest

import instances
import solver
import tuner
from instances import InputError, Instance, best_known, load, load_all
from solver import (
    DEFAULT_PRESET,
    PARAMETERS,
    PRESETS,
    Interrupted,
    InvalidScheduleError,
    Params,
    Progress,
    Ratings,
    Result,
    check_schedule,
    raise_lower_bound,
    solve,
)
from tests.compatibility.release import PROBLEMS, RECORD, lost, python, read_json, solver_commands

JOBS = [[(0, 3), (1, 2), (2, 2)], [(1, 4), (2, 1), (0, 5)]]
SHOP = "# Two jobs on three machines.\n2 3\n0 3  1 2  2 2\n1 4  2 1  0 5\n"
COLLECTION = f"instance first\n+++\n{SHOP}+++\ninstance second\n+++\n1 2\n0 7 1 8\n"
PROJECT = {"durations": [3, 2, 4], "demands": [[2, 0], [1, 1], [2, 1]], "capacities": [3, 1]}
RESULT_KEYS = {
    *("status", "makespan", "starts", "lower_bound", "reason", "limit"),
    *("branches", "fails", "restarts", "work", "seconds", "statistics"),
}
STATISTICS_KEYS = {"exploratory_picks", "rolled_back_share", "mean_local_rating_by_depth"}
LAYOUTS = {
    "standard": SHOP,
    "machines from 1": "2 3\n1 3 2 2 3 2\n2 4 3 1 1 5\n",
    "ragged": "2 3\n0 3 1 2 2 2 -1 -1\n1 4 2 1 0 5 -1 -1\n",
    "two matrices": "2 3\n3 2 2\n4 1 5\n1 2 3\n2 3 1\n",
    "task table": "job,operation,machine,duration\n0,0,0,3\n0,1,1,2\n0,2,2,2\n1,0,1,4\n1,1,2,1\n1,2,0,5\n",
    "json": json.dumps(
        {
            "data": [
                {"job": job, "operation": step, "machine": machine, "duration": duration}
                for job, route in enumerate(JOBS)
                for step, (machine, duration) in enumerate(route)
            ]
        }
    ),
    "minizinc": "n_jobs = 2; n_machines = 3; job_task_machine = [|0,1,2|1,2,0|]; job_task_duration = [|3,2,2|4,1,5|];",
}


def test_the_packages_export_what_they_did():
    exported = {
        instances: "InputError Instance best_known load load_all",
        solver: "DEFAULT_PRESET PARAMETERS PRESETS Interrupted InvalidScheduleError Params Progress Ratings Result "
        "check_schedule raise_lower_bound solve",
        tuner: "Study open_study",
    }
    for package, names in exported.items():
        assert set(names.split()) <= {name for name in package.__all__ if hasattr(package, name)}


def test_instances_are_built_from_lists_arrays_and_frames():
    shop = Instance.jobshop(jobs=JOBS, name="shop", machines=4)
    assert (shop.name, shop.problem, shop.tasks, shop.resources, shop.total_duration) == ("shop", "jssp", 6, 4, 17)
    assert shop.jobs.tolist() == [0, 0, 0, 1, 1, 1]
    assert Instance.jobshop(np.array(JOBS)) == Instance.jobshop(JOBS)

    project = Instance.rcpsp(**PROJECT | {"demands": pd.DataFrame(PROJECT["demands"])}, successors=[[2], [2], []])
    assert (project.problem, project.total_duration, project.jobs) == ("rcpsp", 9, None)
    assert (project.durations.tolist(), project.capacities.tolist()) == ([3, 2, 4], [3, 1])
    assert project.precedences.tolist() == [[0, 2], [1, 2]]
    assert project.usage.tolist() == [[0, 0, 2], [1, 0, 1], [1, 1, 1], [2, 0, 2], [2, 1, 1]]
    assert project.order[-1] == 2
    with pytest.raises(InputError):
        Instance.rcpsp(**PROJECT, successors=[[2], [2], [0]], name="cycle")


@pytest.mark.parametrize("layout", LAYOUTS)
def test_job_shop_layouts_are_read(layout, tmp_path):
    (tmp_path / "shop.gz").write_bytes(gzip.compress(LAYOUTS[layout].encode()))
    assert load(tmp_path / "shop.gz").fingerprint == Instance.jobshop(JOBS).fingerprint


@pytest.mark.parametrize(
    "text",
    [
        "3 2\n3 1\n3 2 0 1 3\n2 1 1 1 3\n4 2 1 0\n",
        "n_res = 2; rc = [3,1]; n_tasks = 3; d = [3,2,4]; rr = [|2,1,2|0,1,1|]; suc = [{3},{3},{}];",
    ],
    ids=["patterson", "minizinc"],
)
def test_project_layouts_are_read(text, tmp_path):
    (tmp_path / "plan").write_text(text)
    assert load(tmp_path / "plan").fingerprint == Instance.rcpsp(**PROJECT, successors=[[2], [2], []]).fingerprint


def test_files_and_catalogue_names_are_loaded(tmp_path):
    file = tmp_path / "all.txt"
    file.write_text(COLLECTION)
    assert [instance.name for instance in load_all(path=file)] == ["first", "second"]
    assert load(source=str(file), instance="second") == load(file, 2) == load_all(file)[1]
    assert (load("ta80").tasks, load("gen60_c18_f75_s20_1").problem) == (2000, "rcpsp")
    with pytest.raises(InputError):
        load(file)

    lower, upper = known = best_known(instance=load("ta01"))
    assert known == (known.lower, known.upper) == (lower, upper) == (1231, 1231)  # a proved optimum never moves
    assert best_known(load(file, 1)) is None


@pytest.mark.parametrize("problem", PROBLEMS)
def test_presets_keep_their_values(problem):
    presets = RECORD["presets"][problem]
    assert {*presets, DEFAULT_PRESET} <= set(PRESETS)
    assert not lost(presets, {name: Params.preset(name=name, problem=problem).to_dict() for name in presets})


@pytest.mark.parametrize("name", RECORD["accepted"])
def test_parameters_accept_what_they_did(name):
    assert name in PARAMETERS
    for text in RECORD["accepted"][name].split():
        kind = type(RECORD["presets"]["jssp"]["enhanced"][name])
        value = text if kind is str else kind(json.loads(text))
        assert getattr(Params(**{name: value}), name) == getattr(Params().replace(**{name: value}), name) == value


def test_params_are_loaded_and_changed(original, tmp_path):
    assert not lost(RECORD["presets"]["jssp"]["enhanced"], Params().to_dict())
    for problem in PROBLEMS:
        file = original / "finished" / problem / "best.json"
        assert not lost(read_json(file)["params"], Params.load(path=file).to_dict())
    (tmp_path / "part.json").write_text('{"problem": "rcpsp", "params": {"epsilon": 0.25}}')
    assert Params.load(str(tmp_path / "part.json")) == Params.preset("enhanced", "rcpsp").replace(epsilon=0.25)
    assert {"epsilon", "clique_count", "strategy"} & set(Params(strategy="greedy").active("jssp")) == {"strategy"}
    with pytest.raises(InputError):
        Params().replace(epsilon=2)


def test_a_bound_is_proved_and_its_ratings_reused():
    instance, params = load("ta01"), Params.preset("enhanced", "jssp").replace(epsilon=0.05)
    proof = solve(instance=instance, bound=1200, params=params, seed=1, time_limit=600)
    assert isinstance(proof, Result)
    assert (proof.status, proof.makespan, proof.starts, proof.limit, proof.reason) == ("infeasible", *[None] * 4)
    assert 1200 < proof.lower_bound <= 1231
    assert min(proof.branches, proof.fails, proof.work, proof.seconds) > 0 <= proof.restarts
    assert all(hasattr(proof.statistics, key) for key in STATISTICS_KEYS)
    assert set(proof.to_dict()) >= RESULT_KEYS
    assert solve(instance, 1200, params=params, seed=1).work == proof.work

    learnt = proof.ratings
    assert isinstance(learnt, Ratings)
    assert learnt.ratings.shape == learnt.counts.shape == (len(learnt.tasks), 2) == (len(learnt.pivots), 2)
    for freeze in (False, True):
        again = solve(instance, 1200, params=params, ratings=learnt, freeze_ratings=freeze)
        assert again.status == "infeasible"
        assert np.array_equal(again.ratings.ratings[: len(learnt.tasks)], learnt.ratings) == freeze


@pytest.mark.parametrize(("limit", "value"), [("time", 0), ("work", 10**5), ("branch", 10)])
def test_limits_stop_a_search(limit, value):
    name = limit.replace("branch", "branches")
    result = solve(load("ta21"), 1600, **{f"{limit}_limit": value})
    assert (result.status, result.limit) == ("unknown", name)
    assert raise_lower_bound(load("ta21"), **{f"{limit}_limit": value}).limit == name


def test_a_makespan_is_minimised_and_checked():
    seen = []
    limited = solve(load("ta01"), work_limit=10**7, on_progress=seen.append)
    assert isinstance(seen[-1], Progress)
    assert (limited.status, limited.lower_bound, limited.makespan) == (
        "feasible",
        seen[-1].lower_bound,
        seen[-1].makespan,
    )
    assert min(seen[-1].seconds, seen[-1].branches) >= 0

    shop = Instance.jobshop(JOBS)
    result = solve(shop)
    assert (result.status, result.makespan, result.lower_bound) == ("optimal", 10, 10)
    assert solve(shop, 50).status == "feasible"
    assert check_schedule(instance=shop, starts=result.starts, bound=10) == 10
    with pytest.raises(InvalidScheduleError):
        check_schedule(shop, result.starts, 9)

    hopeless = solve(Instance.rcpsp(durations=[1], demands=[[2]], capacities=[1], successors=[[]]))
    assert (hopeless.status, hopeless.lower_bound, type(hopeless.reason)) == ("infeasible", None, str)


def test_a_lower_bound_is_raised():
    instance, seen = load("ta01"), []
    ratings = solve(instance, 1200).ratings
    result = raise_lower_bound(
        instance=instance, params=Params(), seed=2, work_limit=10**7, on_progress=seen.append, ratings=ratings
    )
    assert seen[0].lower_bound < result.lower_bound <= 1231


def test_ctrl_c_raises_with_the_result_so_far():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores the signal
    try:
        with pytest.raises(KeyboardInterrupt) as caught:
            solve(load("ta21"), work_limit=10**10, on_progress=lambda _: os.kill(os.getpid(), signal.SIGINT))
    finally:
        signal.signal(signal.SIGINT, before)
    assert isinstance(caught.value, Interrupted)
    assert caught.value.result.limit == "interrupt"


@pytest.fixture(scope="module")
def answers(original, tmp_path_factory):
    folder = tmp_path_factory.mktemp("commands")
    (folder / "all.txt").write_text(COLLECTION)
    values = {name: str(value).lower() for name, value in RECORD["presets"]["jssp"]["original"].items()}
    spellings = RECORD["optalcp_spellings"]
    proof = ["ta01", "--bound", "1200", "--seed", "3", "--json"]
    commands = {
        "flags": [
            *proof,
            "--preset",
            "enhanced",
            *(word for name in values for word in (f"--{name.replace('_', '-')}", values[name])),
        ],
        "optalcp flags": [
            *proof,
            "--preset",
            "enhanced",
            *(word for name in values for word in (spellings[name], values[name])),
        ],
        **{preset: [*proof, "--preset", preset] for preset in RECORD["presets"]["jssp"]},
        "config": [*proof, "--config", str(original / "finished/jssp/best.json")],
        "exported flags": [
            *proof,
            "--preset",
            "enhanced",
            *read_json(original / "finished/jssp/best.json")["flags"].split(),
        ],
        "minimise": ["all.txt", "--instance", "first", "--gantt", "plan.html", "--json"],
        "info": ["all.txt", "--instance", "2", "--info", "--json"],
        "lower bound": ["ta01", "--lower-bound", "--work-limit", "1e6", "--time-limit", "600", "--json"],
        "limited": ["ta21", "--bound", "1600", "--branch-limit", "10", "--json"],
        "bad": ["missing.txt"],
        "--help": ["--help"],
        "-h": ["-h"],
        "--version": ["--version"],
    }
    found, errors = solver_commands(commands, folder)
    assert {name: status for name, (status, _) in found.items() if status} == {"bad": 2}, errors
    return {name: json.loads(text) if "--json" in commands[name] else text for name, (_, text) in found.items()} | {
        "gantt": (folder / "plan.html").read_text()
    }


def test_flags_presets_and_configs_choose_the_same_search_as_python(answers, original):
    chosen = {name: Params.preset(name, "jssp") for name in RECORD["presets"]["jssp"]}
    chosen["flags"] = chosen["optalcp flags"] = chosen["original"]
    chosen["config"] = chosen["exported flags"] = Params.load(original / "finished/jssp/best.json")
    expected = {name: solve(load("ta01"), 1200, params=params, seed=3).work for name, params in chosen.items()}
    assert {name: answers[name]["work"] for name in chosen} == expected


def test_the_command_answers_in_the_same_json(answers):
    for name in ("minimise", "lower bound", "limited", "config"):
        assert set(answers[name]) >= RESULT_KEYS
        assert set(answers[name]["statistics"]) >= STATISTICS_KEYS
    expected = {
        "minimise": {"status": "optimal", "makespan": 10, "lower_bound": 10, "limit": None, "reason": None},
        "info": {"problem": "jssp", "tasks": 2, "resources": 2, "total_duration": 15},
        "lower bound": {"limit": "work", "best_known": {"lower": 1231, "upper": 1231}},
        "limited": {"status": "unknown", "limit": "branches", "makespan": None, "starts": None},
        "config": {"status": "infeasible"},
    }
    assert not lost(expected, answers)
    assert check_schedule(Instance.jobshop(JOBS), answers["minimise"]["starts"]) == 10
    assert "<html" in answers["gantt"]


def test_the_module_and_its_function_are_commands():
    for start in (["-m", "solver"], ["-c", "import sys; from solver.cli import main; sys.exit(main())"]):
        done = python(*start, "ta01", "--info", "--json")
        assert (done.returncode, json.loads(done.stdout)["tasks"]) == (0, 225)
