"""The one model of all runs, fitted by Bayesian regression.

    loss = the case's offset + a curve for each parameter + that curve's slope in the run's length
           + products of the largest effects + the configuration's own misfit + noise

A capped run counts as what it is, a floor on the loss (a Tobit model). How large each curve may be is learnt from the
runs by MacKay's updates, so that a large effect is not shrunk and an absent one is.
"""

import math
from array import array
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.linalg import block_diag
from scipy.special import log_ndtr

from tuner.configuration import Configuration
from tuner.method.curves import Curves, Floats

Ints = NDArray[np.int64]
NO_NOISE = 1e-6  # a variance
CRASH = 2  # as `is_floor` of a run
_OFFSET_SPREAD = 1.0
_SLOPE, _PAIR = 0.4, 0.4  # their spreads before any run, as shares of the curves' own
_STEEP = 0.4  # for each power of ten; the runs may raise a slope's spread to this
_PAIRED = 6  # parameters
_BELIEF = 1.0  # the degrees of freedom of a spread's prior
_USUAL_NOISE, _NOISE_BELIEF = 0.3**2, 3
_LEAST_MISFIT = 0.03  # of the noise
_ROUGHNESS = 0.3  # of how far a configuration is behind the median one
_CAUTIOUS_ROUNDS = 4
_LEAST_LENGTHS = 0.3  # powers of ten between the shortest run and the longest, for slopes to be fitted


class Columns(NamedTuple):
    owner: Ints  # the configuration
    case: Ints
    length: Floats  # in powers of ten, from 0 at the user's own
    loss: Floats
    is_floor: Ints


class Observations:
    """The runs so far."""

    def __init__(self, curves: Curves) -> None:
        self.curves = curves
        self.owners: dict[Configuration, int] = {}
        self.features: list[tuple[Floats, Floats]] = []  # by owner
        self._cells = array("d")

    def __len__(self) -> int:
        return len(self._cells) // len(Columns._fields)

    def add(self, configuration: Configuration, case: int, length: float, loss: float, is_floor: int) -> None:
        if configuration not in self.owners:
            self.owners[configuration] = len(self.owners)
            self.features.append(self.curves.features(configuration))
        self._cells.extend((self.owners[configuration], case, length, loss, is_floor))

    def columns(self, *, crashes: bool = True) -> Columns:
        table = np.array(self._cells).reshape(-1, len(Columns._fields))
        owner, case, length, loss, is_floor = (table if crashes else table[table[:, -1] != CRASH]).T
        return Columns(owner.astype(int), case.astype(int), length, loss, is_floor.astype(int))


