"""Carries ratings from one search to another."""

import numpy as np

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
