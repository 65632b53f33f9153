"""The first schedule of a general model, and the packing of any other."""

from collections.abc import Iterator

import numpy as np

from solver.general.model import GeneralModel, Schedule, kept_with_model
from solver.model import Ints, inverse
from solver.native.jit import entry
from solver.schedules.ordering import cycles_of, path_lengths, sequence_by
from solver.schedules.placement import ENDLESS, Placement, build_placement, place_tasks
from solver.schedules.stock import affordable
from solver.schedules.tables import cheapest_modes, margins_within, shares, tables_of

PRICE_WEIGHTS = ((1, 0), (4, 0), (0, 0), (1, 1), (4, 4))  # of a mode's demands, and of its set-up
MOST_PASSES = 4
MOST_REPAIRS = 20_000_000  # tries
MOST_WORK = 1_500_000_000  # of all the attempts at a first schedule
PASS_WORK_PER_TASK = 5000


def meets_deadlines(model: GeneralModel, schedule: Schedule) -> bool:
    return model.deadlines is None or bool((schedule.starts + model.durations[schedule.modes] <= model.deadlines).all())


@kept_with_model
def mode_prices(model: GeneralModel) -> Ints:
    """[mode]: about how much time its demands cost the other tasks."""
    loads = model.durations * shares(model, True)
    path = path_lengths(model, model.shortest, margins_within(model, 0), 0) + model.shortest
    span = max(np.minimum.reduceat(loads, model.first_modes[:-1]).sum() / max(model.resources, 1), path.max())
    return np.rint(loads + min(span, model.horizon) * shares(model, False)).astype(np.int64)


def _placed(placement: Placement) -> Schedule | None:
    return None if entry(place_tasks)(placement) == ENDLESS else Schedule(placement.starts, placement.stock.modes)


def _pass(model: GeneralModel, schedule: Schedule, side: int, bound: int) -> Schedule | None:
    """Place the tasks of a schedule on the other side, those that end last first."""
    ranks = inverse(model.order)
    sequence = np.lexsort((-ranks if side else ranks, -schedule.starts - model.durations[schedule.modes]))
    placement = build_placement(model, sequence, schedule.modes, bound, 0)
    placement.profiles.side, placement.most_work = side, PASS_WORK_PER_TASK * model.tasks
    return _placed(placement)


def settled(model: GeneralModel, proposal: Schedule) -> Schedule | None:
    """A valid schedule with these modes and no earlier starts, if it finds one. A valid proposal stays as it is."""
    placement = build_placement(model, np.lexsort((inverse(model.order), proposal.starts)), proposal.modes, 0, 0)
    placement.margins[::2] = np.maximum(model.releases, proposal.starts)
    placement.most_work = PASS_WORK_PER_TASK * model.tasks
    schedule = None if placement.stock.shortage else _placed(placement)
    return schedule if schedule and meets_deadlines(model, schedule) else None


def latest(model: GeneralModel, schedule: Schedule) -> Schedule:
    """Pushed against its end, where that can be done. With a cycle of links, early tasks would not fit late ones."""
    makespan = model.makespan(schedule)
    if cycles_of(model).max() == model.tasks - 1 and (mirrored := _pass(model, schedule, 1, makespan)):
        starts = makespan - mirrored.starts - model.durations[schedule.modes]
        if (starts >= model.releases).all():
            return Schedule(starts, schedule.modes)
    return schedule


def justified(model: GeneralModel, schedule: Schedule) -> Schedule:
    """Push the schedule against its end and back against its start, for as long as that shortens it."""
    for _ in range(MOST_PASSES):
        makespan = model.makespan(schedule)
        mirrored = _pass(model, schedule, 1, makespan)
        packed = mirrored and _pass(model, mirrored, 0, makespan)
        if not packed or model.makespan(packed) >= makespan or not meets_deadlines(model, packed):
            break
        schedule = packed
    return schedule


def _sequences(model: GeneralModel) -> Iterator[Ints]:
    """Longest remaining path first; then the deadlines first."""
    heads = path_lengths(model, model.shortest, margins_within(model, 0), 0)
    for bound in (0,) if model.deadlines is None else (int((heads + model.shortest).max()), 2 * model.horizon):
        keys = -path_lengths(model, model.shortest, margins_within(model, bound), 1) - model.shortest
        yield sequence_by(model, keys, keys)
        if len(model.links):
            yield sequence_by(model, keys, heads)


def first_schedule(model: GeneralModel) -> Schedule | None:
    """The best of a few greedy schedules. None does not mean that there is no schedule."""
    if not np.diff(tables_of(model).option_starts).all():
        return None
    modes = affordable(model, cheapest_modes(model, shares(model, False)), 0, MOST_REPAIRS)[0]
    if modes is None:
        return None
    found: list[Schedule] = []
    work_left, weights = MOST_WORK, [pair for pair in PRICE_WEIGHTS if len(model.setups) or not pair[1]]
    for sequence in _sequences(model):
        for weight, setup_price in weights if model.modes > model.tasks else weights[:1]:
            if work_left <= 0 and found:
                break
            placement = build_placement(model, sequence, modes, 0, 0)
            placement.is_free[:], placement.prices, placement.setup_price = 1, weight * mode_prices(model), setup_price
            placement.reorderings, placement.most_work = model.tasks, work_left
            if (schedule := _placed(placement)) and meets_deadlines(model, schedule):
                found.append(schedule)
            work_left -= placement.work
    return justified(model, min(found, key=model.makespan)) if found else None
