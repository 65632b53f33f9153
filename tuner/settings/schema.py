"""Every key of a study, declared once. Sizes have no default here: they come from studies/quick.yaml."""

from collections.abc import Iterator, Mapping
from dataclasses import MISSING, Field, dataclass, field, fields, is_dataclass
from typing import Any

from instances.problems import ALL_PROBLEMS
from instances.reading import FORMATS, Reading
from tuner.settings.values import Parser, duration, number, one_of, optional, truth, whole, word, words

COMMANDS = {
    "calibrate": "choose the instances and their bounds, and split them into dev and eval",
    "preprocessing": "try a grid of values of each parameter alone",
    "exploration": "try singles, pairs and triples of the promising values",
    "selection": "race the best on harder cases, and name the key parameters",
    "tuning": "search the key parameters, pick the winner, then evaluate, export and report",
    "evaluation": "time the winner, presets and compare=... on the held-out cases",
    "export": "write the best configurations as JSON and as flags",
    "report": "rebuild report.html from the database",
    "fetch": "download the paper's instances",
    "experiment": "repeat one of the paper's experiments, chosen with name=",
}
EXPERIMENTS = {
    "presets": "the presets against each other, and against CP Optimizer",
    "strategies": "the 20 selection strategies, and the share of picks rolled back",
    "ratings": "ratings carried over ten runs, and then frozen",
    "depth": "the mean local rating by depth, and the comparison replaced by an initial rating",
    "lower_bounds": "lower bounds on open instances, beside the published ones",
}
OBJECTIVES = {
    "proof": "the time to prove that no schedule meets a bound",
    "solve": "the time to find the optimum and prove it",
    "makespan": "the makespan reached within time_limit",
    "bound": "the lower bound reached within time_limit",
    "cost": "the cost that a scenario's runner prints, or that a function returns",
    "time": "the running time of a scenario with capping, or of a function",
}
TARGETS = {
    "fds": "our own solver",
    "cpsat": "OR-Tools' CP-SAT, on one worker",
    "cpo": "IBM's CP Optimizer, on one worker",
    "scenario": "the program behind an irace scenario; scenario= implies it",
    "function": "a Python function, which is given to tuner.tune",
}
SAMPLERS = ("tpe", "model", "gp", "cmaes", "qmc", "random")
OWN_SAMPLER = "custom"  # stands for an object that was given in Python
SOLVE_SECONDS = 60.0
TIERS = ("easy", "medium", "hard")
MOST_SURVEY = 10**6

_WORK = whole(10**4, 10**15)


def _key(parse: Parser, meaning: str, default: Any = MISSING) -> Any:
    return field(default=default, metadata={"parse": parse, "meaning": meaning})


@dataclass(frozen=True, kw_only=True)
class Tiers:
    easy: int = _key(_WORK, "work of one run in preprocessing and exploration; 1e9 is about a second")
    medium: int = _key(_WORK, "the same in selection")
    hard: int = _key(_WORK, "the same in tuning and evaluation")

    def by_name(self) -> dict[str, int]:
        return {tier: getattr(self, tier) for tier in TIERS}


@dataclass(frozen=True, kw_only=True)
class CaseCounts:
    dev: int = _key(whole(1), "most instances to tune on")
    eval: int = _key(whole(1), "most instances to hold out")


@dataclass(frozen=True, kw_only=True)
class Racing:
    block: int = _key(whole(1), "runs before a candidate's first test; each later block doubles its total")
    cap: float = _key(number(1.1, 1000), "a run stops at this multiple of the incumbent's work", 3.0)
    alpha: float = _key(number(0, 0.5), "level of the test that drops a candidate; 0 drops none", 0.2)
    ruinous: float = _key(number(1, 100), "the easy tier drops only what is this many times slower", 1.5)


@dataclass(frozen=True, kw_only=True)
class Presets:
    runs: int = _key(whole(0), "most runs of each shipped preset, before anything else; 0 races none")


