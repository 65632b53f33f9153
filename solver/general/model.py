"""A general instance as the solver sees it."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, wraps
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from instances import Instance
from solver.general.calendars import CalendarTable, calendar_table
from solver.general.costs import JobCosts
from solver.model import Flags, Ints, Model, group_starts, totals

Function = TypeVar("Function", bound=Callable[..., Any])


class Schedule(NamedTuple):
    starts: Ints  # [task]
    modes: Ints  # [task]: numbered through the whole model


@dataclass(frozen=True, eq=False, kw_only=True)
class GeneralModel:
    """The fields mean what those of `Instance` do, and tasks, modes and resources keep their numbers."""

    mode_tasks: Ints  # [mode], rising
    durations: Ints  # [mode]
    precedences: Ints  # rows of (before, after)
    order: Ints  # a topological order of the precedences, which the links need not follow
    links: Ints  # rows of (before, after, from_end, to_end, lag)
    capacities: Ints
    is_renewable: Flags  # [resource]
    usage: Ints  # rows of (mode, resource, demand), sorted; a mode of duration 0 uses only consumables
    families: Ints  # [task]
    setups: Ints  # rows of (machine, family, next family, time), sorted
    releases: Ints  # [task]
    deadlines: Ints | None  # [task]
    horizon: int  # if there is any schedule, there is one that ends by then
    breaks: Ints = field(default_factory=lambda: np.zeros((0, 3), np.int64))  # rows of (resource, start, end), sorted
    pauses: Ints | None = None  # [task]
    costs: JobCosts | None = None  # None for the makespan
    unit: int = 1  # the instance's ticks in one of our units of time

    @classmethod
    def of(cls, instance: Instance) -> "GeneralModel":
        links = np.zeros((0, 5), np.int64) if instance.links is None else instance.links
        setups = np.zeros((0, 4), np.int64) if instance.setups is None else instance.setups
        releases, deadlines = instance.windows.T
        breaks = np.zeros((0, 3), np.int64) if instance.breaks is None else instance.breaks
        costs = None if instance.objective == "makespan" else JobCosts.of(instance)
        # Some best schedule starts every task at a sum of these, so their common divisor can go.
        times = [instance.durations, releases, links[:, 4], setups[:, 3], breaks[:, 1:].ravel()]
        unit = max(int(np.gcd.reduce(np.concatenate([*times, costs.dates] if costs else times))), 1)
        if instance.pauses is not None and links[:, 3].any():
            unit = 1  # a task that must end after a break does best to leave just one tick for then
        mode, resource, _ = instance.usage.T
        return cls(
            mode_tasks=np.arange(instance.tasks).repeat(np.diff(instance.first_modes)),
            durations=instance.durations // unit,
            precedences=instance.precedences,
            order=instance.order,
            links=links // (1, 1, 1, 1, unit),
            capacities=instance.capacities,
            is_renewable=instance.is_renewable,
            usage=instance.usage[(instance.durations[mode] > 0) | ~instance.is_renewable[resource]],
            families=np.arange(instance.tasks) if instance.families is None else instance.families,
            setups=setups // (1, 1, 1, unit),
            releases=releases // unit,
            deadlines=None if instance.deadlines is None else deadlines // unit,
            horizon=min(instance.horizon, int(deadlines.max())) // unit,
            breaks=breaks // (1, unit, unit),
            pauses=instance.pauses,
            costs=costs and replace(costs, dates=costs.dates // unit),
            unit=unit,
        )

    @property
    def tasks(self) -> int:
        return len(self.releases)

    @property
    def modes(self) -> int:
        return len(self.durations)

    @property
    def resources(self) -> int:
        return len(self.capacities)

    @cached_property
    def first_modes(self) -> Ints:
        """Task t has the modes from `first_modes[t]` up to `first_modes[t + 1]`."""
        return group_starts(self.mode_tasks, self.tasks)

    @cached_property
    def shortest(self) -> Ints:
        """[task]: its least duration."""
        return np.minimum.reduceat(self.durations, self.first_modes[:-1])

    @cached_property
    def longest(self) -> Ints:
        return np.maximum.reduceat(self.durations, self.first_modes[:-1])

    @cached_property
    def calendars(self) -> CalendarTable:
        return calendar_table(self.breaks, self.usage, self.durations, self.resources)

    @cached_property
    def is_pausing(self) -> Flags:
        """[mode]: can a break make it last longer?"""
        if self.pauses is None:
            return np.zeros(self.modes, bool)
        return (self.pauses[self.mode_tasks] > 0) & (self.calendars.of_modes > 0) & (self.durations > 1)

    @cached_property
    def can_pause(self) -> Flags:
        """[task]"""
        return np.logical_or.reduceat(self.is_pausing, self.first_modes[:-1])

    @cached_property
    def longest_spans(self) -> Ints:
        """[task]: no less than the time from its start to its end."""
        return self.longest + self.can_pause * self.breaks[:, 2].max(initial=0)

    @cached_property
    def all_links(self) -> Ints:
        """With the precedences among them."""
        return np.concatenate([as_links(self.precedences), self.links])

    @cached_property
    def is_possible(self) -> Flags:
        """[mode]: does it fit every capacity by itself?"""
        mode, resource, demand = self.usage.T
        return np.bincount(mode[demand > self.capacities[resource]], minlength=self.modes) == 0

    @cached_property
    def is_scarce(self) -> Flags:
        """[resource]: can it run short?"""
        mode, resource, demand = self.usage.T
        pairs, places = np.unique(self.mode_tasks[mode] * self.resources + resource, return_inverse=True)
        np.maximum.at(most := np.zeros(len(pairs), np.int64), places, demand)
        return totals(pairs % max(self.resources, 1), most, self.resources) > self.capacities

    @cached_property
    def is_machine(self) -> Flags:
        """[resource]: is it renewable and scarce, and can no two of its users share it?"""
        _, resource, demand = self.usage.T
        shared = np.bincount(resource[2 * demand <= self.capacities[resource]], minlength=self.resources)
        return self.is_renewable & self.is_scarce & (shared == 0)

    @cached_property
    def relaxed(self) -> Model:
        """Only its precedences and release dates, with each task at its shortest."""
        return Model(
            is_jobshop=False,
            durations=self.shortest,
            precedences=self.precedences,
            order=self.order,
            capacities=np.zeros(0, np.int64),
            usage=np.zeros((0, 3), np.int64),
            margins=np.column_stack([self.releases, np.zeros_like(self.releases)]),
        )

    def setup_matrix(self, machine: int, families: Ints) -> Ints:
        """[family, next family] for some rising `families`."""
        first, last = np.searchsorted(self.setups[:, 0], (machine, machine + 1))
        rows = self.setups[first:last]
        rows = rows[np.isin(rows[:, 1:3], families).all(axis=1)]
        matrix = np.zeros((len(families), len(families)), np.int64)
        matrix[np.searchsorted(families, rows[:, 1]), np.searchsorted(families, rows[:, 2])] = rows[:, 3]
        return matrix

    def makespan(self, schedule: Schedule) -> int:
        return int(ends_of(self, *schedule).max())

    def cost(self, schedule: Schedule) -> int:
        return cost_of(self, *schedule)


AnyModel = Model | GeneralModel


def ends_of(model: AnyModel, starts: Ints, modes: Ints | None) -> Ints:
    """A classic model's schedule has no modes."""
    if isinstance(model, GeneralModel) and modes is not None and model.pauses is not None:
        return model.calendars.ends_from(starts, modes, model.durations[modes])
    return starts + (model.durations if modes is None else model.durations[modes])


