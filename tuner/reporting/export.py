"""Export: the best configurations as JSON, and as the target's flags."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from dashboards import write_csv, write_text
from tuner.findings import Findings, Invocation, Values
from tuner.recommendation import Recommendation, current_evaluation, recommend
from tuner.reporting.provenance import winner_provenance
from tuner.reporting.summary import longer_rows
from tuner.reporting.units import in_own_units
from tuner.reporting.words import words_of
from tuner.targets.kinds import stored_target
from tuner.targets.target import Target

Document = dict[str, Any]

_WRITTEN = ("best.json", "parameters.txt", "importance.csv", "evaluation.csv", "export/rank*.json", "export/flags.txt")


def export(problem: str, findings: Findings, invocations: list[Invocation], out: Path, top: int) -> None:
    """Write what the findings allow into `out/problem`."""
    folder = out / problem
    if evaluation := current_evaluation(findings):
        write_csv(pd.DataFrame(in_own_units(evaluation["runs"], findings)), folder / "evaluation.csv")
    if "importance" in findings:
        write_csv(pd.DataFrame(findings["importance"]), folder / "importance.csv")
    if "winner" not in findings:
        return
    winner, target = findings["winner"], stored_target(problem, findings)
    advice = recommend(target, findings)
    ranked = [document_of(target, findings, finalist["params"]) for finalist in winner["ranking"][:top]]
    tests: Document = {"evaluation": None}
    if evaluation:
        tests = {
            "evaluation": advice.test and {"held_out": evaluation["held_out"], **advice.test},
            "longer": next(iter(longer_rows(findings)), None),
            "better_preset": advice.preset,
        }
    ranked[0] |= {"improved": winner["improved"], **tests}
    best = document_of(target, findings, advice.values) | {"improved": advice.choice != "baseline", **tests}
    best |= {"recommended": advice.choice, "verdict": str(advice.verdict)}
    for stale in (folder / "export").glob("rank*.json"):
        stale.unlink()
    provenance = winner_provenance(problem, findings, invocations)
    for name, document in ({"best.json": best} | {f"export/rank{own['rank']}.json": own for own in ranked}).items():
        write_text(json.dumps(document | {"provenance": provenance}, indent=2) + "\n", folder / name)
    for name, text in target.files(advice.values).items():
        write_text(text, folder / name)
    write_text(_flags_text(target, findings, advice, best, ranked), folder / "export" / "flags.txt")


def withdraw(folder: Path) -> None:
    """Remove what `export` wrote there, and nothing else."""
    for pattern in _WRITTEN:
        for file in folder.glob(pattern):
            file.unlink()


def document_of(target: Target, findings: Findings, values: Values) -> Document:
    """A preset that was not in the final race has no rank, and no figures on dev."""
    own, setup = target.exported(values), findings["setup"]
    configuration, ranking = target.stored_configuration(values), findings["winner"]["ranking"]
    finalist = next((finalist for finalist in ranking if finalist["params"] == values), None)
    return {
        "format_version": own.pop("format_version"),
        "target": target.name,
        "problem": target.problem,
        "objective": target.objective.name,
        "time_limit": setup.get("time_limit"),
        **{key: setup[key] for key in ("threads", "gap") if key in setup},
        "rank": finalist and ranking.index(finalist) + 1,
        "params": values,
        "changes": configuration.changes_from(target.stored_configuration(setup["baseline_params"])),
        "flags": target.flags(configuration),
        **own,
        "dev": finalist and {"cost": finalist["cost"], "low": finalist["low"], "high": finalist["high"]},
    }


def _flags_text(
    target: Target, findings: Findings, advice: Recommendation, best: Document, ranked: list[Document]
) -> str:
    """The recommendation comes first, so that the first flags in the file are safe to copy."""
    words = words_of(target.problem, findings)
    chosen = {"preset": f"the preset {advice.preset}", "finalist": "the leader of the final race"}
    blocks = [f"# Recommended: {chosen.get(advice.choice, f'the {advice.choice}')}\n{target.flags_text(best)}"]
    for document in (own for own in ranked if own["rank"] != best["rank"]):
        cost = document["dev"]["cost"]
        what = f"{cost:.0%} of the baseline's work" if words.is_speed else f"{words.gain(1 / cost)} in {words.judged}"
        what = f"{what} on dev" if document["changes"] else "the baseline"
        blocks.append(f"# Not recommended. Rank {document['rank']}: {what}\n{target.flags_text(document)}")
    return "\n".join(blocks)
