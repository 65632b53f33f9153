"""Checks on the arguments of the public functions. Each returns the value as the solver uses it."""

import math
import os
from numbers import Integral, Real
from pathlib import Path

from instances import InputError, Instance
from instances.text import expanded
from solver.checker import is_time

LARGEST_COUNT = 1 << 58  # a larger limit is as good as none


def require_instance(value: object) -> None:
    if not isinstance(value, Instance):
        raise InputError(f"instance must be an Instance, such as instances.load() returns, got {type(value).__name__}")


def path(name: str, value: object) -> Path | None:
    if value == "" or not isinstance(value, str | os.PathLike | None):
        raise InputError(f"{name} must be the name of a file, got {value!r}")
    return None if value is None else expanded(os.fspath(value))


def whole(name: str, value: object) -> int:
    is_whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if not is_whole or isinstance(value, bool) or value < 0:  # type: ignore[operator]
        raise InputError(f"{name} must be a whole number from 0, got {value!r}")
    return int(value)  # type: ignore[call-overload]


def bound_in_ticks(value: object, instance: Instance) -> int | None:
    """Only a table's bound may have a fraction, as only a table's times may."""
    labels = instance.cost_labels
    if value is None:
        return None
    if not labels.tasks and not labels.decimals:
        return whole("bound", value)
    if not is_time(value):
        raise InputError(f"bound must be a number from 0, got {value!r}")
    return labels.to_ticks(value)


def count(name: str, value: object) -> int:
    return LARGEST_COUNT if value is None or value == math.inf else min(whole(name, value), LARGEST_COUNT)


def seconds(name: str, value: object) -> float:
    if value is None:
        return math.inf
    if not isinstance(value, Real) or isinstance(value, bool) or value != value or value < 0:
        raise InputError(f"{name} must be a number of seconds from 0, got {value!r}")
    return float(value) if value < LARGEST_COUNT else math.inf
