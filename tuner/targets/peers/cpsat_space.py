"""What is worth tuning in CP-SAT, by what the models hold and by the threads.

A study takes the defaults and the legal values from the installed release. Those here are for studies that stored none.
"""

from dataclasses import replace
from functools import partial
from operator import not_

from tuner.findings import Values
from tuner.parameter import Parameter
from tuner.targets.peers.peer import OBJECTIVE, Traits, When

NONE = "none"  # an empty list
PLACES = tuple(f"subsolver_{place}" for place in (1, 2, 3, 4))
KINDS = {"intervals": ("no_overlap", "cumulative", "no_overlap_2d"), "circuits": ("circuit", "routes")}

_FULL = "num_full_subsolvers"
_BRANCHING = ("AUTOMATIC_SEARCH", "FIXED_SEARCH", "PORTFOLIO_WITH_QUICK_RESTART_SEARCH", "PSEUDO_COST_SEARCH")
_SUBSOLVERS = ("default", "no_lp", "max_lp", "quick_restart", "quick_restart_no_lp", "probing_no_lp")
_OPTIMISERS = ("core", "pseudo_costs", "reduced_costs", "lb_tree_search", "objective_lb_search_no_lp")

# With several threads, each subsolver sets these for itself.
_ONE_SEARCH = [
    Parameter("linearization_level", 1, "How much of the model goes into the linear relaxation.", tune=(0, 2)),
    Parameter("search_branching", _BRANCHING[0], "How the search picks its decisions.", listed=_BRANCHING),
]
_CORE = Parameter("optimize_with_core", False, "Raise the lower bound first, and find the solution last.")
_NO_ERWA = When("use_erwa_heuristic", "is false", not_)
_ANY_MODEL = [
    Parameter("cp_model_probing_level", 2, "The effort spent on probing.", tune=(0, 2)),
    Parameter("symmetry_level", 2, "The effort spent on symmetries.", tune=(0, 4)),
    Parameter("max_presolve_iterations", 3, "The rounds of presolve.", tune=(1, 3)),
    Parameter("use_sat_inprocessing", True, "Simplify the clauses during the search."),
    Parameter("use_phase_saving", True, "Try first the value that a Boolean had last."),
    Parameter("use_erwa_heuristic", False, "Rate Booleans by their recent share in conflicts."),
    Parameter("glucose_max_decay", 0.95, "How slowly Booleans lose their rating.", tune=(0.8, 0.999), when=_NO_ERWA),
    Parameter("restart_period", 50, "Conflicts between restarts.", tune=(10, 1000), log=True),
    Parameter("clause_cleanup_period", 10_000, "Conflicts between clean-ups.", tune=(1000, 30_000), log=True),
    Parameter("new_linear_propagation", True, "The newer of its two propagators of linear constraints."),
]
_BY_TRAIT = {
    "no_overlap": [
        Parameter("use_precedences_in_disjunctive_constraint", True, "A task waits for its predecessors together."),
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
            when=When("use_strong_propagation_in_disjunctive", "is true", bool),
        ),
        Parameter("auto_detect_greater_than_at_least_one_of", True, "Find tasks that follow at least one of several."),
    ],
    "cumulative": [
        Parameter("use_disjunctive_constraint_in_cumulative", True, "Treat tasks that cannot overlap as a machine."),
        Parameter("use_dynamic_precedence_in_cumulative", False, "Branch on the order of two tasks of a resource."),
        Parameter("use_overload_checker_in_cumulative", False, "Fail where a window holds too much energy."),
        Parameter("use_timetable_edge_finding_in_cumulative", False, "Timetable edge finding."),
        Parameter("use_hard_precedences_in_cumulative", False, "Bound a start by the energy of its predecessors."),
    ],
    "no_overlap_2d": [
        Parameter("use_timetabling_in_no_overlap_2d", False, "Treat each axis as a shared resource."),
        Parameter("use_energetic_reasoning_in_no_overlap_2d", False, "Energetic reasoning along each axis."),
        Parameter("use_area_energetic_reasoning_in_no_overlap_2d", False, "Fail where a region holds too much area."),
        Parameter("use_try_edge_reasoning_in_no_overlap_2d", False, "Try each box at the ends of its range."),
        Parameter(
            "no_overlap_2d_boolean_relations_limit",
            10,
            "With up to so many boxes, each pair gets Booleans for its relative place.",
            listed=(0, 10, 50),
        ),
    ],
    "circuit": [Parameter("use_all_different_for_circuit", False, "Propagate a circuit as a matching too.")],
    "all_diff": [Parameter("expand_alldiff_constraints", False, "State all-different constraints in Booleans.")],
    "table": [Parameter("table_compression_level", 2, "The effort spent on compressing tables.", tune=(0, 3))],
    "reservoir": [Parameter("expand_reservoir_constraints", True, "State reservoirs in Booleans.")],
}
_LINEAR = [
    Parameter("cut_level", 1, "The effort spent on cuts.", tune=(0, 2)),
    Parameter("add_lp_constraints_lazily", True, "Add a row to the relaxation only once it is violated."),
]
TRAITS = (OBJECTIVE, "routes", *_BY_TRAIT)


