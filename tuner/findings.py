"""What the stages conclude, as it is stored: plain JSON values that a report can show without the solver.

A *cost* is a geometric mean of the objective's cost relative to the baseline on the same cases and seeds: 1 is the
baseline and lower is better. A *speedup* is the inverse, whether the cost is work or a makespan.
`low` and `high` bound a 95% interval, and are None where there are too few runs for one.
"""

from typing import Any, Literal, NotRequired, TypedDict

Value = bool | int | float | str
Values = dict[str, Value]

# In order. Each is an Optuna study named <problem>-<stage>; `final` and `ablation` are the last steps of tuning.
STAGES = ("preprocessing", "exploration", "selection", "tuning", "final", "ablation", "evaluation", "longer")

MODELS = "model"  # the class of problem of the user's own model files

# A trial with a capped run has a floor as its cost. One that was raced out left the final race early.
# A failed one crashed, and has no cost.
State = Literal["complete", "raced_out", "capped", "failed"]


class Setup(TypedDict):
    baseline: str  # its label in the evaluation
    baseline_params: Values
    space: dict[str, str]  # each tuned parameter's range, in words
    log_scale: list[str]
    fixed: Values
    tiers: dict[str, float]  # easy, medium, hard: the work of one run
    objective: str
    time_limit: float | None  # seconds
    target: str
    description: NotRequired[dict[str, Any]]  # of any target but our solver: all that a report needs of it
    threads: NotRequired[int]  # of each run, if they are several
    gap: NotRequired[float]  # at which a run counts as solved
    checks: NotRequired[str]  # for a check of another study's recommendation: that study, and what differs from it


class CaseRow(TypedDict):
    instance: str
    source: str  # a catalogue name or a path, as `python -m solver` takes it
    position: int | None  # in a file that holds several instances
    fingerprint: str
    tasks: int
    split: str  # dev or eval
    tier: str  # easy, medium, hard or longer
    bound: int | None  # of a proof
    work: int  # of the run that calibrated it
    feasible: NotRequired[int | None]  # the shortest makespan known by then
    reading: NotRequired[list[str]]  # the options that its file was read with
    minimised: NotRequired[str]  # in words, what each `makespan` and `bound` is of, if not the makespan
    decimals: NotRequired[int]  # stored times count ticks, of which the user's unit has 10 to this power


class Cases(TypedDict):
    rows: list[CaseRow]
    held_out: bool  # False: too few instances, so the evaluation reuses the tuning instances with fresh seeds
    notes: list[str]  # duplicates, skipped files, instances with no usable bound
    costs: NotRequired[dict[str, float]]  # how reported costs are compared: the fields of `Objective`
    limit: NotRequired[int]  # of a run of a model or of an outside program, as work
    has_seed_keys: NotRequired[bool]  # if absent, an outside program's seeds follow the paths of its instances


class StageSummary(TypedDict):
    """Present once the stage has finished."""

    tier: str
    candidates: int
    kept: int  # passed on to the next stage
    runs: int
    seeds: list[int]
    cpu_seconds: float
    cache_saved_seconds: float
    racing_saved_seconds: float  # an estimate: the runs that dropped candidates skipped, at their pace so far


class Response(TypedDict):
    """One point of a parameter's response curve."""

    parameter: str
    value: Value
    cost: float | None
    low: float | None
    high: float | None
    state: State
    is_baseline: bool
    context: Values  # the other changes without which the parameter is inactive


class Interaction(TypedDict):
    first: str
    second: str
    ratio: float  # the pair's cost over the product of the two single costs: below 1, they help each other
    low: float | None
    high: float | None
    pairs: int  # how many pairs of values it stands for


class ParameterEvidence(TypedDict):
    parameter: str
    key: bool
    score: float
    reason: str


class Agreement(TypedDict):
    easier: str
    harder: str
    spearman: float | None
    points: list[tuple[float, float]]  # a trial's cost as the easier tiers predicted it, and on the harder


class Importance(TypedDict):
    parameter: str
    importance: float  # its share of the variation in cost that single parameters explain
    low: float
    high: float
    swing: float  # cost at its worst value over cost at its best
    clear: bool  # the effect stands out from the noise
    key: bool
    at_least: bool  # no run with one of its values finished, so its share is a floor


