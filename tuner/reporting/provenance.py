"""Which starts of the tuner made a study's results, and that as lines that a person can read."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from dashboards.wording import counted, duration
from tuner.findings import Findings, Invocation, Provenance
from tuner.store.snapshot import Snapshot
from tuner.targets.kinds import stored_target

_EVALUATION_KEYS = ("evaluation.", "compare")


def starts_of(problem: str, invocations: Sequence[Invocation]) -> list[Invocation]:
    """The starts on this problem since it was begun or last restarted, oldest first."""
    own: list[Invocation] = []
    for start in (start for start in invocations if problem in start["stages"]):
        own = [start] if problem in start["began"] else [*own, start]
    return own


def _contributions(
    problem: str, findings: Findings, invocations: Sequence[Invocation]
) -> list[tuple[Invocation, list[str] | None]]:
    """Each start that worked on the problem, with the stages whose stored result it made; None if not recorded."""
    worked = [(start, start["stages"][problem]) for start in starts_of(problem, invocations)]
    finished = {*findings.get("stages", {}), *(["calibration"] if "cases" in findings else [])}
    last = {stage: start for start, stages in worked for stage in stages or () if stage in finished}
    return [
        (start, stages and [stage for stage in stages if last.get(stage) is start])
        for start, stages in worked
        if stages != []
    ]


def winner_provenance(problem: str, findings: Findings, invocations: Sequence[Invocation]) -> dict[str, Any]:
    """As `best.json` holds it."""
    made = _contributions(problem, findings, invocations)
    settings = _applied(made[0][0]["settings"], problem, findings) if made else {}
    return {
        "baseline": findings["setup"]["baseline"],
        "trials": findings["winner"]["trials"],
        "tiers": findings["setup"]["tiers"],
        "seed": settings.get("seed"),
        "instances": settings.get("instances"),
        "starts": [
            {key: value for key, value in start.items() if key in Provenance.__annotations__} | {"stages": stages}
            for start, stages in made
        ],
    }


def current_starts(snapshot: Snapshot) -> list[Invocation]:
    """Without those that found nothing to do, and those whose results a restart dropped."""
    made = [
        start
        for name, problem in snapshot.problems.items()
        for start, _ in _contributions(name, problem.findings, snapshot.invocations)
    ]
    return [start for start in snapshot.invocations if any(start is other for other in made)]


def study_facts(snapshot: Snapshot) -> dict[str, str]:
    """Each start has lines of its own, since a study may have been resumed on other hardware or by another release."""
    starts = current_starts(snapshot)
    facts = {"Database": snapshot.url}
    for number, start in enumerate(starts, 1):
        suffix = f" {number}" if len(starts) > 1 else ""
        facts[f"Command{suffix}"] = start["command"]
        facts[f"Started{suffix}"] = (
            f"{start['started']}; ran for {duration(start['seconds'])} on {counted(start['workers'], 'worker')}, "
            f"and made {counted(start['runs'], 'solver run')}"
        )
    versions = [_pairs(start["versions"], " ") for start in starts]
    hardware = [_pairs(start["hardware"], ": ") for start in starts]
    for item, texts in (("Versions", versions), ("Hardware", hardware)):
        facts |= {item + (f" {number}" if len(set(texts)) > 1 else ""): text for number, text in enumerate(texts, 1)}
    return facts


def problem_facts(snapshot: Snapshot, problem: str) -> dict[str, str]:
    findings = snapshot.problems[problem].findings
    facts = {}
    if made := _contributions(problem, findings, snapshot.invocations):
        numbers = {id(start): number for number, start in enumerate(current_starts(snapshot), 1)}
        facts["Made by"] = "; ".join(
            f"command {numbers[id(start)]}" + (f" ({', '.join(stages or ())})" if stages else "")
            for start, stages in made
        )
        facts["Seed"] = str(made[0][0]["settings"]["seed"])
        searched = _applied(
            _settings_behind("final", made, lambda keys: keys.get("stage") != "evaluation"), problem, findings
        )
        facts["Settings"] = _pairs({k: v for k, v in searched.items() if not k.startswith(_EVALUATION_KEYS)}, "=")
        if "evaluation" in findings:
            timed = _settings_behind("evaluation", made, lambda keys: keys.get("stage") in ("tuning", "evaluation"))
            facts["Evaluation"] = _pairs({k: v for k, v in timed.items() if k.startswith(_EVALUATION_KEYS)}, "=")
    tiers = findings["setup"]["tiers"].items()
    facts["Tiers"] = "; ".join(f"{tier}: {work:,.0f} work" for tier, work in tiers)
    if stages := {name: own for name, own in findings.get("stages", {}).items() if own["seeds"]}:
        facts["Seeds"] = "; ".join(f"{name}: {', '.join(map(str, stage['seeds']))}" for name, stage in stages.items())
    return facts


def _settings_behind(
    stage: str, made: list[tuple[Invocation, list[str] | None]], could_have: Callable[[Mapping[str, Any]], bool]
) -> dict[str, Any]:
    """Those of the start that finished the stage. If none is recorded, those of the last that could have."""
    start, _ = max(reversed(made), key=lambda pair: (stage in (pair[1] or ()), could_have(pair[0]["settings"])))
    return start["settings"]


def _applied(settings: dict[str, Any], problem: str, findings: Findings) -> dict[str, Any]:
    is_unused = settings.get("instances") == "builtin" and stored_target(problem, findings).brings_instances
    return settings | {"instances": None} if is_unused else settings


def _pairs(values: Mapping[str, Any], joint: str) -> str:
    return ", ".join(f"{name}{joint}{value}" for name, value in values.items() if value not in (None, [], {}))
