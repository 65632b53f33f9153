import json
from importlib import metadata
from types import SimpleNamespace

import pytest

from instances import Instance, load
from solver import solve
from tests.solver.samples import square_shop
from tuner import open_study
from tuner.configuration import Configuration
from tuner.errors import ContradictionError
from tuner.run import main
from tuner.runs import Answer, Case, Job, Request
from tuner.space import build_space
from tuner.targets.entry import Entry
from tuner.targets.kinds import target_for
from tuner.targets.peers import __main__ as command
from tuner.targets.peers.process import Peers
from tuner.targets.saved_instances import save_instances

pytestmark = pytest.mark.slow

SHOP = Instance.jobshop([[(0, 4), (1, 3)], [(1, 5), (0, 2)], [(0, 1)]], releases=[0, 2, 0], deadlines=[None, None, 1])
PROJECT = Instance.rcpsp(
    durations=[3, 2, 4, 0], demands=[[2], [1], [2], [9]], capacities=[3], successors=[[1], [], [], []]
)
GENERAL = ("setups3x3_a15_f2_s50_1", "due4x3_a15_t110_1")
SECOND = 10**9


@pytest.fixture(params=["cpsat", "cpo"])
def name(request):
    pytest.importorskip({"cpsat": "ortools", "cpo": "docplex"}[request.param])
    return request.param


def run(name, instance, bound=None, cap=60 * SECOND, limit=60 * SECOND, params=None):
    target = target_for(instance.problem, "solve", name)
    return target.run({"": instance}, Job("", bound, params or target.configuration("default").active, 1, cap, limit))


@pytest.mark.parametrize("instance", [SHOP, PROJECT, *map(load, GENERAL)], ids=["shop", "project", *GENERAL])
def test_the_models_agree_with_our_solver(name, instance):
    optimum, outcome = solve(instance).cost, run(name, instance)
    assert (outcome.status, outcome.makespan, outcome.lower_bound) == ("optimal", optimum, optimum)
    assert [run(name, instance, bound).status for bound in (1, optimum - 1, optimum)] == ["infeasible"] * 2 + [
        "feasible"
    ]


@pytest.mark.parametrize("instance", [SHOP, PROJECT], ids=["shop", "project"])
def test_the_solver_takes_every_value_of_the_space(name, instance):
    space = build_space(target_for(instance.problem, "solve", name), "default", {}, {})
    for place in range(5):
        changes = {key: (grid := shape.grid(5))[place % len(grid)] for key, shape in space.tuned.items()}
        assert run(name, instance, params=space.configure(changes).active).status == "optimal"


def test_the_baseline_is_cp_sats_own_default():
    usual = pytest.importorskip("ortools.sat.python.cp_model").CpSolver().parameters
    target = target_for("rcpsp", "solve", "cpsat")
    for key, value in (target.settings(target.named("default")) | {"num_workers": 0}).items():
        assert getattr(getattr(usual, key), "name", getattr(usual, key)) == value, key


