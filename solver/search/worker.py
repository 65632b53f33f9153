"""One of several searches that share a tree: the part that it has, and what it can hand over."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from solver.search.inbox import deliver, packed
from solver.search.refuted import Literal, Step, open_assumptions, own_steps
from solver.search.run import Run
from solver.search.state import GIVEN_AWAY, Phase, Search
from solver.search.transfer import copy_choices


class Offer(NamedTuple):
    """An untried branch."""

    giver: "Worker"
    depth: int
    fails: int  # under the branch beside it so far, which suggests its size

    def worth(self) -> tuple[int, int]:
        return self.fails, -self.depth


@dataclass(eq=False)
class Worker:
    run: Run
    search: Search
    assumed: list[Step] = field(default_factory=list)  # the branches above its part of the tree

    def path(self) -> list[Step]:
        return self.assumed + own_steps(self.search)

    def assumptions(self) -> list[Literal]:
        return [step.taken for step in self.assumed] + open_assumptions(self.search)

    def offer(self, least_fails: float) -> Offer | None:
        """The deepest untried branch whose first branch has taken so many fails, or else the shallowest."""
        path = self.search.path
        untried = path.assumed + np.flatnonzero(path.seconds[path.assumed : path.depth] == 0)
        fails = self.search.tally.fails - path.earlier_fails[untried]
        place = max(int(np.count_nonzero(fails >= least_fails)) - 1, 0)
        return Offer(self, int(untried[place]), int(fails[place])) if len(untried) else None

    def give_away(self, depth: int) -> list[list[Step]]:
        """The path to each untried branch down to `depth`. Those above must go too, as it cannot close them now."""
        above: list[Step] = []
        parts = []
        for place, (taken, other, is_untried) in enumerate(self.path()[: depth + 1]):
            if is_untried:
                parts.append([*above, Step(other, taken, False)])
                self.search.path.seconds[place] = GIVEN_AWAY
            above.append(Step(taken, other, False))
        return parts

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
