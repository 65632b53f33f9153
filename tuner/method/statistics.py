"""Paired statistics on log ratios, so that every case counts alike whatever its length."""

import math
from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from scipy.special import stdtr, stdtrit

LEAST_INSTANCES = 5  # fewer say too little about others

_LARGEST_MARGIN = 600  # its exponential must be a float


class Estimate(NamedTuple):
    """The mean of some differences."""

    mean: float
    error: float  # its standard error
    size: int

    @classmethod
    def of(cls, differences: Sequence[float]) -> "Estimate":
        count, mean = len(differences), fmean(differences)
        squares = sum((difference - mean) ** 2 for difference in differences)
        return cls(mean, math.sqrt(squares / (count - 1) / count) if count > 1 else math.inf, count)

    def p_above(self, level: float = 0.0) -> float:
        """The one-sided p-value of the paired t-test for "the mean is above `level`"."""
        if self.size < 2:
            return 1.0
        if self.error == 0:
            return 0.0 if self.mean > level else 1.0
        return float(stdtr(self.size - 1, (level - self.mean) / self.error))

    def p_below(self) -> float:
        return self._replace(mean=-self.mean).p_above()

    def p_different(self) -> float | None:
        return min(1.0, 2 * min(self.p_above(), self.p_below())) if self.size > 1 else None

    def ratios(self) -> tuple[float, float | None, float | None]:
        """The geometric mean, and the ends of its 95% interval."""
        if self.size < 2:
            return math.exp(self.mean), None, None
        margin = min(float(stdtrit(self.size - 1, 0.975)) * self.error, _LARGEST_MARGIN)
        return math.exp(self.mean), math.exp(self.mean - margin), math.exp(self.mean + margin)


def instance_means(values: Sequence[float], instances: Sequence[str]) -> list[float]:
    """The seeds of an instance say little about other instances."""
    groups = defaultdict(list)
    for value, instance in zip(values, instances, strict=False):
        groups[instance].append(value)
    return [fmean(group) for group in groups.values()]


def p_wilcoxon(differences: Sequence[float]) -> float | None:
    from scipy.stats import wilcoxon  # slow to import, and needed late

    if len(differences) < 2:
        return None
    return float(wilcoxon(differences).pvalue) if any(differences) else 1.0


def spearman(points: Sequence[tuple[float, float]]) -> float | None:
    from scipy.stats import spearmanr

    xs, ys = [x for x, _ in points], [y for _, y in points]
    if len(points) < 4 or len(set(xs)) == 1 or len(set(ys)) == 1:
        return None
    return float(spearmanr(xs, ys).statistic)
