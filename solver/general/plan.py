"""What the general network will hold for a model and some settings, whatever the bound."""

import numpy as np

from solver.general.conflicts import forced_orders, task_cliques
from solver.general.implied import Implied
from solver.general.model import GeneralModel, kept_with_model
from solver.general.sums import fullest_sums, machine_groups
from solver.model import Ints
from solver.params import Params

MOST_ENTRIES = 20_000_000  # of the network's tables


def implied_by(model: GeneralModel, params: Params) -> Implied:
    """With larger counts, each list only grows."""
    cliques = params.clique_count if params.cumul_propagation_level > 1 else 0
    return _implied(model, params.order_by_lags, cliques, params.pool_count, params.load_count)


@kept_with_model
def _implied(model: GeneralModel, ordered: bool, cliques: int, pools: int, sums: int) -> Implied:
    return Implied(
        orders=forced_orders(model) if ordered else np.zeros((0, 2), np.int64),
        cliques=task_cliques(model, cliques),
        pools=machine_groups(model)[:pools] if pools else [],
        sums=fullest_sums(model)[:sums] if sums else [],
    )


def shared_resources(model: GeneralModel, implied: Implied) -> list[Ints]:
    """The weights of each resource that the timetable filters."""
    own = np.flatnonzero(model.is_renewable & model.is_scarce & ~model.is_machine)
    return [*(_alone(model, resource) for resource in own.tolist()), *implied.pools]


def loaded_sums(model: GeneralModel, implied: Implied) -> list[Ints]:
    """Each consumable is a sum too, and that is all that enforces it."""
    consumables = np.flatnonzero(~model.is_renewable & model.is_scarce)
    return [*(_alone(model, resource) for resource in consumables.tolist()), *implied.sums]


def machine_uses(model: GeneralModel, implied: Implied) -> tuple[Ints, Ints]:
    """Rows of (machine, mode), sorted, and each machine's resource. The cliques are further machines, after those."""
    resources = np.flatnonzero(model.is_machine)
    mode, resource, _ = model.usage[model.is_machine[model.usage[:, 1]]].T
    parts = [np.column_stack([np.searchsorted(resources, resource), mode])[np.argsort(resource, kind="stable")]]
    for number, clique in enumerate(implied.cliques, len(resources)):
        modes = np.flatnonzero(np.isin(model.mode_tasks, clique) & (model.durations > 0))
        parts.append(np.column_stack([np.full_like(modes, number), modes]))
    return np.concatenate(parts), resources


@kept_with_model
def is_too_large(model: GeneralModel) -> bool:
    """The set-ups take a row for each family on a machine, and each other resource a row over all modes."""
    entries = np.count_nonzero(model.is_scarce & ~model.is_machine) * model.modes
    if not len(model.setups):
        return bool(entries > MOST_ENTRIES)
    mode, resource, _ = model.usage[np.isin(model.usage[:, 1], model.setups[:, 0])].T
    pairs = np.unique(np.column_stack([resource, model.families[model.mode_tasks[mode]]]), axis=0)
    families, uses = (np.bincount(machines, minlength=model.resources) for machines in (pairs[:, 0], resource))
    return bool(entries + families @ uses > MOST_ENTRIES)


def _alone(model: GeneralModel, resource: int) -> Ints:
    return (np.arange(model.resources) == resource).astype(np.int64)
