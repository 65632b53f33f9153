"""The general network loses no schedule, and leaves nothing for a naive statement of any rule to conclude."""

import random
from itertools import pairwise, product

import numpy as np
import pytest

from instances import Instance, Link
from solver import Params, solve
from solver.general.conflicts import forced_orders
from solver.general.model import GeneralModel
from solver.general.sums import fullest_sums, machine_groups
from tests.solver.general import naive, naive_plants
from tests.solver.general.nodes import Node

both_widths = pytest.mark.parametrize("bits", [16, pytest.param(32, marks=pytest.mark.slow)])


def drawn(chance, tasks, longest):
    """Three machines, two renewables and a consumable. A unit task keeps the model's unit at 1."""
    uses = chance.choice([[0], [0, 1], [0, 1, 2], [3], [3, 4, 5], [0, 1, 5], [0, 1, 2, 3, 4, 5]])
    capacities, most = [1, 1, 1, 3, 4, chance.randint(tasks, 2 * tasks)], chance.choice([1, 2, 3])

    def mode():
        own = chance.sample(uses, chance.randint(1, min(len(uses), chance.choice([1, 3]))))
        return chance.randint(0 if chance.random() < 0.2 else 1, longest), {
            resource: chance.randint(1, min(capacities[resource], 3)) for resource in own
        }

    modes = [[(1, {uses[0]: 1})], *([mode() for _ in range(chance.randint(1, most))] for _ in range(tasks - 1))]
    links = [
        Link(*sorted(chance.sample(range(tasks), 2)), chance.choice(["FS", "SS", "FF", "SF"]), lag, most)
        for lag in chance.choices(range(-2, 3), k=chance.randrange(tasks))
        for most in [chance.choice([None, None, lag + chance.randint(0, 3 * longest)])]
    ]
    times = chance.choice([[0], [0], [1, 2], [0, 1, 2 * longest]])
    return Instance.general(
        modes=modes,
        capacities=capacities,
        consumables=[5],
        links=links,
        setups={machine: [chance.choices(times, k=tasks) for _ in range(tasks)] for machine in range(2)},
        families=chance.choice([None, chance.choices(range(min(tasks, 3)), k=tasks)]),
        releases=[chance.choice([0, 0, chance.randint(0, longest)]) for _ in range(tasks)],
    )


def all_schedules(model, bound):
    """For each choice of modes, the rows of starts and of ends that break nothing."""
    times = {tuple(row[:3]): row[3] for row in model.setups.tolist()}
    for modes in product(*(range(*ends) for ends in pairwise(model.first_modes.tolist()))):
        demands = np.zeros((model.modes, model.resources), int)
        demands[model.usage[:, 0], model.usage[:, 1]] = model.usage[:, 2]
        demands = demands[list(modes)]
        if (demands.sum(axis=0) > model.capacities)[~model.is_renewable].any():
            continue
        runs = [naive_plants.runs(model, mode, model.releases[task], bound) for task, mode in enumerate(modes)]
        starts = np.stack(np.meshgrid(*(np.array(list(own), int) for own in runs)), axis=-1).reshape(-1, model.tasks)
        end_at, each = np.array([[own.get(start, 0) for start in range(bound + 1)] for own in runs]), range(model.tasks)
        for before, after, from_end, to_end, lag in model.all_links.tolist():
            moments = starts, end_at[each, starts]
            starts = starts[moments[to_end][:, after] - moments[from_end][:, before] >= lag]
        for time in range(bound):
            used = ((starts <= time) & (time < end_at[each, starts])) @ demands
            starts = starts[(used <= model.capacities)[:, model.is_renewable].all(axis=1)]
        for machine in np.unique(model.setups[:, 0]).tolist():
            tasks = np.flatnonzero(demands[:, machine])
            table = np.array([[times.get((machine, a, b), 0) for b in model.families] for a in model.families])
            order = tasks[np.argsort(starts[:, tasks], axis=1)]
            gaps = np.take_along_axis(starts, order[:, 1:], 1) - np.take_along_axis(
                end_at[each, starts], order[:, :-1], 1
            )
            starts = starts[(gaps >= table[order[:, :-1], order[:, 1:]]).all(axis=1)]
        if len(starts):
            yield modes, starts, end_at[each, starts]


def check_against_enumeration(seed, bits, prepare=lambda node: None):
    chance = random.Random(seed)
    instance = drawn(chance, chance.randint(2, 4), 3)
    for bound in range(2, 11):
        prepare(node := Node(instance, bound, bits))
        schedules = list(all_schedules(node.model, bound))
        windows = node.windows() if node.impose() else {}
        for modes, starts, _ in schedules:
            for mode, own in zip(modes, starts.T, strict=True):
                assert mode in windows and windows[mode].est <= own.min() and own.max() <= windows[mode].lst, seed
        if len(schedules) > 1:
            return


def check_along_a_dive(seed, bits, prepare=lambda node: None):
    chance = random.Random(seed)
    instance = drawn(chance, chance.choice([4, 6, 7, 8, 9, 17]), 6)
    result = solve(instance, work_limit=5_000_000)
    if result.starts is None:
        return
    prepare(node := Node(instance, result.makespan + chance.randrange(4), bits))
    dive(node, instance, result, chance, naive.RULES, seed)


