"""One of several searches that share a tree: the part that it has, and what it can hand over."""

from dataclasses import dataclass, field

import numpy as np

from solver.search.inbox import deliver, packed
from solver.search.refuted import Literal, Step, open_assumptions, own_steps
from solver.search.run import Run
from solver.search.state import GIVEN_AWAY, Phase, Search
from solver.search.transfer import copy_choices


@dataclass(eq=False)
class Worker:
    run: Run
    search: Search
    assumed: list[Step] = field(default_factory=list)  # the branches above its part of the tree

    def path(self) -> list[Step]:
        return self.assumed + own_steps(self.search)

    def assumptions(self) -> list[Literal]:
        return [step.taken for step in self.assumed] + open_assumptions(self.search)

    def untried(self, most: int) -> list[int]:
        """The depths of its untried branches, from the root down."""
        path = self.search.path
        return (path.assumed + np.flatnonzero(path.seconds[path.assumed : path.depth] == 0)[:most]).tolist()

    def give_away(self, depth: int) -> list[Step]:
        """Its untried branch nearest the root. It could not close one above a branch that another worker has."""
        *above, (taken, other, _) = self.assumed + own_steps(self.search, depth + 1)
        self.search.path.seconds[depth] = GIVEN_AWAY
        return [*above, Step(other, taken, False)]

    def copy_ratings(self, source: Search) -> None:
        """With the scores, since scoring every choice again can take longer than a round."""
        search, count = self.search, source.choices.count
        copy_choices(source.choices, search.choices)
        search.is_scored, search.optimism_scale = source.is_scored, source.optimism_scale
        for ranking, other in {search.ranking: source.ranking, search.optimism: source.optimism}.items():
            ranking.keys[:count] = other.keys[:count]
            ranking.highs[: 2 * search.domains.tasks] = 0  # so that each task is ranked again

    def take_over(self, part: list[Step]) -> None:
        search, self.assumed = self.search, part
        deliver(search.assumptions, packed([[step.taken for step in self.assumed]]))
        search.path.assumed = search.path.depth = len(self.assumed)
        search.phase = Phase.ASSUME

    def return_to_root(self) -> None:
        phase = self.search.phase
        while self.search.phase == phase:  # scoring may use up a first turn
            self.run.proceed(1)
