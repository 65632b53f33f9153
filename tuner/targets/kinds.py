"""The targets that `target=` names. Each is imported only once it is used."""

from pkgutil import resolve_name
from typing import TYPE_CHECKING, NamedTuple

from instances.errors import InputError, did_you_mean
from tuner.findings import MODELS, Findings
from tuner.objectives import OBJECTIVES

if TYPE_CHECKING:  # slow to import
    from tuner.settings.schema import Settings
    from tuner.targets.target import Target


class Kind(NamedTuple):
    meaning: str
    place: str  # of its class


_PEER = "tuner.targets.peers.target:InstanceTarget"
# Of a peer, by what it runs on in place of scheduling instances.
_PEERS_ON = {
    MODELS: "tuner.targets.models.target:ModelTarget",
    "function": "tuner.targets.peers.function:PeerFunctionTarget",
}
KINDS = {
    "fds": Kind("our own solver", "tuner.targets.fds.target:FdsTarget"),
    "cpsat": Kind("OR-Tools' CP-SAT, on your models or on scheduling instances", _PEER),
    "cpo": Kind("IBM's CP Optimizer, likewise; model files imply one of the two", _PEER),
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
    if settings.problem is None and name in ("fds", "cpsat", "cpo"):
        from tuner.targets.models.files import are_models  # slow to import

        if settings.instances not in ("builtin", "paper") and are_models(settings.instances):
            return _class("cpsat", MODELS)
    return _class("cpsat" if settings.problem == MODELS and not settings.target else name, settings.problem)


def target_for(problem: str, objective: str = "proof", name: str = "fds") -> "Target":
    """A scheduling solver."""
    return _class(name, problem).restored(problem, OBJECTIVES[objective], {"target": name})


def stored_target(problem: str, findings: Findings) -> "Target":
    """Fit for reports and exports. It needs no file, function or package that the study used."""
    setup = findings["setup"]
    return _class(setup["target"], problem).restored(problem, OBJECTIVES[setup["objective"]], setup)


def _class(name: str, problem: str | None) -> "type[Target]":
    place = KINDS[name].place
    found: type[Target] = resolve_name(_PEERS_ON.get(str(problem), place) if place == _PEER else place)
    return found
