"""Each parameter's effect on the logarithm of the cost: an additive model, fitted by Bayesian ridge regression.

Every trial with a run counts, the losers too, each weighted by how many runs it had and how hard they were.
"""

from collections.abc import Iterable, Mapping
from statistics import fmean
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc

from tuner.findings import Value, Values
from tuner.method.racing import Trial
from tuner.space import Space

Floats = NDArray[np.float64]

_GRID_POINTS = 9
_PRIOR_SPREAD = 0.3  # of one coefficient
_LEAST_NOISE = 0.02
# How far a result of this stage may be from the same on the hard tier, beyond the noise of its runs. The survey's
# runs are on that tier, but are tightly capped and far from the baseline.
_DOUBT = {"preprocessing": 0.08, "exploration": 0.08, "selection": 0.04, "survey": 0.3, "tuning": 0.0}


class Curve(NamedTuple):
    """A parameter's effect at each value of a grid, relative to the baseline's value."""

    values: list[Value]  # the baseline's is first
    basis: Floats  # [value, coefficient]
    columns: slice

    def at(self, coefficients: Floats) -> Floats:
        return coefficients[..., self.columns] @ self.basis.T


class Effects:
    """A fitted model."""

    def __init__(self, curves: Mapping[str, Curve], mean: Floats, covariance: Floats) -> None:
        self.curves, self.mean, self._covariance = curves, mean, covariance

    def curve(self, name: str) -> Floats:
        return self.curves[name].at(self.mean)

    def draws(self, count: int, seed: int, spread: float = 1.0) -> Floats:
        """Coefficients that are plausible, given the data."""
        noise = np.random.default_rng(seed).standard_normal((count, len(self.mean)))
        return self.mean + spread * noise @ np.linalg.cholesky(self._covariance).T

    def p_value(self, name: str) -> float:
        """Wald's test of "this parameter has no effect"."""
        curve = self.curves[name]
        covariance = curve.basis @ self._covariance[curve.columns, curve.columns] @ curve.basis.T
        effect = self.curve(name)
        statistic = effect @ np.linalg.pinv(covariance, rcond=1e-9, hermitian=True) @ effect
        return float(chdtrc(np.linalg.matrix_rank(curve.basis), statistic))


class _Observation(NamedTuple):
    row: Floats
    mean: float  # of the runs' log ratios
    squares: float  # of their distances from it
    runs: int
    doubt: float


class Evidence:
    """The trials that a model is fitted to."""

    def __init__(self, space: Space) -> None:
        self._space = space
        self._curves: dict[str, Curve] = {}
        self._width = 0
        for name, dimension in space.dimensions.items():
            values = list(dict.fromkeys([space.usual(name), *dimension.grid(_GRID_POINTS)]))
            basis = np.array([dimension.features(value) for value in values])
            self._curves[name] = Curve(values, basis - basis[0], slice(self._width, self._width + basis.shape[1]))
            self._width += basis.shape[1]
        self._observations: dict[tuple[str, str], _Observation] = {}

    def add(self, stage: str, trials: Iterable[Trial]) -> "Evidence":
        """A trial that was added before still counts once."""
        offset = [stage == other for other in _DOUBT]  # takes up the luck of the baseline's own runs in that stage
        for trial in trials:
            if trial.state != "failed":
                row = np.append(self._features(self._space.changes(trial.configuration)), offset)
                mean = fmean(trial.ratios)
                squares = sum((ratio - mean) ** 2 for ratio in trial.ratios)
                observation = _Observation(row, mean, squares, len(trial.ratios), _DOUBT[stage])
                self._observations[stage, trial.configuration.key] = observation
        return self

    def fit(self) -> Effects:
        design, outcome, squares, runs, doubt = map(np.array, zip(*self._observations.values(), strict=True))
        variance = max(squares.sum() / max((runs - 1).sum(), 1), _LEAST_NOISE**2) / runs + doubt**2
        mean, covariance = _regress(design, outcome, variance)
        # Interactions leave more than noise unexplained, and the intervals must own up to that.
        free = len(outcome) - len(mean) + np.trace(covariance) / _PRIOR_SPREAD**2
        misfit = ((outcome - design @ mean) ** 2 / variance).sum() / max(free, 1)
        if misfit > 1:
            mean, covariance = _regress(design, outcome, variance * misfit)
        return Effects(self._curves, mean[: self._width], covariance[: self._width, : self._width])

    def gains(self, changes: Values) -> dict[str, float]:
        """How far each change alone is expected to lower the logarithm of the cost."""
        coefficients = self.fit().mean
        return {name: -float(self._features({name: value}) @ coefficients) for name, value in changes.items()}

    def _features(self, changes: Values) -> Floats:
        row = np.zeros(self._width)
        for name, value in changes.items():
            if name in self._curves:
                dimension, curve = self._space.dimensions[name], self._curves[name]
                row[curve.columns] = np.subtract(dimension.features(value), dimension.features(curve.values[0]))
        return row


def _regress(design: Floats, outcome: Floats, variance: Floats) -> tuple[Floats, Floats]:
    weighted = design.T / variance
    covariance = np.linalg.inv(weighted @ design + np.eye(design.shape[1]) / _PRIOR_SPREAD**2).astype(np.float64)
    return covariance @ weighted @ outcome, covariance
