"""From instances to the cases of each objective, and their split into dev and eval."""

import asyncio
from collections.abc import Sequence
from dataclasses import replace
from statistics import median

from instances import InputError
from instances.objectives import NOUNS
from tuner.execution.runner import Runner
from tuner.findings import CaseRow, Cases
from tuner.method.statistics import LEAST_INSTANCES
from tuner.objectives import Objective
from tuner.runs import Case
from tuner.targets.entry import LEAST_BRANCHES, Entry, Proof, in_fair_order, reading_flags
from tuner.targets.manifest import write_manifest
from tuner.targets.scheduling.calibration import longer_proof
from tuner.targets.scheduling.probes import Probed, choose_to_solve, choose_unsolved, easiest_count
from tuner.targets.scheduling.proofs import choose_proofs
from tuner.targets.scheduling.quota import Quota, screen
from tuner.targets.sources import SUITES, Gathered
from tuner.targets.split import LEAST_TO_SPLIT, deal
from tuner.targets.target import LONGER, CaseSets, Wanted
from tuner.targets.tuned_on import tuned_on_notes, without_tuned_on

_FAR_LONGER = 3  # times the median solve
_FOR_LONG_PROOFS = 0.03  # of the budget, beyond the proofs that a verdict needs
_CLOCK = {"clock": True}


async def prepare(
    objective: Objective, runner: Runner, gathered: Gathered, wanted: Wanted, stored: Cases | None
) -> CaseSets:
    """A study keeps its instances, their split and their bounds, whatever a new one would choose."""
    if stored:
        judged = {row["fingerprint"] for row in stored["rows"] if row["split"] == "eval"}
        notes = tuned_on_notes((own for own in gathered.entries if own.instance.fingerprint in judged), wanted.compared)
        record = stored | {"notes": list(dict.fromkeys(stored["notes"] + notes))}
        return _case_sets(objective, gathered.entries, record, wanted)
    offered, notes = without_tuned_on(gathered.entries) if wanted.source in SUITES else (gathered.entries, [])
    share, least = wanted.eval / (wanted.dev + wanted.eval), min(wanted.eval, LEAST_INSTANCES)
    if objective.name == "proof":
        quota = Quota(wanted.counts, wanted.workers, wanted.has_room)
        chosen, remarks = await choose_proofs(runner, wanted.baseline, offered, list(wanted.tiers.values()), quota)
        entries = _in_order(deal(chosen, share, least))
        rows = [row for entry in entries for row in _proof_rows(entry, wanted)]
        rows += await _full_proofs(runner, entries, wanted)
    else:
        probed = await (choose_to_solve if objective.is_speed else choose_unsolved)(runner, offered, wanted)
        entries = _in_order(deal(probed.usual, share, least, probed.work_of if objective.is_speed else lambda _: 0))
        rows, remarks = _probed_rows(objective, entries, probed, wanted), probed.notes
    notes = gathered.notes + notes + remarks
    if not any(row["split"] == "dev" or wanted.is_check for row in rows):
        reasons = "; ".join(notes) or "every instance is marked eval"
        raise InputError(f"there is no {gathered.entries[0].instance.problem} instance to tune on: {reasons}")
    held_out = any(row["split"] == "eval" for row in rows)
    if not held_out:
        notes.append(
            f"nothing is held out (a split takes {LEAST_TO_SPLIT} usable instances), so the evaluation reuses the "
            "tuning instances with fresh seeds, and says nothing about others"
        )
    notes += tuned_on_notes((entry for entry in entries if entry.split == "eval"), wanted.compared)
    write_manifest(entries, wanted.folder / "cases.csv")
    return _case_sets(objective, entries, Cases(rows=rows, held_out=held_out, notes=list(dict.fromkeys(notes))), wanted)


async def longer(objective: Objective, runner: Runner, cases: CaseSets, wanted: Wanted, count: int) -> list[Case]:
    if objective.has_own_length:
        return _far_longer(cases.eval)
    hard, by_name = wanted.tiers["hard"], {case.instance.name: case for case in cases.eval}
    entries = in_fair_order(case.known for case in cases.eval)
    if objective.name != "proof":
        held_out = [by_name[entry.instance.name] for entry in entries[:count]]
        return [replace(case, usual_work=LONGER * hard, limit=LONGER * hard) for case in held_out]

    async def lengthened(entry: Entry) -> Entry:
        if not wanted.has_room():
            return entry
        proof = await longer_proof(runner, wanted.baseline, entry, hard, LONGER)
        return replace(entry, proofs={**entry.proofs, LONGER * hard: proof})

    quota = Quota({entries[0].split: count}, wanted.workers, wanted.has_room)
    found, _ = await screen(entries, quota, lengthened, lambda entry: entry.proof(LONGER * hard).work >= 2 * hard)
    return [entry.case(LONGER * hard) for entry in found]


