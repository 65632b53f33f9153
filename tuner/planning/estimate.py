"""The expected size of each stage."""

from collections.abc import Collection
from typing import NamedTuple

from tuner.cases.sources import Gathered
from tuner.settings.schema import Settings
from tuner.space import Space

SECONDS_PER_WORK = 1.1e-9  # with the workers' idle time
TIER_FILL = 0.55  # the work of a typical calibrated proof, as a share of its tier
START_SECONDS = 6
END_SECONDS = 5  # for the export and the report

_CALIBRATION_RUNS = 6  # in proofs of the hard tier, for each instance that no manifest covers
_LOSER = 1.3  # the work of a typical candidate's run, over the baseline's
_RIVAL = 2.0  # the same for another preset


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


def _raced(settings: Settings, runs: int, finishing: float) -> float:
    """Every candidate runs the first block, and a share of the rest."""
    block = min(settings.racing.block, runs)
    return _LOSER * block + finishing * (runs - block)
