"""Every parameter of the solver, declared once."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any, cast

from instances.errors import InputError, did_you_mean
from instances.problems import GENERAL_PROBLEMS
from solver.declaration import Condition, Parameter, Value
from solver.presets import preset_values

CONFIG_FORMAT_VERSION = 1

PURE_STRATEGIES = ("greedy", "boltzmann", "ucb1", "thompson")
HYBRID_STRATEGIES = ("epsilon_greedy", "b_greedy", "u_greedy", "t_greedy")

_HYBRID = Condition("strategy", lambda strategy: strategy in HYBRID_STRATEGIES, "strategy is a hybrid")
_BOLTZMANN = Condition(
    "strategy", lambda strategy: strategy in ("boltzmann", "b_greedy"), "strategy is boltzmann or b_greedy"
)
_COUNTED = Condition("fixed_alpha", lambda alpha: alpha == 0, "fixed_alpha is 0")
_GROWING = Condition("restart_strategy", lambda strategy: strategy != "luby", "restart_strategy is not luby")
_PROBING = Condition("strong_branching_depth", lambda depth: depth != 0, "strong_branching_depth is above 0")
_DISJUNCTIVE = Condition("cumul_propagation_level", lambda level: level != 1, "cumul_propagation_level is 2 or 3")
_ENERGETIC = Condition("cumul_propagation_level", lambda level: level == 3, "cumul_propagation_level is 3")
_ON_PRESENCE = Condition("presence_status_choices", bool, "presence_status_choices is true")
_ON_JOBS = Condition("job_step_ratio", lambda ratio: ratio != 0, "job_step_ratio is above 0")

_WITH_MODES = ("flexible", "multimode", "weighted")
_WITH_LINKS = ("flexible", "multimode", "timelags", "weighted")
_WITH_MACHINES = ("jssp", *GENERAL_PROBLEMS)
_WITH_SHARING = ("rcpsp", "flexible", "multimode", "timelags", "weighted")  # a flexible shop shares its pools


def _declare(default: Value, meaning: str, **details: Any) -> Any:
    return field(default=default, metadata={"declaration": Parameter(default=default, meaning=meaning, **details)})


def _for_minimising(default: Value, meaning: str, **details: Any) -> Any:
    return _declare(default, meaning, in_proofs=False, **details)


@dataclass(frozen=True, kw_only=True)
class Params:
    """One configuration of the solver, checked on construction. The defaults are `enhanced` for the job shop."""

    # Choices
    length_step_ratio: float = _declare(
        0.7,
        "Distance between a task's pivots, as a share of a duration.",
        legal=(0.001, 1000),
        tune=(0.1, 2),
        optalcp="fdsLengthStepRatio",
    )
    uniform_choice_step: bool = _declare(
        True, "That duration is the mean of all tasks, not the task's own.", optalcp="fdsUniformChoiceStep"
    )
    max_initial_choices_per_variable: int = _declare(
        90,
        "Most pivots that a task starts with; those nearest its earliest start are kept.",
        legal=(1, 10_000),
        tune=(2, 300),
        log=True,
        optalcp="fdsMaxInitialChoicesPerVariable",
    )
    additional_step_ratio: float = _declare(
        7.0,
        "How much finer the step gets when the choices run out.",
        legal=(1, 1000),
        tune=(2, 20),
        optalcp="fdsAdditionalStepRatio",
    )
    presence_status_choices: bool = _declare(
        True,
        "Each mode has a choice on its presence alone. Otherwise the later branch on its start makes it present.",
        problems=_WITH_MODES,
        optalcp="fdsPresenceStatusChoices",
    )
    start_choices: str = _declare(
        "mode",
        "Whose start has pivots: each task's, each mode's once it is present, or both.",
        options=("task", "mode", "both"),
        when=_ON_PRESENCE,
        problems=_WITH_MODES,
    )
    presence_weight: float = _declare(
        1.0,
        "Multiplies the rating of a choice on presence. Below 1, modes are decided sooner.",
        legal=(0, 10),
        tune=(0.4, 1.4),
        when=_ON_PRESENCE,
        problems=_WITH_MODES,
    )
    mode_width_weight: float = _declare(
        0.0,
        "Prefers modes with little room: the rating rises by this times the logarithm of room over duration.",
        legal=(0, 1),
        tune=(0, 0.8),
        when=_ON_PRESENCE,
        problems=_WITH_MODES,
    )
    job_step_ratio: float = _declare(
        0.5,
        "Distance between the pivots on a job's end, as a share of the mean duration. At 0 there are none.",
        legal=(0, 1000),
        tune=(0.2, 8),
        log=True,
        off=0.0,
        problems=("weighted",),
    )
    job_weight: float = _declare(
        0.8,
        "Multiplies the rating of a choice on a job's end. Below 1, those are decided sooner.",
        legal=(0, 10),
        tune=(0.3, 1.5),
        when=_ON_JOBS,
        problems=("weighted",),
    )

    # Ratings
    initial_rating: float = _declare(
        0.5,
        "Rating of a branch that was never tried. Low values try every choice early.",
        legal=(0, 10),
        tune=(0, 2),
        optalcp="fdsInitialRating",
    )
    event_time_influence: float = _declare(
        0.0,
        "How far an earlier pivot lowers the initial rating.",
        legal=(0, 1),
        tune=(0, 1),
        optalcp="fdsEventTimeInfluence",
    )
    penalty_not_failed: float = _declare(
        1.0, "Least local rating of a branch that does not fail.", legal=(0, 10), tune=(0.2, 2)
    )
    both_fail_reward_factor: float = _declare(
        0.98,
        "Multiplies both ratings of a choice whose branches both fail at once.",
        legal=(0, 1),
        tune=(0.3, 1),
        optalcp="fdsBothFailRewardFactor",
    )
    rating_average_comparison: str = _declare(
        "off",
        "Divide each local rating by the running mean, over the whole search or at its depth.",
        options=("off", "global", "depth"),
        optalcp="fdsRatingAverageComparison",
    )
    fixed_alpha: float = _declare(
        0.0,
        "A static learning rate: the weight of the newest local rating. At 0 the rate is 1 / count.",
        legal=(0, 1),
        tune=(0.005, 0.3),
        log=True,
        off=0.0,
        optalcp="fdsFixedAlpha",
    )
    rating_average_length: int = _declare(
        30,
        "Largest count of a branch, so the least learning rate is its inverse.",
        legal=(1, 10_000),
        tune=(5, 254),
        log=True,
        when=_COUNTED,
        optalcp="fdsRatingAverageLength",
    )
    start_variable_alpha_n: int = _declare(
        0, "First value of each count: the weight of the initial rating.", legal=(0, 255), tune=(0, 10), when=_COUNTED
    )
    max_counter_after_restart: int = _declare(
        255,
        "Counts are clipped to this at a restart.",
        legal=(0, 10_000),
        tune=(1, 255),
        log=True,
        when=_COUNTED,
        optalcp="fdsMaxCounterAfterRestart",
    )
    max_counter_after_solution: int = _declare(
        255,
        "Counts are clipped to this after a schedule is found.",
        legal=(0, 10_000),
        tune=(1, 255),
        log=True,
        when=_COUNTED,
        in_proofs=False,
        optalcp="fdsMaxCounterAfterSolution",
    )

    # Selection
    strategy: str = _declare(
        "b_greedy", "How the next choice is selected.", options=PURE_STRATEGIES + HYBRID_STRATEGIES
    )
    epsilon: float = _declare(
        0.1, "Share of exploratory picks.", legal=(0, 1), tune=(0, 0.5), when=_HYBRID, optalcp="fdsEpsilon"
    )
    epsilon_decay: float = _declare(
        0.0,
        "Epsilon shrinks by this share at each restart.",
        legal=(0, 1),
        tune=(0, 0.2),
        when=_HYBRID,
    )
    choice_rollback: bool = _declare(
        True, "Branch on an exploratory pick only if one of its branches fails at once.", when=_HYBRID
    )
    temperature: float = _declare(
        1.0,
        "Boltzmann's temperature. Higher is more uniform.",
        legal=(0.001, 1000),
        tune=(0.05, 2),
        log=True,
        when=_BOLTZMANN,
    )
    strong_branching_depth: int = _declare(
        6,
        "Nodes above this depth probe several choices before they branch.",
        legal=(0, 1000),
        tune=(0, 15),
        optalcp="fdsStrongBranchingDepth",
    )
    strong_branching_size: int = _declare(
        10,
        "How many of the best choices such a node probes.",
        legal=(1, 1000),
        tune=(1, 30),
        when=_PROBING,
        optalcp="fdsStrongBranchingSize",
    )
    strong_branching_criterion: str = _declare(
        "left",
        "Which probed branch ranks the candidates. Left is the one taken first.",
        options=("left", "right", "both"),
        when=_PROBING,
        optalcp="fdsStrongBranchingCriterion",
    )

    # Restarts
    restart_strategy: str = _declare(
        "geometric",
        "How the fail limit moves. Nested goes back to the first limit at each new maximum.",
        options=("geometric", "nested", "luby"),
        optalcp="fdsRestartStrategy",
    )
    initial_restart_limit: int = _declare(
        100,
        "Fails before the first restart.",
        legal=(1, 10**12),
        tune=(10, 2000),
        log=True,
        optalcp="fdsInitialRestartLimit",
    )
    restart_growth_factor: float = _declare(
        1.15,
        "Growth of the fail limit.",
        legal=(1.001, 1000),
        tune=(1.02, 2.5),
        when=_GROWING,
        optalcp="fdsRestartGrowthFactor",
    )
    reset_restarts_after_solution: bool = _declare(
        True,
        "The fail limit starts over after a schedule is found.",
        in_proofs=False,
        optalcp="fdsResetRestartsAfterSolution",
    )
    use_nogoods: bool = _declare(True, "Record the finished part of the tree at a restart.", optalcp="fdsUseNogoods")

    # Propagation
    no_overlap_propagation_level: int = _declare(
        4,
        "Machines: 1 pairwise, 2 adds overload and detectable precedences, 3 not-first/not-last, 4 edge finding.",
        legal=(1, 4),
        tune=(2, 4),
        problems=_WITH_MACHINES,
        optalcp="noOverlapPropagationLevel",
    )
    cumul_propagation_level: int = _declare(
        3,
        "Resources: 1 timetable, 2 adds disjunctive reasoning, 3 timetable edge finding.",
        legal=(1, 3),
        tune=(1, 3),
        problems=_WITH_SHARING,
        optalcp="cumulPropagationLevel",
    )
    energy_backoff: int = _declare(
        32,
        "Most turns that timetable edge finding skips on a resource where it concludes nothing.",
        legal=(0, 10_000),
        tune=(1, 256),
        log=True,
        off=0,
        when=_ENERGETIC,
        problems=_WITH_SHARING,
    )
    optional_propagation_level: int = _declare(
        2,
        "Undecided modes on machines: 0 unfiltered, 1 detectable precedences and not-first/not-last, 2 edge finding.",
        legal=(0, 2),
        tune=(0, 2),
        problems=_WITH_MODES,
    )
    optional_urgency: float = _declare(
        0.1,
        "How much an undecided mode's move counts towards filtering its machine next, where a present one's counts 1.",
        legal=(0, 10),
        tune=(0.001, 1),
        log=True,
        problems=_WITH_MODES,
    )
    load_count: int = _declare(
        8,
        "How many weighted sums of resources, such as a group of machines, have their whole load checked.",
        legal=(0, 256),
        tune=(1, 64),
        log=True,
        off=0,
        problems=_WITH_MODES,
    )
    pool_count: int = _declare(
        0,
        "How many groups of alternative machines are also filtered as one shared resource.",
        legal=(0, 64),
        tune=(0, 6),
        problems=_WITH_MODES,
    )
    stage_count: int = _declare(
        8,
        "How many of the busiest resources, or groups of machines, bound the jobs' cost by the work that they hold up.",
        legal=(0, 1000),
        tune=(1, 16),
        log=True,
        off=0,
        problems=("weighted",),
    )
    changeover_paths: bool = _declare(
        True,
        "On a machine with few families, a set of tasks also takes the shortest path of set-ups through its families.",
        problems=_WITH_LINKS,
    )
    order_by_lags: bool = _declare(
        True,
        "Before the search, order the tasks that cannot overlap where the lags leave them only one order.",
        problems=_WITH_LINKS,
    )

    # Beyond the paper: all off in its presets
    shrink_weight: float = _declare(
        0.0,
        "Above 0, a branch that does not fail is rated by how much time it cuts from the domains, not from how many.",
        legal=(0, 1000),
        tune=(0.005, 1),
        log=True,
        off=0.0,
    )
    survival_spread: float = _declare(
        0.0,
        "A branch that survives also rates its task's weaker untried branches, at this share of the learning rate.",
        legal=(0, 1),
        tune=(0, 1),
    )
    failure_spread: float = _declare(
        0.0,
        "A branch that fails also rates the stronger open branches of its task, at this share of the learning rate.",
        legal=(0, 1),
        tune=(0, 0.4),
    )
    width_weight: float = _declare(
        0.0,
        "Prefers tasks with little room: a choice's rating rises by this times the logarithm of its domain's width.",
        legal=(0, 1),
        tune=(0, 0.6),
    )
    lower_branch_weight: float = _declare(
        0.0,
        "In a choice's rating, the lower-rated branch counts more by this share, and the other counts less by it.",
        legal=(0, 1),
        tune=(0, 0.6),
    )
    strong_branching_delay: int = _declare(
        0, "Restarts before strong branching begins.", legal=(0, 10_000), tune=(0, 30), when=_PROBING
    )
    clique_count: int = _declare(
        0,
        "How many sets of tasks that cannot overlap are also filtered as machines.",
        legal=(0, 1000),
        tune=(0, 16),
        when=_DISJUNCTIVE,
        problems=("rcpsp", "multimode", "timelags", "weighted"),
    )
    derived_capacity: int = _declare(
        0,
        "Above 0, a linear program derives one more resource, of about this capacity. More is finer, but slower.",
        legal=(0, 100_000),
        tune=(25, 100),
        off=0,
        when=_ENERGETIC,
        problems=("rcpsp",),
    )

    # Minimising
    guided_share: float = _for_minimising(
        0.5,
        "Share of the restarts in which each choice first takes the branch that holds the best schedule.",
        legal=(0, 1),
        tune=(0, 1),
    )
    heuristic_share: float = _for_minimising(
        0.05,
        "The least work of the heuristics, for each unit of the proof's.",
        legal=(0, 1000),
        tune=(0.02, 4),
        log=True,
    )
    heuristic_reward: float = _for_minimising(
        0.6,
        "How much more they get just after they have lowered the cost. This fades as the run grows.",
        legal=(0, 1000),
        tune=(0.1, 10),
        log=True,
    )
    proof_patience: float = _for_minimising(
        50.0,
        "The heuristics get as much as the proof once that is forecast to take this many times the whole run.",
        legal=(0.001, 10**12),
        tune=(2, 10_000),
        log=True,
    )
    ladder_share: float = _for_minimising(
        0.04,
        "The work of raising the lower bound, for each unit of the proof's or the heuristics', whichever have more.",
        legal=(0.001, 1000),
        tune=(0.01, 0.5),
        log=True,
    )
    population_size: float = _for_minimising(
        0.6,
        "The population's members, over the square root of the number of children that it plans for.",
        legal=(0, 100),
        tune=(0.15, 2),
        log=True,
    )
    population_spread: float = _for_minimising(
        0.25,
        "How far apart its members must be at first, as a share of the distance between random ones.",
        legal=(0, 10),
        tune=(0, 0.8),
    )
    child_length: float = _for_minimising(
        1.0, "Multiplies the work of the local search on each child.", legal=(0.01, 1000), tune=(0.2, 5), log=True
    )
    tabu_tenure: float = _for_minimising(
        1.0,
        "Multiplies how long tabu search forbids undoing a move, which at 1 is 8 to 19 moves in a job shop.",
        legal=(0, 100),
        tune=(0.3, 3),
        log=True,
        problems=("jssp", "flexible"),
    )
    annealing_heat: float = _for_minimising(
        1.0,
        "Multiplies the temperatures of simulated annealing, which serves breaks and the costs of jobs.",
        legal=(0.001, 1000),
        tune=(0.2, 5),
        log=True,
        problems=_WITH_LINKS,
    )
    neighbourhood_weight: float = _for_minimising(
        1.0,
        "Multiplies the share of large neighbourhood search among the heuristics.",
        legal=(0.001, 1000),
        tune=(0.03, 30),
        log=True,
    )
    neighbourhood_work: int = _for_minimising(
        4_000_000,
        "The work that one neighbourhood gets at first. It grows while none brings a gain.",
        legal=(1000, 10**12),
        tune=(1_000_000, 30_000_000),
        log=True,
    )

    def __post_init__(self) -> None:
        for name, parameter in PARAMETERS.items():
            object.__setattr__(self, name, parameter.check(getattr(self, name)))

    @classmethod
    def preset(cls, name: str, problem: str) -> "Params":
        """The preset `name` for a class of problem, such as an instance's `problem`."""
        return cls(**cast(dict[str, Any], preset_values(name, problem)))

    @classmethod
    def load(cls, path: str | Path) -> "Params":
        """Read a `best.json`. What it leaves out is as in `enhanced`, for its `problem` if it names one."""
        from solver.config_file import read_config  # it imports this module

        return read_config(path).params

    def replace(self, /, **changes: object) -> "Params":
        """A copy with some values changed."""
        checked: dict[str, Any] = {name: parameter_named(name).check(value) for name, value in changes.items()}
        return replace(self, **checked)

    def to_dict(self) -> dict[str, Value]:
        return {name: getattr(self, name) for name in PARAMETERS}

    def active(self, problem: str) -> dict[str, Value]:
        """The values that can change a proof on `problem`. Two configurations that agree on them run alike."""
        values: dict[str, Value] = {}
        for name, parameter in PARAMETERS.items():
            if parameter.is_active(problem, values):
                values[name] = getattr(self, name)
        return values


PARAMETERS: Mapping[str, Parameter] = {
    entry.name: replace(entry.metadata["declaration"], name=entry.name) for entry in fields(Params)
}


def parameter_named(name: str) -> Parameter:
    if name in PARAMETERS:
        return PARAMETERS[name]
    raise InputError(f"unknown parameter {name!r}{did_you_mean(name, PARAMETERS)}")
