"""A general model as the kernels that find schedules read it."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver.general.costs import JobCosts
from solver.general.model import GeneralModel, kept_with_model
from solver.model import Flags, Ints, group_starts, totals
from solver.native.jit import inline, kernel
from solver.native.records import Fixed, Int64s, Record
from solver.native.sorting import last_at_most
from solver.search.chance import Chance, below


class Tables(Record):
    """Nothing changes it. An *arc* is a link as one of its tasks sees it: on side 1 time runs backwards."""

    tasks: Fixed
    modes: Fixed
    resources: Fixed
    durations: Int64s  # [mode]
    capacities: Int64s
    option_starts: Int64s  # [task]
    options: Int64s  # the modes that a schedule can have
    arc_starts: Int64s  # [edge]: the arcs that push it
    arc_tasks: Int64s  # [arc]: the task that pushes
    from_ends: Int64s
    to_ends: Int64s
    lags: Int64s
    use_starts: Int64s  # [mode]: of the renewable resources that can run short
    use_resources: Int64s
    use_demands: Int64s
    spend_starts: Int64s  # [mode]: likewise, of the consumables
    spend_resources: Int64s
    spend_amounts: Int64s
    has_setups: Int64s  # [resource]
    last_family: Fixed
    use_families: Int64s
    setup_firsts: Int64s  # [use]: the set-ups that can follow it
    setup_lasts: Int64s
    next_families: Int64s  # [set-up]
    setup_times: Int64s


def usable_modes(model: GeneralModel) -> Flags:
    """Those that fit the capacities, and the links from their task to itself."""
    before, _, from_end, to_end, lag = model.links[model.links[:, 0] == model.links[:, 1]].T
    usable = model.is_possible.copy()
    for sign in (-1, 0, 1):
        own = to_end - from_end == sign
        np.maximum.at(least := np.full(model.tasks, np.iinfo(np.int64).min), before[own], lag[own])
        usable &= sign * model.durations >= least[model.mode_tasks]
    return usable


def links_between(model: GeneralModel) -> Ints:
    """Those of two different tasks, with the precedences."""
    return model.all_links[model.all_links[:, 0] != model.all_links[:, 1]]


def scarce_usage(model: GeneralModel, renewable: bool) -> Ints:
    return model.usage[(model.is_scarce & (model.is_renewable == renewable))[model.usage[:, 1]]]


def margins_within(model: GeneralModel, bound: int) -> Ints:
    """[edge]: the release dates, and the tails that keep the deadlines in a schedule that ends by `bound`."""
    tails = np.zeros_like(model.releases) if model.deadlines is None else (bound - model.deadlines).clip(min=0)
    return np.column_stack([model.releases, tails]).ravel()


def shares(model: GeneralModel, renewable: bool) -> NDArray[Any]:
    """[mode]: the sum of its demands on one kind of resource, each as a part of the capacity."""
    mode, resource, demand = scarce_usage(model, renewable).T
    return np.bincount(mode, demand / model.capacities.clip(min=1)[resource], model.modes)


def cheapest_modes(model: GeneralModel, costs: NDArray[Any]) -> Ints:
    return np.lexsort((costs, ~usable_modes(model), model.mode_tasks))[model.first_modes[:-1]]


def _arcs(model: GeneralModel) -> dict[str, Ints]:
    before, after, from_end, to_end, lag = links_between(model).T
    arcs = np.concatenate(
        [[2 * after, before, from_end, to_end, lag], [2 * before + 1, after, 1 - to_end, 1 - from_end, lag]], axis=1
    )
    edges, *columns = np.ascontiguousarray(arcs[:, np.argsort(arcs[0], kind="stable")])
    named = dict(zip(("arc_tasks", "from_ends", "to_ends", "lags"), columns, strict=True))
    return named | {"arc_starts": group_starts(edges, 2 * model.tasks)}


@kept_with_model
def tables_of(model: GeneralModel) -> Tables:
    options = np.flatnonzero(usable_modes(model))
    users, resources, demands = np.ascontiguousarray(scarce_usage(model, True).T)
    spenders, consumables, amounts = np.ascontiguousarray(scarce_usage(model, False).T)
    machines, families, next_families, times = np.ascontiguousarray(model.setups.T)
    count, use_families = int(model.families.max()) + 1, model.families[model.mode_tasks[users]]
    rows, use_rows = machines * count + families, resources * count + use_families
    return Tables(
        tasks=model.tasks,
        modes=model.modes,
        resources=model.resources,
        durations=model.durations,
        capacities=model.capacities,
        option_starts=group_starts(model.mode_tasks[options], model.tasks),
        options=options,
        use_starts=group_starts(users, model.modes),
        use_resources=resources,
        use_demands=demands,
        spend_starts=group_starts(spenders, model.modes),
        spend_resources=consumables,
        spend_amounts=amounts,
        has_setups=totals(machines, times, model.resources).clip(max=1),
        last_family=count - 1,
        use_families=use_families,
        setup_firsts=np.searchsorted(rows, use_rows),
        setup_lasts=np.searchsorted(rows, use_rows, side="right") - 1,
        next_families=next_families,
        setup_times=times,
        **_arcs(model),
    )


@kept_with_model
def machines_of(model: GeneralModel) -> Ints:
    """[mode]: its first resource with set-ups, or else its first machine, or else its first resource, or -1."""
    tables = tables_of(model)
    modes, resources = np.arange(model.modes).repeat(np.diff(tables.use_starts)), tables.use_resources
    ranks = (2 - model.is_machine - tables.has_setups)[resources] * model.resources + resources
    np.minimum.at(firsts := np.full(model.modes, 3 * model.resources), modes, ranks)
    return np.where(firsts < 3 * model.resources, firsts % max(model.resources, 1), -1)


def is_guided(model: GeneralModel) -> bool:
    """Without breaks, the makespan is the length of a path, and has searches that rely on that."""
    return model.costs is not None or len(model.breaks) > 0


@kept_with_model
def costs_by_job(model: GeneralModel) -> JobCosts:
    """The makespan is the largest tardiness of tasks that are due at 0."""
    if model.costs:
        return model.costs
    tasks, is_last = np.arange(model.tasks), np.bincount(model.precedences[:, 0], minlength=model.tasks) == 0
    return JobCosts(objective="max_tardiness", jobs=tasks, dates=0 * tasks, weights=is_last.astype(np.int64))


@kernel
def setup_time(tables: Tables, use: int, next_use: int) -> int:
    """Between two uses of one machine. The fuller a row of set-ups is, the less of it needs searching."""
    first, last, family = tables.setup_firsts[use], tables.setup_lasts[use], tables.use_families[next_use]
    if first > last:
        return 0
    low, high = max(first, last - (tables.last_family - family)), min(last, first + family)
    place = last_at_most(tables.next_families, low, high, family)
    return tables.setup_times[place] if tables.next_families[place] == family else 0


@inline
def random_mode(tables: Tables, chance: Chance, task: int) -> int:
    first = tables.option_starts[task]
    return tables.options[first + below(chance, tables.option_starts[task + 1] - first)]
