"""The parameter file, the forbidden expressions and the table of initial configurations."""

import re
from pathlib import Path
from typing import NamedTuple

from instances.errors import InputError, did_you_mean
from instances.text import printable
from tuner.configuration import active_values
from tuner.findings import Values
from tuner.parameter import show
from tuner.targets.irace.runner import split_words
from tuner.targets.outside.domain import Domain, Spec
from tuner.targets.outside.expressions import Expression
from tuner.targets.path_list import listed_lines

DIGITS = 4  # irace's default

_QUOTED = r""""[^"]*+\""""
_PARAMETER = re.compile(
    rf"""(?P<name>[\w.]+)\s+"(?P<switch>[^"]*)"\s+(?P<type>[\w,]+)\s*\((?P<domain>(?:{_QUOTED}|[^"|])*)\)"""
    r"\s*(?:\|\s*(?P<condition>.+))?"
)
_ITEM = re.compile(rf"(?:{_QUOTED}|\((?:[^()]|\([^()]*\))*\)|[^,])+")
_DIGITS = re.compile(r"digits\s*=\s*([1-9]|1[0-5])")
_TYPES = ("c", "o", "i", "r", "i,log", "r,log")


class Declarations(NamedTuple):
    specs: list[Spec]
    forbidden: list[str]


def read_parameters(path: Path, forbidden_file: Path | None, digits: int) -> Declarations:
    found, section = Declarations([], []), ""
    lines = [(path, *line) for line in listed_lines(path)]
    if forbidden_file:
        lines += [(path, 0, "[forbidden]"), *((forbidden_file, *line) for line in listed_lines(forbidden_file))]
    for file, number, line in lines:
        try:
            if line.lower() in ("[forbidden]", "[global]"):
                section = line.lower()
            elif section == "[forbidden]":
                found.forbidden.append(Expression(line).text)
            elif not section:
                found.specs.append(_spec(line, found.specs))
            elif match := _DIGITS.fullmatch(line):
                digits = int(match[1])
            else:
                raise InputError(f"expected `digits = N` under [global], with N from 1 to 15, found `{line[:60]}`")
        except InputError as error:
            raise InputError(f"{printable(file)}, line {number}: {printable(str(error))}") from None
    if not found.specs:
        raise InputError(f"{printable(path)} declares no parameter")
    for spec in (own for own in found.specs if "ends" in own and not own["whole"]):
        spec["step"] = 10.0**-digits
        if any(not isinstance(end, str) and round(end, digits) != end for end in spec["ends"]):
            raise InputError(f"{printable(path)}: the bounds of {spec['name']} need more than digits = {digits}")
    return found


def _spec(line: str, earlier: list[Spec]) -> Spec:
    if not (match := _PARAMETER.fullmatch(line)):
        raise InputError(f'expected `name "switch" type (values) | condition`, found `{line[:80]}`')
    name, kind, condition = match["name"], match["type"], match["condition"]
    if any(spec["name"] == name for spec in earlier):
        raise InputError(f"the parameter {name} is declared twice")
    if kind not in _TYPES:
        raise InputError(f"the type of {name} must be one of {' '.join(_TYPES)}, found {kind}")
    items = [_unquoted(item.strip()) for item in _ITEM.findall(match["domain"]) if item.strip()]
    spec = Spec(name=name, switch=match["switch"], condition=condition and Expression(condition).text)
    if kind in ("c", "o"):
        return spec | {"choices": list(items), "ordinal": kind == "o"}
    if len(items) != 2:
        raise InputError(f"{name} needs two bounds, found {len(items)}")
    ends = [_end(item) for item in items]
    if kind[0] == "i" and any(not isinstance(end, str) and end % 1 for end in ends):
        raise InputError(f"{name} has type i, so its bounds must be whole numbers")
    return spec | {"ends": ends, "whole": kind[0] == "i", "log": kind.endswith("log")}


def _unquoted(item: str) -> str:
    return item[1:-1] if re.fullmatch(_QUOTED, item) else item


def _end(text: str) -> float | str:
    expression = Expression(text[1:-1] if re.fullmatch(r"'[^']*'", text) else text)
    if expression.names:
        return expression.text
    if not isinstance(value := expression.value({}), int | float) or abs(value) > 1e15:
        raise InputError(f"expected a number as a bound, found {text}")
    return float(value)


def read_configurations(path: Path, domain: Domain) -> dict[str, Values]:
    """By label. The first is the baseline."""
    (_, header), *rows = [(number, split_words(line)) for number, line in listed_lines(path)] or [(0, [])]
    for name in (name for name in header if name not in domain.parameters):
        raise InputError(f"{printable(path)}: unknown parameter {name!r}{did_you_mean(name, domain.parameters)}")
    if not rows or len(set(header)) < len(header):
        raise InputError(f"{printable(path)}: expected each parameter's name once, and a row for each configuration")
    found = {}
    for place, (number, cells) in enumerate(rows, 1):
        try:
            found[f"initial {place}" if len(rows) > 1 else "initial"] = _configuration(header, cells, domain)
        except InputError as error:
            raise InputError(f"{printable(path)}, line {number}: {error}") from None
    return found


def _configuration(header: list[str], cells: list[str], domain: Domain) -> Values:
    if len(cells) - len(header) not in (0, 1):  # R writes a row's name first
        raise InputError(f"expected {len(header)} values, found {len(cells)}")
    texts = {name: cell for name, cell in zip(header, cells[-len(header) :], strict=True) if cell not in ("NA", "<NA>")}
    values = {name: own.default for name, own in domain.parameters.items()}
    for name, parameter in domain.parameters.items():
        if name in active_values(values, domain.parameters):
            if name not in texts and len(parameter.options) != 1:
                raise InputError(f"{name} is active, so it needs a value")
            values[name] = parameter.check(texts.get(name, parameter.default))
    if (legal := domain.legal(values)) is None:
        raise InputError("this configuration is forbidden")
    for name in (name for name in values if legal[name] != values[name]):
        raise InputError(f"{name} is {show(values[name])}, beyond its bound of {show(legal[name])}")
    return values
