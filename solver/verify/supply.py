"""Untrusted: turns a certificate's tokens into batches of steps for `rules`."""

from collections.abc import Iterable, Iterator

import numpy as np

from instances import InputError, Instance
from solver.model import MAX_HORIZON, Ints, Model, inverse, scarce_resources
from solver.native.jit import entry
from solver.native.records import zeros
from solver.params import Params
from solver.propagation.dense import build_dense
from solver.propagation.groups import build_groups
from solver.propagation.network import layout_for
from solver.propagation.sparse import build_sparse
from solver.schedules.paths import simple_bound
from solver.verify import dense_replay, replay, sparse_replay
from solver.verify.assumptions import ENERGY, MOST_ASSUMPTIONS
from solver.verify.hints import STEP, build_hints
from solver.verify.problem import Problem, RefusedError


def steps_for(instance: Instance, problem: Problem, tokens: Iterable[Ints]) -> Iterator[Ints]:
    """A batch is overwritten by the next."""
    model = Model.of(instance).within(problem.bound)
    if problem.bound < simple_bound(model):
        yield _whole_loads(problem)
        return
    if problem.bound > MAX_HORIZON:
        raise RefusedError("the bound is longer than any that the solver searches")
    state, time_bits, _network = _build(instance, model, problem)  # the replay holds only its address
    yield from replayed(state, time_bits, tokens)


def replayed(state: replay.Replay, time_bits: int, tokens: Iterable[Ints]) -> Iterator[Ints]:
    advance, hints = entry(replay.advance, time_bits), state.hints
    for chunk in tokens:
        state.tokens, state.token_count, state.read = chunk, len(chunk), 0
        while True:
            status = advance(state)
            yield hints.steps[: STEP * hints.count].reshape(-1, STEP)
            hints.count = 0
            if status == replay.TOO_DEEP:
                raise InputError(f"the proof is past the limit of {MOST_ASSUMPTIONS:,} assumptions deep, or of memory")
            if status == replay.UNKNOWN_TASK:
                raise RefusedError("the proof names a task that the instance does not have")
            if status == replay.STUCK:
                raise RefusedError(
                    f"no contradiction follows at a leaf of the proof, after {state.leaves - 1:,} others"
                )
            if status == replay.DONE:
                return
            if state.read == state.token_count:
                break
    raise RefusedError("the proof ends before it has covered every case")


def _whole_loads(problem: Problem) -> Ints:
    """Each resource's energy, between the first start and the last end of its tasks."""
    windows = problem.least.reshape(-1, 2)
    users = np.split(problem.users, problem.first_user[1:-1])
    spans = [(resource, windows[tasks].min(axis=0)) for resource, tasks in enumerate(users) if len(tasks)]
    steps = [(ENERGY, 0, resource, begin, -end) for resource, (begin, end) in spans]
    return np.array(steps, np.int64).reshape(-1, STEP)


def _build(instance: Instance, model: Model, problem: Problem) -> tuple[replay.Replay, int, object]:
    layout, numbers = layout_for(model, problem.bound), np.flatnonzero(scarce_resources(instance))
    network: dense_replay.DenseReplay | sparse_replay.SparseReplay
    if layout.engine == "dense":
        tasks, time_bits = np.arange(model.tasks), layout.time_bits
        network = _dense(model, problem, np.dtype(f"int{time_bits}"), numbers, instance.resources)
        propagator = entry(dense_replay.propagate, time_bits)
    else:
        tasks, time_bits = model.order, 32
        ordered = model.part(tasks, model.margins[tasks])
        sparse = build_sparse(ordered, problem.bound, np.int32, Params())
        network = sparse_replay.SparseReplay(
            network=sparse,
            hints=build_hints(ordered.usage, ordered.capacities, sparse.domains, tasks.copy(), numbers),
            machine_numbers=instance.resources + numbers,
        )
        propagator = entry(sparse_replay.propagate, time_bits)
    return replay.build_replay(network.hints, propagator, network, inverse(tasks)), time_bits, network


def _dense(model: Model, problem: Problem, time: np.dtype, numbers: Ints, first: int) -> dense_replay.DenseReplay:
    """Its cliques are the problem's machines, which are its resources from number `first` on."""
    dense = build_dense(model, problem.bound, time, Params())
    groups = dict(enumerate(np.split(problem.users, problem.first_user[1:-1])[first:], first))
    groups = {number: tasks for number, tasks in groups.items() if len(tasks) > 2}
    members = np.concatenate([np.zeros(0, np.int64), *groups.values()])
    dense.cliques = build_groups(dense.domains, np.cumsum([0, *map(len, groups.values())]), members)
    dense.clique_count = len(groups)
    return dense_replay.DenseReplay(
        network=dense,
        hints=build_hints(model.usage, model.capacities, dense.domains, np.arange(model.tasks), numbers),
        clique_numbers=np.array(list(groups), np.int64),
        explained=zeros(dense.domains.span, time),
    )
