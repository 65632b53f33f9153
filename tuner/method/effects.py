"""Each parameter's effect on the logarithm of the cost: an additive model, fitted by Bayesian regression.

Every run counts, the losers' too. A capped run counts as what it is, a floor on the cost (a Tobit model), and each
parameter's prior spread is learnt from the runs, so that a large effect is not shrunk and an absent one is.
"""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc, log_ndtr

from tuner.configuration import Configuration
from tuner.findings import Value, Values
from tuner.method.racing import Trial
from tuner.space import Space

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

_GRID_POINTS = 9
_OFFSET_SPREAD = 0.3
_SPREAD, _SPREAD_WEIGHT = 0.1, 1.0  # of a coefficient before any run, and that belief's degrees of freedom
_LEAST_NOISE = 0.02
_ROUNDS = 12
# How far a result of this stage may be from the same on the hard tier, beyond the noise of its runs.
_DOUBT = {
    "preprocessing": 0.08,
    "exploration": 0.08,
    "selection": 0.04,
    "survey": 0.1,
    "tuning": 0.0,
    "final": 0.0,
}


class Curve(NamedTuple):
    """A parameter's effect at each value of a grid, relative to the baseline's value, where it is active."""

    values: list[Value]  # the baseline's is first
    basis: Floats  # [value, coefficient]
    columns: slice

    def at(self, coefficients: Floats) -> Floats:
        return coefficients[..., self.columns] @ self.basis.T


class Effects:
    """A fitted model."""

    def __init__(self, curves: Mapping[str, Curve], mean: Floats, covariance: Floats) -> None:
        self.curves, self.mean, self.covariance = curves, mean, covariance

    def curve(self, name: str) -> Floats:
        return self.curves[name].at(self.mean)

    def errors(self, name: str) -> Floats:
        """The standard errors of its curve."""
        return np.sqrt(np.maximum(np.diag(self._covariance_of(name)), 0))

    def draws(self, count: int, seed: int, spread: float = 1.0) -> Floats:
        """Coefficients that are plausible, given the data."""
        noise = np.random.default_rng(seed).standard_normal((count, len(self.mean)))
        return self.mean + spread * noise @ np.linalg.cholesky(self.covariance).T

    def p_value(self, name: str) -> float:
        """Wald's test of "this parameter has no effect"."""
        effect = self.curve(name)
        statistic = effect @ np.linalg.pinv(self._covariance_of(name), rcond=1e-9, hermitian=True) @ effect
        return float(chdtrc(np.linalg.matrix_rank(self.curves[name].basis), statistic))

    def _covariance_of(self, name: str) -> Floats:
        curve = self.curves[name]
        return curve.basis @ self.covariance[curve.columns, curve.columns] @ curve.basis.T


class Gain(NamedTuple):
    """How far a change lowers the logarithm of the cost."""

    mean: float
    error: float


class _Observation(NamedTuple):
    row: Floats
    doubt: float
    changed: Values
    ratios: list[float]
    capped: list[bool]
    pairings: list[int]  # which run of the baseline each ratio is over


class _Runs:
    """The finished runs. All ratios over one run of the baseline share its luck, which would pass for an effect."""

    def __init__(self, ratios: Floats, owners: Ints, pairings: Ints, trials: int, baseline_runs: int) -> None:
        self._ratios, self._owners, self._pairings = ratios, owners, pairings
        self.counts, self._shared = (
            np.bincount(owners, minlength=trials),
            np.bincount(pairings, minlength=baseline_runs),
        )

    def means(self, luck: Floats) -> Floats:
        """Of each trial, less the baseline's luck."""
        sums = np.bincount(self._owners, self._ratios - luck[self._pairings], len(self.counts))
        return np.asarray(sums / np.maximum(self.counts, 1))

    def luck(self, means: Floats) -> Floats:
        sums = np.bincount(self._pairings, self._ratios - means[self._owners], len(self._shared))
        return np.asarray(sums / (self._shared + 1))  # the baseline's runs are as noisy as any other's

    def luck_and_noise(self) -> tuple[Floats, float]:
        """The variance of one run, from the trials that had several."""
        luck, repeated = np.zeros(len(self._shared)), self.counts[self._owners] > 1
        for _ in range(_ROUNDS):
            luck = self.luck(self.means(luck))
        residuals = (self._ratios - luck[self._pairings] - self.means(luck)[self._owners])[repeated]
        free = len(residuals) - int(np.count_nonzero(self.counts > 1)) - len(np.unique(self._pairings[repeated]))
        return luck, max(float(residuals @ residuals) / max(free, len(residuals) / 4, 1), _LEAST_NOISE**2)


