"""The order of the stages, and their shares of the budget."""

import math
from collections.abc import Callable
from functools import cache
from statistics import fmean

from dashboards.wording import counted, duration
from instances import InputError
from tuner.findings import STAGES
from tuner.recommendation import recommend
from tuner.runs import WORK_PER_SECOND
from tuner.stages import search_stages
from tuner.stages.ablation import ablation
from tuner.stages.context import Context
from tuner.stages.evaluation import EARLIER, evaluation, longer, pairs_wanted, rivals
from tuner.stages.final import final
from tuner.stages.lengths import DOZEN
from tuner.stages.search import LEAST_CASES, Search
from tuner.targets.target import CaseSets, Offered

_CALIBRATION = 0.08  # of the budget, at most
_SEARCH = {"preprocessing": 7, "exploration": 18, "selection": 13, "tuning": 26}  # shares of what is left then
_TESTS = {"final": 8, "ablation": 4, "evaluation": 14, "longer": 10}
_SEARCHES = {name: getattr(search_stages, name) for name in _SEARCH}
_KNOWN = 0.6  # of the search, at most, so that each preset has a run after the baseline's first
_MOST_FOR_THE_TEST = 0.96  # of the budget
_WORTH_A_ROUND = 0.12  # of the budget
_ENOUGH_LAPS, _ENOUGH_PAIRS = 10, 100  # over the cases, after which a test has little left to learn
_STEADY_RUNS = 16  # that a race needs where there is no noise


async def run_stages(context: Context, offered: Offered, on_begin: Callable[[str], None]) -> None:
    """As far as `stage=` says. `evaluation` alone tunes nothing if it has something else to compare."""
    settings, course = context.settings, context.course
    on_begin("calibration")
    cases = await _calibration(context, offered)
    search, race = cache(lambda: Search(context, cases)), None
    is_comparing = settings.compare or "evaluation.presets" in settings.given or "winner" in context.findings
    if settings.stage == "evaluation" and is_comparing and course.todo[:1] != ["evaluation"]:
        on_begin("evaluation")
        await evaluation(context, cases, None)
        return
    last = settings.stage if settings.stage in list(_SEARCH)[:-1] else STAGES[-1]
    while settings.stage != "calibrate" and course.todo and STAGES.index(course.todo[0]) <= STAGES.index(last):
        course.since = course.since or context.budget.spent
        stage, until = course.todo[0], _mark(context, cases)
        on_begin(stage)
        if stage in _SEARCH:
            await _SEARCHES[stage](context, search(), until)
        elif stage == "final":
            race = await final(context, search(), until)
        elif stage == "ablation":
            await ablation(context, search(), until, race)
        elif stage == "evaluation":
            await evaluation(context, cases, until)
        else:
            await longer(context, cases, until)
            await _keep_the_better_winner(context, cases)
        has_run = context.budget.spent.runs > course.since.runs
        course.todo, course.since, course.spent = course.todo[1:], None, context.budget.spent
        if stage == "final" and has_run and _needs_another_round(context):
            course.reopen()
        course.save(context.store, context.problem)


def continue_study(context: Context) -> None:
    """A winner that has been confirmed is remembered, so that only a better one can take its place."""
    findings, advice = context.findings, recommend(context.target, context.findings)
    if advice.choice == "winner" and advice.verdict.is_gain and "earlier" not in findings:
        context.store.put(context.problem, earlier={key: findings.get(key) for key in ("winner", "ablation", "longer")})
    context.course.reopen()


