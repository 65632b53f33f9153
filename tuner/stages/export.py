"""Export: the best configurations as JSON, as flags for `python -m solver`, and as flags for OptalCP."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from dashboards import write_csv, write_text
from solver import Params
from solver.params import CONFIG_FORMAT_VERSION
from tuner.findings import Finalist, Findings, Invocation
from tuner.optalcp import CAVEAT, translate
from tuner.reporting.provenance import winner_provenance
from tuner.reporting.summary import current_evaluation


def export(problem: str, findings: Findings, invocations: list[Invocation], out: Path, top: int) -> None:
    """Write what the findings allow into `out/problem`."""
    folder = out / problem
    if evaluation := current_evaluation(findings):
        write_csv(pd.DataFrame(evaluation["runs"]), folder / "evaluation.csv")
    if "importance" in findings:
        write_csv(pd.DataFrame(findings["importance"]), folder / "importance.csv")
    if "winner" not in findings:
        return
    winner = findings["winner"]
    provenance = winner_provenance(problem, findings, invocations)
    documents = [_document(problem, rank, finalist) for rank, finalist in enumerate(winner["ranking"][:top], 1)]
    documents[0] |= {"improved": winner["improved"], "evaluation": None}
    if evaluation and evaluation["headline"]:
        documents[0]["evaluation"] = {"held_out": evaluation["held_out"], **evaluation["headline"]}
    for stale in (folder / "export").glob("rank*.json"):
        stale.unlink()
    for document in documents:
        text = json.dumps(document | {"provenance": provenance}, indent=2) + "\n"
        write_text(text, folder / "export" / f"rank{document['rank']}.json")
        if document["rank"] == 1:
            write_text(text, folder / "best.json")
    write_text("\n".join(map(_flags_text, documents)), folder / "export" / "flags.txt")


def withdraw(folder: Path) -> None:
    """Remove what `export` wrote there, and nothing else."""
    for pattern in ("best.json", "importance.csv", "evaluation.csv", "export/rank*.json", "export/flags.txt"):
        for file in folder.glob(pattern):
            file.unlink()


def _document(problem: str, rank: int, finalist: Finalist) -> dict[str, Any]:
    optalcp = translate(Params().replace(**finalist["params"]), problem)
    return {
        "format_version": CONFIG_FORMAT_VERSION,
        "problem": problem,
        "rank": rank,
        "params": finalist["params"],
        "changes": finalist["changes"],
        "flags": finalist["flags"],
        "optalcp": {"flags": optalcp.flags, "no_counterpart": optalcp.no_counterpart, "note": CAVEAT},
        "dev": {"cost": finalist["cost"], "low": finalist["low"], "high": finalist["high"]},
    }


def _flags_text(document: dict[str, Any]) -> str:
    what = f"{document['dev']['cost']:.0%} of the baseline's work on dev" if document["changes"] else "the baseline"
    return (
        f"# Rank {document['rank']}: {what}\n"
        f"# For python -m solver INSTANCE\n{document['flags']}\n"
        f"# For OptalCP. {CAVEAT}\n"
        f"# Settings with no equivalent there: {', '.join(document['optalcp']['no_counterpart']) or 'none'}\n"
        f"{document['optalcp']['flags']}\n"
    )
