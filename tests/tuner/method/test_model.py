"""The model of all runs, on runs whose truth is known."""

import math
import random

import numpy as np
import pytest

from tuner.configuration import Configuration
from tuner.method.curves import Curves
from tuner.method.model import Model, Observations, fit
from tuner.method.proposals import optimum
from tuner.parameter import Parameter
from tuner.space import Space
from tuner.stages.final import simplest
from tuner.targets.outside.domain import Domain

SPECS = [
    {"name": "x", "ends": [0, 1]},
    {"name": "y", "ends": [0, 1]},
    {"name": "level", "choices": list("abcdefg"), "ordinal": True},
    {"name": "method", "choices": ["plain", "beam"]},
    {"name": "width", "ends": [0, 1], "condition": 'method == "beam"'},
]
DOMAIN = Domain(SPECS, [])
BASELINE = Configuration.of(DOMAIN.centre(), DOMAIN.parameters)
CONTEXTS = {name: {"method": "beam"} if name == "width" else {} for name in DOMAIN.parameters}
SPACE = Space(DOMAIN.parameters, BASELINE, "centre", DOMAIN.parameters, CONTEXTS, DOMAIN.legal)


def fitted(loss, *, runs=300, noise=0.1, cap=math.inf, lengths=(0,), effects=None, allowed=lambda values: True):
    chance, seen = random.Random(0), Observations(Curves(SPACE, effects or {}))
    drawn = [own for seed in range(runs // 2) if allowed((own := SPACE.configure(DOMAIN.draw(seed))).active)]
    for number, own in enumerate([BASELINE] * 12 + drawn * 2):
        case, length = chance.randrange(12) if number >= 12 else number, chance.choice(lengths)
        value = loss(own.active, length) - loss(BASELINE.active, length) + chance.gauss(0, noise)
        seen.add(own, case, length, min(value, cap) + case / 10, int(value > cap))
    return fit(seen, Model.before_any_run(seen.curves), 10)


def predicted(model, **changes):
    return model.predict(SPACE.configure(changes))


@pytest.mark.parametrize("noise", [0.01, 0.1, 0.5])
def test_the_noise_is_measured_whatever_the_curves_miss(noise):
    model = fitted(lambda values, _: math.sin(40 * values["x"]), noise=noise)
    assert math.sqrt(model.noise) == pytest.approx(noise, rel=0.3)
    assert model.misfit > 0.2


def test_no_noise_is_told_from_a_little():
    assert not fitted(lambda values, _: values["x"], noise=0).is_noisy


def test_a_capped_run_counts_as_a_floor():
    model = fitted(lambda values, _: 0.6 * (values["method"] == "beam"), noise=0.3, cap=0.5)
    assert predicted(model, method="beam") == pytest.approx(0.6, abs=0.08)


def test_an_effect_is_predicted_at_the_users_length_from_shorter_runs():
    model = fitted(lambda values, length: (values["method"] == "beam") * (0.3 + 0.5 * length), lengths=(-2, -1))
    assert predicted(model, method="beam") == pytest.approx(0.3, abs=0.1)


def test_the_runs_raise_the_spread_of_a_slope_only_so_far():
    model = fitted(lambda values, length: 3 * length * (values["method"] == "beam"), lengths=(-1, 0))
    assert model.spreads["slope", "x"] < 0.1 < model.spreads["slope", "method"] <= 0.4


def test_an_interaction_moves_the_optimum():
    def loss(values, _):
        return 4 * (values["x"] - 0.8) ** 2 + 4 * (values["y"] - values["x"]) ** 2

    best = optimum(fitted(loss), 0).active
    assert (best["x"], best["y"]) == pytest.approx((0.8, 0.8), abs=0.125)  # two steps of the grid


def test_a_parent_gets_the_credit_for_its_childs_best_value():
    def loss(values, _):
        return 0.2 + 2 * (values["width"] - 0.5) if "width" in values else 0

    assert optimum(fitted(loss), 0).active.items() >= {"method": "beam", "width": 0}.items()


def test_an_ordinal_value_that_never_ran_is_judged_by_its_neighbours():
    model = fitted(lambda values, _: -0.2 * "abcdefg".index(values["level"]), allowed=lambda own: own["level"] != "f")
    assert predicted(model, level="f") == pytest.approx(-1, abs=0.2)


def test_what_is_known_guides_the_start_and_gives_way_to_the_runs():
    effects = {"method": [("plain", 0), ("beam", -0.5)]}
    assert optimum(Model.before_any_run(Curves(SPACE, effects)), 0.5).active["method"] == "beam"
    model = fitted(lambda values, _: 0.2 * (values["method"] == "beam"), effects=effects)
    assert predicted(model, method="beam") == pytest.approx(0.2, abs=0.05)


@pytest.mark.parametrize(
    "parameter",
    [
        Parameter("a", 1.0, tune=(1e-3, 10), log=True),
        Parameter("b", 0, tune=(2, 200), legal=(0, 999), log=True, off=0),
        Parameter("c", 0.5, tune=(0, 1), step=0.3),
        Parameter("d", 2, tune=(1, 3)),
    ],
)
def test_every_value_on_a_grid_is_legal_and_in_its_place(parameter):
    grid = parameter.grid(17)
    assert [parameter.check(value) for value in grid] == [parameter.nearest(value) for value in grid] == grid
    assert (np.diff([parameter.place(value) for value in grid if value != parameter.off]) > 0).all()


def test_simplicity_may_cost_a_little_in_all_and_not_for_each_change():
    none, one, four = (
        SPACE.configure(own) for own in ({}, {"x": 0.1}, {"x": 0.1, "y": 0.1, "level": "a", "method": "beam"})
    )
    assert simplest({none: 0, one: -0.2, four: -0.21}, none, is_noisy=True) == one
    assert simplest({none: 0, one: -0.2, four: -0.225}, none, is_noisy=True) == four
    assert simplest({none: 0, one: -0.2, four: -0.201}, none, is_noisy=False) == four