class AblationStep(TypedDict):
    """One more change on the way from the baseline to the winner."""

    parameter: str
    before: Value
    after: Value
    cost: float | None  # with all changes so far
    speedup: float | None  # of this change alone, over the step before
    low: float | None  # of the speedup
    high: float | None
    state: State
    figure: Literal["measured", "at_least", "at_most", "unknown"]  # what the speedup is, given the capped runs


class Finalist(TypedDict):
    params: Values  # every parameter
    changes: Values  # those that differ from the baseline
    flags: str  # for `python -m solver INSTANCE`, quoted for a shell
    cost: float  # in the final race: dev cases, fresh seeds
    low: float | None
    high: float | None


class Winner(Finalist):
    improved: bool  # False: no finalist was ahead of the baseline on dev, so this is the baseline
    p_value: float | None  # of its lead in the final race over the baseline, corrected for the number of finalists
    trials: int
    ranking: list[Finalist]  # the winner first; the baseline is among them
    dropped: NotRequired[Values]  # the changes that the ablation took out, since they gained nothing


class EvaluationRun(TypedDict):
    configuration: str
    instance: str
    bound: int | None
    seed: int
    status: str  # capped, crashed or the target's own word; the figures of a capped run are floors
    seconds: float | None  # None if it crashed
    branches: int
    work: int
    look: int  # which of the study's evaluations made it, from 1
    makespan: NotRequired[int | None]  # neither is there for a proof
    lower_bound: NotRequired[int | None]
    cost: NotRequired[float | None]  # as an outside program reported it; a model's is signed so that lower is better
    objective_value: NotRequired[float | None]  # these three are of a model
    objective_bound: NotRequired[float | None]
    gap: NotRequired[float]  # between them, if it was not solved


class Comparison(TypedDict):
    """How much better `configuration` is than `against`, in the objective's measure. `faster` means better."""

    configuration: str
    against: str
    speedup: float | None  # None if every pair holds a crash
    low: float | None
    high: float | None
    p_t_test: float | None
    p_wilcoxon: float | None
    work_speedup: float | None
    branch_speedup: float | None
    pairs: int
    unit: Literal["instance", "run"]  # what is paired: runs, when under five instances are judged for themselves
    # unproven: the faster side left runs unfinished. too_few: under five instances say nothing of others
    verdict: Literal["faster", "slower", "no_difference", "unproven", "too_few"]


class Total(TypedDict):
    """As in the paper's table: sums over cases of the mean over seeds."""

    configuration: str
    params: Values
    seconds: float | None  # these three are None if a run crashed
    branches: float | None
    work: float | None
    runs: int
    proved: int  # the runs that finished with no gap


class Evaluation(TypedDict):
    baseline: str
    winner: str | None  # its label; the baseline's if nothing beat that; None if nothing was tuned
    held_out: bool
    headline: Comparison | None  # the winner against the baseline, if they differ
    totals: list[Total]
    comparisons: list[Comparison]  # every ordered pair
    runs: list[EvaluationRun]
    looks: int  # that the study has taken at these cases


class Findings(TypedDict, total=False):
    """Everything concluded about one problem class. A key is absent until its stage has finished."""

    setup: Setup
    cases: Cases
    stages: dict[str, StageSummary]
    presets: list[str]  # those that beat the baseline on dev, best first
    responses: list[Response]
    interactions: list[Interaction]
    evidence: list[ParameterEvidence]  # strongest first
    agreement: list[Agreement]
    winner: Winner
    importance: list[Importance]  # largest first
    ablation: list[AblationStep]  # empty if the winner is the baseline
    evaluation: Evaluation
    longer: Evaluation  # the same on longer runs
    earlier: dict[str, Any]  # while a study is continued: the documents of its confirmed winner
    unchecked: str  # why there is no such check


class Provenance(TypedDict):
    command: str
    started: str  # ISO 8601, UTC
    versions: dict[str, str]
    hardware: dict[str, str]


class Invocation(Provenance):
    """One start of the tuner on this study."""

    seconds: float  # wall clock
    workers: int
    runs: int  # that the solver made
    solver_seconds: float
    busy: float | None  # the share of the workers' time inside the solver, from the first result to the last
    out: str
    settings: dict[str, Any]  # by dotted key; `seed` is among them
    stages: dict[str, list[str] | None]  # for each of its problems, the stages that it worked on, if that is known
    began: list[str]  # the problems that were new, or that it restarted
