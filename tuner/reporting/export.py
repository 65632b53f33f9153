"""Export: the best configurations as JSON, and as the target's flags."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from dashboards import write_csv, write_text
from dashboards.objectives import words_for
from tuner.findings import Finalist, Findings, Invocation
from tuner.method.comparison import better_preset
from tuner.reporting.provenance import winner_provenance
from tuner.reporting.summary import current_evaluation, longer_rows
from tuner.targets import Target, stored_target


def export(problem: str, findings: Findings, invocations: list[Invocation], out: Path, top: int) -> None:
    """Write what the findings allow into `out/problem`."""
    folder = out / problem
    if evaluation := current_evaluation(findings):
        write_csv(pd.DataFrame(evaluation["runs"]), folder / "evaluation.csv")
    if "importance" in findings:
        write_csv(pd.DataFrame(findings["importance"]), folder / "importance.csv")
    if "winner" not in findings:
        return
    winner, target = findings["winner"], stored_target(problem, findings)
    provenance = winner_provenance(problem, findings, invocations)
    documents = [
        _document(target, findings, rank, finalist) for rank, finalist in enumerate(winner["ranking"][:top], 1)
    ]
    documents[0] |= {"improved": winner["improved"], "evaluation": None}
    if evaluation and evaluation["headline"]:
        documents[0]["evaluation"] = {"held_out": evaluation["held_out"], **evaluation["headline"]}
    if evaluation:
        documents[0]["longer"] = next(iter(longer_rows(findings)), None)
        documents[0]["better_preset"] = better_preset(evaluation, target.presets)
    for stale in (folder / "export").glob("rank*.json"):
        stale.unlink()
    for document in documents:
        text = json.dumps(document | {"provenance": provenance}, indent=2) + "\n"
        write_text(text, folder / "export" / f"rank{document['rank']}.json")
        if document["rank"] == 1:
            write_text(text, folder / "best.json")
    unit = findings["cases"].get("costs", {}).get("unit")
    write_text("\n".join(_flags_text(target, own, unit) for own in documents), folder / "export" / "flags.txt")


def withdraw(folder: Path) -> None:
    """Remove what `export` wrote there, and nothing else."""
    for pattern in ("best.json", "importance.csv", "evaluation.csv", "export/rank*.json", "export/flags.txt"):
        for file in folder.glob(pattern):
            file.unlink()


def _document(target: Target, findings: Findings, rank: int, finalist: Finalist) -> dict[str, Any]:
    own = target.exported(finalist["params"])
    return {
        "format_version": own.pop("format_version"),
        "target": target.name,
        "problem": target.problem,
        "objective": target.objective.name,
        "time_limit": findings["setup"].get("time_limit"),
        "rank": rank,
        "params": finalist["params"],
        "changes": finalist["changes"],
        "flags": finalist["flags"],
        **own,
        "dev": {"cost": finalist["cost"], "low": finalist["low"], "high": finalist["high"]},
    }


def _flags_text(target: Target, document: dict[str, Any], unit: float | None) -> str:
    words, cost = words_for(target.objective.name, target.name, unit), document["dev"]["cost"]
    what = f"{cost:.0%} of the baseline's work" if words.is_speed else f"{words.gain(1 / cost)} in {words.judged}"
    return (
        f"# Rank {document['rank']}: {f'{what} on dev' if document['changes'] else 'the baseline'}\n"
        + target.flags_text(document)
    )
