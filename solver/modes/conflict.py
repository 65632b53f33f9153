"""Why an instance has no schedule, where that takes no search to see."""

import numpy as np

from instances import Instance
from solver.general.model import GeneralModel
from solver.modes.standing import prepared
from solver.schedules.paths import longest_paths


def evident_conflict(instance: Instance) -> str | None:
    return _excess_demand(instance) or _missed_deadline(instance)


def _excess_demand(instance: Instance) -> str | None:
    labels, (mode, resource, demand) = instance.labels, instance.usage.T
    counts = (instance.durations[mode] > 0) | ~instance.is_renewable[resource]
    excesses = np.flatnonzero((demand > instance.capacities[resource]) & counts)
    fits = np.bincount(mode[excesses], minlength=instance.modes) == 0
    for task in np.flatnonzero(~np.logical_or.reduceat(fits, instance.first_modes[:-1]))[:1]:
        first, last = instance.first_modes[task : task + 2]
        use = excesses[mode[excesses] == first][0]
        reason = (
            f"{instance.task_name(task)} needs {demand[use]} of resource {labels.resource(resource[use])}, whose"
            f" capacity is {instance.capacities[resource[use]]}"
        )
        if last > first + 1:
            reason += ", and its other modes need too much as well"
        return reason if labels.tasks else f"{reason} (tasks and resources are numbered from 0)"
    return None


def _missed_deadline(instance: Instance) -> str | None:
    if instance.deadlines is None:
        return None
    labels, model = instance.labels, prepared(instance)[0]
    unit, model = model.unit, model.relaxed if isinstance(model, GeneralModel) else model
    ends = (longest_paths(model, model.margins)[:, 0] + model.durations) * unit
    for late in model.order[(ends > instance.deadlines)[model.order]][:1]:
        return (
            f"{instance.task_name(late)} cannot end before {labels.with_unit(ends[late])},"
            f" and its deadline is {labels.with_unit(instance.deadlines[late])}"
        )
    return None
