"""Compiles ahead of time, so that no timed run has to wait."""

from collections.abc import Iterable, Iterator

from instances import Instance
from solver.general.building.network import rules_apart
from solver.general.model import GeneralModel, cost_of, horizon_for, worst_cost
from solver.general.plan import implied_by, shared_resources
from solver.general.resources import filter_resources
from solver.model import MAX_HORIZON
from solver.modes.conflict import evident_conflict
from solver.modes.standing import prepared
from solver.native.jit import entry
from solver.params import Params
from solver.propagation.network import Layout, general_layout, layout_for, propagator_for
from solver.schedules.paths import simple_bound
from solver.search.loop import advance


def warm_up(instances: Iterable[Instance]) -> None:
    """Compile, or load from the cache, what proofs on these instances need."""
    for instance in instances:
        if evident_conflict(instance):
            continue
        model, starts, modes = prepared(instance)
        upper = worst_cost(model) if starts is None else cost_of(model, starts, modes)
        for bound in {bound for bound in (simple_bound(model), upper) if horizon_for(model, bound) <= MAX_HORIZON}:
            for layout in (
                _general_layouts(model, bound) if isinstance(model, GeneralModel) else [layout_for(model, bound)]
            ):
                propagator_for(layout)
                entry(advance, layout.time_bits)


def _general_layouts(model: GeneralModel, bound: int) -> Iterator[Layout]:
    """A pool needs the rules for shared resources, and they may need wider lanes."""
    for params in (Params(), Params(pool_count=1)):
        yield (layout := general_layout(model, bound, params))
        if shared_resources(model, implied_by(model, params)):
            entry(filter_resources, layout.time_bits)
        for rule in rules_apart(model):
            entry(rule, layout.time_bits)
