"""Squaring a stored study with the command that resumes it, so that results of different studies never mix."""

from collections.abc import Iterator, Mapping
from typing import Any

from instances import InputError
from tuner.budget import Amount
from tuner.driver.inputs import Inputs
from tuner.parameter import show
from tuner.settings.loading import flatten, with_defaults
from tuner.settings.schema import BUDGET_KEYS, Settings
from tuner.stages.context import Context
from tuner.stages.course import Course
from tuner.stages.pipeline import continue_study
from tuner.store.schema import IDENTITIES, INVOCATIONS
from tuner.store.store import Store

Identity = dict[str, dict[str, Any]]
_ASKED = (*BUDGET_KEYS, "tuning.trials")
_CHANGES_SHOWN = 6
_CONDITIONS = ("the study's", "the setting", "the solver's", "the instance")  # under which a recommendation holds
_BEFORE_RECORDED: Identity = {"the setting": {"threads": 1, "gap": "none"}}


class OtherConditionsError(InputError):
    """The stored study is of the same target, but for other instances, runs or releases."""

    def __init__(self, message: str, differences: dict[str, list[str]]) -> None:
        super().__init__(message)
        self.differences = differences  # by problem


def identity(store: Store, settings: Settings, inputs: Inputs, solver_version: str) -> Identity:
    """All that makes two results comparable."""
    flat, (target, space, offered) = flatten(settings), inputs
    return {
        "the study's": {"objective": settings.objective, "time_limit": settings.time_limit or "none"},
        "the setting": {"threads": settings.threads or 1, "gap": "none" if settings.gap is None else settings.gap},
        "the tuned": {"target": settings.target},
        "the solver's": {"version": solver_version},
        "the space of": {name: str(parameter) for name, parameter in space.tuned.items()},
        "the baseline's": {"name": space.baseline_label, **space.baseline.active},
        "the key": {"seed": settings.seed},
        "the size": {key: flat[key] or "none" for key in flat if key.startswith(("tiers.", "cases."))},
        "the rules": target.rules,
        "the instance": offered.identities(store.documents(target.problem).get("cases")),
    }


def carried_over(settings: Settings, store: Store) -> Settings:
    """A stored study keeps its sampler, and the baseline that was drawn for it."""
    starts = [start["settings"] for _, start in sorted(store.documents(INVOCATIONS).items())]
    if not starts or settings.on_change == "restart":
        return settings
    kept = {"sampler": starts[-1].get("sampler")}
    if not settings.baseline and str(starts[-1]["baseline"]).startswith("random "):
        kept["baseline"] = starts[-1]["baseline"]
    return with_defaults(settings, kept)


def check_identities(store: Store, settings: Settings, identities: Mapping[str, Identity]) -> dict[str, str]:
    """What changed, for each problem that must start again. Raises InputError unless the user asked for that."""
    stored, changes = store.documents(IDENTITIES), {}
    begun = [problem for problem in store.problems() if "cases" in store.documents(problem)]
    for problem in begun:
        if problem not in identities:
            if store.documents(problem)["setup"]["target"] != settings.target:
                changes[problem] = "it tuned another target"
            elif settings.on_change == "restart" and not settings.problem and settings.instances != "builtin":
                changes[problem] = "it has no instances now"
        elif found := list(_differences(stored.get(problem, {}), identities[problem])):
            more = f"; and {len(found) - _CHANGES_SHOWN} more" if len(found) > _CHANGES_SHOWN else ""
            changes[problem] = "; ".join(found[:_CHANGES_SHOWN]) + more
    if changes and settings.on_change == "refuse":
        problem, what = next(iter(changes.items()))
        message = (
            f"this differs from the stored {problem} study: {what}. Give another out= to keep both, "
            "or on_change=restart to replace its results, reusing the runs that still apply"
        )
        others = {name: _other_conditions(stored.get(name, {}), identities.get(name)) for name in changes}
        raise OtherConditionsError(message, others) if all(others.values()) else InputError(message)
    return changes


def asked(settings: Settings) -> dict[str, float | None]:
    return {key: value for key, value in flatten(settings).items() if key in _ASKED}


def spent_so_far(settings: Settings, course: Course) -> Amount:
    """More trials with no budget of the user's own get the study's budget once more."""
    is_renewed = _wants_more(settings, course) and not settings.has_own_budget and "tuning" not in course.todo
    return Amount() if is_renewed else course.spent


def reconcile(context: Context) -> None:
    """A larger budget continues the search, however far the study had come."""
    settings, course = context.settings, context.course
    if settings.stage == "tuning" and _wants_more(settings, course):
        if "tuning" not in course.todo:
            context.say(f"{context.problem}: continuing the stored study")
            continue_study(context)
        course.asked = asked(settings)
    course.save(context.store, context.problem)


def _wants_more(settings: Settings, course: Course) -> bool:
    return any(
        (value or 0) > (course.asked[key] or 0) for key, value in asked(settings).items() if key in settings.given
    )


def _other_conditions(before: Identity, now: Identity | None) -> list[str]:
    if now is None or before.get("the tuned", now["the tuned"]) != now["the tuned"]:
        return []
    return list(_differences(before, {subject: now[subject] for subject in _CONDITIONS}))


def _differences(before: Identity, now: Identity) -> Iterator[str]:
    for subject, new in now.items():
        old = (_BEFORE_RECORDED | before).get(subject, new)  # an earlier release did not record it
        for name in {**old, **new}:
            if name not in old or name not in new:
                yield f"{subject} {name} was {'added' if name in new else 'removed'}"
            elif old[name] != new[name] and subject == "the instance":
                yield f"{subject} {name} has other content, bounds or split"
            elif old[name] != new[name]:
                yield f"{subject} {name} was {show(old[name])} and is now {show(new[name])}"
