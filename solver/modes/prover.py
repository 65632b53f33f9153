"""One search for a schedule cheaper than the best, which goes on as the best improves, and so ends in the proof."""

from solver.general.model import GeneralModel, horizon_for
from solver.modes.standing import Standing
from solver.schedules import greedy
from solver.schedules.serial import justified
from solver.search.state import Phase
from solver.search.team import AnyRun

STALE_HORIZON = 1.05  # a search set up for a bound this much higher has its pivots in the wrong places


class Prover:
    def __init__(self, standing: Standing) -> None:
        self.standing = standing
        self.run: AnyRun | None = None
        self.horizon = 0

    def prove(self, allowance: int) -> None:
        standing, effort = self.standing, self.standing.effort
        pause = effort.work + allowance
        while standing.is_open and effort.work < pause:
            run = standing.last_run = self._aimed_at(standing.upper - 1)
            effort.advance(run, pause - effort.work)
            if run.phase == Phase.SOLVED:
                self._report(run)
            elif run.phase == Phase.INFEASIBLE:
                standing.refuted(run)
            elif run.phase == Phase.OUT_OF_MEMORY:
                return

    def _report(self, run: AnyRun) -> None:
        model = self.standing.model
        if isinstance(model, GeneralModel):
            found = run.schedule()
            self.standing.found(*min(greedy.justified(model, found), found, key=model.cost))
        else:
            self.standing.found(justified(model, run.starts()))

    def _aimed_at(self, bound: int) -> AnyRun:
        standing, horizon = self.standing, horizon_for(self.standing.model, bound)
        if self.run is None or self.horizon > STALE_HORIZON * horizon:
            ratings = self.run.ratings() if self.run else None
            self.run, self.horizon = standing.start_run("proof", bound, ratings), horizon
        elif self.run.bound > bound:
            self.run.tighten(bound)
        else:
            return self.run
        if standing.starts is not None:
            self.run.guide_by(standing.starts, standing.modes)
        return self.run
