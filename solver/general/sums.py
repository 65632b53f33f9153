"""Chooses weighted sums of resources. Every schedule respects each, and some are tighter than any one resource.

Only elementary arithmetic is used, in a fixed order, so that every machine chooses the same.
"""

from collections import Counter
from itertools import combinations_with_replacement

import numpy as np
from numpy.typing import NDArray

from solver.general.model import GeneralModel, kept_with_model
from solver.general.weighing import fullest_shares, least_totals
from solver.model import Ints

MOST_GROUPS = 64  # of machines, that are examined
MOST_WEIGHTS = 1 << 20  # groups times resources
MOST_MIXED, MIX_PARTS = 5, 4  # up to so many shared resources are mixed in every way, in so many equal parts
WHOLE_SUPPLY = 1 << 20  # of a mix, once its weights are whole numbers


def _supplies(model: GeneralModel, time: float) -> NDArray[np.float64]:
    return np.maximum(model.capacities * np.where(model.is_renewable, time, 1.0), 1.0)


def _fullest_first(model: GeneralModel, rows: Ints, time: float) -> list[Ints]:
    fullness = least_totals(model, rows) / (rows * _supplies(model, time)).cumsum(axis=1)[:, -1]
    return list(rows[np.argsort(-fullness, kind="stable")])


def _unions(groups: list[tuple[int, ...]]) -> list[tuple[int, ...]]:
    """Of those that overlap."""
    union_of: dict[int, set[int]] = {}
    for group in groups:
        union = union_of.setdefault(group[0], {group[0]})
        for machine in group:
            if machine not in union:
                union |= (joining := union_of.get(machine, {machine}))
                union_of.update(dict.fromkeys(joining, union))
    return [tuple(sorted(union)) for union in {id(union): union for union in union_of.values()}.values()]


@kept_with_model
def machine_groups(model: GeneralModel) -> list[Ints]:
    """Sets of machines to which more tasks are confined than can run at once, as weights, the fullest first."""
    is_single = model.is_machine & (model.capacities == 1)
    own: list[set[int]] = [set() for _ in range(model.tasks)]
    mode, resource, _ = model.usage[is_single[model.usage[:, 1]]].T
    for task, machine in zip(model.mode_tasks[mode].tolist(), resource.tolist(), strict=True):
        own[task].add(machine)
    flexible = np.flatnonzero(np.diff(model.first_modes) > 1).tolist()
    counts = Counter(tuple(sorted(own[task])) for task in flexible if len(own[task]) > 1)
    candidates = dict.fromkeys([*_unions(list(counts))[:MOST_GROUPS], *dict(counts.most_common(MOST_GROUPS))])
    sets = Counter(frozenset(machines) for machines in own if machines)
    groups = [
        group
        for group in map(frozenset, candidates)
        if sum(count for machines, count in sets.items() if machines <= group) > len(group)
    ][: MOST_WEIGHTS // max(model.resources, 1)]
    rows = np.zeros((len(groups), model.resources), np.int64)
    for row, group in zip(rows, groups, strict=True):
        row[list(group)] = 1
    return _fullest_first(model, rows, 1.0) if groups else []


@kept_with_model
def fullest_sums(model: GeneralModel) -> list[Ints]:
    """Weights by resource, the fullest sum first. A consumable by itself is not among them."""
    if model.modes == model.tasks or not model.is_scarce.any():
        return []
    best, time = fullest_shares(model)
    shared = np.flatnonzero(model.is_scarce & ~model.is_machine).tolist()
    mixes = combinations_with_replacement(shared, MIX_PARTS if len(shared) <= MOST_MIXED else 1)
    shares = np.array([best, *(np.bincount(mix, minlength=model.resources) / len(mix) for mix in mixes)])
    mixed = (shares / _supplies(model, time) * WHOLE_SUPPLY + 0.5).astype(np.int64)
    mixed //= np.gcd.reduce(mixed, axis=1, keepdims=True).clip(min=1)
    mixed = mixed[(mixed * model.is_renewable).any(axis=1) | (np.count_nonzero(mixed, axis=1) > 1)]
    rows = {row.tobytes(): row for row in (*machine_groups(model), *mixed)}
    return _fullest_first(model, np.array(list(rows.values())), time) if rows else []


@kept_with_model
def load_estimate(model: GeneralModel) -> int:
    """About the least makespan that the resources' loads allow. Only a search proves it."""
    return int(fullest_shares(model)[1]) if (model.is_scarce & model.is_renewable).any() else 0
