"""What follows before any search from pairs of tasks that cannot overlap, whatever their modes."""

import numpy as np

from solver.general.model import GeneralModel, kept_with_model
from solver.general.variables import arcs_of, variables_of
from solver.model import Flags, Ints
from solver.propagation.cliques import heaviest_cliques

MOST_TASKS = 256  # the distances take cubic time
UNRELATED = -(1 << 60)  # no sum of lags brings it near 0


def least_demands(model: GeneralModel, resource: int) -> Ints:
    """[task]"""
    mode, _, demand = model.usage[model.usage[:, 1] == resource].T
    demands = np.zeros(model.modes, np.int64)
    demands[mode] = demand
    return np.minimum.reduceat(demands, model.first_modes[:-1])


@kept_with_model
def clashes(model: GeneralModel) -> Flags:
    """[task, task]: do the two together need more of some renewable resource than there is?"""
    table = np.zeros((model.tasks, model.tasks), bool)
    for resource in np.flatnonzero(model.is_renewable & model.is_scarce).tolist():
        demands = least_demands(model, resource)
        table |= (demands[:, None] + demands > model.capacities[resource]) & (demands[:, None] > 0) & (demands > 0)
    np.fill_diagonal(table, False)
    return table


def _shorten_through(table: Ints, source: int, target: int, gap: int) -> None:
    np.maximum(table, table[:, source, None] + (gap + table[target]), out=table)


@kept_with_model
def _distances(model: GeneralModel) -> Ints | None:
    """[start or end, another]: the least that the second is above the first. None for a positive cycle."""
    variables, tasks = variables_of(model), np.arange(model.tasks)
    table = np.full((variables.first_option,) * 2, UNRELATED)
    table[tasks, variables.ends], table[variables.ends, tasks] = model.shortest, -model.longest_spans
    np.fill_diagonal(table, 0)
    source, target, gap = arcs_of(model, model.all_links).T
    np.maximum.at(table, (source, target), gap)
    for middle in range(len(table)):
        _shorten_through(table, middle, middle, 0)
        if table.diagonal().any():
            return None
    return table


def _is_before(model: GeneralModel, table: Ints) -> Flags:
    """[task, task]: must the first end before the second starts?"""
    variables = variables_of(model)
    return table[variables.ends, : model.tasks] >= variables.lengths[: model.tasks, None]


@kept_with_model
def forced_orders(model: GeneralModel) -> Ints:
    """Rows of (before, after): two tasks that clash, where the links leave only that order.

    Each rests on the links and on the rows above it. If no schedule is left, the last one closes a positive cycle.
    """
    orders: list[tuple[int, int]] = []
    if len(model.links) and model.tasks <= MOST_TASKS and (table := _distances(model)) is not None:
        table, ends, lengths = table.copy(), variables_of(model).ends, variables_of(model).lengths[: model.tasks]
        while not table.diagonal().any():
            ends_after_start = table[: model.tasks, ends] + lengths > 0
            if not len(pairs := np.argwhere(clashes(model) & ends_after_start & ~_is_before(model, table))):
                break
            # The closest pairs come first, because the others often follow from them.
            for before, after in pairs[np.argsort(table[pairs[:, 0], pairs[:, 1]], kind="stable")].tolist():
                if table[ends[before], after] < lengths[before] and not table.diagonal().any():
                    orders.append((before, after))
                    _shorten_through(table, ends[before], after, lengths[before])
    return np.array(orders, np.int64).reshape(-1, 2)


@kept_with_model
def task_cliques(model: GeneralModel, count: int) -> list[list[int]]:
    """Sets of tasks of which any two clash, or are ordered by the links."""
    has_shared = (model.is_renewable & model.is_scarce & ~model.is_machine).any()
    if not (count and has_shared) or model.tasks > MOST_TASKS:
        return []
    if not clashes(model).any() or (table := _distances(model)) is None:
        return []
    ordered = _is_before(model, table)
    return heaviest_cliques(model.shortest, ordered | ordered.T, clashes(model), count)
