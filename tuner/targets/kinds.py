"""The targets that `target=` names. Each is imported only once it is used."""

from pkgutil import resolve_name
from typing import TYPE_CHECKING, NamedTuple

from instances.errors import InputError
from tuner.errors import did_you_mean
from tuner.findings import Findings
from tuner.objectives import OBJECTIVES

if TYPE_CHECKING:  # slow to import
    from tuner.settings.schema import Settings
    from tuner.targets.target import Target


class Kind(NamedTuple):
    meaning: str
    place: str  # of its class


KINDS = {
    "fds": Kind("our own solver", "tuner.targets.fds.target:FdsTarget"),
    "cpsat": Kind("OR-Tools' CP-SAT, on one worker", "tuner.targets.peers.target:CpSatTarget"),
    "cpo": Kind("IBM's CP Optimizer, on one worker", "tuner.targets.peers.target:CpOptimizerTarget"),
    "scenario": Kind(
        "the program of an irace scenario; scenario= implies it", "tuner.targets.irace.target:IraceTarget"
    ),
    "function": Kind(
        "a Python function, which is given to tuner.tune", "tuner.targets.outside.function:FunctionTarget"
    ),
}


def kind_of(settings: "Settings") -> "type[Target]":
    name = settings.target or ("scenario" if settings.scenario else "fds")
    if name not in KINDS:
        raise InputError(f"target must be one of {', '.join(KINDS)}, got {name!r}{did_you_mean(name, KINDS)}")
    if bool(settings.scenario) != (name == "scenario"):
        raise InputError("give scenario=FILE with no target=, or another target= with no scenario=")
    return _class(name)


def target_for(problem: str, objective: str = "proof", name: str = "fds") -> "Target":
    """A scheduling solver."""
    return _class(name).restored(problem, OBJECTIVES[objective], {})


def stored_target(problem: str, findings: Findings) -> "Target":
    """Fit for reports and exports. It needs no file, function or package that the study used."""
    setup = findings["setup"]
    return _class(setup["target"]).restored(problem, OBJECTIVES[setup["objective"]], setup.get("description", {}))


def _class(name: str) -> "type[Target]":
    found: type[Target] = resolve_name(KINDS[name].place)
    return found
