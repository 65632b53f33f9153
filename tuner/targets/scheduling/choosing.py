"""Choosing the instances whose proofs suit the tiers."""

import asyncio
from collections.abc import Callable, Sequence

from tuner.configuration import Configuration
from tuner.execution.runner import Runner
from tuner.targets.entry import Entry, in_fair_order, some_names
from tuner.targets.scheduling.calibration import calibrate

_LEAST_WAVE = 8
_ENOUGH = 12  # with fewer instances that fill the hard tier, shorter proofs make up the number


class Chooser:
    """Calibrates in waves, and stops when it has enough: a large folder costs no more than a small one."""

    def __init__(
        self,
        runner: Runner,
        configuration: Configuration,
        tiers: Sequence[int],
        on_progress: Callable[[int, int], None],
    ) -> None:
        """`on_progress` hears how many instances serve so far, and how many were tried."""
        self._runner, self._configuration, self._tiers, self._on_progress = runner, configuration, tiers, on_progress
        self._found = 0
        self._hard = max(tiers)
        self._calibrated: list[Entry] = []

    async def choose(self, entries: Sequence[Entry], count: int) -> list[Entry]:
        waiting = in_fair_order(entries)
        done: list[Entry] = []
        while waiting and (lacking := count - sum(map(self._fills, done))) > 0:
            size = max(lacking, _LEAST_WAVE) if done else lacking
            done += await asyncio.gather(*map(self._calibrate, waiting[:size]))
            del waiting[:size]
        full = [entry for entry in done if self._fills(entry)][:count]
        short = [entry for entry in done if entry.proof(self._hard).usable and not self._fills(entry)]
        short.sort(key=lambda entry: -entry.proof(self._hard).work)
        return full + short[: max(0, min(count, _ENOUGH) - len(full))]

    def notes(self, chosen: Sequence[Entry], total: int) -> list[str]:
        used = {entry.instance.name for entry in chosen}
        left = sorted((e for e in self._calibrated if e.instance.name not in used), key=lambda e: e.instance.name)
        notes = [f"left out {entry.instance.name}: {entry.fault}" for entry in left if entry.fault]
        unusable = [entry for entry in left if not entry.fault and not self._fills(entry)]
        if unusable:
            why = (
                "Each bound is refuted almost at once, feasible, or too hard; a larger tiers.hard admits the last kind"
            )
            notes.append(f"left out {len(unusable)} with no usable bound: {some_names(unusable)}. {why}")
        if short := [entry for entry in chosen if not self._fills(entry)]:
            notes.append(f"kept {len(short)} whose longest proof is far shorter than tiers.hard: {some_names(short)}")
        if spare := total - len(chosen) - len(unusable) - sum(bool(entry.fault) for entry in left):
            notes.append(f"left out {spare} beyond the number that cases.dev and cases.eval ask for")
        return notes

    def _fills(self, entry: Entry) -> bool:
        proof = entry.proof(self._hard)
        return proof.fills(self._hard) or (entry.bound is not None and proof.usable)

    async def _calibrate(self, entry: Entry) -> Entry:
        entry = await calibrate(self._runner, self._configuration, entry, self._tiers)
        self._calibrated.append(entry)
        self._found += self._fills(entry)
        self._on_progress(self._found, len(self._calibrated))
        return entry
