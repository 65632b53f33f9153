"""The general trusted part, against enumeration: whatever steps it is given, it rules out no schedule."""

import itertools
import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from instances import Instance, Link
from solver.checker import check_ticks
from solver.general.model import GeneralModel
from solver.general.setup_tables import setup_tables
from solver.verify import assumptions
from solver.verify.assumptions import (
    ASSUME,
    CLOSE,
    CLOSED,
    CONFLICT,
    DEPTH,
    ENERGY,
    LINKS,
    LOAD,
    NO_CONFLICT,
    NOGOOD,
    NOGOODS,
    NOT_LAST,
    PAIR,
    PRECEDE,
    REFUTED,
    RESTART,
    SETUP,
    TIMETABLE,
    TOUR_OVERLOAD,
    TOUR_PRECEDE,
    UNDECIDED,
)
from solver.verify.general import problem as problem_module
from solver.verify.general import rules
from solver.verify.general.implied import confirm
from solver.verify.general.problem import latest_useful_end, state_problem, time_unit
from solver.verify.problem import RefusedError
from tests.solver.general.samples import FEATURES, random_instance

pytestmark = pytest.mark.slow

RULES = (PAIR, TIMETABLE, ENERGY, PRECEDE, NOT_LAST, TOUR_PRECEDE, TOUR_OVERLOAD, LINKS, SETUP, LOAD)
SHARES = {"modes": 0.7, "ties": 0.7, "setups": 0.5, "several_machines": 0.5, "renewables": 0.5}
NO_ORDERS = np.zeros((0, 2), np.int64)


def stated(instance, bound, orders=NO_ORDERS, cliques=(), pools=(), sums=(), pads=None):
    problem = state_problem(instance, bound, orders, cliques, pools, sums, pads or {})
    return problem, assumptions.first_state(problem.least, problem.is_hopeless)


def run(problem, state, *steps):
    return rules.compiled_check()(problem, state, np.array(steps, np.int64))


def schedules_in(instance, modes, bound):
    """[schedule, task]: the starts."""
    durations, (releases, deadlines) = instance.durations[modes], instance.windows.T
    ranges = [np.arange(*ends) for ends in zip(releases, deadlines.clip(max=bound) - durations + 1, strict=True)]
    starts = np.stack(np.meshgrid(*ranges), axis=-1).reshape(-1, instance.tasks)
    links = [] if instance.links is None else instance.links.tolist()
    for before, after, from_end, to_end, lag in links + [(*pair, 1, 0, 0) for pair in instance.precedences]:
        gaps = starts[:, after] + to_end * durations[after] - starts[:, before] - from_end * durations[before]
        starts = starts[gaps >= lag]
    demands = np.zeros((instance.modes, instance.resources), np.int64)
    demands[instance.usage[:, 0], instance.usage[:, 1]] = instance.usage[:, 2]
    demands, renews = demands[modes], instance.is_renewable
    is_running = (starts[:, None] <= starts[:, :, None]) & (starts[:, :, None] < (starts + durations)[:, None])
    levels = np.where(renews, is_running @ demands, demands.sum(axis=0))
    starts = starts[(levels <= instance.capacities).all(axis=(1, 2))]
    families = np.arange(instance.tasks) if instance.families is None else instance.families
    for machine, earlier, later, time in [] if instance.setups is None else instance.setups.tolist():
        users = np.flatnonzero(demands[:, machine] * durations)
        for one, other in itertools.product(users[families[users] == earlier], users[families[users] == later]):
            between = (starts[:, [one]] < starts[:, users]) & (starts[:, users] <= starts[:, [other]])
            starts = starts[(between.sum(axis=1) != 1) | (starts[:, one] + durations[one] + time <= starts[:, other])]
    return starts


def all_schedules(instance, bound):
    """The starts and the modes, each as [schedule, task]."""
    choices = np.array(list(itertools.product(*map(range, instance.first_modes[:-1], instance.first_modes[1:]))))
    parts = [schedules_in(instance, modes, bound) for modes in choices]
    return np.concatenate(parts), choices.repeat(list(map(len, parts)), axis=0)


def tiny_cases(chance, count):
    while count:
        features = [name for name in FEATURES[:-1] if chance.random() < SHARES.get(name, 0.3)]
        features = features if count % 3 else [chance.choice(["setups", "families"]), "several_machines", "ties"]
        instance, bound = random_instance(chance, features, tasks=chance.choice([2, 3, 4, 4, 4])), 10
        if time_unit(instance) == 1 and instance.modes <= 9:
            bound = min(bound, latest_useful_end(instance))
            starts, modes = all_schedules(instance, bound)
            if len(starts):
                bound = min(
                    bound, int((starts + instance.durations[modes]).max(axis=1).min()) + chance.choice([0, 0, 1, 3])
                )
                starts, modes = all_schedules(instance, bound)
                check_ticks(instance, starts[-1], bound, modes=modes[-1] - instance.first_modes[:-1])
                yield instance, bound, starts, modes
                count -= 1


