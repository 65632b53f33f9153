"""Everything that a search keeps between its steps."""

from enum import IntEnum
from typing import TYPE_CHECKING

import numpy as np

from solver.model import Ints
from solver.native.records import Fixed, Floats, Int32s, Int64s, Record, address_of, buffer_of, zeros
from solver.params import Params
from solver.propagation.domains import Domains
from solver.search.chance import Chance, build_chance
from solver.search.choices import NO_PIVOTS, Choices, build_choices, mean_duration
from solver.search.inbox import Inbox, build_inbox
from solver.search.log import Log, build_log
from solver.search.nogoods import Nogoods, build_nogoods
from solver.search.ranking import Ranking, build_ranking
from solver.search.settings import Settings, build_settings
from solver.search.trail import Trail, build_trail

if TYPE_CHECKING:  # or an edit to any network would compile the search anew
    from solver.propagation.network import Network

GIVEN_AWAY = 2  # to another worker
UNGUIDED = -1


class Phase(IntEnum):
    """What the next step does. From INFEASIBLE on, there is none until Python acts."""

    START = 0
    DESCEND = 1
    BACKTRACK = 2
    COMPLETE = 3
    RESTART = 4
    TIGHTEN = 5
    READ_NOGOODS = 6
    ASSUME = 7
    INFEASIBLE = 8
    SOLVED = 9
    OUT_OF_MEMORY = 10


class Path(Record):
    """The branches from the root to the current node."""

    depth: int = 0
    assumed: int = 0  # the first so many branches were taken by other workers, and are not listed here
    branches: Int32s  # [depth]
    seconds: Int32s  # [depth]: 1 if the other branch is already refuted, or GIVEN_AWAY
    tops: Int32s  # [depth]: the trail's top before the branch


class Restarts(Record):
    count: int = 0
    fails: int = 0  # since the last one
    limit: float = 0.0
    round: int = 0  # since the limits started over
    longest: float = 0.0


class Tally(Record):
    branches: int = 0
    fails: int = 0
    selections: int = 0
    explored: int = 0  # exploratory picks of a hybrid strategy
    rolled_back: int = 0
    deepest: int = 0
    local_sum: float = 0.0
    local_sums: Floats  # [depth]
    local_counts: Int64s


class Search(Record):
    settings: Settings
    domains: Domains
    propagator: Fixed  # addresses, so that one compiled search serves every network
    network: Fixed
    trail: Trail
    nogoods: Nogoods
    inbox: Inbox  # nogoods to add at the root
    assumptions: Inbox
    in_team: int = 0  # 1 if it restarts only when it is told to
    choices: Choices
    ranking: Ranking  # by rating
    optimism: Ranking  # by UCB-1
    optimism_scale: float = 0.0
    guide: Int32s  # [task]: its start in the best schedule, or UNGUIDED
    is_guided: int = 0  # until the next restart
    chance: Chance
    path: Path
    restarts: Restarts
    tally: Tally
    log: Log
    candidates: Int32s  # of strong branching
    mean_duration: float
    epsilon: float
    rated: int = 0  # 1 if the ratings came from another run
    frozen: int = 0
    is_scored: int = 0  # 0 once Python has changed the ratings
    failed_at_once: int = 0  # the branch at the end of the path did
    bound: int
    phase: int = 0
    pause_ticks: int = 0
    pause_branches: int = 0


def build_search(network: "Network", params: Params, seed: int, job_pivots: Ints = NO_PIVOTS) -> Search:
    """The network must be at its root's fixpoint."""
    domains, settings, chance = network.domains, build_settings(params), build_chance(seed)
    choices = build_choices(domains, network.decisive, params, settings, job_pivots)
    trail, ranking = build_trail(domains), build_ranking(choices, chance)
    depths = choices.room + 1  # each branch on a path decides a choice
    return Search(
        settings=settings,
        domains=domains,
        propagator=network.propagate.address,
        network=address_of(network.state),
        trail=trail,
        nogoods=build_nogoods(domains, trail.settled),
        inbox=build_inbox(),
        assumptions=build_inbox(),
        choices=choices,
        ranking=ranking,
        optimism=build_ranking(choices, chance) if params.strategy in ("ucb1", "u_greedy") else ranking,
        guide=buffer_of(np.full(domains.tasks, UNGUIDED), np.int32),
        chance=chance,
        path=Path(
            branches=zeros(depths, np.int32),
            seconds=zeros(depths, np.int32),
            tops=zeros(depths, np.int32),
        ),
        restarts=Restarts(),
        log=build_log(False),
        tally=Tally(local_sums=zeros(depths, np.float64), local_counts=zeros(depths, np.int64)),
        candidates=zeros(params.strong_branching_size, np.int32),
        mean_duration=mean_duration(domains),
        epsilon=params.epsilon,
        bound=domains.budget if domains.has_budget else domains.horizon,
    )
