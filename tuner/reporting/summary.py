"""One problem's outcome: the verdict, the settings and the command that runs them."""

from statistics import geometric_mean
from typing import Any

from dashboards import Verdict
from tuner.configuration import Configuration
from tuner.findings import Evaluation, Findings, Values
from tuner.method.comparison import better_preset, corrected
from tuner.runs import WORK_PER_SECOND
from tuner.targets import Target

Row = dict[str, Any]

_HEADLINE_FIELDS = ("speedup", "low", "high", "p_t_test", "p_wilcoxon", "unit")
_VERDICTS = {
    "faster": Verdict.GAIN,
    "slower": Verdict.SLOWER,
    "no_difference": Verdict.NO_GAIN,
    "unproven": Verdict.UNPROVEN,
    "too_few": Verdict.TOO_FEW,
}


def current_evaluation(findings: Findings) -> Evaluation | None:
    """The evaluation, unless the study has since moved on to a winner that it never saw."""
    evaluation = findings.get("evaluation")
    if evaluation is None:
        return None
    tested = [total["params"] for total in evaluation["totals"] if total["configuration"] == evaluation["winner"]]
    return corrected(evaluation) if tested == ([findings["winner"]["params"]] if "winner" in findings else []) else None


def summary_row(target: Target, findings: Findings, *, searching: bool) -> Row:
    evaluation, winner = current_evaluation(findings), findings.get("winner")
    headline: Row = dict(evaluation["headline"] or {}) if evaluation else {}
    setup, verdict = findings["setup"], _verdict(findings, evaluation, searching)
    values = winner["params"] if winner and verdict is not Verdict.SLOWER else setup["baseline_params"]
    if evaluation and (better := better_preset(evaluation, target.presets)):
        verdict, values = Verdict.PRESET, target.named(better)
    example = [row for row in findings["cases"]["rows"] if row["tier"] == "hard"][-1] if "cases" in findings else None
    is_whole = target.objective.is_speed or target.objective.has_own_length
    return {
        "verdict": str(verdict),
        "baseline": findings["setup"]["baseline"],
        "winner": evaluation["winner"] if evaluation else None,
        "held_out": findings["cases"]["held_out"] if "cases" in findings else True,
        **{field: headline.get(field) for field in _HEADLINE_FIELDS},
        "dropped": ", ".join(winner.get("dropped", {})) if winner else "",
        "dev_cost": winner["cost"] if winner else None,
        "command": target.command(values, setup, example),
        "objective": target.objective.name,
        "time_limit": setup.get("time_limit"),
        "preset": _preset_with(target, values),
        "target": target.name,
        "solver": target.title,
        "cost_unit": findings["cases"].get("costs", {}).get("unit") if "cases" in findings else None,
        **({} if is_whole else {"tuned_seconds": setup["tiers"]["hard"] / WORK_PER_SECOND}),
    }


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
    own = Configuration.of(target.named(target.default) | values, target.parameters)
    return next((name for name in target.presets if target.configuration(name) == own), None)


def _verdict(findings: Findings, evaluation: Evaluation | None, searching: bool) -> Verdict:
    if "winner" not in findings:
        return Verdict.COMPARED if evaluation and not searching else Verdict.UNFINISHED
    if not findings["winner"]["improved"]:
        return Verdict.BASELINE
    if evaluation is None or evaluation["headline"] is None:
        return Verdict.UNFINISHED
    verdict = _VERDICTS[evaluation["headline"]["verdict"]]
    return Verdict.NOT_HELD_OUT if verdict is Verdict.GAIN and not evaluation["held_out"] else verdict


def setting_rows(target: Target, findings: Findings) -> list[Row]:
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
        }
        for name, value in setup["baseline_params"].items()
    ]
