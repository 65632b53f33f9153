"""Instances with a window for each task's start, and the networks that narrow them."""

from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from instances import Instance
from solver import Params
from solver.propagation.network import build_network, layout_for
from solver.schedules.paths import simple_bound
from tests.solver.enumeration import all_schedules, random_schedule
from tests.solver.samples import model_of, stretched


@dataclass(frozen=True)
class Case:
    instance: Instance
    windows: list  # (earliest start, latest start)
    horizon: int

    @property
    def model(self):
        durations, (earliest, latest) = self.instance.durations, np.array(self.windows).T
        margins = np.column_stack([earliest, self.horizon - durations - latest])
        return replace(model_of(self.instance), margins=margins)

    @property
    def uses(self):
        """For each resource, its capacity and the demand of each task that occupies it."""
        demands = [{} for _ in self.instance.capacities]
        for task, resource, demand in self.instance.usage.tolist():
            if self.instance.durations[task]:
                demands[resource][task] = demand
        return list(zip(self.instance.capacities.tolist(), demands, strict=True))

    def within(self, windows):
        return replace(self, windows=windows)

    def filling(self, horizon):
        """Stretched and shifted so that it ends at `horizon`, with the map from the old windows to the new."""
        factor, shift = divmod(horizon, self.horizon)

        def moved(windows):
            return windows and [(est * factor + shift, lst * factor + shift) for est, lst in windows]

        return Case(stretched(self.instance, factor), moved(self.windows), horizon), moved

    def __repr__(self):
        model = self.instance
        return f"{model.durations.tolist()} {self.windows} {self.uses} {model.precedences.tolist()} {self.horizon}"


def case_around(chance, instance, starts, reach, misses=0.0):
    """Windows that hold the schedule `starts`, but for the share of them that is moved aside."""
    makespan = max(int((starts + instance.durations).max()), 1)
    horizon, windows = makespan + chance.choice([0, 0, 1, 2]), []
    for start, duration in zip(starts, instance.durations.tolist(), strict=True):
        if chance.random() < misses:
            start = chance.randint(0, makespan - duration)
        earliest, latest = start - chance.randint(0, reach), start + chance.randint(0, reach)
        windows.append((max(earliest, 0), min(latest, horizon - duration)))
    return Case(instance, windows, horizon)


def tight_cases(chance, draw_instance, number):
    """Cases that a network accepts, with few schedules or none."""
    cases = []
    while len(cases) < number:
        instance = draw_instance()
        reach = chance.randint(1, 2 * int(instance.durations.max()) + 1)
        case = case_around(chance, instance, random_schedule(chance, instance), reach, chance.choice([0, 0.3, 0.6]))
        if simple_bound(case.model) <= case.horizon:
            cases.append(case)
    return cases


def exact_windows(case):
    """From the least to the greatest start of each task in any schedule, or None."""
    schedules = all_schedules(case.instance, case.windows)
    return list(zip(schedules.min(axis=0), schedules.max(axis=0), strict=True)) if len(schedules) else None


def contains(outer, inner):
    if inner is None or outer is None:
        return inner is None
    return all(a <= c and d <= b for (a, b), (c, d) in zip(outer, inner, strict=True))


class Driver:
    """Runs a network as the search does. Its methods return the windows, or None after a failure."""

    def __init__(self, case, level, layout=None, **changes):
        name = "no_overlap_propagation_level" if case.instance.problem == "jssp" else "cumul_propagation_level"
        params = Params.preset("enhanced", case.instance.problem).replace(energy_backoff=0, **{name: level}, **changes)
        self.case, model = case, case.model
        self.network = build_network(model, case.horizon, params, layout or layout_for(model, case.horizon))
        self.places = np.argsort(self.network.tasks).tolist()

    def propagate(self):
        if not self.network.propagate(self.network.state):
            return None
        edges, horizon = self.network.domains.edges.tolist(), self.case.horizon
        tasks = zip(self.places, self.case.instance.durations.tolist(), strict=True)
        return [(edges[2 * place], horizon - duration - edges[2 * place + 1]) for place, duration in tasks]

    def restrict(self, task, side, time):
        """Start no earlier (side 0) or no later (side 1) than `time`. A failure is undone."""
        domains = self.network.domains
        domains.edge = 2 * self.places[task] + side
        domains.value = self.case.horizon - int(self.case.instance.durations[task]) - time if side else time
        saved = domains.edges.copy()
        windows = self.propagate()
        if windows is None:
            domains.edges[:] = saved
        return windows


def narrowed(case, level, layout=None, **changes):
    return Driver(case, level, layout, **changes).propagate()


def unrestricted(instance, horizon):
    return Case(instance, [(0, horizon - duration) for duration in instance.durations.tolist()], horizon)


def barely_open(instance, level, layout):
    """With the shortest horizon that propagation alone does not refute, so that branches often fail."""
    least = max(simple_bound(model_of(instance)), 1)
    return next(case for horizon in count(least) if narrowed(case := unrestricted(instance, horizon), level, layout))


def dive(chance, driver, steps):
    """Cut random windows. Yields each step's case, and what the network made of it."""
    windows = driver.propagate()
    for _ in range(steps):
        movable = [task for task, (est, lst) in enumerate(windows or []) if est < lst]
        if not movable:
            return
        task, side = chance.choice(movable), chance.randrange(2)
        est, lst = windows[task]
        time = chance.randint(est + 1, lst) - side
        cut = [*windows[:task], (est, time) if side else (time, lst), *windows[task + 1 :]]
        outcome = driver.restrict(task, side, time)
        yield driver.case.within(cut), outcome
        windows = outcome or windows
