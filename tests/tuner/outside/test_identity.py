import os
import subprocess
import sys
from functools import cache, partial

import pytest

from tuner.targets.outside.identity import Identity

SCALE = 1


class Weighted:
    def __init__(self, weights):
        self.weights = weights

    def __call__(self, params, instance, seed):
        return self.weights

    def cost(self, params, instance, seed):
        return self.weights


def closing_over(value):
    def cost(params, instance, seed):
        return value, cost

    return cost


def with_default(value):
    def cost(params, instance, seed, *, weight=value):
        return weight

    return cost


@pytest.mark.parametrize(
    "make",
    [
        Weighted,
        lambda value: Weighted(value).cost,
        lambda value: closing_over([value]),
        lambda value: closing_over({"a": {value}}),
        lambda value: closing_over(closing_over(value)),
        lambda value: closing_over([min, max][value]),
        lambda value: cache(closing_over(value)),
        lambda value: partial(closing_over(0), seed=[value]),
        lambda value: [lambda *_: 5, lambda *_: 6][value],
        with_default,
    ],
)
def test_functions_differ_by_what_they_hold(make):
    assert Identity(make(0)).hash == Identity(make(0)).hash != Identity(make(1)).hash


def scaled():
    return SCALE


def test_functions_differ_by_the_data_that_their_helpers_read(monkeypatch):
    def cost(params, instance, seed):
        return scaled()

    before = Identity(cost).hash
    monkeypatch.setitem(globals(), "SCALE", 2)
    assert Identity(cost).hash != before


def test_another_process_finds_the_same_identity():
    code = """if True:
        from tuner.targets.outside.identity import Identity
        class Cost:
            names = {"a", "b", "c", "d"}
            def __call__(self, *_): return self.mode in {"x", "y", "z"}
        cost = Cost()
        cost.mode, cost.me = frozenset("efgh"), cost
        print(Identity(cost).hash)"""
    found = {
        subprocess.check_output([sys.executable, "-c", code], env=os.environ | {"PYTHONHASHSEED": seed})
        for seed in "12"
    }
    assert len(found) == 1
