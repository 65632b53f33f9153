"""From what the store holds to the report's tables."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from dashboards import Tables
from dashboards.wording import counted
from tuner.findings import STAGES, Findings, Values
from tuner.parameter import show
from tuner.recommendation import current_evaluation, recommend
from tuner.reporting.provenance import problem_facts, study_facts
from tuner.reporting.summary import Row, longer_rows, setting_rows, summary_row
from tuner.reporting.units import in_own_units
from tuner.store.snapshot import ProblemSnapshot, Snapshot
from tuner.targets.kinds import stored_target
from tuner.targets.target import Target

Rows = Sequence[Mapping[str, Any]]

# These mix numbers, words and truth values, which pandas must not convert into one another.
_MIXED_COLUMNS = {
    "settings": ["baseline", "value", "recommended"],
    "responses": ["value"],
    "ablation": ["before", "after"],
}


def build_tables(snapshot: Snapshot) -> Tables:
    rows: dict[str, list[Row]] = defaultdict(list)
    rows["provenance"] = [{"problem": "", **row} for row in _fact_rows(study_facts(snapshot))]
    for name, problem in snapshot.problems.items():
        if "setup" in problem.findings:
            own = _problem_rows(name, problem) | {"provenance": _fact_rows(problem_facts(snapshot, name))}
            for table, found in own.items():
                rows[table] += [{"problem": name, **row} for row in found]
    return Tables({table: _frame(found, _MIXED_COLUMNS.get(table, [])) for table, found in rows.items()})


def _frame(rows: list[Row], mixed: list[str]) -> pd.DataFrame:
    return pd.DataFrame(rows).assign(**{name: pd.Series([row[name] for row in rows], dtype=object) for name in mixed})


def _problem_rows(name: str, problem: ProblemSnapshot) -> dict[str, Rows]:
    findings, target = problem.findings, stored_target(name, problem.findings)
    advice, searching = recommend(target, findings), bool(problem.trials.keys() - {"evaluation", "longer"})
    return {
        "summary": [summary_row(target, findings, advice, searching=searching)],
        "settings": setting_rows(target, findings, advice),
        "longer": longer_rows(findings),
        "finalists": _finalist_rows(target, findings),
        "importance": findings.get("importance", []),
        "ablation": [{"step": number, **step} for number, step in enumerate(findings.get("ablation", []), 1)],
        "responses": _response_rows(findings),
        "interactions": findings.get("interactions", []),
        "evidence": findings.get("evidence", []),
        "trials": _trial_rows(problem),
        "stages": _stage_rows(problem),
        **_case_rows(findings, _failures(problem)),
        **_tier_rows(findings),
        **_evaluation_rows(findings),
    }


def _fact_rows(facts: dict[str, str]) -> Rows:
    return [{"item": item, "value": value} for item, value in facts.items()]


def _in_words(changes: Values) -> str:
    return " ".join(f"{name}={show(value) if isinstance(value, bool) else value}" for name, value in changes.items())


def _finalist_rows(target: Target, findings: Findings) -> Rows:
    ranking = findings["winner"]["ranking"] if "winner" in findings else []
    return [
        _without(finalist, "params")
        | {"rank": rank, "changes": _in_words(finalist["changes"])}
        | {"flags": target.flags(target.stored_configuration(finalist["params"]))}
        for rank, finalist in enumerate(ranking, 1)
    ]


def _response_rows(findings: Findings) -> Rows:
    logarithmic = findings["setup"]["log_scale"]
    return [
        {**point, "context": _in_words(point["context"]), "log_scale": point["parameter"] in logarithmic}
        for point in findings.get("responses", [])
    ]


def _trial_rows(problem: ProblemSnapshot) -> Rows:
    rows, spent = [], 0.0
    for stage, trials in problem.trials.items():
        if summary := problem.findings.get("stages", {}).get(stage):  # some runs belong to no trial
            spent += max(summary["cpu_seconds"] - sum(trial.cpu_seconds for trial in trials), 0)
        for trial in trials:
            spent += trial.cpu_seconds
            rows.append(vars(trial) | {"stage": stage, "spent_seconds": spent, "changes": _in_words(trial.changes)})
    return rows


def _stage_rows(problem: ProblemSnapshot) -> Rows:
    finished = problem.findings.get("stages", {})
    rows = []
    for stage in dict.fromkeys([*(stage for stage in problem.trials if stage not in STAGES), *STAGES]):
        row: Row = dict.fromkeys(["tier", "kept", "cache_saved_seconds", "racing_saved_seconds"])
        if stage in finished:
            rows.append({"stage": stage, "status": "done", **_without(finished[stage], "seeds")})
        elif trials := problem.trials.get(stage):
            row |= {"runs": sum(t.runs for t in trials), "cpu_seconds": sum(t.cpu_seconds for t in trials)}
            rows.append({"stage": stage, "status": "unfinished", "candidates": len(trials), **row})
    return rows


def _failures(problem: ProblemSnapshot) -> list[str]:
    failed = [trial for trials in problem.trials.values() for trial in trials if trial.state == "failed"]
    first = next((trial.message for trial in failed if trial.message), None)
    return [f"{counted(len(failed), 'trial')} failed, and could not win. The first: {first}"] if first else []


def _case_rows(findings: Findings, failures: list[str]) -> dict[str, Rows]:
    if "cases" not in findings:
        return {}
    cases = findings["cases"]
    unchecked = [f"no check on longer runs: {findings['unchecked']}"] if "unchecked" in findings else []
    return {
        "cases": in_own_units(cases["rows"], findings),
        "notes": [{"note": note} for note in cases["notes"] + unchecked + failures],
    }


def _tier_rows(findings: Findings) -> dict[str, Rows]:
    pairs = findings.get("agreement", [])
    return {
        "agreement": [_without(pair, "points") | {"configurations": len(pair["points"])} for pair in pairs],
        "tiers": [
            {"easier": pair["easier"], "harder": pair["harder"], "easier_cost": easier, "harder_cost": harder}
            for pair in pairs
            for easier, harder in pair["points"]
        ],
    }


def _evaluation_rows(findings: Findings) -> dict[str, Rows]:
    evaluation = current_evaluation(findings)
    if evaluation is None:
        return {}
    return {
        "evaluation": in_own_units(evaluation["runs"], findings),
        "configurations": [_without(total, "params") for total in evaluation["totals"]],
        "comparisons": evaluation["comparisons"],
    }


def _without(row: Mapping[str, Any], unwanted: str) -> Row:
    return {key: value for key, value in row.items() if key != unwanted}
