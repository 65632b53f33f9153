"""Selection: race the best on the medium tier, try every parameter there again, and name the key parameters."""

import math
from collections.abc import Mapping, Sequence
from itertools import chain, combinations, zip_longest
from typing import NamedTuple

import numpy as np

from tuner import findings
from tuner.cases.case import CaseSets
from tuner.findings import Agreement, Value
from tuner.method.effects import Effects, Observations
from tuner.method.racing import Candidate, Trial, ranked
from tuner.method.statistics import spearman
from tuner.space import Space
from tuner.stages.context import Context
from tuner.stages.exploration import Explored, undominated
from tuner.stages.heat import Heat
from tuner.stages.preprocessing import Grid

_SWING_WEIGHT = 0.1  # a sensitive parameter may have a better value between the points that were tried


class Selected(NamedTuple):
    trials: dict[str, list[Trial]]  # all so far, by tier
    evidence: Observations  # of the same
    leaders: list[Trial]
    key_parameters: list[str]


async def selection(context: Context, cases: CaseSets, grid: Grid, explored: Explored) -> Selected:
    space, sizes = context.space, context.settings.selection
    candidates = [Candidate(trial.configuration, "kept") for trial in explored.kept]
    for name, curve in grid.curves.items():
        values = _probe_order(curve, space.usual(name))[: sizes.probes]
        candidates += [Candidate(curve[value].configuration, "probe") for value in values]
    track = await context.track(cases.dev["medium"], "medium", sizes.runs)
    heat = Heat(context, "selection", track, context.rules(), len(candidates), space.dimensions)
    await heat.race(candidates)
    trials = {"easy": grid.trials + explored.trials, "medium": heat.trials}
    medium = Observations(space).add("selection", heat.trials)
    both = Observations(space).add("preprocessing", grid.trials + grid.slow).add("exploration", explored.trials)
    weighed = _weigh(space, medium.fit(), both.add("selection", heat.trials).fit(), sizes.key_parameters)
    leaders = undominated(space, ranked(heat.trials[1:]), max(1, sizes.keep // 2))
    heat.close(len(leaders), evidence=weighed, agreement=agreement(trials))
    return Selected(trials, both, leaders, [row["parameter"] for row in context.findings["evidence"] if row["key"]])


def agreement(trials: Mapping[str, Sequence[Trial]]) -> list[Agreement]:
    """How alike each two tiers rank the configurations that ran on both."""
    costs = {
        tier: {t.configuration.key: math.exp(np.mean(t.ratios)) for t in tried if t.state != "failed"}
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


def _weigh(space: Space, medium: Effects, both: Effects, count: int) -> list[findings.Evidence]:
    """A parameter scores what changing it could gain. The medium tier can speak for it alone."""
    rows = []
    for name in space.dimensions:
        gains = [abs(float(effects.curve(name).min())) for effects in (medium, both)]
        swing = float(np.ptp(both.curve(name)))
        reason = (
            f"its best value saves {1 - math.exp(-gains[0]):.0%} on the medium tier and {1 - math.exp(-gains[1]):.0%} "
            f"on both tiers; its worst costs {math.exp(swing):.2f} times its best"
        )
        score = sum(gains) + _SWING_WEIGHT * min(swing, 1)
        rows.append(findings.Evidence(parameter=name, key=False, score=score, reason=reason))
    rows.sort(key=lambda row: -row["score"])
    strongest = [row["parameter"] for row in rows[:count]]
    enabling = {parent: name for name in strongest for parent in space.contexts[name] if parent not in strongest}
    for row in rows:
        row["key"] = row["parameter"] in strongest or row["parameter"] in enabling
        if row["parameter"] in enabling:
            row["reason"] += f"; {enabling[row['parameter']]} is inactive without it"
    return rows
