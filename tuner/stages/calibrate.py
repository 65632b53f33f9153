"""Calibration: find each instance's bounds, choose the instances, and split them into dev and eval."""

import asyncio
from collections.abc import Sequence
from dataclasses import replace

from instances import InputError
from solver import DEFAULT_PRESET
from tuner.cases.case import Case, CaseSets, Entry
from tuner.cases.choosing import Chooser
from tuner.cases.manifest import write_manifest
from tuner.cases.sources import SUITES, Gathered
from tuner.cases.split import LEAST_TO_SPLIT, deal
from tuner.cases.tuned_on import tuned_on_notes, without_tuned_on
from tuner.findings import CaseRow, Cases
from tuner.settings.loading import output_folder
from tuner.settings.schema import TIERS
from tuner.stages.context import Context


async def calibration(context: Context, gathered: Gathered) -> CaseSets:
    settings, stored = context.settings, context.findings.get("cases")
    context.meter.report(context.problem, "calibration", 0)
    entries, notes = await (_stored_entries(context, gathered, stored) if stored else _new_entries(context, gathered))
    entries.sort(key=lambda entry: (entry.split, entry.instance.name))
    cases = _case_sets(context, entries, notes)
    compared = settings.baseline or DEFAULT_PRESET, *settings.evaluation.presets, *settings.compare
    notes += tuned_on_notes((entry for entry in entries if entry.split == "eval"), compared)
    notes = list(dict.fromkeys(notes))
    if not stored or notes != stored["notes"]:
        rows = stored["rows"] if stored else _rows(context, entries)
        context.store.put(context.problem, cases=Cases(rows=rows, held_out=cases.held_out, notes=notes))
    write_manifest(entries, output_folder(context.settings) / context.problem / "cases.csv")
    held_out = len(cases.eval) if cases.held_out else 0
    context.say(f"{context.problem}: {len(cases.dev['hard'])} instances to tune on, and {held_out} held out")
    for note in notes:
        context.say(f"{context.problem}: {note}")
    context.meter.report(context.problem, "calibration", 1)
    return cases


async def _new_entries(context: Context, gathered: Gathered) -> Gathered:
    settings = context.settings
    if not any(settings.tiers.hard in entry.proofs for entry in gathered.entries):
        context.say(f"{context.problem}: first finding bounds that suit the tiers")
    offered, left_out = without_tuned_on(gathered.entries) if settings.instances in SUITES else (gathered.entries, [])
    chosen, notes = await _choose(context, offered)
    eval_share = settings.cases.eval / (settings.cases.dev + settings.cases.eval)
    return Gathered(deal(chosen, eval_share), gathered.notes + left_out + notes)


async def _stored_entries(context: Context, gathered: Gathered, stored: Cases) -> Gathered:
    """A study keeps its instances and their split, whatever a new one would choose."""
    splits = {row["fingerprint"]: row["split"] for row in stored["rows"]}
    chosen, _ = await _choose(context, [entry for entry in gathered.entries if entry.instance.fingerprint in splits])
    return Gathered([replace(e, split=splits[e.instance.fingerprint]) for e in chosen], list(stored["notes"]))


async def _choose(context: Context, entries: Sequence[Entry]) -> Gathered:
    counts = context.settings.cases
    wanted = {"dev": counts.dev, "eval": counts.eval, None: counts.dev + counts.eval}
    groups = {split: [entry for entry in entries if entry.split == split] for split in wanted}
    expected = sum(min(wanted[split], len(group)) for split, group in groups.items())

    def report(found: int, tried: int) -> None:
        share = max(found / expected, tried / len(entries))
        context.meter.report(context.problem, "calibration", min(share, 0.99))

    chooser = Chooser(context.runner, context.space.baseline, list(context.settings.tiers.by_name().values()), report)
    picks = await asyncio.gather(*(chooser.choose(group, wanted[split]) for split, group in groups.items()))
    chosen = [entry for group in picks for entry in group]
    return Gathered(chosen, chooser.notes(chosen, len(entries)))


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
