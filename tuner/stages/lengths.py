"""How long the runs of each tier are. They climb towards the user's own length, as far as the budget allows."""

import math
from collections.abc import Iterator

from dashboards.wording import duration
from tuner.budget import Budget
from tuner.objectives import Objective
from tuner.runs import WORK_PER_SECOND
from tuner.settings.schema import Settings
from tuner.targets.target import RUNGS

DOZEN = 12  # runs, the fewest that make a verdict
_HARD_RUNS = 480  # that the budget must hold, so that the tuning stage gets over a hundred
_WITH_LONGER_CHECK = 1300  # the same where no length was given, and runs ten times longer follow
_SHORTEST, _USUAL = 3 * 10**7, 3 * 10**8  # shorter runs are mostly overhead; and that of a budget in runs alone
_BELOW_HARD = {"easy": 10, "medium": 3, "hard": 1}
_SHORT_TEST = 0.25  # of the budget, for a test that cannot have the user's own length


def stated_length(settings: Settings, objective: Objective) -> int | None:
    """The work of the user's own runs, unless the instances decide that."""
    if objective.has_own_length:
        return None
    return max(round(settings.time_limit * WORK_PER_SECOND), 1) if settings.time_limit else settings.tiers.hard


def plan_lengths(settings: Settings, objective: Objective, budget: Budget) -> tuple[dict[str, int], int]:
    """The work of a run on each tier, and in the evaluation."""
    stated = stated_length(settings, objective)
    test = budget.cost(objective.tries * DOZEN, stated, in_turn=2) if stated else 0
    full = stated and (stated if test <= 1 else max(round(stated * _SHORT_TEST / test), 1))
    work = budget.work * min(1 - test + _SHORT_TEST, 1) if full == stated else budget.work
    affordable = work / (_HARD_RUNS if stated or objective.has_own_length else _WITH_LONGER_CHECK)
    longest = settings.tiers.hard or full or (_USUAL if work == math.inf and not objective.has_own_length else math.inf)
    tiers: dict[str, int] = {}
    for tier, times in reversed(_BELOW_HARD.items()):
        planned = max(_rung(affordable / times), min(_rung(affordable), _SHORTEST))
        longest = tiers[tier] = int(getattr(settings.tiers, tier) or min(planned, longest))
    return dict(reversed(tiers.items())), full or tiers["hard"]


def describe_lengths(
    settings: Settings, objective: Objective, budget: Budget, tiers: dict[str, int], full: int
) -> Iterator[str]:
    if objective.has_own_length:
        return
    easy, medium, hard, test = (duration(work / WORK_PER_SECOND) for work in (*tiers.values(), full))
    yield f"The search climbs through runs of up to {easy}, {medium} and {hard}. The winner is tested on runs of {test}"
    if (stated := stated_length(settings, objective)) and tiers["hard"] < stated:
        whole = (settings.budget or settings.max_time or 0) / budget.work
        own, searching = duration(stated / WORK_PER_SECOND), duration(whole * _HARD_RUNS * _rung_above(stated))
        if full < stated:
            testing = duration(whole * budget.work * budget.cost(2 * DOZEN * objective.tries, stated, in_turn=2))
            yield f"The budget is too small to test the winner on runs of {own}. A budget of {testing} would do that"
        yield f"For the search itself to reach runs of {own}, it needs a budget of {searching}"


def _rung(work: float) -> int:
    """The shipped manifests have their bounds on these."""
    return max((rung for rung in RUNGS if rung <= work), default=RUNGS[0])


def _rung_above(work: float) -> int:
    return min((rung for rung in RUNGS if rung >= work), default=RUNGS[-1])
