"""Ablation: from the baseline to the winner one change at a time, to show what each buys."""

from itertools import accumulate, pairwise

from tuner.cases.case import CaseSets
from tuner.findings import AblationStep, Values
from tuner.method.effects import Evidence
from tuner.method.racing import Candidate, Track, Trial
from tuner.method.statistics import log_ratios
from tuner.space import Space
from tuner.stages.context import LEAST_RUNS, Context
from tuner.stages.final import Crowned, full_course
from tuner.stages.heat import Heat


async def ablation(context: Context, cases: CaseSets, crowned: Crowned, evidence: Evidence) -> None:
    space = context.space
    changes = space.changes(crowned.winner.configuration)
    order = _order(space, changes, evidence)
    path = accumulate(({name: changes[name]} for name in order), lambda so_far, step: so_far | step)
    # The final race's slots, on which both ends of the path have run already.
    runs = context.settings.ablation.runs if changes else LEAST_RUNS
    track = await context.track(cases.dev["hard"], "hard", runs, *crowned.purpose)
    heat = Heat(context, "ablation", track, full_course(context, track), len(order), order)
    await heat.race(Candidate(space.configure(step), "step") for step in path)
    steps = [
        _step(track, name, space, before, after)
        for name, (before, after) in zip(order, pairwise(heat.trials), strict=True)
    ]
    heat.close(1, ablation=steps)


def _order(space: Space, changes: Values, evidence: Evidence) -> list[str]:
    """The largest expected gain first, but no change before those that make it active."""
    gains = evidence.gains(changes)
    by_gain = sorted(gains, key=lambda name: -gains[name])
    return list(dict.fromkeys(step for name in by_gain for step in (*space.ancestors(name), name) if step in changes))


def _step(track: Track, name: str, space: Space, before: Trial, after: Trial) -> AblationStep:
    measured = "failed" not in (before.state, after.state)
    speedup, low, high = track.estimate(log_ratios(before.work, after.work)).ratios() if measured else (None,) * 3
    return AblationStep(
        parameter=name,
        before=space.usual(name),
        after=after.configuration.active[name],
        cost=None if after.state == "failed" else after.cost,
        speedup=speedup,
        low=low,
        high=high,
        state=after.state if after.state != "complete" else before.state,  # the step is only as sure as both ends
    )
