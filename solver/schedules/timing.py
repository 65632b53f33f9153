"""Times a list of tasks that follows the links. Each starts as early as it can after those before it on its resources.

No task jumps into a gap, so a small change to the list makes a small change to the schedule. A resource is a row of
*units*, sorted by when they come free, and a machine has one. Snapshots of them let a pass begin in mid-list.
"""

from typing import Any

import numpy as np

from solver.general.model import GeneralModel, kept_with_model
from solver.model import Ints, group_starts
from solver.native.jit import inline, kernel
from solver.native.records import Fixed, Int64s, Record
from solver.schedules.ordering import cycles_of
from solver.schedules.spans import Spans, build_spans, ready_to_end_by, span_from
from solver.schedules.tables import Tables, links_between, tables_of

MOST_UNITS = 200  # of one resource
MOST_EMPTY_SETUPS = 4_000_000  # in the matrices
SHORTEST_STRIDE, UNITS_PER_PLACE = 3, 4  # snapshots are at least 2**3 places apart, and further with many units


class Timing(Record):
    """Arrays by task have one more item, for no task, which ends at 0. So have those by use.

    A *simple* model has one machine for each mode, and at most one link to each task, from an end to its start. Its
    loops over further links and resources are compiled away.
    """

    tables: Tables
    spans: Spans
    tasks: Fixed
    is_simple: Fixed
    has_setups: Fixed
    size: Fixed  # of the state
    stride: Fixed  # a snapshot is taken every 2**stride places
    leaders: Int64s  # [task]: the one whose end it waits for, or else its release date is the lag
    lags: Int64s
    link_starts: Int64s  # [task]: its other links
    links: Int64s  # rows of (before, from_end, to_end, lag)
    use_tasks: Int64s
    firsts: Int64s  # [use]: where its resource's units begin in the state
    lasts: Int64s  # the last of them
    needs: Int64s  # the last that must be free
    rows: Int64s  # [use]: in the set-ups
    columns: Int64s
    setups: Int64s
    state: Int64s  # [unit]: when it comes free, and after which use
    snapshots: Int64s
    starts: Int64s
    ends: Int64s
    holders: Int64s  # [task]: the one that kept its resources busy longest
    causes: Int64s  # [task]: the one that it waits for, by a link or as its holder
    readies: Int64s  # [task]: when its links let it start


