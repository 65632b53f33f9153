"""Every key of a study, declared once."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationInfo, field_validator
from pydantic.fields import FieldInfo

from instances.reading import FORMATS, Reading
from tuner.objectives import OBJECTIVES

COMMANDS = {
    "calibrate": "choose the instances and their bounds, and split them into dev and eval",
    "preprocessing": "move one parameter at a time, on short runs",
    "exploration": "move several at once",
    "selection": "go on with longer runs, and name the key parameters",
    "tuning": "search those on the longest runs, pick the winner, then evaluate, export and report",
    "evaluation": "time the winner, presets and compare=... on the held-out cases, or on other instances or threads",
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
SAMPLERS = ("model", "tpe", "gp", "cmaes", "qmc", "random")
COSTS = ("makespan", "max_tardiness", "total_tardiness", "total_flow_time", "late_jobs")
OWN_SAMPLER = "custom"  # stands for an object that was given in Python
BUDGET_KEYS = ("budget", "max_runs", "max_time")
GROUPS = ("space", "fixed", "column", "capacity", "calendar")  # their keys are the user's names
READING_KEYS = ("column", "capacity", "calendar", "ignore", "format", "tables", "minimise")
_SECONDS_IN = {"s": 1, "sec": 1, "m": 60, "min": 60, "h": 3600, "d": 86400}
_DURATION_PART = re.compile(r"(\d+(?:\.\d+)?)\s*(sec|min|[smhd])\s*")


def _seconds(text: Any) -> float:
    """Text needs its unit, since a bare 30 could mean seconds or minutes."""
    if isinstance(text, float):
        return text
    lowered = str(text).strip().lower()
    seconds = sum(float(amount) * _SECONDS_IN[unit] for amount, unit in _DURATION_PART.findall(lowered))
    if _DURATION_PART.sub("", lowered) or not 0 < seconds < 10**9:
        raise ValueError("must be a time such as 90s, 30m or 1h30m")
    return seconds


def _words(text: Any) -> Any:
    """A YAML list, `[a,b]` or `a,b`."""
    if not isinstance(text, str):
        return text
    inner = text[1:-1] if text.startswith("[") and text.endswith("]") else text
    return tuple(item for part in inner.split(",") if (item := part.strip().strip("'\"")))


def _number(text: Any) -> float:
    """Work is typed as 3e7, which is no whole number to pydantic."""
    try:
        return float(text)
    except (TypeError, ValueError):
        raise ValueError("must be a whole number") from None


def _share(text: Any) -> float:
    """A bare 1 or 5 could mean a percentage too."""
    word = str(text).strip()
    with suppress(ValueError):
        if 0 <= (share := float(word.removesuffix("%")) / (100 if word.endswith("%") else 1)) < 1:
            return share
    raise ValueError("must be a share such as 1% or 0.01")


def _one_of(*options: str) -> BeforeValidator:
    def check(text: Any) -> str | None:
        word = None if text is None else str(text).strip().lower().replace("-", "_")
        if word not in (None, *options):
            raise ValueError(f"must be one of {', '.join(options)}")
        return word

    return BeforeValidator(check)


Duration = Annotated[float, BeforeValidator(_seconds)]
Words = Annotated[tuple[str, ...], BeforeValidator(_words)]
Word = Annotated[str, Field(min_length=1)]
Name = Annotated[Word, BeforeValidator(lambda text: text.strip().lower() if isinstance(text, str) else text)]
Whole = Annotated[int, Field(ge=0, le=2**31 - 1), BeforeValidator(_number)]
Count = Annotated[int, Field(ge=1, le=10**9), BeforeValidator(_number)]
Work = Annotated[int, Field(ge=10**4, le=10**15), BeforeValidator(_number)]


def key(default: Any, meaning: str) -> Any:
    return Field(default, description=meaning)


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    @field_validator("*", mode="before")
    @classmethod
    def _blank_is_none(cls, text: Any, info: ValidationInfo) -> Any:
        is_optional = cls.model_fields[str(info.field_name)].default is None
        return None if is_optional and str(text).lower() in ("", "null", "none", "~") else text


class Tiers(Section):
    easy: Work | None = key(None, "work of a run in preprocessing and exploration; 1e9 is about a second")
    medium: Work | None = key(None, "the same in selection")
    hard: Work | None = key(None, "the same in tuning; by default the budget chooses all three")


class CaseCounts(Section):
    dev: Count | None = key(None, "most instances to tune on")
    eval: Count | None = key(None, "most instances to hold out")


class Tuning(Section):
    trials: Count | None = key(None, "most trials of the tuning stage; by default as many as the budget holds")


class Evaluation(Section):
    seeds: Whole | None = key(None, "runs on each held-out case; by default as many as the budget holds")
    presets: Words = key((), "presets timed beside the baseline and the winner; [all] for every one")


class Longer(Section):
    cases: Whole | None = key(None, "most held-out cases for the check on longer runs; 0 makes none")


class Export(Section):
    top: Count = key(3, "configurations to write")


class Experiment(Section):
    seeds: Count = key(7, "runs of each configuration on each case")
    cap: Count = key(20, "a run stops at this multiple of tiers.hard")
    presets: Words = key((), "name=presets: those to time; by default all")
    cp_optimizer: Word | None = key(None, "name=presets: a Python that has cplex and docplex")
    case: Word = key("ta50:1832", "name=depth: INSTANCE:BOUND")
    limit: Duration | None = key(None, "of one run: 900s for lower_bounds, 1h for depth, 60s for CP Optimizer")
    draw: Count | None = key(None, "name=lower_bounds: draw so many that the paper improved")
    stop_at_paper: bool = key(False, "name=lower_bounds: end a run once it has the paper's new bound")
    threads: Annotated[Count, Field(le=1024)] = key(1, "name=lower_bounds: the solver's own workers in each run")


class Settings(Section):
    stage: Annotated[str, _one_of(*COMMANDS)] = key(..., "what to do; it first runs whatever it needs")
    study: Word = key("quick", "quick, standard, paper, smoke, or a YAML file of these keys")
    target: Name | None = key(None, "the solver to tune; by default our own, or that of the model files")
    scenario: Word | None = key(None, "an irace scenario file, whose program is tuned")
    problem: Name | None = key(None, "one class of problem, such as jssp; by default each that is there")
    instances: Word = key("builtin", "builtin, paper, or a folder, glob, list or manifest of instances or of models")
    ignore: Words = key((), "columns, fields or sheets of the instances to leave out on purpose")
    format: Annotated[str | None, _one_of(*FORMATS)] = key(None, "of files whose content cannot tell, such as openshop")
    tables: Words = key((), "further tables that all the instances share, such as the machines or the downtime")
    minimise: Annotated[str | None, _one_of(*COSTS)] = key(None, f"what a schedule is judged by: {', '.join(COSTS)}")
    objective: Annotated[str, _one_of(*OBJECTIVES)] = key("proof", "what to tune for; a model's default is solve")
    time_limit: Duration | None = key(None, "of one of your runs, such as 5m; for solve it is 60s if not given")
    gap: Annotated[float, BeforeValidator(_share)] | None = key(None, "at which a model counts as solved, such as 1%")
    threads: Annotated[Count, Field(le=1024)] | None = key(
        None, "of each run; by default 1, but every core for a model"
    )
    budget: Duration | None = key(None, "wall-clock time of the whole study, such as 30m; study= sets it")
    max_runs: Count | None = key(None, "the budget as a number of runs")
    max_time: Duration | None = key(None, "the budget as the sum of the runs' times")
    baseline: Word | None = key(None, "preset, best.json or parameter file to beat; by default the solver's")
    compare: Words = key((), "more presets or files to evaluate; for stage=report, other studies to show")
    sampler: Annotated[str | None, _one_of(*SAMPLERS, OWN_SAMPLER)] = key(
        None, f"proposes the trials of the tuning stage: {', '.join(SAMPLERS)}; by default model"
    )
    out: Word | None = key(None, "output folder; by default studies/runs/<study>")
    seed: Whole = key(0, "seed of every random choice")
    workers: Count | None = key(None, "runs at a time; by default as many as the cores hold")
    ray_address: Word | None = key(None, "an existing Ray cluster; by default a private local one")
    storage: Word | None = key(None, "SQLAlchemy URL; by default sqlite:///<out>/study.db")
    on_change: Literal["refuse", "restart"] = key("refuse", "refuse or restart, if the stored study differs")
    dry_run: bool = key(False, "check the input, print the plan and stop")
    source: Word | None = key(None, "for stage=fetch: a mirror's folder or URL")
    name: Annotated[str | None, _one_of(*EXPERIMENTS)] = key(None, "for stage=experiment: which one")
    tiers: Tiers = Tiers()
    cases: CaseCounts = CaseCounts()
    tuning: Tuning = Tuning()
    evaluation: Evaluation = Evaluation()
    longer: Longer = Longer()
    export: Export = Export()
    experiment: Experiment = Experiment()
    space: dict[str, Words] = Field({})  # by parameter
    fixed: dict[str, Word] = Field({})
    column: dict[str, Word] = Field({})  # by field
    capacity: dict[str, Word] = Field({})  # by resource
    calendar: dict[str, Word] = Field({})
    given: frozenset[str] = Field(frozenset(), exclude=True)  # the keys that the user set

    @property
    def reading(self) -> Reading:
        read = Reading.of(self.column, self.ignore, self.capacity, self.format, self.tables, self.calendar)
        return replace(read, minimise=self.minimise or "")

    @property
    def has_own_budget(self) -> bool:
        return not self.given.isdisjoint(BUDGET_KEYS)


def _declared_keys(section: type[Section], prefix: str = "") -> Iterator[tuple[str, FieldInfo]]:
    for name, field in section.model_fields.items():
        if isinstance(field.default, Section):
            yield from _declared_keys(type(field.default), f"{name}.")
        elif field.description:
            yield prefix + name, field


KEYS = dict(_declared_keys(Settings))
