"""The table of records, and the schedules that beat the best known."""

import json
import shlex
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from benchmarks.journal import Record
from benchmarks.records.attempts import PRESET
from benchmarks.records.open_instances import Open
from benchmarks.records.outlook import Outlook
from tuner.targets.fds.commands import flags


def _row(outlook: Outlook) -> Record:
    assert outlook.record
    (attempt, record), known = outlook.record, outlook.published
    options = ["--preset", PRESET, *flags(attempt.changes), "--bound", str(attempt.bound)]
    given = f"{known.name}.fjs" if known.problem == "flexible" else known.name  # the catalogue has no flexible shops
    return {
        "instance": known.name,
        "published_lower": known.lower,
        "published_upper": known.upper,
        "source": known.source,
        "lower": outlook.target,
        "closed": outlook.is_closed,
        "seconds": round(record["seconds"], 2),
        "check_seconds": round(record["check_seconds"], 2),
        "certificate_bytes": record["bytes"],
        "certificate_sha256": record["sha256"],
        "search_version": record["search_version"],
        "command": f"python -m solver {given} {shlex.join(options)} --certificate {known.name}.cert",
    }


def write_table(folder: Path, outlooks: Iterable[Outlook]) -> None:
    rows = [_row(each) for each in outlooks if each.record and not each.is_contradicted]
    table = pd.DataFrame(sorted(rows, key=lambda row: row["instance"]))
    table.to_csv(folder / "records.csv", index=False, lineterminator="\n")


def write_schedule(folder: Path, known: Open, record: Record) -> bool:
    """False if the folder holds one that is as short. `solver.check_schedule` takes its starts and modes."""
    path = folder / f"{known.name}.json"
    if path.exists() and json.loads(path.read_text())["makespan"] <= record["makespan"]:
        return False
    about = {"format_version": 1, "published_upper": known.upper, "source": known.source}
    path.write_text(json.dumps(about | {key: record[key] for key in ("makespan", "starts", "modes")}) + "\n")
    return True
