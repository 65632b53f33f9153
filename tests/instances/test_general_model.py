"""Building general instances from Python."""

import pickle
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from instances import InputError, Instance, Link
from instances.simple_bound import simple_lower_bound

TWO = [[(3, {0: 1})], [(2, {0: 1}), (4, {1: 2})]]


def general(**changes):
    return Instance.general(**{"modes": TWO, "capacities": [1, 2]} | changes)


def test_modes_are_listed_task_by_task():
    built = general(successors=[[1], []], releases=[None, 5], deadlines=[9, None])
    assert (built.tasks, built.modes, built.first_modes.tolist(), built.total_duration) == (2, 3, [0, 1, 3], 5)
    assert built.usage.tolist() == [[0, 0, 1], [1, 0, 1], [2, 1, 2]]
    assert (built.precedences.tolist(), built.releases.tolist(), built.deadlines[0]) == ([[0, 1]], [0, 5], 9)


def test_a_flexible_shop_chains_each_jobs_operations():
    shop = Instance.flexible([[[(0, 3), (2, 5)], [(1, 2)]], [[(1, 4)]]], machines=4, releases=[0, 6])
    assert (shop.resources, shop.jobs.tolist(), shop.precedences.tolist()) == (4, [0, 0, 1], [[0, 1]])
    assert (shop.usage[:, 1].tolist(), shop.releases.tolist()) == ([0, 2, 1, 1], [0, 0, 6])


def test_an_open_shop_has_a_resource_for_each_job():
    shop = Instance.openshop(pd.DataFrame([[2, 3], [4, 0]]))
    assert (shop.usage[:, 1].tolist(), len(shop.precedences)) == ([0, 2, 1, 2, 0, 3, 1, 3], 0)
    assert shop == Instance.openshop(np.array([[2.0, 3], [4, 0]]))


@pytest.mark.parametrize(
    ("link", "rows"),
    [
        (Link(0, 1), [[0, 1, 1, 0, 0]]),
        (Link(0, 1, "ss", -2), [[0, 1, 0, 0, -2]]),
        (Link(0, 1, "SF", 1, 4), [[0, 1, 0, 1, 1], [1, 0, 1, 0, -4]]),
        ((0, 1, "FF", None, 4), [[1, 0, 1, 1, -4]]),
    ],
)
def test_a_longest_lag_is_a_least_lag_the_other_way(link, rows):
    assert general(links=[link, link]).links.tolist() == rows


@pytest.mark.parametrize(
    ("changes", "problem"),
    [
        ({}, "multimode"),
        ({"modes": TWO[:1]}, "rcpsp"),
        ({"modes": TWO[:1], "links": None, "consumables": None, "setups": {0: [[0]]}}, "rcpsp"),
        ({"modes": TWO[:1], "consumables": {1}}, "multimode"),
        ({"modes": TWO[:1] * 2, "links": [Link(0, 1)]}, "timelags"),
        ({"capacities": [1, 1]}, "flexible"),
    ],
)
def test_the_class_follows_from_the_features(changes, problem):
    assert general(**changes).problem == problem


def test_every_feature_changes_the_fingerprint_and_survives_a_pickle():
    matrix = {0: [[0, 2], [1, 0]]}
    changes = [{}, {"links": [Link(0, 1)]}, {"consumables": [1]}, {"setups": matrix}]
    built = [general(**own) for own in (*changes, {"setups": matrix, "families": [1, 0]})]
    assert len({own.fingerprint for own in built}) == len(built)
    for own in built:
        assert replace(pickle.loads(pickle.dumps(own))) == own


