"""Finds sets of tasks of a project that must run one at a time, so that the rules for machines apply to them."""

from functools import lru_cache

import numpy as np

from solver.model import Flags, Ints, Model
from solver.propagation.relations import conflicts, distances

SMALLEST = 3  # pairs are the disjunctive rule's
LEAST_NEW_TASKS = 2


def _as_bits(table: Flags) -> list[int]:
    return [int.from_bytes(row.tobytes(), "little") for row in np.packbits(table, axis=1, bitorder="little")]


def _grow(seed: int, apart: list[int]) -> list[int]:
    clique, candidates = [seed], apart[seed]
    while candidates:
        clique.append((candidates & -candidates).bit_length() - 1)
        candidates &= apart[clique[-1]]
    return clique


@lru_cache(maxsize=64)
def heavy_cliques(model: Model, count: int) -> list[list[int]]:
    ordered = distances(model) >= 0
    return heaviest_cliques(model.durations, ordered | ordered.T, conflicts(model), count)


def heaviest_cliques(lengths: Ints, ordered: Flags, conflicting: Flags, count: int) -> list[list[int]]:
    """Grow one greedily from each task, and keep the longest that differ enough."""
    others = ~np.eye(len(lengths), dtype=bool)
    clash = conflicting & ~ordered & others
    tasks = np.argsort(-lengths * (clash * lengths).sum(axis=1), kind="stable")
    clashes, apart = (_as_bits(table[tasks][:, tasks]) for table in (clash, clash | ordered & others))
    durations, loads = lengths[tasks].tolist(), {}
    for seed in range(len(lengths)):
        grown = _grow(seed, apart) if clashes[seed] else []
        members = sum(1 << task for task in grown)
        # A task that precedences order against all the others adds length, but nothing for the rules to decide.
        useful = frozenset(task for task in grown if clashes[task] & members)
        if len(useful) >= SMALLEST:
            loads[useful] = sum(durations[task] for task in (*grown, *useful))
    kept: list[frozenset[int]] = []
    for clique in sorted(loads, key=loads.__getitem__, reverse=True):
        if len(kept) < count and all(len(clique - other) >= LEAST_NEW_TASKS for other in kept):
            kept.append(clique)
    return [tasks[sorted(clique)].tolist() for clique in kept]
