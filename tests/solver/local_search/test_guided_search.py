"""With breaks and with costs by job, the heuristics give valid schedules, price them rightly and improve them."""

from dataclasses import replace

import numpy as np
import pytest

from instances import Instance, Link, load
from instances.objectives import OBJECTIVES
from solver import solve
from solver.general.model import GeneralModel, Schedule, ends_of, worst_cost
from solver.local_search import annealing, guided_walk
from solver.modes import portfolio
from solver.modes.annealer import Annealer
from solver.modes.general_neighbourhoods import GeneralNeighbourhoods
from solver.modes.portfolio import Portfolio
from solver.native.jit import entry
from solver.schedules.dispatch import build_dispatch, dispatched
from solver.schedules.greedy import first_schedule, justified, latest, settled
from solver.schedules.ordering import sequence_by
from solver.schedules.timing import can_time
from tests.solver.local_search.general_cases import CheckedStanding, checked_cost, mixes, plants, with_calendars
from tests.solver.local_search.pauses import improved_in_parts

MACHINE = {0: 1}


def starting_points(instances):
    for instance in instances:
        model = GeneralModel.of(instance)
        if schedule := first_schedule(model):
            yield instance, model, schedule


def improved(module, model, schedule, work, pauses=1):
    sequence = sequence_by(model, -schedule.starts, schedule.starts)
    if module is annealing:
        search = annealing.build_annealing(model, sequence, schedule.modes, 1, 300_000, (3, 0.1))
    else:
        search = guided_walk.build_guided_walk(model, sequence, schedule.modes, model.modes)
    return improved_in_parts(module.improve, search, work, pauses)


def test_every_dispatched_schedule_is_valid():
    checked = 0
    for instance, model, schedule in starting_points(replace(case, deadlines=None) for case in plants(150, 1)):
        if can_time(model):
            checked_cost(instance, dispatched(build_dispatch(model, schedule.modes, 2, 3), 10**9))
            checked += 1
    assert checked > 50


def test_packing_either_way_keeps_a_schedule_valid_and_no_dearer():
    chance, gains, delays = np.random.default_rng(0), 0, 0
    for instance, model, schedule in starting_points(plants(150, 2)):
        if loose := settled(model, Schedule(schedule.starts + chance.integers(9, size=model.tasks), schedule.modes)):
            cost, late = checked_cost(instance, loose), latest(model, loose)
            assert checked_cost(instance, justified(model, loose)) <= cost and checked_cost(instance, late) <= cost
            gains += model.cost(justified(model, loose)) < cost
            delays += late.starts.sum() > loose.starts.sum()
    assert gains > 50 and delays > 50


@pytest.mark.parametrize("module", [annealing, guided_walk])
def test_a_search_knows_its_cost_and_pauses_change_nothing(module):
    gains = 0
    for instance, model, schedule in starting_points(plants(150, 3)):
        if module is annealing and not can_time(model):
            continue
        first, search = (improved(module, model, schedule, work) for work in (1, 300_000))
        if search.cost <= worst_cost(model):
            assert checked_cost(instance, (search.starts, search.modes)) == search.cost <= first.cost
            assert improved(module, model, schedule, 300_000, pauses=7).starts.tolist() == search.starts.tolist()
            gains += search.cost < first.cost
    assert gains > 40


def test_timing_only_what_a_move_shifts_gives_the_times_of_a_whole_pass():
    large = [load("plant30x4_k2_f3_t200_p50_1"), load("plant60x2_k3_f3_t200_p50_1").minimising("late_jobs")]
    for _, model, schedule in starting_points([*large, *plants(90, 4)]):
        if can_time(model):
            search = improved(annealing, model, schedule, 3000 * model.tasks**2 // 10)
            afresh = annealing.build_annealing(model, search.tasks.sequence, search.tasks.modes, 0, 1, (1, 1))
            entry(annealing.improve)(afresh)
            assert search.timing.ends.tolist() == afresh.timing.ends.tolist()


@pytest.mark.parametrize(("pauses", "start", "end"), [(True, 2, 8), (False, 5, 9)])
def test_a_task_that_must_end_late_starts_as_early_as_the_breaks_allow(pauses, start, end):
    modes, links = [[(8, {1: 1})], [(4, MACHINE)]], [Link(0, 1, "FF")]
    instance = Instance.general(modes=modes, capacities=[1, 1], links=links, breaks={0: [(3, 5)]}, pauses=pauses)
    schedule = first_schedule(model := GeneralModel.of(instance))
    assert (schedule.starts[1], ends_of(model, *schedule)[1]) == (start, end)


@pytest.mark.parametrize("largest_bred", [0, 400])
def test_only_valid_schedules_are_reported(largest_bred, monkeypatch):
    monkeypatch.setattr(portfolio, "LARGEST_BRED", largest_bred)
    gains = 0
    for instance in plants(75, 5):
        Portfolio(standing := CheckedStanding(instance, 4 * 10**6)).improve(4 * 10**6, 1.0)
        gains += standing.upper < standing.first
    assert gains > 8


def test_a_plant_with_maximum_lags_is_annealed_too():
    plant = load("plant60x5_k3_f6_t200_p50_1")
    plant = replace(plant, links=[(after, before, 0, 1, -600) for before, after in plant.precedences[::7].tolist()])
    standing = CheckedStanding(plant, 2 * 10**8)
    Annealer(standing, standing.model, standing.modes).improve(2 * 10**8, 1.0)
    assert standing.upper < 0.6 * standing.first


@pytest.mark.parametrize(("name", "room"), [("due12x6_a10_t150_1", 20), ("due30x8_a20_t150_1", 100)])
def test_deadlines_that_the_first_schedule_misses_come_to_be_met(name, room):
    shop = load(name)
    witness = CheckedStanding(shop.minimising("total_flow_time"), 10**8)
    Portfolio(witness).improve(10**8, 1.0)
    model = witness.model
    deadlines = model.costs.job_ends(ends_of(model, *witness.schedule))[shop.jobs] + room
    standing = CheckedStanding(replace(shop, deadlines=deadlines), 10**9)
    assert standing.starts is None
    heuristics = Portfolio(standing)
    while standing.starts is None and standing.is_open:
        heuristics.improve(10**7, 1.0)
    assert standing.starts is not None


def test_neighbourhoods_keep_every_constraint_with_the_rest(small_parts):
    moves = 0
    for instance in with_calendars(mixes(40, 6, tasks=(5, 16)), 6):
        standing = CheckedStanding(instance, 8 * 10**6)
        if "large_unit" not in instance.name and (first := standing.schedule) and standing.is_open:
            (search := GeneralNeighbourhoods(standing, standing.model)).improve(8 * 10**6)
            moves += search.schedule is not None and search.schedule.starts.tolist() != first.starts.tolist()
    assert moves > 8


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_neighbourhoods_improve_a_plant_that_is_too_large_for_one_part(objective):
    standing = CheckedStanding(load("plant60x5_k3_f6_t200_p50_1").minimising(objective), 2 * 10**9)
    search = GeneralNeighbourhoods(standing, standing.model)
    while standing.is_open and standing.upper == standing.first:
        search.improve(1)
    assert standing.upper < standing.first


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("name", ["due14x8_a10_t130_1", "plant60x5_k3_f6_t200_p50_1"])
def test_minimising_improves_much_on_the_first_schedule_and_is_repeatable(name, workers):
    one, other = (solve(load(name), work_limit=3 * 10**8, workers=workers) for _ in range(2))
    assert (one.starts, one.modes, one.work) == (other.starts, other.modes, other.work)
    assert one.cost < 0.9 * CheckedStanding(load(name), 0).first
