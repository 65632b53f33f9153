"""A job shop that no mode finishes in a test, so that every run on it meets a limit."""

from functools import partial

import pytest

from instances import load
from solver import check_schedule, raise_lower_bound, solve

HARD, OUT_OF_REACH, OPTIMUM = "ta21", 1641, 1642
MODES = {"decide": partial(solve, bound=OUT_OF_REACH), "minimise": solve, "lower": raise_lower_bound}

every_mode = pytest.mark.parametrize("mode", MODES.values(), ids=MODES)


def figures(result):
    return result.to_dict() | {"seconds": None}


def assert_stopped_honestly(result, limit):
    assert result.limit == limit and result.lower_bound <= OPTIMUM
    if result.status == "unknown":
        assert (result.makespan, result.starts) == (None, None)
    else:
        assert (result.status, result.makespan) == ("feasible", check_schedule(load(HARD), result.starts))
