"""The problem model, one shape for every class of problem."""

import copy
import hashlib
from dataclasses import InitVar, dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from instances import building, features, objectives, validation
from instances.arrays import as_list, whole_array
from instances.breaks import checked_breaks, checked_pauses
from instances.errors import InputError
from instances.graph import Ints, job_order, sorted_distinct, topological_order
from instances.labels import Labels, Time
from instances.limits import MAX_COST, MAX_HORIZON, NO_DEADLINE, check_limit
from instances.objectives import Objective
from instances.problems import GENERAL_PROBLEMS, Problem, require_problem
from instances.reading import AS_IT_IS, Reading

_WIDTHS = {"precedences": 2, "usage": 3, "links": 5, "setups": 4, "breaks": 3}  # the other arrays are flat
REQUIRED_ARRAYS = ("durations", "precedences", "capacities", "usage")
_FEATURES = ("mode_tasks", "links", "consumables", "families", "setups")
_JOB_ARRAYS = ("due_dates", "weights", "job_releases")
OPTIONAL_ARRAYS = ("jobs", "releases", "deadlines", *_FEATURES, *_JOB_ARRAYS, "breaks", "pauses")
_NO_JOB_SHOP = (
    "it is treated as a project, because a job shop has machines of capacity 1, one machine for each task, "
    "and the order within each job as its only precedences"
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Instance:
    """A scheduling problem. Build one with `load`, or with `jobshop`, `rcpsp`, `flexible`, `openshop` or `general`.

    Each task runs in one of its *modes*. Where every task has only one, a mode's number is its task's.
    Tasks, modes and resources are numbered from 0 in the input's order. Every array is int64 and read-only.
    The arrays and the `horizon` count ticks, which are the user's own unit unless a table has decimals.
    `dataclasses.replace` makes a changed copy, and a job shop that is changed past its rules becomes a project.
    """

    name: str
    problem: Problem
    durations: Ints  # [mode]
    precedences: Ints  # rows of (before, after), sorted, without repeats
    capacities: Ints  # [resource]; all 1 for a job shop
    usage: Ints  # rows of (mode, resource, demand > 0), sorted; one row per task for a job shop
    jobs: Ints | None = None  # [task]; not for `rcpsp`
    releases: Ints | None = None  # [task]: its earliest start; None if all are 0
    deadlines: Ints | None = None  # [task]: its latest end, or NO_DEADLINE; None if no task has one
    mode_tasks: Ints | None = None  # [mode], rising; None if each task has one mode
    # Rows of (before, after, from_end, to_end, lag): the start (0) or end (1) of `after` is at least `lag` past that of
    # `before`. Lags may be negative, and links may form cycles.
    links: Ints | None = None
    consumables: Ints | None = None  # the resources whose capacity is for the whole schedule, and not for each moment
    families: Ints | None = None  # [task], for the set-ups; None if each task is a family of its own
    setups: Ints | None = None  # rows of (machine, family of a task, family of the next task there, time > 0), sorted
    breaks: Ints | None = None  # rows of (resource, start, end), sorted: when it is unavailable
    pauses: Ints | None = None  # [task]: 1 if it pauses over breaks, and 0 if it avoids them; None if all avoid them
    objective: Objective = "makespan"
    # For the objectives. Without `jobs`, each task is a job of its own.
    due_dates: Ints | None = None  # [job], or NO_DEADLINE; None if no job has one
    weights: Ints | None = None  # [job]; None if all are 1
    job_releases: Ints | None = None  # [job]: its flow time counts from here; None if from its tasks' first release
    labels: Labels = field(default_factory=Labels)
    notes: tuple[str, ...] = ()  # what its file holds that is not used, and what was assumed in reading it
    reading: Reading = AS_IT_IS
    scaled_times: str = ""  # for a table with decimals, a hash of its times, by which a copy notices new ones
    order: Ints = field(init=False)  # a topological order
    first_id: InitVar[int] = 0  # error messages number tasks and resources from this, as the input does

    def __post_init__(self, first_id: int) -> None:
        require_problem(self.problem)
        for key in (*REQUIRED_ARRAYS, *(key for key in OPTIONAL_ARRAYS if getattr(self, key) is not None)):
            object.__setattr__(self, key, whole_array(getattr(self, key), _WIDTHS.get(key), key))
        vars(self).update(mode_tasks=features.checked_mode_tasks(self.mode_tasks, self.modes))
        validation.check_durations(self.durations, self.mode_tasks, first_id)
        validation.check_resources(self.capacities, self.usage, self.mode_tasks, first_id)
        validation.check_precedences(self.precedences, self.tasks, first_id)
        precedences = sorted_distinct(self.precedences, self.tasks)
        order = topological_order(self.tasks, precedences, first_id, self.labels.tasks)
        windows = {
            "releases": validation.checked_times(self.releases, self.tasks, 0, "release date"),
            "deadlines": validation.checked_times(self.deadlines, self.tasks, NO_DEADLINE, "deadline"),
        }
        usage = validation.checked_usage(self.usage, self.modes, self.resources)
        self._check_features()
        self.__setstate__(vars(self) | {"precedences": precedences, "usage": usage, "order": order} | windows)
        self._check_jobs()
        if self._needs_general_problem():
            vars(self).update(problem=self._general_problem())
        if self.is_general:
            features.checked_groups(self.jobs, self.tasks, "jobs")
            check_limit(self.horizon, MAX_HORIZON, "the sum of the durations, lags and set-ups")
        if self.objective != "makespan":
            overdue = 0 if self.due_dates is None else -min(int(self.due_dates.min()), 0)
            check_limit(int(self.job_weights.sum()) * (self.horizon + overdue), MAX_COST, "the largest possible cost")
        if self.problem == "jssp" and not self._is_job_shop():
            vars(self).update(problem="rcpsp", notes=(*self.notes, _NO_JOB_SHOP))
        if self.problem == "rcpsp":
            vars(self).update(labels=self._without_jobs(), jobs=None)
        self._refuse_times_in_doubt()

    def _check_features(self) -> None:
        links = features.checked_links(self.links, self.tasks)
        vars(self).update(links=links, consumables=features.checked_consumables(self.consumables, self.resources))
        families = features.checked_groups(self.families, self.tasks, "families")
        count = self.tasks if families is None else int(families.max()) + 1
        setups = features.checked_setups(self.setups, count, self.is_machine)
        vars(self).update(setups=setups, families=None if setups is None else families)
        breaks, pauses = checked_breaks(self.breaks, self.resources), checked_pauses(self.pauses, self.tasks)
        vars(self).update(breaks=breaks, pauses=None if breaks is None else pauses)

    def _check_jobs(self) -> None:
        vars(self).update(objective=objectives.objective_named(self.objective))
        if self.objective != "makespan" or self._has_any(_JOB_ARRAYS):
            features.checked_groups(self.jobs, self.tasks, "jobs")
            due_dates = objectives.checked_due_dates(self.due_dates, self.job_count)
            weights = objectives.checked_weights(self.weights, self.job_count)
            vars(self).update(due_dates=due_dates, weights=weights)
        if self.objective in objectives.NEED_DUE_DATES and self.due_dates is None:
            raise InputError(f"the {objectives.NOUNS[self.objective]} needs due dates, and {self.name} has none")
        if (given := objectives.checked_job_releases(self.job_releases, self.job_count)) is not None:
            releases = np.maximum(given[self.task_jobs], 0 if self.releases is None else self.releases)
            self.__setstate__({"releases": releases if releases.any() else None, "job_releases": None})
            self.__setstate__({"job_releases": None if np.array_equal(given, self.flow_starts) else given})

    def _has_any(self, keys: tuple[str, ...]) -> bool:
        return any(getattr(self, key) is not None for key in keys)

    def _needs_general_problem(self) -> bool:
        if self._has_any(_FEATURES) or self.objective != "makespan" or self.problem == "weighted":
            return True
        if self.is_general:
            return bool((self.capacities != 1).any())
        # A classic project has no jobs, so it could not keep what is said of them.
        loses_jobs = self.jobs is not None and not (self.problem == "jssp" and self._is_job_shop())
        return self.breaks is not None or (loses_jobs and self._has_any(_JOB_ARRAYS))

    def _general_problem(self) -> Problem:
        if self.objective != "makespan":
            return "weighted"
        if self.consumables is None and (self.capacities == 1).all():
            return "flexible"
        return "timelags" if self.mode_tasks is None and self.consumables is None else "multimode"

    def _refuse_times_in_doubt(self) -> None:
        """New times for a table with decimals may be meant in its unit or in ticks, and we cannot tell which."""
        keys = ("durations", "windows", "links", "setups", "breaks", "due_dates", "job_releases")
        arrays = (own for key in keys if (own := getattr(self, key)) is not None)
        times = digest("times", *arrays) if self.labels.decimals else ""
        if times and self.scaled_times not in ("", times):
            raise InputError(
                f"{self.name} has times with decimals, so its arrays count ticks of {self.labels.with_unit(1)}: change"
                " its times in the table, or change those of `instance.in_ticks`, whose answers count ticks too"
            )
        vars(self).update(scaled_times=times)

    def _is_job_shop(self) -> bool:
        """The solver's rules for job shops are sound only then."""
        return (
            self.jobs is not None
            and len(self.jobs) == self.tasks
            and np.array_equal(self.precedences, job_order(self.jobs))
            and np.array_equal(self.usage[:, 0], np.arange(self.tasks))
            and bool((self.usage[:, 2] == 1).all() and (self.capacities == 1).all())
        )

    def _without_jobs(self) -> Labels:
        """An operation's name tells it apart only within its job."""
        labels = self.labels
        if self.jobs is None or not labels.jobs:
            return labels
        names = (f"{labels.job(job)} {labels.task(task)}" for task, job in enumerate(self.jobs.tolist()))
        return replace(labels, tasks=tuple(names), jobs=())

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Own the arrays and lock them; a pickle does not always keep the lock."""
        for key, value in state.items():
            if isinstance(value, np.ndarray):
                value = np.array(value, dtype=np.int64, order="C")
                value.flags.writeable = False
            object.__setattr__(self, key, value)

    @classmethod
    def jobshop(
        cls,
        jobs: Any,
        *,
        name: str = "jobshop",
        machines: int | None = None,
        releases: Any = None,
        deadlines: Any = None,
        **more: Any,
    ) -> "Instance":
        """`jobs[j]` lists the (machine, duration) pairs of job j in order. Machines are numbered from 0.

        `releases` and `deadlines` hold for each job a time, None, or a list of those for its tasks. Every builder also
        takes an `objective`, `due_dates` and `weights` by job, `breaks` by resource, and `pauses`.
        """
        arrays, lengths = building.job_shop_arrays(jobs, machines)
        arrays |= building.window_arrays(releases, deadlines, lengths, "jobs")
        return cls(name=str(name), problem="jssp", **arrays, **building.plant_arrays(sum(lengths), **more))

    @classmethod
    def rcpsp(
        cls,
        *,
        durations: Any,
        demands: Any,
        capacities: Any,
        successors: Any,
        name: str = "rcpsp",
        releases: Any = None,
        deadlines: Any = None,
        **more: Any,
    ) -> "Instance":
        """`demands[t][r]` is task t's use of resource r, and `successors[t]` lists the tasks after t, from 0.

        `releases` and `deadlines` hold a time or None for each task.
        """
        arrays = building.project_arrays(durations, demands, capacities, successors)
        tasks = len(arrays["durations"])
        arrays |= building.window_arrays(releases, deadlines, [1] * tasks, "tasks")
        return cls(name=str(name), problem="rcpsp", **arrays, **building.plant_arrays(tasks, **more))

    @classmethod
    def flexible(
        cls,
        jobs: Any,
        *,
        name: str = "flexible",
        machines: int | None = None,
        setups: Any = None,
        families: Any = None,
        links: Any = (),
        releases: Any = None,
        deadlines: Any = None,
        **more: Any,
    ) -> "Instance":
        """`jobs[j]` lists the operations of job j in order, and each is a list of its (machine, duration) pairs.

        `releases` and `deadlines` are as for `jobshop`. The rest is as for `general`, with tasks numbered job by job.
        """
        arrays, lengths = building.flexible_arrays(jobs, machines)
        arrays |= building.window_arrays(releases, deadlines, lengths, "jobs")
        arrays |= building.feature_arrays(links, setups, families, sum(lengths))
        return cls(name=str(name), problem="flexible", **arrays, **building.plant_arrays(sum(lengths), **more))

    @classmethod
    def openshop(cls, durations: Any, *, name: str = "openshop", **more: Any) -> "Instance":
        """`durations[j][m]` is the time that job j needs on machine m. It visits the machines in any order."""
        arrays = building.open_shop_arrays(durations)
        return cls(name=str(name), problem="openshop", **arrays, **building.plant_arrays(len(arrays["jobs"]), **more))

    @classmethod
    def general(
        cls,
        *,
        modes: Any,
        capacities: Any,
        consumables: Any = (),
        successors: Any = None,
        links: Any = (),
        setups: Any = None,
        families: Any = None,
        name: str = "general",
        releases: Any = None,
        deadlines: Any = None,
        jobs: Any = None,
        **more: Any,
    ) -> "Instance":
        """`modes[t]` lists the ways to run task t, each as (duration, {resource: demand}).

        `consumables` lists the resources that are used up, and `links` lists `Link`s. `setups[machine][a][b]` is the
        time between a task of family a and the next one there, of family b. `families` gives each task's family, which
        by default is its own number. `successors`, `releases` and `deadlines` are as for `rcpsp`. `jobs` gives each
        task's job, for the objectives.
        """
        arrays = building.mode_arrays(modes)
        tasks = int(arrays["mode_tasks"].max(initial=-1)) + 1
        arrays |= building.window_arrays(releases, deadlines, [1] * tasks, "tasks")
        arrays |= building.feature_arrays(links, setups, families, tasks) | building.plant_arrays(tasks, **more)
        return cls(
            name=str(name),
            problem="rcpsp" if jobs is None else "flexible",  # until its features show another class
            jobs=jobs,
            precedences=building.precedence_rows(successors, tasks),
            capacities=capacities,
            consumables=as_list(() if consumables is None else consumables, "consumables"),  # type: ignore[arg-type]
            **arrays,
        )

    def minimising(self, objective: str) -> "Instance":
        """The same instance with another objective. Any but the makespan puts it in the class `weighted`."""
        if (chosen := objectives.objective_named(objective)) == self.objective:
            return self
        if _NO_JOB_SHOP in self.notes:
            raise InputError(f"{self.name} has become a project and so lost its jobs, which the objective needs")
        return replace(self, objective=chosen).in_plainest_class()

    def in_plainest_class(self) -> "Instance":
        """As a job shop or a project, which are solved faster, if it can be one without any loss."""
        if not self.is_general or self.objective != "makespan" or self._has_any((*_FEATURES, "breaks")):
            return self
        if self.jobs is None:
            return replace(self, problem="rcpsp")
        is_in_order = np.isin(np.diff(self.jobs), (0, 1)).all() and self.jobs[0] == 0
        return replace(self, problem="jssp") if is_in_order and self._is_job_shop() else self

    @property
    def task_jobs(self) -> Ints:
        """[task]: its job, for the objectives."""
        return np.arange(self.tasks) if self.jobs is None else self.jobs

    @property
    def job_count(self) -> int:
        return self.tasks if self.jobs is None else int(self.jobs.max(initial=-1)) + 1

    @property
    def job_weights(self) -> Ints:
        return np.ones(self.job_count, np.int64) if self.weights is None else self.weights

    @property
    def flow_starts(self) -> Ints:
        """[job]: when it is released."""
        if self.job_releases is not None:
            return self.job_releases
        firsts = np.full(self.job_count, NO_DEADLINE)
        np.minimum.at(firsts, self.task_jobs, 0 if self.releases is None else self.releases)
        return firsts

    @property
    def cost_labels(self) -> Labels:
        """These turn a cost into the user's unit and back, as `labels` do a time."""
        labels = self.labels
        if self.objective == "makespan":
            return labels
        if self.objective == "late_jobs":
            return replace(labels, decimals=labels.weight_decimals, unit="")
        return replace(labels, decimals=labels.decimals + labels.weight_decimals)

    @property
    def is_general(self) -> bool:
        return self.problem in GENERAL_PROBLEMS

    @property
    def tasks(self) -> int:
        return self.modes if self.mode_tasks is None else int(self.mode_tasks[-1]) + 1

    @property
    def modes(self) -> int:
        return len(self.durations)

    @cached_property
    def first_modes(self) -> Ints:
        """Task t has the modes from `first_modes[t]` up to `first_modes[t + 1]`."""
        firsts = np.searchsorted(self.mode_owners, np.arange(self.tasks + 1))
        firsts.flags.writeable = False
        return firsts

    @property
    def mode_owners(self) -> Ints:
        """[mode]: its task, also where `mode_tasks` is None."""
        return np.arange(self.modes) if self.mode_tasks is None else self.mode_tasks

    @property
    def is_renewable(self) -> np.ndarray:
        """[resource]"""
        return np.isin(np.arange(self.resources), () if self.consumables is None else self.consumables, invert=True)

    @property
    def is_machine(self) -> np.ndarray:
        """[resource]: it runs one task at a time."""
        return self.is_renewable & (self.capacities == 1)

    @property
    def resources(self) -> int:
        return len(self.capacities)

    @property
    def total_duration(self) -> Time:
        """With each task in its shortest mode."""
        return self.labels.from_ticks(np.minimum.reduceat(self.durations, self.first_modes[:-1]).sum())

    @property
    def in_ticks(self) -> "Instance":
        """The same problem with the tick as its unit, so that every bound and answer is a whole number."""
        if not (self.labels.decimals or self.labels.weight_decimals):
            return self
        twin = copy.copy(self)
        vars(twin).update(labels=replace(self.labels, decimals=0, weight_decimals=0, unit=""), scaled_times="")
        return twin

    @cached_property
    def horizon(self) -> int:
        """If there is any schedule, there is one that ends by then.

        Pushed to the left, a schedule is as long as some chain of tasks, in which each holds up the next by its
        duration and a set-up, or by a link. After the last release date and the last break, nothing else holds one up.
        """
        longest = np.maximum.reduceat(self.durations, self.first_modes[:-1])
        delays = longest.copy()
        if self.setups is not None:
            families = np.arange(self.tasks) if self.families is None else self.families
            np.maximum.at(after := np.zeros(families.max() + 1, np.int64), self.setups[:, 1], self.setups[:, 3])
            delays += after[families]
        if self.links is not None:
            before, _, from_end, _, lag = self.links.T
            np.maximum.at(delays, before, from_end * longest[before] + lag)
        last_break = 0 if self.breaks is None else int(self.breaks[:, 2].max())
        return int(delays.sum()) + max(last_break, 0 if self.releases is None else int(self.releases.max()))

    @cached_property
    def windows(self) -> Ints:
        """Rows of (release date, deadline), by task."""
        ends = [
            np.full(self.tasks, usual) if own is None else own
            for own, usual in ((self.releases, 0), (self.deadlines, NO_DEADLINE))
        ]
        (windows := np.column_stack(ends)).flags.writeable = False
        return windows

    @property
    def has_windows(self) -> bool:
        return self.releases is not None or self.deadlines is not None

    def task_name(self, task: int) -> str:
        """In the user's words."""
        if self.jobs is None or not self.labels.jobs:
            return f"task {self.labels.task(task)}"
        return f"operation {self.labels.task(task)} of job {self.labels.job(self.jobs[task])}"

    @cached_property
    def fingerprint(self) -> str:
        """A hash of all that a run can depend on, the order of the tasks included. The name is not part of it."""
        windows = [self.windows] if self.has_windows else []
        arrays = self.durations, self.precedences, self.capacities, self.usage, *windows, *self._feature_arrays()
        return digest(self.problem, *arrays)

    def _feature_arrays(self) -> list[Ints]:
        given = [getattr(self, key) for key in _FEATURES if self.is_general]
        further = (*_JOB_ARRAYS, "breaks", "pauses")
        if self.objective != "makespan":
            number = np.array([objectives.OBJECTIVES.index(self.objective)])
            given += [number, self.task_jobs, *(getattr(self, key) for key in further)]
        elif self.breaks is not None:  # a run for the makespan does not depend on due dates or weights
            given += [self.breaks, self.pauses]
        return [np.zeros(0, np.int64) if array is None else array for array in given]

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Instance)
            and (self.name, self.fingerprint) == (other.name, other.fingerprint)
            and all(np.array_equal(getattr(self, key), getattr(other, key)) for key in _JOB_ARRAYS)
        )

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {self.problem}, {self.tasks} tasks, {self.resources} resources>"


def digest(label: str, *arrays: Ints) -> str:
    """A 128-bit hash of some arrays and their shapes, the same on every platform."""
    hasher = hashlib.sha256(f"{label}{[array.shape for array in arrays]}".encode())
    for array in arrays:
        hasher.update(array.astype("<i8").tobytes())
    return hasher.hexdigest()[:32]
