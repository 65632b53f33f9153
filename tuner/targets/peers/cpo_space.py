"""What is worth tuning in CP Optimizer, by what the models hold and by the threads.

A study takes the defaults and the legal values from the installed release. Those here are for studies that stored none.
"""

from tuner.findings import Values
from tuner.parameter import Parameter
from tuner.targets.peers.peer import OBJECTIVE, Traits, When

_LEVELS = ("Default", "Low", "Basic", "Medium", "Extended")
_SWITCH = ("On", "Off")
_SEARCHES = ("Auto", "Restart", "IterativeDiving", "DepthFirst")  # the others cannot prove anything
_EMPHASIS = "FailureDirectedSearchEmphasis"
_PROPAGATED = {
    "NoOverlap": (("noOverlap",), "on machines"),
    "CumulFunction": (("pulse", "stepAt", "stepAtStart", "stepAtEnd"), "on resources"),
    "Precedence": (("intervals",), "along precedences"),
    "IntervalSequence": (("typeOfNext", "typeOfPrev", "previous", "before", "first", "last"), "on sequences"),
    "StateFunction": (("alwaysEqual", "alwaysConstant", "alwaysNoState"), "on state functions"),
    "AllDiff": (("alldiff",), "on all-different constraints"),
    "Element": (("element",), "on element constraints"),
    "Count": (("count",), "on counts"),
    "Distribute": (("distribute",), "on distributions"),
}
TRAITS = (OBJECTIVE, "integers", *(trait for traits, _ in _PROPAGATED.values() for trait in traits))


def space(traits: Traits, threads: int) -> list[Parameter]:
    restarts = When("SearchType", "is not DepthFirst", lambda own: own != "DepthFirst")
    found = [
        Parameter("SearchType", "Auto", "The kind of search.", listed=_SEARCHES),
        Parameter("RestartFailLimit", 100, "Fails before the first restart.", tune=(10, 3000), log=True, when=restarts),
        Parameter("RestartGrowthFactor", 1.15, "How that limit grows.", tune=(1.01, 2.0), log=True, when=restarts),
        Parameter("Presolve", "On", "Simplify the model first.", _SWITCH),
    ]
    if "intervals" in traits:
        shares = dict.fromkeys(f"{share:.2f}".removesuffix("0") for share in (0.5, 0.9, 0.99, 1, *_near(threads)))
        found += [
            Parameter("FailureDirectedSearch", "On", "Start failure-directed search once the others stall.", _SWITCH),
            Parameter(
                _EMPHASIS,
                "Auto",
                "The threads that it then gets, or the share of one.",
                listed=("Auto", *shares),
                when=When("FailureDirectedSearch", "is On", lambda own: own == "On"),
            ),
            Parameter("FailureDirectedSearchMaxMemory", 100 * 2**20, "It starts only if it needs no more bytes."),
            Parameter("TemporalRelaxation", "Auto", "Guide the search by a linear relaxation.", ("Auto", *_SWITCH)),
        ]
    if "integers" in traits:
        found.append(Parameter("DynamicProbing", "Auto", "Probe values during the search.", ("Auto", *_SWITCH)))
    return found + [
        Parameter(f"{name}InferenceLevel", "Default", f"The strength of propagation {where}.", _LEVELS)
        for name, (own, where) in _PROPAGATED.items()
        if set(own) & set(traits)
    ]


def presets(traits: Traits, threads: int) -> dict[str, Values]:
    """`proofs` gives failure-directed search all the time that it can get, and the strongest propagation."""
    if "intervals" not in traits:
        return {}
    strong = {f"{name}InferenceLevel": "Extended" for name in ("NoOverlap", "CumulFunction")}
    return {"proofs": {_EMPHASIS: f"{threads:.1f}", "SearchType": "Restart", **strong}}


def _near(threads: int) -> tuple[float, ...]:
    return threads / 2, threads - 0.5, threads - 0.1, threads
