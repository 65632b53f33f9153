"""Seeded random models with every mix of features agree with PyJobShop's CP-SAT model."""

import random

import pytest

from solver import check_schedule, solve
from solver.general.model import GeneralModel
from solver.propagation.network import Layout
from solver.search.run import UNLIMITED, Run
from solver.search.state import Phase
from tests.solver.general.samples import oracle, random_instance
from tests.solver.samples import random_params


def decides(instance, bound, params, layout):
    """By the search alone, with no heuristic and no simple bound."""
    model = GeneralModel.of(instance)
    run = Run(model, min(bound // model.unit, model.horizon), params, 0, layout)
    while run.is_running:
        run.proceed(UNLIMITED // 64)
    if run.phase == Phase.SOLVED:
        starts, modes = run.schedule()
        check_schedule(instance, starts * model.unit, bound, modes=modes - instance.first_modes[:-1])
    return run.phase == Phase.SOLVED


def check_search(seed, layout=None, tasks=None):
    chance = random.Random(seed)
    instance, params = random_instance(chance, tasks=tasks), random_params(chance)
    optimum = oracle(instance)
    if optimum is None:
        assert not decides(instance, instance.horizon, params, layout), seed
    else:
        assert decides(instance, optimum, params, layout), seed
        assert decides(instance, optimum + chance.randrange(20), params, layout), seed
        assert optimum == 0 or not decides(instance, optimum - 1, params, layout), seed


@pytest.mark.parametrize("layout", [None, Layout("general", 32)], ids=["natural", "wide"])
def test_the_search_refutes_exactly_the_bounds_below_the_optimum(layout):
    for seed in range(400):
        check_search(seed, layout)


def test_so_it_does_with_more_modes_than_a_vector_has_lanes():
    for seed in range(60):
        check_search(seed, tasks=12)


@pytest.mark.parametrize("workers", [1, 3])
def test_minimising_finds_the_optimum(workers, monkeypatch):
    monkeypatch.setattr("solver.search.team.WORK_ALONE", 0)
    monkeypatch.setattr("solver.search.team.SHORTEST_ROUND", 1000)
    for seed in range(workers, 400, 4):
        chance = random.Random(seed)
        instance, params = random_instance(chance), random_params(chance)
        result, optimum = solve(instance, params=params, seed=seed, workers=workers), oracle(instance)
        assert (result.status, result.makespan) == ("infeasible" if optimum is None else "optimal", optimum), seed
