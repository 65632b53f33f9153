"""From instances to the cases of each objective, and their split into dev and eval."""

import asyncio
from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean

from instances import InputError
from instances.identity import content_key
from tuner.execution.runner import Runner
from tuner.findings import CaseRow, Cases, current_notes
from tuner.method.statistics import LEAST_INSTANCES
from tuner.objectives import Objective
from tuner.runs import Case
from tuner.targets.entry import Entry
from tuner.targets.manifest import write_manifest
from tuner.targets.scheduling.calibration import longer_proof
from tuner.targets.scheduling.choosing import Chooser
from tuner.targets.scheduling.probing import Probed, choose_to_solve, choose_unsolved
from tuner.targets.sources import SUITES, Gathered
from tuner.targets.split import LEAST_TO_SPLIT, deal
from tuner.targets.target import LONGER, CaseSets, Wanted
from tuner.targets.tuned_on import tuned_on_notes, without_tuned_on

_SHARE_BY_TIER = {"easy": 1 / 3, "medium": 2 / 3, "hard": 1}  # of the dev instances to solve, the easiest first
_LEAST_IN_A_TIER = 4
_CLOCK = {"clock": True}


async def prepare(
    objective: Objective, runner: Runner, gathered: Gathered, wanted: Wanted, stored: Cases | None
) -> CaseSets:
    offered, notes = _offered(gathered, wanted, stored)
    if objective.name == "proof":
        # A study with too few instances to split has more in dev than it asked for.
        asked = wanted._replace(dev=len(offered), eval=len(offered)) if stored else wanted
        entries, remarks = await _with_proofs(runner, offered, asked)
        entries = _split(entries, wanted)
        rows = [row for entry in entries for row in _proof_rows(entry, wanted)]
    elif stored:
        known = {row["fingerprint"]: row.get("feasible") for row in stored["rows"]}
        entries, remarks = [replace(entry, feasible=known[entry.instance.fingerprint]) for entry in offered], []
    else:
        probed = await (choose_to_solve if objective.is_speed else choose_unsolved)(runner, offered, wanted)
        entries = _split(probed.usual, wanted) + [replace(entry, split="eval") for entry in probed.long]
        rows, remarks = _probed_rows(objective, entries, probed, wanted), probed.notes
    rows, notes = (stored["rows"], notes) if stored else (rows, notes + remarks)
    if not any(row["split"] == "dev" for row in rows):
        reasons = "; ".join(notes) or "every instance is marked eval"
        raise InputError(f"there is no {gathered.entries[0].instance.problem} instance to tune on: {reasons}")
    held_out = any(row["split"] == "eval" and row["tier"] == "hard" for row in rows)
    if not held_out:
        notes.append(
            f"nothing is held out (a split takes {LEAST_TO_SPLIT} usable instances), so the evaluation reuses the "
            "tuning instances with fresh seeds, and says nothing about others"
        )
    notes += tuned_on_notes((entry for entry in entries if entry.split == "eval"), wanted.compared)
    write_manifest(entries, wanted.folder / "cases.csv")
    return _case_sets(objective, entries, Cases(rows=rows, held_out=held_out, notes=list(dict.fromkeys(notes))), wanted)


async def longer(objective: Objective, runner: Runner, cases: CaseSets, wanted: Wanted, count: int) -> list[Case] | str:
    if objective.name == "solve":
        return list(cases.longer[:count]) or "it was tuned on whole solves, and the instances hold no far longer ones"
    hard, held_out = wanted.tiers["hard"], sorted(cases.eval, key=lambda case: content_key(case.known.instance))
    if objective.name != "proof":
        if wanted.limit:
            return "the test was made at time_limit"
        return [replace(case, usual_work=LONGER * hard, limit=LONGER * hard) for case in held_out[:count]]
    found: list[Case] = []
    waiting = [case.known for case in held_out[: 2 * count]]
    while waiting and (lacking := count - len(found)):
        wave, waiting = waiting[:lacking], waiting[lacking:]
        proofs = await asyncio.gather(*(longer_proof(runner, wanted.baseline, e, hard, LONGER) for e in wave))
        found += [
            replace(entry, proofs={**entry.proofs, LONGER * hard: proof}).case(LONGER * hard)
            for entry, proof in zip(wave, proofs, strict=True)
            if proof.work >= 2 * hard
        ]
    return found or "no instance has a bound whose proof is about ten times longer"


def _offered(gathered: Gathered, wanted: Wanted, stored: Cases | None) -> tuple[list[Entry], list[str]]:
    """A study keeps its instances and their split, whatever a new one would choose."""
    if stored:
        splits = {row["fingerprint"]: row["split"] for row in stored["rows"]}
        kept = [replace(e, split=split) for e in gathered.entries if (split := splits.get(e.instance.fingerprint))]
        return kept, current_notes(stored)
    offered, notes = without_tuned_on(gathered.entries) if wanted.source in SUITES else (gathered.entries, [])
    return offered, gathered.notes + notes