def random_extras(chance, instance, bound):
    def weights(most):
        return np.array([chance.randint(0, most) for _ in range(instance.resources)])

    tables = setup_tables(GeneralModel.of(instance))
    return {
        "pools": [
            *np.eye(instance.resources, dtype=np.int64)[instance.is_renewable],
            weights(2) * instance.is_renewable,
        ],
        "sums": [*np.eye(instance.resources, dtype=np.int64), weights(1), weights(9)],
        "pads": {machine: table.pads.clip(max=bound) for machine, table in tables.items()},
    }


def random_steps(chance, problem, state, tasks):
    """One step on the assumptions, or one rule on one side with every task and every pair of numbers."""
    rule = chance.choice([*RULES, *RULES, *[TOUR_OVERLOAD] * 4, NOGOOD, NOGOOD, *[ASSUME] * 8, RESTART, RESTART])
    edge, side, nogoods = (
        chance.randrange(2 * (2 * tasks + len(problem.tasks))),
        chance.randrange(2),
        state.counters[NOGOODS],
    )
    if state.counters[CONFLICT] != NO_CONFLICT:
        return [(CLOSE, 0, 0, 0, 0)]
    if chance.random() < 0.3:
        rule = RESTART if state.counters[CLOSED] else chance.choice([ASSUME, NOGOOD]) if nogoods else rule
    if rule == ASSUME and nogoods and chance.random() < 0.5:
        edge, value = chance.choice(state.literals[: state.first_literal[nogoods]].tolist())
        return [(ASSUME, edge, 0, value, 0)]
    if rule in (ASSUME, RESTART):
        is_on_presence = edge >= 4 * tasks and chance.random() < 0.7
        value = 1 - edge % 2 if is_on_presence else chance.randint(0, problem.bound) * (1 - edge % 2 * 2)
        return [(rule, edge, 0, value, 0)]
    edges, numbers = (
        np.arange(side, 2 * tasks, 2),
        np.arange(-2, problem.bound + 3) - problem.bound * side * (rule != SETUP),
    )
    resources = np.flatnonzero(np.diff(problem.first_use) > 1)
    if rule in (NOGOOD, LOAD, LINKS):
        edges, resources, numbers = np.arange(2 * (2 * tasks + len(problem.tasks))), np.arange(-1, 12), [0]
    return np.stack(np.meshgrid(rule, edges, [-1, *resources], numbers, numbers), axis=-1).reshape(-1, 5)


@pytest.mark.parametrize("most_for_paths", [300, 1])
def test_no_step_loses_a_schedule_and_every_rule_concludes_something(most_for_paths, monkeypatch):
    monkeypatch.setattr(problem_module, "MOST_FOR_PATHS", most_for_paths)
    chance, concluded = random.Random(most_for_paths), Counter()
    for instance, bound, starts, modes in tiny_cases(chance, 200):
        problem, state = stated(instance, bound, **random_extras(chance, instance, bound))
        ends, options = starts + instance.durations[modes], np.zeros((len(starts), instance.modes), np.int64)
        np.put_along_axis(options, modes, starts + 1, axis=1)
        values = np.hstack([starts, ends, options]).repeat(2, axis=1)
        values[:, 1::2] *= -1
        for turn in range(75):
            state = state if turn % 25 else assumptions.first_state(problem.least, False)  # or all is soon fixed
            steps, before = np.array(random_steps(chance, problem, state, instance.tasks)), state.least.tobytes()
            rule = steps[0, 0]
            assert rules.compiled_check()(problem, state, steps) == UNDECIDED, (instance, rule)
            has_changed = before != state.least.tobytes()
            if has_changed or state.counters[CONFLICT] != NO_CONFLICT:
                assumed = state.assumed[: state.counters[DEPTH]]
                left = (values[:, assumed[:, 0]] >= assumed[:, 1]).all(axis=1)
                assert (starts[left] >= state.least[2 * modes[left]]).all(), (instance, rule)
                assert (-ends[left] >= state.least[2 * modes[left] + 1]).all(), (instance, rule)
                assert state.counters[CONFLICT] == NO_CONFLICT or not left.any(), (instance, rule)
            concluded[int(rule)] += bool(has_changed or state.counters[CONFLICT] != NO_CONFLICT)
    assert all(concluded[rule] >= 3 for rule in (*RULES, CLOSE, NOGOOD)), concluded


def test_no_confirmed_order_or_clique_loses_a_schedule():
    chance, confirmed = random.Random(2), Counter()
    for instance, _, starts, modes in tiny_cases(chance, 200):
        ends, orders = starts + instance.durations[modes], NO_ORDERS
        for one, other in [*itertools.permutations(range(instance.tasks), 2)] * 2:
            is_before, is_after = ends[:, one] <= starts[:, other], ends[:, other] <= starts[:, one]
            longer = np.vstack([orders, [one, other]])
            for kind, claim, holds in (
                ("clique", (orders, [[one, other]]), is_before | is_after),
                ("order", (longer, []), is_before),
            ):
                try:
                    confirm(instance, *claim)
                except RefusedError:
                    continue
                assert holds.all(), (instance, claim)
                orders, confirmed[kind] = claim[0], confirmed[kind] + 1
    assert min(confirmed["order"], confirmed["clique"]) > 100


