"""Learns from each branch how soon it leads to failure."""

import math

from solver.native.jit import inline, kernel
from solver.search.choices import is_on_presence, rating_of
from solver.search.ranking import LOWEST_SCORE, set_score
from solver.search.settings import option
from solver.search.state import Search
from solver.work import Activity, charge

GLOBAL, BY_DEPTH = option("rating_average_comparison", "global"), option("rating_average_comparison", "depth")
UCB1, U_GREEDY = option("strategy", "ucb1"), option("strategy", "u_greedy")


@inline
def is_optimistic(search: Search) -> bool:
    return (search.settings.strategy == UCB1) | (search.settings.strategy == U_GREEDY)


@kernel
def rescore(search: Search, choice: int) -> None:
    rating = rating_of(search.choices, choice)
    set_score(search.ranking, choice, rating)
    if is_optimistic(search):
        picks = search.choices.picks[choice]
        set_score(search.optimism, choice, rating - math.sqrt(search.optimism_scale / picks) if picks else LOWEST_SCORE)


@kernel
def rescore_all(search: Search) -> None:
    for choice in range(search.choices.count):
        rescore(search, choice)


@inline
def _compared(search: Search, local: float) -> float:
    """Count a local rating in the means, and divide it by the one that the settings name."""
    tally, depth = search.tally, search.path.depth
    tally.branches += 1
    tally.local_sum += local
    tally.local_sums[depth] += local
    tally.local_counts[depth] += 1
    tally.deepest = max(tally.deepest, depth)
    comparison = search.settings.rating_average_comparison
    if comparison == GLOBAL and local > 0:
        return local * tally.branches / tally.local_sum
    if comparison == BY_DEPTH and local > 0:
        return local * tally.local_counts[depth] / tally.local_sums[depth]
    return local


@inline
def _learn(search: Search, branch: int, local: float, share: float) -> None:
    choices, settings = search.choices, search.settings
    count = min(choices.counts[branch] + 1, settings.rating_average_length)
    alpha = settings.fixed_alpha if settings.fixed_alpha > 0 else 1 / count
    choices.ratings[branch] += share * alpha * (local - choices.ratings[branch])
    rescore(search, branch >> 1)


@inline
def _spread(search: Search, branch: int, local: float, failed: bool) -> None:
    """A branch that cuts more than a failed one fails too, and one that cuts less than a survivor does no better."""
    choices, share = search.choices, search.settings.failure_spread if failed else search.settings.survival_spread
    task, side = choices.tasks[branch >> 1], branch & 1
    step = 1 if failed != (side == 1) else -1
    closing_side = side ^ failed  # the edge that decides the choices in that direction
    reached = search.trail.settled[2 * task + closing_side]
    choice = (branch >> 1) + step
    while share > 0 and choices.firsts[task] <= choice < choices.firsts[task + 1]:
        if choices.thresholds[2 * choice + closing_side] <= reached:
            break
        # A survivor is only a first guess: applied to tried choices too, it slows long proofs.
        if failed or (choices.picks[choice] == 0 and choices.ratings[2 * choice + side] < local):
            _learn(search, 2 * choice + side, local, share)
        charge(search.domains.meter, Activity.SCANNED_CHOICE, 1)
        choice += step


@inline
def rate(search: Search, branch: int, local: float, failed: bool) -> None:
    local = _compared(search, local)
    if search.frozen:
        rescore(search, branch >> 1)
        return
    _learn(search, branch, local, 1.0)
    search.choices.counts[branch] = min(search.choices.counts[branch] + 1, search.settings.rating_average_length)
    if not is_on_presence(search.choices, branch >> 1):
        _spread(search, branch, local, failed)


@inline
def reward_both_failing(search: Search, choice: int) -> None:
    if not search.frozen:
        search.choices.ratings[2 * choice] *= search.settings.both_fail_reward_factor
        search.choices.ratings[2 * choice + 1] *= search.settings.both_fail_reward_factor
        rescore(search, choice)


@kernel
def clip_counts(search: Search, most: int) -> None:
    choices = search.choices
    if search.settings.fixed_alpha == 0 and most < search.settings.rating_average_length:
        for branch in range(2 * choices.count):
            choices.counts[branch] = min(choices.counts[branch], most)
        charge(search.domains.meter, Activity.STATE_VECTOR, choices.count >> 2)
