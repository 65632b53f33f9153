"""Odd, huge and impossible instances, among them those that other solvers got wrong."""

import random
from dataclasses import replace

import pytest

from instances import InputError, Instance, load
from instances.limits import MAX_CAPACITY
from solver import Params, check_schedule, raise_lower_bound, solve
from solver.model import MAX_HORIZON
from tests.solver.samples import PROBLEMS, as_project, project, ragged_shop, square_shop, stretched
from tests.solver.search.runs import proof_case, searched_optimum

pytestmark = pytest.mark.slow


def lone_task(duration, demand, capacity):
    return Instance.rcpsp(durations=[duration], demands=[[demand]], capacities=[capacity], successors=[[]])


@pytest.mark.parametrize(
    ("instance", "makespan"),
    [
        (lone_task(0, 2, 1), 0),
        (lone_task(3, 0, 0), 3),
        (lone_task(10**12, 1, 1), 10**12),
        (Instance.rcpsp(durations=[2, 5, 1], demands=[[]] * 3, capacities=[], successors=[[], [], [1]]), 6),
        (Instance.jobshop([[(0, 0)], [(0, 0), (1, 0)]]), 0),
        (Instance.jobshop([[(0, 2), (0, 3), (0, 4)]], machines=5), 9),
        (Instance.jobshop([[(0, 6)], [(1, 3), (0, 0), (1, 3)]]), 6),
        (Instance.jobshop([[(0, 3), (1, 2), (0, 2)], [(1, 4)], [(1, 1), (0, 3)]]), 9),
    ],
    ids=[
        "idle task past capacity",
        "no capacity",
        "one long task",
        "no resources",
        "no time",
        "one job",
        "idle task inside another",
        "ragged and re-entrant",
    ],
)
def test_odd_instances(instance, makespan):
    for result in (solve(instance), raise_lower_bound(instance)):
        assert (result.status, result.makespan, result.lower_bound) == ("optimal", makespan, makespan)
    assert solve(instance, makespan).status == "feasible"


@pytest.mark.parametrize("bound", [None, 0, 1, 10**15])
def test_a_task_that_exceeds_a_capacity_is_named(bound):
    instance = Instance.rcpsp(durations=[0, 1], demands=[[9, 9], [1, 2]], capacities=[1, 1], successors=[[], []])
    for result in (solve(instance, bound), raise_lower_bound(instance)):
        assert (result.status, result.lower_bound, result.starts, result.limit) == ("infeasible", None, None, None)
        assert "task 1 needs 2 of resource 1, whose capacity is 1" in result.reason


@pytest.mark.parametrize("level", [1, 2, 3])
def test_a_job_shop_written_as_a_project(level):
    instance, bound = proof_case("jssp")
    result = solve(as_project(instance), params=Params(cumul_propagation_level=level))
    assert (result.status, result.makespan) == ("optimal", bound + 1)


@pytest.mark.parametrize("level", [1, 2, 3])
def test_ft10_written_as_a_project(shared, level):
    instance, params = (
        as_project(load(shared / "benchmarks/jobshop/data/ft10.txt")),
        Params(cumul_propagation_level=level),
    )
    assert (solve(instance, 929, params=params).status, solve(instance, 930, params=params).makespan) == (
        "infeasible",
        930,
    )


@pytest.mark.parametrize("factor", [1000, 10_000_000])
def test_ft06_in_a_finer_unit_of_time(shared, factor):
    result = solve(stretched(load(shared / "benchmarks/jobshop/data/ft06.txt"), factor))
    assert (result.status, result.makespan) == ("optimal", 55 * factor)


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("factor", [1000, 100_000_000])
def test_a_finer_unit_of_time_changes_no_answer(problem, factor):
    instance, bound = proof_case(problem)
    large, best = stretched(instance, factor), (bound + 1) * factor
    proof = solve(large, best - 1)
    assert (proof.status, proof.lower_bound) == ("infeasible", best)
    assert solve(large, best + factor - 1).makespan == best


def test_long_durations_with_no_common_divisor():
    instance = square_shop(2, 8, 7, MAX_HORIZON // 11)
    for result in (solve(instance), raise_lower_bound(instance)):
        assert (result.status, result.makespan) == ("optimal", searched_optimum(instance))
        assert result.makespan > MAX_HORIZON // 2 and result.branches > 0


def test_a_horizon_past_the_limit_is_refused_only_where_a_search_needs_it():
    instance = square_shop(1, 10, 10, MAX_HORIZON)
    feasible = solve(instance, instance.total_duration)
    assert solve(instance, MAX_HORIZON).status == "infeasible"
    for attempt in (solve, raise_lower_bound, lambda instance: solve(instance, feasible.makespan - 1)):
        with pytest.raises(InputError, match="the limit is 1,000,000,000"):
            attempt(instance)


def test_the_largest_capacities_change_no_answer():
    instance, bound = proof_case("rcpsp")
    heavy = as_project(instance, heavier=MAX_CAPACITY // int(instance.capacities.max()))
    assert (solve(heavy, bound).status, solve(heavy, bound + 1).makespan) == ("infeasible", bound + 1)


@pytest.mark.parametrize(
    "build",
    [
        lambda chance: square_shop(0, 900, 3),
        lambda chance: ragged_shop(chance, 5000, 400, 99),
        lambda chance: project(chance, 3000, 3, 10, 2),
        lambda chance: project(chance, 40, 200, 10),
    ],
    ids=["crowded machines", "many machines", "many tasks", "many resources"],
)
def test_a_large_instance_gets_a_schedule_and_a_bound_within_its_limit(build):
    instance = build(random.Random(0))
    for mode in (solve, raise_lower_bound):
        result = mode(instance, work_limit=50_000_000)
        assert 0 < result.lower_bound <= result.makespan == check_schedule(instance, result.starts)
        assert result.work < 300_000_000


@pytest.mark.parametrize(("seed", "capacities", "demand", "makespan"), [(1, [2, 2, 1, 2], 1, 83), (2, [1] * 4, 0, 103)])
def test_a_job_shop_with_a_second_machine_or_an_outsourced_task_has_its_true_optimum(
    seed, capacities, demand, makespan
):
    chance = random.Random(seed)
    shop = Instance.jobshop([[(own, chance.randint(1, 30)) for own in chance.sample(range(4), 4)] for _ in range(6)])
    usage = shop.usage.copy()
    usage[::3, 2] = demand
    result = solve(replace(shop, capacities=capacities, usage=usage))
    assert (result.status, result.makespan) == ("optimal", makespan)
