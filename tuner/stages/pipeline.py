"""The order of the stages. Each starts from the first, since the run cache answers all that was done before."""

from tuner.findings import STAGES, Findings
from tuner.settings.schema import Settings
from tuner.stages.ablation import ablation
from tuner.stages.context import Context
from tuner.stages.evaluation import evaluation, longer
from tuner.stages.exploration import exploration
from tuner.stages.final import final
from tuner.stages.preprocessing import preprocessing
from tuner.stages.presets import presets
from tuner.stages.selection import selection
from tuner.stages.tuning import tuning
from tuner.targets import CaseSets

_JUDGING = ("evaluation", "longer")


def stages_to_run(settings: Settings, findings: Findings) -> tuple[str, ...]:
    """After calibration, which always runs."""
    if settings.stage == "calibrate":
        return ()
    if settings.stage in ("preprocessing", "exploration", "selection"):
        return STAGES[: STAGES.index(settings.stage) + 1]
    only_comparing = bool(settings.compare) or "evaluation.presets" in settings.given
    if settings.stage == "evaluation" and (only_comparing or "winner" in findings):
        return _JUDGING
    return STAGES


async def run_stages(context: Context, cases: CaseSets, stages: tuple[str, ...]) -> None:
    searching = [stage for stage in STAGES[1:] if stage not in _JUDGING]
    if all(context.is_finished(stage) and context.store.trials(f"{context.problem}-{stage}") for stage in searching):
        stages = tuple(stage for stage in stages if stage in _JUDGING)  # whichever release concluded the others
    if "preprocessing" in stages:
        raced = await presets(context, cases)
        grid = await preprocessing(context, cases)
    if "exploration" in stages:
        explored = await exploration(context, cases, grid)
    if "selection" in stages:
        selected = await selection(context, cases, grid, explored, raced.start)
    if "tuning" in stages:
        tuned = await tuning(context, cases, raced, selected)
        await ablation(context, cases, await final(context, cases, tuned), tuned)
    if "evaluation" in stages:
        await evaluation(context, cases)
        await longer(context, cases)
