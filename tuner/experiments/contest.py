"""Timing configurations on the same cases and seeds, and the tables of who was faster."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import cast

import pandas as pd

from dashboards.verdict import SIGNIFICANT
from instances import InputError
from tuner.configuration import Configuration
from tuner.errors import ContradictionError
from tuner.execution.timing import side_by_side
from tuner.experiments.lab import Lab, Record
from tuner.findings import Comparison
from tuner.method.comparison import Runs, compare
from tuner.objectives import TIME, Measure
from tuner.runs import CAPPED, UNFINISHED, Case, CaseSeed
from tuner.targets.peers.process import CP_OPTIMIZER, REFUSED
from tuner.targets.scheduling.soundness import PROVED

Played = Mapping[str, list[Record]]  # each label's runs, in the same order of cases and seeds

_RUN_COLUMNS = ["configuration", "instance", "bound", "seed", "status", "seconds", "branches", "work"]
_TEST_COLUMNS = ["configuration", "against", "pairs", "speedup", "low", "high", "p_t_test", "p_wilcoxon", "verdict"]


def contest(lab: Lab, cases: Sequence[Case], configurations: Mapping[str, Configuration], cap: int) -> Played:
    pairs = [CaseSeed(replace(case, options={"statistics": True}), seed) for seed in lab.seeds() for case in cases]
    groups = list(side_by_side(pairs, dict.fromkeys(configurations.values(), cap), lambda _, allowed: allowed))
    played: dict[str, list[Record]] = {label: [] for label in configurations}
    for pair, answers in zip(pairs, lab.run(f"{cases[0].known.instance.problem} runs", groups), strict=True):
        for label, configuration in configurations.items():
            if (answer := answers[configuration]).status != REFUSED:
                played[label].append(checked_run(label, *pair, answer._asdict() | (answer.details or {})))
    return {label: runs for label, runs in played.items() if runs}


def checked_run(label: str, case: Case, seed: int, record: Record) -> Record:
    """Raises unless the run is a proof, or stopped at its cap."""
    name, status = case.instance.name, CAPPED if record["status"] == UNFINISHED else record["status"]
    time = case.known.instance.cost_labels.from_ticks
    bound = time(case.bound)
    if status not in (PROVED, CAPPED):
        if label != CP_OPTIMIZER and (case.bound or 0) > case.known.infeasible:
            raise InputError(
                f"the bound {bound} of {name} is feasible: a schedule of {time(record['makespan'])} exists"
            )
        raise ContradictionError(f"{label} found a schedule for {name} at bound {bound}, which we proved infeasible")
    return record | {
        "configuration": label,
        "instance": name,
        "bound": bound,
        "seed": seed,
        "status": status,
        "look": 1,
    }


def runs_table(played: Played) -> pd.DataFrame:
    return pd.DataFrame([run for runs in played.values() for run in runs], columns=_RUN_COLUMNS)


def standings(played: Played, reference: str, measure: Measure = "seconds") -> pd.DataFrame:
    """The paper's sums over cases of the mean over seeds, and the gain over `reference` on shared cases."""
    rows = []
    for label, runs in played.items():
        seeds = len({run["seed"] for run in runs})
        ours, theirs = _paired(runs, played[reference])
        comparison = _compare(ours, theirs, measure)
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
    table = pd.DataFrame(
        [_compare(ours, theirs, measure) for ours, theirs in paired],
        columns=_TEST_COLUMNS,
    )
    table.insert(6, "speedup_of_sums", [_ratio_of_sums(theirs, ours, measure) for ours, theirs in paired])
    table.insert(9, "p_adjusted", (table["p_t_test"].astype(float) * len(table)).clip(upper=1))
    chance = table["verdict"].isin(["faster", "slower", "unproven"]) & (table["p_adjusted"] >= SIGNIFICANT)
    table.loc[chance, "verdict"] = "no_difference"
    return table


def _compare(ours: Runs, theirs: Runs, measure: Measure) -> Comparison:
    return compare(ours, theirs, replace(TIME, measure=measure), these_only=_is_one_case(ours))


def _is_one_case(runs: Runs) -> bool:
    """An experiment on one case speaks of that case, so its seeds are what is paired."""
    return len({run["instance"] for run in runs}) == 1


def _paired(ours: Sequence[Record], theirs: Sequence[Record]) -> tuple[Runs, Runs]:
    """A peer may have refused some instances."""
    shared = {run["instance"] for run in ours} & {run["instance"] for run in theirs}
    first, second = (cast(Runs, [run for run in runs if run["instance"] in shared]) for runs in (ours, theirs))
    return first, second


def _ratio_of_sums(above: Runs, below: Runs, measure: Measure) -> float:
    return sum(run[measure] or 0 for run in above) / (sum(run[measure] or 0 for run in below) or float("nan"))
