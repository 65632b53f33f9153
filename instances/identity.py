"""Recognise one instance in its several published forms."""

import numpy as np

from instances.graph import Ints
from instances.model import Instance, digest


def content_key(instance: Instance) -> str:
    """Equal keys mean the same problem, and so the same optimum.

    Unlike `Instance.fingerprint` it ignores a dummy source and sink, the order of jobs, and the machines' numbers.
    """
    if instance.is_general:
        return instance.fingerprint
    if instance.jobs is not None:
        return _job_shop_key(instance, instance.jobs)
    return instance.fingerprint if instance.has_windows else _project_key(instance)


def _job_shop_key(instance: Instance, jobs: Ints) -> str:
    routes = np.split(np.arange(instance.tasks), np.flatnonzero(np.diff(jobs)) + 1)
    routes.sort(key=lambda tasks: instance.durations[tasks].tolist())
    order = np.concatenate(routes)
    labels: dict[int, int] = {}
    machines = [labels.setdefault(machine, len(labels)) for machine in instance.usage[order, 1].tolist()]
    lengths = np.array([len(tasks) for tasks in routes])
    windows = [instance.windows[order]] if instance.has_windows else []
    return digest("jssp", lengths, instance.durations[order], np.array(machines), *windows)


def _project_key(instance: Instance) -> str:
    before, after = instance.precedences.T
    # A task of no duration between two others passes a precedence on, so only the ends can go.
    between = np.zeros(instance.tasks, dtype=bool)
    between[before[np.isin(before, after)]] = True
    kept = (instance.durations > 0) | between
    number = np.cumsum(kept) - 1
    precedences = number[instance.precedences[kept[before] & kept[after]]]
    usage = instance.usage[kept[instance.usage[:, 0]]]
    usage[:, 0] = number[usage[:, 0]]
    return digest("rcpsp", instance.durations[kept], precedences, instance.capacities, usage)
