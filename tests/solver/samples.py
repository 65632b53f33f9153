"""Seeded instances and settings for the solver's tests."""

import math
import random
from dataclasses import replace
from functools import cache

from instances import Instance
from solver import PARAMETERS, Params
from solver.model import Model

PROBLEMS = ("jssp", "rcpsp")


def square_shop(seed, jobs, machines, longest=99):
    """Every job visits every machine once."""
    chance = random.Random(seed)
    routes = [chance.sample(range(machines), machines) for _ in range(jobs)]
    return Instance.jobshop([[(machine, chance.randint(1, longest)) for machine in route] for route in routes])


def ragged_shop(chance, tasks, machines, longest):
    """Jobs differ in length and revisit machines, and some tasks take no time."""
    jobs = [[]]
    for _ in range(tasks):
        if jobs[-1] and chance.random() < 0.4:
            jobs.append([])
        jobs[-1].append((chance.randrange(machines), _duration(chance, longest)))
    return Instance.jobshop(jobs)


def project(chance, tasks, resources, longest, arcs_per_task=0.5):
    """With zero durations, zero and full demands, and tasks in no topological order."""
    capacities = [chance.choice([1, 2, 3, 4, 5, 7, 10]) for _ in range(resources)]
    order = chance.sample(range(tasks), tasks)
    successors = [[] for _ in range(tasks)]
    for _ in range(int(arcs_per_task * tasks) if tasks > 1 else 0):
        before, after = sorted(chance.sample(range(tasks), 2))
        successors[order[before]].append(order[after])
    return Instance.rcpsp(
        durations=[_duration(chance, longest) for _ in range(tasks)],
        demands=[[_demand(chance, capacity) for capacity in capacities] for _ in range(tasks)],
        capacities=capacities,
        successors=successors,
    )


def crowded_project(chance, tasks):
    """Two or three tasks fit side by side, and seldom fill a resource."""
    return Instance.rcpsp(
        durations=[chance.randint(1, 9) for _ in range(tasks)],
        demands=[chance.choices(range(1, 11), k=3) for _ in range(tasks)],
        capacities=[14, 15, 16],
        successors=[
            [after for after in range(task + 1, tasks) if chance.random() < 1 / tasks] for task in range(tasks)
        ],
    )


def ring(duration):
    """Five tasks, each of which shares a machine with the next. One is longer, so that the unit of time is 1."""
    demands = [[int(resource in (task, (task + 1) % 5)) for resource in range(5)] for task in range(5)]
    return Instance.rcpsp(
        durations=[duration + 1, *[duration] * 4], demands=demands, capacities=[1] * 5, successors=[[]] * 5
    )


def _duration(chance, longest):
    return 0 if chance.random() < 0.08 else chance.randint(1, longest)


def _demand(chance, capacity):
    return chance.randint(0, capacity) if chance.random() < 0.4 else chance.randint(1, (capacity + 1) // 2)


def tiny_instance(chance, problem):
    """Small enough to enumerate."""
    tasks, longest = chance.choice([1, 2, 4, 6, 7, 7, 8, 8]), chance.choice([1, 3, 9, 40])
    if problem == "jssp" and chance.random() < 0.6:
        return square_shop(chance.random(), *chance.choice([(3, 3), (3, 4), (4, 3)]), longest)
    if problem == "jssp":
        return ragged_shop(chance, tasks + 2, chance.randint(1, 3), longest)
    return project(chance, tasks, chance.randint(0, 3), longest, chance.choice([0, 0.3, 0.8]))


def small_instance(chance, problem):
    """Takes some tens or hundreds of branches."""
    if problem == "jssp":
        return square_shop(chance.random(), chance.randint(7, 9), chance.randint(6, 8), chance.choice([5, 20, 99]))
    return project(chance, chance.randint(9, 13), chance.randint(2, 4), chance.choice([4, 10, 25]), 0.9)


def as_project(instance, *, stretch=1, heavier=1):
    """The same tasks as an RCPSP, with longer durations or with larger demands and capacities."""
    demands = [[0] * instance.resources for _ in range(instance.tasks)]
    for task, resource, demand in instance.usage.tolist():
        demands[task][resource] = demand * heavier
    successors = [[] for _ in range(instance.tasks)]
    for before, after in instance.precedences.tolist():
        successors[before].append(after)
    return Instance.rcpsp(
        durations=instance.durations * stretch,
        demands=demands,
        capacities=instance.capacities * heavier,
        successors=successors,
    )


def stretched(instance, factor):
    if instance.problem == "rcpsp":
        return as_project(instance, stretch=factor)
    jobs = [[] for _ in range(instance.jobs.max() + 1)]
    for task, machine, _ in instance.usage.tolist():
        jobs[instance.jobs[task]].append((machine, int(instance.durations[task]) * factor))
    return Instance.jobshop(jobs)


@cache
def model_of(instance):
    """In the instance's own unit of time."""
    return replace(Model.of(instance), durations=instance.durations, unit=1)


def random_value(chance, parameter, extremes=0.25):
    """The default, a value from the range that is tuned or, at the given rate, an end of the legal one."""
    if parameter.kind is bool:
        return chance.random() < 0.5
    if parameter.kind is str:
        return chance.choice(parameter.options)
    if chance.random() < extremes:
        return chance.choice(parameter.legal)
    if chance.random() < 0.4:  # so that what one parameter can switch off or delay is often at work
        return parameter.default if parameter.off is None else parameter.off
    low, high = parameter.tune or parameter.legal
    value = math.exp(chance.uniform(math.log(low), math.log(high))) if parameter.log else chance.uniform(low, high)
    return round(value) if parameter.kind is int else value


def random_params(chance, extremes=0.25):
    params = Params(**{name: random_value(chance, parameter, extremes) for name, parameter in PARAMETERS.items()})
    # Without nogoods a search ends only once a restart allows the whole tree, which takes ages at the least growth.
    return (
        params if params.use_nogoods else params.replace(restart_growth_factor=max(params.restart_growth_factor, 1.02))
    )
