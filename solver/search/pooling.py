"""Joins what several workers have learnt of the same choices, each in its own part of the tree."""

from collections.abc import Sequence

import numpy as np

from solver.search.choices import Choices


class RatingPool:
    def __init__(self, choices: Choices) -> None:
        self.count = choices.count
        self._agreed = choices.ratings[: 2 * self.count].copy()

    def pool(self, pooled: Sequence[Choices]) -> None:
        """The first gets the mean of their changes since the last pooling.

        Each change is weighted by its size, or the many workers that saw nothing new would drown the one that did.
        """
        first, branches = pooled[0], 2 * self.count
        changes = np.array([choices.ratings[:branches] for choices in pooled]) - self._agreed
        sizes = abs(changes)
        self._agreed += (changes * sizes).sum(axis=0) / sizes.sum(axis=0).clip(min=1e-12)
        first.ratings[:branches] = self._agreed
        first.counts[:branches] = np.max([choices.counts[:branches] for choices in pooled], axis=0)
        first.picks[: self.count] = np.max([choices.picks[: self.count] for choices in pooled], axis=0)
