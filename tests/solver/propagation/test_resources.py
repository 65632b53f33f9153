import random
from functools import cache

import pytest

from instances import Instance
from instances.limits import MAX_CAPACITY
from solver.model import MAX_HORIZON
from solver.propagation.dense import WIDE_ENERGY
from solver.propagation.network import DENSE_HORIZON, NARROW_ENERGY, Layout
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
from tests.solver.propagation.rules import DISJUNCTIVE, ENERGY, TIMETABLE, fixpoint, resource_rules
from tests.solver.samples import as_project, project

LEVELS = TIMETABLE, DISJUNCTIVE, ENERGY
NARROW, WIDE, SPARSE = Layout("dense", 16), Layout("dense", 32), Layout("sparse", 32)

every_layout = pytest.mark.parametrize("layout", [NARROW, WIDE, SPARSE], ids=["dense16", "dense32", "sparse"])


def assert_follows_the_rules(case, windows, level, engine):
    if level < ENERGY:
        assert windows == fixpoint(case, resource_rules(case, level, engine)), case
    elif windows:  # which windows of time are examined depends on the order of events, so fixpoints may differ
        assert windows == fixpoint(case.within(windows), resource_rules(case, level, engine)), case


@cache
def tiny_cases():
    chance = random.Random(0)

    def draw():
        tasks, resources = chance.choice([1, 3, 5, 6, 6, 7]), chance.choice([1, 1, 2, 3])
        return project(chance, tasks, resources, chance.choice([2, 3, 5]), chance.choice([0, 0, 0.4]))

    return tight_cases(chance, draw, 700)


@cache
def exact():
    return [exact_windows(case) for case in tiny_cases()]


@cache
def results(level, layout):
    return [narrowed(case, level, layout) for case in tiny_cases()]


@every_layout
def test_the_cases_call_for_every_level(layout):
    for level in LEVELS[1:]:
        pairs = zip(results(level - 1, layout), results(level, layout), strict=True)
        assert sum(weak != strong for weak, strong in pairs) >= 10


@every_layout
@pytest.mark.parametrize("level", LEVELS)
def test_no_feasible_start_is_lost(layout, level):
    for case, windows, feasible in zip(tiny_cases(), results(level, layout), exact(), strict=True):
        assert contains(windows, feasible), case


@every_layout
@pytest.mark.parametrize("level", LEVELS)
def test_it_prunes_what_the_rules_do(layout, level):
    for case, windows in zip(tiny_cases(), results(level, layout), strict=True):
        assert_follows_the_rules(case, windows, level, layout.engine)


@pytest.mark.parametrize("level", LEVELS[:2])
def test_times_and_steps_agree(level):
    assert results(level, NARROW) == results(level, WIDE)


@every_layout
@pytest.mark.parametrize("level", LEVELS)
def test_a_branch_reaches_the_same_fixpoint_even_after_a_failure(layout, level):
    chance, outcomes = random.Random(level), []
    for case in tiny_cases()[:40]:
        for cut, windows in dive(chance, Driver(barely_open(case.instance, level, layout), level, layout), 6):
            outcomes.append(windows)
            assert_follows_the_rules(cut, windows, level, layout.engine)
            assert level < ENERGY or contains(windows, exact_windows(cut)), cut
    assert None in outcomes


@pytest.mark.parametrize("size", [7, 8, 9, 15, 16, 17, 33])
@pytest.mark.parametrize("level", LEVELS)
def test_tasks_and_times_on_either_side_of_the_lane_width(size, level):
    chance = random.Random(size)
    for longest in (2, 5, 17, 40):
        instance = project(chance, size, 2, longest)
        starts = random_schedule(chance, instance)
        case = case_around(chance, instance, starts, 2 * longest)
        for layout in (NARROW, WIDE, SPARSE):
            windows = narrowed(case, level, layout)
            assert contains(windows, [(start, start) for start in starts]), case
            # All the subsets of a large machine are too many, so `sparse` is held to the rules that it shares.
            if layout == SPARSE:
                shared = resource_rules(case, TIMETABLE, "dense")
                assert windows == fixpoint(case.within(windows), shared), case
            else:
                for cut, outcome in dive(random.Random(size), Driver(case, level, layout), 2):
                    assert_follows_the_rules(cut, outcome, level, "dense")
                assert_follows_the_rules(case, windows, level, "dense")


