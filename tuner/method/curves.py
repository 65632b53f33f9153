"""Each parameter's effect as a curve over its values: the shapes that it may take, and what is known beforehand."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tuner.configuration import Configuration
from tuner.findings import Value, Values
from tuner.parameter import Parameter
from tuner.space import Space
from tuner.targets.knowledge import Effects

Floats = NDArray[np.float64]
GRID_POINTS = 17
_PLACES = np.linspace(0, 1, 65)
_SHAPES, _LENGTH = 5, 0.6  # how many smooth shapes a curve is made of, and the distance over which values act alike
_OWN = 0.7  # the spread of a value's own effect, beside that of a smooth curve
_SPREAD, _LEAST_SPREAD = 0.12, 0.04  # of a curve, where nothing is known of it and where it has been flat elsewhere
_TRUST = 0.7  # in an effect that was measured on other instances


def _smooth_shapes() -> Floats:
    """The leading eigenvectors of Matérn's kernel, so that standard normal weights give a plausible curve."""
    apart = np.sqrt(5) * np.abs(_PLACES[:, None] - _PLACES) / _LENGTH
    centring = np.eye(len(_PLACES)) - 1 / len(_PLACES)
    sizes, shapes = np.linalg.eigh(centring @ ((1 + apart + apart**2 / 3) * np.exp(-apart)) @ centring)
    return np.asarray(1.5 * shapes[:, -_SHAPES:] * np.sqrt(sizes[-_SHAPES:]))


_SMOOTH = _smooth_shapes()


class Curve(NamedTuple):
    """It is 0 at the baseline's value, which is the first on its grid."""

    parameter: Parameter
    values: list[Value]
    basis: Floats  # [value, weight]
    moves: Floats  # [value]: how far it is from the baseline's, by which it interacts with others
    columns: slice  # of its weights among all
    known: Floats  # the weights that other instances suggest
    spread: float  # how far from those they may be


class Curves:
    def __init__(self, space: Space, effects: Effects) -> None:
        self.space, self.width = space, 0
        self.by_name: dict[str, Curve] = {}
        for name, parameter in space.tuned.items():
            self.by_name[name] = self._curve(parameter, effects.get(name, ()))
            self.width = self.by_name[name].columns.stop
        self._at = cache(self._point)
        self.known = np.concatenate([curve.known for curve in self.by_name.values()])
        self.children = {name: self._children(name) for name in space.tuned}

    def features(self, configuration: Configuration) -> tuple[Floats, Floats]:
        """Its row of the regression, and how far each parameter has moved."""
        row, moves, changes = np.zeros(self.width), np.zeros(len(self.by_name)), self.space.changes(configuration)
        for index, (name, curve) in enumerate(self.by_name.items()):
            if name in changes:
                row[curve.columns], moves[index] = self._at(name, changes[name])
        return row, moves

    def _point(self, name: str, value: Value) -> tuple[Floats, float]:
        parameter, usual = self.by_name[name].parameter, self.space.usual(name)
        return _shape(parameter, value) - _shape(parameter, usual), _move(parameter, usual, value)

    def _curve(self, parameter: Parameter, points: Sequence[tuple[Value, float]]) -> Curve:
        values = list(dict.fromkeys([self.space.usual(parameter.name), *parameter.grid(GRID_POINTS)]))
        shapes = np.array([_shape(parameter, value) for value in values])
        moves = np.array([_move(parameter, values[0], value) for value in values])
        known, spread = np.zeros(shapes.shape[1]), _SPREAD
        if len(inside := [(value, cost) for value, cost in points if parameter.nearest(value) == value]) > 1:
            design, costs = np.array([_shape(parameter, value) for value, _ in inside]), np.array(inside, object)[:, 1]
            design, costs = design - design.mean(axis=0), costs.astype(float) - costs.mean()
            known = _TRUST * np.linalg.solve(design.T @ design + 0.01 * np.eye(len(known)), design.T @ costs)
            spread = max(float(costs.std()), _LEAST_SPREAD)
        columns = slice(self.width, self.width + len(known))
        return Curve(parameter, values, shapes - shapes[0], moves, columns, known, spread)

    def _children(self, name: str) -> dict[str, Floats]:
        """For each parameter that depends on this one, which of this one's values make it active."""
        space, found = self.space, {}
        for child, context in space.contexts.items():
            if (when := space.parameters[child].when) and name in when.parents:
                others: Values = space.configure(context).active
                found[child] = np.array([when.is_met(others | {name: own}) for own in self.by_name[name].values], float)
        return found


def _shape(parameter: Parameter, value: Value) -> Floats:
    """In a range, 0 and `off` have an effect of their own too, since they often switch something off."""
    place = parameter.place(value)
    if parameter.choices:
        own = _OWN * np.array([parameter.nearest(value) == choice for choice in parameter.choices], float)
        return own if place is None else np.append(own / 2, _smooth_at(place)[-2:])
    has_switch = parameter.off is not None or (parameter.tune or (1,))[0] == 0
    switch = [_OWN * (value in (0, parameter.off))] if has_switch else []
    return np.append(switch, np.zeros(_SHAPES) if place is None else _smooth_at(place))


def _smooth_at(place: float) -> Floats:
    below, rest = divmod(min(place, 1 - 1e-9) * (len(_PLACES) - 1), 1)
    return np.asarray((1 - rest) * _SMOOTH[int(below)] + rest * _SMOOTH[int(below) + 1])


def _move(parameter: Parameter, usual: Value, value: Value) -> float:
    before, after = parameter.place(usual), parameter.place(value)
    return float(value != usual) if before is None or after is None else 2 * (after - before)
