import random
from functools import cache

import numpy as np
import pytest

from instances import Instance
from solver.model import MAX_HORIZON
from solver.native.records import lane_count
from solver.propagation import machines
from solver.propagation.network import NARROW_HORIZON, Layout
from tests.solver.enumeration import random_schedule
from tests.solver.propagation.cases import (
    Case,
    Driver,
    barely_open,
    case_around,
    contains,
    dive,
    exact_windows,
    narrowed,
    tight_cases,
)
from tests.solver.propagation.rules import fixpoint, machine_rules
from tests.solver.samples import as_project, ragged_shop, square_shop

LEVELS = (1, 2, 3, 4)
NARROW, WIDE = Layout("jobshop", 16), Layout("jobshop", 32)
ALWAYS_TREE, NEVER_TREE = 0, 10**6


@pytest.fixture(
    params=[(layout, limit) for limit in (NEVER_TREE, ALWAYS_TREE) for layout in (NARROW, WIDE)],
    ids=["lanes16", "lanes32", "tree16", "tree32"],
)
def layout(request, monkeypatch):
    monkeypatch.setattr(machines, "LANE_VECTOR_LIMIT", request.param[1])
    return request.param[0]


def one_machine(durations):
    return Instance.jobshop([[(0, duration)] for duration in durations])


def reference(case, level):
    return fixpoint(case, [rule for _, demands in case.uses for rule in machine_rules(list(demands), level)])


@cache
def tiny_cases():
    chance = random.Random(0)

    def draw():
        if chance.random() < 0.2:
            return ragged_shop(chance, chance.randint(1, 7), 2, 4)
        return one_machine([chance.randint(1, 4) for _ in range(6)])

    return tight_cases(chance, draw, 450)


@cache
def references(level):
    return [reference(case, level) for case in tiny_cases()]


@cache
def exact():
    return [exact_windows(case) for case in tiny_cases()]


def test_the_cases_call_for_every_level():
    for level in LEVELS[1:]:
        assert sum(weak != strong for weak, strong in zip(references(level - 1), references(level), strict=True)) >= 5


@pytest.mark.parametrize("level", LEVELS)
def test_no_feasible_start_is_lost(layout, level):
    for case, windows in zip(tiny_cases(), exact(), strict=True):
        assert contains(narrowed(case, level, layout), windows), case


@pytest.mark.parametrize("level", LEVELS)
def test_it_prunes_what_the_rules_do_over_all_subsets(layout, level):
    for case, windows in zip(tiny_cases(), references(level), strict=True):
        assert narrowed(case, level, layout) == windows, case


@pytest.mark.parametrize("level", LEVELS)
def test_no_sum_wraps_at_the_longest_horizon(layout, level):
    horizon = NARROW_HORIZON if layout == NARROW else MAX_HORIZON
    for case, windows in zip(tiny_cases()[:150], references(level), strict=False):
        large, moved = case.filling(horizon)
        assert narrowed(large, level, layout) == moved(windows), case


@pytest.mark.parametrize("horizon", [NARROW_HORIZON, NARROW_HORIZON + 1, 2**15 - 1, 2**15, 2**16])
def test_the_lanes_chosen_for_a_horizon_can_hold_it(horizon):
    for case, windows in zip(tiny_cases()[:150], references(4), strict=False):
        large, moved = case.filling(horizon)
        assert narrowed(large, 4) == moved(windows), case


@pytest.mark.parametrize("level", LEVELS)
def test_a_branch_reaches_the_same_fixpoint_even_after_a_failure(layout, level):
    chance, outcomes = random.Random(level), []
    for seed in range(6):
        for cut, windows in dive(
            chance, Driver(barely_open(square_shop(seed, 5, 4, 9), level, layout), level, layout), 5
        ):
            outcomes.append(windows)
            assert windows == reference(cut, level), cut
    assert None in outcomes


def test_a_resource_whose_tasks_all_exclude_each_other_gets_every_rule():
    for case, windows in zip(tiny_cases(), references(4), strict=True):
        project = Case(as_project(case.instance, heavier=3), case.windows, case.horizon)
        assert narrowed(project, 1, Layout("sparse", 32)) == windows, case


@pytest.mark.parametrize("size", [7, 8, 9, 15, 16, 17, 31, 32, 33, 70])
def test_every_path_agrees_on_either_side_of_the_lane_width(size, monkeypatch):
    chance, pruned = random.Random(size), 0
    for _ in range(12):
        longest = chance.choice([2, 9, 50])
        instance = Instance.jobshop([[(0, chance.randint(1, longest)), (1, chance.randint(0, 3))] for _ in range(size)])
        starts = random_schedule(chance, instance)
        case = case_around(chance, instance, starts, chance.choice([1, 2, 4]) * longest)
        for level in LEVELS:
            results = []
            for limit in (NEVER_TREE, ALWAYS_TREE):
                monkeypatch.setattr(machines, "LANE_VECTOR_LIMIT", limit)
                results += [narrowed(case, level, layout) for layout in (NARROW, WIDE)]
            assert results == results[:1] * 4, case
            assert contains(results[0], [(start, start) for start in starts]), case
            pruned += results[0] != case.windows
    assert pruned


@pytest.mark.parametrize("extra", [0, 1])
def test_the_largest_machine_on_lanes_agrees_with_the_tree(extra, monkeypatch):
    chance, size = random.Random(extra), machines.LANE_VECTOR_LIMIT * lane_count(np.int16) // 2 + extra
    instance = one_machine([chance.randint(1, 9) for _ in range(size)])
    case = case_around(chance, instance, (instance.durations.cumsum() - instance.durations).tolist(), 12)
    windows = narrowed(case, 4, NARROW)
    monkeypatch.setattr(machines, "LANE_VECTOR_LIMIT", NEVER_TREE if extra else ALWAYS_TREE)
    assert narrowed(case, 4, NARROW) == windows
    assert windows not in (None, case.windows)


def test_a_task_of_no_duration_may_sit_inside_another(layout):
    case = Case(one_machine([4, 0, 2]), [(0, 0), (2, 2), (0, 4)], 6)
    assert narrowed(case, 4, layout) == [(0, 0), (2, 2), (4, 4)]
