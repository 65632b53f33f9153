"""The records of the rules for machines."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver.general.building.frame import Frame, int32s
from solver.general.changeovers import NO_TABLE, Changeovers
from solver.general.members import Members
from solver.general.setup_tables import SetupTable, setup_tables
from solver.general.setups import TRIANGULAR, WITH_DETOURS, Setups
from solver.model import group_starts
from solver.native.records import buffer_of, zeros
from solver.propagation.backoff import build_backoff
from solver.propagation.urgency import build_urgency


def _machines_with_setups(frame: Frame) -> Iterator[tuple[int, slice, SetupTable]]:
    """Each one's number, its uses and its table."""
    firsts = group_starts(frame.uses[:, 0], frame.machine_count)
    for resource, table in setup_tables(frame.model).items():
        number = int(np.searchsorted(frame.machine_resources, resource))
        yield number, slice(firsts[number], firsts[number + 1]), table


def build_members(frame: Frame) -> Members:
    """Tasks with one mode are present from the start, and so come first."""
    machine, mode = frame.uses.T
    firsts, is_single = group_starts(machine, frame.machine_count), frame.counts[frame.model.mode_tasks[mode]] <= 1
    pads = np.zeros((len(mode), 2), np.int64)
    has_detours = np.zeros(frame.machine_count, bool)
    for number, own, table in _machines_with_setups(frame):
        has_detours[number] = (table.shortest < table.direct).any()
        pads[own] = table.pads.clip(max=frame.pad)
    uses = np.lexsort((~is_single, machine))
    own_uses = np.argsort(frame.heads[mode], kind="stable")
    present = np.bincount(machine[is_single], minlength=frame.machine_count)
    return Members(
        urgency=build_urgency(frame.meter, frame.machine_count),
        counts=frame.restored("counts", np.column_stack([present, np.diff(firsts)])),
        firsts=int32s(firsts),
        has_detours=int32s(has_detours),
        first_use=int32s(group_starts(frame.heads[mode] >> 1, (frame.span + frame.shadow) >> 1)),
        own_uses=int32s(own_uses),
        machines=int32s(machine[own_uses]),
        places=int32s(np.argsort(uses)),
        uses=int32s(uses),
        heads=int32s(frame.heads[mode[uses]]),
        lengths=buffer_of((frame.durations[mode] + pads.sum(axis=1))[uses].repeat(2), frame.time),
        shifts=buffer_of(frame.pad - pads[uses], frame.time),
    )


def build_setups(frame: Frame, members: Members, most_uses: int) -> Setups:
    modes = frame.uses[:, 1]
    kinds, rows = np.zeros(frame.machine_count, np.int64), np.zeros(len(modes), np.int64)
    tables: dict[str, list[NDArray[Any]]] = {"shortest": [], "direct": []}
    filled = 0
    for number, uses, table in _machines_with_setups(frame):
        kinds[number] = WITH_DETOURS if members.has_detours[number] else TRIANGULAR
        rows[uses] = filled + 2 * len(table.kinds) * table.kinds
        filled += 2 * len(table.kinds) * len(table.direct)
        for name, parts in tables.items():
            times = getattr(table, name).clip(max=frame.horizon + 1).astype(frame.time)
            parts.append(np.stack([times[:, table.kinds], times.T[:, table.kinds]], axis=2).ravel())
    flat = {
        name: buffer_of(np.concatenate([np.zeros(0, frame.time), *own]), frame.time) for name, own in tables.items()
    }
    return Setups(
        domains=frame.domains,
        members=members,
        conclusions=frame.conclusions,
        kinds=int32s(kinds),
        heads=int32s(frame.heads[modes]),
        lengths=buffer_of(frame.durations[modes].repeat(2), frame.time),
        rows=buffer_of(rows, np.int64),
        shortest=flat["shortest"],
        direct=flat["direct"],
        edges=zeros(2 * most_uses, frame.time),
        wanted=zeros(2 * most_uses, frame.time),
    )


def build_changeovers(frame: Frame, members: Members, most_uses: int) -> Changeovers:
    paths = [np.zeros(0, np.int64)]
    tables, families = np.full((frame.machine_count, 2), NO_TABLE), np.zeros(len(frame.uses), np.int64)
    for number, uses, table in _machines_with_setups(frame):
        if frame.params.changeover_paths and table.paths is not None:
            families[uses] = table.kinds
            tables[number] = sum(map(len, paths)) + np.arange(2) * table.paths[0].size
            paths.append(table.paths.ravel())
    return Changeovers(
        domains=frame.domains,
        members=members,
        conclusions=frame.conclusions,
        backoff=build_backoff(frame.machine_count, frame.params.energy_backoff),
        tables=tables.ravel(),
        paths=np.concatenate(paths),
        families=int32s(families),
        **{name: zeros(most_uses, np.int64) for name in ("edges", "heads", "lengths", "latest", "bits")},
    )
