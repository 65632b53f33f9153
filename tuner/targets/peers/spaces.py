"""The parameters of CP-SAT and CP Optimizer that bear on scheduling, under their own names and with their defaults.

Any other class of problem may hold both machines and shared resources, and gets all of its solver's.
"""

from collections.abc import Mapping
from typing import NamedTuple

from tuner.findings import Value
from tuner.parameter import Parameter

UNSET = "Unset"  # the parameter is not given, where that is a search of its own


class _SwitchedOn(NamedTuple):
    parent: str

    @property
    def parents(self) -> tuple[str, ...]:
        return (self.parent,)

    @property
    def text(self) -> str:
        return f"{self.parent} is true"

    def is_met(self, active: Mapping[str, Value]) -> bool:
        return bool(active.get(self.parent))


_BRANCHING = ("AUTOMATIC_SEARCH", "FIXED_SEARCH", "PORTFOLIO_WITH_QUICK_RESTART_SEARCH", "PSEUDO_COST_SEARCH")
_LEVELS = ("Default", "Low", "Basic", "Medium", "Extended")
_SWITCH = ("On", "Off")

_CP_SAT_SEARCH = [
    Parameter("linearization_level", 1, "How much of the model goes into the linear relaxation.", tune=(0, 2)),
    Parameter("search_branching", _BRANCHING[0], "How the search picks its decisions.", _BRANCHING),
    Parameter("use_phase_saving", True, "Try first the value that a Boolean had last."),
    Parameter("optimize_with_core", False, "Raise the lower bound first, and find the schedule last."),
]
_CP_SAT_SHOPS = [
    Parameter(
        "use_precedences_in_disjunctive_constraint", True, "A task waits for all its known predecessors together."
    ),
    Parameter("use_dynamic_precedence_in_disjunctive", False, "Branch on the order of two tasks of a machine."),
    Parameter("use_strong_propagation_in_disjunctive", False, "Stronger and dearer propagation on machines."),
    Parameter(
        "max_size_to_create_precedence_literals_in_disjunctive",
        60,
        "On machines with up to so many tasks, each pair gets a Boolean for its order.",
        tune=(20, 200),
        legal=(0, 2**31 - 1),
        log=True,
        off=0,
        when=_SwitchedOn("use_strong_propagation_in_disjunctive"),
    ),
]
_CP_SAT_PROJECTS = [
    Parameter("use_disjunctive_constraint_in_cumulative", True, "Treat tasks that cannot overlap as a machine."),
    Parameter("use_dynamic_precedence_in_cumulative", False, "Branch on the order of two tasks of a resource."),
    Parameter("use_overload_checker_in_cumulative", False, "Fail where a window holds too much energy."),
    Parameter("use_timetable_edge_finding_in_cumulative", False, "Timetable edge finding."),
    Parameter("use_hard_precedences_in_cumulative", False, "Bound a task's start by the energy of its predecessors."),
]
_CP_SAT_OTHERS = [
    Parameter("use_erwa_heuristic", False, "Rate Booleans by their recent share in conflicts."),
    Parameter("cp_model_probing_level", 2, "The effort spent on probing.", tune=(0, 2)),
    Parameter("use_sat_inprocessing", True, "Simplify the clauses during the search."),
    Parameter("new_linear_propagation", True, "The newer of its two propagators of linear constraints."),
    Parameter("restart_period", 50, "Conflicts between restarts.", tune=(10, 1000), legal=(1, 2**31 - 1), log=True),
    Parameter("glucose_max_decay", 0.95, "How slowly Booleans lose their rating.", tune=(0.8, 0.999), legal=(0, 1)),
    Parameter(
        "clause_cleanup_period", 10_000, "Conflicts between clean-ups.", tune=(1000, 30_000), legal=(1, 10**9), log=True
    ),
    Parameter("auto_detect_greater_than_at_least_one_of", True, "Find tasks that follow at least one of several."),
    Parameter("symmetry_level", 2, "The effort spent on symmetries.", tune=(0, 4)),
]

_FDS = [
    Parameter("FailureDirectedSearch", "On", "Start failure-directed search once the other searches stall.", _SWITCH),
    Parameter(
        "FailureDirectedSearchEmphasis",
        "Auto",
        "The share of the time that it then gets.",
        ("Auto", "0.5", "0.9", "0.99", "1.0"),
    ),
    Parameter(
        "FailureDirectedSearchMaxMemory",
        100 * 2**20,
        "It starts only if it needs no more bytes than this.",
        legal=(0, 2**40),
    ),
]
_CP_OPTIMIZER_OTHERS = [
    Parameter("TemporalRelaxation", UNSET, "Guide the search by a linear relaxation.", (UNSET, *_SWITCH)),
    Parameter("PrecedenceInferenceLevel", "Default", "The strength of propagation along precedences.", _LEVELS),
    Parameter("RestartFailLimit", 100, "Fails before the first restart.", tune=(10, 3000), legal=(1, 10**9), log=True),
    Parameter("RestartGrowthFactor", 1.15, "How that limit grows.", tune=(1.01, 2.0), legal=(1, 10**3), log=True),
    Parameter("Presolve", "On", "Simplify the model first.", _SWITCH),
]

SPACES = {
    ("cpsat", "jssp"): [*_CP_SAT_SEARCH, *_CP_SAT_SHOPS, *_CP_SAT_OTHERS],
    ("cpsat", "rcpsp"): [*_CP_SAT_SEARCH, *_CP_SAT_PROJECTS, *_CP_SAT_OTHERS, *_CP_SAT_SHOPS],
    ("cpo", "jssp"): [
        *_FDS,
        Parameter("NoOverlapInferenceLevel", "Default", "The strength of propagation on machines.", _LEVELS),
        *_CP_OPTIMIZER_OTHERS,
    ],
    ("cpo", "rcpsp"): [
        *_FDS,
        Parameter("CumulFunctionInferenceLevel", "Default", "The strength of propagation on resources.", _LEVELS),
        *_CP_OPTIMIZER_OTHERS,
    ],
}
