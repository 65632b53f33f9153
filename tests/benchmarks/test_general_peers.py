"""The peers' models mean what the checker does: they agree with trying every schedule."""

import random
from itertools import product

import pytest

from benchmarks.general.peers import solve_with
from instances import Instance
from solver.checker import InvalidScheduleError, check_ticks
from tests.solver.general.samples import FEATURES, oracle, random_instance

LATEST = 7
SHORT_CUT = Instance.general(
    modes=[[(1, {0: 1})]] * 3, capacities=[1], successors=[[1], [2], []], setups={0: [[0, 1, 9], [0, 0, 1], [0, 0, 0]]}
)


def shortest_by_trial(instance):
    makespans = []
    for modes in product(*map(range, instance.first_modes[1:] - instance.first_modes[:-1])):
        for starts in product(range(LATEST + 1), repeat=instance.tasks):
            try:
                makespans.append(check_ticks(instance, starts, LATEST, modes=modes))
            except InvalidScheduleError:
                continue
    return min(makespans, default=None)


def test_the_oracle_agrees_with_trying_every_schedule():
    rng, outcomes = random.Random(0), set()
    for _ in range(40):
        features = [feature for feature in FEATURES if feature != "large_unit" and rng.random() < 0.6]
        optimum = oracle(instance := random_instance(rng, features, tasks=2))
        assert shortest_by_trial(instance) == (None if optimum is None or optimum > LATEST else optimum)
        outcomes.add(optimum is None)
    assert outcomes == {True, False}


@pytest.mark.parametrize("peer", ["cpsat", "cpo"])
def test_a_setup_binds_only_direct_neighbours(peer):
    assert solve_with(peer, SHORT_CUT)[:3] == ("optimal", 5, 5)
    assert solve_with(peer, SHORT_CUT, bound=5)[:2] == ("feasible", 5)
    assert solve_with(peer, SHORT_CUT, 10, bound=4)[:3] == ("infeasible", None, 5)


@pytest.mark.parametrize("peer", ["cpsat", "cpo"])
def test_a_task_of_no_duration_may_fall_inside_another(peer):
    shop = Instance.jobshop([[(0, 4)], [(1, 2), (0, 0), (1, 2)]])
    assert solve_with(peer, shop).makespan == 4


@pytest.mark.slow
def test_both_peers_agree_on_random_instances():
    rng = random.Random(1)
    for _ in range(12):
        instance = random_instance(rng)
        assert solve_with("cpo", instance, 20, bound=instance.horizon, minimise=True).makespan == oracle(instance)
