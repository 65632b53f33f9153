"""Named configurations, each given by how it differs from the declared defaults."""

from instances.errors import InputError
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

_PRESETS: dict[str, dict[str, Value]] = {"original": _ORIGINAL, "basic": _BASIC, "hybrid": _HYBRID, "enhanced": {}}
_PROBLEM_DEFAULTS: dict[str, dict[str, Value]] = {"jssp": {}, "rcpsp": {"length_step_ratio": 0.4}}

# `enhanced` with our own ideas on, set by hand on the main list of `benchmarks.peers` and some longer proofs.
_EXTENDED: dict[str, dict[str, Value]] = {
    "jssp": {"shrink_weight": 0.03, "survival_spread": 1.0, "strong_branching_delay": 10},
    "rcpsp": {"clique_count": 4, "failure_spread": 0.1, "strong_branching_depth": 3},
}

PRESETS = (*_PRESETS, "extended")
DEFAULT_PRESET = "extended"


def preset_values(name: str, problem: str) -> dict[str, Value]:
    if name not in PRESETS:
        raise InputError(f"preset must be one of {', '.join(PRESETS)}, got {name!r}")
    if problem not in tuple(_PROBLEM_DEFAULTS):
        raise InputError(f"problem must be jssp or rcpsp, got {problem!r}")
    return _PROBLEM_DEFAULTS[problem] | (_EXTENDED[problem] if name == "extended" else _PRESETS[name])
