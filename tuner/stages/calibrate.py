"""Calibration: the target turns the instances into cases, and splits them into dev and eval."""

import math

from dashboards.wording import counted
from tuner.runs import WORK_PER_SECOND
from tuner.settings.estimate import affordable_work
from tuner.settings.loading import output_folder
from tuner.stages.context import Context
from tuner.targets import CaseSets, Offered, Wanted


async def calibration(context: Context, gathered: Offered) -> CaseSets:
    problem, stored = context.problem, context.findings.get("cases")
    context.meter.report(problem, "calibration", 0)
    cases = await context.target.prepare(context.runner, gathered, wanted(context), stored)
    if cases.record != stored:
        context.store.put(problem, cases=cases.record)
    held_out = len(cases.eval) * cases.record["held_out"]
    context.say(f"{problem}: {counted(len(cases.dev['hard']), 'instance')} to tune on, and {held_out} held out")
    for note in cases.record["notes"]:
        context.say(f"{problem}: {note}")
    context.meter.report(problem, "calibration", 1)
    return cases


def wanted(context: Context) -> Wanted:
    settings = context.settings
    return Wanted(
        source=settings.instances,
        baseline=context.space.baseline,
        within=context.space.nearest,
        compared=(settings.baseline or context.target.default, *settings.evaluation.presets, *settings.compare),
        tiers=settings.tiers.by_name(),
        dev=settings.cases.dev,
        eval=settings.cases.eval,
        limit=max(round(settings.time_limit * WORK_PER_SECOND), 1) if settings.time_limit else None,
        budget=max(affordable_work(settings.budget, context.meter.workers), 1e6) if settings.budget else math.inf,
        folder=output_folder(settings) / context.problem,
        on_progress=lambda share: context.meter.report(context.problem, "calibration", min(share, 0.99)),
    )
