"""From the documents of formats 1 and 2 to those of today. Runs and trials are read as they are."""

from collections.abc import Callable, Mapping
from fnmatch import fnmatch
from pathlib import PurePath
from typing import Any

from tuner.configuration import derived_seed
from tuner.findings import STAGES
from tuner.method.comparison import judge
from tuner.runs import CRASHED
from tuner.store.schema import COURSES, IDENTITIES, INVOCATIONS, Documents

Document = dict[str, Any]
_ASKED = ("budget", "max_runs", "max_time", "tuning.trials")
# A start that changed one of these for a stored problem was refused, unless it restarted that problem.
_IDENTIFYING_KEYS = ("seed", "objective", "time_limit", "instances", "baseline", "tiers.", "cases.", "space.", "fixed.")


def migrated(old: Documents) -> Documents:
    """The copies of the trials go, and `state` becomes each problem's identity and course."""
    documents = {scope: own for scope, own in old.items() if not scope.startswith("trials:") and scope != "state"}
    problems = {scope: own for scope, own in documents.items() if "setup" in own}
    starts, state = [start for _, start in sorted(old.get(INVOCATIONS, {}).items())], old.get("state", {})
    unrecorded = [start for start in starts if "stages" not in start]
    for start in unrecorded:
        start |= {"stages": {}, "began": []}
    for problem, findings in problems.items():
        _update(findings)
        for number, start in enumerate(_starts_of(problem, findings, unrecorded)):
            start["stages"][problem] = None
            start["began"] += [] if number else [problem]
        if problem in state:
            identity = state[problem]["identity"]
            identity["the key"] = {"seed": identity["the key"]["seed"]}
            documents.setdefault(IDENTITIES, {})[problem] = identity
        documents.setdefault(COURSES, {})[problem] = _course(findings, state, len(problems))
    return documents


def _update(findings: Document) -> None:
    findings["setup"] = {"objective": "proof", "time_limit": None, "target": "fds"} | findings["setup"]
    if cases := findings.get("cases"):  # a study's tables once showed ticks
        cases["notes"] = [note for note in cases["notes"] if "times in the study's tables are multiplied" not in note]
    for step in (step for step in findings.get("ablation", ()) if "figure" not in step):
        unknown = {"figure": "unknown", "speedup": None, "low": None, "high": None}  # which end was capped
        step |= {"figure": "measured"} if step["state"] == "complete" else unknown
    for stage in findings.keys() & {"evaluation", "longer"}:
        findings[stage] = _rejudged(findings[stage] | {"looks": 1})


def _rejudged(stored: Any) -> Any:
    """Format 1 timed a crash as 0 s, and gave a verdict on under five held-out instances."""
    timed_crash = any(run["status"] == CRASHED and run["seconds"] is not None for run in stored["runs"])
    for run in stored["runs"]:
        run |= {"look": 1, "seconds": None if run["status"] == CRASHED else run["seconds"]}
    if not timed_crash and not (stored["held_out"] and any(row["unit"] == "run" for row in stored["comparisons"])):
        return stored
    params = {total["configuration"]: total["params"] for total in stored["totals"]}
    runs = {label: [run for run in stored["runs"] if run["configuration"] == label] for label in params}
    return judge(runs, params, stored["baseline"], stored["winner"], stored["held_out"])


def _course(findings: Document, state: Document, problems: int) -> Document:
    finished, tiers = findings.get("stages", {}), {tier: int(own) for tier, own in findings["setup"]["tiers"].items()}
    first = next((index for index, stage in enumerate(STAGES[:-1]) if stage not in finished), len(STAGES))
    runs, work = state.get("used", (0, 0.0))
    seconds = findings["setup"]["time_limit"]
    return {
        "series": "",
        "tiers": tiers,
        "full": round(seconds * 10**9) if seconds else tiers["hard"],
        "asked": {key: state.get("settings", {}).get(key) for key in _ASKED},
        "todo": STAGES[first:],
        "round": 1,
        "spent": [state.get("seconds", 0.0) / problems, runs / problems, work / problems, 0.0],
        "since": None,
        "is_steady": False,
    }


def _starts_of(problem: str, findings: Document, starts: list[Document]) -> list[Document]:
    """Format 1 did not record a start's problems, so its settings are held against the results."""
    sources = [row["source"] for row in findings["cases"]["rows"]] if "cases" in findings else []
    seeds = findings["stages"]["evaluation"]["seeds"] if "evaluation" in findings.get("stages", {}) else []
    clues: list[Callable[[Mapping[str, Any]], bool]] = [
        lambda keys: keys.get("problem") in (None, problem),
        lambda keys: derived_seed(keys["seed"], problem, "evaluation", 0) in seeds,
        lambda keys: keys.get("problem") == problem or _may_hold(keys.get("instances", ""), sources),
    ]
    for fits in clues:
        starts = [start for start in starts if fits(start["settings"])] or starts
    own: list[Document] = []
    for start in starts:
        is_same = not own or _identity(start) == _identity(own[-1])
        if not is_same and start["settings"]["on_change"] == "restart":
            own = [start]
        elif is_same or start["settings"]["problem"] == problem:  # any other would have been refused
            own.append(start)
    return own


def _may_hold(instances: str, sources: list[str]) -> bool:
    """A suite or a manifest may name any instance, and a folder or a glob only the files in it."""
    if instances in ("builtin", "paper") or instances.lower().endswith(".csv"):
        return True
    pattern = str(PurePath(instances)).replace("~", "*").replace("**/", "*")
    paths = [str(path) for source in sources for path in (PurePath(source), *PurePath(source).parents)]
    return any(path == pattern or fnmatch(path, pattern) for path in paths)


def _identity(start: Document) -> tuple[object, ...]:
    keys = {key: value for key, value in start["settings"].items() if key.startswith(_IDENTIFYING_KEYS)}
    return keys, start["versions"].get("solver")
