"""From models to cases. The baseline's runs that are made for this are the search's first runs too."""

import asyncio
import math
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import replace
from statistics import fmean, median

from dashboards.wording import duration
from instances import InputError
from tuner.configuration import derived_seed
from tuner.errors import StudyError
from tuner.execution.runner import Runner
from tuner.findings import CaseRow, Cases
from tuner.objectives import Objective
from tuner.runs import CRASHED, GENEROUS_CAP, WORK_PER_SECOND, Answer, Case, Request
from tuner.targets.entry import some_of
from tuner.targets.models.jobs import SOLVED
from tuner.targets.outside.listing import LEAST_TO_SPLIT, Item, Listing, case_row, sample
from tuner.targets.scheduling.probes import SOLVES_IN_A_STUDY, easiest_count
from tuner.targets.target import USUAL_LIMIT, CaseSets, Wanted

_FIRST_FEW = 3  # models, which are run whatever that costs
_LEAST_SHARES = {"easy": 0.5, "medium": 0.75, "hard": 1}  # of the models, since users bring few
_LONGEST_LIMIT = 3600  # seconds of a solve, unless the user says
_TOO_EASY = 0.2  # of the median solve
_LEAST_UNIT, _USUAL_UNIT = 1e-6, 0.01  # of the objective's value, for a run that is e times as long


async def prepare(
    objective: Objective, runner: Runner, models: Listing, wanted: Wanted, stored: Cases | None
) -> CaseSets:
    affordable = min(max(wanted.budget / SOLVES_IN_A_STUDY / WORK_PER_SECOND, USUAL_LIMIT), _LONGEST_LIMIT)
    limit = stored["limit"] if stored else wanted.limit or round(affordable) * WORK_PER_SECOND
    wanted, items = wanted._replace(limit=limit), models.by_fingerprint
    record = stored or {**await _calibrate(objective, runner, models, wanted), "limit": limit}

    def cases(split: str, tier: str) -> list[Case]:
        rows = [row for row in record["rows"] if (row["split"], row["tier"]) == (split, tier)]
        return [_case(objective, items[row["fingerprint"]], row["work"], wanted) for row in rows]

    judged = cases("eval", "hard")
    dev = {tier: cases("dev", tier) or judged for tier in wanted.tiers}
    if not record["held_out"]:
        judged = [_case(objective, items[own.key[0]], wanted.full, wanted) for own in dev["hard"]]
        judged = dev["hard"] if objective.is_speed else judged
        dev = {tier: [*own, *(replace(case, options={"permuted": True}) for case in own)] for tier, own in dev.items()}
    unchecked = "it was tuned on whole solves" if objective.is_speed else "the test was made at your own time limit"
    return CaseSets(dev, judged, record, unchecked)


def _case(objective: Objective, item: Item, work: int, wanted: Wanted) -> Case:
    limit = wanted.limit if objective.is_speed else work
    return Case(item, None, usual_work=work, limit=limit, is_noisy=True, seeding="own")


async def _calibrate(objective: Objective, runner: Runner, models: Listing, wanted: Wanted) -> Cases:
    dev, held_out, notes = sample(models, wanted.counts)
    if len(dev) == 1 and not held_out:
        notes.append("one model is tuned over seeds and permutations, and the verdict speaks for that model only")
    elif not held_out:
        notes.append(
            f"nothing is held out (a split takes {LEAST_TO_SPLIT} models), so they are tuned over seeds and "
            "permutations, and the verdict speaks for these models only"
        )

    async def probe(item: Item, work: int, cap: float) -> Answer:
        case = _case(objective, item, work, wanted)
        request = Request(wanted.baseline, case, derived_seed("probe"), objective.cap(case, cap), wanted.series)
        [answer] = await runner.run([request])
        if answer.status == CRASHED:
            raise StudyError(f"the baseline fails on {item.name}: {answer.message}")
        return answer

    if not objective.is_speed:
        scale = await _scale(objective, probe, (dev or held_out)[:_FIRST_FEW], wanted)
        rows = [case_row(item, work, tier) for tier, work in wanted.tiers.items() for item in dev]
        rows += [case_row(item, wanted.full) for item in held_out]
        return Cases(rows=rows, held_out=bool(held_out), notes=notes, costs={"scale": scale})
    works, remarks = await _solve_times(probe, [*dev, *held_out], wanted)
    rows = _solve_rows(works, dev, held_out, wanted)
    return Cases(rows=rows, held_out=any(row["split"] == "eval" for row in rows), notes=notes + remarks)


