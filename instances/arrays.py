"""Turn the lists and arrays that users pass into int64 arrays, without rounding or wrapping anything."""

import reprlib
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from instances.errors import InputError
from instances.graph import Ints

_LARGEST = 2**62


def as_list(values: Any, what: str) -> list[Any]:
    if hasattr(values, "to_numpy"):  # iterating over a DataFrame would give its column names
        values = values.to_numpy()
    if isinstance(values, np.ndarray):
        values = values.tolist()
    if isinstance(values, str | bytes | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"{what} must be a list, not {reprlib.repr(values)}")
    return list(values)


def whole_numbers(values: Any, what: str) -> Ints:
    """A flat array. Floats pass only where they are whole, as in a table that pandas read."""
    if isinstance(values, set | frozenset):
        raise InputError(f"{what} must be a list, not a set, which has no order")
    items = as_list(values, what)
    if set(map(type, items)) - {int} or (items and max(max(items), -min(items)) > _LARGEST):
        items = [_whole_number(item, what) for item in items]
    return np.array(items, dtype=np.int64)


def whole_rows(rows: Any, width: int, what: str) -> Ints:
    """A two-dimensional array, `width` wide."""
    flat: list[Any] = []
    items = as_list(rows, what)
    for index, row in enumerate(items):
        cells = row if type(row) in (list, tuple) else whole_numbers(row, f"{what}[{index}]").tolist()
        if len(cells) != width:
            raise InputError(f"{what}[{index}] must hold {width} numbers, not {len(cells)}")
        flat += cells
    return whole_numbers(flat, what).reshape(len(items), width)


def whole_array(values: Any, width: int | None, what: str) -> Ints:
    """Flat, or `width` wide. An array that is already such is not looked through, since it may be very large."""
    row = () if width is None else (width,)
    if isinstance(values, np.ndarray) and values.dtype == np.int64 and values.ndim and values.shape[1:] == row:
        return values
    return whole_numbers(values, what) if width is None else whole_rows(values, width, what)


def _whole_number(value: Any, what: str) -> int:
    number: Any = value
    if isinstance(value, bool) or not isinstance(value, Real) or not abs(number) < float("inf") or number % 1:
        raise InputError(f"{what} must hold whole numbers, not {reprlib.repr(value)}")
    if abs(number) > _LARGEST:
        raise InputError(f"{what} holds a number of more than 18 digits, far above the limits")
    return int(number)
