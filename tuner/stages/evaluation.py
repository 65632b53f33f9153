"""Evaluation: time the winner, the baseline and others on the held-out cases. It judges, and never chooses."""

import asyncio
from collections.abc import Mapping, Sequence

from optuna.distributions import CategoricalDistribution

from solver import PRESETS, Params
from tuner.cases.case import GENEROUS_CAP, CaseSets
from tuner.configuration import Configuration, label_of, named_params, short_hash
from tuner.engine.cache import CRASHED, PROVED, Answer, Request
from tuner.findings import Evaluation, EvaluationRun, StageSummary, State
from tuner.method.comparison import Runs, all_proved, judge
from tuner.method.racing import LOSER_MARGIN, Slot
from tuner.settings.schema import Settings
from tuner.space import Space
from tuner.stages.context import Context
from tuner.stages.forgetting import forget
from tuner.store.trials import TrialEntry, TrialRecord

WINNER_LABEL = "tuned"


def rivals(settings: Settings, space: Space) -> dict[str, Configuration]:
    """The baseline, the presets and `compare`, by label. Raises InputError if one cannot be read."""
    found = {space.baseline_label: space.baseline}
    for name in (*settings.evaluation.presets, *settings.compare):
        for label in PRESETS if name.lower() == "all" else [label_of(name)]:
            found.setdefault(label, Configuration.of(named_params(label, space.problem), space.problem))
    return found


async def evaluation(context: Context, cases: CaseSets) -> None:
    contestants, winner = _contestants(context)
    stored = context.findings.get("evaluation")
    wanted = [(label, configuration.params.to_dict()) for label, configuration in contestants.items()]
    if (
        not stored
        or stored["winner"] != winner
        or wanted != [(t["configuration"], t["params"]) for t in stored["totals"]]
    ):
        forget(context.store, context.problem, "evaluation")
    study = context.open_stage("evaluation", "CPU time relative to the baseline")
    seeds = [context.seed("evaluation", repeat) for repeat in range(context.settings.evaluation.seeds)]
    slots = [Slot(case, seed) for seed in seeds for case in cases.eval]
    baseline = context.space.baseline_label
    caps = dict.fromkeys(contestants.values(), context.settings.evaluation.cap)
    caps |= {contestants[label]: max(GENEROUS_CAP, *caps.values()) for label in (baseline, winner or baseline)}
    timed = await _time(context, slots, caps)
    answers = {label: [group[configuration] for group in timed] for label, configuration in contestants.items()}
    runs = {label: [_run(label, *pair) for pair in zip(slots, answers[label], strict=True)] for label in answers}
    params = {label: configuration.params.to_dict() for label, configuration in contestants.items()}
    result = judge(runs, params, baseline, winner, cases.held_out)
    gains = {row["configuration"]: row["speedup"] for row in result["comparisons"] if row["against"] == baseline}
    for number, (label, configuration) in enumerate(contestants.items()):
        cost = (gain := gains.get(label, 1.0)) and 1 / gain
        record = _record(context, number, configuration, runs[label], cost)
        if not context.store.holds_trial(study, record):
            shown = {"configuration": (label, CategoricalDistribution(list(contestants)))}
            context.store.put_trial(study, TrialEntry(record, shown))
    context.close_stage("evaluation", _summary(result, seeds), evaluation=result)


def _contestants(context: Context) -> tuple[dict[str, Configuration], str | None]:
    """And the winner's label among them."""
    contestants = rivals(context.settings, context.space)
    winner = context.findings.get("winner")
    if winner is None or not winner["improved"]:
        return contestants, winner and context.space.baseline_label
    label = WINNER_LABEL if WINNER_LABEL not in contestants else f"{WINNER_LABEL} (this study)"
    return contestants | {label: Configuration.of(Params().replace(**winner["params"]), context.problem)}, label


async def _time(
    context: Context, slots: Sequence[Slot], caps: Mapping[Configuration, int]
) -> list[Mapping[Configuration, Answer]]:
    """A slot's runs go back to back on one worker, in an order that rotates, so a drift in speed favours nobody."""
    configurations = list(caps)
    series = short_hash(sorted((configuration.key, cap) for configuration, cap in caps.items()))
    finished = 0

    async def time_slot(number: int, slot: Slot) -> Mapping[Configuration, Answer]:
        nonlocal finished
        turn = number % len(configurations)
        order = [*configurations[turn:], *configurations[:turn]]
        requests = [Request(item, *slot, caps[item] * slot.case.usual_work, series) for item in order]
        answers = await context.runner.run_together(requests)
        finished += 1
        context.meter.report(context.problem, "evaluation", finished / (len(slots) + 1))
        return dict(zip(order, answers, strict=True))

    return await asyncio.gather(*(time_slot(number, slot) for number, slot in enumerate(slots)))


def _run(label: str, slot: Slot, answer: Answer) -> EvaluationRun:
    assert slot.case.bound is not None
    return EvaluationRun(
        configuration=label,
        instance=slot.case.entry.instance.name,
        bound=slot.case.bound,
        seed=slot.seed,
        status=answer.status,
        seconds=None if answer.status == CRASHED else answer.seconds / answer.share_done,  # giving up is not fast
        branches=answer.branches,
        work=answer.work,
    )


def _record(context: Context, number: int, configuration: Configuration, runs: Runs, cost: float | None) -> TrialRecord:
    state: State = "complete" if all_proved(runs) else "capped"
    crashed = any(run["status"] == CRASHED for run in runs)
    return TrialRecord(
        number=number,
        configuration=configuration.key,
        changes=context.space.changes(configuration),
        origin=runs[0]["configuration"],
        state="failed" if crashed else state,
        cost=None if crashed or cost is None else cost if state == "complete" else max(cost, LOSER_MARGIN),
        runs=len(runs),
        cpu_seconds=sum(run["seconds"] or 0 for run in runs),
    )


def _summary(result: Evaluation, seeds: list[int]) -> StageSummary:
    return StageSummary(
        tier="hard",
        candidates=len(result["totals"]),
        kept=1,
        runs=len(result["runs"]),
        seeds=seeds,
        cpu_seconds=sum(run["seconds"] or 0 for run in result["runs"]),
        cache_saved_seconds=0.0,
        racing_saved_seconds=0.0,
    )
