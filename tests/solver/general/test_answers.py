"""Seeded random models with every mix of features agree with PyJobShop's CP-SAT model."""

import random

import numpy as np
import pytest

from instances import Instance
from solver import Params, check_schedule, solve
from solver.general.model import GeneralModel, cost_unit, worst_cost
from solver.propagation.network import Layout
from solver.search.run import Run
from solver.search.state import Phase
from tests.solver.general.samples import oracle, random_instance, random_plant
from tests.solver.samples import random_params

both_layouts = pytest.mark.parametrize(
    "layout", [pytest.param(None, id="natural"), pytest.param(Layout("general", 32), id="wide", marks=pytest.mark.slow)]
)


def decides(instance, bound, params, layout, work):
    """By the search alone, with no heuristic and no simple bound. None if that takes too long."""
    model = GeneralModel.of(instance)
    run = Run(model, min(bound // cost_unit(model), worst_cost(model)), params, 0, layout)
    run.proceed(work)
    if run.phase == Phase.SOLVED:
        starts, modes = run.schedule()
        check_schedule(instance, starts * model.unit, bound, modes=modes - instance.first_modes[:-1])
    return None if run.is_running else run.phase == Phase.SOLVED


def check_search(seed, layout=None, tasks=None, work=10**10, draw=random_instance):
    """For each bound that it tries, whether the search ended."""
    chance = random.Random(seed)
    instance, params = draw(chance, tasks=tasks), random_params(chance)
    optimum = oracle(instance)
    bounds = [10**18] if optimum is None else [optimum, optimum + chance.randrange(20), max(optimum - 1, 0)]
    answers = [decides(instance, bound, params, layout, work) for bound in bounds]
    for bound, answer in zip(bounds, answers, strict=True):
        assert answer in (None, optimum is not None and bound >= optimum), seed
    return [answer is not None for answer in answers]


@both_layouts
def test_the_search_refutes_exactly_the_bounds_below_the_optimum(layout):
    for seed in range(400):
        assert all(check_search(seed, layout))


def test_the_search_is_exact_with_more_modes_than_a_vector_has_lanes():
    ended = [all(check_search(seed, tasks=12, work=10**9)) for seed in range(60)]
    assert sum(ended) >= 58  # extreme settings, such as a restart after every few fails, can take ages


@both_layouts
def test_the_search_is_exact_with_breaks_and_every_objective(layout):
    for seed in range(300):
        assert all(check_search(seed, layout, draw=random_plant))


def check_minimising(seed, draw, workers):
    chance = random.Random(seed)
    instance, params = draw(chance), random_params(chance)
    result, optimum = solve(instance, params=params, seed=seed, workers=workers), oracle(instance)
    assert (result.status, result.cost) == ("infeasible" if optimum is None else "optimal", optimum), seed


@pytest.mark.exhaustive
def test_thousands_of_plants_agree():
    unanswered = []
    for seed in range(1000, 5000):
        try:
            oracle(random_plant(random.Random(seed)), time_limit=3)
        except TimeoutError:  # CP-SAT can creep through a long horizon tick by tick
            unanswered.append(seed)
            continue
        assert all(check_search(seed, draw=random_plant))
        check_minimising(seed, random_plant, 1)
    print("CP-SAT gave no answer for", unanswered)
    assert len(unanswered) < 40


@pytest.mark.parametrize("draw", [random_instance, random_plant])
@pytest.mark.parametrize("workers", [1, 3])
def test_minimising_finds_the_optimum(workers, draw, monkeypatch):
    monkeypatch.setattr("solver.search.team.WORK_ALONE", 0)
    monkeypatch.setattr("solver.search.team.LEAST_BETWEEN_RESTARTS", 0)
    monkeypatch.setattr("solver.search.team.SHORTEST_ROUND", 1000)
    for seed in range(workers, 400, 4):
        check_minimising(seed, draw, workers)


def test_choices_on_presence_have_ratings_even_with_no_time_at_all():
    instance = Instance.general(modes=[[(0, {}), (0, {})]] * 3, capacities=[1])
    run = Run(GeneralModel.of(instance), 0, Params(strategy="thompson"), 0)
    assert np.isfinite(run.ratings().ratings).all() and len(run.ratings().ratings)
    run.proceed(10**8)
    assert run.phase == Phase.SOLVED
