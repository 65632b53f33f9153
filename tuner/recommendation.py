"""What a study advises. `best.json`, `Study.best`, the printed commands and the report all take it from here."""

from dataclasses import replace
from typing import Literal, NamedTuple

from dashboards import Verdict
from tuner.findings import Comparison, Evaluation, EvaluationRun, Findings, Values
from tuner.method.comparison import all_finished, better_preset, judge, shows_loss
from tuner.objectives import Objective
from tuner.targets.target import Target

_VERDICTS = {
    "faster": Verdict.GAIN,
    "slower": Verdict.SLOWER,
    "no_difference": Verdict.NO_GAIN,
    "unproven": Verdict.UNPROVEN,
    "too_few": Verdict.TOO_FEW,
}


class Recommendation(NamedTuple):
    verdict: Verdict
    choice: Literal["winner", "finalist", "preset", "baseline"]
    values: Values
    test: Comparison | None = None  # of the winner against the baseline, which the verdict rests on
    preset: str | None = None  # if that is the choice


def current_evaluation(findings: Findings) -> Evaluation | None:
    """The evaluation, unless the study has since moved on to a winner that it never saw."""
    evaluation = findings.get("evaluation")
    if evaluation is None:
        return None
    tested = [total["params"] for total in evaluation["totals"] if total["configuration"] == evaluation["winner"]]
    return evaluation if tested == ([findings["winner"]["params"]] if "winner" in findings else []) else None


def recommend(target: Target, findings: Findings) -> Recommendation:
    """Evidence of a loss on longer runs vetoes what the evaluation alone would advise."""
    advice, longer = evaluated(target, findings), findings.get("longer")
    if advice.choice != "baseline" and longer and longer["totals"][-1]["params"] == advice.values:
        ours, theirs = (_runs_of(longer, label) for label in (longer["winner"], longer["baseline"]))
        if shows_loss(ours, theirs, _objective(target, findings)):
            return Recommendation(Verdict.LOSES_LONGER, "baseline", findings["setup"]["baseline_params"], advice.test)
    return advice


def evaluated(target: Target, findings: Findings) -> Recommendation:
    """The winner if its gain is confirmed, and otherwise the baseline; or a preset that beats that choice."""
    if "winner" not in findings:
        return Recommendation(Verdict.UNFINISHED, "baseline", findings["setup"]["baseline_params"])
    evaluation = current_evaluation(findings)
    if evaluation is None:
        return _without_presets(target, findings, None)
    evaluation = _for_its_own_instances(target, findings, evaluation)
    advice = _without_presets(target, findings, evaluation)
    measured = {total["configuration"]: total["params"] for total in evaluation["totals"]}
    fixed = findings["setup"]["fixed"].items()
    allowed = [name for name in target.presets if name in measured and fixed <= measured[name].items()]
    rival = evaluation["winner"] if advice.choice == "winner" else evaluation["baseline"]
    if preset := better_preset(evaluation, allowed, rival):
        return Recommendation(Verdict.PRESET, "preset", measured[preset], advice.test, preset)
    return advice


def _without_presets(target: Target, findings: Findings, evaluation: Evaluation | None) -> Recommendation:
    setup, winner = findings["setup"], findings["winner"]
    test, is_made_up = evaluation["headline"] if evaluation else None, target.is_made_up(setup["baseline"])
    verdict = _verdict(findings, test)
    if verdict.is_gain:
        return Recommendation(verdict, "winner", winner["params"], test)
    if is_made_up and not winner["improved"]:
        if (leader := min(winner["ranking"], key=lambda finalist: finalist["cost"]))["changes"]:
            return Recommendation(verdict, "finalist", leader["params"])
    elif is_made_up and verdict is not Verdict.SLOWER and not (evaluation and _fails_more(evaluation)):
        return Recommendation(verdict, "winner", winner["params"], test)
    return Recommendation(verdict, "baseline", setup["baseline_params"], test)


def _verdict(findings: Findings, test: Comparison | None) -> Verdict:
    if not findings["winner"]["improved"]:
        return Verdict.BASELINE
    if test is None:
        return Verdict.UNFINISHED
    if test["verdict"] != "faster":
        return _VERDICTS[test["verdict"]]
    if not findings["evaluation"]["held_out"]:
        return Verdict.NOT_HELD_OUT
    return Verdict.THESE_ONLY if test["unit"] == "run" else Verdict.GAIN


def _for_its_own_instances(target: Target, findings: Findings, evaluation: Evaluation) -> Evaluation:
    """Too few instances say nothing of others, but their runs had fresh seeds, and speak for those instances."""
    if evaluation["held_out"] and any(row["verdict"] != "too_few" for row in evaluation["comparisons"]):
        return evaluation
    params = {total["configuration"]: total["params"] for total in evaluation["totals"]}
    runs = {label: _runs_of(evaluation, label) for label in params}
    if evaluation["held_out"]:
        judged = judge(runs, params, evaluation["baseline"], evaluation["winner"], False, _objective(target, findings))
    else:
        judged = evaluation
    if not (test := judged["headline"]):
        return judged
    is_exact = target.is_deterministic and all_finished(runs[test["configuration"]])
    if is_exact and (speedup := test["speedup"] or 1) != 1:  # another seed would change nothing
        test = test | {"verdict": "faster" if speedup > 1 else "slower"}
    elif evaluation["held_out"] and test["verdict"] not in ("faster", "slower"):
        test = evaluation["headline"]
    return judged | {"headline": test}


def _fails_more(evaluation: Evaluation) -> bool:
    """Whether the winner left more runs unfinished than the baseline."""
    unfinished = [run["configuration"] for run in evaluation["runs"] if not all_finished([run])]
    return unfinished.count(str(evaluation["winner"])) > unfinished.count(evaluation["baseline"])


def _runs_of(evaluation: Evaluation, label: str | None) -> list[EvaluationRun]:
    return [run for run in evaluation["runs"] if run["configuration"] == label]


def _objective(target: Target, findings: Findings) -> Objective:
    return replace(target.objective, **findings["cases"].get("costs", {}))  # type: ignore[arg-type]
