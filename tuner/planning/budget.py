"""Scaling a study's sizes to a budget."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from tuner.cases.calibration import RUNGS
from tuner.planning.estimate import SECONDS_PER_WORK, wall_seconds
from tuner.settings.loading import changed, flatten
from tuner.settings.schema import MOST_SURVEY, Settings

# Each size that a budget scales: the power of the scale, and the least and most that make sense.
_SCALED = {
    "preprocessing.points": (0.1, 2, 10),
    "preprocessing.runs": (0.25, 2, 80),
    "exploration.singles": (0.15, 4, 50),
    "exploration.pairs": (0.3, 3, 1000),
    "exploration.triples": (0.3, 1, 500),
    "exploration.runs": (0.25, 3, 80),
    "selection.keep": (0.3, 3, 200),
    "selection.runs": (0.3, 3, 80),
    "tuning.trials": (0.35, 4, 10**5),
    "tuning.runs": (0.3, 10, 200),
    "final.runs": (0.35, 20, 600),
    "ablation.runs": (0.3, 3, 200),
    "evaluation.seeds": (0.2, 1, 7),
    "cases.dev": (0.15, 8, 100),
    "cases.eval": (0.15, 6, 100),
}
_PLANNED_SHARE = 0.8  # of a budget's time for runs; the rest is more trials, or the reserve of a slow machine
_SURVEY_SHARE = 0.5  # of the same
_LARGEST_SHARE = 0.95
_TIER_POWER = 0.4
_TIER_KEYS = ("tiers.easy", "tiers.medium", "tiers.hard")
SCALED_KEYS = (*_SCALED, *_TIER_KEYS, "tuning.parallel", "tuning.survey")


def fit_to_budget(settings: Settings, workers: int, work_of: Callable[[Settings], float]) -> Settings:
    """The largest scale whose estimate fits. Keys that the user set stay as they are."""
    coarse = _largest_that_fits(settings, workers, work_of)
    # The tiers move in steps of three, so the other sizes take up what the last step left.
    pinned = changed(settings, {f"tiers.{tier}": work for tier, work in coarse.tiers.by_name().items()})
    fitted = _largest_that_fits(replace(pinned, given=settings.given | set(_TIER_KEYS)), workers, work_of)
    return replace(fitted, given=settings.given)


def _largest_that_fits(settings: Settings, workers: int, work_of: Callable[[Settings], float]) -> Settings:
    assert settings.budget is not None
    work = max(settings.budget - wall_seconds(0, workers), 0) * workers / SECONDS_PER_WORK

    def at(log_scale: float) -> Settings:
        return _with_survey(_scaled(settings, math.exp(log_scale), workers), _SURVEY_SHARE * work, work_of)

    low, high = -12.0, 14.0  # logarithms of the scale
    for _ in range(12):
        middle = (low + high) / 2
        low, high = (middle, high) if work_of(at(middle)) <= _PLANNED_SHARE * work else (low, middle)
    fitted = at(low)
    # The other sizes have their floors, so the survey is what gives way in a tiny budget.
    left = _LARGEST_SHARE * work - work_of(changed(fitted, {"tuning.survey": 0}))
    return _with_survey(fitted, min(left, _SURVEY_SHARE * work), work_of)


def _with_survey(settings: Settings, work: float, work_of: Callable[[Settings], float]) -> Settings:
    if "tuning.survey" in settings.given:
        return settings
    none, one = (work_of(changed(settings, {"tuning.survey": size})) for size in (0, 1))
    return changed(settings, {"tuning.survey": min(max(round(work / (one - none)), 0), MOST_SURVEY)})


def _scaled(settings: Settings, scale: float, workers: int) -> Settings:
    flat = flatten(settings)
    sizes: dict[str, Any] = {
        key: min(max(round(flat[key] * scale**power), min(least, flat[key])), max(most, flat[key]))
        for key, (power, least, most) in _SCALED.items()
    }
    sizes["tuning.parallel"] = max(flat["tuning.parallel"], min(workers // 2, sizes["tuning.trials"] // 4))
    if settings.given.isdisjoint(_TIER_KEYS):
        # On the calibration's ladder, where the shipped manifests have their bounds.
        for key in _TIER_KEYS:
            sizes[key] = min(RUNGS[1:-1], key=lambda rung: abs(math.log(rung / flat[key] / scale**_TIER_POWER)))
    return changed(settings, {key: value for key, value in sizes.items() if key not in settings.given})
