"""Evaluation: time the winner, the baseline and others on the held-out cases. It never changes the winner."""

from collections.abc import Mapping, Sequence

from optuna.distributions import CategoricalDistribution

from dashboards.objectives import WORDS
from tuner.configuration import Configuration
from tuner.execution.timing import run_groups, side_by_side
from tuner.findings import Evaluation, EvaluationRun, StageSummary, State
from tuner.method.comparison import Runs, all_finished, judge
from tuner.method.racing import LOSER_MARGIN
from tuner.objectives import Objective
from tuner.reporting.recommendation import recommend
from tuner.runs import CRASHED, GENEROUS_CAP, Answer, Case, CaseSeed
from tuner.settings.estimate import evaluation_seeds
from tuner.settings.schema import Settings
from tuner.space import Space
from tuner.stages.calibrate import wanted
from tuner.stages.context import Context
from tuner.stages.forgetting import forget
from tuner.store.trials import TrialEntry, TrialRecord
from tuner.targets import CaseSets, Target

WINNER_LABEL = "tuned"

_UP_TO_THE_LIMIT = 10**6  # times a case's usual work


def rivals(settings: Settings, target: Target, space: Space, more: Sequence[str] = ()) -> dict[str, Configuration]:
    """The baseline, the presets and `compare`, by label. Raises InputError if one cannot be read."""
    found = {space.baseline_label: space.baseline}
    for name in (*settings.evaluation.presets, *settings.compare, *more):
        for label in target.presets if name.lower() == "all" else [target.label(name)]:
            found.setdefault(label, target.rival(label, space.baseline))
    return found


async def evaluation(context: Context, cases: CaseSets) -> None:
    contestants, winner = _contestants(context)
    stored = context.findings.get("evaluation")
    timed = stored and [(total["configuration"], total["params"]) for total in stored["totals"]]
    if not stored or stored["winner"] != winner or timed != [(k, own.values) for k, own in contestants.items()]:
        forget(context.store, context.problem, "evaluation")
    count = evaluation_seeds(context.settings, len(cases.eval))
    seeds = [context.seed("evaluation", repeat) for repeat in range(count)]
    if context.is_finished("evaluation"):
        seeds = context.findings["stages"]["evaluation"]["seeds"]
    await _judge(context, "evaluation", contestants, winner, cases.eval, seeds, cases.record["held_out"])


async def longer(context: Context, cases: CaseSets) -> None:
    """What would be advised meets the baseline again, on runs about ten times as long."""
    (contestants, _), result = _contestants(context), context.findings["evaluation"]
    advised = recommend(context.target, context.findings).preset or result["winner"]
    if context.settings.longer.cases and advised not in (None, result["baseline"]):
        context.meter.report(context.problem, "longer", 0)
        request = wanted(context)
        found = await context.target.longer(context.runner, cases, request, context.settings.longer.cases)
        if isinstance(found, str):
            context.store.put(context.problem, unchecked=found)
        else:
            pair = {label: contestants[label] for label in (result["baseline"], str(advised))}
            await _judge(context, "longer", pair, advised, found, [context.seed("longer")], cases.record["held_out"])
    context.meter.report(context.problem, "longer", 1)


def _contestants(context: Context) -> tuple[dict[str, Configuration], str | None]:
    """And the winner's label among them. A preset that the user's ranges exclude is no contender."""
    target, space = context.target, context.space
    contenders = [
        name
        for name in context.findings.get("presets", [])
        if space.nearest(target.named(name)) == target.configuration(name)
    ]
    contestants, winner = rivals(context.settings, target, space, contenders), context.findings.get("winner")
    if winner is None or not winner["improved"]:
        return contestants, winner and space.baseline_label
    label = WINNER_LABEL if WINNER_LABEL not in contestants else f"{WINNER_LABEL} (this study)"
    return contestants | {label: Configuration.of(space.baseline.values | winner["params"], target.parameters)}, label