@pytest.mark.parametrize("level", LEVELS[:2])
def test_steps_agree_with_times_down_a_dive_over_several_vectors(level):
    for seed in range(12):
        instance = project(random.Random(seed), 60, 3, 30)
        case = case_around(chance := random.Random(seed), instance, random_schedule(chance, instance), 6 + seed)
        narrow, wide = (
            [own for _, own in dive(random.Random(seed), Driver(case, level, layout), 60)] for layout in (NARROW, WIDE)
        )
        assert narrow == wide and len(narrow) > 10


def heavier(case, capacity):
    """With its demands and capacities multiplied, so that the largest is about `capacity`."""
    factor = min(capacity, MAX_CAPACITY) // int(case.instance.capacities.max())
    return Case(as_project(case.instance, heavier=factor), case.windows, case.horizon)


@pytest.mark.parametrize(
    ("layout", "horizon", "energy"),
    [
        (NARROW, NARROW_ENERGY // 10, NARROW_ENERGY),
        (WIDE, DENSE_HORIZON, WIDE_ENERGY),
        (SPARSE, MAX_HORIZON, MAX_HORIZON * MAX_CAPACITY),
    ],
    ids=["dense16", "dense32", "sparse"],
)
@pytest.mark.parametrize("level", LEVELS)
def test_no_sum_wraps_at_the_longest_horizon(layout, horizon, energy, level):
    lower = results(min(level, DISJUNCTIVE), layout)
    for case, windows, feasible in zip(tiny_cases()[:150], lower, exact(), strict=False):
        large, moved = heavier(case, energy // horizon).filling(horizon)
        outcome = narrowed(large, level, layout)
        assert contains(outcome, moved(feasible)), case
        assert contains(moved(windows), outcome) if level == ENERGY else outcome == moved(windows), case


@pytest.mark.parametrize("energy", [NARROW_ENERGY, 2**15 + 1000, 2**16 + 1000, WIDE_ENERGY])
def test_the_lanes_chosen_for_a_capacity_can_hold_it(energy):
    layout = NARROW if energy <= NARROW_ENERGY else WIDE
    for case, windows in zip(tiny_cases()[:250], results(ENERGY, layout), strict=False):
        if not any(all(2 * need > capacity for need in demands.values()) for capacity, demands in case.uses):
            assert narrowed(heavier(case, energy // case.horizon), ENERGY) == windows, case


@pytest.mark.parametrize("level", LEVELS)
def test_tasks_that_exclude_each_other_may_add_up_to_more_than_32_bits(level):
    """Each takes just over half the resource, so their energy fits although their durations do not."""
    long = MAX_HORIZON // 2 - 1
    instance = Instance.rcpsp(
        durations=[long, long, long, long // 2, 1], demands=[[51]] * 5, capacities=[100], successors=[[]] * 5
    )
    late = [(MAX_HORIZON - duration,) * 2 for duration in instance.durations.tolist()]
    assert narrowed(Case(instance, [*late[:4], (0, 0)], MAX_HORIZON), level) is None


@every_layout
def test_a_task_of_no_duration_needs_nothing_but_passes_on_precedences(layout):
    instance = Instance.rcpsp(
        durations=[4, 0, 2, 1], demands=[[2], [9], [1], [0]], capacities=[2], successors=[[], [3], [], []]
    )
    case = Case(instance, [(0, 0), (2, 3), (0, 4), (0, 5)], 6)
    assert narrowed(case, ENERGY, layout) == [(0, 0), (2, 3), (4, 4), (2, 5)]
