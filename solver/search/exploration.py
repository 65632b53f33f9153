"""The picks of the strategies that are not greedy."""

import math

from solver.native.jit import inline, kernel
from solver.search.chance import below, gaussian, uniform
from solver.search.choices import is_open, open_range, rating_of
from solver.search.ranking import best_choice
from solver.search.ratings import is_optimistic, rescore_all
from solver.search.settings import option
from solver.search.state import Search
from solver.work import Activity, charge

THOMPSON, T_GREEDY = option("strategy", "thompson"), option("strategy", "t_greedy")
EPSILON_GREEDY = option("strategy", "epsilon_greedy")

MOST_DRAWS = 512


@kernel
def _lowest_with_noise(search: Search, coldness: float, thompson: bool) -> int:
    """Visit every open choice. Gumbel noise makes the lowest one a draw from Boltzmann's distribution."""
    choices, meter = search.choices, search.domains.meter
    best, lowest = 0, math.inf
    for task in range(search.domains.tasks):
        low, high = open_range(choices, task)
        charge(meter, Activity.NOISY_CHOICE, high - low)
        for choice in range(low, high):
            if thompson:
                score = rating_of(choices, choice) + gaussian(search.chance) / math.sqrt(choices.picks[choice] + 1)
            else:
                score = rating_of(choices, choice) * coldness + math.log(-math.log(uniform(search.chance)))
            if score < lowest:
                best, lowest = choice, score
    charge(meter, Activity.SCANNED_CHOICE, 2 * search.domains.tasks)
    return best


@inline
def _boltzmann(search: Search, greedy: int, coldness: float) -> int:
    """Rejection sampling, which seldom needs many draws. It is exact unless a width made the greedy pick."""
    choices = search.choices
    lowest = rating_of(choices, greedy)
    for _ in range(min(choices.count, MOST_DRAWS)):
        charge(search.domains.meter, Activity.SCANNED_CHOICE, 1)
        choice = below(search.chance, choices.count)
        if not is_open(choices, choice):
            continue
        if uniform(search.chance) < math.exp((lowest - rating_of(choices, choice)) * coldness):
            return choice
    return _lowest_with_noise(search, coldness, False)


@inline
def _most_optimistic(search: Search) -> int:
    """UCB-1, with `ln t` brought up to date each time that `t` doubles, so that a pick rescores one choice."""
    scale = 2 * math.log(search.tally.selections + 1)
    if scale >= search.optimism_scale + 2 * math.log(2.0):
        search.optimism_scale = scale
        rescore_all(search)
    return best_choice(search.optimism)


@kernel
def exploratory_choice(search: Search, greedy: int) -> int:
    strategy = search.settings.strategy
    if is_optimistic(search):
        return _most_optimistic(search)
    if (strategy == THOMPSON) | (strategy == T_GREEDY):
        return _lowest_with_noise(search, 0.0, True)
    return _boltzmann(search, greedy, 0.0 if strategy == EPSILON_GREEDY else 1 / search.settings.temperature)
