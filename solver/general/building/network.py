"""The whole network, and what the search needs to know of it."""

from typing import Any

import numpy as np

from solver.general.breaks import settle_around_breaks
from solver.general.budget import filter_budget
from solver.general.building.calendars import attach_breaks
from solver.general.building.frame import Frame, int32s
from solver.general.building.jobs import attach_budget
from solver.general.building.machines import build_changeovers, build_members, build_setups
from solver.general.building.resources import build_loads, build_resources
from solver.general.clocks import filter_on_clock, lengthen_holds
from solver.general.cycles import Cycles
from solver.general.members import Members
from solver.general.model import GeneralModel, Schedule, as_links
from solver.general.network import General
from solver.general.optional_lanes import ORDERED, OptionalLanes, room_for_sums
from solver.general.resources import filter_resources
from solver.general.stages import filter_stages
from solver.general.tasks import Tasks
from solver.general.variables import arcs_of, job_arcs, variables_of
from solver.model import Flags, group_starts
from solver.native.hooks import attach
from solver.native.records import buffer_of, scratch_for, zeros
from solver.propagation.agenda import build_agenda
from solver.propagation.domains import Domains
from solver.propagation.machine_lanes import PAIRWISE
from solver.propagation.machines import build_machines


def _build_tasks(frame: Frame, members: Members) -> Tasks:
    model, variables = frame.model, frame.variables
    items = np.zeros(frame.span + frame.shadow, np.int64)
    for side in range(2):
        items[side : 2 * len(variables.tasks) : 2] = 2 * variables.tasks + side
        items[frame.heads + side] = 2 * model.mode_tasks + side
    links = np.concatenate([model.all_links, as_links(frame.implied.orders)])
    source, target, gap = np.concatenate([arcs_of(model, links), job_arcs(model)]).T
    sources, targets = np.concatenate([2 * source, 2 * target + 1]), np.concatenate([2 * target, 2 * source + 1])
    gaps = np.concatenate([gap, gap + variables.lengths[target] - variables.lengths[source]])
    arcs = np.argsort(items[sources], kind="stable")
    ends = np.column_stack([2 * np.arange(model.tasks), 2 * variables.ends])
    owners = model.tasks + len(variables.jobs)
    return Tasks(  # type: ignore[call-arg]
        domains=frame.domains,
        members=members,
        count=model.tasks,
        jobs=len(variables.jobs),
        optional_urgency=frame.params.optional_urgency,
        moved=build_agenda(2 * owners),
        narrowed=build_agenda(model.tasks),
        items=int32s(items),
        near=int32s(ends + np.arange(2)),
        far=int32s(ends[:, ::-1] + np.arange(2)),
        live=frame.restored("live", np.pad(frame.counts, (0, len(variables.jobs)))),
        first_option=int32s(frame.counts.cumsum() - frame.counts),
        options=int32s(frame.heads[variables.options]),
        first_arc=int32s(group_starts(items[sources], 2 * owners)),
        sources=int32s(sources[arcs]),
        targets=int32s(targets[arcs]),
        gaps=buffer_of(gaps[arcs], np.int64),
        can_pause=int32s(model.can_pause),
        paused=frame.restored("paused", np.zeros(model.tasks, np.int64)),
    )


def build_general(frame: Frame) -> General:
    params, time, members = frame.params, frame.time, build_members(frame)
    tasks = _build_tasks(frame, members)
    most = int(np.diff(members.firsts[: frame.machine_count + 1]).max(initial=0))
    level = params.no_overlap_propagation_level
    machines = build_machines(frame.domains, level, most, frame.horizon + 2 * frame.pad)
    most_present = min(most, machines.most_on_lanes // 2)
    network = General(  # type: ignore[call-arg]
        domains=frame.domains,
        conclusions=frame.conclusions,
        tasks=tasks,
        order=int32s(frame.model.order),
        cycles=Cycles(tasks=tasks, **scratch_for(Cycles, "int64", frame.variables.first_option)),
        machine_count=frame.machine_count,
        members=members,
        edges=zeros(2 * most, time),
        machines=machines,
        optional=OptionalLanes(
            present=machines.lanes,
            level=min(params.optional_propagation_level, ORDERED)
            if level == PAIRWISE
            else params.optional_propagation_level,
            places=zeros(2 * most, time),
            ends=room_for_sums(most_present, machines.wanted),
            loads=room_for_sums(most_present, machines.wanted),
        ),
        setups=build_setups(frame, members, most),
        changeovers=build_changeovers(frame, members, most),
        loads=build_loads(frame, tasks),
    )
    if frame.shared:
        attach(network, "resources", filter_resources, build_resources(frame, tasks), time)
    if frame.model.calendars.of_modes.any():
        attach_breaks(frame, network)
    if frame.model.costs:
        attach_budget(frame, network, frame.model.costs)
    return network


def rules_apart(model: GeneralModel) -> list[Any]:
    """Those that breaks and costs need compiled."""
    has_breaks = bool(model.calendars.of_modes.any())
    needs = {
        settle_around_breaks: has_breaks,
        filter_on_clock: has_breaks,
        lengthen_holds: model.is_pausing.any(),
        filter_budget: model.costs,
        filter_stages: model.costs,
    }
    return [rule for rule, is_needed in needs.items() if is_needed]


def decisive_variables(frame: Frame) -> Flags:
    """[variable]: does the search split its times? Fixing those, and each task's mode, settles the others."""
    model, variables, params = frame.model, frame.variables, frame.params
    mode, resource, _ = model.usage.T
    contends = np.bincount(mode[(model.is_renewable & model.is_scarce)[resource]], minlength=model.modes) > 0
    where = params.start_choices if params.presence_status_choices else "mode"
    decisive = np.zeros(len(variables.tasks), bool)
    decisive[: model.tasks] = np.maximum.reduceat(contends, model.first_modes[:-1])
    decisive[: model.tasks] &= (frame.counts == 0) | (where != "mode") | model.can_pause
    decisive[variables.first_option :] = contends[variables.options] & (where != "task")
    decisive[variables.first_option :] |= not params.presence_status_choices
    # The tail of an option that can pause bounds its end, so a pivot's two branches would not cover all its starts.
    decisive[variables.first_option :] &= ~model.can_pause[model.mode_tasks[variables.options]]
    return decisive


def schedule_of(model: GeneralModel, domains: Domains) -> Schedule:
    """Once every task's mode is decided, and every start that matters."""
    variables, heads = variables_of(model), domains.edges[: 2 * domains.tasks : 2].astype(np.int64)
    modes, present = model.first_modes[:-1].copy(), variables.options[heads[variables.first_option :] > 0]
    modes[model.mode_tasks[present]] = present
    return Schedule(heads[: model.tasks], modes)
