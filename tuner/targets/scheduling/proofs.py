"""Choosing the instances whose proofs suit the tiers."""

from collections.abc import Sequence
from functools import partial

from tuner.configuration import Configuration
from tuner.execution.runner import Runner
from tuner.targets.entry import Entry, some_names
from tuner.targets.scheduling.calibration import calibrate
from tuner.targets.scheduling.quota import ENOUGH, Quota, screen, spare_note
from tuner.targets.sources import Gathered


async def choose_proofs(
    runner: Runner, configuration: Configuration, entries: Sequence[Entry], tiers: Sequence[int], quota: Quota
) -> Gathered:
    """Where too few fill the hard tier, shorter proofs make up the number."""
    hard = max(tiers)

    def fills(entry: Entry) -> bool:
        proof = entry.proof(hard)
        return proof.fills(hard) or (entry.bound is not None and proof.usable)

    full, others = await screen(entries, quota, partial(calibrate, runner, configuration, tiers=tiers), fills)
    short: list[Entry] = []
    for split, count in quota.counts.items():
        usable = [entry for entry in others if entry.split == split and entry.proof(hard).usable]
        lacking = min(count, ENOUGH // (2 if split and len(quota.counts) > 1 else 1)) - sum(
            e.split == split for e in full
        )
        short += sorted(usable, key=lambda entry: -entry.proof(hard).work)[: max(lacking, 0)]
    left = sorted((entry for entry in others if entry not in short), key=lambda entry: entry.instance.name)
    notes = [f"left out {entry.instance.name}: {entry.fault}" for entry in left if entry.fault]
    if unusable := [entry for entry in left if not entry.fault]:
        why = "Each bound is refuted almost at once, feasible, or too hard; a larger tiers.hard admits the last kind"
        notes.append(f"left out {len(unusable)} with no usable bound: {some_names(unusable)}. {why}")
    if short:
        notes.append(f"kept {len(short)} whose longest proof is far shorter than tiers.hard: {some_names(short)}")
    return Gathered(full + short, notes + spare_note(len(entries), len(full) + len(others)))
