"""Ablation: from the baseline to the winner one change at a time. Changes that gain nothing leave the winner."""

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise
from operator import or_

from tuner.configuration import Configuration
from tuner.findings import AblationStep, Values
from tuner.method.model import Model
from tuner.space import Space
from tuner.stages.context import Context
from tuner.stages.final import finalist, simplest
from tuner.stages.race import Race
from tuner.stages.search import Search
from tuner.stages.trials import Trials

_MOST_STEPS = 8
_HEATS, _STEADY_HEATS = 8, 2  # that each step should get, and that are enough with no noise
_MOST_NAMED = 2  # of the changes that share a step


async def ablation(context: Context, search: Search, until: float, final: Race | None) -> None:
    """A single step needs no runs of its own, since the `final` race has both its ends."""
    space, best, budget = context.space, context.findings["winner"], context.budget
    winner, trials, race = space.configure(best["changes"]), Trials(context, "ablation"), Race(context, search, "steps")
    room = budget.runs_within(max(until - budget.used, 0), race.work)
    most = int(room / (_HEATS if search.refit().is_noisy else 1)) - 2
    steps = _steps(space, search.model, best["changes"], min(max(most, 1), _MOST_STEPS))
    path = _path(space, steps)
    if final and len(steps) < 2:
        race = final
    elif steps:
        spare = (until - budget.used) * 1.5 / (len(steps) + 2.5)  # for the winner without its inert changes
        await race.run(until - spare, lambda: [] if _is_settled(race, path) else path)
    for own in (own for own in (space.baseline, *path) if steps and race.answers(own)):
        loss, origin = race.loss(own, space.baseline), "step" if own != space.baseline else "baseline"
        trials.tell(trials.fixed(own, origin, best["changes"]), loss and loss.mean, race.answers(own))

    ends = list(zip(steps, pairwise([space.baseline, *path]), strict=True))
    inert = {name for step, pair in ends if race.runs_alike(*pair) for name in step}
    smaller = await _smaller(context, search.model, race, winner, inert, path, until)
    if smaller != winner:
        first = finalist(context, race, smaller, search.model.predict(smaller))
        ranking = [first, *(row for row in best["ranking"][1:] if row["changes"] != first["changes"])]
        best = best | first | {"ranking": ranking}
    kept = space.changes(smaller)
    rows = [_row(space, race, step, *pair) for step, pair in ends if not kept.keys().isdisjoint(step)]
    dropped = {name: value for name, value in space.changes(winner).items() if name not in kept}
    context.conclude("ablation", "hard", kept=1, seeds=race.seeds, ablation=rows, winner=best | {"dropped": dropped})


def _steps(space: Space, model: Model, changes: Values, most: int) -> list[Values]:
    """The largest expected gain first, but no change before those that make it active. The least share a step."""
    winner = space.configure(changes)
    gains = {name: model.predict(space.configure(changes | {name: space.usual(name)})) for name in changes}
    by_gain = sorted(space.changes(winner), key=lambda name: -gains[name])
    parents = {name: [] if name in space.baseline.active else space.ancestors(name) for name in changes}
    order = list(dict.fromkeys(own for name in by_gain for own in (*parents[name], name) if own in changes))
    groups = [{name: changes[name] for name in own} for own in (*zip(order[: most - 1]), order[most - 1 :])]
    steps: list[Values] = []
    waiting: Values = {}
    for group, so_far in zip(groups, accumulate(groups, or_), strict=True):
        waiting |= group  # it joins the next where it would end at a forbidden configuration, or move another too
        if waiting and space.changes(space.configure(so_far)) == so_far:
            steps.append(waiting)
            waiting = {}
    return steps


def _path(space: Space, steps: Sequence[Values]) -> list[Configuration]:
    return [space.configure(so_far) for so_far in accumulate(steps, or_)]


def _is_settled(race: Race, path: Sequence[Configuration]) -> bool:
    """With no noise, further heats would only repeat these."""
    losses = [race.loss(own, path[-1]) for own in race.heats[0].losses] if len(race.heats) >= _STEADY_HEATS else []
    return bool(losses) and all(loss and loss.error < 1e-9 for loss in losses)


async def _smaller(
    context: Context,
    model: Model,
    race: Race,
    winner: Configuration,
    inert: set[str],
    path: Sequence[Configuration],
    until: float,
) -> Configuration:
    """A change may act only together with a later one, so the winner without it must run as the winner does."""
    space = context.space
    smaller = space.configure({name: value for name, value in space.changes(winner).items() if name not in inert})
    if smaller not in (winner, space.baseline) and await race.add(smaller, until) and race.runs_alike(smaller, winner):
        winner, path = smaller, [*path[:-1], smaller]
    sound = [winner, *(own for own in path if all(run.finished for run in race.answers(own)))]
    return simplest({own: _loss(model, race, own, winner) for own in sound}, space.baseline, is_noisy=model.is_noisy)


def _loss(model: Model, race: Race, part: Configuration, winner: Configuration) -> float:
    """Of stopping short of the winner, as the race shows it and as far as that is noise, as the model predicted it."""
    row, measured = model.row(part) - model.row(winner), race.loss(part, winner)
    if part == winner or not measured or len(race.heats) < _STEADY_HEATS:
        return 0.0 if part == winner else math.inf
    doubt = 2 * (model.variance(row) + model.misfit)
    trust = doubt / (doubt + max(measured.error**2, 2 * model.noise / len(race.heats))) if model.is_noisy else 1
    return trust * measured.mean + (1 - trust) * float(row @ model.mean)


def _row(space: Space, race: Race, step: Values, before: Configuration, after: Configuration) -> AblationStep:
    """Capped runs make a cost a floor, and so the step's speed-up a floor or a ceiling."""
    (name, value), *more = step.items()
    total, gain = race.loss(after, space.baseline), race.loss(before, after)
    slow_before, slow_after = (not all(answer.finished for answer in race.answers(own)) for own in (before, after))
    row = AblationStep(
        parameter=" and ".join(step) if len(step) <= _MOST_NAMED else f"{len(step)} parameters",
        before="" if more else space.usual(name),
        after="" if more else value,
        cost=race.ratios(total)[0] if total else None,
        speedup=None,
        low=None,
        high=None,
        state="failed" if not gain else "capped" if slow_before or slow_after else "complete",
        figure="unknown",
    )
    if race.runs_alike(before, after):
        row["speedup"], row["figure"] = 1.0, "measured"
    elif gain and not (slow_before and slow_after):
        row["speedup"], low, high = race.ratios(gain)
        row["low"], row["high"] = None if slow_after else low, None if slow_before else high
        row["figure"] = "at_least" if slow_before else "at_most" if slow_after else "measured"
    return row