@kept_with_model
def _units(model: GeneralModel) -> tuple[Ints, Ints]:
    """Those of each resource, and those that each use takes."""
    tables = tables_of(model)
    np.gcd.at(sizes := np.zeros(model.resources, np.int64), tables.use_resources, tables.use_demands)
    counts = np.where(model.is_machine, 1, model.capacities // sizes.clip(min=1)) * (sizes > 0)
    taken = tables.use_demands // sizes[tables.use_resources]
    return counts, np.minimum(taken, counts[tables.use_resources])


@kept_with_model
def _families(model: GeneralModel) -> tuple[Ints, Ints, Ints]:
    """The sorted codes of each machine with set-ups and each family there, how many each has, and each use's code."""
    tables = tables_of(model)
    codes = tables.use_resources * (tables.last_family + 1) + tables.use_families
    present = np.unique(codes[tables.has_setups[tables.use_resources] > 0])
    return present, np.bincount(present // (tables.last_family + 1), minlength=model.resources), codes


def can_time(model: GeneralModel) -> bool:
    counts = _families(model)[1]
    is_small = _units(model)[0].max(initial=0) <= MOST_UNITS and counts @ counts <= MOST_EMPTY_SETUPS + len(
        model.setups
    )
    return bool(is_small and cycles_of(model).max() == model.tasks - 1)


def _setups(model: GeneralModel) -> dict[str, Ints]:
    """A matrix for each machine, after a row of zeros."""
    tables, (present, counts, codes) = tables_of(model), _families(model)
    lows, corners = counts.cumsum() - counts, counts.max(initial=0) + 1 + (counts**2).cumsum() - counts**2
    machines, times = model.setups[:, 0], model.setups[:, 3]
    pairs = machines[:, None] * (tables.last_family + 1) + model.setups[:, 1:3]
    is_met = np.isin(pairs, present).all(axis=1)
    row, column = np.searchsorted(present, pairs).T - lows[machines]
    setups = np.zeros(counts.max(initial=0) + 1 + counts @ counts, np.int64)
    setups[(corners[machines] + row * counts[machines] + column)[is_met]] = times[is_met]
    resources = tables.use_resources
    columns = (np.searchsorted(present, codes) - lows[resources]) * (counts[resources] > 0)
    rows = (corners[resources] + columns * counts[resources]) * (counts[resources] > 0)
    return {"rows": np.append(rows, 0), "columns": columns, "setups": setups}


def _links(model: GeneralModel) -> dict[str, Ints]:
    """A release date that its leader does not imply is a link from no task."""
    links, none = links_between(model), model.tasks
    before, after, from_end, to_end, lag = links.T
    waits = np.flatnonzero((from_end == 1) & (to_end == 0) & (lag >= 0))
    led, firsts = np.unique(after[waits], return_index=True)
    leaders, lags = np.full(none, none), model.releases.copy()
    leaders[led], lags[led] = before[waits[firsts]], lag[waits[firsts]]
    late = led[model.releases[led] > model.releases[leaders[led]]]
    releases = np.column_stack([0 * late + none, late, 0 * late + 1, 0 * late, model.releases[late]])
    others = np.concatenate([np.delete(links, waits[firsts], axis=0), releases])
    others = others[np.argsort(others[:, 1], kind="stable")]
    rows = np.delete(others, 1, axis=1).ravel()
    return {"leaders": leaders, "lags": lags, "link_starts": group_starts(others[:, 1], none), "links": rows}


@kept_with_model
def _fixed_fields(model: GeneralModel) -> dict[str, Any]:
    tables, (counts, taken), links = tables_of(model), _units(model), _links(model)
    firsts, units = 2 * (counts.cumsum() - counts)[tables.use_resources], int(counts.sum())
    has_one_machine = counts.max(initial=0) == 1 and (np.diff(tables.use_starts) == 1).all()
    return (
        links
        | _setups(model)
        | {
            "tables": tables,
            "tasks": model.tasks,
            "is_simple": bool(has_one_machine and not len(links["links"])),
            "has_setups": len(model.setups) > 0,
            "size": 2 * units,
            "stride": max(SHORTEST_STRIDE, (units // UNITS_PER_PLACE).bit_length()),
            "use_tasks": np.append(model.mode_tasks.repeat(np.diff(tables.use_starts)), model.tasks),
            "firsts": firsts,
            "lasts": firsts + 2 * (counts[tables.use_resources] - 1),
            "needs": firsts + 2 * (taken - 1),
        }
    )


def build_timing(model: GeneralModel) -> Timing:
    fields = _fixed_fields(model)
    starts, ends, holders, causes, readies = np.zeros((5, model.tasks + 1), np.int64)
    holders[:] = causes[:] = model.tasks
    state = np.tile([0, len(fields["firsts"])], fields["size"] // 2)
    return Timing(
        spans=build_spans(model),
        state=state,
        snapshots=np.tile(state, (model.tasks >> fields["stride"]) + 1),
        starts=starts,
        ends=ends,
        holders=holders,
        causes=causes,
        readies=readies,
        **fields,
    )


@inline
def rewind(timing: Timing, place: int) -> int:
    """To the last snapshot up to that place, whose own place it returns."""
    number = place >> timing.stride
    for item in range(timing.size):
        timing.state[item] = timing.snapshots[number * timing.size + item]
    return number << timing.stride


@inline
def next_snapshot(timing: Timing, place: int) -> int:
    """Its place, or the end of the list."""
    return min(((place >> timing.stride) + 1) << timing.stride, timing.tasks)


@inline
def snap(timing: Timing, place: int) -> None:
    for item in range(timing.size):
        timing.snapshots[(place >> timing.stride) * timing.size + item] = timing.state[item]


@inline
def is_as_snapped(timing: Timing, place: int) -> bool:
    differences = 0
    for item in range(timing.size):
        differences |= timing.snapshots[(place >> timing.stride) * timing.size + item] ^ timing.state[item]
    return not differences


@kernel
def _take_units(timing: Timing, use: int, start: int, end: int) -> None:
    """Of those that are free at its start, the last to have come free."""
    state, last, source = timing.state, timing.lasts[use], timing.needs[use] + 2
    while source <= last and state[source] <= start:
        source += 2
    target = source - (timing.needs[use] + 2 - timing.firsts[use])
    while source <= last and state[source] < end:
        state[target], state[target + 1] = state[source], state[source + 1]
        source, target = source + 2, target + 2
    while target < source:
        state[target], state[target + 1] = end, use
        target += 2


@inline
def linked_start(timing: Timing, task: int, mode: int, is_simple: bool) -> tuple[int, int]:
    """With the task that it is due to."""
    cause, links = timing.leaders[task], timing.links
    start = timing.ends[cause] + timing.lags[task]
    if not is_simple:
        for link in range(timing.link_starts[task], timing.link_starts[task + 1]):
            other = links[4 * link]
            time = links[4 * link + 3] + (timing.ends[other] if links[4 * link + 1] else timing.starts[other])
            if links[4 * link + 2]:
                time = ready_to_end_by(timing.spans, mode, time)
            start, cause = max(start, time), other if time > start else cause
    return start, cause


@inline
def _free_for(timing: Timing, use: int) -> tuple[int, int]:
    time, before = timing.state[timing.needs[use]], timing.state[timing.needs[use] + 1]
    return time + timing.setups[timing.rows[before] + timing.columns[use]] if timing.has_setups else time, before


@inline
def free_time(timing: Timing, mode: int, is_simple: bool) -> tuple[int, int]:
    """When its resources are free and set up, with the use that this is due to."""
    if is_simple:
        return _free_for(timing, mode)
    free, holder = 0, timing.tables.use_starts[timing.tables.modes]
    for use in range(timing.tables.use_starts[mode], timing.tables.use_starts[mode + 1]):
        time, before = _free_for(timing, use)
        free, holder = max(free, time), before if time > free else holder
    return free, holder


@inline
def time_task(timing: Timing, task: int, mode: int, is_simple: bool, explains: bool) -> int:
    """Returns its end."""
    ready, cause = linked_start(timing, task, mode, is_simple)
    free, holder = free_time(timing, mode, is_simple)
    start, end = span_from(timing.spans, mode, max(ready, free))
    if is_simple:
        timing.state[timing.needs[mode]], timing.state[timing.needs[mode] + 1] = end, mode
    else:
        for use in range(timing.tables.use_starts[mode], timing.tables.use_starts[mode + 1]):
            if timing.firsts[use] == timing.lasts[use]:
                timing.state[timing.needs[use]], timing.state[timing.needs[use] + 1] = end, use
            else:
                _take_units(timing, use, start, end)
    timing.starts[task], timing.ends[task] = start, end
    if explains:
        timing.holders[task], timing.readies[task] = timing.use_tasks[holder], ready
        timing.causes[task] = timing.holders[task] if free >= ready else cause
    return end
