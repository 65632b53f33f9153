"""Predicts what a proof will cost from those at lower bounds. The cost grows about exponentially with the bound."""

import math
from dataclasses import dataclass, field

import numpy as np

CHEAP = 5_000_000  # work; a proof this cheap says little about the next
RECENT = 4  # proofs; the growth changes slowly along the way
# Until the growth has been seen, the cost is taken to double over this share of the bound, or so many units of it.
USUAL_DOUBLING, LEAST_DOUBLING = 0.0025, 0.5


@dataclass
class Forecast:
    proofs: list[tuple[int, int]] = field(default_factory=list)  # (bound, work), by rising bound

    @property
    def last_cost(self) -> int:
        return self.proofs[-1][1] if self.proofs else 0

    @property
    def growth(self) -> float | None:
        """Of the logarithm of the cost, for one unit of the bound. None until it has been seen."""
        recent = [(bound, math.log(work)) for bound, work in self.proofs[-RECENT:] if work >= CHEAP]
        if len(recent) < 2:
            return None
        bounds, logs = np.array(recent).T
        slope = float(np.polyfit(bounds - bounds[0], logs, 1)[0])
        return slope if slope > 0 else None

    def log_factor(self, lower: int, higher: int) -> float:
        """The logarithm of how many times the higher bound's proof costs the lower one's."""
        return (higher - lower) * (self.growth or math.log(2) / max(USUAL_DOUBLING * lower, LEAST_DOUBLING))
