"""Shares work among the heuristics of a general model. Which is best differs by family, so recent success decides."""

from collections.abc import Iterator
from dataclasses import dataclass

from solver.general.model import GeneralModel
from solver.local_search.soft_links import without_cycles
from solver.local_search.squeeze import can_squeeze
from solver.modes.annealer import Annealer
from solver.modes.breeds import GeneralBreed, breed_for
from solver.modes.general_neighbourhoods import WORK_PER_PART, GeneralNeighbourhoods
from solver.modes.guided_breeds import AnnealingBreed, WalkingBreed
from solver.modes.population import Population
from solver.modes.squeezer import Squeezer
from solver.modes.standing import Standing
from solver.schedules.greedy import first_modes
from solver.schedules.tables import is_guided
from solver.schedules.timing import can_time

MEMORY = 0.7  # what is left of each merit after any heuristic's success
LEAST_MERIT = 0.1
NEIGHBOURHOODS_IN_SHOPS = 0.1  # tabu search nearly always beats them
NEIGHBOURHOODS_BESIDE_ANNEALING = 0.02
ANNEALING_WITH_CYCLES = 10.0  # its gains come late, and the others' early
LARGEST_BRED = 400  # tasks and modes together; a larger model is annealed in one go
SHORT_DURATION = 12  # the longer that tasks are past this, the less a lane for each time pays


@dataclass
class Entrant:
    heuristic: Population | Annealer | Squeezer | GeneralNeighbourhoods
    promise: float
    merit: float = 0.0
    credit: float = 0.0  # work; one step can take more than a turn

    @property
    def weight(self) -> float:
        return self.promise * (LEAST_MERIT + self.merit)


def _for_the_makespan(standing: Standing, model: GeneralModel) -> Iterator[Entrant]:
    breed = breed_for(standing)
    is_shop = isinstance(breed, GeneralBreed) and breed.is_shop
    if not is_shop and can_squeeze(model):
        yield Entrant(Squeezer(standing, model), 2 * SHORT_DURATION / max(model.durations.mean(), SHORT_DURATION))
    if breed:
        yield Entrant(Population(standing, breed), 1.0)
    promise = NEIGHBOURHOODS_IN_SHOPS if is_shop else 1.0
    yield Entrant(GeneralNeighbourhoods(standing, model), promise, credit=-WORK_PER_PART)


def _with_a_guide(standing: Standing, model: GeneralModel) -> Iterator[Entrant]:
    modes, is_large = first_modes(model), model.tasks + model.modes > LARGEST_BRED
    is_exact = modes is not None and can_time(model)  # annealing then keeps every constraint by itself
    if modes is not None and is_large and can_time(without_cycles(model)[0]):
        yield Entrant(Annealer(standing, model, modes), 1.0 if is_exact else ANNEALING_WITH_CYCLES)
    if modes is not None and not (is_large and is_exact):
        yield Entrant(Population(standing, (AnnealingBreed if is_exact else WalkingBreed)(standing, model)), 1.0)
    promise = NEIGHBOURHOODS_BESIDE_ANNEALING if is_exact else 1.0
    yield Entrant(GeneralNeighbourhoods(standing, model), promise, credit=-WORK_PER_PART)


class Portfolio:
    def __init__(self, standing: Standing, model: GeneralModel) -> None:
        self.standing = standing
        self.entrants = [*(_with_a_guide if is_guided(model) else _for_the_makespan)(standing, model)]
        self.spent = self.spent_at_success = 0

    def improve(self, allowance: int, share: float) -> None:
        """`share` is the part of all the work that this is now given."""
        standing, effort = self.standing, self.standing.effort
        total = sum(entrant.weight for entrant in self.entrants)
        for entrant, part in [(entrant, entrant.weight / total) for entrant in self.entrants]:
            upper, before, heuristic = standing.upper, effort.work, entrant.heuristic
            # The neighbourhoods keep only one worker busy.
            is_alone = isinstance(heuristic, GeneralNeighbourhoods)
            entrant.credit += part * allowance / (standing.threads.workers if is_alone else 1)
            if isinstance(heuristic, Population | Annealer):
                heuristic.improve(int(entrant.credit), share * part)
            else:
                heuristic.improve(int(entrant.credit))
            entrant.credit = min(entrant.credit - (effort.work - before), 0)
            self.spent += effort.work - before
            if standing.upper < upper:
                self._reward(entrant)

    def _reward(self, winner: Entrant) -> None:
        self.spent_at_success = self.spent
        for entrant in self.entrants:
            entrant.merit *= MEMORY
        winner.merit += 1 - MEMORY
