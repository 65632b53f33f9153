"""What the model says of the parameters: their curves, their importance and their interactions.

`scale` is the objective's, by which a loss is the logarithm of a ratio of costs.
"""

import math
from collections.abc import Collection

import numpy as np
from scipy.special import chdtrc

from tuner.findings import Importance, Interaction, Response
from tuner.method.curves import Curve, Floats
from tuner.method.model import Model, Observations, cautious

_Z = 1.96
_DRAWS = 1000
_ALPHA = 0.05  # shared among the parameters
_POINTS = 9
_SIZE_ERROR = 0.25  # of a whole curve, whose bad end the search avoids and so sees on only a few instances
_LARGEST = 600  # its exponential must be a float


def responses(model: Model, seen: Observations, scale: float) -> list[Response]:
    rows, space, floors = [], model.curves.space, never_finished(seen)
    for name, curve in model.curves.by_name.items():
        losses, errors = curve.basis @ model.mean[curve.columns], model.errors(name)
        for index in _shown(model, name):
            cost, low, high = _ratios(losses[index], errors[index], scale)
            is_floor = (name, curve.values[index]) in floors
            rows.append(
                Response(
                    parameter=name,
                    value=curve.values[index],
                    cost=cost,
                    low=low,
                    high=None if is_floor else high,
                    state="capped" if is_floor else "complete",
                    is_baseline=not index,
                    context=space.contexts[name],
                )
            )
    return rows


def importance(
    model: Model, seen: Observations, key: Collection[str], scale: float, chance: np.random.Generator
) -> list[Importance]:
    """Each parameter's share of the variance of the log cost over the space, largest first."""
    shares, floors = _shares(model, model.mean), {name for name, _ in never_finished(seen)}
    draws = model.draws(chance, _DRAWS)
    for curve in model.curves.by_name.values():
        draws[:, curve.columns] *= chance.lognormal(0, _SIZE_ERROR, (_DRAWS, 1))
    lows, highs = np.quantile(_shares(model, draws), [0.025, 0.975], axis=1)
    rows, level = [], _ALPHA / len(shares)
    for (name, curve), share, low, high in zip(model.curves.by_name.items(), shares, lows, highs, strict=True):
        clear = _p_value(model, name) < level and _p_value(cautious(seen, model, name), name) < level
        rows.append(
            Importance(
                parameter=name,
                importance=float(share),
                # A variance drawn at random is never 0, but it may be; and so may its share beside one with no ceiling.
                low=float(min(low, share)) if clear and floors <= {name} else 0.0,
                high=1.0 if name in floors else float(max(high, share)),
                swing=_ratios(np.ptp(curve.basis @ model.mean[curve.columns]), 0, scale)[0],
                clear=clear,
                key=name in key,
                at_least=name in floors,
            )
        )
    return sorted(rows, key=lambda row: -row["importance"])


def interactions(model: Model, scale: float) -> list[Interaction]:
    """Of each two of the largest effects, with each parameter at its best value other than the baseline's."""
    curves, rows = list(model.curves.by_name.values()), []
    moves = [own.moves[1 + (own.basis[1:] @ model.mean[own.columns]).argmin()] for own in curves]
    for column, (one, other) in enumerate(model.pairs, model.curves.width):
        size, error = moves[one] * moves[other], math.sqrt(max(model.covariance[column, column], 0))
        ratio, low, high = _ratios(size * model.mean[column], abs(size) * error, scale)
        first, second = sorted((curves[one].parameter.name, curves[other].parameter.name))
        rows.append(Interaction(first=first, second=second, ratio=ratio, low=low, high=high, pairs=1))
    return rows


def never_finished(seen: Observations) -> set[tuple[str, object]]:
    """The values on the grids that were tried, and with which no run ever finished."""
    runs, curves = seen.columns(crashes=False), seen.curves
    tried, finished = ({*owners.tolist()} for owners in (runs.owner, runs.owner[runs.is_floor == 0]))
    changes = [(index, change) for own, index in seen.owners.items() for change in curves.space.changes(own).items()]
    found = {change for index, change in changes if index in tried}
    found -= {change for index, change in changes if index in finished}
    return {(name, value) for name, value in found if name in curves.by_name and _is_end(curves.by_name[name], value)}


def _is_end(curve: Curve, value: object) -> bool:
    """A value inside a range has neighbours that speak for it."""
    return value in curve.parameter.grid(2)


def _shown(model: Model, name: str) -> list[int]:
    curve = model.curves.by_name[name]
    coarse = curve.parameter.grid(_POINTS)
    return [index for index, value in enumerate(curve.values) if not index or value in coarse]


def _shares(model: Model, weights: Floats) -> Floats:
    curves = [
        weights[..., own.columns] @ own.basis[_shown(model, name)].T for name, own in model.curves.by_name.items()
    ]
    variances = np.array([curve.var(axis=-1) for curve in curves]) + 1e-18
    return np.asarray(variances / variances.sum(axis=0))


def _p_value(model: Model, name: str) -> float:
    """Wald's test of "it has no effect, alone or in a pair", on this study's runs: what was known is taken out."""
    curve, names = model.curves.by_name[name], list(model.curves.by_name)
    pairs = [at for at, pair in enumerate(model.pairs, model.curves.width) if names.index(name) in pair]
    columns = [*range(curve.columns.start, curve.columns.stop), *pairs]
    mean, covariance = model.measured[0][columns], model.measured[1][np.ix_(columns, columns)]
    statistic = mean @ np.linalg.solve(covariance, mean)
    return float(chdtrc(np.linalg.matrix_rank(curve.basis) + len(pairs), statistic))


def _ratios(loss: float, error: float, scale: float) -> tuple[float, float, float]:
    cost, low, high = (math.exp(min((loss + z * error) / scale, _LARGEST)) for z in (0, -_Z, _Z))
    return cost, low, high
