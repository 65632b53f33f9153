"""Squaring a stored study with the command that resumes it, so that results of different studies never mix."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, cast

from instances import InputError
from instances.problems import ALL_PROBLEMS
from tuner.configuration import show
from tuner.driver.inputs import Inputs
from tuner.findings import STAGES, SUBJECTS, Findings
from tuner.reporting.provenance import starts_of
from tuner.settings.loading import Flat, changed, flatten
from tuner.settings.schema import Settings
from tuner.stages.forgetting import forget
from tuner.store.snapshot import INVOCATIONS
from tuner.store.store import Store
from tuner.targets import stored_target
from tuner.targets.sources import wanted_problems

STATE = "state"  # the scope of the documents that only resuming reads

Identity = dict[str, dict[str, Any]]

# The first stage that a key bears on, where that is not its own section.
_FIRST_STAGE = {
    "racing": "presets",
    "sampler": "tuning",
    "exploration.singles": "preprocessing",
    "selection.keep": "exploration",
    "budget": "tuning",
    "max_runs": "tuning",
    "max_time": "tuning",
}
_MORE_TRIALS = ("budget", "max_runs", "max_time", "tuning.trials")
_CHANGES_SHOWN = 6


def identity(store: Store, settings: Settings, inputs: Inputs, solver_version: str) -> Identity:
    """All that makes two results comparable."""
    flat, space = flatten(settings), inputs.space
    return {
        "the study's": {"objective": settings.objective, "time_limit": settings.time_limit or "none"},
        "the tuned": {"target": settings.target},
        "the solver's": {"version": solver_version},
        "the space of": {name: str(dimension) for name, dimension in space.dimensions.items()},
        "the baseline's": {"name": space.baseline_label, **space.baseline.active},
        "the key": {key: flat[key] for key in flat if key == "seed" or key.startswith(("tiers.", "cases."))},
        "the rules": _rules(inputs.target.description or {}),
        "the instance": inputs.gathered.identities(store.documents(inputs.target.problem).get("cases")),
    }


def _rules(description: Mapping[str, Any]) -> dict[str, str]:
    """Of a scenario or a function."""
    conditions = {
        f"for {spec['name']}": str([spec.get("condition"), spec.get("ends")])
        for spec in description.get("parameters", ())
    }
    return conditions | {f"that forbid {text}": "" for text in description.get("forbidden", ())}


def stored_settings(store: Store, problems: Iterable[str]) -> Flat | None:
    """Those of the latest start on one of these problems, or else of the latest on any."""
    starts = [start for _, start in sorted(store.documents(INVOCATIONS).items())]
    findings = {name: _findings(store, name) for name in problems}
    own = [start for name in findings if findings[name] for start in starts_of(name, findings[name], starts)]
    stored: Flat | None = max(own, key=starts.index)["settings"] if own else store.documents(STATE).get("settings")
    return stored


def carried_over(settings: Settings, stored: Flat | None) -> Settings:
    """A stored study keeps its sampler, and the baseline that was drawn for it."""
    if stored is None or settings.on_change == "restart":
        return settings
    kept = {"sampler": stored.get("sampler")}
    if settings.is_outside and not settings.baseline and str(stored["baseline"]).startswith("random "):
        kept["baseline"] = stored["baseline"]
    return changed(settings, {key: value for key, value in kept.items() if key not in settings.given})


def check_identities(store: Store, settings: Settings, identities: Mapping[str, Identity]) -> dict[str, str]:
    """What changed, for each problem that must start again. Raises InputError unless the user asked for that."""
    state = store.documents(STATE)
    changes = {}
    for problem, now in identities.items():
        is_begun = not settings.is_outside or "cases" in store.documents(problem)  # or it failed from the start
        if problem in state and is_begun and (found := list(_differences(state[problem]["identity"], now))):
            more = f"; and {len(found) - _CHANGES_SHOWN} more" * (len(found) > _CHANGES_SHOWN)
            changes[problem] = "; ".join(found[:_CHANGES_SHOWN]) + more
    begun = [name for name in SUBJECTS if name not in identities and "cases" in store.documents(name)]
    others = [name for name in begun if stored_target(name, _findings(store, name)).name != settings.target]
    changes |= {name: "it tuned another target" for name in others}
    if changes and settings.on_change == "refuse":
        problem, what = next(iter(changes.items()))
        raise InputError(
            f"this differs from the stored {problem} study: {what}. Give another out= to keep both, "
            "or on_change=restart to replace its results, reusing the runs that still apply"
        )
    if settings.on_change == "restart" and settings.problem is None:
        unasked = set(ALL_PROBLEMS) - set(wanted_problems(settings.instances, None))
        gone = [name for name in SUBJECTS if name in state and name not in {*identities, *unasked}]
        changes |= dict.fromkeys(gone, "it has no instances now")
    return changes


def restart(store: Store, problem: str) -> None:
    forget(store, problem, STAGES[0])
    store.put(problem, setup=None, cases=None)
    store.put(STATE, seconds=None, used=None, **{problem: None})


def reconcile(store: Store, settings: Settings, problem: str, now: Identity, say: Callable[[str], None]) -> None:
    """Forget the stages that a changed size bears on. A kill part-way is safe: the new sizes are stored last."""
    sizes = {
        key: value for key, value in flatten(settings).items() if _first_stage(key) and key != "evaluation.presets"
    }
    before = store.documents(STATE).get(problem, {}).get("sizes", sizes)
    altered = [key for key in sizes if before.get(key) != sizes[key]]
    if any(key in altered and (sizes[key] or 0) > (before.get(key) or 0) for key in _MORE_TRIALS):
        forget(store, problem, "tuning", keep_first_trials=True)
        say(f"{problem}: continuing the stored study with more trials")
    if reshaping := [key for key in altered if key not in _MORE_TRIALS]:
        first = min(map(_first_stage, reshaping), key=STAGES.index)
        if any(store.trials(f"{problem}-{stage}") for stage in STAGES[STAGES.index(first) :]):
            say(f"{problem}: {', '.join(reshaping)} changed, so {first} and what follows are done again")
        forget(store, problem, first)
        if STAGES.index(first) <= STAGES.index("tuning"):
            store.put(STATE, seconds=None, used=None)  # the search starts again, and so does its budget
    store.put(STATE, **{problem: {"identity": now, "sizes": sizes}})


def _findings(store: Store, problem: str) -> Findings:
    return cast(Findings, store.documents(problem))


def _first_stage(key: str) -> str:
    section = key.partition(".")[0]
    return _FIRST_STAGE.get(key) or _FIRST_STAGE.get(section) or (section if section in STAGES else "")


def _differences(before: Identity, now: Identity) -> Iterator[str]:
    for subject, new in now.items():
        old = before.get(subject, new)  # a release that did not record it had another solver too
        for name in {**old, **new}:
            if name not in old or name not in new:
                yield f"{subject} {name} was {'added' if name in new else 'removed'}"
            elif old[name] != new[name] and subject == "the instance":
                yield f"{subject} {name} has other content, bounds or split"
            elif old[name] != new[name]:
                yield f"{subject} {name} was {show(old[name])} and is now {show(new[name])}"
