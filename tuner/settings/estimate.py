"""The expected size of each stage."""

import math
from collections.abc import Collection, Mapping
from typing import NamedTuple

from tuner.method.statistics import LEAST_INSTANCES
from tuner.runs import WORK_PER_SECOND
from tuner.settings.schema import Settings
from tuner.space import Space, declared_name
from tuner.targets import Target
from tuner.targets.target import LONGER

SECONDS_PER_WORK = 1.1e-9  # with the workers' idle time
START_SECONDS = 6
END_SECONDS = 5  # for the export and the report
MOST_STEPS = 8  # of the ablation

_PROOF_SHARE = 0.55  # the work of a typical calibrated proof, as a share of its tier
_CALIBRATION_RUNS = {"proof": 6, "solve": 1.5}  # for each instance that no manifest covers
_PROBES = 14  # the runs that calibrate an outside program
_LOSER = 1.3  # the work of a typical candidate's run, over the baseline's
_RIVAL = 2.0  # the same for another preset


class Load(NamedTuple):
    tier: str
    runs: float  # each with the work of one run by the baseline


class Plan(NamedTuple):
    loads: dict[str, Load]  # by stage
    lengths: Mapping[str, float]  # by tier, the work of one run by the baseline
    parameters: int  # that are tuned

    @property
    def work(self) -> float:
        return sum(load.runs * self.lengths[load.tier] for load in self.loads.values())


class Shape(NamedTuple):
    """What a study's cost depends on, besides its settings."""

    target: Target
    space: Space
    instances: int
    uncalibrated: float  # their share
    rivals: int
    measured: Mapping[str, float] | None = None  # the tiers' lengths, where calibration has found them
    held_out: int | None = None  # the same for the number of cases that the evaluation has
    longer: int | None = None  # and for the check on longer runs


def tuned_parameters(settings: Settings, target: Target, space: Space) -> list[str]:
    """Those that the user gave a range for are always among them."""
    count = max(settings.preprocessing.parameters, len(settings.space))
    return space.most_promising([*(declared_name(target, key) for key in settings.space), *target.priorities], count)


def plan(settings: Settings, shape: Shape, stages: Collection[str]) -> Plan:
    target, counts, lengths = shape.target, settings.cases, shape.measured or _lengths(settings)
    used = min(shape.instances, counts.dev + counts.eval)
    held_out = min(counts.eval, max(used * counts.eval / (counts.dev + counts.eval), min(used, 5)))
    held_out = shape.held_out or held_out
    long_cases = held_out if shape.longer is None else shape.longer
    tuned = tuned_parameters(settings, target, shape.space)
    grids = [len(shape.space.other_values(name, settings.preprocessing.points)) for name in tuned]
    exploration, selection, final = settings.exploration, settings.selection, settings.final
    probes = sum(min(size, selection.probes) for size in grids)
    combinations = exploration.singles + exploration.pairs + exploration.triples
    is_speed, raced_presets = target.objective.is_speed, settings.presets.runs > 0 and len(target.presets) > 1
    loser, rival = (_LOSER, _RIVAL) if is_speed else (1, 1)
    timed = (1.9 + rival * (shape.rivals - 1) + 1.5 * raced_presets) * held_out * evaluation_seeds(settings, held_out)
    longer = min(settings.longer.cases, long_cases) * LONGER * {"proof": 4, "solve": 0.7}.get(settings.objective, 2)
    if settings.time_limit and not target.objective.has_own_length:
        timed, longer = timed * settings.time_limit * WORK_PER_SECOND / lengths["hard"], 0
    calibrating = used * shape.uncalibrated * _CALIBRATION_RUNS.get(settings.objective, 1)
    recheck = final.runs  # the ablation races the winner again, without its idle changes
    loads = {
        "calibration": Load("hard", _PROBES if target.objective.is_reported else calibrating),
        "presets": Load("hard", len(target.presets) * raced_presets * _raced(settings, settings.presets.runs, 0.7)),
        "preprocessing": Load("easy", sum(grids) * settings.preprocessing.runs * loser),
        "exploration": Load("easy", combinations * exploration.runs),
        "selection": Load("medium", (selection.keep + probes) * _raced(settings, selection.runs, 0.6)),
        "survey": Load("hard", settings.tuning.survey * settings.tiers.hard / lengths["hard"]),
        "tuning": Load("hard", settings.tuning.trials * runs_per_trial(settings)),
        "final": Load("hard", (1 + final.leaders + raced_presets) * final.runs),
        "ablation": Load("hard", min(MOST_STEPS, len(grids)) * settings.ablation.runs + recheck),
        "evaluation": Load("hard", timed),
        "longer": Load("hard", longer),
    }
    wanted = {"calibration", *stages, *["survey"] * ("tuning" in stages)}
    return Plan({stage: load for stage, load in loads.items() if stage in wanted}, lengths, len(tuned))


def evaluation_seeds(settings: Settings, instances: float) -> int:
    """A few instances are judged by their single runs, of which there must be enough."""
    if settings.is_outside or instances >= LEAST_INSTANCES:  # an outside target's seeds are fitted to its instances
        return settings.evaluation.seeds
    return max(settings.evaluation.seeds, math.ceil(2 * LEAST_INSTANCES / instances))


def runs_after_tuning(settings: Settings, parameters: int) -> int:
    """A cautious count for the final race, with its presets and second tries, and for the ablation."""
    final = (settings.final.leaders + 3 + bool(settings.presets.runs)) * settings.final.runs
    return final + round(1.5 * min(MOST_STEPS, parameters) * settings.ablation.runs)


def runs_per_trial(settings: Settings) -> float:
    return _raced(settings, settings.tuning.runs, 0.35)


def wall_seconds(work: float, workers: int) -> float:
    return START_SECONDS + work * SECONDS_PER_WORK / workers + END_SECONDS


def affordable_work(seconds: float, workers: int) -> float:
    return max(seconds - wall_seconds(0, workers), 0) * workers / SECONDS_PER_WORK


def _lengths(settings: Settings) -> dict[str, float]:
    share = _PROOF_SHARE if settings.objective == "proof" else 1
    most = (settings.time_limit or float("inf")) * WORK_PER_SECOND
    return {tier: min(share * work, most) for tier, work in settings.tiers.by_name().items()}


def _raced(settings: Settings, runs: int, finishing: float) -> float:
    """Every candidate runs the first block, and a share of the rest."""
    block = min(settings.racing.block, runs)
    return _LOSER * block + finishing * (runs - block)
