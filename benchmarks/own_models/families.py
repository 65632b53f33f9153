"""Families of made-up models. Each function makes the member with some number, at a size that takes about a second."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import combinations, pairwise, permutations
from random import Random
from typing import Any

import numpy as np
from ortools.sat.python.cp_model import CpModel
from pyjobshop.solvers import cpoptimizer, ortools

from instances import Instance, load
from instances.pyjobshop.writing import problem_data

Family = Callable[[int], Any]


def _stated(instance: Instance, solver: Any = ortools) -> Any:
    return solver.CPModel(problem_data(instance, instance.horizon)).model


def _distances(random: Random, places: int) -> list[list[int]]:
    points = [(random.randrange(100), random.randrange(100)) for _ in range(places)]
    return [[round(math.dist(one, other)) for other in points] for one in points]


def _arcs(model: CpModel, places: int) -> dict[tuple[int, int], Any]:
    return {pair: model.new_bool_var("") for pair in permutations(range(places), 2)}


def job_shop(number: int, jobs: int = 10) -> Any:
    return _stated(load(f"flex{jobs}x10_a10_v0_{number}"))


def project(number: int, tasks: int = 22) -> Any:
    return _stated(load(f"modes{tasks}_m3_s25_n50_{number}"))


def one_machine(number: int, jobs: int = 9) -> CpModel:
    """Weighted flow time, with release dates."""
    random, model, tasks, costs = Random(number), CpModel(), [], []
    for _ in range(jobs):
        start, length = model.new_int_var(random.randrange(25 * jobs), 125 * jobs, ""), random.randint(1, 99)
        tasks.append(model.new_fixed_size_interval_var(start, length, ""))
        costs.append(random.randint(1, 9) * start)
    model.add_no_overlap(tasks)
    model.minimize(sum(costs))
    return model


def orienteering(number: int, places: int = 20) -> CpModel:
    random, model = Random(number), CpModel()
    distances, arcs = _distances(random, places), _arcs(model, places)
    skipped = {place: model.new_bool_var("") for place in range(1, places)}
    model.add_circuit([(*pair, arc) for pair, arc in arcs.items()] + [(at, at, own) for at, own in skipped.items()])
    model.add(sum(distances[one][other] * arc for (one, other), arc in arcs.items()) <= 40 * round(math.sqrt(places)))
    model.maximize(sum(random.randint(1, 99) * (1 - own) for own in skipped.values()))
    return model


def courier(number: int, places: int = 18) -> CpModel:
    """The shortest tour in which each parcel is picked up before it is delivered."""
    random, model = Random(number), CpModel()
    distances, arcs = _distances(random, places), _arcs(model, places)
    ranks = [model.new_int_var(0, places, "") for _ in range(places)]
    model.add_circuit([(*pair, arc) for pair, arc in arcs.items()])
    for (one, other), arc in arcs.items():
        if other:
            model.add(ranks[other] == ranks[one] + 1).only_enforce_if(arc)
    for place in range(1, places - 1, 2):
        model.add(ranks[place] < ranks[place + 1])
    model.minimize(sum(distances[one][other] * arc for (one, other), arc in arcs.items()))
    return model


def warehouses(number: int, shops: int = 36) -> CpModel:
    """Each shop is served by one warehouse, which has a capacity and a cost of opening."""
    random, model, sites = Random(number), CpModel(), shops // 3
    distances, needs = _distances(random, shops + sites), [random.randint(5, 35) for _ in range(shops)]
    serves = [[model.new_bool_var("") for _ in range(shops)] for _ in range(sites)]
    costs = []
    for sources in zip(*serves, strict=True):
        model.add_exactly_one(sources)
    for site, own in enumerate(serves):
        is_open = model.new_bool_var("")
        model.add(sum(need * shop for need, shop in zip(needs, own, strict=True)) <= random.randint(90, 200) * is_open)
        costs += [random.randint(200, 400) * is_open, *(distances[shops + site][at] * own[at] for at in range(shops))]
    model.minimize(sum(costs))
    return model


def colouring(number: int, nodes: int = 36) -> CpModel:
    random, model = Random(number), CpModel()
    colours = [model.new_int_var(0, node, "") for node in range(nodes)]
    for one, other in combinations(colours, 2):
        if random.random() < 0.5:
            model.add(one != other)
    model.add_max_equality(most := model.new_int_var(0, nodes, ""), colours)
    model.minimize(most)
    return model


def roster(number: int, nurses: int = 22) -> CpModel:
    """Two weeks of three shifts, with wishes, rest after nights, and at most five days in a row."""
    random, model, days = Random(number), CpModel(), 14
    works = [[[model.new_bool_var("") for _ in range(3)] for _ in range(days)] for _ in range(nurses)]
    costs = [random.choice([0, 0, 1, 3, 8]) * shift for own in works for day in own for shift in day]
    for own in works:
        on = [model.new_bool_var("") for _ in own]
        for shifts, is_on in zip(own, on, strict=True):
            model.add_exactly_one([*shifts, ~is_on])
        for today, tomorrow in pairwise(own):
            model.add_at_most_one([today[2], *tomorrow[:2]])
        for first in range(days - 2):
            model.add_bool_or([on[first], ~on[first + 1], on[first + 2]])
            model.add(sum(on[first : first + 6]) <= 5)
        model.add_linear_constraint(sum(on), 8, 10)
    for day in range(days):
        for shift, needed in enumerate((nurses // 4, nurses // 4, nurses // 6)):
            model.add(sum(own[day][shift] for own in works) >= needed)
    model.minimize(sum(costs))
    return model


def _shop_with_setups(number: int, jobs: int) -> Instance:
    """Alternative machines, set-ups between families, and weighted tardiness."""
    shop, random = load(f"setups{jobs}x4_a15_f3_s30_{number}"), Random(number)
    due_dates, weights = (np.array([random.randint(*ends) for _ in range(jobs)]) for ends in ((200, 320), (1, 4)))
    return replace(shop, due_dates=due_dates, weights=weights).minimising("total_tardiness")


def flexible_shop(number: int, jobs: int = 6) -> Any:
    return _stated(_shop_with_setups(number, jobs))


def flexible_shop_for_cpo(number: int, jobs: int = 7) -> Any:
    return _stated(_shop_with_setups(number, jobs), cpoptimizer)


def routing(number: int, places: int = 16) -> CpModel:
    """Vehicles with a capacity, and customers with time windows."""
    random, model = Random(number), CpModel()
    distances, arcs = _distances(random, places), _arcs(model, places)
    needs, opens = [random.randint(5, 25) for _ in range(places)], [random.randrange(300) for _ in range(places)]
    loads = [model.new_int_var(need, 80, "") for need in needs]
    times = [
        model.new_int_var(max(at, way), max(at, way) + 150, "") for at, way in zip(opens, distances[0], strict=True)
    ]
    model.add_multiple_circuit([(*pair, arc) for pair, arc in arcs.items()])
    for (one, other), arc in arcs.items():
        if one and other:
            model.add(loads[other] >= loads[one] + needs[other]).only_enforce_if(arc)
            model.add(times[other] >= times[one] + 10 + distances[one][other]).only_enforce_if(arc)
    model.minimize(sum(distances[one][other] * arc for (one, other), arc in arcs.items()))
    return model


def packing(number: int, boxes: int = 9) -> CpModel:
    """Rectangles in the shortest strip."""
    random, model, width, across, along = Random(number), CpModel(), 40, [], []
    length = model.new_int_var(0, 20 * boxes, "")
    for _ in range(boxes):
        wide, long = random.randint(5, 20), random.randint(5, 20)
        across.append(model.new_fixed_size_interval_var(model.new_int_var(0, width - wide, ""), wide, ""))
        along.append(model.new_fixed_size_interval_var(start := model.new_int_var(0, 20 * boxes, ""), long, ""))
        model.add(start + long <= length)
    model.add_no_overlap_2d(across, along)
    model.minimize(length)
    return model


# What the package knows was learnt on these, by what a model holds. The others are kept for measuring.
KNOWN: dict[str, list[Family]] = {
    "intervals": [job_shop, project, one_machine],
    "circuits": [orienteering, courier],
    "linear": [warehouses, colouring, roster],
}
HELD_OUT: dict[str, Family] = {"shop": flexible_shop, "routing": routing, "packing": packing}
