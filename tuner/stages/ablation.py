"""Ablation: from the baseline to the winner one change at a time. Changes that gain nothing leave the winner."""

import asyncio
import math
from collections.abc import Collection, Sequence
from itertools import accumulate, pairwise
from operator import or_
from statistics import fmean

from tuner.findings import AblationStep, Values
from tuner.method.effects import Observations
from tuner.method.racing import Candidate, Race, RunSet, Trial
from tuner.method.statistics import differences
from tuner.settings.estimate import MOST_STEPS
from tuner.space import Space
from tuner.stages.context import LEAST_RUNS, Context
from tuner.stages.final import FinalResult, finalist, without_elimination
from tuner.stages.recorder import StageRecorder
from tuner.stages.tuning import Tuned
from tuner.targets import CaseSets

_CAP = 12.0  # times the baseline's work: a step on the way may be slow, and a capped one gives only a floor
_CLEAR = 2.5  # standard errors, beyond which a gain is not noise; the search has picked the lucky ones
_LEAST_GAIN = 0.01
_MOST_NAMED = 2  # of the changes that share a step
_MOST_LOST = (0.08, 0.02)  # the expected gains of the unclear changes that go, together: at the first try, and the next
_ALPHA = 0.01  # of the test that the winner is worse without them, on runs that it was chosen for being good at
_FOR_SOLVES = (0.03,), 0.3  # the same two. Their runs are so noisy that the usual test would miss a loss of a tenth


async def ablation(context: Context, cases: CaseSets, result: FinalResult, tuned: Tuned) -> None:
    space, winner, observations = context.space, result.winner, tuned.observations
    changes = space.changes(winner.configuration)
    # The final race's cases and seeds, on which both ends of the path have run already.
    runs = context.settings.ablation.runs if changes else LEAST_RUNS
    run_set = await context.run_set(cases.dev["hard"], "hard", runs, *result.purpose)
    rules = without_elimination(context, run_set)._replace(cap=_CAP, forgiven=0.0)
    race = Race(context.runner, run_set, rules, run_set.baseline, 0)
    steps = _steps(space, changes, observations)
    trials = [run_set.baseline, *await asyncio.gather(*map(race.run, _path(space, steps)))]
    observations.add("final", trials)
    same = [(a.work, a.costs) == (b.work, b.costs) and not b.capped for a, b in pairwise(trials)]
    inert = {name for step, is_inert in zip(steps, same, strict=True) if is_inert for name in step}
    better = [row["changes"] for row in result.summary["ranking"] if (row["high"] or 1) < 1]
    presets = [own for own in map(space.changes, tuned.presets) if own in better]
    if changes not in presets:  # a preset is advised as it is
        losses, alpha = _FOR_SOLVES if context.settings.favours_survey else (_MOST_LOST, _ALPHA)
        for idle in (*(inert | _unclear(changes, presets, observations, most) for most in losses), inert):
            if smaller := await _without(context, result, idle, alpha):
                winner, trials = smaller, [*trials, smaller]
                break
    kept = space.changes(winner.configuration)
    steps = _possible(space, [{name: step[name] for name in step if name in kept} for step in steps])
    recorder = StageRecorder(context, "ablation", run_set, rules, len(steps), kept)
    await recorder.race(_path(space, steps))
    rows = [_row(run_set, step, space, *pair) for step, pair in zip(steps, pairwise(recorder.trials), strict=True)]
    best = result.summary
    if winner is not result.winner:
        first = finalist(context, result.run_set, winner)
        others = [row for row in best["ranking"] if row["changes"] != kept]
        best = best | first | {"ranking": [first, *others]}
    dropped = {name: value for name, value in changes.items() if name not in kept}
    paid = sum(trial.paid_seconds for trial in trials[1:])
    recorder.close(1, other_seconds=paid, ablation=rows, winner=best | {"dropped": dropped})


