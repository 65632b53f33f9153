"""Which parameters the cost is sensitive to, for better or worse, from the model of their effects."""

from collections.abc import Collection

import numpy as np

from tuner.findings import Importance
from tuner.method.effects import Effects, Floats, Observations

_DRAWS = 1000
_ALPHA = 0.05  # shared among the parameters


def importance(
    observations: Observations, tuned: Collection[str], key_parameters: Collection[str], seed: int, scale: float = 1.0
) -> list[Importance]:
    """Each parameter's share of the variance of the log cost over the space, largest first."""
    fitted, floors = observations.fit(), observations.never_finished()
    effects = Effects({name: fitted.curves[name] for name in tuned}, fitted.mean, fitted.covariance)
    shares = _shares(effects, effects.mean)
    lows, highs = np.quantile(_shares(effects, effects.draws(_DRAWS, seed)), [0.025, 0.975], axis=1)
    rows = []
    for name, share, low, high in zip(effects.curves, shares, lows, highs, strict=True):
        clear = effects.p_value(name) < _ALPHA / len(shares)
        rows.append(
            Importance(
                parameter=name,
                importance=float(share),
                low=float(min(low, share)) if clear else 0.0,  # a variance drawn at random is never 0, but may be
                high=1.0 if name in floors else float(max(high, share)),
                swing=float(np.exp(np.ptp(effects.curve(name)) / scale)),
                clear=clear,
                key=name in key_parameters,
                at_least=name in floors,
            )
        )
    return sorted(rows, key=lambda row: -row["importance"])


def _shares(effects: Effects, coefficients: Floats) -> Floats:
    variances = np.array([curve.at(coefficients).var(axis=-1) for curve in effects.curves.values()]) + 1e-18
    return variances / variances.sum(axis=0)