def _split(entries: Sequence[Entry], wanted: Wanted) -> list[Entry]:
    dealt = deal(entries, wanted.eval / (wanted.dev + wanted.eval), min(wanted.eval, LEAST_INSTANCES))
    return sorted(dealt, key=lambda entry: (entry.split, entry.instance.name))


async def _with_proofs(runner: Runner, entries: Sequence[Entry], wanted: Wanted) -> Gathered:
    counts = wanted.counts
    groups = {split: [entry for entry in entries if entry.split == split] for split in counts}
    expected = sum(min(counts[split], len(group)) for split, group in groups.items())

    def report(found: int, tried: int) -> None:
        wanted.on_progress(max(found / expected, tried / len(entries)))

    chooser = Chooser(runner, wanted.baseline, list(wanted.tiers.values()), report)
    picks = await asyncio.gather(*(chooser.choose(group, counts[split]) for split, group in groups.items()))
    chosen = [entry for group in picks for entry in group]
    return Gathered(chosen, chooser.notes(chosen, len(entries)))


def _row(entry: Entry, tier: str, bound: int | None, work: int) -> CaseRow:
    row = CaseRow(
        instance=entry.instance.name,
        source=entry.source,
        position=entry.position,
        fingerprint=entry.instance.fingerprint,
        tasks=entry.instance.tasks,
        split=str(entry.split),
        tier=tier,
        bound=bound,
        work=work,
        feasible=entry.feasible,
    )
    if flags := entry.instance.reading.flags:
        row["reading"] = flags
    if decimals := entry.instance.labels.decimals:
        row["decimals"] = decimals
    return row


def _proof_rows(entry: Entry, wanted: Wanted) -> list[CaseRow]:
    return [
        _row(entry, tier, proof.bound, proof.work)
        for tier, work in wanted.tiers.items()
        if (proof := entry.proof(work)).usable and (entry.split == "dev" or tier == "hard")
    ]


def _probed_rows(objective: Objective, entries: Sequence[Entry], probed: Probed, wanted: Wanted) -> list[CaseRow]:
    """To solve, an easier tier is the easier instances. Otherwise it is a shorter run on each."""
    dev = sorted((entry for entry in entries if entry.split == "dev"), key=probed.work_of)
    rows = []
    for tier, work in wanted.tiers.items():
        if objective.is_speed:
            easiest = dev[: max(_LEAST_IN_A_TIER, round(_SHARE_BY_TIER[tier] * len(dev)))]
            rows += [_row(entry, tier, None, probed.work_of(entry)) for entry in easiest]
        else:
            rows += [_row(entry, tier, None, min(work, wanted.limit or work)) for entry in dev]
    long = {entry.instance.name for entry in probed.long}
    for entry in sorted((entry for entry in entries if entry.split == "eval"), key=lambda e: e.instance.name in long):
        work = probed.work_of(entry) if objective.is_speed else wanted.limit or wanted.tiers["hard"]
        rows.append(_row(entry, "longer" if entry.instance.name in long else "hard", None, work))
    return rows


def _case_sets(objective: Objective, entries: Sequence[Entry], record: Cases, wanted: Wanted) -> CaseSets:
    known = {entry.instance.fingerprint: entry.checked() for entry in entries}

    def cases(split: str, tier: str, *, timed: bool = False) -> list[Case]:
        rows = [row for row in record["rows"] if (row["split"], row["tier"]) == (split, tier)]
        if objective.name == "proof":
            return [known[row["fingerprint"]].case(wanted.tiers[tier]) for row in rows]
        mean = round(fmean(row["work"] for row in rows)) if rows else 0
        options = {"lower_bound": True} if objective.name == "bound" else {}
        return [
            Case(
                (entry := known[row["fingerprint"]]).instance,
                entry,
                usual_work=max(row["work"], mean),
                limit=wanted.limit or row["work"] if timed or objective.is_speed else row["work"],
                options=options | (_CLOCK if timed else {}),
            )
            for row in rows
        ]

    dev: dict[str, list[Case]] = {}
    harder: list[Case] = []
    for tier in reversed(list(wanted.tiers)):
        dev[tier] = harder = cases("dev", tier) or harder
    measured = None
    if objective.name == "solve":
        own = [row for row in record["rows"] if row["split"] == "dev"]
        measured = {tier: fmean(row["work"] for row in own if row["tier"] == tier) for tier in wanted.tiers}
    judged = cases("eval" if record["held_out"] else "dev", "hard", timed=True)
    return CaseSets(dev, judged, record, cases("eval", "longer", timed=True), measured)
