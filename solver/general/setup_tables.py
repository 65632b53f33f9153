"""Each machine's set-up times, in the forms that the rules need."""

from typing import NamedTuple

import numpy as np

from solver.general.changeovers import ANY_LAST, MOST_FAMILIES, ROW
from solver.general.model import GeneralModel, kept_with_model
from solver.model import Ints

MOST_FOR_PATHS = 300  # families on a machine; exact shortest paths take cubic time
NEVER = 1 << 50


class SetupTable(NamedTuple):
    kinds: Ints  # [use of the machine]: its family's place in the next two
    direct: Ints  # [family, next family]
    shortest: Ints  # at most the time from the end of one to the start of any later one
    pads: Ints  # [use, side]: time before it and after it that no other use's pads overlap
    paths: Ints | None  # [side, set of families, last family], if there are few families


@kept_with_model
def setup_tables(model: GeneralModel) -> dict[int, SetupTable]:
    """For each machine that has set-ups between its modes, which come in the order of `usage`."""
    tables = {}
    for machine in np.unique(model.setups[:, 0]).tolist():
        modes = model.usage[model.usage[:, 1] == machine, 0]
        families, kinds = np.unique(model.families[model.mode_tasks[modes]], return_inverse=True)
        if model.is_machine[machine] and (direct := model.setup_matrix(machine, families)).any():
            tasks = np.unique(np.column_stack([kinds, model.mode_tasks[modes]]), axis=0)
            alone = np.flatnonzero(np.bincount(tasks[:, 0]) == 1)
            direct[alone, alone] = NEVER  # a task does not follow itself
            np.minimum.at(briefest := np.full(len(families), NEVER), kinds, model.durations[modes])
            after = direct.min(axis=1)
            pads = np.column_stack([(direct - after[:, None]).min(axis=0), after])
            shortest = _shortest_paths(direct, briefest)
            direct[alone, alone] = shortest[alone, alone] = 0
            paths = np.array([_paths(direct), _paths(direct.T)]) if len(direct) <= MOST_FAMILIES else None
            tables[machine] = SetupTable(kinds, direct, shortest, pads[kinds], paths)
    return tables


def _shortest_paths(direct: Ints, briefest: Ints) -> Ints:
    if len(direct) > MOST_FOR_PATHS:
        return np.minimum(direct, direct.min(axis=1)[:, None] + briefest.min() + direct.min(axis=0))
    shortest = direct.copy()
    for middle, duration in enumerate(briefest):
        np.minimum(shortest, shortest[:, middle, None] + duration + shortest[middle], out=shortest)
    return shortest


def _paths(direct: Ints) -> Ints:
    """Held and Karp's method. A detour's duration is left out, because it may be that of a mode of the set."""
    families, sets = np.arange(len(direct)), np.arange(1 << len(direct))
    steps, members = _shortest_paths(direct, np.zeros_like(families)), sets[:, None] >> families & 1
    paths = np.full((len(sets), ROW), NEVER)
    paths[1 << families, families] = 0
    for size in range(2, len(direct) + 1):
        own = sets[members.sum(axis=1) == size]
        earlier = paths[own[:, None] ^ 1 << families, : len(direct)]  # [set, last family, the one before]
        paths[own, : len(direct)] = np.where(members[own], (earlier + steps.T).min(axis=2), NEVER)
    paths[:, ANY_LAST] = paths.min(axis=1)
    paths[0] = 0
    return paths
