"""Precedences and disjunctions between the tasks of a small project, as a row of lanes for each task."""

from functools import lru_cache

import numpy as np

from solver.model import Flags, Ints, Model
from solver.native.jit import inline
from solver.native.lanes import bits, filled, lane_numbers, load, pair, pair_max, store, swapped, where, width
from solver.native.records import Fixed, Record, Times, buffer_of, zeros
from solver.propagation.domains import Domains
from solver.work import Activity, charge

# By the bytes of a time: so far below zero that adding an edge leaves it negative. A conflict's mark is 1 lower.
UNRELATED = {2: -16000, 4: -(2**30)}


class Relations(Record):
    domains: Domains
    conflict: Fixed  # the mark of two tasks that cannot overlap
    rows: Times  # [task, edge]: how far the edge lies past the task's own, by the longest path; or a mark
    conflicted: Times  # [edge]: 1 if its task's row has that mark
    wanted: Times  # [edge]: where the rules leave their conclusions


@lru_cache(maxsize=64)
def distances(model: Model) -> Ints:
    """[before, after]: the least time from one start to the other, or a negative number."""
    table = np.full((model.tasks, model.tasks), -(1 << 60))
    np.fill_diagonal(table, 0)
    starts, followers = model.followers
    for task in model.order[::-1]:
        successors = followers[starts[2 * task] : starts[2 * task + 1]] >> 1
        if len(successors):
            np.maximum(table[task], table[successors].max(axis=0) + model.durations[task], out=table[task])
    return table


def demand_table(model: Model) -> Ints:
    """[task, resource]"""
    demands = np.zeros((model.tasks, model.resources), np.int64)
    demands[model.usage[:, 0], model.usage[:, 1]] = model.usage[:, 2]
    return demands


def conflicts(model: Model) -> Flags:
    """[task, task]: do the two together need more of some resource than there is?"""
    table = np.zeros((model.tasks, model.tasks), bool)
    for demands, capacity in zip(demand_table(model).T, model.capacities, strict=True):
        table |= demands[:, None] > capacity - demands
    return table


@lru_cache(maxsize=64)
def _rows(model: Model, span: int, disjunctive: bool, size: int) -> Times:
    ahead = distances(model)
    marks = np.where(conflicts(model) & disjunctive & (ahead < 0) & (ahead.T < 0), UNRELATED[size] - 1, UNRELATED[size])
    rows = np.full((model.tasks, span), UNRELATED[size], f"i{size}")
    rows[:, 0 : 2 * model.tasks : 2] = np.where(ahead >= 0, ahead, marks)
    behind = ahead.T + model.durations[:, None] - model.durations
    rows[:, 1 : 2 * model.tasks : 2] = np.where(ahead.T >= 0, behind, marks)
    return rows


def build_relations(model: Model, domains: Domains, disjunctive: bool) -> Relations:
    """The critical path must fit the horizon."""
    time = domains.edges.dtype
    rows, conflict = _rows(model, domains.span, disjunctive, time.itemsize), UNRELATED[time.itemsize] - 1
    return Relations(
        domains=domains,
        conflict=conflict,
        rows=buffer_of(rows, time),
        conflicted=buffer_of((rows == conflict).any(axis=1).repeat(2), time, domains.span),
        wanted=zeros(domains.span, time),
    )


@inline
def raise_task(relations: Relations, head: int) -> None:
    """Raise a task's edges to what is wanted, and with them all its successors' heads and predecessors' tails."""
    domains = relations.domains
    own, row = pair(relations.wanted, head), (head >> 1) * domains.span
    for at in range(0, domains.span, width(own)):
        store(domains.edges, at, max(load(domains.edges, at), own + load(relations.rows, row + at)))
    charge(domains.meter, Activity.RAISED_TASK, 1)
    charge(domains.meter, Activity.RELATION_VECTOR, domains.span // width(own))


@inline
def order_conflicts(relations: Relations, head: int) -> None:
    """Of two tasks that cannot overlap, one that cannot come first comes second. Do this for one task's pairs."""
    domains, wanted = relations.domains, relations.wanted
    own, row = pair(domains.edges, head), (head >> 1) * domains.span
    reach = own + domains.lengths[head]
    room = domains.horizon - swapped(reach)
    pull = filled(own, 0)
    for at in range(0, domains.span, width(own)):
        reaches = load(domains.edges, at) + load(domains.lengths, at)
        follows = (load(relations.rows, row + at) == relations.conflict) & (reaches > room)
        store(wanted, at, max(load(wanted, at), where(follows, reach, 0)))
        pull = where(follows, max(pull, swapped(reaches)), pull)
    if bits(swapped(pull) > own):
        store(wanted, head, max(load(wanted, head), where(lane_numbers(own) < 2, swapped(pair_max(pull)), 0)))
    charge(domains.meter, Activity.RELATION_VECTOR, 2 * domains.span // width(own) + 2)