def dive(node, instance, result, chance, rules, seed):
    """Towards a known schedule, after a look down each other branch, which must then leave no trace."""
    variables = node.frame.variables
    pausing = variables.first_option + np.flatnonzero(node.model.can_pause[node.model.mode_tasks[variables.options]])
    values = node.values(np.array(result.starts), instance.first_modes[:-1] + result.modes)
    assert node.impose(), seed
    while True:
        domains = list(map(node.domain, range(len(values))))
        assert all(low <= value <= high for value, (low, high) in zip(values, domains, strict=True)), seed
        assert not [(rule.__name__, found) for rule in rules for found in rule(node)], seed
        for variable in pausing:  # only their presence is ever split
            domains[variable] = tuple(min(value, 1) for value in domains[variable])
        if not (unfixed := [variable for variable, (low, high) in enumerate(domains) if low < high]):
            return
        variable, saved = chance.choice(unfixed), node.save()
        pivot = min(max(values[variable] - chance.randrange(2), domains[variable][0]), domains[variable][1] - 1)
        node.impose(*node.split(variable, pivot, values[variable] <= pivot))
        node.restore(saved)
        assert node.impose(*node.split(variable, pivot, values[variable] > pivot)), seed


@both_widths
def test_no_start_of_any_schedule_is_lost(bits):
    for seed in range(bits, 300 + bits, 2 - bits // 32):
        check_against_enumeration(seed, bits)


@both_widths
def test_each_node_keeps_its_schedule_and_is_a_fixpoint_of_the_naive_rules(bits):
    for seed in range(bits * 10, bits * 10 + 120):
        check_along_a_dive(seed, bits)


@pytest.mark.slow
@pytest.mark.parametrize("has_modes", [False, True])
def test_a_positive_cycle_fails_at_once_however_long_the_horizon(has_modes):
    """With modes, the cycle is positive only once the short one is absent."""
    first = [(3, {0: 1}), (1, {1: 1})] if has_modes else [(3, {0: 1})]
    links = [Link(0, 1), Link(0, 1, "SS", None, 2)]
    instance = Instance.general(modes=[first, [(1, {1: 1})]], capacities=[1, 1], consumables=[1], links=links)
    node = Node(instance, 900_000_000, 32, Params(order_by_lags=False))
    assert not node.impose()
    assert node.domains.meter.ticks < 1_000_000


def test_lags_that_leave_two_clashing_tasks_one_order_fix_it():
    """Task 1 starts at most 2 before task 0, and lasts 3. Task 2 may start 3 before it, and so may come first."""
    links = [Link(0, 1, "SS", -2), Link(0, 2, "SS", -3)]
    instance = Instance.general(modes=[[(3, {0: 2})]] * 3, capacities=[3], links=links)
    assert forced_orders(GeneralModel.of(instance)).tolist() == [[0, 1]]


def last_start(instance, bound, prepare):
    """The last task's earliest, or None if the root fails."""
    prepare(node := Node(instance, bound, 16))
    return node.domain(instance.tasks - 1)[0] if node.impose() else None


def test_a_machine_needs_the_cheapest_path_through_its_families(prepare=lambda node: None):
    """Two unit tasks of each family, with no set-up between those two, take 6 and two change-overs."""
    even, uneven = [[0, 3, 3], [3, 0, 3], [3, 3, 0]], [[0, 3, 9], [9, 0, 4], [9, 9, 0]]
    jobs, families = [[[(0, 1)]]] * 6, [0, 0, 1, 1, 2, 2]
    instance = Instance.flexible(jobs, setups={0: even}, families=families)
    assert [last_start(instance, bound, prepare) for bound in (11, 12)] == [None, 0]
    instance = Instance.flexible(jobs, setups={0: uneven}, families=families, deadlines=[9, 9, 9, 9, None, None])
    assert last_start(instance, 30, prepare) == 4 + 3 + 4


def test_the_direct_set_up_applies_once_no_task_fits_between(prepare=lambda node: None):
    """Task 1 ends at 2 or later. Task 0 can follow it, and so spare the set-up of 5, only if it may end at 3."""
    jobs, setups = [[[(0, 1)]]] * 3, {0: [[0, 0, 0], [0, 0, 5], [0, 0, 0]]}
    for deadline, start in ((2, 7), (3, 3)):
        instance = Instance.flexible(jobs, setups=setups, releases=[0, 1, 2], deadlines=[deadline, 3, None])
        assert last_start(instance, 30, prepare) == start


def test_the_fullest_group_of_machines_comes_first():
    light, heavy = [(0, 1), (1, 1)], [(2, 5), (3, 5)]
    model = GeneralModel.of(Instance.flexible([[light, heavy]] * 3))
    assert [row.tolist() for row in machine_groups(model)] == [[0, 0, 1, 1], [1, 1, 0, 0]]


def test_a_slow_machine_weighs_less_in_the_fullest_sum():
    """The slow one does a quarter of the work, which an unweighted sum takes to be half."""
    instance = Instance.flexible([[[(0, 1), (1, 3)]]] * 40)
    fast, slow = fullest_sums(GeneralModel.of(instance))[0]
    assert fast / slow == pytest.approx(3, rel=0.05)
    assert not Node(instance, 29, 16).impose()
