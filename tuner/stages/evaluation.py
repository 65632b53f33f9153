"""Evaluation: time the winner, the baseline and others on the held-out cases.

Each time that a study does so is a *look*. The runs of all looks are pooled, and a later look needs a smaller p-value.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import count, islice
from statistics import fmean
from typing import Any, Literal

from tuner.budget import Job
from tuner.configuration import Configuration
from tuner.execution.timing import side_by_side
from tuner.findings import EvaluationRun
from tuner.method.comparison import judge
from tuner.recommendation import evaluated
from tuner.runs import CRASHED, GENEROUS_CAP, Answer, Case, CaseSeed, Request
from tuner.settings.schema import Settings
from tuner.space import Space
from tuner.stages.context import Context
from tuner.stages.lengths import DOZEN
from tuner.stages.trials import Trials
from tuner.targets.target import LONGER, CaseSets, Target

WINNER, EARLIER = "winner", "earlier winner"
_USUAL_SEEDS = 2  # of an evaluation that comes on top of the budget
_RIVAL_CAP = 10  # times a case's usual work, for a configuration that cannot be recommended
_RUNS_PER_LONGER_CASE = 4  # with those that find it
_MOST_LONGER = 24


def rivals(settings: Settings, target: Target, space: Space, more: Sequence[str] = ()) -> dict[str, Configuration]:
    """The baseline, the presets and `compare`, by label. Raises InputError if one cannot be read."""
    found = {space.baseline_label: space.baseline}
    for name in (*settings.evaluation.presets, *settings.compare, *more):
        for label in target.presets if name.lower() == "all" else [target.label(name)]:
            found.setdefault(label, target.rival(label, space.baseline))
    return found


def pairs_wanted(context: Context, cases: Sequence[Case]) -> float:
    """The runs of each configuration, beyond which there is nothing to learn."""
    seeds = context.settings.evaluation.seeds
    if cases[0].seeding == "fixed":
        return len(cases) * (seeds != 0)
    if seeds is not None:
        return seeds * len(cases)
    return max(len(cases), DOZEN // 2) if context.course.is_steady else math.inf


async def evaluation(context: Context, cases: CaseSets, until: float | None) -> None:
    """With no share of the budget to keep within, it makes only the runs that are lacking."""
    contestants, winner = _contestants(context, cases, until)
    earlier, wanted = _earlier_runs(context, "evaluation", contestants), pairs_wanted(context, cases.eval)
    if until is None:
        held = [len(own) for own in earlier.values()]
        if context.settings.evaluation.seeds is None:
            usual = min(max(held) or math.inf, max(_USUAL_SEEDS * len(cases.eval), DOZEN), wanted)
            wanted = min(held) or usual
        wanted -= min(held)
    elif len(set(contestants.values())) == 1:
        wanted = min(wanted, len(cases.eval), DOZEN // 2)  # there is nothing to test, and the report only shows it
    await _judge(context, "evaluation", contestants, winner, cases.eval, cases, earlier, wanted, until or math.inf)


async def longer(context: Context, cases: CaseSets, until: float) -> None:
    """What would be advised meets the baseline again on far longer runs, where evidence of a loss vetoes it."""
    findings, budget = context.findings, context.budget
    advice = evaluated(context.target, findings)
    most = context.settings.longer.cases
    if advice.choice == "baseline" or "evaluation" not in findings or most == 0:
        return
    label = advice.preset or findings["evaluation"]["winner"] or WINNER
    pair = {findings["evaluation"]["baseline"]: context.space.baseline}
    pair[label] = context.target.stored_configuration(advice.values)
    room = budget.runs_within(max(until - budget.used, 0), LONGER * context.course.tiers["hard"])
    halfway = (until + budget.used) / 2
    wanted, affordable = context.wanted(lambda: halfway), int(room / _RUNS_PER_LONGER_CASE)
    found = (
        []
        if cases.unchecked
        else await context.target.longer(context.runner, cases, wanted, min(most or _MOST_LONGER, affordable))
    )
    earlier = _earlier_runs(context, "longer", pair)
    if found or all(earlier.values()):
        pairs = pairs_wanted(context, found) if found else 0
        await _judge(context, "longer", pair, label, found, cases, earlier, pairs, until)
    if not (result := context.findings.get("longer")) or result["totals"][-1]["params"] != advice.values:
        reason = cases.unchecked or "the budget holds no such runs, or the instances allow none"
        context.store.put(context.problem, longer=None, unchecked=reason)


def _contestants(context: Context, cases: CaseSets, until: float | None) -> tuple[dict[str, Configuration], str | None]:
    """And the winner's label. A preset that did well on dev joins in, unless that would starve the winner's test."""
    target, space, findings, budget = context.target, context.space, context.findings, context.budget
    winner, earlier = findings.get("winner"), findings.get("earlier")
    if until is None:
        timed = (
            {total["configuration"] for total in findings["evaluation"]["totals"]} if "evaluation" in findings else ()
        )
        presets = [name for name in findings.get("presets", []) if name in timed]
    else:
        room = budget.runs_within(max(until - budget.used, 0), fmean(case.usual_work for case in cases.eval))
        presets = findings.get("presets", []) if room >= 8 * DOZEN else []
    own = winner and space.configure(winner["changes"])
    allowed = [name for name in presets if space.nearest(target.named(name)) == target.configuration(name) != own]
    contestants = rivals(context.settings, target, space, allowed)
    if earlier and space.configure(earlier["winner"]["changes"]) != own:
        contestants[EARLIER] = target.stored_configuration(earlier["winner"]["params"])
    if winner is None or not winner["improved"]:
        return contestants, winner and space.baseline_label
    label = WINNER if WINNER not in contestants else f"{WINNER} (this study)"
    return contestants | {label: target.stored_configuration(winner["params"])}, label


def _earlier_runs(
    context: Context, stage: Literal["evaluation", "longer"], contestants: Mapping[str, Configuration]
) -> dict[str, list[EvaluationRun]]:
    """By their labels of now."""
    stored = context.findings.get(stage)
    totals, runs = (stored["totals"], stored["runs"]) if stored else ([], [])
    labels = {context.target.stored_configuration(total["params"]): total["configuration"] for total in totals}
    return {
        label: [run | {"configuration": label} for run in runs if run["configuration"] == labels.get(own)]
        for label, own in contestants.items()
    }


async def _judge(
    context: Context,
    stage: Literal["evaluation", "longer"],
    contestants: Mapping[str, Configuration],
    winner: str | None,
    timed: Sequence[Case],
    cases: CaseSets,
    earlier: Mapping[str, list[EvaluationRun]],
    pairs: float,
    until: float,
) -> None:
    objective, baseline, stored = context.target.objective, context.space.baseline_label, context.findings.get(stage)
    look, trials = (stored["looks"] if stored else 0) + 1, Trials(context, stage, is_timed=True)
    candidates = {label: trials.fixed(own, label) for label, own in contestants.items()}
    advisable = (baseline, winner, EARLIER, *context.findings.get("presets", []))
    caps = dict.fromkeys(contestants.values(), _RIVAL_CAP)
    caps |= {own: GENEROUS_CAP for label, own in contestants.items() if label in advisable}
    done: list[tuple[CaseSeed, dict[Configuration, Answer]]] = []

    async def run(slot: CaseSeed, group: Sequence[Request]) -> None:
        answers = await context.runner.run_together(group)
        done.append((slot, {request.configuration: answer for request, answer in zip(group, answers, strict=True)}))

    def cap(case: Case, times: int) -> int:
        return objective.cap(case, times * cases.typical_work(case))

    def jobs() -> Iterator[Job]:
        order = context.shuffled(timed, stage)
        slots = (CaseSeed(case, context.seed(stage, look, lap)) for lap in count() for case in order)
        for group in side_by_side(islice(slots, None if pairs == math.inf else max(int(pairs), 0)), caps, cap):
            runs = sum(not context.runner.holds(request) for request in group)
            yield Job(partial(run, CaseSeed(*group[0][1:3]), group), runs, group[0].case.usual_work, in_turn=True)

    await context.budget.spend(until, jobs() if timed else iter(()), least=DOZEN // 2 if stage == "evaluation" else 0)
    done.sort(key=lambda own: (own[0].seed, own[0].case.instance.name))
    runs = {
        label: _pooled([*earlier[label], *(_run(context, label, look, slot, group[own]) for slot, group in done)])
        for label, own in contestants.items()
    }
    if not all(runs.values()):
        return
    params = {label: own.values for label, own in contestants.items()}
    result = judge(runs, params, baseline, winner, cases.record["held_out"], objective)
    result["looks"] = look if done else look - 1
    gains = {row["configuration"]: row["speedup"] for row in result["comparisons"] if row["against"] == baseline}
    for label, own in contestants.items() if done else ():
        gain = gains.get(label, 1.0)
        trials.tell(candidates[label], gain and -objective.scale * math.log(gain), [group[own] for _, group in done])
    found: dict[str, Any] = {stage: result, "unchecked": None} if stage == "longer" else {stage: result}
    tier = "hard" if stage == "evaluation" else stage
    context.conclude(stage, tier, kept=1, seeds=[slot.seed for slot, _ in done], **found)


def _pooled(runs: Sequence[EvaluationRun]) -> list[EvaluationRun]:
    """A case that has only one seed counts once."""
    first: dict[object, EvaluationRun] = {}
    for run in runs:
        first.setdefault((run["instance"], run["bound"], run["seed"]), run)
    return list(first.values())


def _run(context: Context, label: str, look: int, slot: CaseSeed, answer: Answer) -> EvaluationRun:
    run = EvaluationRun(
        configuration=label,
        instance=slot.case.instance.name,
        bound=slot.case.bound,
        seed=slot.case.seed_for(slot.seed),
        status=answer.status,
        seconds=None if answer.status == CRASHED else answer.seconds / answer.share_done,  # giving up is not fast
        branches=answer.branches,
        work=answer.work,
        look=look,
    )
    return run | context.target.objective.results(slot.case, answer)  # type: ignore[return-value]
