"""A search space in the plain form that every tuner can be given."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tuner.configuration import Configuration
from tuner.method.samplers import as_params
from tuner.parameter import show
from tuner.space import Space

Texts = dict[str, str]  # the value of each active variable

_ON = "_on"  # the switch of a range that has an `off` value, named as Optuna's is


class Variable(NamedTuple):
    name: str
    kind: str  # irace's: c, i, r, i,log or r,log
    domain: Sequence[str | float]  # the choices, or the two ends
    parent: str = ""  # it is active only while the parent has one of these values
    parent_values: Sequence[str] = ()
    switch: str = ""  # for a runner's command line


def variables_of(space: Space) -> list[Variable]:
    return [variable for name in space.tuned for variable in _variables(space, name)]


def texts_of(space: Space, configuration: Configuration) -> Texts:
    tuned = {name: value for name, value in configuration.active.items() if name in space.tuned}
    return {name: show(value) for name, value in as_params(space, tuned).items()}


def configuration_of(space: Space, texts: Texts) -> Configuration:
    values = {name: space.parameters[name].check(text) for name, text in texts.items() if name in space.tuned}
    for name, shape in space.tuned.items():
        if not shape.choices and shape.off is not None and texts.get(name + _ON) == "false":
            values[name] = shape.nearest(shape.off)
    return space.configure(values)


def irace_parameters(variables: Sequence[Variable]) -> str:
    lines = []
    for own in variables:
        holding = ", ".join(f'"{value}"' for value in own.parent_values)
        condition = f" | {own.parent} %in% c({holding})" if own.parent else ""
        domain = ", ".join(f'"{value}"' if own.kind == "c" else f"{value:.12g}" for value in own.domain)
        lines.append(f'{own.name} "{own.switch}" {own.kind} ({domain}){condition}\n')
    return "".join(lines)


def irace_configuration(variables: Sequence[Variable], texts: Texts) -> str:
    names = [own.name for own in variables]
    return " ".join(names) + "\n" + " ".join(texts.get(name, "NA") for name in names) + "\n"


def _variables(space: Space, name: str) -> Iterator[Variable]:
    shape, condition = space.tuned[name], _condition(space, name)
    if shape.choices or not shape.tune:
        yield Variable(name, "c", list(map(show, shape.choices)), *condition)
        return
    if shape.off is not None:
        yield Variable(name + _ON, "c", ["false", "true"], *condition)
        condition = name + _ON, ["true"]
    yield Variable(
        name, ("i" if shape.kind is int else "r") + (",log" if shape.log else ""), list(shape.tune), *condition
    )


def _condition(space: Space, name: str) -> tuple[str, list[str]]:
    if (when := space.parameters[name].when) is None:
        return "", []
    [parent] = (space.tuned[own] for own in when.parents)
    if not parent.choices and parent.off is not None:
        return parent.name + _ON, [show(not when.is_met({parent.name: parent.off}))]
    values = parent.grid(1000)
    return parent.name, [show(value) for value in values if when.is_met({parent.name: value})]