async def _judge(
    context: Context,
    stage: str,
    contestants: Mapping[str, Configuration],
    winner: str | None,
    cases: Sequence[Case],
    seeds: list[int],
    held_out: bool,
) -> None:
    objective, baseline = context.target.objective, context.space.baseline_label
    study = context.open_stage(stage, f"{WORDS[objective.name].judged} relative to the baseline")
    pairs = [CaseSeed(case, seed) for seed in seeds for case in cases]
    caps = dict.fromkeys(contestants.values(), context.settings.evaluation.cap)
    generous = max(_UP_TO_THE_LIMIT if cases[0].limit else GENEROUS_CAP, *caps.values())
    advisable = (baseline, winner, *context.findings.get("presets", []))
    caps |= {configuration: generous for label, configuration in contestants.items() if label in advisable}
    groups = side_by_side(pairs, caps, lambda case, times: objective.cap(case, times * case.usual_work))
    timed = await run_groups(
        context.runner, groups, lambda done: context.meter.report(context.problem, stage, done / (len(pairs) + 1))
    )
    runs = {
        label: [_run(objective, label, pair, group[configuration]) for pair, group in zip(pairs, timed, strict=True)]
        for label, configuration in contestants.items()
    }
    params = {label: configuration.values for label, configuration in contestants.items()}
    result = judge(runs, params, baseline, winner, held_out, objective)
    gains = {row["configuration"]: row["speedup"] for row in result["comparisons"] if row["against"] == baseline}
    is_stored = context.is_finished(stage) and len(context.store.trials(study)) == len(contestants)
    for number, (label, configuration) in enumerate(() if is_stored else contestants.items()):
        record = _record(context, number, configuration, runs[label], gains.get(label, 1.0))
        shown = {"configuration": (label, CategoricalDistribution(list(contestants)))}
        context.store.put_trial(study, TrialEntry(record, shown))
    context.close_stage(stage, _summary(result, "hard" if stage == "evaluation" else stage, seeds), **{stage: result})


def _run(objective: Objective, label: str, pair: CaseSeed, answer: Answer) -> EvaluationRun:
    run = EvaluationRun(
        configuration=label,
        instance=pair.case.instance.name,
        bound=pair.case.bound,
        seed=pair.case.seed_for(pair.seed),
        status=answer.status,
        seconds=None if answer.status == CRASHED else answer.seconds / answer.share_done,  # giving up is not fast
        branches=answer.branches,
        work=answer.work,
    )
    if objective.is_reported:
        run["cost"] = None if answer.status == CRASHED else objective.cost(pair.case, answer)
        run["seconds"] = run["cost"] if objective.is_speed else run["seconds"]
    elif pair.case.limit:
        run["makespan"], run["lower_bound"] = answer.makespan, answer.lower_bound
    return run


def _record(context: Context, number: int, configuration: Configuration, runs: Runs, gain: float | None) -> TrialRecord:
    state: State = "complete" if all_finished(runs) else "capped"
    crashed = any(run["status"] == CRASHED for run in runs)
    return TrialRecord(
        number=number,
        configuration=configuration.key,
        changes=context.space.changes(configuration),
        origin=runs[0]["configuration"],
        state="failed" if crashed else state,
        cost=None if crashed or gain is None else 1 / gain if state == "complete" else max(1 / gain, LOSER_MARGIN),
        runs=len(runs),
        cpu_seconds=sum(run["seconds"] or 0 for run in runs),
    )


def _summary(result: Evaluation, tier: str, seeds: list[int]) -> StageSummary:
    return StageSummary(
        tier=tier,
        candidates=len(result["totals"]),
        kept=1,
        runs=len(result["runs"]),
        seeds=seeds,
        cpu_seconds=sum(run["seconds"] or 0 for run in result["runs"]),
        cache_saved_seconds=0.0,
        racing_saved_seconds=0.0,
    )
