"""The expected size of each stage, and scaling a study to a budget."""

import math
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any, NamedTuple

from tuner.cases.calibration import RUNGS
from tuner.cases.sources import Gathered
from tuner.settings.loading import changed, flatten
from tuner.settings.schema import MOST_SURVEY, Settings
from tuner.space import Space

SECONDS_PER_WORK = 1.1e-9  # with the workers' idle time
TIER_FILL = 0.55  # the work of a typical calibrated proof, as a share of its tier
START_SECONDS = 6
END_SECONDS = 5  # for the export and the report

_CALIBRATION_RUNS = 6  # in proofs of the hard tier, for each instance that no manifest covers
_LOSER = 1.3  # the work of a typical candidate's run, over the baseline's
_RIVAL = 2.0  # the same for another preset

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


class Load(NamedTuple):
    tier: str
    runs: float  # each with the work of one proof by the baseline


Plan = dict[str, Load]  # by stage


def plan(settings: Settings, space: Space, gathered: Gathered, stages: Collection[str], rivals: int) -> Plan:
    counts, hard = settings.cases, settings.tiers.hard
    used = min(len(gathered.entries), counts.dev + counts.eval)
    uncalibrated = sum(hard not in entry.proofs for entry in gathered.entries) / len(gathered.entries)
    held_out = min(counts.eval, max(used * counts.eval / (counts.dev + counts.eval), min(used, 3)))
    grids = [len(space.other_values(name, settings.preprocessing.points)) for name in space.dimensions]
    exploration, selection, final = settings.exploration, settings.selection, settings.final
    probes = sum(min(size, selection.probes) for size in grids)
    combinations = exploration.singles + exploration.pairs + exploration.triples
    loads = {
        "calibration": Load("hard", used * uncalibrated * _CALIBRATION_RUNS),
        "preprocessing": Load("easy", sum(grids) * settings.preprocessing.runs * _LOSER),
        "exploration": Load("easy", combinations * exploration.runs),
        "selection": Load("medium", (selection.keep + probes) * _raced(settings, selection.runs, 0.6)),
        "survey": Load("hard", settings.tuning.survey / TIER_FILL),
        "tuning": Load("hard", settings.tuning.trials * runs_per_trial(settings)),
        "final": Load("hard", (1 + 1.3 * final.leaders) * final.runs),
        "ablation": Load("hard", 0.7 * min(selection.key_parameters, len(grids)) * settings.ablation.runs),
        "evaluation": Load("hard", held_out * settings.evaluation.seeds * (1.9 + _RIVAL * (rivals - 1))),
    }
    wanted = {"calibration", *stages, *["survey"] * ("tuning" in stages)}
    return {stage: load for stage, load in loads.items() if stage in wanted}


def runs_per_trial(settings: Settings) -> float:
    return _raced(settings, settings.tuning.runs, 0.35)


def planned_work(settings: Settings, loads: Plan) -> float:
    tiers = settings.tiers.by_name()
    return sum(load.runs * tiers[load.tier] * TIER_FILL for load in loads.values())


def wall_seconds(work: float, workers: int) -> float:
    return START_SECONDS + work * SECONDS_PER_WORK / workers + END_SECONDS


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


def _raced(settings: Settings, runs: int, finishing: float) -> float:
    """Every candidate runs the first block, and a share of the rest."""
    block = min(settings.racing.block, runs)
    return _LOSER * block + finishing * (runs - block)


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
