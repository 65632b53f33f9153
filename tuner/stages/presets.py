"""The shipped presets race first, on the hard tier. The search then starts from the best."""

from typing import NamedTuple

from tuner.configuration import Configuration
from tuner.method.racing import FORGIVEN_SHARE, Candidate, Trial, ranked
from tuner.stages.context import LEAST_RUNS, Context
from tuner.stages.recorder import StageRecorder
from tuner.targets import CaseSets

_CONTENDERS = 2  # a short race may rank the best two wrongly


class Raced(NamedTuple):
    trials: list[Trial]
    contenders: list[Candidate]  # the best that beat the baseline, best first
    start: Configuration


async def presets(context: Context, cases: CaseSets) -> Raced:
    space, target, runs = context.space, context.target, context.settings.presets.runs
    candidates = [Candidate(space.nearest(target.named(name)), name) for name in target.presets]
    candidates = [candidate for candidate in candidates if candidate.configuration != space.baseline]
    if not runs or not candidates:
        context.meter.report(context.problem, "presets", 1)
        return Raced([], [], space.baseline)
    run_set = await context.run_set(cases.dev["hard"], "hard", max(runs, LEAST_RUNS))
    varied = space.changed_names(candidate.configuration for candidate in candidates)
    rules = context.rules()._replace(forgiven=FORGIVEN_SHARE)
    recorder = StageRecorder(context, "presets", run_set, rules, len(candidates), varied)
    better = [trial for trial in ranked(await recorder.race(candidates)) if trial.cost < 1][:_CONTENDERS]
    recorder.close(len(better), presets=[trial.origin for trial in better])
    contenders = [Candidate(trial.configuration, trial.origin) for trial in better]
    return Raced(recorder.trials, contenders, better[0].configuration if better else space.baseline)
