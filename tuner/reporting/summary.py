"""One problem's outcome: the verdict, the settings and the command that runs them."""

from statistics import geometric_mean
from typing import Any

from dashboards import Verdict
from tuner.findings import CaseRow, Evaluation, Findings, Values
from tuner.recommendation import Recommendation, current_evaluation
from tuner.reporting.words import wording
from tuner.runs import CRASHED, WORK_PER_SECOND
from tuner.targets.target import Target

Row = dict[str, Any]

_HEADLINE_FIELDS = ("speedup", "low", "high", "p_t_test", "p_wilcoxon", "unit")


def summary_row(target: Target, findings: Findings, advice: Recommendation, *, searching: bool) -> Row:
    setup, evaluation, winner = findings["setup"], current_evaluation(findings), findings.get("winner")
    headline: Row = dict(advice.test or {})
    return {
        "verdict": str(Verdict.COMPARED if evaluation and not winner and not searching else advice.verdict),
        "baseline": findings["setup"]["baseline"],
        "winner": evaluation["winner"] if evaluation else None,
        "held_out": findings["cases"]["held_out"] if "cases" in findings else True,
        **{field: headline.get(field) for field in _HEADLINE_FIELDS},
        "dropped": ", ".join(winner.get("dropped", {})) if winner else "",
        "dev_cost": winner["cost"] if winner else None,
        "command": target.command(advice.values, setup, _example(findings, evaluation)),
        "time_limit": setup.get("time_limit"),
        "preset": advice.preset or _preset_with(target, advice.values),
        "target": target.name,
        "solver": target.title,
        "release": setup.get("description", {}).get("release"),
        "checks": setup.get("checks"),
        "recommended": advice.choice,
        **wording(target.problem, findings),
        "looks": evaluation["looks"] if evaluation else 0,
        **({"tuned_seconds": setup["tiers"]["hard"] / WORK_PER_SECOND} if target.objective.runs_to_its_limit else {}),
    }


def _example(findings: Findings, evaluation: Evaluation | None) -> CaseRow | None:
    """A case for the command, on which nothing crashed if there is one."""
    if "cases" not in findings:
        return None
    crashing = {run["instance"] for run in evaluation["runs"] if run["status"] == CRASHED} if evaluation else set()
    hard = [row for row in findings["cases"]["rows"] if row["tier"] == "hard"]
    return ([row for row in hard if row["instance"] not in crashing] or hard)[-1]


def longer_rows(findings: Findings) -> list[Row]:
    usual, longer = current_evaluation(findings), findings.get("longer")
    if not usual or not longer or not longer["headline"]:
        return []
    seconds, cases = _typical_seconds(longer), len({run["instance"] for run in longer["runs"]})
    return [
        {**longer["headline"], "cases": cases, "seconds": seconds, "times_longer": seconds / _typical_seconds(usual)}
    ]


def _typical_seconds(evaluation: Evaluation) -> float:
    own = [run["seconds"] for run in evaluation["runs"] if run["configuration"] == evaluation["baseline"]]
    return geometric_mean(list(filter(None, own)) or [1])


def _preset_with(target: Target, values: Values) -> str | None:
    own = target.stored_configuration(values)
    return next((name for name in target.presets if target.configuration(name) == own), None)


def setting_rows(target: Target, findings: Findings, advice: Recommendation) -> list[Row]:
    setup = findings["setup"]
    changes = findings["winner"]["changes"] if "winner" in findings else {}
    return [
        {
            "parameter": name,
            "baseline": value,
            "value": changes.get(name, value),
            "changed": name in changes,
            "tuned_over": setup["space"].get(name, "fixed" if name in setup["fixed"] else "not tuned"),
            "meaning": getattr(target.declared.get(name), "meaning", ""),  # another release may have stored it
            "recommended": advice.values.get(name, value),
        }
        for name, value in setup["baseline_params"].items()
    ]
