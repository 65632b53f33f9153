"""One problem's outcome: the verdict, the settings and the command that runs them."""

import shlex
from typing import Any

from dashboards import Verdict
from solver.params import PARAMETERS, Params
from solver.presets import PRESETS
from tuner.findings import Evaluation, Findings, Values
from tuner.method.comparison import corrected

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


def summary_row(problem: str, findings: Findings, *, searching: bool) -> Row:
    evaluation, winner = current_evaluation(findings), findings.get("winner")
    headline: Row = dict(evaluation["headline"] or {}) if evaluation else {}
    verdict = _verdict(findings, evaluation, searching)
    return {
        "verdict": str(verdict),
        "baseline": findings["setup"]["baseline"],
        "winner": evaluation["winner"] if evaluation else None,
        "held_out": findings["cases"]["held_out"] if "cases" in findings else True,
        **{field: headline.get(field) for field in _HEADLINE_FIELDS},
        "dropped": ", ".join(winner.get("dropped", {})) if winner else "",
        "dev_cost": winner["cost"] if winner else None,
        "command": _command(problem, findings, tuned=verdict is not Verdict.SLOWER),
    }


def _verdict(findings: Findings, evaluation: Evaluation | None, searching: bool) -> Verdict:
    if "winner" not in findings:
        return Verdict.COMPARED if evaluation and not searching else Verdict.UNFINISHED
    if not findings["winner"]["improved"]:
        return Verdict.BASELINE
    if evaluation is None or evaluation["headline"] is None:
        return Verdict.UNFINISHED
    verdict = _VERDICTS[evaluation["headline"]["verdict"]]
    return Verdict.NOT_HELD_OUT if verdict is Verdict.GAIN and not evaluation["held_out"] else verdict


def _command(problem: str, findings: Findings, *, tuned: bool) -> str:
    """A preset and what differs from it, on one of the study's own cases: short, and it runs as copied."""
    setup = findings["setup"]
    values = findings["winner"]["params"] if tuned and "winner" in findings else setup["baseline_params"]
    presets = [setup["baseline"]] if setup["baseline"] in PRESETS else PRESETS
    flags = min((_flags(preset, problem, values) for preset in presets), key=len)
    return shlex.join(["python", "-m", "solver", *_example(findings), *flags])


def _flags(preset: str, problem: str, values: Values) -> list[str]:
    words = ["--preset", preset]
    for name, usual in Params.preset(preset, problem).to_dict().items():
        if values.get(name, usual) != usual:
            words += [PARAMETERS[name].flag, str(values[name]).lower()]
    return words


def _example(findings: Findings) -> list[str]:
    if "cases" not in findings:
        return ["INSTANCE"]
    case = findings["cases"]["rows"][-1]
    position = [] if case["position"] is None else ["--instance", str(case["position"])]
    source = "./" * case["source"].startswith("-") + case["source"]  # or it would be read as an option
    return [source, *position, "--bound", str(case["bound"])]


def setting_rows(findings: Findings) -> list[Row]:
    setup = findings["setup"]
    changes = findings["winner"]["changes"] if "winner" in findings else {}
    return [
        {
            "parameter": name,
            "baseline": value,
            "value": changes.get(name, value),
            "changed": name in changes,
            "tuned_over": setup["space"].get(name, "fixed" if name in setup["fixed"] else "not tuned"),
            "meaning": PARAMETERS[name].meaning if name in PARAMETERS else "",  # another release may have stored it
        }
        for name, value in setup["baseline_params"].items()
    ]