Probe = Callable[[Item, int, float], Awaitable[Answer]]


async def _solve_times(probe: Probe, items: Sequence[Item], wanted: Wanted) -> tuple[dict[str, int], list[str]]:
    """By fingerprint, for those that the study can afford. One that there was no room to run is taken to be typical."""
    most, waiting, answers = wanted.budget / SOLVES_IN_A_STUDY, list(items), dict[str, Answer]()

    def finished() -> list[int]:
        return [answer.work for answer in answers.values() if answer.finished]

    async def lane() -> None:
        while waiting and (len(items) - len(waiting) < _FIRST_FEW or wanted.has_room()):
            typical = median(finished()) if len(finished()) >= _FIRST_FEW else most
            item, cap = waiting.pop(0), min(most, GENEROUS_CAP * max(typical, WORK_PER_SECOND / 10), 2**62)
            answers[item.fingerprint] = await probe(item, 0, cap)

    await asyncio.gather(*(lane() for _ in range(wanted.workers)))
    tried = {item.name: answers[item.fingerprint] for item in items if item.fingerprint in answers}
    slow = [name for name, answer in tried.items() if not answer.finished]
    if 2 * len(slow) > len(tried):
        raise InputError(
            f"the baseline did not solve {some_of(slow)} within {duration(tried[slow[0]].seconds)}, and the budget "
            f"holds too few longer solves. It must hold {SOLVES_IN_A_STUDY}: give a larger one, or a gap= to stop "
            "at, or objective=value with a time_limit"
        )
    notes = [f"left out {len(slow)} that take far longer than the others to solve: {some_of(slow)}"] if slow else []
    if unsolved := [name for name, answer in tried.items() if answer.finished and answer.status not in SOLVED]:
        within = duration(tried[unsolved[0]].seconds)
        notes.append(
            f"{len(unsolved)} are not solved within {within}, and such runs rank by their gap; see time_limit="
        )
    usual = round(fmean(finished()))
    works = {key: answer.work for key, answer in answers.items() if answer.finished}
    return works | {item.fingerprint: usual for item in waiting}, notes


def _solve_rows(works: dict[str, int], dev: Sequence[Item], held_out: Sequence[Item], wanted: Wanted) -> list[CaseRow]:
    """A shorter run is an easier model. One that is far easier than is usual shows little but presolve."""
    dev, held_out = ([item for item in own if item.fingerprint in works] for own in (dev, held_out))
    least = median(works.values()) * _TOO_EASY if held_out else 0
    telling = [item for item in dev if works[item.fingerprint] >= least] or dev
    telling.sort(key=lambda item: works[item.fingerprint])
    rows = []
    for tier, work in wanted.tiers.items():
        count = easiest_count([works[item.fingerprint] for item in telling], work)
        count = max(count, math.ceil(_LEAST_SHARES[tier] * len(telling)))
        rows += [case_row(item, works[item.fingerprint], tier) for item in telling[:count]]
    return rows + [case_row(item, works[item.fingerprint]) for item in held_out]


async def _scale(objective: Objective, probe: Probe, items: Sequence[Item], wanted: Wanted) -> float:
    """So that a loss of 1 is about what a run loses by being e times shorter, as it is where time is tuned."""
    hard = wanted.tiers["hard"]
    short = min(wanted.tiers["medium"], hard // 3)
    answers = await asyncio.gather(*(probe(item, work, work) for item in items for work in (hard, short)))
    if all(answer.status in SOLVED for answer in answers[::2]):
        names, within = some_of([item.name for item in items]), duration(hard / WORK_PER_SECOND)
        raise InputError(f"the baseline solves {names} within {within}, so nothing can do better: give objective=solve")
    costs = [answer.details["cost"] for answer in answers]
    differences = [abs(objective.difference(*pair)) for pair in zip(costs[::2], costs[1::2], strict=True)]
    return float(f"{1 / max(median([own for own in differences if own] or [_USUAL_UNIT]), _LEAST_UNIT):.2g}")