def costs_of(model: AnyModel) -> JobCosts | None:
    return model.costs if isinstance(model, GeneralModel) else None


def cost_of_ends(model: AnyModel, ends: Ints) -> int:
    costs = costs_of(model)
    return costs.total(costs.job_ends(ends)) if costs else int(ends.max())


def cost_of(model: AnyModel, starts: Ints, modes: Ints | None) -> int:
    return cost_of_ends(model, ends_of(model, starts, modes))


def worst_cost(model: AnyModel) -> int:
    """If there is any schedule, there is one that costs no more."""
    costs = costs_of(model)
    return costs.total(np.full_like(costs.dates, model.horizon)) if costs else model.horizon


def horizon_for(model: AnyModel, bound: int) -> int:
    """If any schedule costs at most `bound`, one of them ends by then."""
    costs = costs_of(model)
    if costs is None:
        return bound
    if costs.objective == "late_jobs" or not (weights := costs.weights[costs.jobs]).all():
        return model.horizon
    return int((costs.dates[costs.jobs] + bound // weights).max().clip(0, model.horizon))


def cost_unit(model: AnyModel) -> int:
    """The instance's ticks of cost in one of ours."""
    costs = costs_of(model)
    return 1 if costs and costs.objective == "late_jobs" else model.unit


def as_links(precedences: Ints) -> Ints:
    return np.column_stack([precedences, np.tile((1, 0, 0), (len(precedences), 1))])


def kept_with_model(function: Function) -> Function:
    """A cache that lives as long as the model. The many parts of a neighbourhood search would flush a shared one."""

    @wraps(function)
    def recall(model: GeneralModel, *arguments: Any) -> Any:
        known = vars(model).setdefault("_known", {})
        if (key := (function, *arguments)) not in known:
            known[key] = function(model, *arguments)
        return known[key]

    return cast(Function, recall)
