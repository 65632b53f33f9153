"""The first schedule of a general model, and the packing of any other."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from solver.general.model import GeneralModel, Schedule, ends_of, kept_with_model
from solver.model import ENDLESS, Ints, inverse
from solver.native.jit import entry
from solver.schedules.dispatch import build_dispatch, dispatched
from solver.schedules.ordering import cycles_of, path_lengths, sequence_by
from solver.schedules.placement import Placement, build_placement, place_tasks
from solver.schedules.stock import affordable
from solver.schedules.tables import cheapest_modes, is_guided, margins_within, shares, tables_of
from solver.schedules.timing import can_time
from solver.schedules.urgency import urgencies

PRICE_WEIGHTS = ((1, 0), (4, 0), (0, 0), (1, 1), (4, 4))  # of a mode's demands, and of its set-up
DISPATCH_RULES = ((8, 3), (32, 4), (2, 8), (8, 8), (32, 2), (2, 3), (16, 16))  # foresight and thrift
MOST_PASSES = 4
MOST_REPAIRS = 20_000_000  # tries
MOST_WORK, MOST_DISPATCHING = 1_500_000_000, 300_000_000  # of all the attempts at a first schedule
PASS_WORK_PER_TASK = 5000


def meets_deadlines(model: GeneralModel, schedule: Schedule) -> bool:
    return model.deadlines is None or bool((ends_of(model, *schedule) <= model.deadlines).all())


@kept_with_model
def mode_prices(model: GeneralModel) -> Ints:
    """[mode]: about how much time its demands cost the other tasks."""
    loads = model.durations * shares(model, True)
    path = path_lengths(model, model.shortest, margins_within(model, 0), 0) + model.shortest
    span = max(np.minimum.reduceat(loads, model.first_modes[:-1]).sum() / max(model.resources, 1), path.max())
    return np.rint(loads + min(span, model.horizon) * shares(model, False)).astype(np.int64)


def _placed(placement: Placement) -> Schedule | None:
    return None if entry(place_tasks)(placement) == ENDLESS else Schedule(placement.starts, placement.stock.modes)


def _pass(model: GeneralModel, modes: Ints, ends: Ints, side: int, limits: Ints) -> Placement | None:
    """Place the tasks that end so on the other side, the last first. Backwards, each ends by its limit."""
    ranks = inverse(model.order)
    placement = build_placement(model, np.lexsort((-ranks if side else ranks, -ends)), modes, 0, 0)
    placement.profiles.spans.axis = axis = int(limits.max())
    placement.margins[1::2] = axis - limits
    placement.profiles.side, placement.most_work = side, PASS_WORK_PER_TASK * model.tasks
    return placement if _placed(placement) else None


def _limits(model: GeneralModel, ends: Ints, gain: int = 0) -> Ints:
    """[task]: how late it may end without raising the cost or the makespan."""
    limits, costs = np.full(model.tasks, ends.max() - (0 if model.costs else gain)), model.costs
    if costs:
        job_ends = costs.job_ends(ends)
        if costs.objective == "max_tardiness":
            job_ends = costs.dates + (costs.total(job_ends) - gain) // costs.weights.clip(min=1)
        is_free = (costs.weights == 0) | ((costs.objective == "late_jobs") & (job_ends > costs.dates))
        limits = np.minimum(limits, np.where(is_free, ENDLESS, np.maximum(job_ends, costs.dates))[costs.jobs])
    return limits if model.deadlines is None else np.minimum(limits, model.deadlines)


def settled(model: GeneralModel, proposal: Schedule) -> Schedule | None:
    """A valid schedule with these modes and no earlier starts, if it finds one. A valid proposal stays as it is."""
    placement = build_placement(model, np.lexsort((inverse(model.order), proposal.starts)), proposal.modes, 0, 0)
    placement.margins[::2] = np.maximum(model.releases, proposal.starts)
    placement.most_work = PASS_WORK_PER_TASK * model.tasks
    schedule = None if placement.stock.shortage else _placed(placement)
    return schedule if schedule and meets_deadlines(model, schedule) else None


def latest(model: GeneralModel, schedule: Schedule, gain: int = 0) -> Schedule:
    """As late as its cost allows, if that can be done. With a cycle of links, early tasks would not fit late ones.

    With a `gain`, the makespan or the largest tardiness is lower by that much, and early tasks may start too early.
    """
    limits = _limits(model, ends := ends_of(model, *schedule), gain)
    if cycles_of(model).max() == model.tasks - 1 and (mirrored := _pass(model, schedule.modes, ends, 1, limits)):
        starts = limits.max() - mirrored.ends
        if (starts + gain >= model.releases).all() or (gain and is_guided(model)):
            return Schedule(starts, schedule.modes)
    return schedule if is_guided(model) else Schedule(schedule.starts - gain, schedule.modes)


def _cheaper(model: GeneralModel, schedule: Schedule, packed: Placement | None) -> Schedule:
    rival = Schedule(packed.starts, schedule.modes) if packed else schedule
    return rival if model.cost(rival) < model.cost(schedule) and meets_deadlines(model, rival) else schedule


def justified(model: GeneralModel, schedule: Schedule) -> Schedule:
    """Push the schedule against its end and back against its start, for as long as that lowers its cost."""
    if model.costs:
        limits = ends_of(model, *schedule)
        schedule = _cheaper(model, schedule, _pass(model, schedule.modes, -schedule.starts, 0, limits))
    for _ in range(MOST_PASSES):
        limits = _limits(model, ends := ends_of(model, *schedule))
        mirrored = _pass(model, schedule.modes, ends, 1, limits)
        packed = _cheaper(model, schedule, mirrored and _pass(model, schedule.modes, mirrored.ends, 0, limits))
        if packed is schedule:
            break
        schedule = packed
    return schedule


def _sequences(model: GeneralModel) -> Iterator[Ints]:
    """The jobs by their urgency; then the longest remaining path first; then the deadlines first."""
    heads = path_lengths(model, model.shortest, margins_within(model, 0), 0)
    if model.costs:
        yield from (sequence_by(model, keys, heads) for keys in urgencies(model, model.costs, heads))
    for bound in (0,) if model.deadlines is None else (int((heads + model.shortest).max()), 2 * model.horizon):
        keys = -path_lengths(model, model.shortest, margins_within(model, bound), 1) - model.shortest
        yield sequence_by(model, keys, keys)
        if len(model.links):
            yield sequence_by(model, keys, heads)
    if model.costs is None and len(model.breaks):
        yield sequence_by(model, heads, heads)


def _placements(model: GeneralModel, modes: Ints, weights: Sequence[tuple[int, int]]) -> Iterator[Schedule]:
    work_left, has_found = MOST_WORK, False
    for sequence, (weight, setup_price) in product(_sequences(model), weights):
        if work_left <= 0 and has_found:
            return
        placement = build_placement(model, sequence, modes, 0, 0)
        placement.is_free[:], placement.prices, placement.setup_price = 1, weight * mode_prices(model), setup_price
        placement.reorderings, placement.most_work = model.tasks, work_left
        if (schedule := _placed(placement)) and meets_deadlines(model, schedule):
            has_found = True
            yield schedule
        work_left -= placement.work


def _dispatches(model: GeneralModel, modes: Ints) -> Iterator[Schedule]:
    work_left = MOST_DISPATCHING
    for foresight, thrift in DISPATCH_RULES:
        dispatch = build_dispatch(model, modes, foresight, thrift)
        if not (schedule := dispatched(dispatch, work_left)):
            return
        if meets_deadlines(model, schedule):
            yield schedule
        work_left -= dispatch.work


@kept_with_model
def first_modes(model: GeneralModel) -> Ints | None:
    """Any for which the consumables suffice, if it finds them."""
    if not np.diff(tables_of(model).option_starts).all():
        return None
    return affordable(model, cheapest_modes(model, shares(model, False)), 0, MOST_REPAIRS)[0]


def first_schedule(model: GeneralModel) -> Schedule | None:
    """The best of a few greedy schedules. None does not mean that there is no schedule."""
    if (modes := first_modes(model)) is None:
        return None
    found = [*_dispatches(model, modes)] if is_guided(model) and can_time(model) else []
    weights = [pair for pair in PRICE_WEIGHTS if len(model.setups) or not pair[1]]
    weights = weights[:1] if model.modes == model.tasks else weights[-1:] if found else weights
    found += _placements(model, modes, weights)
    return justified(model, min(found, key=model.cost)) if found else None
