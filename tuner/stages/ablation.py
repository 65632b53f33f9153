"""Ablation: from the baseline to the winner one change at a time. Changes that gain nothing leave the winner."""

import asyncio
import math
from collections.abc import Collection, Sequence
from itertools import accumulate, pairwise
from statistics import fmean

from tuner.cases.case import CaseSets
from tuner.findings import AblationStep, Values
from tuner.method.effects import Observations
from tuner.method.racing import Candidate, Race, Track, Trial
from tuner.method.statistics import differences
from tuner.space import Space
from tuner.stages.context import LEAST_RUNS, Context
from tuner.stages.final import Crowned, finalist, full_course
from tuner.stages.heat import Heat

_CAP = 12.0  # times the baseline's work: a step on the way may be slow, and a capped one gives only a floor
_CLEAR = 2.0  # standard errors, beyond which a gain is not noise
_LEAST_GAIN = 0.01
_MOST_LOST = 0.08  # the expected gains of the unclear changes that go, together
_ALPHA = 0.05  # of the test that the winner is slower without them


async def ablation(context: Context, cases: CaseSets, crowned: Crowned, observations: Observations) -> None:
    space, winner = context.space, crowned.winner
    changes = space.changes(winner.configuration)
    # The final race's slots, on which both ends of the path have run already.
    runs = context.settings.ablation.runs if changes else LEAST_RUNS
    track = await context.track(cases.dev["hard"], "hard", runs, *crowned.purpose)
    rules = full_course(context, track)._replace(cap=_CAP)
    order = _order(space, changes, observations)
    race = Race(context.runner, track, rules, track.baseline, 0)
    trials = [track.baseline, *await asyncio.gather(*map(race.run, _path(space, changes, order)))]
    observations.add("ablation", trials)
    inert = {name for name, (a, b) in zip(order, pairwise(trials), strict=True) if a.work == b.work and not b.capped}
    for idle in (inert | _unclear(changes, observations), inert):
        if pared := await _without(context, crowned, idle):
            winner, trials = pared, [*trials, pared]
            break
    kept = space.changes(winner.configuration)
    order = [name for name in order if name in kept]
    heat = Heat(context, "ablation", track, rules, len(order), order)
    await heat.race(_path(space, kept, order))
    steps = [_step(track, name, space, *pair) for name, pair in zip(order, pairwise(heat.trials), strict=True)]
    best = crowned.summary
    if winner is not crowned.winner:
        first = finalist(context, crowned.track, winner)
        others = [row for row in best["ranking"] if row["changes"] != kept]
        best = best | first | {"ranking": [first, *others]}  # type: ignore[assignment]
    dropped = {name: value for name, value in changes.items() if name not in kept}
    paid = sum(trial.paid_seconds for trial in trials[1:])
    heat.close(1, other_seconds=paid, ablation=steps, winner=best | {"dropped": dropped})


def _order(space: Space, changes: Values, observations: Observations) -> list[str]:
    """The largest expected gain first, but no change before those that make it active."""
    gains = observations.gains(changes)
    by_gain = sorted(gains, key=lambda name: -gains[name].mean)
    return list(dict.fromkeys(step for name in by_gain for step in (*space.ancestors(name), name) if step in changes))


def _path(space: Space, changes: Values, order: Sequence[str]) -> list[Candidate]:
    steps = accumulate(({name: changes[name]} for name in order), lambda so_far, step: so_far | step)
    return [Candidate(space.configure(step), "step") for step in steps]


def _unclear(changes: Values, observations: Observations) -> set[str]:
    """Least gain first, and only so many: a dozen small gains are unclear one by one, and large together."""
    gains, idle, lost = observations.gains(changes), set(), 0.0
    for name in sorted(gains, key=lambda name: gains[name].mean)[:-1]:
        mean, error = gains[name]
        if mean < _LEAST_GAIN or (mean < _CLEAR * error and lost + mean <= _MOST_LOST):
            idle.add(name)
            lost += max(mean, 0)
    return idle


async def _without(context: Context, crowned: Crowned, idle: Collection[str]) -> Trial | None:
    """The winner less those changes, if on the final race's runs it is no slower, and still beats the baseline."""
    space, track = context.space, crowned.track
    changes = space.changes(crowned.winner.configuration)
    needed = {step for name in changes if name not in idle for step in (*space.ancestors(name), name)}
    if not needed or needed >= changes.keys():
        return None
    candidate = Candidate(space.configure({name: changes[name] for name in changes if name in needed}), "pared")
    trial = await Race(context.runner, track, full_course(context, track), track.baseline, 0).run(candidate)
    if trial.state != "complete" or track.estimate(trial.ratios).p_below() >= context.settings.final.alpha:
        return None
    return trial if track.estimate(differences(trial.ratios, crowned.winner.ratios)).p_above() >= _ALPHA else None


def _step(track: Track, name: str, space: Space, before: Trial, after: Trial) -> AblationStep:
    """Capped runs make a trial's cost a floor, and so the step's speed-up a floor or a ceiling."""
    step = AblationStep(
        parameter=name,
        before=space.usual(name),
        after=after.configuration.active[name],
        cost=None if after.state == "failed" else math.exp(fmean(after.ratios)),
        speedup=None,
        low=None,
        high=None,
        state=after.state if after.state != "complete" else before.state,
        figure="unknown",
    )
    if "failed" not in (before.state, after.state) and not (before.capped and after.capped):
        step["speedup"], low, high = track.estimate(differences(before.ratios, after.ratios)).ratios()
        step["low"], step["high"] = None if after.capped else low, None if before.capped else high
        step["figure"] = "at_least" if before.capped else "at_most" if after.capped else "measured"
    return step
