"""Large neighbourhood search: frees the tasks of one stretch of time, and has the search place them again."""

import numpy as np

from solver.model import Flags, Ints, Model, inverse
from solver.modes.standing import Standing
from solver.propagation.network import Layout, layout_for
from solver.schedules.paths import longest_paths
from solver.schedules.serial import justified, latest_tails, makespan_of, schedule_in_order
from solver.search.run import Run
from solver.search.state import Phase

SMALLEST_WINDOW = 8
WORK_PER_USE = 250  # of the passes over the whole schedule


class Neighbourhoods:
    def __init__(self, standing: Standing, model: Model) -> None:
        self.standing, self.model = standing, model
        self.chance = np.random.default_rng(standing.seed)
        self.starts = np.full(self.model.tasks, standing.upper)  # wanders among the schedules as short as the best
        if standing.starts is not None:
            self.starts = standing.starts
        self.window = 30.0
        self.allowance = float(standing.params.neighbourhood_work)
        self.time_bits = layout_for(self.model, standing.upper).time_bits

    def improve(self, allowance: int, share: float = 1.0) -> None:
        standing, effort = self.standing, self.standing.effort
        pause = effort.work + allowance
        while standing.is_open and effort.work < pause and standing.starts is not None:
            if standing.upper < makespan_of(self.model, self.starts):
                self.starts = justified(self.model, standing.starts)
                standing.found(self.starts)
            effort.spend(WORK_PER_USE * (self.model.tasks + len(self.model.usage)))
            # Half the moves go sideways, to another schedule of the same length.
            keys = self._rearrange(standing.upper - int(self.chance.integers(2)))
            if keys is not None:
                self._accept(keys)

    def _accept(self, keys: Ints) -> None:
        """The window's result only gives the order of the tasks, so the schedule is valid whatever it was."""
        ordered = longest_paths(self.model, np.column_stack([keys, keys]))[:, 0]
        starts = schedule_in_order(self.model, ordered)
        gain = self.standing.upper - makespan_of(self.model, starts)
        if not self.model.meets_deadlines(starts):
            return
        if gain > 0:
            self.allowance = max(self.allowance * 0.9, self.standing.params.neighbourhood_work)
        if gain >= 0:
            self.starts = starts
            self.standing.found(starts)

    def _rearrange(self, bound: int) -> Ints | None:
        """Start times with the tasks before the window early, those after it late, and the window between them."""
        model, size = self.model, min(int(self.window), self.model.tasks)
        first = int(np.clip(self.chance.integers(model.tasks) - size // 2, 0, model.tasks - size))
        places = inverse(np.lexsort((model.ranks, self.starts))) - first
        sides = np.column_stack([places < 0, places >= size])
        edges = np.column_stack([self.starts, latest_tails(model, self.starts)])
        tasks, margins = self._surroundings(sides, edges, bound)
        offsets = margins.min(axis=0)
        if offsets.min() < 0:
            return None
        run = self._search(tasks, margins - offsets, bound - int(offsets.sum()))
        if run.phase != Phase.SOLVED:
            return None
        keys = np.where(sides[:, 0], self.starts, bound - edges[:, 1] - model.durations).clip(min=0)
        keys[tasks] = run.starts() + offsets[0]
        return keys

    def _surroundings(self, sides: Flags, edges: Ints, bound: int) -> tuple[Ints, Ints]:
        """The free tasks and the fixed ones that they could meet, with their margins."""
        model, durations = self.model, self.model.durations[:, None]
        is_free = ~(sides[:, 0] | sides[:, 1])
        floors = (edges[is_free].min(axis=0) - int(durations.mean())).clip(min=0)
        free_margins = np.maximum(longest_paths(model, np.maximum(edges * sides, model.within(bound).margins)), floors)
        fixed_margins = np.where(sides, edges, bound - durations - edges[:, ::-1])
        is_near = (sides & (edges + durations > floors)).any(axis=1)
        tasks = model.order[(is_free | is_near)[model.order]]
        return tasks, np.where(is_free[:, None], free_margins, fixed_margins)[tasks]

    def _search(self, tasks: Ints, margins: Ints, bound: int) -> Run:
        effort, part = self.standing.effort, self.model.part(tasks, margins)
        natural = layout_for(part, bound)
        # Narrower lanes would be faster, but not worth compiling a second search.
        layout = Layout(natural.engine, max(natural.time_bits, self.time_bits))
        run = Run(part, bound, self.standing.params, int(self.chance.integers(1 << 31)), layout)
        effort.spend(run.work)
        effort.advance(run, int(self.allowance))
        self.window = min(max(self.window * (0.9 if run.is_running else 1.03), SMALLEST_WINDOW), self.model.tasks)
        self.allowance *= 1.005
        return run
