import json
import math
import pickle

import numpy as np
import pytest

from instances import InputError, Instance
from solver import Interrupted, raise_lower_bound, solve
from tests.solver.search.runs import proof_case

SHOP = Instance.jobshop([[(0, 3), (1, 2)], [(1, 4), (0, 1)]])


@pytest.mark.parametrize("mode", [solve, raise_lower_bound])
@pytest.mark.parametrize(
    ("name", "value"),
    [
        *((name, value) for name in ("seed", "work_limit", "branch_limit") for value in (-1, 1.5, "3", True, math.nan)),
        *(("time_limit", value) for value in (-0.1, "3", True, math.nan)),
        ("seed", None),
        ("seed", math.inf),
        ("instance", "ta01"),
        ("params", {"epsilon": 0.1}),
        ("params", "enhanced"),
        ("ratings", [0.5]),
        ("on_progress", True),
    ],
)
def test_a_bad_argument_is_named(mode, name, value):
    with pytest.raises(InputError, match=f"^{name} must be"):
        mode(**{"instance": SHOP, name: value} | ({"bound": 6} if mode is solve else {}))


@pytest.mark.parametrize("bound", [-1, 6.5, "6", False, math.inf, math.nan])
def test_a_bad_bound_is_named(bound):
    with pytest.raises(InputError, match=r"^bound must be"):
        solve(SHOP, bound)


def test_numbers_of_any_type_and_size_are_accepted():
    assert solve(SHOP, np.int32(6), seed=np.uint8(1), time_limit=np.float32(9), work_limit=1e9).makespan == 6
    assert solve(SHOP, 6.0, time_limit=math.inf, work_limit=math.inf, branch_limit=math.inf).makespan == 6
    huge = dict.fromkeys(("seed", "time_limit", "work_limit", "branch_limit"), 10**400)
    assert solve(proof_case("jssp")[0], **huge).status == "optimal"


def test_ratings_need_a_bound_and_their_own_instance():
    instance, bound = proof_case("jssp")
    ratings = solve(instance, bound).ratings
    with pytest.raises(InputError, match="same instance"):
        solve(SHOP, 6, ratings=ratings)
    for options in ({"ratings": ratings}, {"freeze_ratings": True}):
        with pytest.raises(InputError, match="need a bound"):
            solve(instance, **options)


def test_a_result_survives_json_and_pickling():
    result = solve(proof_case("rcpsp")[0])
    keys = {"status", "makespan", "lower_bound", "starts", "branches", "fails", "restarts", "work", "seconds"}
    assert keys <= result.to_dict().keys()
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False)) == result.to_dict()
    assert pickle.loads(pickle.dumps(Interrupted(result))).result == result


def test_changing_a_result_does_not_change_the_next():
    first = solve(SHOP)
    starts = first.starts.copy()
    first.starts[0] += 100
    assert solve(SHOP).starts == starts
