"""The heuristics of the general model give valid schedules on every mix of features, and shorten them."""

import random
from dataclasses import replace

import numpy as np
import pytest

from instances import load
from solver import solve
from solver.general.model import GeneralModel, Schedule
from solver.local_search import flexible_tabu, mode_walk, squeeze
from solver.local_search.flexible_orders import is_shop
from solver.local_search.parts import kept_orders
from solver.modes.breeds import breed_for
from solver.modes.general_neighbourhoods import GeneralNeighbourhoods
from solver.modes.population import Population
from solver.modes.squeezer import Squeezer
from solver.schedules.greedy import first_schedule
from solver.schedules.ordering import sequence_by
from tests.solver.general.samples import oracle
from tests.solver.local_search.general_cases import CheckedStanding, checked_cost, mixes, projects, shops
from tests.solver.local_search.pauses import improved_in_parts

SEARCHES = {flexible_tabu: flexible_tabu.build_flexible_tabu, mode_walk: mode_walk.build_mode_walk}


def improved(module, model, sequence, modes, work, pauses=1):
    search = SEARCHES[module](model, sequence, modes, 0, 1)
    return improved_in_parts(module.improve, search, work, pauses)


def with_lags(instance, chance):
    """Least lags along its precedences."""
    links = [(*pair, 1, 0, chance.randint(0, 6)) for pair in instance.precedences.tolist() if chance.random() < 0.3]
    return replace(instance, links=np.array(links, np.int64).reshape(-1, 5))


def starting_points(instances):
    chance = np.random.default_rng(0)
    for instance in (replace(instance, deadlines=None) for instance in instances):
        model = GeneralModel.of(instance)
        if schedule := first_schedule(model):
            keys = chance.integers(50, size=model.tasks)
            yield instance, model, sequence_by(model, keys, schedule.starts), schedule.modes


def lagged_shops(count, seed):
    chance = random.Random(seed)
    return [with_lags(instance, chance) for instance in shops(count, seed)]


@pytest.mark.parametrize(("module", "instances"), [(flexible_tabu, lagged_shops), (mode_walk, mixes)])
def test_every_schedule_is_valid_and_pauses_change_nothing(module, instances):
    shortened = 0
    for instance, model, sequence, modes in starting_points(instances(120, 2)):
        assert module is mode_walk or is_shop(model)
        first, search = (improved(module, model, sequence, modes, work) for work in (1, 300_000))
        if search.cost <= model.horizon:
            assert checked_cost(instance, (search.starts, search.modes)) <= search.cost <= first.cost
            assert improved(module, model, sequence, modes, 300_000, pauses=7).starts.tolist() == search.starts.tolist()
            shortened += search.cost < first.cost
    assert shortened > 15


def test_moves_keep_the_heads_and_tails_up_to_date():
    for _, model, sequence, modes in starting_points(lagged_shops(120, 3)):
        orders = improved(flexible_tabu, model, sequence, modes, 100_000).orders
        afresh = improved(flexible_tabu, model, orders.sequence, orders.modes, 0).orders
        assert orders.reaches.tolist() == afresh.reaches.tolist()


def breed(standing):
    if kind := breed_for(standing):
        Population(standing, kind).improve(standing.effort.work_limit, 1.0)


def squeeze_in(standing):
    if squeeze.can_squeeze(standing.model):
        Squeezer(standing, standing.model).improve(standing.effort.work_limit)


def rearrange(standing):
    GeneralNeighbourhoods(standing, standing.model).improve(standing.effort.work_limit)


@pytest.mark.parametrize(
    ("heuristic", "work", "least"), [(breed, 20, 0.9), (squeeze_in, 5, 0.5), (rearrange, 60, 0.85)]
)
def test_small_instances_are_solved_where_the_first_schedule_is_not_optimal(heuristic, work, least):
    outcomes = []
    for instance in [*mixes(30, 4, tasks=(5, 7)), *shops(30, 4, tasks=(5, 7)), *projects(40, 4, tasks=(10,))]:
        if "large_unit" in instance.name or (heuristic is squeeze_in and instance.setups is not None):
            continue
        optimum = oracle(instance)
        standing = CheckedStanding(instance, work * 10**6, optimum or 0)
        if optimum is not None and standing.lower < standing.first <= standing.model.horizon:
            heuristic(standing)
            outcomes.append(standing.upper == standing.lower)
    assert len(outcomes) >= 4 and np.mean(outcomes) >= least


@pytest.mark.parametrize("heuristic", [breed, squeeze_in])
def test_only_valid_schedules_are_reported(heuristic):
    gains = 0
    for instance in [*mixes(80, 5, tasks=(2, 10, 16)), *projects(40, 5)]:
        heuristic(standing := CheckedStanding(instance, 3 * 10**6))
        gains += standing.upper < standing.first
    assert gains > 5


def test_a_part_of_a_large_schedule_keeps_every_constraint_with_the_rest(small_parts):
    gains = 0
    for instance in (instance for instance in mixes(40, 6, tasks=(16,)) if "large_unit" not in instance.name):
        rearrange(standing := CheckedStanding(instance, 8 * 10**6))
        gains += standing.upper < standing.first
    assert gains > 2


@pytest.mark.parametrize("name", ["nowait40x6_a10_w0_1", "setups40x6_a20_f4_s30_1", "modes200_m3_s25_n50_1"])
def test_neighbourhoods_shorten_schedules_that_are_too_large_for_one_part(name):
    rearrange(standing := CheckedStanding(load(name), 10**8))
    assert standing.upper < standing.first


def test_kept_tasks_follow_only_their_nearest_predecessors_on_a_resource():
    model = GeneralModel.of(load("open3x3_e1_1"))
    schedule = Schedule(10**4 * np.arange(9), np.arange(9))
    pairs = sorted(map(tuple, kept_orders(model, schedule, np.arange(9) != 4).tolist()))
    assert pairs == [(0, 1), (0, 3), (1, 2), (1, 7), (2, 5), (3, 5), (3, 6), (5, 8), (6, 7), (7, 8)]


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("name", ["flex20x10_a30_v50_1", "modes100_m3_s25_n50_1"])
def test_minimising_shortens_the_first_schedule_and_is_repeatable(name, workers):
    instance = load(name)
    one, other = (solve(instance, work_limit=10**8, workers=workers) for _ in range(2))
    assert (one.starts, one.modes, one.work) == (other.starts, other.modes, other.work)
    assert one.makespan < 0.95 * CheckedStanding(instance, 0).first
