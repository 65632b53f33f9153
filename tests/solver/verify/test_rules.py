"""The trusted part, against enumeration: whatever steps it is given, it rules out no schedule."""

import ast
import random
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from instances import Instance
from solver.verify import assumptions as shared
from solver.verify import derived, rules
from solver.verify import problem as problem_module
from solver.verify.general import implied
from solver.verify.general import problem as general_problem
from solver.verify.general import rules as general_rules
from solver.verify.problem import RefusedError, state_problem, time_unit
from solver.verify.rules import ASSUME, CLOSE, ENERGY, NOGOOD, NOT_LAST, PAIR, PRECEDE, RESTART, TIMETABLE
from tests.solver.enumeration import all_schedules, optimum
from tests.solver.samples import project, ragged_shop

ON_RESOURCES = (PAIR, TIMETABLE, ENERGY, PRECEDE, NOT_LAST)


@pytest.fixture(autouse=True)
def small_tables(monkeypatch):
    """Setting them up is most of the time for so small a problem. These tests stay far below the limits."""
    rules.compiled_check()
    monkeypatch.setattr(np, "zeros", lambda shape, dtype, zeros=np.zeros: zeros(np.minimum(shape, 9999), dtype))


def first_state(problem):
    return shared.first_state(problem.least, problem.is_hopeless)


def run(problem, state, *steps):
    return rules.compiled_check()(problem, state, np.array(steps, np.int64))


def tiny_cases(chance, count):
    """Each with all its schedules, as [schedule, edge]."""
    while count:
        tasks = chance.randint(2, 5)
        instance = ragged_shop(chance, tasks, 2, 3) if chance.random() < 0.4 else project(chance, tasks, 2, 3, 0.3)
        if time_unit(instance) == 1 and instance.total_duration:
            bound = min(optimum(instance) + chance.randint(0, 2), instance.total_duration)
            starts = all_schedules(instance, [(0, bound - duration) for duration in instance.durations])
            yield instance, bound, np.stack([starts, -starts - instance.durations], axis=2).reshape(len(starts), -1)
            count -= 1


def test_no_step_loses_a_schedule_and_every_rule_concludes_something():
    chance, concluded = random.Random(0), Counter()
    for instance, bound, edges in tiny_cases(chance, 150):
        problem = state_problem(instance, bound, [])
        state = first_state(problem)
        for _ in range(900):
            edge, before = chance.randrange(2 * instance.tasks), state.least.copy()
            a, b = sorted(chance.randint(-1, bound + 1) - bound * (edge & 1) for _ in range(2))
            rule, resource = (
                chance.choice([*ON_RESOURCES * 8, *[NOGOOD] * 4, ASSUME, ASSUME, RESTART]),
                chance.randint(-1, 4),
            )
            if state.counters[rules.CONFLICT] != rules.NO_CONFLICT:
                rule = CLOSE
            a = chance.randint(-1, instance.tasks) if rule == PAIR else a
            assert run(problem, state, (rule, edge, resource, a, b)) == rules.UNDECIDED, instance
            assumed = state.assumed[: state.counters[rules.DEPTH]]
            left = edges[(edges[:, assumed[:, 0]] >= assumed[:, 1]).all(axis=1)]
            assert (left >= state.least).all(), (instance, rule)
            assert state.counters[rules.CONFLICT] == rules.NO_CONFLICT or not len(left), (instance, rule)
            concluded[rule] += (before != state.least).any()
    assert all(concluded[rule] >= 3 for rule in (*ON_RESOURCES, CLOSE)), concluded


def test_a_nogood_outlives_a_restart_and_needs_all_its_other_literals():
    problem = state_problem(Instance.jobshop([[(0, 2)], [(0, 3)], [(1, 4)]]), 9, [])
    state = first_state(problem)
    both_late = (ASSUME, 0, 0, 6, 0), (ASSUME, 2, 0, 5, 0), (ENERGY, 0, 0, 5, 9), (CLOSE, 0, 0, 0, 0)
    run(problem, state, *both_late, (RESTART, 0, 0, 0, 0), (NOGOOD, 2, 0, 0, 0))
    assert state.least[3] == -9
    run(problem, state, (ASSUME, 0, 0, 6, 0), (NOGOOD, 2, 0, 0, 0))
    assert state.least[3] == -7


@pytest.mark.parametrize("assumptions", [0, 1])
def test_an_assumption_is_closed_only_after_a_contradiction(assumptions):
    problem = state_problem(Instance.jobshop([[(0, 2)], [(0, 3)]]), 5, [])
    steps = [(ASSUME, 0, 0, 1, 0)] * assumptions + [(CLOSE, 0, 0, 0, 0)]
    assert run(problem, first_state(problem), *steps) == rules.NOT_A_CONTRADICTION


def test_extreme_numbers_prove_nothing():
    chance, problem = random.Random(1), state_problem(Instance.jobshop([[(0, 2)], [(0, 3)]]), 5, [])
    numbers = [-(2**63), -(2**62), -1, 0, 1, 2, 2**31, 2**62, 2**63 - 1]
    steps = [[chance.choice([*ON_RESOURCES, NOGOOD, 99, -1]), *chance.choices(numbers, k=4)] for _ in range(20_000)]
    assert run(problem, first_state(problem), *steps) == rules.UNDECIDED


def test_a_clique_must_be_joined_by_precedences_or_capacities():
    instance = Instance.rcpsp(
        durations=[1, 1, 1, 1], demands=[[2], [0], [2], [1]], capacities=[3], successors=[[1], [3], [], []]
    )
    assert state_problem(instance, 4, [[0, 1, 3], [0, 2]]).capacities.tolist() == [3, 1, 1, 1]
    for clique, message in (([0, 2, 3], "2 and 3 .* can overlap"), ([1, 2], "can overlap"), ([0, -1], "does not have")):
        with pytest.raises(RefusedError, match=message):
            state_problem(instance, 4, [clique])


def test_the_trusted_part_imports_nothing_of_the_solver():
    trusted = shared, problem_module, derived, rules, general_problem, implied, general_rules
    for module in trusted:
        nodes = list(ast.walk(ast.parse(Path(module.__file__).read_text())))
        names = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
        names |= {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
        assert {name for name in names if name.startswith("solver")} <= {each.__name__ for each in trusted}
