"""Carries ratings from one search to another."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from solver.model import Ints
from solver.result import Ratings
from solver.search.choices import Choices

PIVOT_BITS = 32  # so another task's choice is always further than any of the task's own


def _pivots(choices: Choices) -> Ints:
    return choices.thresholds[: 2 * choices.count : 2].astype(np.int64) - 1


def take_ratings(choices: Choices, tasks: Ints) -> Ratings:
    """`tasks` gives the model's task at each position of the network."""
    count = choices.count
    ratings, counts = (buffer[: 2 * count].reshape(-1, 2).copy() for buffer in (choices.ratings, choices.counts))
    return Ratings(tasks[choices.tasks[:count]], _pivots(choices), ratings, counts)


def give_ratings(choices: Choices, tasks: Ints, known: Ratings) -> None:
    """Each choice takes after its task's known choice with the nearest pivot, if there is one."""
    if len(known.tasks) == 0:
        return
    keys = known.tasks << PIVOT_BITS | known.pivots
    order = np.argsort(keys)
    keys, own_tasks = keys[order], tasks[choices.tasks[: choices.count]]
    wanted = own_tasks << PIVOT_BITS | _pivots(choices)
    above = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
    below = (above - 1).clip(min=0)
    nearest = order[np.where(abs(keys[above] - wanted) < abs(keys[below] - wanted), above, below)]
    matched = known.tasks[nearest] == own_tasks
    choices.ratings[: 2 * choices.count].reshape(-1, 2)[matched] = known.ratings[nearest[matched]]
    choices.counts[: 2 * choices.count].reshape(-1, 2)[matched] = known.counts[nearest[matched]]


def copy_choices(source: Choices, target: Choices) -> None:
    """Between two searches with the same network and horizon."""
    count = target.count = source.count
    target.firsts[:] = source.firsts
    for name, size in (("tasks", 1), ("picks", 1), ("thresholds", 2), ("ratings", 2), ("counts", 2)):
        getattr(target, name)[: size * count] = getattr(source, name)[: size * count]


def pool_ratings(pooled: Sequence[Choices], earlier_picks: NDArray[np.int32]) -> None:
    """Give the first the mean of their ratings, each weighted by its picks since `earlier_picks`, which are updated."""
    count = len(earlier_picks)
    sums, weights, first = np.zeros((count, 2)), np.zeros(count), pooled[0]
    first_counts = first.counts[: 2 * count].reshape(-1, 2)
    for choices in pooled:
        picked = np.flatnonzero(choices.picks[:count] > earlier_picks)
        picks = choices.picks[picked] - earlier_picks[picked]
        sums[picked] += picks[:, None] * choices.ratings[: 2 * count].reshape(-1, 2)[picked]
        weights[picked] += picks
        first.picks[picked] = np.maximum(first.picks[picked], choices.picks[picked])
        first_counts[picked] = np.maximum(first_counts[picked], choices.counts[: 2 * count].reshape(-1, 2)[picked])
    picked = np.flatnonzero(weights)
    first.ratings[: 2 * count].reshape(-1, 2)[picked] = sums[picked] / weights[picked, None]
    earlier_picks[:] = first.picks[:count]
