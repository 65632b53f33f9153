"""Tiny seeded general instances with any mix of features, and their optima by PyJobShop's CP-SAT model."""

import math
import random
from dataclasses import replace

from benchmarks.general.peers import solve_with
from instances import Instance, Link
from instances.limits import NO_DEADLINE
from instances.objectives import OBJECTIVES

FEATURES = (
    "modes",
    "several_machines",  # for one mode
    "identical_machines",
    "renewables",
    "consumables",
    "setups",  # by task, and far from the triangle inequality
    "families",  # set-ups by family
    "precedences",
    "links",  # of all four kinds, with negative lags and cycles
    "releases",
    "deadlines",
    "zero_durations",
    "ties",
    "full_demands",
    "impossible_demands",
    "large_unit",
)
PLANT_FEATURES = (
    "breaks",
    "shifts",  # the same breaks for most resources
    "pauses",
    "jobs",  # of several tasks
    "weights",
    "overdue",
    "job_releases",
)
_OPTIMA = {}


def random_instance(rng, features=None, *, tasks=None):
    """`rng` is Python's or NumPy's. Without `features`, it draws a mix. The class is always a general one.

    Links, deadlines and consumables are laid around a random schedule. Half of the instances leave it some room, and
    the others leave it none or cut it off, so that many of those have no schedule.
    """
    rng = random.Random(rng.random())
    if features is None:
        share = rng.choice([0.2, 0.5, 0.5, 0.8])
        features = [feature for feature in FEATURES if rng.random() < share]
    assert set(features) <= set(FEATURES), features
    return _Draft(rng, set(features), tasks or rng.choice([1, 2, 3, 4, 4, 5, 5, 6, 6, 7, 8])).instance()


def random_plant(rng, objective=None, *, tasks=None):
    """Likewise, with any objective and any mix of the further features."""
    rng = random.Random(rng.random())
    share = rng.choice([0.2, 0.4, 0.7])
    features = {feature for feature in FEATURES if rng.random() < share}
    features |= {feature for feature in PLANT_FEATURES if rng.random() < 0.5}
    draft = _Draft(rng, features, tasks or rng.choice([1, 2, 3, 4, 4, 5, 5, 6, 6, 7]))
    return draft.with_calendars_and_costs(draft.instance(), objective or rng.choice(OBJECTIVES))


def oracle(instance, time_limit=math.inf):
    """The optimum in ticks, or None if there is no schedule."""
    if instance.fingerprint not in _OPTIMA:
        _OPTIMA[instance.fingerprint] = _optimum(instance, time_limit)
    return _OPTIMA[instance.fingerprint]


def _optimum(instance, time_limit):
    # Without any horizon CP-SAT would creep round a positive cycle. This one does not rely on `Instance.horizon`.
    lags = 0 if instance.links is None else abs(instance.links[:, 4]).sum()
    setups = 0 if instance.setups is None else instance.tasks * instance.setups[:, 3].max()
    horizon = int(2 * (instance.durations.sum() + lags + setups) + instance.windows[:, 0].max())
    horizon += 0 if instance.breaks is None else int(2 * instance.breaks[:, 2].max())
    result = solve_with("cpsat", instance, time_limit, latest_end=horizon, linearization_level=0)
    if result.status not in ("optimal", "infeasible"):
        raise TimeoutError
    return result.cost


