"""A bound is refuted only below the optimum, under any settings and on every path."""

import random
from functools import cache
from statistics import mean

import pytest

from solver import PRESETS, Params
from solver.model import MAX_HORIZON
from solver.propagation import machines
from solver.propagation.network import NARROW_HORIZON
from solver.search.state import Phase
from tests.solver.enumeration import optimum
from tests.solver.samples import PROBLEMS, as_project, random_params, stretched, tiny_instance
from tests.solver.search.runs import LAYOUTS, finished, proof_case, start, trace, verdict
from tests.solver.search.trials import down_to_the_optimum, either_side_of_the_optimum, every_layout, searched


@cache
def enumerated(problem):
    chance = random.Random(1)
    instances = [tiny_instance(chance, problem) for _ in range(80)]
    return [(instance, optimum(instance)) for instance in instances]


@every_layout
def test_tiny_instances_have_the_enumerated_optimum(problem, layout):
    chance, ended = random.Random(str(layout)), []
    for instance, best in enumerated(problem):
        ended += either_side_of_the_optimum(chance, instance, best, layout)
        # The weakest propagation leaves the most to the search.
        ended += either_side_of_the_optimum(
            chance, instance, best, layout, no_overlap_propagation_level=1, cumul_propagation_level=1
        )
    assert mean(ended) > 0.95


@every_layout
def test_all_settings_agree_on_instances_that_need_a_real_search(problem, layout):
    chance, ended = random.Random(str(layout)), []
    for instance, best in searched(problem):
        ended += either_side_of_the_optimum(chance, instance, best, layout)
    assert mean(ended) > 0.8


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("pivots", [1, 90])
def test_nogoods_lose_no_schedule_however_often_the_search_restarts(problem, pivots):
    """With one pivot for each task, the choices are also renumbered all the time."""
    chance, ended = random.Random(pivots), []
    restless = {
        "use_nogoods": True,
        "initial_restart_limit": 2,
        "restart_strategy": "luby",
        "strong_branching_depth": 0,
    }
    for instance, best in searched(problem) * 2:
        ended += either_side_of_the_optimum(
            chance, instance, best, None, max_initial_choices_per_variable=pivots, **restless
        )
    assert mean(ended) > 0.8


@every_layout
def test_a_search_may_be_tightened_at_any_moment(problem, layout):
    chance, ended = random.Random(str(layout)), []
    for instance, best in enumerated(problem)[:30] + searched(problem):
        ended += down_to_the_optimum(chance, instance, best, layout)
    assert mean(ended) > 0.8


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("horizon", [NARROW_HORIZON, 2**15, MAX_HORIZON])
def test_times_at_the_limits_of_the_lanes(problem, horizon):
    params = Params.preset("enhanced", problem)
    for instance, best in enumerated(problem)[:30] + searched(problem)[:6]:
        factor = horizon // max(best, 1)
        large = stretched(instance, factor)
        assert verdict(large, finished(large, best * factor, params)) is True
        assert best == 0 or not verdict(large, finished(large, best * factor - 1, params, branches=10_000))


def test_a_job_shop_has_the_same_optimum_on_the_networks_for_projects():
    chance, ended = random.Random(3), []
    for instance, best in searched("jssp")[:10]:
        for layout in LAYOUTS["rcpsp"]:
            ended += either_side_of_the_optimum(chance, as_project(instance, heavier=3), best, layout)
    assert mean(ended) > 0.7


@pytest.mark.parametrize("problem", PROBLEMS)
def test_both_lane_sizes_take_the_same_branches(problem):
    chance = random.Random(4)
    for _ in range(12):
        params = random_params(chance).replace(energy_backoff=0)  # it backs off by the vector, whose width differs
        params = params.replace(cumul_propagation_level=min(params.cumul_propagation_level, 2))  # so do the windows
        narrow, wide = (
            trace(finished(*proof_case(problem), params, 0, layout, 1500)) for layout in LAYOUTS[problem][:2]
        )
        assert narrow == wide, params


@pytest.mark.parametrize("level", [1, 2, 3, 4])
def test_the_tree_takes_the_same_branches_as_the_lanes(level, monkeypatch):
    params = Params(no_overlap_propagation_level=level)
    on_lanes = trace(finished(*proof_case("jssp"), params, branches=1500))
    monkeypatch.setattr(machines, "LANE_VECTOR_LIMIT", 0)
    assert trace(finished(*proof_case("jssp"), params, branches=1500)) == on_lanes


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("preset", PRESETS)
def test_every_preset_settles_both_sides_of_the_optimum(problem, preset):
    (instance, bound), params = proof_case(problem), Params.preset(preset, problem)
    assert verdict(instance, finished(instance, bound, params)) is False
    assert verdict(instance, finished(instance, bound + 1, params)) is True


@pytest.mark.parametrize("problem", PROBLEMS)
def test_pauses_change_nothing(problem):
    chance = random.Random(5)
    instance, bound = proof_case(problem)
    for slack in (0, 0, 0, 1, 1, 9):
        params = random_params(chance)
        paused = start(instance, bound + slack, params)
        while paused.is_running and paused.branches < 2000:
            paused.proceed(chance.choice([0, 1, 5000, 100_000]), min(chance.randint(1, 40), 2000 - paused.branches))
        whole = finished(instance, bound + slack, params, branches=2000)
        assert (trace(paused), paused.work) == (trace(whole), whole.work), params


def test_a_bound_below_the_critical_path_needs_no_branch():
    run = start(proof_case("jssp")[0], 0, Params())
    assert (run.phase, run.branches, run.ratings()) == (Phase.INFEASIBLE, 0, None)
