"""Finding, for each tier, a bound whose proof takes about that tier's work.

The search climbs a ladder of caps, each about three times the last, so that most of its misses are cheap ones.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from instances import InputError
from tuner.configuration import Configuration
from tuner.execution.runner import Runner
from tuner.runs import CAPPED, CRASHED, Answer, Case, Request
from tuner.targets.entry import INFEASIBLE, NO_PROOF, Entry, Proof
from tuner.targets.scheduling.soundness import PROVED, worst_cost
from tuner.targets.target import RUNGS

OWN_BOUND_CAP = 100  # times the hard tier

_CLOSE_ENOUGH = 0.5  # of the cap; the next bound up would most likely be a miss
_SCHEDULE_SHARE = 0.3  # of the hardest tier, spent on finding a short schedule where none is known


class _CrashError(Exception):
    pass


@dataclass
class _Search:
    runner: Runner
    configuration: Configuration
    entry: Entry
    best: Proof = NO_PROOF  # the highest
    longest: Proof = NO_PROOF  # now and then a higher bound is the easier one
    stride: int = 0  # how far the last rung moved the bound; 0 before the first

    async def run(self, bound: int | None, cap: int) -> Answer:
        case = Case(self.entry.instance, self.entry.checked(), bound, limit=cap if bound is None else None)
        [answer] = await self.runner.run([Request(self.configuration, case, 0, cap)])
        if answer.status == CRASHED:
            raise _CrashError(f"the solver crashed on it: {answer.message}")
        self.entry = self.entry.with_schedule(answer)
        return answer

    def reach(self, proof: Proof) -> None:
        self.best = proof
        self.longest = max(proof, self.longest, key=lambda known: (known.usable, known.usable and known.work))

    async def climb(self, cap: int, enough: float = _CLOSE_ENOUGH) -> None:
        """Gallop upwards from the best proof until a run misses, then bisect."""
        start, miss = self.best.bound, self._ceiling(cap)
        step = self.stride or miss
        while self.best.bound + 1 < miss and not (self.best.usable and self.best.work >= enough * cap):
            bound = min(self.best.bound + step, (self.best.bound + miss) // 2)
            answer = await self.run(bound, cap)
            if answer.status == PROVED:
                self.reach(Proof(bound, answer.work, answer.branches))
                step = step * 2 if answer.work < cap / 10 else max(1, step // 2)
            else:
                miss = min(bound, self._ceiling(cap))
        self.stride = max(1, self.best.bound - start) if self.stride else 1

    def _ceiling(self, cap: int) -> int:
        """The lowest bound that is not worth a try."""
        entry = self.entry
        harder = [proof.bound + 1 for tier, proof in entry.proofs.items() if tier > cap]
        known = [limit for limit in (entry.feasible, entry.bound) if limit is not None]
        return min([worst_cost(entry.instance), *harder, *known])


async def calibrate(runner: Runner, configuration: Configuration, entry: Entry, tiers: Sequence[int]) -> Entry:
    """The entry with a proof for each tier. Proofs that it already has are trusted, and cost no run."""
    search = _Search(runner, configuration, entry)
    try:
        await _fill(search, tiers)
        if await _is_plainly_infeasible(search, max(tiers)):
            return replace(entry, proofs={}, fault=INFEASIBLE)
    except _CrashError as crash:
        return replace(entry, proofs={}, fault=str(crash))
    return search.entry


async def longer_proof(runner: Runner, configuration: Configuration, entry: Entry, hard: int, times: float) -> Proof:
    """One that takes about `times` the hard tier's usual proof, or the longest that there is. Few tries are made."""
    search, cap = _Search(runner, configuration, replace(entry, bound=None)), round(times * hard)
    search.reach(entry.proof(hard))
    easier = [(tier, proof) for tier, proof in sorted(entry.proofs.items()) if tier < hard and proof.usable]
    rise = (search.best.bound - easier[0][1].bound) / math.log(hard / easier[0][0]) if easier else 0
    search.stride = max(1, round(rise * math.log(times)))
    with suppress(_CrashError):
        await search.climb(cap, enough=0.3)
    return search.longest


async def _fill(search: _Search, tiers: Sequence[int]) -> None:
    hardest = max(tiers)
    if search.entry.bound is not None and not await _prove_own_bound(search, search.entry.bound, hardest):
        return
    missing = {tier for tier in tiers if tier not in search.entry.proofs}
    if search.entry.feasible is None and not search.entry.proofs.keys() - {hardest}:
        await search.run(None, int(_SCHEDULE_SHARE * hardest))
    known = dict(search.entry.proofs)
    highest_known = max((tier for tier in known if tier < min(missing, default=0)), default=0)
    rungs = {rung for rung in RUNGS if highest_known < rung < max(missing, default=0)}
    for cap in sorted(rungs | missing | known.keys()):
        if cap in known:
            search.stride = max(1, known[cap].bound - search.best.bound) if search.stride else 1
            search.reach(known[cap])
        else:
            await search.climb(cap)
        if cap in missing:
            search.entry = replace(search.entry, proofs={**search.entry.proofs, cap: search.longest})


async def _is_plainly_infeasible(search: _Search, cap: int) -> bool:
    """Where it takes search to show that there is no schedule, that is a proof like any other."""
    worst = worst_cost(search.entry.instance)
    if search.longest.usable or search.entry.fault or search.best.bound < worst - 1:
        return False
    return (await search.run(worst, cap)).status == PROVED


async def _prove_own_bound(search: _Search, bound: int, hardest: int) -> bool:
    answer = await search.run(bound, OWN_BOUND_CAP * hardest)
    text = search.entry.instance.cost_labels.text
    if answer.status == CAPPED:
        fault = f"its bound {text(bound)} was not proved within {OWN_BOUND_CAP} times tiers.hard"
        search.entry = replace(search.entry, proofs={}, fault=fault)
    elif answer.status == PROVED:
        proof = Proof(bound, answer.work, answer.branches)
        search.entry = replace(search.entry, proofs={**search.entry.proofs, hardest: proof})
    else:
        raise InputError(
            f"the bound {text(bound)} of {search.entry.instance.name} cannot be proved infeasible: "
            f"a schedule reaches {text(answer.makespan or 0)}. Lower it, or leave it blank"
        )
    return answer.status == PROVED
