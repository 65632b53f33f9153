"""Our settings as OptalCP's flags. docs/optalcp.md gives the reason for each rule.

Names, ranges and meanings are those of `optalcp/_parameters.py` in ScheduleOpt/optalcp-py, release 2026.4.0.
"""

import math
from typing import NamedTuple

from solver import PARAMETERS, Params
from tuner.findings import Value, Values
from tuner.parameter import show

CAVEAT = (
    "A gain measured on our solver is not a gain measured on OptalCP. "
    "These flags follow its published parameters and have not been run on it, so time them there before you use them."
)

# Its ranges, where they are narrower than ours.
_RANGES = {
    "max_initial_choices_per_variable": (2, math.inf),
    "additional_step_ratio": (2, math.inf),
    "initial_rating": (0, 2),
    "rating_average_length": (0, 254),
    "max_counter_after_restart": (0, 255),
    "epsilon": (0, 0.99999),
}
# Our levels that it lacks, and its strongest level below each, or its weakest. Left out, it would use its strongest.
_NEAREST_LEVELS: dict[tuple[str, Value], int] = {
    ("no_overlap_propagation_level", 1): 1,
    ("no_overlap_propagation_level", 3): 2,
    ("cumul_propagation_level", 2): 1,
}
# The values that need no flag, since it always behaves so. For the other parameters that it lacks, that is 0.
_BUILT_IN: dict[str, tuple[Value, ...]] = {
    "strategy": ("greedy", "epsilon_greedy"),
    "choice_rollback": (True,),
    "penalty_not_failed": (1,),
    "presence_weight": (1,),
    "optional_propagation_level": (),  # it filters optional tasks in its own way, which no value here is known to match
    "optional_urgency": (),
    **dict.fromkeys(("job_step_ratio", "job_weight", "stage_count"), ()),  # and so it treats the costs of jobs
}
# What its defaults would switch on, where our parameter is inactive.
_SWITCHED_OFF: Values = {"epsilon": 0, "strong_branching_size": 1}


class Translation(NamedTuple):
    flags: str
    no_counterpart: list[str]  # as name=value: the settings that the flags do not reproduce


def translate(params: Params, problem: str) -> Translation:
    """The flags that come closest to `params` in a proof on `problem`. OptalCP accepts every one."""
    active = params.active(problem)
    words, unmatched = ["--searchType", "FDS"], []
    for name, value in (active | {name: off for name, off in _SWITCHED_OFF.items() if name not in active}).items():
        theirs, is_equivalent = _counterpart(name, value)
        if theirs is not None:
            words += [f"--{PARAMETERS[name].optalcp}", theirs.capitalize() if isinstance(theirs, str) else show(theirs)]
        if not is_equivalent:
            unmatched.append(f"{name}={show(value)}")
    return Translation(" ".join(words), unmatched)


def _counterpart(name: str, value: Value) -> tuple[Value | None, bool]:
    """The value of its flag, if one is given, and whether OptalCP then does what `value` does here."""
    if PARAMETERS[name].optalcp is None:
        return None, value in _BUILT_IN.get(name, (0,))
    if (name, value) in _NEAREST_LEVELS:
        return _NEAREST_LEVELS[name, value], False
    if name == "fixed_alpha" and value:  # it weights the old rating and we the new, and its 0 also means "not fixed"
        return (1 - float(value), True) if value != 1 else (None, False)
    if name in _RANGES and not _RANGES[name][0] <= float(value) <= _RANGES[name][1]:
        return None, False
    return value, True
