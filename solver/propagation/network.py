"""Chooses the network, and the size of its numbers, that suit a model."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from solver.general import network as general
from solver.general.building.frame import Frame, largest_pad
from solver.general.building.network import build_general, decisive_variables
from solver.general.implied import Implied
from solver.general.model import AnyModel, GeneralModel, horizon_for
from solver.general.plan import implied_by, shared_resources
from solver.model import Flags, Ints, Model
from solver.native.jit import Entry, entry
from solver.native.records import Record
from solver.params import Params
from solver.propagation import dense, jobshop, sparse
from solver.propagation.domains import Domains

# Each engine forms sums of up to two times. `dense` also forms a capacity times the horizon.
NARROW_HORIZON = 16_000
NARROW_ENERGY = 32_000

DENSE_TASKS = 512
DENSE_HORIZON = 200_000_000
DENSE_PROFILE = 16_384  # resources times the length of a row
SHORT_HORIZON, SHORT_PER_TASK = 512, 8  # up to the larger of these, a lane for each time beats one for each step


@dataclass(frozen=True)
class Layout:
    engine: str  # jobshop, dense, sparse or general
    time_bits: int


@dataclass(frozen=True)
class Network:
    state: Record
    propagate: Entry
    domains: Domains
    time_bits: int
    tasks: Ints  # the model's task at each position
    decisive: Flags  # by position: does it use a resource? Fixing those tasks settles the others


def _suits_narrow_profile(horizon: int, tasks: int, capacities: Ints) -> bool:
    is_short = horizon <= max(SHORT_HORIZON, SHORT_PER_TASK * tasks)
    energy = int(capacities.max(initial=0)) * max(horizon, 1)
    return is_short and energy <= NARROW_ENERGY and len(capacities) * horizon <= DENSE_PROFILE


def general_layout(model: GeneralModel, bound: int, params: Params) -> Layout:
    return Layout("general", general_time_bits(model, horizon_for(model, bound), implied_by(model, params)))


def general_time_bits(model: GeneralModel, horizon: int, implied: Implied) -> int:
    capacities = np.array([row @ model.capacities for row in shared_resources(model, implied)])
    most_modes = max(np.bincount(model.usage[:, 1], minlength=1).max(), np.diff(model.first_modes).max())
    if len(capacities):  # a clique may hold any mode
        most_modes = model.modes if _suits_narrow_profile(horizon, model.tasks, capacities) else NARROW_HORIZON + 1
    is_narrow = max(horizon + 2 * largest_pad(model, horizon), most_modes) <= NARROW_HORIZON
    return 16 if is_narrow else 32


def layout_for(model: Model, horizon: int) -> Layout:
    if model.is_jobshop:
        return Layout("jobshop", 16 if horizon <= NARROW_HORIZON else 32)
    energy = int(model.capacities.max(initial=0)) * horizon
    only_machines = model.resources > 0 and sparse.exclusive_uses(model)[1].all()
    if model.tasks <= DENSE_TASKS and not only_machines:
        if _suits_narrow_profile(horizon, model.tasks, model.capacities):
            return Layout("dense", 16)
        if (
            horizon <= DENSE_HORIZON
            and energy <= dense.WIDE_ENERGY
            and model.resources * min(2 * model.tasks, horizon) <= DENSE_PROFILE
        ):
            return Layout("dense", 32)
    return Layout("sparse", 32)


def propagator_for(layout: Layout) -> Entry:
    engine: Any = {"jobshop": jobshop, "dense": dense, "sparse": sparse, "general": general}[layout.engine]
    return entry(engine.propagate, layout.time_bits)


def build_network(model: AnyModel, bound: int, params: Params, layout: Layout) -> Network:
    """The bound must be at least a classic model's `simple_bound`, which keeps every sum in range."""
    time, horizon = np.dtype(f"int{layout.time_bits}"), horizon_for(model, bound)
    state: Any
    if isinstance(model, GeneralModel):
        frame = Frame(model, implied_by(model, params), horizon, time, params)
        state, variables = build_general(frame), np.arange(frame.domains.tasks)
        frame.domains.budget, frame.domains.has_budget = bound, model.costs is not None
        return Network(
            state, propagator_for(layout), state.domains, layout.time_bits, variables, decisive_variables(frame)
        )
    if layout.engine == "jobshop":
        state, tasks = jobshop.build_jobshop(model, horizon, time, params.no_overlap_propagation_level)
    elif layout.engine == "dense":
        state, tasks = dense.build_dense(model, horizon, time, params), np.arange(model.tasks)
    else:
        tasks = model.order
        state = sparse.build_sparse(model.part(tasks, model.margins[tasks]), horizon, time, params)
    decisive = np.bincount(model.usage[:, 0], minlength=model.tasks)[tasks] > 0
    return Network(state, propagator_for(layout), state.domains, layout.time_bits, tasks, decisive)
