"""Combines two schedules into keys, whose order is that of a new schedule."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver.model import Ints, Model


def between(one: Ints, other: Ints, chance: np.random.Generator) -> Ints:
    """It keeps each pair of tasks in the order on which both parents agree."""
    return one + (chance.uniform(0.3, 0.7) * (other - one)).astype(np.int64)


@lru_cache(maxsize=4)
def _weights(model: Model) -> NDArray[Any]:
    """[task]: its shares of the capacities. The most loaded resources count most."""
    task, resource, demand = model.usage.T
    loads = model.energies / model.capacities
    return np.bincount(task, demand * (loads**3 / model.capacities)[resource], model.tasks)


def around_a_peak(model: Model, one: Ints, other: Ints, chance: np.random.Generator) -> Ints:
    """The stretch in which one parent uses the resources best, and the rest in the other's order.

    This is the peak crossover of Valls, Ballestín and Quintanilla (2008) and Debels and Vanhoucke (2007).
    """
    times, weights = np.concatenate([one, one + model.durations]), _weights(model)
    order = np.argsort(times, kind="stable")
    times, rates = times[order], np.concatenate([weights, -weights])[order].cumsum()
    used = np.concatenate([[0], (rates[:-1] * (times[1:] - times[:-1])).cumsum()])  # before each time
    length = int(chance.uniform(0.2, 0.7) * times[-1])
    low = times[(np.interp(times + length, times, used) - used).argmax()]
    high = low + length
    return np.where(one < low, np.minimum(other, low), np.where(one >= high, np.maximum(other, high), one))