def _steps(space: Space, changes: Values, observations: Observations) -> list[Values]:
    """The largest expected gain first, but no change before those that make it active. The least share a step."""
    gains = observations.gains(changes)
    by_gain = sorted(gains, key=lambda name: -gains[name].mean)
    parents = {name: space.ancestors(name) * (name not in space.baseline.active) for name in changes}
    order = list(dict.fromkeys(own for name in by_gain for own in (*parents[name], name) if own in changes))
    groups = [*([name] for name in order[: MOST_STEPS - 1]), order[MOST_STEPS - 1 :]]
    return _possible(space, [{name: changes[name] for name in group} for group in groups])


def _possible(space: Space, steps: Sequence[Values]) -> list[Values]:
    """A step joins the next where it would end at a forbidden configuration, or move another parameter too."""
    joined: list[Values] = []
    waiting: Values = {}
    for step, so_far in zip(steps, accumulate(steps, or_), strict=True):
        waiting |= step
        if waiting and space.changes(space.configure(so_far)) == so_far:
            joined.append(waiting)
            waiting = {}
    return joined


def _path(space: Space, steps: Sequence[Values]) -> list[Candidate]:
    return [Candidate(space.configure(so_far), "step") for so_far in accumulate(steps, or_)]


def _unclear(changes: Values, presets: Sequence[Values], observations: Observations, most_lost: float) -> set[str]:
    """Least gain first, and only so many: a dozen small gains are unclear one by one, and large together.

    A preset's own changes have gained elsewhere, so one goes only on evidence against it.
    """
    gains, idle, lost = observations.gains(changes), set(), 0.0
    for name in sorted(gains, key=lambda name: gains[name].mean)[:-1]:
        mean, error = gains[name]
        if any(preset.get(name) == changes[name] for preset in presets) and mean + error >= 3 * _LEAST_GAIN:
            continue
        if mean < _LEAST_GAIN or (mean < _CLEAR * error and lost + mean <= most_lost):
            idle.add(name)
            lost += max(mean, 0)
    return idle


async def _without(context: Context, result: FinalResult, idle: Collection[str], alpha: float) -> Trial | None:
    """The winner less those changes, if on the final race's runs it is no worse, and still beats the baseline."""
    space, run_set = context.space, result.run_set
    changes = space.changes(result.winner.configuration)
    useful = {name: value for name, value in changes.items() if name not in idle}
    inactive = useful.keys() - space.configure(useful).active.keys()
    needed = {*useful, *(parent for name in inactive for parent in space.ancestors(name))}
    if not needed or needed >= changes.keys():
        return None
    candidate = Candidate(space.configure({name: changes[name] for name in changes if name in needed}), "smaller")
    race = Race(context.runner, run_set, without_elimination(context, run_set), run_set.baseline, 0)
    trial = await race.run(candidate)
    if trial.state != "complete" or run_set.estimate(trial.ratios).p_below() >= context.settings.final.alpha:
        return None
    return trial if run_set.estimate(differences(trial.ratios, result.winner.ratios)).p_above() >= alpha else None


def _row(run_set: RunSet, step: Values, space: Space, before: Trial, after: Trial) -> AblationStep:
    """Capped runs make a trial's cost a floor, and so the step's speed-up a floor or a ceiling."""
    (name, value), *more = step.items()
    row = AblationStep(
        parameter=" and ".join(step) if len(step) <= _MOST_NAMED else f"{len(step)} parameters",
        before="" if more else space.usual(name),
        after="" if more else value,
        cost=None if after.state == "failed" else run_set.objective.ratio(math.exp(fmean(after.ratios))),
        speedup=None,
        low=None,
        high=None,
        state=after.state if after.state != "complete" else before.state,
        figure="unknown",
    )
    if "failed" not in (before.state, after.state) and not (before.capped and after.capped):
        row["speedup"], low, high = run_set.ratios(differences(before.ratios, after.ratios))
        row["low"], row["high"] = None if after.capped else low, None if before.capped else high
        row["figure"] = "at_least" if before.capped else "at_most" if after.capped else "measured"
    return row
