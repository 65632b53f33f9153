"""What a branch shows about the other branches of its task."""

import numpy as np
import pytest

from instances import Instance
from solver.propagation.network import Layout
from tests.solver.search.runs import PLAIN, start
from tests.solver.search.toys import EARLIER, LATER, next_node, pretend_selected, rated, toy, toy_run

PIVOTS = 6  # of each task; the first task's come first
SPREADING = {"max_initial_choices_per_variable": PIVOTS, "fixed_alpha": 0.5, "initial_rating": 1}


def loose_run(**changes):
    return toy_run(toy((0, 0), (0, 0)), length_step_ratio=14, **SPREADING | changes)


def doomed_run(**changes):
    """Three tasks that exclude each other need 12 units. Both branches at pivot 3 fail."""
    instance = Instance.rcpsp(durations=[4] * 3, demands=[[2]] * 3, capacities=[3], successors=[[]] * 3)
    params = PLAIN.replace(cumul_propagation_level=1, length_step_ratio=0.25, **SPREADING | changes)
    return start(instance, 11, params, layout=Layout("dense", 16))


def others_after_taking(run, choice, side):
    """The new rating of each other choice whose branch on that side changed. No other branch may change."""
    before = run.ratings().ratings
    before[choice, side] = 0.5
    assert next_node(rated(run, before)) == [(choice, side)]
    after = run.ratings().ratings
    changed = np.argwhere(after != before).tolist()
    assert all(changed_side == side for _, changed_side in changed)
    return {other: after[other, side] for other, _ in changed if other != choice}


@pytest.mark.parametrize(("side", "weaker"), [(LATER, [0, 1]), (EARLIER, [3, 4, 5])])
def test_a_survivor_also_rates_the_branches_that_cut_less(side, weaker):
    others = others_after_taking(loose_run(survival_spread=0.4, failure_spread=1), 2, side)
    assert others == pytest.approx(dict.fromkeys(weaker, 1 + 0.4 * 0.5 * (1.5 - 1)))


@pytest.mark.parametrize(("side", "stronger"), [(LATER, [3, 4, 5]), (EARLIER, [0, 1])])
def test_a_failure_also_rates_the_branches_that_cut_more(side, stronger):
    others = others_after_taking(doomed_run(failure_spread=0.4, survival_spread=1), 2, side)
    assert others == pytest.approx(dict.fromkeys(stronger, 1 - 0.4 * 0.5))


def test_a_choice_that_was_ever_selected_learns_from_failures_only():
    surviving, failing = loose_run(survival_spread=1), doomed_run(failure_spread=1)
    for run in (surviving, failing):
        pretend_selected(run, [0, 0, 0, 0, 1, 0])
    assert others_after_taking(surviving, 2, EARLIER).keys() == {3, 5}
    assert others_after_taking(failing, 2, LATER).keys() == {3, 4, 5}


def test_each_spread_is_off_at_zero():
    assert others_after_taking(loose_run(failure_spread=1), 2, LATER) == {}
    assert others_after_taking(doomed_run(survival_spread=1), 2, LATER) == {}


def test_a_survivor_never_improves_a_weaker_branch():
    assert others_after_taking(loose_run(survival_spread=1, initial_rating=2), 2, LATER) == {}


def test_choices_that_are_decided_learn_nothing():
    run = loose_run(survival_spread=1)
    ratings = run.ratings().ratings
    ratings[1, LATER], ratings[4, LATER] = 0.1, 0.2
    assert next_node(rated(run, ratings)) == [(1, LATER)]
    before = run.ratings().ratings
    assert next_node(run) == [(4, LATER)]
    assert np.flatnonzero((run.ratings().ratings != before).any(axis=1)).tolist() == [2, 3, 4]