@dataclass(frozen=True)
class Model:
    """Its weights are those of the curves and then of the pairs, at the user's own length of run.

    A curve that promises more there than on the longest runs so far is taken as it is on those.
    """

    curves: Curves
    mean: Floats
    covariance: Floats
    pairs: list[tuple[int, int]] = field(default_factory=list)  # positions among the parameters
    centre: Floats = field(default_factory=lambda: np.zeros(0))  # the mean move of each parameter
    # The mean, had nothing been known beforehand, and the covariance. Both are at the mean length of the runs.
    measured: tuple[Floats, Floats] = field(default_factory=lambda: (np.zeros(0), np.zeros((0, 0))))
    offsets: Floats = field(default_factory=lambda: np.zeros(0))  # by case
    misfits: Floats = field(default_factory=lambda: np.zeros(0))  # by owner
    levels: Floats = field(default_factory=lambda: np.zeros(0))  # by owner: its loss, with its misfit
    has_slopes: bool = False
    noise: float = _USUAL_NOISE  # the variance of a run
    misfit: float = _LEAST_MISFIT * _USUAL_NOISE  # and that of a configuration
    spreads: dict[tuple[str, ...], float] = field(default_factory=dict)
    fitted: Floats = field(default_factory=lambda: np.zeros(0))  # by run

    @classmethod
    def before_any_run(cls, curves: Curves) -> "Model":
        spreads = np.concatenate([np.full(len(own.known), own.spread) for own in curves.by_name.values()])
        return cls(curves, curves.known, np.diag(spreads**2), measured=(np.zeros(curves.width), np.diag(spreads**2)))

    @property
    def is_noisy(self) -> bool:
        return self.noise > NO_NOISE

    def row(self, configuration: Configuration) -> Floats:
        features, moves = self.curves.features(configuration)
        return np.append(features, _products(moves, self.centre, self.pairs))

    def predict(self, configuration: Configuration) -> float:
        """Its loss against the baseline."""
        return float(self.row(configuration) @ self.mean)

    def variance(self, row: Floats) -> float:
        return max(float(row @ self.covariance @ row), 0.0)

    def errors(self, name: str) -> Floats:
        """Of its curve, at each value of the grid."""
        curve = self.curves.by_name[name]
        variances = (curve.basis @ self.covariance[curve.columns, curve.columns] * curve.basis).sum(axis=1)
        return np.sqrt(np.maximum(variances, 0))

    def draws(self, chance: np.random.Generator, count: int) -> Floats:
        """Weights that are plausible, given the runs."""
        return self.mean + chance.standard_normal((count, len(self.mean))) @ self._root.T

    @cached_property
    def _root(self) -> Floats:
        sizes, axes = np.linalg.eigh(self.covariance)
        return np.asarray(axes * np.sqrt(np.maximum(sizes, 0)))


def fit(seen: Observations, start: Model, rounds: int, *, crashes: bool = True) -> Model:
    """Each round improves on the last, from `start`. A search must avoid crashes, but they explain nothing."""
    runs = seen.columns(crashes=crashes)
    if not len(runs.loss):
        return start
    regression, measured = _Regression(seen, runs, _largest_pairs(start)), _repeats(runs)
    known = start.fitted[: len(runs.loss) * crashes]
    model = replace(start, fitted=np.append(known, runs.loss[len(known) :]))
    for _ in range(rounds):
        model = regression.improve(model, measured)
    return model


def cautious(seen: Observations, model: Model, tested: str | None = None) -> Model:
    """For explaining. A curve misses part of a large loss, which must not be blamed on a bystander.

    So a configuration counts for less the further it is behind, unless the `tested` parameter put it there.
    """
    if not len((runs := seen.columns(crashes=False)).loss):
        return model
    losses, regression = model.levels, _Regression(seen, runs, model.pairs)
    if tested:
        own = seen.curves.by_name[tested].columns
        losses = losses - np.array([features[own] for features, _ in seen.features]) @ model.mean[own]
    roughness, repeats = (_ROUGHNESS * (losses - np.median(losses)).clip(min=0)) ** 2, _repeats(runs)
    for _ in range(_CAUTIOUS_ROUNDS):
        model = regression.improve(model, repeats, roughness)
    return model


class _Group(NamedTuple):
    """Weights that share a spread."""

    columns: slice
    usual: float  # what that is thought to be before their own runs
    most: float = math.inf

    def learnt(self, changes: Floats, determined: Floats) -> float:
        squares = (changes[self.columns] ** 2).sum() + _BELIEF * self.usual**2
        return min(math.sqrt(squares / (max(determined[self.columns].sum(), 0) + _BELIEF)), self.most)


