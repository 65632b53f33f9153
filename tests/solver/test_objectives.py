"""Due dates, objectives and breaks: in the model, the checker and each way of solving."""

import json
from dataclasses import replace

import pytest

import instances
from instances import InputError, Instance
from instances.formats.saved import saved_text
from instances.labels import Labels
from solver import InvalidScheduleError, check_schedule, raise_lower_bound, solve
from solver.checker import plan_of
from solver.cli.command import run_command
from solver.verify.check import verify_certificate

# Back to back in this order, they end at 4, 6 and 9.
SHOP = Instance.jobshop([[(0, 3)], [(0, 2)], [(0, 3)]], releases=[1, 0, 2], due_dates=[-1, None, 6], weights=[2, 9, 5])
COSTS = {"makespan": 9, "max_tardiness": 15, "total_tardiness": 25, "total_flow_time": 6 + 54 + 35, "late_jobs": 7}
OPTIMA = {"makespan": 8, "max_tardiness": 10, "total_tardiness": 15, "total_flow_time": 47, "late_jobs": 2}


@pytest.mark.parametrize("objective", COSTS)
def test_each_objective_prices_a_schedule_and_is_minimised(objective):
    instance, optimum = SHOP.minimising(objective.replace("_", "-")), OPTIMA[objective]
    assert check_schedule(instance, [1, 4, 6]) == COSTS[objective]
    with pytest.raises(InvalidScheduleError, match=f"the bound {COSTS[objective] - 1}"):
        check_schedule(instance, [1, 4, 6], COSTS[objective] - 1)
    result = solve(instance)
    assert (result.status, result.objective, result.cost, result.lower_bound) == (
        "optimal",
        objective,
        optimum,
        optimum,
    )
    assert result.makespan == check_schedule(SHOP, result.starts)
    assert [solve(instance, bound).status for bound in (optimum - 1, optimum)] == ["infeasible", "feasible"]
    assert raise_lower_bound(instance).lower_bound == optimum


def test_only_another_objective_or_breaks_take_a_shop_out_of_its_class():
    tardy = SHOP.minimising("total_tardiness")
    assert [own.problem for own in (SHOP, tardy, replace(SHOP, breaks=[(0, 1, 2)]))] == ["jssp", "weighted", "flexible"]
    assert tardy.minimising("makespan") == SHOP


def test_each_field_of_costs_and_breaks_is_in_the_fingerprint_and_in_the_saved_file(tmp_path):
    plant = replace(SHOP, objective="total_flow_time", breaks=[(0, 1, 2)])
    changes = {"objective": "late_jobs", "due_dates": [0, 0, 0], "weights": None, "job_releases": [0, 0, 0]}
    changes |= {"breaks": [(0, 1, 3)], "pauses": [0, 1, 0]}
    variants = [SHOP, plant, *(replace(plant, **{key: value}) for key, value in changes.items())]
    assert len({own.fingerprint for own in variants}) == len(variants)
    for own in variants:
        (path := tmp_path / "jobshop.json").write_text(saved_text(own))
        assert instances.load(path).fingerprint == own.fingerprint


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"objective": "profit"}, "must be one of makespan"),
        ({"objective": "late_jobs"}, "needs due dates"),
        ({"due_dates": [1]}, "for each of the 2 jobs"),
        ({"weights": [1, -1]}, "weight of job 1 is -1"),
        ({"weights": [1, 1.5]}, "whole numbers"),
        ({"breaks": {0: [(3, 3)]}}, "ends after its start"),
        ({"breaks": {1: [(3, 4)]}}, "names resource 1"),
        ({"breaks": [(3, 4)]}, "must be a dict"),
        ({"pauses": [True]}, "each of the 2 tasks"),
        ({"objective": "total_flow_time", "weights": [10**9, 1], "releases": [10**12, 0]}, "largest possible cost"),
    ],
)
def test_bad_input_is_named(fields, message):
    with pytest.raises(InputError, match=message):
        Instance.jobshop([[(0, 1)], [(0, 2)]], **fields)


def test_a_task_pauses_for_each_of_its_resources_and_holds_them_meanwhile():
    parts = {
        "modes": [[(4, {0: 1, 1: 1})], [(1, {0: 1})]],
        "capacities": [1, 2],
        "breaks": {0: [(1, 3)], 1: [(2, 5), (8, 9)]},
    }
    pausing, avoiding = Instance.general(**parts, pauses=True), Instance.general(**parts)
    assert [plan_of(pausing, [start, 20]).ends[0] for start in (0, 5, 9)] == [8, 10, 13]
    for instance, starts, message in (
        (pausing, [0, 3], "together|capacity"),
        (pausing, [4, 20], "during a break from 1 to 5"),
        (avoiding, [5, 0], "cannot pause"),
    ):
        with pytest.raises(InvalidScheduleError, match=message):
            check_schedule(instance, starts)
    assert (solve(pausing).makespan, solve(avoiding).makespan) == (9, 13)


def test_a_task_that_must_end_after_a_break_may_start_off_the_common_divisor():
    """It starts at 3, to end at 9. Its follower need only wait for that start."""
    links = [(2, 0, "SF", 6), (0, 1, "SS")]
    modes = [[(2, {0: 1})], [(10, {})], [(0, {})]]
    instance = Instance.general(modes=modes, capacities=[1], links=links, breaks={0: [(4, 8)]}, pauses=True)
    assert solve(instance).makespan == 13


def test_costs_are_in_the_users_units():
    instance = replace(SHOP, labels=Labels(decimals=1, weight_decimals=1))
    costs = [solve(instance.minimising(objective)).cost for objective in ("total_tardiness", "late_jobs")]
    assert costs == [0.15, 0.2]
    assert solve(instance.minimising("total_tardiness"), 0.149).status == "infeasible"


@pytest.mark.parametrize("name", ["due9x9_a10_t130_5", "plant7x3_k2_f2_t100_p50_1"])
@pytest.mark.parametrize("workers", [1, 2])
def test_a_proof_goes_on_from_its_checkpoint(name, workers, tmp_path):
    instance = instances.load(name)
    whole = solve(instance)
    proof = solve(instance, whole.cost - 1)
    options = {"checkpoint": tmp_path / "saved", "workers": workers, "branch_limit": proof.branches // 3}
    statuses = [solve(instance, whole.cost - 1, **options).status for _ in range(12)]
    assert (statuses[0], statuses[-1]) == ("unknown", "infeasible")
    assert solve(instance, checkpoint=tmp_path / "saved").cost == whole.cost


@pytest.mark.parametrize(
    ("change", "word"), [({"objective": "late_jobs"}, "late jobs"), ({"breaks": [(0, 1, 2)]}, "breaks")]
)
def test_a_certificate_is_refused_before_the_search(change, word, tmp_path):
    instance, path, reports = replace(SHOP, **change), tmp_path / "proof", []
    with pytest.raises(InputError, match=word):
        solve(instance, certificate=path, on_progress=reports.append)
    assert not reports and not path.exists()
    solve(SHOP, certificate=path)
    with pytest.raises(InputError, match=word):
        verify_certificate(instance, path)


def test_the_command_chooses_the_objective(tmp_path, capsys):
    (path := tmp_path / "shop.json").write_text(saved_text(SHOP))
    assert run_command([str(path), "--minimise", "total-tardiness", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["cost"] == OPTIMA["total_tardiness"]
    assert run_command(["ta01", "--minimise", "late-jobs"]) == 2
    assert "needs due dates" in capsys.readouterr().err
