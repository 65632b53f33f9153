"""How full a weighted sum of resources is with each task in its cheapest mode, and the weights that fill it most."""

import numpy as np

from solver.general.model import GeneralModel, kept_with_model
from solver.model import group_starts
from solver.native.jit import entry, inline, kernel
from solver.native.records import Fixed, Floats, Int64s, Record

STEPS = 200
MOST_WORK = 20_000_000  # steps times uses
IMPOSSIBLE = 1e30


class Scales(Record):
    tasks: Fixed
    resources: Fixed
    first_modes: Int64s
    penalties: Floats  # [mode]: IMPOSSIBLE if it exceeds a capacity
    first_uses: Int64s  # [mode]
    use_resources: Int64s
    amounts: Floats  # [use]
    stocks: Floats  # [resource]: it supplies this, and its rate for each unit of time
    rates: Floats
    horizon: float
    time: float = 0.0
    count: int = 0  # of rows to weigh, or of steps to take
    weights: Floats  # [row, resource]
    totals: Floats  # [row]
    shares: Floats  # [resource]: its weight times its supply
    best: Floats
    used: Floats  # [resource]


def amounts_of(model: GeneralModel) -> Floats:
    """[row of `usage`]: what the mode takes of the resource."""
    mode, resource, demand = model.usage.T
    return demand * np.where(model.is_renewable[resource], model.durations[mode], 1.0)


@kept_with_model
def _tables(model: GeneralModel) -> dict[str, np.ndarray]:
    return {
        "first_modes": model.first_modes,
        "penalties": np.where(model.is_possible, 0, IMPOSSIBLE),
        "first_uses": group_starts(model.usage[:, 0], model.modes),
        "use_resources": np.ascontiguousarray(model.usage[:, 1]),
        "amounts": amounts_of(model),
        "stocks": np.where(model.is_renewable, 0.0, model.capacities),
        "rates": np.where(model.is_renewable, model.capacities, 0.0),
    }


def _scales(model: GeneralModel, weights: np.ndarray, count: int) -> Scales:
    return Scales(
        tasks=model.tasks,
        resources=model.resources,
        horizon=model.horizon + 1.0,
        count=count,
        weights=weights.astype(np.float64),
        totals=np.zeros(count),
        **_tables(model) | {name: np.zeros(model.resources) for name in ("shares", "best", "used")},  # type: ignore[arg-type]
    )


@inline
def _cheapest(scales: Scales, task: int, row: int) -> tuple[int, float]:
    best, least = scales.first_modes[task], IMPOSSIBLE
    for mode in range(scales.first_modes[task], scales.first_modes[task + 1]):
        cost = scales.penalties[mode]
        for use in range(scales.first_uses[mode], scales.first_uses[mode + 1]):
            cost += scales.amounts[use] * scales.weights[row * scales.resources + scales.use_resources[use]]
        if cost < least:
            best, least = mode, cost
    return best, least


@kernel
def weigh_rows(scales: Scales) -> int:
    for row in range(scales.count):
        for task in range(scales.tasks):
            scales.totals[row] += _cheapest(scales, task, row)[1]
    return 0


@inline
def _supply(scales: Scales, resource: int) -> float:
    return max(scales.stocks[resource] + scales.rates[resource] * scales.time, 1.0)


@inline
def _try_shares(scales: Scales) -> None:
    """If the sum is overloaded, lengthen the time until it is not."""
    excess = rate = 0.0
    for resource in range(scales.resources):
        scales.weights[resource], scales.used[resource] = scales.shares[resource] / _supply(scales, resource), 0.0
        excess -= scales.shares[resource]
        rate += scales.weights[resource] * scales.rates[resource]
    for task in range(scales.tasks):
        mode, cost = _cheapest(scales, task, 0)
        excess += cost
        for use in range(scales.first_uses[mode], scales.first_uses[mode + 1]):
            scales.used[scales.use_resources[use]] += scales.amounts[use]
    if excess > 0 and rate > 0:
        scales.time = min(scales.time + excess / rate, scales.horizon)
        for resource in range(scales.resources):
            scales.best[resource] = scales.weights[resource] * _supply(scales, resource)


@kernel
def reweigh(scales: Scales) -> int:
    """Multiplicative weights: a resource that the cheapest modes overuse gets dearer."""
    for step in range(scales.count):
        _try_shares(scales)
        for resource in range(scales.resources):
            overuse = min(scales.used[resource] / _supply(scales, resource), 2.0) - 1
            scales.shares[resource] *= 1 + overuse * 4 / (step + 8)
    return 0


def least_totals(model: GeneralModel, weights: np.ndarray) -> Floats:
    """[row of `weights`]"""
    entry(weigh_rows)(scales := _scales(model, weights, len(weights)))
    return scales.totals


@kept_with_model
def fullest_shares(model: GeneralModel) -> tuple[Floats, float]:
    """Each resource's share of about the fullest sum, and the makespan that it shows."""
    scales = _scales(model, np.zeros(model.resources), min(STEPS, MOST_WORK // len(model.usage)))
    scales.shares[:] = scales.best[:] = model.is_scarce
    scales.time = 1.0
    entry(reweigh)(scales)
    return scales.best / scales.best.cumsum()[-1], scales.time
