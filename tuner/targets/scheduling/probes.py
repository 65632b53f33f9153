"""Choosing instances by how the baseline fares when it solves them."""

import asyncio
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from statistics import median

from instances import InputError
from tuner.execution.runner import Runner
from tuner.runs import WORK_PER_SECOND, Answer, Case, Request
from tuner.targets.entry import INFEASIBLE, LEAST_BRANCHES, Entry, in_fair_order, some_names
from tuner.targets.scheduling.quota import Quota, screen, spare_note
from tuner.targets.scheduling.soundness import NO_SCHEDULE, PROVED
from tuner.targets.target import Wanted

_FIRST_FEW = 6  # instances that need search, which show how long a solve takes
SOLVES_IN_A_STUDY = 25  # a budget must hold this many of the longest solve that is waited for
_LEAST_IN_A_TIER = 4
_TOO_LONG = 20  # times the median solve


@dataclass
class Probed:
    usual: list[Entry] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    answers: dict[str, Answer] = field(default_factory=dict)  # by instance

    def answer_of(self, entry: Entry) -> Answer:
        return self.answers[entry.instance.name]

    def work_of(self, entry: Entry) -> int:
        return self.answer_of(entry).work

    def leave_out(self, entries: Sequence[Entry], which: str) -> None:
        if entries:
            self.notes.append(f"left out {len(entries)} that {which}: {some_names(entries)}")


def easiest_count(works: Sequence[int], tier: int) -> int:
    """How many of these solves, which are in order, make up a tier: as many as keep their mean within it."""
    within = sum(total <= count * tier for count, total in enumerate(accumulate(works), 1))
    return max(_LEAST_IN_A_TIER, len(works) // 3, within)


async def choose_to_solve(runner: Runner, entries: Sequence[Entry], wanted: Wanted) -> Probed:
    """Those that need search, and that the baseline solves in a time that the study can afford."""
    assert wanted.limit is not None
    probed, limit = Probed(), wanted.limit
    most = round(min(limit, wanted.budget / SOLVES_IN_A_STUDY))
    waiting, first, cap = in_fair_order(entries), list[Entry](), min(3 * wanted.tiers["hard"], most)
    while waiting and (lacking := _FIRST_FEW - len(first)):
        wave, waiting = await _probe(runner, waiting[:lacking], wanted, probed, cap, limit), waiting[lacking:]
        first += [entry for entry in wave if _needs_search(probed.answer_of(entry))]
    while True:
        answers = [probed.answer_of(entry) for entry in await _probe(runner, first, wanted, probed, cap, limit)]
        first = [entry for entry, answer in zip(first, answers, strict=True) if answer.status != PROVED]
        searched = [answer.work for answer in answers if _is_solved(answer)]
        are_solvable = 3 * len(searched) >= len(first)
        if are_solvable or cap == most:
            break
        cap = min(4 * cap, most)
    if not searched and not are_solvable and cap < limit:
        raise InputError(
            f"the baseline did not solve {some_names(first)} within {_seconds(cap)}, and the budget holds too few "
            f"longer solves. It must hold {SOLVES_IN_A_STUDY}: give a larger one, or tune on shorter runs with "
            "objective=makespan, bound or proof"
        )
    cap = min(max(cap, round(_TOO_LONG * median(searched))), most) if searched else most

    def serves(answer: Answer) -> bool:
        """Unsolved instances serve, by their gaps, only where they are the rule."""
        solved = _is_solved(answer) or (_has_gap(answer) and not are_solvable)
        return solved and _needs_search(answer)

    others = await _choose(runner, entries, wanted, probed, (cap, limit), serves)
    probed.leave_out([e for e in others if _is_solved(probed.answer_of(e))], "need next to no search")
    reason = f"take over {_seconds(cap)} to solve" + (", which the budget cannot afford" if cap == most < limit else "")
    probed.leave_out([entry for entry in others if not _is_solved(probed.answer_of(entry))], reason)
    if unsolved := [entry for entry in probed.usual if _has_gap(probed.answer_of(entry))]:
        probed.notes.append(f"kept {len(unsolved)} that are not solved within time_limit: such runs rank by their gap")
    return probed


async def choose_unsolved(runner: Runner, entries: Sequence[Entry], wanted: Wanted) -> Probed:
    """Where the baseline proves the optimum in time, no configuration can do better."""
    probed, cap = Probed(), min(wanted.tiers["hard"], wanted.limit or wanted.tiers["hard"])
    solved = await _choose(runner, entries, wanted, probed, (cap, cap), _has_gap)
    probed.leave_out(solved, f"are solved within {_seconds(cap)}, which objective=solve suits")
    return probed


async def _choose(
    runner: Runner,
    entries: Sequence[Entry],
    wanted: Wanted,
    probed: Probed,
    cap_and_limit: tuple[int, int],
    serves: Callable[[Answer], bool],
) -> list[Entry]:
    """Returns those that ran soundly and do not serve."""

    async def probe(entry: Entry) -> Entry:
        return (await _probe(runner, [entry], wanted, probed, *cap_and_limit))[0]

    quota = Quota(wanted.counts, wanted.workers, wanted.has_room)
    probed.usual, others = await screen(entries, quota, probe, lambda entry: serves(probed.answer_of(entry)))
    faults = {e.instance.name: fault for e in others if (fault := _fault(probed.answer_of(e)))}
    probed.notes += [f"left out {name}: {fault}" for name, fault in faults.items()]
    probed.notes += spare_note(len(entries), len(probed.usual) + len(others))
    return [entry for entry in others if entry.instance.name not in faults]


async def _probe(
    runner: Runner, entries: Sequence[Entry], wanted: Wanted, probed: Probed, cap: int, limit: int
) -> list[Entry]:
    """The entries, each with the shortest makespan that is known now."""

    async def probe(entry: Entry) -> Entry:
        [answer] = await runner.run(
            [Request(wanted.baseline, Case(entry.instance, entry.checked(), limit=limit), 0, cap)]
        )
        probed.answers[entry.instance.name] = answer
        return entry.with_schedule(answer)

    return await asyncio.gather(*map(probe, entries))


def _is_solved(answer: Answer) -> bool:
    return answer.status == "optimal"


def _needs_search(answer: Answer) -> bool:
    """For its optimum, which an instance with no schedule lacks."""
    return answer.status != PROVED and not (answer.finished and answer.branches < LEAST_BRANCHES)


def _has_gap(answer: Answer) -> bool:
    return answer.status in ("feasible", NO_SCHEDULE)


def _fault(answer: Answer) -> str | None:
    if answer.message:
        return f"the solver crashed on it: {answer.message}"
    return INFEASIBLE if answer.status == PROVED else None


def _seconds(work: int) -> str:
    return f"{work / WORK_PER_SECOND:.3g} s"
