import random
from functools import cache
from itertools import combinations

import pytest

from instances import Instance
from solver.propagation import machines
from solver.propagation.cliques import heavy_cliques
from solver.propagation.network import Layout
from tests.solver.propagation.cases import (
    Driver,
    barely_open,
    contains,
    dive,
    exact_windows,
    narrowed,
    tight_cases,
    unrestricted,
)
from tests.solver.propagation.rules import DISJUNCTIVE, ENERGY, TIMETABLE, fixpoint, machine_rules, resource_rules
from tests.solver.samples import model_of, project

NARROW, WIDE = Layout("dense", 16), Layout("dense", 32)
COUNT = 3


@cache
def tiny_cases():
    chance = random.Random(0)
    return tight_cases(chance, lambda: project(chance, 6, 3, 4, chance.choice([0, 0.4])), 120)


@cache
def references():
    def rules(case):
        on_cliques = [rule for clique in heavy_cliques(case.model, COUNT) for rule in machine_rules(clique, 4)]
        return resource_rules(case, DISJUNCTIVE, "dense") + on_cliques

    return [fixpoint(case, rules(case)) for case in tiny_cases()]


def cannot_overlap(instance):
    """The ordered pairs of tasks that precedences or some capacity keep apart."""
    ordered = set(map(tuple, instance.precedences.tolist()))
    for middle in range(instance.tasks):
        ordered |= {(a, c) for a, b in ordered if b == middle for d, c in ordered if d == middle}
    for capacity, demands in unrestricted(instance, 0).uses:
        ordered |= {(a, b) for a, b in combinations(demands, 2) if demands[a] + demands[b] > capacity}
    return ordered | {(b, a) for a, b in ordered}


def test_the_tasks_of_a_clique_take_time_and_cannot_overlap():
    chance, sizes = random.Random(1), []
    for _ in range(40):
        instance = project(chance, chance.choice([3, 8, 9, 30, 70]), 3, 9, chance.choice([0, 1, 2]))
        cliques, apart = heavy_cliques(model_of(instance), COUNT), cannot_overlap(instance)
        sizes.append(len(cliques))
        for clique in cliques:
            assert len(set(clique)) == len(clique) >= 3 and instance.durations[clique].all()
            assert set(combinations(clique, 2)) <= apart
    assert max(sizes) == COUNT


def test_three_tasks_that_clash_on_three_different_resources():
    demands = [[1, 1, 0], [0, 1, 1], [1, 0, 1]]
    case = unrestricted(Instance.rcpsp(durations=[2] * 3, demands=demands, capacities=[1] * 3, successors=[[]] * 3), 5)
    assert narrowed(case, ENERGY, NARROW, clique_count=0) == case.windows
    assert narrowed(case, TIMETABLE, NARROW, clique_count=1) == case.windows
    assert narrowed(case, DISJUNCTIVE, NARROW, clique_count=1) is None


@pytest.mark.parametrize("layout", [NARROW, WIDE], ids=["dense16", "dense32"])
@pytest.mark.parametrize("vectors", [machines.LANE_VECTOR_LIMIT, 0], ids=["lanes", "tree"])
def test_cliques_prune_what_the_rules_for_machines_do(layout, vectors, monkeypatch):
    monkeypatch.setattr(machines, "LANE_VECTOR_LIMIT", vectors)
    for case, windows in zip(tiny_cases(), references(), strict=True):
        assert narrowed(case, DISJUNCTIVE, layout, clique_count=COUNT) == windows, case


def test_no_feasible_start_is_lost_at_the_root_or_below():
    chance, stronger = random.Random(2), 0
    for case in tiny_cases():
        windows = narrowed(case, ENERGY, NARROW, clique_count=COUNT)
        assert contains(windows, exact_windows(case)), case
        stronger += windows != narrowed(case, ENERGY, NARROW)
    assert stronger >= 5
    for case in tiny_cases()[:30]:
        driver = Driver(barely_open(case.instance, ENERGY, NARROW), ENERGY, NARROW, clique_count=COUNT)
        for cut, windows in dive(chance, driver, 4):
            assert contains(windows, exact_windows(cut)), cut