class _Regression:
    """A run is linear in its case's offset and its configuration's level and slope, and those are in the weights."""

    def __init__(self, seen: Observations, runs: Columns, pairs: list[tuple[int, int]]) -> None:
        self._curves, self._runs, self._pairs = seen.curves, runs, pairs
        features, moves = (np.array(part) for part in zip(*seen.features, strict=True))
        cases, owners, width = runs.case.max() + 1, len(features), seen.curves.width
        self._centre = moves.mean(axis=0)
        levels = np.column_stack([features, *_products(moves.T, self._centre, pairs)])
        slopes = features if np.ptp(runs.length) > _LEAST_LENGTHS else features[:, :0]
        self._basis = block_diag(levels, slopes, np.eye(cases))
        self._design = sparse.hstack(
            [_spread(runs.owner, owners, 1), _spread(runs.owner, owners, runs.length), _spread(runs.case, cases, 1)]
        ).tocsr()
        self._owners, self._levels, self._cases = slice(owners), slice(levels.shape[1]), slice(-cases, None)
        self._known = np.append(seen.curves.known, np.zeros(self._basis.shape[1] - width))
        self._has_slopes = slopes.shape[1] > 0

    def improve(self, model: Model, repeats: tuple[float, int], roughness: Floats | float = 0.0) -> Model:
        """`roughness` adds to the variance of each configuration's misfit."""
        runs, design, basis, own = self._runs, self._design, self._basis, self._owners
        groups, floor = self._groups(model), runs.is_floor > 0
        prior = np.full(basis.shape[1], _OFFSET_SPREAD**2)
        for key, group in groups.items():
            prior[group.columns] = model.spreads.get(key, group.usual) ** 2
        loss, weight = runs.loss.copy(), np.full(len(runs.loss), 1 / model.noise)
        loss[floor], weight[floor] = _above(loss[floor], model.fitted[floor], math.sqrt(model.noise + model.misfit))

        # The configurations' misfits are integrated out, and recovered afterwards.
        products, sums = (design.T @ design.multiply(weight[:, None])).tocsc(), design.T @ (weight * loss)
        shared, kept = products[:, own], 1 / (products.diagonal()[own] + 1 / (model.misfit + roughness))
        products = products - shared.multiply(kept) @ shared.T
        covariance = np.linalg.inv(basis.T @ (products @ basis) + np.diag(1 / prior))
        mean = covariance @ (basis.T @ (sums - shared @ (kept * sums[own])) + self._known / prior)
        misfits, smooth = kept * (sums[own] - shared.T @ (basis @ mean)), design @ (basis @ mean)

        determined, change = 1 - np.diag(covariance) / prior, mean - self._known
        spreads = {key: group.learnt(change, determined) for key, group in groups.items()}
        noise, misfit = _variances((runs.loss - smooth)[~floor | (runs.loss > smooth)], determined.sum(), repeats)
        reached, middle = self._reached(mean), self._at(np.full(self._curves.width, runs.length.mean()))
        weights = reached @ mean
        return replace(
            model,
            mean=weights,
            covariance=reached @ (reached @ covariance).T,
            pairs=self._pairs,
            centre=self._centre,
            measured=(middle @ (mean - covariance @ (self._known / prior)), middle @ (middle @ covariance).T),
            offsets=mean[self._cases],
            misfits=misfits,
            levels=basis[own, self._levels] @ weights + misfits - misfits[0],  # the baseline is the first owner
            has_slopes=self._has_slopes,
            noise=noise,
            misfit=misfit,
            spreads=spreads,
            fitted=smooth + misfits[runs.owner],
        )

    def _at(self, lengths: Floats) -> sparse.csr_array:
        """From all the weights to those of the levels, with each of the curves' weights at its own length of run."""
        shape, at = (self._levels.stop, self._basis.shape[1]), np.arange(len(lengths) if self._has_slopes else 0)
        return sparse.eye_array(*shape, format="csr") + sparse.csr_array((lengths[at], (at, shape[0] + at)), shape)

    def _reached(self, mean: Floats) -> sparse.csr_array:
        """A loss is carried on to longer runs than were made, but a gain is not, since no race could confirm it."""
        lengths = np.full(self._curves.width, min(self._runs.length.max(), 0.0))
        longest = self._at(lengths) @ mean
        for curve in self._curves.by_name.values():
            if (curve.basis @ mean[curve.columns]).min() >= (curve.basis @ longest[curve.columns]).min():
                lengths[curve.columns] = 0
        return self._at(lengths)

    def _groups(self, model: Model) -> dict[tuple[str, ...], _Group]:
        curves, first = self._curves.by_name, self._levels.stop
        groups: dict[tuple[str, ...], _Group] = {("curve", n): _Group(c.columns, c.spread) for n, c in curves.items()}
        names, sizes = list(curves), _sizes(model)
        for column, (one, other) in enumerate(self._pairs, self._curves.width):
            usual = _PAIR * min(sizes[one], sizes[other])
            groups["pair", names[one], names[other]] = _Group(slice(column, column + 1), usual)
        for (name, curve), size in zip(curves.items(), sizes, strict=True) if self._has_slopes else ():
            columns = slice(first + curve.columns.start, first + curve.columns.stop)
            # With no ceiling, two slopes that cancel could grow without end.
            groups["slope", name] = _Group(columns, _SLOPE * size, most=max(_SLOPE * size, _STEEP))
        return groups


