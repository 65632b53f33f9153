"""A search over all parameters at once, in which every run has a configuration of its own.

Each run then says a little about every parameter, where a race spends many runs on a few. A regression finds each
parameter's effect, and values are drawn with weight `exp(-effect / temperature)`, at a falling temperature.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from tuner.configuration import Configuration
from tuner.findings import Value, Values
from tuner.method.effects import Effects, Floats
from tuner.space import Space

_FIRST_TEMPERATURE, _LAST_TEMPERATURE = 0.045, 0.013
_START_WEIGHT = 0.4  # of a value's chance, before any evidence; for a switch it is higher
_SWITCH_WEIGHT = 0.7
_STRAY_SHARE = 0.03  # of draws ignore the model, so that no value is written off for good
_REDRAWS = 50  # where configurations are forbidden; after that, the space mends them
_HINT_TRUST = 0.5  # in what the easier tiers found
_SPREAD = 0.12  # of an effect, before the runs show how much its parameter matters
_SPREAD_WEIGHT = 3  # of that belief, in degrees of freedom
_LEVEL_SPREAD, _CASE_SPREAD = 0.5, 0.3
_NOISE, _NOISE_WEIGHT = 0.3, 5
_LENGTH = 0.35  # of a range: values nearer than this act alike


class Draw(NamedTuple):
    indices: tuple[int, ...]  # for each parameter, into its values
    values: Values


class _Axis(NamedTuple):
    values: Sequence[Value]
    start: int  # the index of the value that it starts from
    hint: Floats  # [value]
    basis: Floats  # [value, coefficient]
    columns: slice


class Survey:
    """Models a run's loss against the baseline: a level, the case's offset, and each value's effect."""

    def __init__(self, space: Space, tuned: Sequence[str], start: Configuration, hints: Effects, cases: int) -> None:
        """It varies the `tuned` parameters, around their values in `start`."""
        self._space, self._start = space, space.changes(start)
        self._axes: dict[str, _Axis] = {}
        width = 0
        for name in tuned:
            curve = hints.curves[name]
            basis = _smooth_basis([space.dimensions[name].place(value) for value in curve.values])
            hint = _HINT_TRUST * hints.curve(name)
            first = curve.values.index(start.values[name])
            self._axes[name] = _Axis(curve.values, first, hint, basis, slice(width, width + basis.shape[1]))
            width += basis.shape[1]
        self._level = width  # the cases' columns follow it
        self._prior = np.array([_SPREAD] * width + [_LEVEL_SPREAD] + [_CASE_SPREAD] * cases) ** 2
        self._mean = np.zeros(len(self._prior))
        self._noise = _NOISE**2
        self._runs, self._weight = 0, 0.0
        self._products = np.zeros((len(self._prior) + 1,) * 2)  # of the design's columns, and last the outcome

    def draw(self, count: int, progress: float, seed: int) -> list[Draw]:
        """`progress` goes from 0 to 1."""
        random, allowed = np.random.default_rng(seed), list[Draw]()
        for _ in range(_REDRAWS):
            columns = [
                random.choice(len(chances), count, p=(1 - _STRAY_SHARE) * chances + _STRAY_SHARE / len(chances))
                for chances in self._chances(progress).values()
            ]
            draws = [Draw(indices, self._values(indices)) for indices in map(tuple, np.transpose(columns).tolist())]
            allowed += [draw for draw in draws if self._space.allows(draw.values)]
            if len(allowed) >= count:
                break
        return (allowed + draws)[:count]

    def expected(self, progress: float) -> Floats:
        """For each case, the outcome of a typical draw; but no worse than the baseline's, or caps would grow."""
        effects = sum(chances @ self._effect(name) for name, chances in self._chances(progress).items())
        return min(self._mean[self._level] + effects, 0) + self._mean[self._level + 1 :]

    def tell(self, draws: Sequence[Draw], cases: Sequence[int], outcomes: Sequence[float], progress: float) -> None:
        chances = self._chances(progress)
        rows = np.array([self._row(*run, chances) for run in zip(draws, cases, outcomes, strict=True)])
        # Later runs count for more: effects depend on the other values, and those have moved.
        weights = np.sqrt(self._runs + 1 + np.arange(len(rows)))
        self._products += (rows.T * weights) @ rows
        self._runs += len(rows)
        self._weight += weights.sum()
        self._refit()
        self._refit()

    def best(self, least_gain: float) -> Values:
        """Each parameter's best value, or its first if that is within `least_gain` of it."""
        effects = [(self._effect(name), axis.start) for name, axis in self._axes.items()]
        return self._values([int(own.argmin()) if own[at] - own.min() > least_gain else at for own, at in effects])

    def _values(self, indices: Sequence[int]) -> Values:
        axes = zip(self._axes.items(), indices, strict=True)
        return self._start | {name: axis.values[index] for (name, axis), index in axes}

    def _effect(self, name: str) -> Floats:
        axis = self._axes[name]
        return axis.hint + axis.basis @ self._mean[axis.columns]

    def _chances(self, progress: float) -> Mapping[str, Floats]:
        temperature = _FIRST_TEMPERATURE * (_LAST_TEMPERATURE / _FIRST_TEMPERATURE) ** progress
        chances = {}
        for name, axis in self._axes.items():
            effect = self._effect(name)
            weights = np.exp((effect.min() - effect) / temperature)
            usual = _START_WEIGHT if len(effect) > 2 else _SWITCH_WEIGHT
            weights[axis.start] *= usual / (1 - usual) * (len(effect) - 1)
            chances[name] = weights / weights.sum()
        return chances

    def _row(self, draw: Draw, case: int, outcome: float, chances: Mapping[str, Floats]) -> Floats:
        """An inactive parameter stands at its mean draw, so the run says nothing of its values, only of its parent."""
        row, active = np.zeros(len(self._products)), self._space.configure(draw.values).active
        row[[self._level, self._level + 1 + case, -1]] = 1, 1, outcome
        for (name, axis), index in zip(self._axes.items(), draw.indices, strict=True):
            row[axis.columns] = axis.basis[index] if name in active else chances[name] @ axis.basis
            row[-1] -= axis.hint[index] if name in active else chances[name] @ axis.hint
        return row

    def _refit(self) -> None:
        """One of MacKay's updates: the coefficients, then the noise and each parameter's spread that explain them."""
        scale = math.sqrt(self._runs)  # the latest run has weight 1
        products = self._products / scale
        covariance = np.linalg.inv(products[:-1, :-1] / self._noise + np.diag(1 / self._prior))
        self._mean = covariance @ products[:-1, -1] / self._noise
        determined = 1 - np.diag(covariance) / self._prior
        residual = np.append(self._mean, -1)
        free = max(self._weight / scale - determined.sum(), 0)
        self._noise = (residual @ products @ residual + _NOISE_WEIGHT * _NOISE**2) / (free + _NOISE_WEIGHT)
        for own in (axis.columns for axis in self._axes.values()):
            squares = (self._mean[own] ** 2).sum() + _SPREAD_WEIGHT * _SPREAD**2
            self._prior[own] = squares / (determined[own].sum() + _SPREAD_WEIGHT)


def _smooth_basis(places: Sequence[float | None]) -> Floats:
    """Standard normal coefficients give a curve with mean 0, smooth over the values that have a place in a range."""
    spots = np.array(places, float)
    alike = np.nan_to_num(np.exp(-0.5 * ((spots[:, None] - spots) / _LENGTH) ** 2))
    alike += np.diag(np.where(np.isnan(spots), 0.7, 0.03))
    return (np.eye(len(spots)) - 1 / len(spots)) @ np.linalg.cholesky(alike)
