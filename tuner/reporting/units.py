"""A study stores times in ticks, and shows them in each instance's own unit."""

from collections.abc import Iterable, Mapping
from typing import Any

from instances.labels import Labels
from tuner.findings import Findings

_TIMES = ("bound", "feasible", "makespan", "lower_bound")


def in_own_units(rows: Iterable[Mapping[str, Any]], findings: Findings) -> list[dict[str, Any]]:
    """Of cases or of runs. They lose `decimals`, so a program that would divide by it once more fails."""
    cases = findings["cases"]["rows"] if "cases" in findings else []
    decimals = {case["instance"]: case.get("decimals", 0) for case in cases}
    shown = []
    for row in rows:
        labels = Labels(decimals=decimals.get(row["instance"], 0))
        times = {key: labels.from_ticks(row[key]) for key in _TIMES if row.get(key) is not None}
        shown.append({key: value for key, value in row.items() if key != "decimals"} | times)
    return shown
