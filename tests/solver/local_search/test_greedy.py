"""The first schedule of a general model, and the scheme that places its tasks."""

import itertools

import numpy as np
import pytest

from instances import Instance, Link, load
from solver.general.model import GeneralModel, Schedule
from solver.native.jit import entry
from solver.schedules.greedy import first_schedule, justified, settled
from solver.schedules.placement import build_placement, place_tasks
from tests.solver.local_search.general_cases import checked_cost, mixes, plants

MACHINE = {0: 1}


def first_of(instance):
    schedule = first_schedule(GeneralModel.of(instance))
    return schedule and checked_cost(instance, schedule)


@pytest.mark.parametrize(("draw", "count"), [(mixes, 300), (plants, 200)])
def test_first_schedules_are_valid_and_missing_only_under_hard_limits(draw, count):
    found = 0
    for instance in draw(count, 0):
        model = GeneralModel.of(instance)
        if schedule := first_schedule(model):
            assert checked_cost(instance, schedule) == model.cost(schedule)
            found += 1
        elif model.is_possible.all():
            assert any(limit is not None for limit in (instance.links, instance.deadlines, instance.consumables))
    assert found > 180


@pytest.mark.parametrize(
    "name", ["nowait30x8_a20_w0_1", "nowait20x5_a10_w30_1", "lags30_s25_x30_1", "modes60_m3_s25_n10_1"]
)
def test_it_copes_with_longest_lags_and_tight_consumables(name):
    assert first_of(load(name))


def test_a_task_that_is_always_too_late_moves_forward():
    # Task 1 must start within 1 of task 0's start, which it can only do by going first.
    modes = [[(5, MACHINE)], [(1, MACHINE)]]
    assert first_of(Instance.general(modes=modes, capacities=[1], links=[Link(0, 1, "SS", -3, 1)])) == 6


def test_a_positive_cycle_gives_no_schedule():
    links = [Link(0, 1, "SS", 2), Link(1, 0, "SS", -1)]
    assert first_of(Instance.general(modes=[[(1, MACHINE)]] * 2, capacities=[1], links=links)) is None


def test_a_link_from_a_task_to_itself_rules_out_modes():
    modes = [[(1, MACHINE), (4, MACHINE), (9, MACHINE)]]
    assert first_of(Instance.general(modes=modes, capacities=[1], links=[Link(0, 0, "SF", 2, 5)])) == 4


def test_a_set_up_binds_only_direct_neighbours():
    setups = {0: [[0, 0, 50], [50, 0, 0], [50, 50, 0]]}
    instance = Instance.general(modes=[[(1, MACHINE)]] * 3, capacities=[1], setups=setups, successors=[[1], [2], []])
    assert first_of(instance) == 3


def test_a_task_waits_a_little_for_a_machine_that_needs_no_set_up():
    modes = [[(9, {0: 1})], [(2, {1: 1})], [(1, {0: 1}), (1, {1: 1})]]
    setups = dict.fromkeys(range(2), ((0, 6), (6, 0)))
    model = GeneralModel.of(Instance.general(modes=modes, capacities=[1, 1], setups=setups, families=[0, 1, 0]))
    for price, mode in ((0, 3), (1, 2)):
        placement = build_placement(model, np.arange(3), np.arange(3), 0, 0)
        placement.is_free[:], placement.setup_price = 1, price
        entry(place_tasks)(placement)
        assert placement.stock.modes[2] == mode


def test_the_only_affordable_modes_are_found():
    amounts = [3, 5, 8, 13, 21, 34, 7, 11]
    modes = [[(1, {0: amount}), (1, {1: amount})] for amount in amounts]
    assert any(sum(own) == 49 for own in itertools.combinations(amounts, 3))
    assert first_of(Instance.general(modes=modes, capacities=[49, sum(amounts) - 49], consumables=[0, 1])) == 1


def test_settling_keeps_a_valid_schedule_and_mends_or_refuses_any_other():
    chance, mended = np.random.default_rng(0), 0
    for instance in mixes(150, 1):
        model = GeneralModel.of(instance)
        if schedule := first_schedule(model):
            assert settled(model, schedule).starts.tolist() == schedule.starts.tolist()
            if repaired := settled(model, Schedule(chance.integers(-2, 9, size=model.tasks), schedule.modes)):
                assert checked_cost(instance, justified(model, repaired)) <= checked_cost(instance, repaired)
                mended += 1
    assert mended > 40