@dataclass(frozen=True, kw_only=True)
class Preprocessing:
    parameters: int = _key(whole(1), "most parameters to tune; those known to matter come first")
    points: int = _key(whole(2, 100), "grid points for each numeric parameter")
    runs: int = _key(whole(2), "most runs of one candidate")


@dataclass(frozen=True, kw_only=True)
class Exploration:
    singles: int = _key(whole(1), "promising values to combine")
    pairs: int = _key(whole(0), "most pairs of them")
    triples: int = _key(whole(0), "most triples")
    runs: int = _key(whole(2), "most runs of one candidate")


@dataclass(frozen=True, kw_only=True)
class Selection:
    keep: int = _key(whole(1), "candidates taken over from exploration")
    probes: int = _key(whole(0, 100), "values of each parameter tried again on the medium tier, or 0")
    key_parameters: int = _key(whole(1), "parameters that tuning searches")
    runs: int = _key(whole(2), "most runs of one candidate")


@dataclass(frozen=True, kw_only=True)
class Tuning:
    survey: int = _key(whole(0, MOST_SURVEY), "work for varying all parameters at once, in multiples of tiers.hard")
    trials: int = _key(whole(1), "candidates on the hard tier; raise it to continue a study")
    parallel: int = _key(whole(1), "trials in flight; about half the workers keeps them all busy")
    runs: int = _key(whole(2), "most runs of one candidate")


@dataclass(frozen=True, kw_only=True)
class Final:
    leaders: int = _key(whole(1, 1000), "best trials raced again on fresh seeds")
    runs: int = _key(whole(2), "runs of each")
    alpha: float = _key(number(1e-9, 0.5), "significance level of the final test against the baseline", 0.05)


@dataclass(frozen=True, kw_only=True)
class Ablation:
    runs: int = _key(whole(2), "runs of each step from the baseline to the winner")


@dataclass(frozen=True, kw_only=True)
class EvaluationSizes:
    seeds: int = _key(whole(1, 1000), "runs of each configuration on each held-out case")
    presets: tuple[str, ...] = _key(words, "presets timed beside the baseline and the winner; [all] for every one")
    cap: int = _key(whole(1), "their runs, and those of compare=, stop at this multiple of tiers.hard")


@dataclass(frozen=True, kw_only=True)
class Longer:
    cases: int = _key(whole(0), "held-out cases for the check on runs ten times longer; 0 makes none")


@dataclass(frozen=True, kw_only=True)
class Export:
    top: int = _key(whole(1, 1000), "configurations to write", 3)


@dataclass(frozen=True, kw_only=True)
class Experiment:
    seeds: int = _key(whole(1, 1000), "runs of each configuration on each case", 7)
    cap: int = _key(whole(1), "a run stops at this multiple of tiers.hard", 20)
    presets: tuple[str, ...] = _key(words, "name=presets: those to time; by default all", ())
    cp_optimizer: str | None = _key(optional(word), "name=presets: a Python that has cplex and docplex", None)
    case: str = _key(word, "name=depth: INSTANCE:BOUND", "ta50:1832")
    limit: float | None = _key(
        optional(duration), "of one run: 900s for lower_bounds, 1h for depth, 60s for CP Optimizer", None
    )
    draw: int | None = _key(optional(whole(1)), "name=lower_bounds: draw so many that the paper improved", None)
    stop_at_paper: bool = _key(truth, "name=lower_bounds: end a run once it has the paper's new bound", False)
    threads: int = _key(whole(1, 1024), "name=lower_bounds: the solver's own workers in each run", 1)


