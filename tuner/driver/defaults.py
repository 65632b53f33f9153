"""The keys whose defaults depend on other keys, and the combinations that make no sense."""

from instances import InputError
from tuner.settings.loading import Flat, changed
from tuner.settings.schema import KEYS, SOLVE_SECONDS, Settings
from tuner.targets.irace.scenario import Scenario
from tuner.targets.sources import is_calibrated_suite

BUILTIN_BASELINE = "enhanced"  # the default preset was tuned on instances like the builtin job shops and projects

_FUNCTION_RUNS = 1000
_FOR_SCHEDULING = ("tiers", "problem", "column", "capacity", "ignore", "format")
_ALL = 10**6


def with_defaults(settings: Settings) -> Settings:
    if bool(settings.scenario) != (settings.target == "scenario"):
        raise InputError("give scenario=FILE with no target=, or another target= with no scenario=")
    if settings.target != "fds":
        settings = _unless_given(settings, {"evaluation.presets": ()})
    if settings.is_outside:
        return _for_outside(settings)
    if settings.objective in ("cost", "time") or settings.max_runs or settings.max_time:
        raise InputError("objective=cost, objective=time, max_runs and max_time are for a scenario or a function")
    if settings.objective == "proof" and settings.time_limit:
        raise InputError("time_limit needs objective=solve, makespan or bound; tiers.hard sets the length of a proof")
    seconds = settings.time_limit or (SOLVE_SECONDS if settings.objective == "solve" else None)
    is_builtin = settings.instances == "builtin" and is_calibrated_suite(settings.instances, settings.problem)
    baseline = settings.baseline or (BUILTIN_BASELINE if is_builtin and settings.target == "fds" else None)
    return changed(settings, {"time_limit": seconds, "baseline": baseline})


def _for_outside(settings: Settings) -> Settings:
    """Nothing is known of which parameters or instances matter, so all take part."""
    for key in sorted(key for key in settings.given if key.partition(".")[0] in _FOR_SCHEDULING):
        raise InputError(f"{key} does not apply to a {settings.target}")
    own = Scenario(settings.scenario).keys if settings.scenario else {"objective": "cost"}
    objectives = [own["objective"]] if settings.scenario else ["cost", "time"]
    if "objective" in settings.given and settings.objective not in objectives:
        raise InputError(f"this {settings.target} takes objective={' or '.join(objectives)}, not {settings.objective}")
    if settings.is_budgeted:
        own |= {"max_runs": None, "max_time": None}
    if settings.ray_address:
        own.pop("workers", None)
    own = {key: value for key, value in own.items() if getattr(settings, key) == KEYS[key].default}
    sizes = {"cases.dev": _ALL, "cases.eval": _ALL, "preprocessing.parameters": _ALL, "longer.cases": 0}
    settings = _unless_given(settings, own | sizes)
    if settings.scenario and not settings.is_budgeted:
        raise InputError(f"{settings.scenario} needs maxExperiments or maxTime; or give max_runs= or budget=")
    seconds = settings.time_limit or (SOLVE_SECONDS if settings.objective == "time" else None)
    return changed(settings, {"time_limit": seconds} | ({} if settings.is_budgeted else {"max_runs": _FUNCTION_RUNS}))


def _unless_given(settings: Settings, values: Flat) -> Settings:
    return changed(settings, {key: value for key, value in values.items() if key not in settings.given})
