"""The rules for breaks and costs lose no schedule, and leave nothing for their naive statements to conclude."""

import math
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from instances import Instance
from instances.objectives import OBJECTIVES
from solver import Params, raise_lower_bound, solve
from solver.general.model import GeneralModel
from solver.search.run import Run
from tests.solver.general import naive_plants
from tests.solver.general.nodes import Node
from tests.solver.general.test_rules import all_schedules, both_widths, dive, drawn

ENUMERATED_HORIZON = 13


def drawn_plant(chance, tasks, longest):
    """A break of one tick keeps the model's unit at 1."""
    span, jobs = tasks * longest, [0, *chance.choices(range(min(tasks, 4)), k=tasks - 1)]
    shift = [(start, start + chance.randint(1, longest)) for start in chance.sample(range(span), 2)]
    breaks = [(resource, *own) for resource in range(6) if chance.random() < 0.6 for own in shift]
    breaks += [(chance.randrange(6), start, start + 1) for start in chance.sample(range(span), 2)]
    return replace(
        drawn(chance, tasks, longest),
        objective=chance.choice(OBJECTIVES),
        breaks=breaks[: chance.choice([0, None, None, None])],
        pauses=chance.choices([0, 1, 1], k=tasks),
        jobs=jobs,
        due_dates=[chance.randint(-1, span // 2) for _ in range(max(jobs) + 1)],
        weights=chance.choices([0, 1, 1, 2, 3, 5], k=max(jobs) + 1),
    )


def check_against_enumeration(seed, bits, prepare=lambda node: None):
    chance = random.Random(seed)
    instance = drawn_plant(chance, chance.randint(2, 4), 3)
    instance = replace(instance, deadlines=[ENUMERATED_HORIZON] * instance.tasks)
    model = GeneralModel.of(instance)
    found = [
        (modes, starts, ends, naive_plants.cost(model.costs, ends) if model.costs else ends.max(axis=1))
        for modes, starts, ends in all_schedules(model, model.horizon)
    ]
    for bound in np.unique([cost for *_, costs in found for cost in costs])[:3].tolist():
        prepare(node := Node(instance, bound, bits))
        assert node.impose(), seed
        windows = node.windows()
        for modes, starts, ends, costs in found:
            if (fits := costs <= bound).any():
                for mode, first, last in zip(modes, starts[fits].min(axis=0), ends[fits].max(axis=0), strict=True):
                    assert mode in windows and windows[mode].est <= first and last <= windows[mode].lct, seed


def check_along_a_dive(seed, bits, prepare=lambda node: None):
    chance = random.Random(seed)
    instance = drawn_plant(chance, chance.choice([4, 5, 6, 7, 9]), 5)
    result = solve(instance, work_limit=20_000_000)
    if result.starts is not None:
        prepare(node := Node(instance, result.cost + chance.randrange(4), bits))
        if result.makespan <= node.horizon:
            dive(node, instance, result, chance, naive_plants.RULES, seed)


@both_widths
def test_no_run_of_any_schedule_within_the_bound_is_lost(bits):
    for seed in range(bits * 10, bits * 10 + 150):
        check_against_enumeration(seed, bits)


@both_widths
def test_each_node_keeps_its_schedule_and_is_a_fixpoint_of_the_naive_rules(bits):
    for seed in range(bits * 10, bits * 10 + 60):
        check_along_a_dive(seed, bits)


def test_a_machine_counts_its_breaks_before_any_task_surely_pauses(prepare=lambda node: None):
    """Task 0 comes second, and must start by 5 to have done its 4 by 12. It may yet end before the break."""
    instance = Instance.jobshop(
        [[(0, 4)], [(0, 2)]], releases=[1, 0], deadlines=[12, 6], breaks={0: [(6, 9)]}, pauses=True
    )
    prepare(node := Node(instance, 12, 16))
    assert node.impose() and [(own.est, own.lct) for own in node.windows().values()] == [(2, 12), (0, 5)]


def check_one_machine(seed, prepare=lambda node: None):
    """Each job ends with a wait that uses no machine."""
    chance = random.Random(seed)
    jobs = [[chance.randint(1, 5), chance.randint(1, 6), chance.randint(0, 5), chance.randint(0, 3)] for _ in range(6)]
    jobs[0][1] = 1
    dates, objective = [chance.randint(0, 14) for _ in jobs], chance.choice(["total_tardiness", "late_jobs"])
    instance = Instance.general(
        modes=[mode for _, duration, _, wait in jobs for mode in ([(duration, {0: 1})], [(wait, {})])],
        capacities=[1],
        successors=[[] if task % 2 else [task + 1] for task in range(12)],
        releases=[release for _, _, release, _ in jobs for _ in range(2)],
        jobs=np.arange(12) // 2,
        due_dates=dates,
        weights=[job[0] for job in jobs],
        objective=objective,
    )
    prepare(node := Node(instance, 10**6, 16, Params(no_overlap_propagation_level=1)))
    assert node.impose()
    visits, least = [], 0
    for (weight, duration, release, wait), date in zip(jobs, dates, strict=True):
        delay = release + duration + wait - date
        if objective == "late_jobs":
            if delay > 0:
                least += weight
            else:
                visits.append((weight, duration, release, date - wait))
        elif delay >= 0:
            least += weight * (delay - Fraction(duration, 2))
            visits.append((weight, duration, release, release))
        else:
            visits.append((weight, duration, release, date - wait))
    left = [[naive_plants.weight_left(visits, tick + step, tick) for step in (0, 1)] for tick in range(45)]
    least += max(now for now, _ in left) if objective == "late_jobs" else sum(map(sum, left)) / 2
    at_earliest = node.model.costs.total(np.array([sum(job[1:]) for job in jobs]))
    assert node.network.stages.least == max(math.ceil(least), at_earliest), seed


def test_a_machine_bounds_the_cost_by_the_weight_that_it_must_keep_waiting():
    for seed in range(60):
        check_one_machine(seed)


@pytest.mark.parametrize("jobs", [3, 64, 65, 130])
def test_the_flow_time_on_one_machine_needs_no_search(jobs):
    chance = random.Random(jobs)
    pairs = [(chance.randint(1, 99), chance.randint(1, 9)) for _ in range(jobs)]
    durations, weights = zip(*sorted(pairs, key=lambda pair: pair[0] / pair[1]), strict=True)
    instance = Instance.jobshop([[(0, own)] for own in durations], weights=weights, objective="total_flow_time")
    optimum = int(np.cumsum(durations) @ weights)
    assert Run(GeneralModel.of(instance), 2 * optimum, Params(), 0).least_cost == optimum


def test_a_group_of_machines_stops_only_when_all_of_them_do():
    """Two of the four jobs wait for the second shift, unless one machine works on."""
    shop = {"jobs": [[[(0, 2), (1, 2)]]] * 4 + [[[(2, 1)]]], "objective": "total_flow_time", "weights": [1] * 4 + [0]}
    both, one = (Instance.flexible(**shop, breaks=breaks) for breaks in ({0: [(2, 50)], 1: [(2, 50)]}, {0: [(2, 50)]}))
    assert [Run(GeneralModel.of(own), 999, Params(), 0).least_cost for own in (both, one)] == [2 + 2 + 52 + 52, 12]


def test_lower_bound_mode_starts_from_the_bound_of_the_root():
    instance = Instance.jobshop(
        [[(0, 1 + job % 7), (1, 1 + job % 5)] for job in range(60)], objective="total_flow_time"
    )
    result = raise_lower_bound(instance, work_limit=10_000_000)
    assert result.lower_bound > np.sort(instance.durations[::2]).cumsum().sum()