@dataclass(frozen=True, kw_only=True)
class Settings:
    stage: str = _key(one_of(*COMMANDS), "what to do; it first runs whatever it needs that the store lacks")
    study: str = _key(word, "quick, standard, paper, smoke, or a YAML file of these keys", "quick")
    target: str = _key(one_of(*TARGETS), "the solver to tune; see above", "fds")
    scenario: str | None = _key(optional(word), "an irace scenario file, whose program is tuned", None)
    problem: str | None = _key(
        optional(one_of(*ALL_PROBLEMS)),
        f"{', '.join(ALL_PROBLEMS)}; by default each that is there, or of builtin the first two",
        None,
    )
    instances: str = _key(word, "builtin, paper, a folder, a glob, a list of paths or a CSV manifest", "builtin")
    ignore: tuple[str, ...] = _key(words, "columns, fields or sheets of the instances to leave out on purpose", ())
    format: str | None = _key(optional(one_of(*FORMATS)), "of files whose content cannot tell, such as openshop", None)
    objective: str = _key(one_of(*OBJECTIVES), "what to tune for; see above", "proof")
    time_limit: float | None = _key(
        optional(duration), "of one run, such as 30s; for solve it is 60s if not given", None
    )
    sampler: str | None = _key(
        optional(one_of(*SAMPLERS, OWN_SAMPLER)), f"proposes the trials: {', '.join(SAMPLERS)}; by default tpe", None
    )
    out: str | None = _key(optional(word), "output folder; by default studies/runs/<study>", None)
    budget: float | None = _key(optional(duration), "wall-clock time of the whole study, such as 30m", None)
    max_runs: int | None = _key(optional(whole(1, 10**9)), "a scenario or function: runs for the search", None)
    max_time: float | None = _key(optional(duration), "the same, as the sum of those runs' times", None)
    baseline: str | None = _key(
        optional(word), "preset or best.json to beat; by default the solver's, or enhanced on builtin", None
    )
    compare: tuple[str, ...] = _key(words, "more presets or best.json files to evaluate", ())
    seed: int = _key(whole(0, 2**31 - 1), "seed of every random choice", 0)
    workers: int | None = _key(optional(whole(1)), "solver processes; by default all usable cores", None)
    ray_address: str | None = _key(optional(word), "an existing Ray cluster; by default a private local one", None)
    storage: str | None = _key(optional(word), "SQLAlchemy URL; by default sqlite:///<out>/study.db", None)
    on_change: str = _key(one_of("refuse", "restart"), "refuse or restart, if the stored study differs", "refuse")
    dry_run: bool = _key(truth, "check the input, print the estimated cost and stop", False)
    source: str | None = _key(optional(word), "for stage=fetch: a mirror's folder or URL", None)
    name: str | None = _key(optional(one_of(*EXPERIMENTS)), "for stage=experiment: which one", None)
    tiers: Tiers
    cases: CaseCounts
    racing: Racing
    presets: Presets
    preprocessing: Preprocessing
    exploration: Exploration
    selection: Selection
    tuning: Tuning
    final: Final
    ablation: Ablation
    evaluation: EvaluationSizes
    longer: Longer
    export: Export
    experiment: Experiment
    space: Mapping[str, tuple[str, ...]]  # by parameter
    fixed: Mapping[str, str]
    column: Mapping[str, str]  # by field
    capacity: Mapping[str, str]  # by resource
    given: frozenset[str]  # the keys that the user set, which a budget leaves alone

    @property
    def reading(self) -> Reading:
        return Reading.of(self.column, self.ignore, self.capacity, self.format)

    @property
    def is_budgeted(self) -> bool:
        return bool(self.budget or self.max_runs or self.max_time)

    @property
    def sampler_name(self) -> str:
        return self.sampler or "tpe"

    @property
    def favours_survey(self) -> bool:
        """Whole solves vary too much for short races. But a sampler that was asked for must get its turn."""
        return self.objective in ("solve", "time") and self.sampler is None

    @property
    def is_outside(self) -> bool:
        """The target is a program or a function whose instances we cannot read."""
        return self.target in ("scenario", "function")


SECTIONS: dict[str, Any] = {entry.name: entry.type for entry in fields(Settings) if is_dataclass(entry.type)}


def _declared_keys() -> Iterator[tuple[str, Field[Any]]]:
    yield from ((entry.name, entry) for entry in fields(Settings) if entry.metadata)
    for name, section in SECTIONS.items():
        yield from ((f"{name}.{entry.name}", entry) for entry in fields(section))


KEYS = dict(_declared_keys())
