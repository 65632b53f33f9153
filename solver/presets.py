"""Named configurations, each given by how it differs from the declared defaults."""

from instances.errors import InputError
from instances.problems import require_problem
from solver.declaration import Value

# The rows of the paper's main table, reconstructed from its text.
_HYBRID: dict[str, Value] = {
    "strategy": "epsilon_greedy",
    "epsilon": 0.03,
    "initial_rating": 0.3,
    "both_fail_reward_factor": 1.0,
}
_BASIC: dict[str, Value] = _HYBRID | {"strategy": "greedy", "fixed_alpha": 0.05}
_ORIGINAL: dict[str, Value] = _BASIC | {
    "initial_rating": 1.0,
    "rating_average_comparison": "depth",
    "uniform_choice_step": False,
}

_PAPER: dict[str, dict[str, Value]] = {"original": _ORIGINAL, "basic": _BASIC, "hybrid": _HYBRID, "enhanced": {}}
_PROBLEM_DEFAULTS: dict[str, dict[str, Value]] = {"jssp": {}, "rcpsp": {"length_step_ratio": 0.4}}

# `enhanced` with our own ideas on, set by hand on the main list of `benchmarks.peers` and some longer proofs.
_EXTENDED: dict[str, dict[str, Value]] = {
    "jssp": {"shrink_weight": 0.03, "survival_spread": 1.0, "strong_branching_delay": 10},
    "rcpsp": {"clique_count": 4, "failure_spread": 0.1, "strong_branching_depth": 3},
}

# What a study of commit 2b6da33 changed in `extended`. studies/results/tuned has its commands.
# instances/data/tuned_on.csv lists the instances behind these presets.
_TUNED: dict[str, dict[str, Value]] = {
    "jssp": {
        "both_fail_reward_factor": 0.514,
        "rating_average_comparison": "depth",
        "start_variable_alpha_n": 3,
        "failure_spread": 0.261,
    },
    "rcpsp": {
        "additional_step_ratio": 17.8,
        "event_time_influence": 0.25,
        "both_fail_reward_factor": 0.738,
        "rating_average_comparison": "depth",
        "rating_average_length": 36,
        "epsilon": 0.5,
        "epsilon_decay": 0.05,
        "temperature": 0.501,
        "strong_branching_size": 8,
        "initial_restart_limit": 532,
        "restart_growth_factor": 2.31,
        "survival_spread": 0.75,
        "failure_spread": 0.4,
        "strong_branching_delay": 19,
        "clique_count": 8,
    },
}

# What `tuned` changes for proofs of several seconds, chosen by hand on 23 open instances, which
# tuned_on.csv lists too.
_LONG: dict[str, dict[str, Value]] = {
    "jssp": {
        "both_fail_reward_factor": 0.85,
        "temperature": 0.3,
        "strong_branching_depth": 8,
        "width_weight": 0.1,
        "lower_branch_weight": 0.3,
    },
    "rcpsp": {
        "length_step_ratio": 0.3,
        "both_fail_reward_factor": 0.8,
        "epsilon": 0.3,
        "epsilon_decay": 0.0,
        "restart_growth_factor": 1.5,
        "strong_branching_depth": 5,
        "strong_branching_delay": 8,
        "energy_backoff": 64,
        "clique_count": 3,
        "lower_branch_weight": 0.2,
    },
}

# What `studies/reproduce.sh varied` of commit 10170fb changed in `long`. studies/results/varied has the provenance.
_VARIED: dict[str, dict[str, Value]] = {"jssp": {"epsilon": 0.5, "strong_branching_depth": 3}, "rcpsp": {}}

# A general class takes each preset from the classic one that it is most like, and the default changes some of that.
# `benchmarks.defaults.tune` chose the changes, starting from a few that were set by hand.
_NEAREST = {"flexible": "jssp", "openshop": "jssp", "multimode": "rcpsp", "timelags": "rcpsp", "weighted": "jssp"}
_GENERAL: dict[str, dict[str, Value]] = {
    "flexible": {"restart_growth_factor": 1.57, "width_weight": 0.0},
    "openshop": {
        "length_step_ratio": 0.338,
        "max_initial_choices_per_variable": 7,
        "penalty_not_failed": 0.2,
        "start_variable_alpha_n": 10,
        "restart_growth_factor": 2.31,
        "shrink_weight": 0.005,
        "survival_spread": 0.75,
        "width_weight": 0.0,
        "lower_branch_weight": 0.375,
        "guided_share": 0.75,
    },
    "multimode": {
        "presence_weight": 0.8,
        "mode_width_weight": 0.3,
        "epsilon": 0.0,
        "restart_growth_factor": 2.5,
        "load_count": 32,
        "lower_branch_weight": 0.0,
        "guided_share": 1.0,
    },
    "timelags": {"shrink_weight": 0.03, "clique_count": 8},
    "weighted": {"restart_growth_factor": 1.57, "width_weight": 0.0},
}

PAPER_PRESETS = tuple(_PAPER)
PRESETS = (*PAPER_PRESETS, "extended", "tuned", "long", "varied")
DEFAULT_PRESET = "varied"


def preset_values(name: str, problem: str) -> dict[str, Value]:
    if name not in PRESETS:
        raise InputError(f"preset must be one of {', '.join(PRESETS)}, got {name!r}")
    require_problem(problem)
    general = _GENERAL.get(problem, {}) if name == DEFAULT_PRESET else {}
    problem = _NEAREST.get(problem, problem)
    ours = {"extended": _EXTENDED[problem], "tuned": _EXTENDED[problem] | _TUNED[problem]}
    ours["long"] = ours["tuned"] | _LONG[problem]
    ours["varied"] = ours["long"] | _VARIED[problem]
    return _PROBLEM_DEFAULTS[problem] | (_PAPER | ours)[name] | general
