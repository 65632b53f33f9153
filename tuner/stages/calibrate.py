"""Calibration: find each instance's bounds, choose the instances, and split them into dev and eval."""

import asyncio
from collections.abc import Sequence

from instances import InputError
from instances.identity import content_key
from tuner.cases.calibration import calibrate
from tuner.cases.case import Case, CaseSets, Entry
from tuner.cases.manifest import write_manifest
from tuner.cases.sources import Gathered
from tuner.cases.split import LEAST_TO_SPLIT, deal
from tuner.findings import CaseRow, Cases
from tuner.settings.loading import output_folder
from tuner.settings.schema import TIERS
from tuner.stages.context import Context

_LEAST_WAVE = 8
_ENOUGH = 12  # with fewer instances that fill the hard tier, shorter proofs make up the number
_NAMES_SHOWN = 8


async def calibration(context: Context, gathered: Gathered) -> CaseSets:
    counts = context.settings.cases
    context.meter.report(context.problem, "calibration", 0)
    if "cases" not in context.findings and not any(context.settings.tiers.hard in e.proofs for e in gathered.entries):
        context.say(f"{context.problem}: first finding bounds that suit the tiers")
    wanted = {"dev": counts.dev, "eval": counts.eval, None: counts.dev + counts.eval}
    groups = {split: [entry for entry in gathered.entries if entry.split == split] for split in wanted}
    expected = sum(min(wanted[split], len(group)) for split, group in groups.items())
    chooser = _Chooser(context, expected, len(gathered.entries))
    chosen = await asyncio.gather(*(chooser.choose(group, wanted[split]) for split, group in groups.items()))
    entries = deal([entry for group in chosen for entry in group], counts.eval / wanted[None])
    entries.sort(key=lambda entry: (entry.split, entry.instance.name))
    notes = gathered.notes + chooser.notes(entries)
    cases = _case_sets(context, entries, notes)
    if "cases" not in context.findings:
        context.store.put(
            context.problem, cases=Cases(rows=_rows(context, entries), held_out=cases.held_out, notes=notes)
        )
    write_manifest(entries, output_folder(context.settings) / context.problem / "cases.csv")
    held_out = len(cases.eval) if cases.held_out else 0
    context.say(f"{context.problem}: {len(cases.dev['hard'])} instances to tune on, and {held_out} held out")
    for note in notes:
        context.say(f"{context.problem}: {note}")
    context.meter.report(context.problem, "calibration", 1)
    return cases


class _Chooser:
    """Calibrates in waves, and stops when it has enough: a large folder costs no more than a small one."""

    def __init__(self, context: Context, expected: int, total: int) -> None:
        self._context, self._expected, self._total = context, expected, total
        self._found = 0
        self._hard = context.settings.tiers.hard
        self._calibrated: list[Entry] = []

    async def choose(self, entries: Sequence[Entry], count: int) -> list[Entry]:
        waiting = sorted(entries, key=lambda entry: content_key(entry.instance))  # a fair sample, whatever the names
        done: list[Entry] = []
        while waiting and (lacking := count - sum(map(self._fills, done))) > 0:
            size = max(lacking, _LEAST_WAVE) if done else lacking
            done += await asyncio.gather(*map(self._calibrate, waiting[:size]))
            del waiting[:size]
        full = [entry for entry in done if self._fills(entry)][:count]
        short = [entry for entry in done if entry.proof(self._hard).usable and not self._fills(entry)]
        short.sort(key=lambda entry: -entry.proof(self._hard).work)
        return full + short[: max(0, min(count, _ENOUGH) - len(full))]

    def notes(self, chosen: Sequence[Entry]) -> list[str]:
        used = {entry.instance.name for entry in chosen}
        left = sorted((e for e in self._calibrated if e.instance.name not in used), key=lambda e: e.instance.name)
        notes = [f"left out {entry.instance.name}: {entry.fault}" for entry in left if entry.fault]
        unusable = [entry for entry in left if not entry.fault and not self._fills(entry)]
        if unusable:
            why = (
                "Each bound is refuted almost at once, feasible, or too hard; a larger tiers.hard admits the last kind"
            )
            notes.append(f"left out {len(unusable)} with no usable bound: {_names(unusable)}. {why}")
        if short := [entry for entry in chosen if not self._fills(entry)]:
            notes.append(f"kept {len(short)} whose longest proof is far shorter than tiers.hard: {_names(short)}")
        if spare := self._total - len(chosen) - len(unusable) - sum(bool(entry.fault) for entry in left):
            notes.append(f"left out {spare} beyond the number that cases.dev and cases.eval ask for")
        return notes

    def _fills(self, entry: Entry) -> bool:
        proof = entry.proof(self._hard)
        return proof.fills(self._hard) or (entry.bound is not None and proof.usable)

    async def _calibrate(self, entry: Entry) -> Entry:
        context = self._context
        tiers = list(context.settings.tiers.by_name().values())
        entry = await calibrate(context.runner, context.space.baseline, entry, tiers)
        self._calibrated.append(entry)
        self._found += self._fills(entry)
        share = max(self._found / self._expected, len(self._calibrated) / self._total)
        context.meter.report(context.problem, "calibration", min(share, 0.99))
        return entry


def _names(entries: Sequence[Entry]) -> str:
    more = f" and {len(entries) - _NAMES_SHOWN} more" * (len(entries) > _NAMES_SHOWN)
    return ", ".join(entry.instance.name for entry in entries[:_NAMES_SHOWN]) + more


def _case_sets(context: Context, entries: Sequence[Entry], notes: list[str]) -> CaseSets:
    dev = [entry for entry in entries if entry.split == "dev"]
    if not dev:
        reasons = "; ".join(notes) or "every instance is marked eval"
        raise InputError(f"there is no {context.problem} instance to tune on: {reasons}")
    tiers = context.settings.tiers.by_name()
    by_tier: dict[str, list[Case]] = {}
    harder: list[Case] = []
    for tier in reversed(TIERS):
        by_tier[tier] = harder = [e.case(tiers[tier]) for e in dev if e.proof(tiers[tier]).usable] or harder
    held_out = [entry.case(tiers["hard"]) for entry in entries if entry.split == "eval"]
    if not held_out:
        notes.append(
            f"nothing is held out (a split takes {LEAST_TO_SPLIT} usable instances), so the evaluation reuses the "
            "tuning instances with fresh seeds, and says nothing about others"
        )
    return CaseSets(by_tier, held_out or by_tier["hard"], bool(held_out))


def _rows(context: Context, entries: Sequence[Entry]) -> list[CaseRow]:
    return [
        CaseRow(
            instance=entry.instance.name,
            source=entry.source,
            position=entry.position,
            fingerprint=entry.instance.fingerprint,
            tasks=entry.instance.tasks,
            split=str(entry.split),
            tier=tier,
            bound=proof.bound,
            work=proof.work,
        )
        for entry in entries
        for tier, work in context.settings.tiers.by_name().items()
        if (proof := entry.proof(work)).usable and (entry.split == "dev" or tier == "hard")
    ]
