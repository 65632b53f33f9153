"""Compiles ahead of time, so that no timed run has to wait."""

from collections.abc import Iterable

from instances import Instance
from solver.model import MAX_HORIZON
from solver.modes.answer import evident_conflict
from solver.modes.standing import prepared
from solver.native.jit import entry
from solver.propagation.network import layout_for, propagator_for
from solver.schedules.paths import simple_bound
from solver.schedules.serial import makespan_of
from solver.search.loop import advance


def warm_up(instances: Iterable[Instance]) -> None:
    """Compile, or load from the cache, what proofs on these instances need."""
    for instance in instances:
        if evident_conflict(instance):
            continue
        model, starts = prepared(instance)
        bounds = simple_bound(model), model.horizon if starts is None else makespan_of(model, starts)
        for layout in {layout_for(model, bound) for bound in bounds if bound <= MAX_HORIZON}:
            propagator_for(layout)
            entry(advance, layout.time_bits)