def test_the_horizon_leaves_room_for_setups_lags_and_releases():
    assert general(setups={0: [[0, 50], [50, 0]]}).horizon >= 3 + 50 + 2
    assert general(links=[Link(0, 1, least=70)], releases=[20, 0]).horizon >= 20 + 3 + 70 + 2


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"modes": []}, "an instance needs at least one task"),
        ({"modes": [TWO[0], []]}, "modes[1] is empty"),
        ({"modes": [(3, {0: 1})]}, "modes[0] must list pairs of a duration and a dict of demands, not 3"),
        ({"modes": [[(3, [1, 0])]]}, "modes[0] must list pairs"),
        ({"modes": [TWO[0], [(1, {}), (-2, {})]]}, "the duration of task 1 is -2"),
        ({"modes": [[(2.5, {})]]}, "the durations of modes must hold whole numbers, not 2.5"),
        ({"modes": [[(2, {"saw": 1})]]}, "the demands of modes must hold whole numbers, not 'saw'"),
        ({"modes": [TWO[0], [(1, {}), (1, {2: 1})]]}, "task 1 needs machine 2, but the machines are 0 to 1"),
        ({"modes": [[(2, {1: -1})]]}, "the demand of task 0 for resource 1 is -1"),
        ({"consumables": [2]}, "consumables names resource 2"),
        ({"consumables": [False, True]}, "consumables must hold whole numbers, not False"),
        ({"successors": [[1]]}, "successors must have a row for each of the 2 tasks"),
        ({"successors": [[1], [0]]}, "cycle"),
        ({"links": Link(0, 1)}, "links[0] must be a Link, not 0"),
        ({"links": [Link(0, 2)]}, "a link names task 2"),
        ({"links": [Link(0, 1, 5)]}, "the kind of links[0] must be one of FS, SS, FF, SF, not 5"),
        ({"links": [Link(0, 1, least=1.5)]}, "links must hold whole numbers, not 1.5"),
        ({"links": [Link(0, 1, least=10**13)]}, "the size of a lag"),
        ({"setups": [[0, 1], [1, 0]]}, "setups must be a dict from a machine to its matrix"),
        ({"setups": {0: [[0, 1]]}}, "setups[0] must have a row for each of the 2 tasks, not 1"),
        ({"setups": {0: [[0, 1], [1]]}}, "setups[0][1] must hold 2 numbers"),
        ({"setups": {0: [[0, -1], [1, 0]]}}, "a set-up takes -1"),
        ({"setups": {1: [[0, 1], [1, 0]]}}, "resource 1 has set-ups, so it must be a machine"),
        ({"setups": {7: [[0, 1], [1, 0]]}}, "a set-up names machine 7"),
        ({"setups": {0: [[0, 1], [1, 0]]}, "families": [0, 2]}, "a row for each of the 3 families"),
        ({"families": [0]}, "families must have an item for each of the 2 tasks"),
        ({"releases": [1, 2, 3]}, "releases must have an item for each of the 2 tasks"),
    ],
)
def test_bad_input_is_refused_with_its_cause(changes, message):
    with pytest.raises(InputError, match=re.escape(message)):
        general(**changes)


@pytest.mark.parametrize(
    ("build", "data", "message"),
    [
        (Instance.flexible, [], "at least one task"),
        (Instance.flexible, [[[(0, 1)]], []], "jobs[1] has no tasks"),
        (Instance.flexible, [[[(0, 1)], []]], "jobs[0][1] has no machine"),
        (Instance.flexible, [[(0, 3)]], "jobs[0][0][0] must be a list, not 0"),
        (Instance.flexible, [[[(-1, 3)]]], "task 0 needs machine -1"),
        (Instance.openshop, [], "at least one task"),
        (Instance.openshop, [[]], "at least one task"),
        (Instance.openshop, [[1, 2], [3]], "durations[1] must hold 2 numbers, not 1"),
        (Instance.openshop, [1, 2], "durations[0] must be a list"),
    ],
)
def test_a_bad_shop_is_refused_with_its_cause(build, data, message):
    with pytest.raises(InputError, match=re.escape(message)):
        build(data)


def test_the_simple_bound_counts_what_every_mode_needs_and_no_consumable():
    modes = [[(4, {0: 1, 2: 9}), (6, {0: 1})], [(3, {0: 1, 1: 1, 2: 9})], [(5, {0: 1}), (5, {1: 1})]]
    assert simple_lower_bound(Instance.general(modes=modes, capacities=[1, 1, 9], consumables=[2])) == 7
