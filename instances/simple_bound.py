"""A lower bound on the makespan that takes no search."""

import numpy as np

from instances.graph import Ints, successor_lists
from instances.model import Instance


def simple_lower_bound(instance: Instance) -> int:
    """The longest chain of precedences, or the time that the busiest resource needs at full capacity.

    Each task counts with the least that any of its modes takes.
    """
    successors = successor_lists(instance.tasks, instance.precedences)
    durations = np.minimum.reduceat(instance.durations, instance.first_modes[:-1]).tolist()
    tails = [0] * instance.tasks
    for task in reversed(instance.order.tolist()):
        tails[task] = durations[task] + max((tails[after] for after in successors[task]), default=0)
    return max([*tails, *(-(-_least_energies(instance) // np.maximum(instance.capacities, 1))).tolist()])


def _least_energies(instance: Instance) -> Ints:
    """[resource]. A task counts only where all its modes use the resource, and a consumable takes no time."""
    mode, resource, demand = instance.usage[instance.is_renewable[instance.usage[:, 1]]].T
    modes = np.diff(instance.first_modes)
    pairs = instance.mode_owners[mode] * instance.resources + resource
    pairs, places, users = np.unique(pairs, return_inverse=True, return_counts=True)
    least = np.full(len(pairs), np.iinfo(np.int64).max)
    np.minimum.at(least, places, instance.durations[mode] * demand)
    task, resource = np.divmod(pairs, max(instance.resources, 1))
    energies = np.zeros(instance.resources, dtype=np.int64)
    np.add.at(energies, resource, least * (users == modes[task]))
    return energies
