"""Untrusted: chooses what the general checker is to hold, and turns a certificate's tokens into steps for it."""

from collections.abc import Iterable, Iterator

import numpy as np

from instances import Instance
from instances.limits import MAX_CAPACITY
from solver.general.building.frame import Frame
from solver.general.building.network import build_general
from solver.general.implied import Implied
from solver.general.model import GeneralModel
from solver.general.network import General
from solver.general.optional_lanes import room_for_sums
from solver.general.plan import is_too_large, shared_resources
from solver.general.setup_tables import setup_tables
from solver.model import MAX_HORIZON, Ints
from solver.native.jit import entry
from solver.native.records import address_of, zeros
from solver.params import Params
from solver.propagation.groups import Groups
from solver.propagation.machine_lanes import EDGE_FINDING, build_machine_lanes
from solver.propagation.network import general_time_bits
from solver.verify.assumptions import ASSUME, LINKS
from solver.verify.dense_replay import DenseReplay
from solver.verify.general.replay import GeneralReplay, propagate
from solver.verify.general.resource_replay import ResourceReplay, replay_resources
from solver.verify.hints import STEP, Hints, build_hints
from solver.verify.problem import RefusedError
from solver.verify.replay import build_replay
from solver.verify.supply import replayed

MOST_COSTS = 10**8  # pools and sums, times the modes
STRONGEST = Params(
    changeover_paths=True, no_overlap_propagation_level=4, cumul_propagation_level=3, optional_propagation_level=2
)


class Supply:
    """For a bound in the model's unit. A model or a bound that is never searched has only its links to go on."""

    def __init__(self, instance: Instance, bound: int, implied: Implied) -> None:
        self.model = model = GeneralModel.of(instance)
        self.frame: Frame | None = None
        self.pools: list[Ints] = []
        self.sums: list[Ints] = []
        self.pads: dict[int, Ints] = {}
        implied = _usable(model, implied)
        if 0 <= bound <= MAX_HORIZON and not is_too_large(model):
            time = np.dtype(f"int{general_time_bits(model, bound, implied)}")
            self.frame = frame = Frame(model, implied, bound, time, STRONGEST)
            self.pools, self.sums = shared_resources(model, implied), list(frame.weights)
            self.pads = {machine: table.pads.clip(max=frame.pad) for machine, table in setup_tables(model).items()}

    def steps_for(self, tokens: Iterable[Ints]) -> Iterator[Ints]:
        """A batch is overwritten by the next."""
        model, frame = self.model, self.frame
        steps = np.zeros((2 * model.tasks, STEP), np.int64)
        steps[:, 0], steps[:, 1] = LINKS, np.concatenate([2 * model.order, 2 * model.order[::-1] + 1])
        yield steps
        if frame is None:
            raise RefusedError("the bound or the model is larger than any that the solver searches")
        network, time_bits = _replay_of(frame), 8 * frame.time.itemsize
        numbers, positions = network.hints.task_numbers, np.arange(frame.domains.tasks)
        state = build_replay(network.hints, entry(propagate, time_bits), network, positions)
        state.is_general = 1
        # The network's tail ends a variable's length after it, and the checker's does not.
        lengths = np.zeros(2 * (2 * model.tasks + model.modes), np.int64)
        lengths[2 * numbers + 1] = frame.domains.lengths[2 * positions]
        for steps in replayed(state, time_bits, tokens):
            assumptions = np.flatnonzero(steps[:, 0] == ASSUME)
            steps[assumptions, 3] += lengths[steps[assumptions, 1]]
            yield steps


def _usable(model: GeneralModel, implied: Implied) -> Implied:
    """Kernels check no index, and no sum for overflow. A resource that no mode uses adds nothing."""
    if any(len(weights) != model.resources for weights in (*implied.pools, *implied.sums)):
        raise RefusedError("a pool or a sum is for an instance with another number of resources")
    if any(
        weights[~model.is_renewable].any() or weights @ model.capacities > MAX_CAPACITY for weights in implied.pools
    ):
        raise RefusedError(f"a pool holds a consumable, or its capacity is above {MAX_CAPACITY:,}")
    if (len(implied.pools) + len(implied.sums)) * model.modes > MOST_COSTS:
        raise RefusedError(f"the pools and sums times the modes are more than {MOST_COSTS:,}")
    is_used = np.bincount(model.usage[:, 1], minlength=model.resources) > 0
    pools = [weights * is_used for weights in implied.pools if (weights * is_used) @ model.capacities]
    return implied._replace(pools=pools, sums=[weights * is_used for weights in implied.sums])


def _replay_of(frame: Frame) -> GeneralReplay:
    network, model, variables, time = build_general(frame), frame.model, frame.variables, frame.time
    ends = model.tasks + variables.tasks[model.tasks : variables.first_option]
    numbers = np.concatenate([np.arange(model.tasks), ends, 2 * model.tasks + variables.options])
    nothing = np.zeros(0, np.int64)
    hints = build_hints(nothing.reshape(0, 3), nothing, network.domains, numbers, nothing)
    if len(variables.options):
        _keep_on_lanes(network)
    room, first_pool = len(network.edges), model.resources + len(frame.implied.cliques)
    replay = GeneralReplay(  # type: ignore[call-arg]
        network=network,
        hints=hints,
        machine_numbers=np.concatenate([frame.machine_resources, np.arange(model.resources, first_pool)]),
        group=Groups(
            domains=network.domains,
            machines=network.machines,
            starts=zeros(2, np.int64),
            members=zeros(room, np.int64),
            edges=network.edges,
            lengths=zeros(room, time),
        ),
        slacks=zeros(network.loads.size, np.int32),
        is_named=zeros(network.loads.size, np.int32),
    )
    if frame.shared:
        replay.resources = _resource_replay(frame, network, hints, first_pool)
        replay.resources_address = address_of(replay.resources)
        replay.resources_code = entry(replay_resources, 8 * time.itemsize).address
    return replay


def _keep_on_lanes(network: General) -> None:
    """A search filters options only while few modes are present, and the replay may know of more by then."""
    machines, optional, room = network.machines, network.optional, len(network.edges)
    lanes = build_machine_lanes(machines.meter, EDGE_FINDING, machines.lanes.horizon, machines.wanted, room)
    machines.lanes, machines.most_on_lanes, optional.present = lanes, room, lanes
    optional.ends, optional.loads = (room_for_sums(room // 2, network.edges) for _ in range(2))


def _resource_replay(frame: Frame, network: General, hints: Hints, first_pool: int) -> ResourceReplay:
    resources, tasks, firsts = network.resources, frame.core_tasks, frame.model.first_modes[:-1]
    cores = resources.cores  # type: ignore[attr-defined]
    most = np.maximum.reduceat(frame.demands, firsts, axis=1)[:, tasks].T
    usage = np.column_stack([*np.nonzero(most), most[most > 0]])
    own = build_hints(usage, frame.capacities, cores.domains, tasks, first_pool + np.arange(len(frame.shared)))
    own.steps = hints.steps
    dense = DenseReplay(network=cores, hints=own, explained=zeros(frame.core_span, frame.time))  # type: ignore[call-arg]
    return ResourceReplay(resources=resources, cores=dense, hints=hints)  # type: ignore[arg-type]
