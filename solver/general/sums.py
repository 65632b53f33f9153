"""Chooses weighted sums of resources. Every schedule respects each, and some are tighter than any one resource.

Only elementary arithmetic is used, in a fixed order, so that every machine chooses the same.
"""

from collections import Counter
from functools import lru_cache
from itertools import combinations_with_replacement

import numpy as np
from numpy.typing import NDArray

from solver.general.model import GeneralModel
from solver.model import Ints

Floats = NDArray[np.float64]

MOST_GROUPS = 64  # of machines, that are examined
MOST_MIXED, MIX_PARTS = 5, 4  # up to so many shared resources are mixed in every way, in so many equal parts
DUAL_STEPS = 60
WHOLE_SUPPLY = 1 << 20  # of a mix, once its weights are whole numbers


def amounts_of(model: GeneralModel) -> Floats:
    """[row of `usage`]: what the mode takes of the resource."""
    mode, resource, demand = model.usage.T
    return demand * np.where(model.is_renewable[resource], model.durations[mode], 1.0)


def costs_of(model: GeneralModel, weights: NDArray[np.float64 | np.int64]) -> Floats:
    """[mode]: what it takes of a sum. That is exact up to 2 ** 53."""
    mode, resource, _ = model.usage.T
    return np.bincount(mode, amounts_of(model) * weights[resource], model.modes).astype(np.float64)


def _total(numbers: Floats) -> float:
    return float(numbers.cumsum()[-1])


def _least_costs(model: GeneralModel, costs: Floats) -> Floats:
    return np.minimum.reduceat(np.where(model.is_possible, costs, 1e30), model.first_modes[:-1])


def _supplies(model: GeneralModel, time: float) -> Floats:
    return np.maximum(model.capacities * np.where(model.is_renewable, time, 1.0), 1.0)


def _fullness(model: GeneralModel, weights: Ints, time: float) -> float:
    return _total(_least_costs(model, costs_of(model, weights))) / max(_total(weights * _supplies(model, time)), 1.0)


def _dual(model: GeneralModel) -> tuple[Floats, float]:
    """Each resource's share in about the fullest sum, and the makespan that it shows, by multiplicative weights."""
    mode, resource, _ = model.usage.T
    amounts, shares = amounts_of(model), model.is_scarce / np.count_nonzero(model.is_scarce)
    time = float(max(model.shortest.max(), 1))
    best = shares
    for step in range(DUAL_STEPS):
        supplies = _supplies(model, time)
        costs = costs_of(model, weights := shares / supplies)
        least = _least_costs(model, costs)
        is_cheapest = costs == least[model.mode_tasks]
        parts = is_cheapest / np.bincount(model.mode_tasks, is_cheapest)[model.mode_tasks].clip(min=1)
        rate = _total(weights * model.capacities * model.is_renewable)
        if rate > 0 and (excess := min(_total(least), 1e6) - _total(shares)) > 0:
            best, time = shares, time + excess / rate
        used = np.bincount(resource, amounts * parts[mode], model.resources) / _supplies(model, time)
        shares = shares * (1 + (used.clip(max=2) - 1) * 2 / (step + 4))
        shares /= _total(shares)
    return best, time


def _whole(model: GeneralModel, shares: Floats, time: float) -> Ints:
    weights = (shares / _supplies(model, time) * WHOLE_SUPPLY + 0.5).astype(np.int64)
    return weights // max(int(np.gcd.reduce(weights)), 1)


@lru_cache(maxsize=64)
def machine_groups(model: GeneralModel) -> list[Ints]:
    """Sets of machines to which more tasks are confined than can run at once, as weights, the fullest first."""
    is_single = model.is_machine & (model.capacities == 1)
    own: list[set[int]] = [set() for _ in range(model.tasks)]
    mode, resource, _ = model.usage[is_single[model.usage[:, 1]]].T
    for task, machine in zip(model.mode_tasks[mode].tolist(), resource.tolist(), strict=True):
        own[task].add(machine)
    has_options = np.diff(model.first_modes) > 1
    counts = Counter(tuple(sorted(own[task])) for task in np.flatnonzero(has_options) if len(own[task]) > 1)
    groups = [group for group, _ in counts.most_common(MOST_GROUPS)]
    groups += _connected(list(counts))
    rows = [np.isin(np.arange(model.resources), group).astype(np.int64) for group in dict.fromkeys(groups)]
    rows = [row for row in rows if np.count_nonzero(_least_costs(model, costs_of(model, row))) > row.sum()]
    return sorted(rows, key=lambda row: -_fullness(model, row, 1.0))


def _connected(groups: list[tuple[int, ...]]) -> list[tuple[int, ...]]:
    """The unions of those that overlap."""
    unions: list[set[int]] = []
    for group in groups:
        apart = [union for union in unions if union.isdisjoint(group)]
        unions = [*apart, set(group).union(*(union for union in unions if not union.isdisjoint(group)))]
    return [tuple(sorted(union)) for union in unions]


@lru_cache(maxsize=64)
def fullest_sums(model: GeneralModel) -> list[Ints]:
    """Weights by resource, the fullest sum first. A consumable by itself is not among them."""
    if model.modes == model.tasks or not model.is_scarce.any():
        return []
    shares, time = _dual(model)
    shared = np.flatnonzero(model.is_scarce & ~model.is_machine)
    mixes = combinations_with_replacement(shared, MIX_PARTS) if len(shared) <= MOST_MIXED else shared[:, None]
    rows = [*machine_groups(model), _whole(model, shares, time)]
    rows += [_whole(model, np.bincount(mix, minlength=model.resources) / len(mix), time) for mix in mixes]
    distinct = {row.tobytes(): row for row in rows if row[model.is_renewable].any() or np.count_nonzero(row) > 1}
    return sorted(distinct.values(), key=lambda row: -_fullness(model, row, time))