def space(traits: Traits, threads: int) -> list[Parameter]:
    own = [parameter for trait, parameters in _BY_TRAIT.items() if trait in traits for parameter in parameters]
    if threads > 1:
        return [*_portfolio(traits, threads), *_ANY_MODEL, *_LINEAR, *own]
    relaxed = When("linearization_level", "is above 0", bool)
    linear = [replace(parameter, when=relaxed) for parameter in _LINEAR]
    return [*_ONE_SEARCH, *([_CORE] if OBJECTIVE in traits else []), *_ANY_MODEL, *linear, *own]


def presets(traits: Traits, threads: int) -> dict[str, Values]:
    """They differ in what most often decides a solve: how much it leans on the linear relaxation."""
    if threads == 1:
        found: dict[str, Values] = {
            "no_lp": {"linearization_level": 0},
            "max_lp": {"linearization_level": 2},
            "core": {"linearization_level": 0, _CORE.name: True},
        }
    else:
        found = {
            "no_lp": {_FULL: threads, PLACES[0]: "no_lp", PLACES[1]: "quick_restart_no_lp"},
            "max_lp": {_FULL: threads, PLACES[1]: "max_lp"},
            "core": {_FULL: threads, PLACES[1]: "core"},
            "no_lns": {_FULL: threads},
        }
    return {name: own for name, own in found.items() if name != "core" or OBJECTIVE in traits}


def _portfolio(traits: Traits, threads: int) -> list[Parameter]:
    """CP-SAT leaves out a subsolver that does not suit the model, so none such is offered."""
    options = (*_SUBSOLVERS, *(_OPTIMISERS if OBJECTIVE in traits else ()))
    options += ("fixed",) if {"no_overlap", "cumulative"} & set(traits) else ()
    counts = tuple(dict.fromkeys([0, threads, *([threads // 2] if threads > 3 else [])]))
    full = partial(_full_subsolvers, threads)
    places = [
        Parameter(
            name,
            "default",
            "A subsolver that goes ahead of CP-SAT's own choice. It is sent among extra_subsolvers.",
            options,
            when=When(_FULL, f"leaves room for {place}", partial(lambda least, own: full(own) >= least, place))
            if place > 1
            else None,
        )
        for place, name in enumerate(PLACES[:threads], 1)
    ]
    spare = When(_FULL, "leaves a thread free", lambda own: full(own) < threads)
    helpers = [Parameter("use_feasibility_jump", True, "Look for solutions by local search.", when=spare)]
    if OBJECTIVE in traits:
        helpers.append(Parameter("use_lns", True, "Improve solutions by searching neighbourhoods.", when=spare))
    ignored = (NONE, "default_lp", "default_lp+max_lp*+reduced_costs+pseudo_costs+lb_tree_search", "fixed+core")
    return [
        Parameter(_FULL, 0, "The threads that search the whole model; with 0, CP-SAT decides.", listed=counts),
        *places,
        *([Parameter("ignore_subsolvers", NONE, "Subsolvers to leave out.", listed=ignored)] if threads > 4 else []),
        *helpers,
    ]


def _full_subsolvers(threads: int, asked: int) -> int:
    """Past eight threads CP-SAT keeps fewer than this, but still more than there are places."""
    return asked or threads - (1 if threads <= 4 else 2)
