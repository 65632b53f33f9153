"""General instances for the heuristics, and a stand-in for a solve that checks every schedule that it is given."""

import random

from solver import Params
from solver.checker import check_ticks
from solver.general.model import GeneralModel
from solver.modes.effort import Effort
from solver.modes.standing import Standing, prepared
from solver.threads import Threads
from tests.solver.general.samples import random_instance

SHOP_FEATURES = ("identical_machines", "setups", "families", "precedences", "releases", "deadlines", "zero_durations")
PROJECT_FEATURES = ("consumables", "precedences", "links", "releases", "deadlines", "zero_durations", "full_demands")


def mixes(count, seed, tasks=(1, 3, 6, 10, 16)):
    chance = random.Random(seed)
    return [random_instance(chance, tasks=chance.choice(tasks)) for _ in range(count)]


def shops(count, seed, tasks=(1, 4, 9, 25)):
    chance = random.Random(seed)
    features = (["modes", *chance.sample(SHOP_FEATURES, chance.randint(1, 5))] for _ in range(count))
    return [random_instance(chance, own, tasks=chance.choice(tasks)) for own in features]


def projects(count, seed, tasks=(4, 10, 16)):
    """Without set-ups, and with enough contention that a greedy schedule is often too long."""
    chance = random.Random(seed)
    features = (["modes", "renewables", *chance.sample(PROJECT_FEATURES, chance.randint(1, 4))] for _ in range(count))
    return [random_instance(chance, own, tasks=chance.choice(tasks)) for own in features]


def checked_makespan(instance, schedule):
    """In the model's unit."""
    unit, (starts, modes) = GeneralModel.of(instance).unit, schedule
    return check_ticks(instance, starts * unit, modes=modes - instance.first_modes[:-1]) // unit


class CheckedStanding(Standing):
    def __init__(self, instance, work, lower=0, workers=1):
        model, starts, modes = prepared(instance)
        params, effort = Params.preset("varied", instance.problem), Effort(work_limit=work)
        super().__init__(model, params, 0, effort, Threads(workers), None, lower // model.unit, starts, modes)
        self.instance, self.first = instance, self.upper

    def found(self, starts, modes=None):
        checked_makespan(self.instance, (starts, modes))
        super().found(starts, modes)
