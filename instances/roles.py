"""What a person takes each resource for. Only descriptions, tables and charts depend on it."""

from typing import NamedTuple

import numpy as np

from instances.graph import Ints
from instances.model import Instance


class Roles(NamedTuple):
    """The resource that stands for a job of an open shop has none."""

    machines: Ints
    pools: Ints  # the other renewable resources
    consumables: Ints


def roles(instance: Instance) -> Roles:
    is_real = np.arange(instance.resources) < instance.resources - _job_resources(instance)
    is_machine = instance.is_machine & (instance.problem != "rcpsp")
    kinds = is_machine, instance.is_renewable & ~is_machine, ~instance.is_renewable
    return Roles(*(np.flatnonzero(kind & is_real) for kind in kinds))


def _job_resources(instance: Instance) -> int:
    """How many of the last resources only keep a job to one operation at a time, as `Instance.openshop` adds them."""
    if instance.jobs is None or len(instance.usage) != 2 * instance.modes:
        return 0
    count = int(instance.jobs.max()) + 1
    first, jobs = instance.resources - count, instance.jobs[instance.mode_owners]
    are_jobs = np.array_equal(instance.usage[1::2, :2], np.column_stack([np.arange(instance.modes), first + jobs]))
    are_last = (instance.usage[::2, 1] < first).all() and (instance.capacities[first:] == 1).all()
    return count if are_jobs and are_last else 0
