"""The records of the rules for breaks."""

import numpy as np

from solver.general.breaks import Breaks, settle_around_breaks
from solver.general.building.frame import Frame, int32s
from solver.general.calendars import calendar_table
from solver.general.clocks import Clocks, Holds, filter_on_clock, lengthen_holds
from solver.general.network import General
from solver.general.working_time import build_working_time
from solver.native.hooks import attach
from solver.native.records import buffer_of, zeros


def attach_breaks(frame: Frame, network: General) -> None:
    model, time, tasks, options = frame.model, frame.time, network.tasks, frame.variables.options
    modes = np.zeros(frame.shadow >> 1, np.int64)
    modes[(frame.heads[options] - frame.span) >> 1] = options
    working_time = build_working_time(model.calendars, model.durations, model.is_pausing)
    breaks = Breaks(tasks=tasks, time=working_time, modes=int32s(modes))
    attach(tasks, "breaks", settle_around_breaks, breaks, time)
    if model.is_pausing.any():
        attach(network, "holds", lengthen_holds, _build_holds(frame, network), time)
    if np.isin(frame.machine_resources, model.breaks[:, 0]).any():
        attach(network, "clocks", filter_on_clock, _build_clocks(frame, network), time)


def _build_holds(frame: Frame, network: General) -> Holds:
    members, modes = network.members, frame.uses[:, 1]
    return Holds(
        tasks=network.tasks,
        setups=network.setups,
        owners=int32s(frame.model.mode_tasks[modes]),
        durations=buffer_of(frame.durations[modes], frame.time),
        lengths=buffer_of(members.lengths[2 * members.places[: len(modes)]], frame.time),
    )


def _build_clocks(frame: Frame, network: General) -> Clocks:
    """A clique is no resource, and so has no breaks."""
    resources, ones = frame.machine_resources, np.ones(frame.machine_count, np.int64)
    usage = np.column_stack([np.arange(len(resources)), resources, ones[: len(resources)]])
    table = calendar_table(frame.model.breaks, usage, ones, frame.model.resources)
    return Clocks(
        tasks=network.tasks,
        conclusions=frame.conclusions,
        time=build_working_time(table, ones, ones > 0),
        machines=network.machines,
        optional=network.optional,
        edges=zeros(len(network.edges), frame.time),
        lengths=zeros(len(network.edges), frame.time),
    )
