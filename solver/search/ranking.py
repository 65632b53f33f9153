"""Finds the open choice with the lowest score, at a cost that grows with the tasks and not with the choices."""

import math

import numpy as np

from solver.native.jit import inline, kernel
from solver.native.lanes import filled, lane_numbers, least, load, lowest_bit, where, width
from solver.native.records import Fixed, Int64s, Record, Times, whole_vectors, zeros
from solver.propagation.domains import highest, task_bits
from solver.search.chance import Chance, draw
from solver.search.choices import CHOICE_BITS, MOST_CHOICES, Choices, awaits_presence, open_range
from solver.work import Activity, charge

NONE = -1
NO_KEY = (1 << 63) - 1
TIE_BITS = 10
LOWEST_SCORE, SCORE_RANGE, MOST_FOR_WIDTH = -16.0, 100.0, 27.0  # together they fill the other bits
SCORE_UNITS = 1 << 24
WIDTH_TOLERANCE_BITS = 3
USUAL_ROOM = 4  # of an option, in its own durations


class Ranking(Record):
    choices: Choices
    chance: Chance
    keys: Int64s  # [choice]: score, random tie-break and choice in one number
    best: Int64s  # [task]: the lowest key among its open choices
    # That key stands for as long as `lows <= edges < highs`.
    lows: Times
    highs: Times
    watched: Fixed  # edges: the variables', and the options' windows too if their widths count


def build_ranking(choices: Choices, chance: Chance) -> Ranking:
    domains = choices.domains
    best = zeros(whole_vectors(domains.tasks, np.int64), np.int64)
    best[:] = NO_KEY
    has_widths = choices.settings.width_weight > 0 or choices.settings.mode_width_weight > 0
    watched = domains.span + (domains.shadow if has_widths else 0)
    lows, highs = zeros(watched, domains.edges.dtype), zeros(watched, domains.edges.dtype)
    highs[2 * domains.tasks :] = np.iinfo(highs.dtype).max
    keys = zeros(choices.room, np.int64)
    return Ranking(choices=choices, chance=chance, keys=keys, best=best, lows=lows, highs=highs, watched=watched)


@inline
def set_key(ranking: Ranking, choice: int, key: int) -> None:
    ranking.keys[choice] = key
    ranking.highs[2 * ranking.choices.tasks[choice]] = 0


@inline
def set_score(ranking: Ranking, choice: int, score: float) -> None:
    units = int(min(score - LOWEST_SCORE, SCORE_RANGE) * SCORE_UNITS)
    charge(ranking.choices.domains.meter, Activity.SCORED_CHOICE, 1)
    tie_break = draw(ranking.chance) >> (31 - TIE_BITS)
    set_key(ranking, choice, (units << TIE_BITS | tie_break) << CHOICE_BITS | choice)


@inline
def _add_width(ranking: Ranking, task: int) -> None:
    """The width is measured again once either edge has moved by an eighth of it."""
    domains, settings = ranking.choices.domains, ranking.choices.settings
    is_undecided = awaits_presence(ranking.choices, task)
    if settings.width_weight == 0 and not (is_undecided and settings.mode_width_weight > 0):
        return
    head = 2 * task + domains.shadow * is_undecided
    room = highest(domains, head) - domains.edges[head]
    extra = settings.width_weight * math.log(room + 1.0)
    if is_undecided:
        extra += settings.mode_width_weight * math.log((room + 1.0) / (USUAL_ROOM * domains.durations[task] + 1))
    ranking.best[task] += int(min(extra, MOST_FOR_WIDTH) * SCORE_UNITS) << TIE_BITS + CHOICE_BITS
    for edge in range(head, head + 2):
        ranking.lows[edge] = max(ranking.lows[edge], domains.edges[edge] - (room >> WIDTH_TOLERANCE_BITS))
        ranking.highs[edge] = min(ranking.highs[edge], domains.edges[edge] + (room >> WIDTH_TOLERANCE_BITS) + 1)


@inline
def _rank_task(ranking: Ranking, task: int) -> None:
    choices, keys = ranking.choices, ranking.keys
    low, high = open_range(choices, task)
    lowest = filled(keys, NO_KEY)
    for at in range(low, high, width(keys)):
        lowest = where(lane_numbers(keys) < high - at, min(lowest, load(keys, at)), lowest)
    key = ranking.best[task] = least(lowest)
    ranking.lows[2 * task] = choices.thresholds[2 * low - 2] if low > choices.firsts[task] else 0
    is_cut = high < choices.firsts[task + 1] and not (low < high and awaits_presence(choices, task))
    ranking.lows[2 * task + 1] = choices.thresholds[2 * high + 1] if is_cut else 0
    for side in range(2):
        decided_at = choices.domains.horizon + 1
        if key != NO_KEY:
            decided_at = choices.thresholds[2 * (key & (MOST_CHOICES - 1)) + side]
        ranking.highs[2 * task + side] = decided_at
        if task >= choices.domains.first_optional and ranking.watched > choices.domains.span:
            window = 2 * task + side + choices.domains.shadow
            ranking.lows[window], ranking.highs[window] = 0, choices.domains.horizon + 2
    if key != NO_KEY:
        _add_width(ranking, task)
    charge(choices.domains.meter, Activity.RANKED_TASK, 1)
    charge(choices.domains.meter, Activity.STATE_VECTOR, (choices.firsts[task + 1] - choices.firsts[task]) >> 3)


@kernel
def best_choice(ranking: Ranking) -> int:
    domains, best = ranking.choices.domains, ranking.best
    for at in range(0, ranking.watched, width(domains.edges)):
        edges, first = load(domains.edges, at), at if at < domains.span else at - domains.shadow
        stale = task_bits((edges < load(ranking.lows, at)) | (edges >= load(ranking.highs, at)))
        while stale:
            _rank_task(ranking, (first + lowest_bit(stale)) >> 1)
            stale &= stale - 1
    lowest = filled(best, NO_KEY)
    for at in range(0, domains.tasks, width(best)):
        lowest = min(lowest, load(best, at))
    charge(
        domains.meter, Activity.STATE_VECTOR, 2 * ranking.watched // width(domains.edges) + domains.tasks // width(best)
    )
    key = least(lowest)
    return NONE if key == NO_KEY else key & (MOST_CHOICES - 1)
