"""The local searches give valid schedules on any instance, and shorten them."""

import random
from dataclasses import replace

import numpy as np
import pytest

from instances import load
from solver import check_schedule, solve
from solver.local_search import justification, tabu
from solver.local_search.crossover import around_a_peak, between
from solver.modes.standing import prepared
from solver.schedules.paths import longest_paths
from solver.schedules.serial import makespan_of, schedule_in_order
from tests.solver.enumeration import optimum
from tests.solver.local_search.pauses import improved_in_parts
from tests.solver.samples import PROBLEMS, model_of, project, ragged_shop, tiny_instance

SEARCHES = {"jssp": (tabu.build_tabu, tabu.improve), "rcpsp": (justification.build_walk, justification.improve)}


def improved(problem, model, keys, work, pauses=1):
    build, improve = SEARCHES[problem]
    return improved_in_parts(improve, build(model, keys, 0), work, pauses)


def awkward(chance, problem):
    """With release dates, tasks of no duration, revisited machines, and resources either side of the lane width."""
    tasks = chance.randint(1, 40)
    if problem == "jssp":
        instance = ragged_shop(chance, tasks, chance.randint(1, 4), 9)
    else:
        instance = project(chance, tasks, chance.choice([0, 1, 3, 8, 9, 17]), 9, 1.0)
    releases = [[chance.choice([0, 0, chance.randint(0, 30)]), 0] for _ in range(tasks)]
    model = replace(model_of(instance), margins=np.array(releases))
    keys = np.array([[chance.randint(0, 50)] * 2 for _ in range(tasks)])
    return instance, model, longest_paths(model, keys)[:, 0]


@pytest.mark.parametrize("problem", PROBLEMS)
def test_every_schedule_is_valid_and_pauses_change_nothing(problem):
    chance, shortened = random.Random(0), 0
    for _ in range(150):
        instance, model, keys = awkward(chance, problem)
        first, search = (improved(problem, model, keys, work) for work in (1, 200_000))
        assert check_schedule(instance, search.starts) == search.cost <= first.cost
        assert (search.starts >= model.margins[:, 0]).all()
        assert improved(problem, model, keys, 200_000, pauses=7).starts.tolist() == search.starts.tolist()
        shortened += search.cost < first.cost
    assert shortened > 60


def test_the_quick_serial_scheme_agrees_with_the_general_one():
    chance = random.Random(1)
    for _ in range(150):
        _, model, keys = awkward(chance, "rcpsp")
        assert improved("rcpsp", model, keys, 1).starts.tolist() == schedule_in_order(model, keys).tolist()


def test_moves_keep_the_heads_and_tails_up_to_date():
    chance = random.Random(2)
    for _ in range(100):
        _, model, keys = awkward(chance, "jssp")
        orders = improved("jssp", model, keys, 50_000).orders
        afresh = improved("jssp", model, orders.places, 0)
        assert orders.reaches.tolist() == afresh.orders.reaches.tolist()


@pytest.mark.parametrize("problem", PROBLEMS)
def test_tiny_instances_are_solved(problem):
    chance, gaps = random.Random(3), []
    for instance in (tiny_instance(chance, problem) for _ in range(40)):
        model = model_of(instance)
        gaps.append(improved(problem, model, model.ranks, 500_000).cost - optimum(instance))
    assert min(gaps) == 0 and gaps.count(0) >= 37


def test_tabu_search_comes_close_on_a_classic_job_shop():
    model, starts, _ = prepared(load("ta01"))
    assert 1231 <= improved("jssp", model, starts, 50_000_000).cost < 1260 < makespan_of(model, starts)


def test_a_child_keeps_the_orders_that_its_parents_share():
    chance = np.random.default_rng(0)
    one, other = chance.integers(1000, size=(2, 60))
    child = between(one, other, chance)
    shared = (one[:, None] < one - 1) & (other[:, None] < other - 1)
    assert (child[:, None] < child)[shared].all() and (child != one).any() and (child != other).any()


def test_a_child_keeps_the_busiest_stretch_of_its_first_parent():
    model = model_of(project(random.Random(0), 12, 2, 1, 0))
    one, other = np.array([0, 20, 40, 60, 61, 62, 63, 64, 65, 66, 67, 100]), np.arange(12)[::-1]
    for seed in range(5):
        child = around_a_peak(model, one, other, np.random.default_rng(seed))
        assert child[4:10].tolist() == one[4:10].tolist() and child.tolist() != one.tolist()


def test_minimising_gives_most_of_its_work_to_schedules_where_a_proof_is_out_of_reach():
    assert solve(load("ta41"), work_limit=10**9).makespan < 1.05 * 2005