class Observations:
    """The trials that a model is fitted to."""

    def __init__(self, space: Space, start: Configuration | None = None) -> None:
        """The values of `start` are on each parameter's grid."""
        self._space = space
        self._fitted: Effects | None = None
        self._curves: dict[str, Curve] = {}
        self._width = 0
        for name, dimension in space.dimensions.items():
            values = list(
                dict.fromkeys(
                    [space.usual(name), (start or space.baseline).values[name], *dimension.grid(_GRID_POINTS)]
                )
            )
            basis = np.array([space.features(name, value) for value in values])
            self._curves[name] = Curve(values, basis - basis[0], slice(self._width, self._width + basis.shape[1]))
            self._width += basis.shape[1]
        self._observations: dict[tuple[str, object], _Observation] = {}
        self._pairings: dict[tuple[str, int], int] = {}

    def add(self, stage: str, trials: Iterable[Trial]) -> "Observations":
        """A configuration counts once in a stage, so no run counts twice. Every run of the survey counts."""
        self._fitted = None
        offset = [stage == other for other in _DOUBT]  # a stage's runs may all be of another length
        for trial in trials:
            if trial.state != "failed":
                changes = self._space.changes(trial.configuration)
                key = len(self._observations) if stage == "survey" else trial.configuration.key
                places = range(len(trial.ratios))
                observation = _Observation(
                    np.append(self._features(changes), offset),
                    _DOUBT[stage],
                    changes,
                    trial.ratios,
                    [place in trial.capped for place in places],
                    [self._pairings.setdefault((stage, i), len(self._pairings)) for i in trial.indices or places],
                )
                self._observations.setdefault((stage, key), observation)
        return self

    def fit(self) -> Effects:
        self._fitted = self._fitted or self._fit()
        return self._fitted

    def _fit(self) -> Effects:
        """Each round is a Newton step for the capped runs, and one of MacKay's updates of the spreads."""
        seen = list(self._observations.values())
        design, doubt = np.array([own.row for own in seen]), np.array([own.doubt for own in seen])
        ratios, is_floor, pairings = (np.concatenate([own[field] for own in seen]) for field in (3, 4, 5))
        owners = np.repeat(np.arange(len(seen)), [len(own.ratios) for own in seen])
        done = _Runs(ratios[~is_floor], owners[~is_floor], pairings[~is_floor], len(seen), len(self._pairings))
        luck, noise = done.luck_and_noise()
        weight = done.counts / (noise + done.counts * doubt**2)
        products, capped = (design.T * weight) @ design, design[owners[is_floor]]
        prior = np.array([_OFFSET_SPREAD] * design.shape[1]) ** 2
        expected, misfit = ratios[is_floor], 1.0
        for _ in range(_ROUNDS):
            outcome, floors = done.means(luck), ratios[is_floor] - luck[pairings[is_floor]]
            above, certainty = _above(floors, expected, np.sqrt(misfit * (noise + doubt[owners[is_floor]] ** 2)))
            precision = products / misfit + (capped.T * certainty) @ capped + np.diag(1 / prior)
            covariance = np.linalg.inv(precision).astype(np.float64)
            mean = covariance @ (design.T @ (weight * outcome) / misfit + capped.T @ (certainty * above))
            fitted, determined = design @ mean, 1 - np.diag(covariance) / prior
            # Interactions leave more than noise unexplained, and the intervals must own up to that.
            free = max(np.count_nonzero(done.counts) - determined.sum(), 1)
            expected, misfit = capped @ mean, max(weight @ (outcome - fitted) ** 2 / free, 1)
            luck = done.luck(np.where(done.counts > 1, outcome, fitted))
            for own in (curve.columns for curve in self._curves.values()):
                size = (mean[own] ** 2).sum() + _SPREAD_WEIGHT * _SPREAD**2
                prior[own] = size / (determined[own].sum() + _SPREAD_WEIGHT)
        return Effects(self._curves, mean[: self._width], covariance[: self._width, : self._width])

    def gains(self, changes: Values) -> dict[str, Gain]:
        effects = self.fit()
        rows = {name: self._features({name: value}) for name, value in changes.items()}
        return {
            name: Gain(-float(row @ effects.mean), math.sqrt(row @ effects.covariance @ row))
            for name, row in rows.items()
        }

    def never_finished(self) -> set[str]:
        """The parameters with a value that was tried alone, and with which no run ever finished."""
        seen = self._observations.values()
        finished = {change for own in seen if not all(own.capped) for change in own.changed.items()}
        alone = [own.changed for (stage, _), own in self._observations.items() if stage == "preprocessing"]
        return {name for changes in alone for name, value in changes.items() if (name, value) not in finished}

    def _features(self, changes: Values) -> Floats:
        row = np.zeros(self._width)
        for name, value in changes.items():
            if curve := self._curves.get(name):
                features = self._space.features
                row[curve.columns] = np.subtract(features(name, value), features(name, curve.values[0]))
        return row


def _above(floors: Floats, expected: Floats, spread: Floats) -> tuple[Floats, Floats]:
    """The normal observation, and its precision, that stands in for "above the floor" near the expected value."""
    distance = np.clip((floors - expected) / spread, -5, 30)
    hazard = np.exp(-(distance**2) / 2 - log_ndtr(-distance)) / math.sqrt(2 * math.pi)
    return floors + spread * (1 / (hazard - distance) - distance), hazard * (hazard - distance) / spread**2