def test_a_schedule_of_any_length_can_be_brought_within_the_latest_useful_end():
    chance, tight = random.Random(3), 0
    for _ in range(150):
        instance = random_instance(chance, chance.sample(["setups", "links", "releases", "precedences"], 2), tasks=2)
        starts, modes = all_schedules(instance, 50)
        if len(starts):
            best = (starts + instance.durations[modes]).max(axis=1).min()
            assert best <= latest_useful_end(instance) <= instance.horizon
            tight += best == latest_useful_end(instance)
    assert tight


@pytest.mark.parametrize(("most", "verdict"), [(2, REFUTED), (3, UNDECIDED)])
def test_a_positive_cycle_is_found_however_long_the_horizon(most, verdict):
    modes = [[(3, {}), (4, {})], [(1, {})], [(10**11, {})]]
    instance = Instance.general(
        modes=modes, capacities=[1], successors=[[1], [], []], links=[Link(0, 1, "SS", 0, most)]
    )
    assert run(*stated(instance, 10**12), (LINKS, 0, 0, 0, 0)) == verdict


def test_a_detour_may_be_quicker_than_the_direct_set_up():
    setups = {0: [[0, 9, 0], [9, 0, 9], [9, 0, 0]]}
    instance = Instance.general(modes=[[(1, {0: 1})]] * 3, capacities=[1], setups=setups, deadlines=[1, None, None])
    problem, state = stated(instance, 20, pads={0: np.zeros((3, 2), np.int64)})
    run(problem, state, (SETUP, 0, 0, 1, 0))
    assert state.least[2] == 2
    run(problem, state, (ASSUME, 4, 0, 15, 0), (SETUP, 0, 0, 1, 0))
    assert state.least[2] == 10


@pytest.mark.parametrize(("bound", "verdict"), [(7, REFUTED), (8, UNDECIDED)])
def test_a_tour_of_the_families_is_the_cheapest_order(bound, verdict):
    setups = {0: [[0, 2, 9], [9, 0, 3], [9, 9, 0]]}
    instance = Instance.general(modes=[[(1, {0: 1})]] * 3, capacities=[1], setups=setups)
    for side in range(2):
        window = -bound * side, bound - bound * side
        assert (
            run(*stated(instance, bound, pads={0: np.zeros((3, 2), np.int64)}), (TOUR_OVERLOAD, side, 0, *window))
            == verdict
        )


def test_a_nogood_outlives_a_restart_and_needs_all_its_other_literals():
    instance = Instance.flexible([[[(0, 3), (1, 3)]], [[(0, 2), (1, 2)]]])
    problem, state = stated(instance, 4)
    first_on_0, second_on_0 = (ASSUME, 8, 0, 1, 0), (ASSUME, 12, 0, 1, 0)
    run(problem, state, first_on_0, second_on_0, (ENERGY, 0, 0, 0, 4), (CLOSE, 0, 0, 0, 0), (RESTART, 0, 0, 0, 0))
    run(problem, state, (NOGOOD, 12, 0, 0, 0))
    assert state.least[-2:].tolist() == [-2, -2]
    run(problem, state, first_on_0, (NOGOOD, 12, 0, 0, 0))
    assert state.least[-2:].tolist() == [-1, -1]


def test_extreme_numbers_prove_nothing():
    shop = Instance.flexible([[[(0, 2), (1, 3)]], [[(0, 3)]]], setups={0: [[0, 1], [1, 0]]})
    both = [np.ones(2, np.int64)]
    problem, state = stated(shop, 3, pools=both, sums=both, pads={0: np.array([[0, 1], [0, 1]])})
    chance, numbers = random.Random(1), [-(2**63), -(2**62), -1, 0, 1, 2, 2**31, 2**62, 2**63 - 1]
    steps = [[chance.choice([*RULES, NOGOOD, 99, -1]), *chance.choices(numbers, k=4)] for _ in range(20_000)]
    assert run(problem, state, *steps) == UNDECIDED


@pytest.mark.parametrize(
    ("extras", "message"),
    [
        ({"pads": {0: np.array([[1, 2], [1, 2]])}}, "longer than the instance's"),
        ({"pads": {0: np.array([[-1, 3], [-1, 3]])}}, "longer than the instance's"),
        ({"pools": [np.array([1, 1])]}, "holds a consumable"),
        ({"sums": [np.array([1, -1])]}, "negative or too large"),
        ({"sums": [np.array([2**62, 1])]}, "negative or too large"),
    ],
)
def test_pads_and_weights_are_confirmed(extras, message):
    instance = Instance.general(modes=[[(1, {0: 1, 1: 1})]] * 2, capacities=[1, 2], setups={0: [[0, 2], [2, 0]]})
    with pytest.raises(RefusedError, match=message):
        stated(replace(instance, consumables=[1]), 4, **extras)