class _Draft:
    """The resources are the machines, then the renewable ones, then the consumables."""

    def __init__(self, rng, features, tasks):
        self.rng, self.features, self.tasks = rng, features, range(tasks)
        self.is_tight = rng.random() < 0.5
        self.unit = rng.choice([7, 1000, 10**6]) if "large_unit" in features else 1
        self.machines = range(rng.randint(2 if features & {"several_machines", "identical_machines"} else 1, 3))
        self.capacities = [1] * len(self.machines)
        self.renewables = self._add("renewables", lambda: rng.randint(2, 5))
        self.consumables = self._add("consumables", lambda: 0)
        self.modes = [self._task() for _ in self.tasks]
        self.families = [rng.randrange(3) for _ in self.tasks] if "families" in features else None
        self.setups = self._setups() if features & {"setups", "families"} else {}
        self.releases = [rng.randint(0, 8) if self._has("releases", 0.5) else 0 for _ in self.tasks]
        self.order = rng.sample(self.tasks, tasks)
        self.successors = [
            [after for after in self.order[self.order.index(task) + 1 :] if self._has("precedences", 0.25)]
            for task in self.tasks
        ]
        self.chosen = [rng.choice(own) for own in self.modes]

    def instance(self):
        rng, unit, times = self.rng, self.unit, self._schedule()
        for resource in self.consumables:
            used = sum(demands.get(resource, 0) for _, demands in self.chosen)
            self.capacities[resource] = max(used + self._room(), 0)
        self._spoil_modes()
        deadlines = [max(times[task][1] + self._room(), 0) for task in self.tasks]
        built = Instance.general(
            name=f"random with {', '.join(sorted(self.features))}",
            modes=[[(duration * unit, demands) for duration, demands in own] for own in self.modes],
            capacities=self.capacities,
            consumables=self.consumables,
            successors=self.successors,
            links=[self._link(times) for _ in range(rng.randint(1, len(self.tasks) + 1)) if self._has("links", 1)],
            setups={machine: [[time * unit for time in row] for row in rows] for machine, rows in self.setups.items()},
            families=self.families,
            releases=[release * unit for release in self.releases],
            # A deadline need not be a multiple of the unit.
            deadlines=[end * unit + rng.randrange(unit) if self._has("deadlines", 0.5) else None for end in deadlines],
        )
        return built if built.is_general else replace(built, problem="multimode")

    def with_calendars_and_costs(self, instance, objective):
        rng, unit, shift = self.rng, self.unit, self._breaks()
        breaks = [
            (resource, start * unit, end * unit)
            for resource in range(instance.resources)
            for start, end in self._breaks_of_a_resource(shift)
        ]
        jobs = [rng.randrange(3) for _ in self.tasks] if "jobs" in self.features else None
        count = range(max(jobs) + 1 if jobs else len(self.tasks))
        due_dates = [rng.randint(-5 if "overdue" in self.features else 0, 14) * unit for _ in count]
        return replace(
            instance,
            objective=objective,
            breaks=breaks,
            pauses=[int(self._has("pauses", 0.7)) for _ in self.tasks],
            jobs=jobs,
            due_dates=[NO_DEADLINE if job and rng.random() < 0.1 else due for job, due in enumerate(due_dates)],
            weights=[rng.choice([0, 1, 2, 2, 3, 7]) for _ in count] if "weights" in self.features else None,
            job_releases=[rng.randint(0, 3) * unit for _ in count] if "job_releases" in self.features else None,
        )

    def _breaks_of_a_resource(self, shift):
        shared, own = shift if self._has("shifts", 0.8) else [], self._breaks()
        return shared + own if self._has("breaks", 0.5) else shared

    def _breaks(self):
        starts = self.rng.sample(range(20), self.rng.randint(1, 4))
        return [(start, start + self.rng.choice([1, 1, 2, 4])) for start in starts]

    def _has(self, feature, chance):
        return feature in self.features and self.rng.random() < chance

    def _room(self):
        return self.rng.choice([-4, -2, -1, -1, 0, 0, 0, 1] if self.is_tight else [0, 1, 2, 3, 5, 9])

    def _add(self, feature, capacity):
        first = len(self.capacities)
        self.capacities += [capacity() for _ in range(self.rng.randint(1, 2)) if feature in self.features]
        return range(first, len(self.capacities))

    def _task(self):
        if self._has("identical_machines", 0.75):  # the first two, or all
            duration, demands = self._mode(())
            centre = self.machines[: self.rng.choice([2, 3])]
            return [(duration, demands | {machine: 1}) for machine in centre]
        choices = self.machines[2:] if "identical_machines" in self.features else self.machines
        return [self._mode(choices) for _ in range(self.rng.randint(1, 3) if "modes" in self.features else 1)]

    def _mode(self, machines):
        rng = self.rng
        duration = 0 if self._has("zero_durations", 0.25) else rng.randint(1, 2 if "ties" in self.features else 7)
        count = 2 if self._has("several_machines", 0.5) else int(rng.random() < (0.5 if self.renewables else 0.95))
        demands = dict.fromkeys(rng.sample(machines, min(count, len(machines))), 1)
        for resource in self.renewables:
            capacity = self.capacities[resource]
            demands[resource] = capacity if self._has("full_demands", 0.3) else rng.randrange(capacity)
        return duration, demands | {resource: rng.randint(0, 4) for resource in self.consumables}

    def _setups(self):
        size = 3 if self.families else len(self.tasks)
        matrices = [[self.rng.choices([0, 0, 1, 2, 3, 9], k=size) for _ in range(size)] for _ in self.machines]
        if self._has("identical_machines", 0.6):
            return dict.fromkeys(self.machines, matrices[0])
        return {machine: matrices[machine] for machine in self.machines if not machine or self.rng.random() < 0.7}

    def _schedule(self):
        """The start and end of each task. Each goes after all that were placed on its resources."""
        times, last, families = {}, {}, self.families or self.tasks
        for task in self.order:
            duration, demands = self.chosen[task]
            used = [own for own, demand in demands.items() if demand and duration and own not in self.consumables]
            earliest = [self.releases[task], *(times[own][1] for own in times if task in self.successors[own])]
            for resource in filter(last.__contains__, used):
                matrix, before = self.setups.get(resource), last[resource]
                earliest.append(times[before][1] + (matrix[families[before]][families[task]] if matrix else 0))
            times[task] = (max(earliest), max(earliest) + duration)
            last |= dict.fromkeys(used, task)
        return times

    def _spoil_modes(self):
        for own in self.modes:
            for mode in own:
                is_spared = not self.is_tight and any(mode is chosen for chosen in self.chosen)
                if self._has("impossible_demands", 0.15) and not is_spared:
                    resource = self.rng.randrange(len(self.capacities))
                    mode[1][resource] = self.capacities[resource] + 1

    def _link(self, times):
        rng, kind = self.rng, self.rng.choice(["FS", "SS", "FF", "SF"])
        is_loop = len(self.tasks) == 1 or rng.random() < 0.05
        before, after = [rng.choice(self.tasks)] * 2 if is_loop else rng.sample(self.tasks, 2)
        lag = times[after][kind[1] == "F"] - times[before][kind[0] == "F"]
        least, most = (lag - self._room()) * self.unit, (lag + self._room()) * self.unit
        return Link(before, after, kind, *rng.choice([(least, None), (None, most), (min(least, most), most)]))