def _products(moves: Floats, centre: Floats, pairs: list[tuple[int, int]]) -> list[Floats]:
    """About the trials' mean, or else a change that they all share would take over the others' effects."""
    return [(moves[a] - centre[a]) * (moves[b] - centre[b]) - centre[a] * centre[b] for a, b in pairs]


def _sizes(model: Model) -> list[float]:
    return [model.spreads.get(("curve", name), curve.spread) for name, curve in model.curves.by_name.items()]


def _largest_pairs(model: Model) -> list[tuple[int, int]]:
    return list(combinations(sorted(np.argsort(_sizes(model))[-_PAIRED:].tolist()), 2))


def _spread(columns: Ints, width: int, values: Floats | int) -> sparse.csr_array:
    """A row for each entry of `columns`, with its value in that column."""
    cells = np.broadcast_to(values, len(columns)).astype(float)
    return sparse.csr_array((cells, columns, np.arange(len(columns) + 1)), shape=(len(columns), width))


def _repeats(runs: Columns) -> tuple[float, int]:
    """The noise, as configurations that ran more than once show it with no model; and its degrees of freedom."""
    owner, case, loss = (column[runs.is_floor == 0] for column in (runs.owner, runs.case, runs.loss))
    if not len(loss):
        return 0.0, 0
    counts = np.maximum(np.bincount(owner), 1)
    visits = _spread(owner, len(counts), 1).T @ _spread(case, case.max() + 1, 1)
    within = loss - (np.bincount(owner, loss) / counts)[owner]
    linked = np.diag(np.bincount(case)) - (visits.T @ visits.multiply(1 / counts[:, None])).toarray()
    offsets, _, rank, _ = np.linalg.lstsq(linked + 0.0, np.bincount(case, within), rcond=1e-9)
    left = within - offsets[case] + (visits @ offsets / counts)[owner]
    free = len(loss) - len(np.unique(owner)) - int(rank)
    return (float(left @ left) / free, free) if free > 0 else (0.0, 0)


def _variances(residuals: Floats, determined: float, repeats: tuple[float, int]) -> tuple[float, float]:
    """What the curves leave unexplained is noise as far as repeats show it, and otherwise misfit."""
    measured, free = repeats
    squares = float(residuals @ residuals) + _NOISE_BELIEF * _USUAL_NOISE
    total = squares / (max(len(residuals) - determined, 0) + _NOISE_BELIEF)
    if measured < NO_NOISE and free >= _NOISE_BELIEF:
        return NO_NOISE, total
    trust = free / (free + 2 * _NOISE_BELIEF)
    noise = max(measured, 2 * NO_NOISE) ** trust * total ** (1 - trust)
    return noise, max(total - noise, _LEAST_MISFIT * noise)


def _above(floors: Floats, expected: Floats, spread: float) -> tuple[Floats, Floats]:
    """The normal observation, and its precision, that stands in for "above the floor" near the expected value."""
    distance = np.clip((floors - expected) / spread, -4, 30)
    hazard = np.exp(-(distance**2) / 2 - log_ndtr(-distance)) / math.sqrt(2 * math.pi)
    return floors + spread * (1 / (hazard - distance) - distance), hazard * (hazard - distance) / spread**2