def test_a_run_is_capped_or_ends_at_its_limit_with_what_it_has(name):
    hard = load("due12x5_a10_t130_1")
    assert run(name, hard, cap=SECOND // 20).status == "unknown"
    ended = run(name, hard, cap=SECOND // 20, limit=SECOND // 20)
    assert ended.status in ("feasible", "no_schedule") and ended.lower_bound < ended.makespan


def test_a_run_too_short_for_cp_optimizers_clock_counts_as_one_step_of_it():
    pytest.importorskip("docplex")
    outcome = run("cpo", PROJECT, bound=1)
    assert outcome.seconds >= 0.01 and outcome.work >= SECOND // 100


@pytest.mark.parametrize("changes", [{}, {"TemporalRelaxation": "On"}, {"Presolve": "Off"}])
def test_cp_optimizer_is_measured_with_just_what_its_snippet_sets(monkeypatch, changes):
    pytest.importorskip("docplex")
    sent, target = [], target_for("rcpsp", "solve", "cpo")
    monkeypatch.setattr(Peers, "ask", lambda *arguments: sent.append(arguments[-1]) or {"error": "seen"})
    values = target.named("default") | changes
    run("cpo", PROJECT, params=Configuration.of(values, target.parameters).active)
    snippet = eval(target.exported(values)["snippet"], {"model": SimpleNamespace(solve=dict)})
    assert sent == [target.peer.text(snippet)]
    assert snippet == {"Workers": 1, "RelativeOptimalityTolerance": 0, **changes}
    assert target.settings(values).get("TemporalRelaxation") == changes.get("TemporalRelaxation")


def test_cp_sats_precedence_literals_are_tuned_only_where_they_act():
    space = build_space(target_for("jssp", "solve", "cpsat"), "default", {}, {})
    size = "max_size_to_create_precedence_literals_in_disjunctive"
    assert space.configure({size: 47}) == space.baseline
    assert space.contexts[size] == {"use_strong_propagation_in_disjunctive": True}


def test_an_invalid_schedule_fails_the_run(monkeypatch):
    answer = {"status": "optimal", "starts": [0] * 4, "seconds": 0.1, "branches": 1, "lower_bound": 4}
    monkeypatch.setattr(Peers, "ask", lambda *_: answer)
    outcome = run("cpsat", PROJECT)
    assert outcome.status == "crashed" and "is invalid: task 1 starts at 0" in outcome.message


@pytest.mark.parametrize("bound", [1231, None])
def test_a_false_proof_stops_the_study(bound):
    target, entry = target_for("jssp", "solve", "cpsat"), Entry(instance=load("ta01"), source="ta01").checked()
    request = Request(target.configuration("default"), Case(entry.instance, entry, bound), 1, SECOND)
    with pytest.raises(ContradictionError, match=r"makespan 1231 is known.*\n.*tuner.targets.peers cpsat ta01"):
        target.checker()(request, Answer("infeasible", 1, 1, 0.1))


def test_a_missing_solver_gives_the_command_that_installs_it(monkeypatch, tmp_path, capsys):
    def missing(package):
        raise metadata.PackageNotFoundError(package)

    monkeypatch.setattr(metadata, "version", missing)
    assert main(["stage=tuning", "target=cpo", f"out={tmp_path / 'out'}", "problem=jssp"]) == 2
    assert "pip install cplex docplex pyjobshop" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_an_instance_over_the_free_edition_is_refused_by_name(tmp_path, inline, capsys):
    pytest.importorskip("docplex")
    (tmp_path / "list").write_text("ta41\n")
    assert (
        main(["stage=tuning", "target=cpo", "objective=solve", f"instances={tmp_path / 'list'}", f"out={tmp_path}"])
        == 2
    )
    assert "ta41 has 600 tasks, which is more than the free edition" in capsys.readouterr().err


def test_a_study_of_cp_sat_exports_a_snippet_that_applies_the_winner(tmp_path, inline, no_report, capsys):
    cp_model = pytest.importorskip("ortools.sat.python.cp_model")
    manifest = save_instances([square_shop(seed, 6, 6, 99) for seed in range(12)], tmp_path, print)
    keys = ["stage=tuning", "study=smoke", "target=cpsat", "objective=solve", "max_time=2s"]
    keys += [f"instances={manifest}", f"out={tmp_path}", "fixed.Restart_Period=70"]
    assert main(keys) == 0
    best, solver = json.loads((tmp_path / "jssp" / "best.json").read_text()), cp_model.CpSolver()
    exec(best["snippet"], {"solver": solver})
    assert (solver.parameters.restart_period, best["target"]) == (70, "cpsat")
    assert solver.parameters.linearization_level == open_study(tmp_path).best()["linearization_level"]
    assert command.main(["cpsat", "ta01", "--bound", "900", "--config", str(tmp_path)]) == 0
    assert "ta01: infeasible" in capsys.readouterr().out
    assert main([key for key in keys[:-1] if key != "target=cpsat"]) == 2
    assert "target was cpsat and is now fds" in capsys.readouterr().err
