"""A bandit over the heuristics. Which is best differs by family, so recent success decides their shares."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from solver.general.model import GeneralModel
from solver.local_search.soft_links import without_cycles
from solver.local_search.squeeze import can_squeeze
from solver.model import Model
from solver.modes.account import Account
from solver.modes.annealer import Annealer
from solver.modes.breeds import GeneralBreed, breed_for
from solver.modes.general_neighbourhoods import WORK_PER_PART, GeneralNeighbourhoods
from solver.modes.guided_breeds import AnnealingBreed, WalkingBreed
from solver.modes.neighbourhoods import Neighbourhoods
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
    improve: Callable[..., None]  # given its work, and its `share` of all the work
    promise: float
    account: Account
    merit: float = 0.0

    @property
    def weight(self) -> float:
        return self.promise * (LEAST_MERIT + self.merit)


def _entrant(heuristic: Population | Annealer | Squeezer, promise: float) -> Entrant:
    return Entrant(heuristic.improve, promise, Account(heuristic.standing))


def _neighbourhoods(search: Neighbourhoods | GeneralNeighbourhoods, promise: float) -> Entrant:
    """It starts in debt, because its first step alone would outlast an easy solve."""
    account = Account(search.standing, -WORK_PER_PART, is_alone=True)
    return Entrant(search.improve, promise * search.standing.params.neighbourhood_weight, account)


def _for_a_classic_model(standing: Standing, model: Model) -> Iterator[Entrant]:
    if breed := breed_for(standing):
        yield _entrant(Population(standing, breed), 1.0)
    yield _neighbourhoods(Neighbourhoods(standing, model), NEIGHBOURHOODS_IN_SHOPS)


def _for_the_makespan(standing: Standing, model: GeneralModel) -> Iterator[Entrant]:
    breed = breed_for(standing)
    is_shop = isinstance(breed, GeneralBreed) and breed.is_shop
    if not is_shop and can_squeeze(model):
        yield _entrant(Squeezer(standing, model), 2 * SHORT_DURATION / max(model.durations.mean(), SHORT_DURATION))
    if breed:
        yield _entrant(Population(standing, breed), 1.0)
    yield _neighbourhoods(GeneralNeighbourhoods(standing, model), NEIGHBOURHOODS_IN_SHOPS if is_shop else 1.0)


def _with_a_guide(standing: Standing, model: GeneralModel) -> Iterator[Entrant]:
    modes, is_large = first_modes(model), model.tasks + model.modes > LARGEST_BRED
    is_exact = modes is not None and can_time(model)  # annealing then keeps every constraint by itself
    if modes is not None and is_large and can_time(without_cycles(model)[0]):
        yield _entrant(Annealer(standing, model, modes), 1.0 if is_exact else ANNEALING_WITH_CYCLES)
    if modes is not None and not (is_large and is_exact):
        yield _entrant(Population(standing, (AnnealingBreed if is_exact else WalkingBreed)(standing, model)), 1.0)
    yield _neighbourhoods(GeneralNeighbourhoods(standing, model), NEIGHBOURHOODS_BESIDE_ANNEALING if is_exact else 1.0)


class Portfolio:
    def __init__(self, standing: Standing) -> None:
        self.standing, model = standing, standing.model
        if isinstance(model, Model):
            self.entrants = [*_for_a_classic_model(standing, model)]
        else:
            self.entrants = [*(_with_a_guide if is_guided(model) else _for_the_makespan)(standing, model)]
        self.succeeded_at = 0  # the whole run's work by then

    def improve(self, length: int, share: float) -> None:
        """For so much of one worker's work. `share` is the part of all the work that this is now given."""
        total = sum(entrant.weight for entrant in self.entrants)
        for entrant, part in [(entrant, entrant.weight / total) for entrant in self.entrants]:
            upper = self.standing.upper
            entrant.account.take_turn(part * length, partial(entrant.improve, share=share * part))
            if self.standing.upper < upper:
                self._reward(entrant)

    def _reward(self, winner: Entrant) -> None:
        self.succeeded_at = self.standing.effort.work
        for entrant in self.entrants:
            entrant.merit *= MEMORY
        winner.merit += 1 - MEMORY
