"""Where a study's results came from, as lines that a person can read."""

from collections.abc import Mapping
from typing import Any

from dashboards.wording import counted, duration
from tuner.findings import Findings
from tuner.store import Snapshot


def study_facts(snapshot: Snapshot) -> dict[str, str]:
    """Every start is listed, since a study may have been resumed on other hardware or with a larger budget."""
    starts = snapshot.invocations
    facts = {"Database": snapshot.url}
    for number, start in enumerate(starts, 1):
        suffix = f" {number}" if len(starts) > 1 else ""
        facts[f"Command{suffix}"] = start["command"]
        facts[f"Started{suffix}"] = (
            f"{start['started']}; ran for {duration(start['seconds'])} on {counted(start['workers'], 'worker')}, "
            f"and made {counted(start['runs'], 'solver run')}"
        )
    if starts:
        facts["Versions"] = " / ".join(dict.fromkeys(_pairs(start["versions"], " ") for start in starts))
        facts["Hardware"] = " / ".join(dict.fromkeys(_pairs(start["hardware"], ": ") for start in starts))
        facts["Seed"] = str(starts[-1]["settings"].get("seed"))
        facts["Settings"] = _pairs(starts[-1]["settings"], "=")
    return facts


def problem_facts(findings: Findings) -> dict[str, str]:
    tiers = findings["setup"]["tiers"].items()
    facts = {"Tiers": "; ".join(f"{tier}: proofs of up to {work:,.0f} work" for tier, work in tiers)}
    if stages := findings.get("stages"):
        facts["Seeds"] = "; ".join(f"{name}: {', '.join(map(str, stage['seeds']))}" for name, stage in stages.items())
    return facts


def _pairs(values: Mapping[str, Any], joint: str) -> str:
    return ", ".join(f"{name}{joint}{value}" for name, value in values.items() if value not in (None, [], {}))
