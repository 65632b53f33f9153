"""Selects the branch to take first at a node. A probe may already show that it fails."""

import math

from solver.native.jit import inline, kernel
from solver.propagation.domains import PATIENCE
from solver.search.branching import FAILED, first_branch, probe
from solver.search.chance import uniform
from solver.search.exploration import EPSILON_GREEDY, exploratory_choice
from solver.search.ranking import NO_KEY, NONE, best_choice, set_key
from solver.search.ratings import rescore
from solver.search.settings import option
from solver.search.state import Search

GREEDY = option("strategy", "greedy")
FIRST_HYBRID = EPSILON_GREEDY
LEFT, RIGHT = option("strong_branching_criterion", "left"), option("strong_branching_criterion", "right")


@inline
def _pick(search: Search, choice: int) -> int:
    search.tally.selections += 1
    search.choices.picks[choice] = min(search.choices.picks[choice] + 1, 1 << 30)
    return first_branch(search, choice)


@kernel
def _strongest(search: Search, choice: int) -> tuple[int, bool]:
    """Probe the best choices, `choice` first. A branch that fails cannot be beaten."""
    settings, meter = search.settings, search.domains.meter
    give_up = meter.ticks + PATIENCE
    best, lowest, probed = NONE, math.inf, 0
    while choice != NONE:
        left, score = _pick(search, choice), 0.0
        for branch in (left, left ^ 1):
            if score >= 0 and settings.strong_branching_criterion != (RIGHT if branch == left else LEFT):
                local = probe(search, branch)
                left, score = (branch, FAILED) if local == FAILED else (left, score + local)
        if score < lowest:
            best, lowest = left, score
        search.candidates[probed] = choice
        probed += 1
        if score == FAILED or probed == settings.strong_branching_size or meter.ticks > give_up:
            break
        set_key(search.ranking, choice, NO_KEY)
        choice = best_choice(search.ranking)
    for place in range(probed):
        rescore(search, search.candidates[place])
    return best, lowest == FAILED


@inline
def select_branch(search: Search, greedy: int) -> tuple[int, bool]:
    """The branch, and whether it is known to fail. `greedy` is the open choice with the lowest rating."""
    settings = search.settings
    is_shallow = search.path.depth < settings.strong_branching_depth
    if is_shallow and settings.strong_branching_size > 1 and search.restarts.count >= settings.strong_branching_delay:
        return _strongest(search, greedy)
    is_hybrid = settings.strategy >= FIRST_HYBRID
    # A guided restart looks for schedules, and exploring pays only in a proof.
    is_greedy = is_hybrid and (search.is_guided != 0 or uniform(search.chance) >= search.epsilon)
    if is_greedy or settings.strategy == GREEDY:
        return _pick(search, greedy), False
    left = _pick(search, exploratory_choice(search, greedy))
    search.tally.explored += is_hybrid
    if not (is_hybrid and settings.choice_rollback):
        return left, False
    for branch in (left, left ^ 1):
        if probe(search, branch) == FAILED:
            return branch, True
    search.tally.rolled_back += 1
    return _pick(search, greedy), False
