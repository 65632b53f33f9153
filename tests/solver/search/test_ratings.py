import numpy as np
import pytest

from instances import Instance
from solver import Params
from solver.propagation.network import Layout
from tests.solver.search.runs import PLAIN, finished, proof_case, start, steps, verdict
from tests.solver.search.toys import next_node, toy, toy_run

TWINS = toy((0, 0), (0, 0))  # every local rating is the penalty plus a half


def next_rating(run):
    (branch,) = next_node(run)
    return run.ratings().ratings[branch]


def test_every_branch_starts_at_the_initial_rating():
    assert set(start(*proof_case("jssp"), Params(initial_rating=0.37)).ratings().ratings.flat) == {0.37}


def test_event_time_influence_lowers_the_initial_ratings_of_earlier_pivots():
    weak, strong = (start(*proof_case("jssp"), Params(event_time_influence=x)).ratings() for x in (0.2, 0.9))
    by_pivot = strong.ratings[np.argsort(strong.pivots), 0]
    assert (np.diff(by_pivot) >= 0).all() and 0 < by_pivot[0] < by_pivot[-1]
    assert (strong.ratings < weak.ratings).all() and (weak.ratings < Params().initial_rating).all()


@pytest.mark.parametrize("penalty", [0, 0.4, 1])
@pytest.mark.parametrize("shrunk", [1, 2, 4])
def test_a_local_rating_is_the_penalty_and_a_half_for_each_domain_that_shrank(penalty, shrunk):
    run = toy_run(toy(*[(shrunk - 1, shrunk - 1)] * 2), penalty_not_failed=penalty)
    assert next_rating(run) == pytest.approx(penalty + 0.5**shrunk)


@pytest.mark.parametrize("weight", [0.03, 1])
@pytest.mark.parametrize("followers", [0, 3])
def test_with_a_shrink_weight_it_is_the_time_cut_from_the_domains_that_counts(weight, followers):
    """The later branch moves a head from 0 to 31, and the heads after it as far. The mean duration is 1."""
    run = toy_run(toy((0, followers), (0, 0)), [[0, 1], [2, 3]], shrink_weight=weight)
    assert next_rating(run) == pytest.approx(1 + 1 / (1 + weight * 31 * (1 + followers)))


@pytest.mark.parametrize(
    ("changes", "alpha"),
    [
        ({}, 1),
        ({"fixed_alpha": 0.05}, 0.05),
        ({"fixed_alpha": 0.05, "start_variable_alpha_n": 3}, 0.05),
        ({"start_variable_alpha_n": 3}, 1 / 4),
        ({"start_variable_alpha_n": 30, "rating_average_length": 8}, 1 / 8),
    ],
)
def test_the_learning_rate(changes, alpha):
    assert next_rating(toy_run(TWINS, initial_rating=0.2, **changes)) == pytest.approx((1 - alpha) * 0.2 + alpha * 1.5)


def test_counts_stop_at_the_average_length():
    assert finished(*proof_case("jssp"), Params(rating_average_length=6)).ratings().counts.max() == 6


@pytest.mark.parametrize(
    ("comparison", "expected"), [("off", [1.5, 1.25]), ("global", [1, 1.25 / 1.375]), ("depth", [1, 1])]
)
def test_a_local_rating_is_compared_with_the_running_mean(comparison, expected):
    run = toy_run(toy((0, 0), (1, 1)), [[0, 1], [2, 3]], rating_average_comparison=comparison)
    assert [next_rating(run), next_rating(run)] == pytest.approx(expected)
    assert run.statistics().mean_local_rating_by_depth == [1.5, 1.25]


@pytest.mark.parametrize("factor", [1, 0.6])
def test_failing_rates_zero_and_both_branches_failing_earns_the_reward(factor):
    """Three tasks that exclude each other need 6 units. The timetable sees that after either branch of any choice."""
    instance = Instance.rcpsp(durations=[2] * 3, demands=[[2]] * 3, capacities=[3], successors=[[]] * 3)
    params = PLAIN.replace(
        cumul_propagation_level=1,
        length_step_ratio=0.5,
        max_initial_choices_per_variable=1,
        initial_rating=0.8,
        fixed_alpha=0.5,
        both_fail_reward_factor=factor,
    )
    run = finished(instance, 5, params, layout=Layout("dense", 16))
    assert (verdict(instance, run), run.branches, run.fails) == (False, 2, 2)
    assert sorted(run.ratings().ratings.flat) == pytest.approx([0.4 * factor] * 2 + [0.8] * 4)


@pytest.mark.parametrize("most", [0, 2])
def test_counts_are_clipped_at_a_restart(most):
    run = start(*proof_case("jssp"), PLAIN.replace(max_counter_after_restart=most))
    highest = [run.ratings().counts.max() for _ in steps(run, until=lambda: run.restarts)]
    assert highest[-1] == most < highest[-2]


def test_counts_are_clipped_after_a_schedule():
    instance, bound = proof_case("jssp")
    run = finished(instance, bound + 1, PLAIN.replace(max_counter_after_solution=2))
    assert verdict(instance, run) and run.ratings().counts.max() > 2
    run.tighten(bound)
    run.proceed(1)
    assert run.ratings().counts.max() == 2
