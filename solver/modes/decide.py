"""Is there a schedule whose cost is at most a given bound?"""

from solver.modes.standing import Standing
from solver.result import Ratings
from solver.search.state import Phase


def decide(standing: Standing, bound: int, ratings: Ratings | None, frozen: bool) -> None:
    bound = min(bound, standing.upper - 1) if standing.starts is None else bound
    if not standing.lower <= bound < standing.upper:
        return
    standing.require_searchable(bound)
    run = standing.start_run("proof", bound, ratings, frozen)
    standing.effort.advance(run)
    if run.phase == Phase.SOLVED:
        standing.solved(run)
    elif run.phase == Phase.INFEASIBLE:
        standing.refuted(run)
    elif run.phase == Phase.OUT_OF_MEMORY:
        standing.effort.limit = "memory"
