"""The records of the rules for loads and shared resources."""

import numpy as np

from solver.general.building.frame import Frame, int32s
from solver.general.loads import MOST_SUPPLY, Loads
from solver.general.resources import Resources
from solver.general.tasks import Tasks
from solver.general.weighing import amounts_of
from solver.model import Flags, Ints, group_starts
from solver.native.records import buffer_of, zeros
from solver.propagation.dense import DISJUNCTIVE, ENERGY, WIDE_ENERGY, Dense
from solver.propagation.domains import Domains
from solver.propagation.relations import Relations
from solver.propagation.timetable import Timetable
from solver.propagation.windows import build_energy

MOST_CORES_IN_PAIRS = 512


def build_loads(frame: Frame, tasks: Tasks) -> Loads:
    model, options, size = frame.model, frame.variables.options, len(frame.weights)
    costs = np.zeros((model.modes, size), np.int64)
    amounts, (mode, resource, _) = amounts_of(model), model.usage.T
    for number in np.flatnonzero(frame.weights.any(axis=1)):
        own = np.bincount(mode, amounts * frame.weights[number, resource], model.modes)  # exact as far as it matters
        costs[:, number] = np.minimum(own, MOST_SUPPLY + 1)
    least, most = (extreme.reduceat(costs, model.first_modes[:-1]) for extreme in (np.minimum, np.maximum))
    by_window = np.zeros((frame.shadow >> 1, size), np.int64)
    by_window[(frame.heads[options] - frame.span) >> 1] = costs[options]
    totals = frame.parts["totals"].view(np.int32) if size else zeros(0, np.int32)
    totals[:size] = least.sum(axis=0).clip(max=MOST_SUPPLY + 1)
    mode, resource, _ = model.usage[(model.is_renewable & frame.weights.any(axis=0))[resource]].T
    supplies = frame.weights * model.capacities
    first_user = group_starts(np.searchsorted(frame.loaded, resource), len(frame.loaded))
    users = frame.heads[mode[np.argsort(resource, kind="stable")]]
    return Loads(
        tasks=tasks,
        conclusions=frame.conclusions,
        size=size,
        costs=int32s(by_window),
        regrets=int32s((most - least).max(axis=0)),
        totals=totals,
        counted=frame.restored("counted", frame.counts),
        floors=frame.restored("floors", np.zeros(2 * len(frame.loaded), np.int64)),
        witnesses=int32s(users[first_user[:-1], None] + np.arange(2)),
        stocks=int32s(supplies[:, ~model.is_renewable].sum(axis=1)),
        renewables=len(frame.loaded),
        rates=int32s(supplies[:, frame.loaded].T.clip(max=MOST_SUPPLY)),
        first_user=int32s(first_user),
        users=int32s(users),
    )


def _by_core_edge(frame: Frame, values: Ints | Flags) -> Ints:
    """From [..., core]."""
    doubled = np.zeros((*values.shape[:-1], frame.core_span), np.int64)
    doubled[..., : 2 * len(frame.core_tasks)] = values.repeat(2, axis=-1)
    return doubled


def _build_cores(frame: Frame) -> Dense:
    model, time, count, level = frame.model, frame.time, len(frame.core_tasks), frame.params.cumul_propagation_level
    demands = np.minimum.reduceat(frame.demands, model.first_modes[:-1], axis=1)[:, frame.core_tasks]
    lengths = _by_core_edge(frame, model.shortest[frame.core_tasks].clip(max=frame.horizon + 1))
    profile = frame.capacities.repeat(frame.row_length)
    times = np.where(np.arange(frame.row_length * (time != np.int16)), frame.horizon, 0)
    edges = frame.restored("cores", np.concatenate([np.zeros_like(lengths), profile, times]))
    domains = Domains(  # type: ignore[call-arg]
        tasks=count,
        horizon=frame.horizon,
        span=frame.core_span,
        edges=edges,
        lengths=frame.restored("core_lengths", lengths),
        meter=frame.meter,
    )
    table = Timetable(
        domains=domains,
        resources=len(frame.shared),
        row_length=frame.row_length,
        capacities=buffer_of(frame.capacities, time),
        demands=frame.restored("core_demands", _by_core_edge(frame, demands)),
        using=buffer_of(_by_core_edge(frame, np.ones(count, np.int64)), time),
    )
    paired = count if level >= DISJUNCTIVE and count <= MOST_CORES_IN_PAIRS else 0
    clashes: Flags = np.zeros((paired, count), bool)
    for own, capacity in zip(demands, frame.capacities, strict=True):
        clashes |= own[:paired, None] + own > capacity
    np.fill_diagonal(clashes, False)
    relations = Relations(
        domains=domains,
        conflict=1,
        rows=buffer_of(_by_core_edge(frame, clashes), time),
        conflicted=buffer_of(np.repeat(clashes.any(axis=1), 2), time, frame.core_span),
        wanted=zeros(frame.core_span, time),
    )
    return Dense(  # type: ignore[call-arg]
        domains=domains,
        level=level if frame.capacities.max() * frame.horizon <= WIDE_ENERGY else min(level, ENERGY - 1),
        seen=frame.restored("seen", -(lengths + 1) * (np.arange(frame.core_span) < 2 * count)),
        relations=relations,
        table=table,
        energy=build_energy(table, relations.wanted, frame.params.energy_backoff),
    )


def build_resources(frame: Frame, tasks: Tasks) -> Resources:
    options, own = frame.variables.options, frame.core_tasks
    cores, demands = np.zeros(frame.model.tasks, np.int64), np.zeros((len(frame.shared), frame.shadow), np.int64)
    cores[own] = np.arange(len(own))
    core_heads = np.zeros(frame.shadow, np.int64)
    for side in range(2):
        demands[:, frame.heads[options] - frame.span + side] = frame.demands[:, options]
        core_heads[frame.heads[options] - frame.span + side] = 2 * cores[frame.model.mode_tasks[options]]
    return Resources(
        tasks=tasks,
        conclusions=frame.conclusions,
        cores=_build_cores(frame),
        sources=int32s(np.column_stack([2 * own, 2 * frame.variables.ends[own] + 1])),
        flexible=int(np.count_nonzero(frame.counts[own])),
        counted=frame.restored("core_counted", frame.counts[own]),
        core_heads=int32s(core_heads),
        demands=buffer_of(demands, frame.time),
        using=buffer_of(np.count_nonzero(demands, axis=0).clip(max=1), frame.time),
        fitted=buffer_of(np.full(frame.shadow, -1), frame.time),
        changed_from=frame.horizon,
    )
