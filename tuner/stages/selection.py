"""Selection: race the best on the medium tier, try every parameter there again, and name the key parameters."""

import math
from collections.abc import Mapping, Sequence
from itertools import chain, combinations, zip_longest
from typing import NamedTuple

import numpy as np

from tuner.configuration import Configuration
from tuner.findings import Agreement, ParameterEvidence, Value
from tuner.method.effects import Effects, Observations
from tuner.method.racing import Candidate, Trial, ranked
from tuner.method.statistics import spearman
from tuner.stages.context import Context
from tuner.stages.exploration import Explored, undominated
from tuner.stages.preprocessing import Grid
from tuner.stages.recorder import StageRecorder
from tuner.targets import CaseSets

_SWING_WEIGHT = 0.1  # a sensitive parameter may have a better value between the points that were tried


class Selected(NamedTuple):
    trials: dict[str, list[Trial]]  # all so far, by tier
    observations: Observations  # of the same
    leaders: list[Trial]
    key_parameters: list[str]


async def selection(
    context: Context, cases: CaseSets, grid: Grid, explored: Explored, start: Configuration
) -> Selected:
    space, sizes = context.space, context.settings.selection
    candidates = [Candidate(trial.configuration, "kept") for trial in explored.kept]
    for name, curve in grid.curves.items():
        values = _probe_order(curve, space.usual(name))[: sizes.probes]
        candidates += [Candidate(curve[value].configuration, "probe") for value in values]
    run_set = await context.run_set(cases.dev["medium"], "medium", sizes.runs)
    recorder = StageRecorder(context, "selection", run_set, context.rules(), len(candidates), context.tuned)
    await recorder.race(candidates)
    trials = {"easy": grid.trials + explored.trials, "medium": recorder.trials}
    medium = Observations(space).add("selection", recorder.trials)
    both = Observations(space, start).add("preprocessing", grid.slow + grid.trials).add("exploration", explored.trials)
    weighed = _weigh(context, medium.fit(), both.add("selection", recorder.trials).fit())
    leaders = undominated(space, ranked(recorder.trials[1:]), max(1, sizes.keep // 2))
    recorder.close(len(leaders), evidence=weighed, agreement=agreement(context, trials))
    return Selected(trials, both, leaders, [row["parameter"] for row in context.findings["evidence"] if row["key"]])


def agreement(context: Context, trials: Mapping[str, Sequence[Trial]]) -> list[Agreement]:
    """How alike each two tiers rank the configurations that ran on both."""
    scale = context.target.objective.scale
    costs = {
        tier: {t.configuration.key: math.exp(np.mean(t.ratios) / scale) for t in tried if t.state != "failed"}
        for tier, tried in trials.items()
    }
    rows = []
    for easier, harder in combinations(costs, 2):
        points = [(costs[easier][key], cost) for key, cost in costs[harder].items() if key in costs[easier]]
        rows.append(Agreement(easier=easier, harder=harder, spearman=spearman(points), points=points))
    return rows


def _probe_order(curve: Mapping[Value, Trial], usual: Value) -> list[Value]:
    """Best first, but from both sides of the baseline in turn: the easy tier may point the wrong way."""
    values = sorted(curve, key=lambda value: curve[value].cost)
    if isinstance(usual, str):
        return values
    same_side = [value for value in values if (float(value) > usual) == (float(values[0]) > usual)]
    other_side = [value for value in values if value not in same_side]
    return [value for value in chain(*zip_longest(same_side, other_side)) if value is not None]


def _weigh(context: Context, medium: Effects, both: Effects) -> list[ParameterEvidence]:
    """A parameter scores what changing it could gain. The medium tier can speak for it alone."""
    space, count, scale = context.space, context.settings.selection.key_parameters, context.target.objective.scale
    rows = []
    for name in context.tuned:
        gains = [abs(float(effects.curve(name).min())) for effects in (medium, both)]
        swing = float(np.ptp(both.curve(name)))
        saved = [f"{100 - 100 * math.exp(-gain / scale):.2g}%" for gain in gains]
        reason = (
            f"its best value saves {saved[0]} on the medium tier and {saved[1]} on both tiers; "
            f"its worst costs {100 * math.expm1(swing / scale):.3g}% more than its best"
        )
        score = sum(gains) + _SWING_WEIGHT * min(swing, 1)
        rows.append(ParameterEvidence(parameter=name, key=False, score=score, reason=reason))
    rows.sort(key=lambda row: -row["score"])
    strongest = [row["parameter"] for row in rows[:count]]
    enabling = {parent: name for name in strongest for parent in space.contexts[name] if parent not in strongest}
    for row in rows:
        row["key"] = row["parameter"] in strongest or row["parameter"] in enabling
        if row["parameter"] in enabling:
            row["reason"] += f"; {enabling[row['parameter']]} is inactive without it"
    return rows