def _in_order(entries: Sequence[Entry]) -> list[Entry]:
    return sorted(entries, key=lambda entry: (entry.split, entry.instance.name))


def _far_longer(cases: Sequence[Case]) -> list[Case]:
    usual = median(case.usual_work for case in cases)
    return [case for case in cases if case.usual_work > _FAR_LONGER * usual]


async def _full_proofs(runner: Runner, entries: Sequence[Entry], wanted: Wanted) -> list[CaseRow]:
    """For the evaluation, where the user's own proofs are longer than the search can afford."""
    hard = wanted.tiers["hard"]
    if wanted.full <= hard:
        return []
    judged = in_fair_order([entry for entry in entries if entry.split == "eval"] or entries)
    judged = judged[: LEAST_INSTANCES + 1 + int(min(_FOR_LONG_PROOFS * wanted.budget / wanted.full, len(judged)))]
    proofs = await asyncio.gather(*(longer_proof(runner, wanted.baseline, e, hard, wanted.full / hard) for e in judged))
    return [_row(entry, "longer", proof.bound, proof.work) for entry, proof in zip(judged, proofs, strict=True)]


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
    if entry.instance.objective != "makespan":
        row["minimised"] = NOUNS[entry.instance.objective]
    if flags := reading_flags(entry.instance):
        row["reading"] = flags
    if decimals := entry.instance.cost_labels.decimals:
        row["decimals"] = decimals
    return row


def _proof_rows(entry: Entry, wanted: Wanted) -> list[CaseRow]:
    return [
        _row(entry, tier, proof.bound, proof.work)
        for tier, work in wanted.tiers.items()
        if (proof := entry.proof(work)).usable and (entry.split == "dev" or tier == "hard")
    ]


def _probed_rows(objective: Objective, entries: Sequence[Entry], probed: Probed, wanted: Wanted) -> list[CaseRow]:
    """To solve, a tier has the easiest instances. Otherwise it is a limit."""
    dev, rows = sorted((entry for entry in entries if entry.split == "dev"), key=probed.work_of), list[CaseRow]()
    for tier, work in wanted.tiers.items():
        if objective.is_speed:
            easiest = dev[: easiest_count(list(map(probed.work_of, dev)), work)]
            rows += [_row(entry, tier, None, probed.work_of(entry)) for entry in easiest]
        else:
            rows += [_row(entry, tier, None, work) for entry in dev]
    for entry in (entry for entry in entries if entry.split == "eval"):
        rows.append(_row(entry, "hard", None, probed.work_of(entry) if objective.is_speed else wanted.full))
    return rows


def _case_sets(objective: Objective, entries: Sequence[Entry], record: Cases, wanted: Wanted) -> CaseSets:
    known, works = {entry.instance.fingerprint: entry for entry in entries}, {**wanted.tiers, "longer": wanted.full}
    for row in record["rows"]:
        entry = replace(known[row["fingerprint"]], split=row["split"], feasible=row.get("feasible"))
        if row["bound"] is not None:
            proof = Proof(row["bound"], row["work"], LEAST_BRANCHES)
            entry = replace(entry, proofs={**entry.proofs, works[row["tier"]]: proof})
        known[row["fingerprint"]] = entry

    def case(row: CaseRow, *, is_timed: bool) -> Case:
        entry, options = known[row["fingerprint"]].checked(), {"lower_bound": True} if objective.name == "bound" else {}
        if row["bound"] is not None:
            return Case(entry.instance, entry, row["bound"], max(row["work"], works[row["tier"]] // 2))
        work = wanted.full if is_timed and not objective.is_speed else row["work"]
        limit = wanted.limit if objective.is_speed else work
        return Case(entry.instance, entry, None, work, limit, options | (_CLOCK if is_timed else {}))

    def cases(split: str, tier: str, *, is_timed: bool = False) -> list[Case]:
        return [case(row, is_timed=is_timed) for row in record["rows"] if (row["split"], row["tier"]) == (split, tier)]

    dev: dict[str, list[Case]] = {}
    harder = cases("eval", "hard") if wanted.is_check else []
    for tier in reversed(list(wanted.tiers)):
        dev[tier] = harder = cases("dev", tier) or harder
    split = "eval" if record["held_out"] else "dev"
    judged = cases(split, "longer", is_timed=True) or cases(split, "hard", is_timed=True)
    unchecked = "the test was made on runs of your own length" if wanted.is_stated else ""
    if objective.has_own_length and len(_far_longer(judged)) < 2:
        unchecked = "it was tuned on whole solves, and the held-out instances hold no far longer ones"
    return CaseSets(dict(reversed(dev.items())), judged, record, unchecked)
