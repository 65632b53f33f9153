"""The configurations that the model proposes."""

from collections.abc import Collection

import numpy as np

from tuner.configuration import Configuration
from tuner.findings import Value, Values
from tuner.method.curves import GRID_POINTS, Floats
from tuner.method.model import Model

_LEAST_GAIN = 0.01  # a change that the model rates lower is not worth making
_BOLDNESS = 2.0  # a draw strays further than is plausible, since a run is made to learn from and not to be good
_PASSES = 8  # since the best value of one parameter moves with the others


def optimum(model: Model, caution: float) -> Configuration:
    """Defaults are seldom arbitrary, so a change is taken to be worse than it looks, by `caution` standard errors."""
    space = model.curves.space
    doubts = {name: caution * model.errors(name) + _LEAST_GAIN for name in space.tuned}
    for doubt in doubts.values():
        doubt[0] = 0
    found = space.baseline
    for _ in range(_PASSES):
        found = space.configure(_best_values(model, model.mean, found, space.tuned, doubts))
    return found


def drawn(model: Model, centre: Configuration, names: Collection[str], chance: np.random.Generator) -> Values:
    """Thompson sampling: those parameters' best values under plausible weights, with the others as in `centre`."""
    weights = model.mean + _BOLDNESS * (model.draws(chance, 1)[0] - model.mean)
    values = _best_values(model, weights, centre, names, {})
    return {name: _near(model, name, value, 0.5 / (GRID_POINTS - 1), chance) for name, value in values.items()}


def stepped(model: Model, centre: Configuration, names: Collection[str], chance: np.random.Generator) -> Values:
    """A random step of a random size. It finds what the model's curves are too smooth or too simple to show."""
    size, values = 10 ** chance.uniform(-2, -0.5), {name: centre.values[name] for name in names}
    for name in chance.permutation([name for name in names if name in centre.active])[: chance.integers(1, 4)]:
        parameter = model.curves.space.tuned[name]
        moved = _near(model, name, values[name], size, chance)
        values[name] = parameter.value_at(chance.random()) if moved == values[name] else moved
    return values


def promise(model: Model, centre: Configuration, chance: np.random.Generator) -> dict[str, float]:
    """For each parameter, how much its best value is expected to gain over the one in `centre`."""
    weights, features, gains = model.draws(chance, 200), model.curves.features(centre)[0], {}
    for name, curve in reversed(model.curves.by_name.items()):
        own = weights[:, curve.columns]
        gains[name] = max(float((own @ features[curve.columns] - (own @ curve.basis.T).min(axis=1)).mean()), 0)
        gains[name] += sum(gains[child] for child in model.curves.children[name] if child not in centre.active) / 2
    return gains


def simplified(model: Model, configuration: Configuration) -> Configuration:
    """Without the changes that the model does not rate."""
    space = model.curves.space
    for name in reversed(space.changes(configuration)):
        fewer = space.configure(space.changes(configuration) | {name: space.usual(name)})
        if model.predict(fewer) < model.predict(configuration) + _LEAST_GAIN:
            configuration = fewer
    return configuration


def _best_values(
    model: Model, weights: Floats, centre: Configuration, names: Collection[str], doubts: dict[str, Floats]
) -> Values:
    """Children first, so that a parent's value gets the credit for what the parameters that it switches on gain."""
    curves, moves = model.curves, model.curves.features(centre)[1]
    links, values, gains = np.zeros((len(moves), len(moves))), {}, dict[str, float]()
    middle = model.centre if model.pairs else 0
    for (one, other), weight in zip(model.pairs, weights[curves.width :], strict=True):
        links[one, other] = links[other, one] = weight
    for index, (name, curve) in reversed(list(enumerate(curves.by_name.items()))):
        if name in names:
            effect = curve.basis @ weights[curve.columns] + curve.moves * (links[index] @ (moves - middle))
            effect += doubts.get(name, 0)
            effect += sum(gains.get(child, 0) * is_on for child, is_on in curves.children[name].items())
            best = int(effect.argmin())
            values[name], gains[name], moves[index] = curve.values[best], effect[best], curve.moves[best]
    return dict(reversed(values.items()))


def _near(model: Model, name: str, value: Value, distance: float, chance: np.random.Generator) -> Value:
    parameter = model.curves.space.tuned[name]
    if parameter.choices or (place := parameter.place(value)) is None:
        return value
    return parameter.value_at(min(max(place + distance * chance.standard_normal(), 0), 1))
