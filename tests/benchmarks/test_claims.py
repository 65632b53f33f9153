import pytest

from benchmarks.claims import wrong_claims
from instances import Instance

SHOP = Instance.jobshop([[(0, 3)], [(0, 2)]])  # its optimum is 5
OPTIMAL = {"status": "optimal", "lower_bound": 5, "makespan": 5, "starts": [0, 3]}
INFEASIBLE = {"status": "infeasible", "lower_bound": 5, "makespan": None, "starts": None}


@pytest.mark.parametrize(("result", "bound"), [(OPTIMAL, None), (OPTIMAL, 5), (INFEASIBLE, 4)])
def test_a_right_answer_passes(result, bound):
    assert list(wrong_claims(SHOP, result, bound, 5, 5)) == []


@pytest.mark.parametrize(
    ("result", "bound", "fault"),
    [
        (INFEASIBLE, 5, "there is no schedule"),
        (INFEASIBLE, None, "there is no schedule"),
        (INFEASIBLE | {"status": "unknown", "lower_bound": 6}, None, "a lower bound of 6"),
        (OPTIMAL | {"starts": None}, None, "without a schedule"),
        (OPTIMAL | {"starts": [0, 2]}, None, "invalid"),
        (OPTIMAL, 4, "after the bound"),
        (OPTIMAL | {"makespan": 4}, None, "its schedule takes 5"),
        (OPTIMAL | {"starts": [0, 4], "makespan": 6}, None, "6 is optimal"),
    ],
)
def test_each_kind_of_wrong_answer_is_named(result, bound, fault):
    [found] = wrong_claims(SHOP, result, bound, 5, 5)
    assert fault in found


def test_a_schedule_below_the_published_bound_is_a_contradiction():
    assert list(wrong_claims(SHOP, OPTIMAL, None, 6, 7)) == ["its schedule of 5 beats the lower bound 6"]
