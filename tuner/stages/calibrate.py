"""Calibration: find each instance's bounds, choose the instances, and split them into dev and eval."""

import asyncio
from collections.abc import Sequence

from instances import InputError
from tuner.cases.case import Case, CaseSets, Entry
from tuner.cases.choosing import Chooser
from tuner.cases.manifest import write_manifest
from tuner.cases.sources import Gathered
from tuner.cases.split import LEAST_TO_SPLIT, deal
from tuner.findings import CaseRow, Cases
from tuner.settings.loading import output_folder
from tuner.settings.schema import TIERS
from tuner.stages.context import Context


async def calibration(context: Context, gathered: Gathered) -> CaseSets:
    counts = context.settings.cases
    context.meter.report(context.problem, "calibration", 0)
    if "cases" not in context.findings and not any(context.settings.tiers.hard in e.proofs for e in gathered.entries):
        context.say(f"{context.problem}: first finding bounds that suit the tiers")
    wanted = {"dev": counts.dev, "eval": counts.eval, None: counts.dev + counts.eval}
    groups = {split: [entry for entry in gathered.entries if entry.split == split] for split in wanted}
    expected = sum(min(wanted[split], len(group)) for split, group in groups.items())

    def report(found: int, tried: int) -> None:
        share = max(found / expected, tried / len(gathered.entries))
        context.meter.report(context.problem, "calibration", min(share, 0.99))

    chooser = Chooser(context.runner, context.space.baseline, list(context.settings.tiers.by_name().values()), report)
    chosen = await asyncio.gather(*(chooser.choose(group, wanted[split]) for split, group in groups.items()))
    entries = deal([entry for group in chosen for entry in group], counts.eval / wanted[None])
    entries.sort(key=lambda entry: (entry.split, entry.instance.name))
    notes = gathered.notes + chooser.notes(entries, len(gathered.entries))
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