async def _calibration(context: Context, offered: Offered) -> CaseSets:
    problem, budget, stored = context.problem, context.budget, context.findings.get("cases")
    until = budget.used + _CALIBRATION
    cases = await context.target.prepare(
        context.runner, offered, context.wanted(lambda: until + budget.starting), stored
    )
    work = fmean(case.usual_work for case in cases.eval)
    if not stored:
        if (test := budget.cost(DOZEN, work, in_turn=2)) > 1 and pairs_wanted(context, cases.eval):
            raise InputError(
                f"a run takes about {duration(work / WORK_PER_SECOND)}, so the budget cannot hold the dozen that a "
                f"verdict takes: make it at least {math.ceil(3 * test)} times as large"
            )
        tiers = {tier: fmean(case.usual_work for case in own) for tier, own in cases.dev.items()}
        context.store.put(problem, setup=context.findings["setup"] | {"tiers": tiers})
    if cases.record != stored:
        context.store.put(problem, cases=cases.record)
    held_out = len(cases.eval) * cases.record["held_out"]
    tuned_on = len({row["fingerprint"] for row in cases.record["rows"] if row["split"] == "dev"})
    context.say(f"{problem}: {counted(tuned_on, 'instance')} to tune on, and {held_out} held out")
    for note in cases.record["notes"]:
        context.say(f"{problem}: {note}")
    return cases


def _mark(context: Context, cases: CaseSets) -> float:
    """The share of the budget by which the next stage must end. It gets its part of what the later tests leave."""
    (stage, *later), budget = context.course.todo, context.budget
    start = budget.share(context.course.since or budget.spent)
    has_longer = not cases.unchecked and context.settings.longer.cases != 0
    weights = {name: own for name, own in (_SEARCH | _TESTS).items() if name in (stage, *later)}
    weights["longer"] *= has_longer
    parts = {name: max(1 - start, 0) * own / (sum(weights.values()) or 1) for name, own in weights.items()}
    free = 1 - start - sum(_reserve(context, cases, name, parts[name]) for name in later if name in _TESTS)
    if stage in _SEARCH:
        work = fmean(case.usual_work for case in cases.dev["easy"])
        known = budget.cost(len(context.target.presets) - 1 + LEAST_CASES, work) if stage == STAGES[0] else 0
        free = max(free * _SEARCH[stage] / sum(_SEARCH.get(name, 0) for name in weights), min(known, _KNOWN * free))
    return start + max(free, 0)


def _reserve(context: Context, cases: CaseSets, stage: str, part: float) -> float:
    """A test needs no more than it can learn from, and the evaluation no less than a dozen runs."""
    budget, course = context.budget, context.course
    if stage == "evaluation":
        width = len(rivals(context.settings, context.target, context.space)) + 1 + ("earlier" in context.findings)
        work, wanted = fmean(case.usual_work for case in cases.eval), pairs_wanted(context, cases.eval)
        least, most = (
            budget.cost(width * min(pairs, wanted), work, in_turn=width)
            for pairs in (DOZEN // 2, max(_ENOUGH_LAPS * len(cases.eval), _ENOUGH_PAIRS))
        )
        is_asked = context.settings.evaluation.seeds is not None
        return max(min(most, 3 * part if is_asked else part), min(least, _MOST_FOR_THE_TEST))
    if not course.is_steady or stage == "longer":
        return part
    work = fmean(case.usual_work for case in cases.dev["hard"])
    return min(part * _TESTS["final"] / _TESTS[stage], budget.cost(_STEADY_RUNS, work))


def _needs_another_round(context: Context) -> bool:
    """With no winner there is nothing to test, so the search gets what was kept for that."""
    is_left = 1 - context.budget.used > _WORTH_A_ROUND and not context.settings.tuning.trials
    return is_left and not context.findings["winner"]["improved"]


async def _keep_the_better_winner(context: Context, cases: CaseSets) -> None:
    findings = context.findings
    if not (earlier := findings.get("earlier")):
        return
    advice, result = recommend(context.target, findings), findings["evaluation"]
    leads = {row["configuration"]: row["speedup"] or 0 for row in result["comparisons"] if row["against"] == EARLIER}
    is_back = bool(leads) and not (advice.verdict.is_gain and leads[str(result["winner"])] > 1)
    context.store.put(context.problem, earlier=None, **(earlier if is_back else {}))
    if is_back:
        context.say(f"{context.problem}: the earlier winner stays, since the new one was not shown to be better")
        await evaluation(context, cases, None)
