"""Which parameters matter, from the model of their effects."""

from collections.abc import Collection

import numpy as np

from tuner.findings import Importance
from tuner.method.effects import Effects, Floats

_DRAWS = 1000
_ALPHA = 0.05  # shared among the parameters


def importance(effects: Effects, key_parameters: Collection[str], seed: int) -> list[Importance]:
    """Each parameter's share of the variance of the log cost over the space, largest first."""
    shares = _shares(effects, effects.mean)
    lows, highs = np.quantile(_shares(effects, effects.draws(_DRAWS, seed)), [0.025, 0.975], axis=1)
    rows = [
        Importance(
            parameter=name,
            importance=float(share),
            low=float(min(low, share)),
            high=float(max(high, share)),
            swing=float(np.exp(np.ptp(effects.curve(name)))),
            clear=effects.p_value(name) < _ALPHA / len(shares),
            key=name in key_parameters,
        )
        for name, share, low, high in zip(effects.curves, shares, lows, highs, strict=True)
    ]
    return sorted(rows, key=lambda row: -row["importance"])


def _shares(effects: Effects, coefficients: Floats) -> Floats:
    variances = np.array([curve.at(coefficients).var(axis=-1) for curve in effects.curves.values()]) + 1e-18
    return variances / variances.sum(axis=0)
