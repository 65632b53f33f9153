"""Preprocessing: a grid over each parameter alone, on the easy tier."""

import asyncio
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from tuner.findings import Response, Value
from tuner.method.racing import Candidate, Race, Rules, RunSet, Trial
from tuner.space import Space
from tuner.stages.context import LEAST_RUNS, Context
from tuner.stages.recorder import StageRecorder
from tuner.targets import CaseSets

_VALUES_PER_PARAMETER = 2  # among the promising ones, so that one parameter cannot fill the list
_SLOW_CAP = 30.0  # times the baseline's work


class Grid(NamedTuple):
    trials: list[Trial]
    curves: Mapping[str, Mapping[Value, Trial]]  # by parameter and value, without the baseline's value
    promising: list[Trial]  # best first
    slow: list[Trial]  # those that were mostly capped, run again to see how slow they are


async def preprocessing(context: Context, cases: CaseSets) -> Grid:
    space, settings = context.space, context.settings
    points = {
        name: {value: space.single(name, value) for value in space.other_values(name, settings.preprocessing.points)}
        for name in context.tuned
    }
    candidates = [Candidate(point, "grid") for curve in points.values() for point in curve.values()]
    candidates += [
        Candidate(space.configure(enabling), "grid") for name in points if (enabling := space.contexts[name])
    ]
    run_set = await context.run_set(cases.dev["easy"], "easy", settings.preprocessing.runs)
    recorder = StageRecorder(
        context, "preprocessing", run_set, context.rules(settings.racing.ruinous), len(candidates), points
    )
    await recorder.race(candidates)
    trials = {trial.configuration: trial for trial in recorder.trials}
    curves = {name: {value: trials[point] for value, point in curve.items()} for name, curve in points.items()}
    promising = _promising(curves, settings.racing.ruinous)[: settings.exploration.singles]
    responses = [
        _response(space, run_set, name, value, trial)
        for name, curve in curves.items()
        for value, trial in {space.usual(name): trials[space.configure(space.contexts[name])], **curve}.items()
    ]
    slow = await _measure_slow(context, run_set, recorder.trials)
    recorder.close(len(promising), other_seconds=sum(trial.paid_seconds for trial in slow), responses=responses)
    return Grid(recorder.trials, curves, promising, slow)


async def _measure_slow(context: Context, run_set: RunSet, trials: Sequence[Trial]) -> list[Trial]:
    """No model can tell 4 times slower from 40 while both stop at the cap, and importance depends on it."""
    first = replace(run_set, slots=run_set.slots[:LEAST_RUNS])
    race = Race(context.runner, first, Rules(LEAST_RUNS, _SLOW_CAP, 0.0), run_set.baseline, 0)
    slow = [trial for trial in trials if trial.state == "capped" and 2 * len(trial.capped) > len(trial.ratios)]
    return await asyncio.gather(*(race.run(Candidate(trial.configuration, trial.origin)) for trial in slow))


def _promising(curves: Mapping[str, Mapping[Value, Trial]], far_slower: float) -> list[Trial]:
    promising = []
    for curve in curves.values():
        # A value that changed no run at all has nothing to promise.
        sound = [t for t in curve.values() if t.state == "complete" and t.cost < far_slower and any(t.ratios)]
        promising += sorted(sound, key=lambda trial: trial.cost)[:_VALUES_PER_PARAMETER]
    return sorted(promising, key=lambda trial: trial.cost)


def _response(space: Space, run_set: RunSet, name: str, value: Value, trial: Trial) -> Response:
    cost, low, high = (None, None, None) if trial.state == "failed" else run_set.ratios(trial.ratios)
    return Response(
        parameter=name,
        value=value,
        cost=cost,
        low=low,
        high=None if trial.capped else high,  # the cost is then a floor
        state=trial.state,
        is_baseline=value == space.usual(name),
        context=space.contexts[name],
    )
