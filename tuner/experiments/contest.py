"""Timing configurations on the same cases and seeds, and the tables of who was faster."""

from collections.abc import Iterable, Mapping, Sequence
from typing import cast

import pandas as pd

from dashboards.wording import SIGNIFICANT
from instances import InputError
from tuner.cases.case import Case
from tuner.configuration import Configuration
from tuner.engine.cache import CAPPED, PROVED, Answer, Request
from tuner.engine.soundness import check_answer
from tuner.errors import ContradictionError
from tuner.experiments.lab import Call, Lab
from tuner.experiments.measurements import Record, back_to_back
from tuner.method.comparison import Measure, Runs, compare
from tuner.peers.process import CP_OPTIMIZER, REFUSED

Played = Mapping[str, list[Record]]  # each label's runs, in the same order of cases and seeds

_RUN_COLUMNS = ["configuration", "instance", "bound", "seed", "status", "seconds", "branches", "work"]
_TEST_COLUMNS = ["configuration", "against", "pairs", "speedup", "low", "high", "p_t_test", "p_wilcoxon", "verdict"]


def contest(
    lab: Lab, cases: Sequence[Case], configurations: Mapping[str, Configuration], cap: int, peer: Record | None = None
) -> Played:
    """A case's runs with one seed go back to back on one worker, in an order that rotates, so drift favours nobody."""
    entrants = {label: {"params": own.active, "cap": cap} for label, own in configurations.items()}
    entrants |= {CP_OPTIMIZER: peer} if peer else {}
    labels = list(entrants)
    slots = [(case, seed) for seed in lab.seeds() for case in cases]
    orders = [labels[turn % len(labels) :] + labels[: turn % len(labels)] for turn in range(len(slots))]
    calls = [
        Call(
            case.entry.instance, back_to_back, dict(bound=case.bound, seed=seed, entrants=[entrants[n] for n in order])
        )
        for (case, seed), order in zip(slots, orders, strict=True)
    ]
    played: dict[str, list[Record]] = {label: [] for label in labels}
    measured = lab.measure(f"{cases[0].entry.instance.problem} runs", calls)
    for (case, seed), order, records in zip(slots, orders, measured, strict=True):
        for label, record in zip(order, records, strict=True):
            if record["status"] != REFUSED:
                played[label].append(checked_run(label, configurations.get(label), case, seed, record))
    return {label: runs for label, runs in played.items() if runs}


def checked_run(label: str, configuration: Configuration | None, case: Case, seed: int, record: Record) -> Record:
    """`configuration` is None for a peer. Raises unless the run is a proof, or stopped at its cap."""
    name, status = case.entry.instance.name, CAPPED if record["status"] == "unknown" else record["status"]
    if configuration:
        answer = Answer(status, record["work"], record["branches"], record["seconds"], record["makespan"], None, True)
        check_answer(Request(configuration, case, seed, 0), answer)
    if status not in (PROVED, CAPPED) and configuration:
        raise InputError(f"the bound {case.bound} of {name} is feasible: a schedule of {record['makespan']} exists")
    if status not in (PROVED, CAPPED):
        raise ContradictionError(
            f"{label} found a schedule for {name} at bound {case.bound}, which we proved infeasible"
        )
    return record | {"configuration": label, "instance": name, "bound": case.bound, "seed": seed, "status": status}


def runs_table(played: Played) -> pd.DataFrame:
    return pd.DataFrame([run for runs in played.values() for run in runs], columns=_RUN_COLUMNS)


def standings(played: Played, reference: str, measure: Measure = "seconds") -> pd.DataFrame:
    """The paper's sums over cases of the mean over seeds, and the gain over `reference` on shared cases."""
    rows = []
    for label, runs in played.items():
        seeds = len({run["seed"] for run in runs})
        ours, theirs = _paired(runs, played[reference])
        comparison = compare(ours, theirs, measure)
        rows.append(
            {
                "configuration": label,
                "cases": len(runs) // seeds,
                "capped_runs": sum(run["status"] != PROVED for run in runs),
                "seconds": sum(run["seconds"] for run in runs) / seeds,
                "branches": round(sum(run["branches"] for run in runs) / seeds),
                **{key: value for key, value in comparison.items() if key in ("speedup", "low", "high")},
                "speedup_of_sums": _ratio_of_sums(theirs, ours, measure),
            }
        )
    return pd.DataFrame(rows)


def significance(played: Played, pairs: Iterable[tuple[str, str]], measure: Measure = "seconds") -> pd.DataFrame:
    """`p_adjusted` is the t-test's, times the number of pairs in the table (Bonferroni), and decides the verdict."""
    paired = [_paired(played[ours], played[theirs]) for ours, theirs in pairs]
    table = pd.DataFrame([compare(ours, theirs, measure) for ours, theirs in paired], columns=_TEST_COLUMNS)
    table.insert(6, "speedup_of_sums", [_ratio_of_sums(theirs, ours, measure) for ours, theirs in paired])
    table.insert(9, "p_adjusted", (table["p_t_test"].astype(float) * len(table)).clip(upper=1))
    chance = table["verdict"].isin(["faster", "slower", "unproven"]) & (table["p_adjusted"] >= SIGNIFICANT)
    table.loc[chance, "verdict"] = "no_difference"
    return table


def _paired(ours: Sequence[Record], theirs: Sequence[Record]) -> tuple[Runs, Runs]:
    """A peer may have refused some instances."""
    shared = {run["instance"] for run in ours} & {run["instance"] for run in theirs}
    first, second = (cast(Runs, [run for run in runs if run["instance"] in shared]) for runs in (ours, theirs))
    return first, second


def _ratio_of_sums(above: Runs, below: Runs, measure: Measure) -> float:
    return sum(run[measure] for run in above) / (sum(run[measure] for run in below) or float("nan"))
