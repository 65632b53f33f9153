"""General instances for the heuristics, and a stand-in for a solve that checks every schedule that it is given."""

import random
from dataclasses import replace

import numpy as np

from instances.limits import NO_DEADLINE
from instances.objectives import OBJECTIVES
from solver import Params
from solver.checker import check_ticks
from solver.general.model import GeneralModel, cost_unit
from solver.modes.effort import Effort
from solver.modes.standing import Standing, prepared
from solver.threads import Threads
from tests.solver.general.samples import random_instance

SHOP_FEATURES = ("identical_machines", "setups", "families", "precedences", "releases", "deadlines", "zero_durations")
PROJECT_FEATURES = ("consumables", "precedences", "links", "releases", "deadlines", "zero_durations", "full_demands")


def mixes(count, seed, tasks=(1, 3, 6, 10, 16)):
    chance = random.Random(seed)
    return [random_instance(chance, tasks=chance.choice(tasks)) for _ in range(count)]


def shops(count, seed, tasks=(1, 4, 9, 25)):
    chance = random.Random(seed)
    features = (["modes", *chance.sample(SHOP_FEATURES, chance.randint(1, 5))] for _ in range(count))
    return [random_instance(chance, own, tasks=chance.choice(tasks)) for own in features]


def projects(count, seed, tasks=(4, 10, 16)):
    """Without set-ups, and with enough contention that a greedy schedule is often too long."""
    chance = random.Random(seed)
    features = (["modes", "renewables", *chance.sample(PROJECT_FEATURES, chance.randint(1, 4))] for _ in range(count))
    return [random_instance(chance, own, tasks=chance.choice(tasks)) for own in features]


def with_calendars(instances, seed):
    """With breaks or another objective, and mostly both."""
    chance, results = random.Random(seed), []
    for instance in instances:
        unit, objective = max(int(np.gcd.reduce(instance.durations)), 1), chance.choice(OBJECTIVES)
        times = range(0, (4 * instance.tasks + 9) * unit, unit)
        breaks = [
            (resource, start, start + unit * chance.randint(1, 4))
            for resource in np.flatnonzero(instance.is_renewable).tolist()
            for start in chance.sample(times, chance.randint(1, len(times) // 8 + 1))
        ]
        jobs = np.unique(chance.choices(range(instance.tasks // 2 + 1), k=instance.tasks), return_inverse=True)[1]
        changed = replace(
            instance,
            objective=objective,
            jobs=jobs,
            due_dates=[chance.choice(times) // 2 - 2 for _ in range(jobs.max() + 1)],
            weights=chance.choices([0, 1, 1, 2, 5], k=jobs.max() + 1),
            breaks=breaks if objective == "makespan" or chance.random() < 0.7 else None,
            pauses=chance.choices([0, 1], k=instance.tasks),
            deadlines=None if instance.deadlines is None else np.minimum(2 * instance.deadlines, NO_DEADLINE),
        )
        results.append(changed)
    return results


def _one_way(instance):
    """Without the links that could close a cycle."""
    if instance.links is None:
        return instance
    places = np.argsort(instance.order)
    return replace(instance, links=instance.links[places[instance.links[:, 0]] <= places[instance.links[:, 1]]])


def plants(count, seed):
    plain = mixes(count, seed, tasks=(1, 3, 6, 12, 30))
    return with_calendars([*plain[::2], *map(_one_way, plain[1::2]), *shops(count // 3, seed)], seed)


def checked_cost(instance, schedule):
    """In the model's unit."""
    model, (starts, modes) = GeneralModel.of(instance), schedule
    return check_ticks(instance, starts * model.unit, modes=modes - instance.first_modes[:-1]) // cost_unit(model)


class CheckedStanding(Standing):
    def __init__(self, instance, work, lower=0, workers=1):
        model, starts, modes = prepared(instance)
        params, effort = Params.preset("varied", instance.problem), Effort(work_limit=work)
        super().__init__(model, params, 0, effort, Threads(workers), None, lower // cost_unit(model), starts, modes)
        self.instance, self.first = instance, self.upper

    def found(self, starts, modes=None):
        checked_cost(self.instance, (starts, modes))
        super().found(starts, modes)
