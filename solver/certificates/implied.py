"""What a proof assumes beyond its instance, as the JSON that certificates and checkpoints hold."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from instances import InputError
from instances.limits import MAX_TASKS
from solver.general.implied import Implied

MOST_CLIQUES, MOST_CLIQUE_TASKS = 1000, 512
MOST_SUMS = 1000  # and as many pools
MOST_MULTIPLIER = 1 << 32  # and weight

NOTHING = Implied(orders=np.zeros((0, 2), np.int64), cliques=[], pools=[], sums=[])


def is_list(value: Any, kind: type) -> bool:
    return type(value) is list and all(type(item) is kind for item in value)


def whole_up_to(numbers: Any, most: int) -> bool:
    return is_list(numbers, int) and all(0 <= number <= most for number in numbers)


def fields_of(implied: Implied) -> dict[str, list[list[int]]]:
    return {key: [list(map(int, row)) for row in rows] for key, rows in implied._asdict().items()}


def _implied(fields: dict[str, list[list[int]]]) -> Implied:
    pools, sums = ([np.array(row, np.int64) for row in fields[key]] for key in ("pools", "sums"))
    return Implied(np.array(fields["orders"], np.int64).reshape(-1, 2), fields["cliques"], pools, sums)


def implied_from(header: dict[str, Any]) -> Implied | None:
    """None if it is malformed. A key that is left out is an empty list."""
    fields: dict[str, Any] = {key: header.get(key, []) for key in Implied._fields}
    if not all(is_list(rows, list) and all(is_list(row, int) for row in rows) for rows in fields.values()):
        return None
    cliques = fields["cliques"]
    if len(cliques) > MOST_CLIQUES or len({task for clique in cliques for task in clique}) > MOST_CLIQUE_TASKS:
        raise InputError(f"it is past the limit of {MOST_CLIQUES:,} cliques, on {MOST_CLIQUE_TASKS} tasks in all")
    if max(len(fields["pools"]), len(fields["sums"])) > MOST_SUMS:
        raise InputError(f"it is past the limit of {MOST_SUMS:,} pools and as many sums")
    is_in_range = (
        all(len(row) == 2 and whole_up_to(row, MAX_TASKS) for row in fields["orders"])
        and all(whole_up_to(row, 1) for row in fields["pools"])
        and all(whole_up_to(row, MOST_MULTIPLIER) for row in fields["sums"])
    )
    return _implied(fields) if is_in_range else None


def merged(earlier: Implied, later: Implied) -> Implied:
    """An order rests on those before it, so each row keeps its first place."""
    first, second = fields_of(earlier), fields_of(later)
    return _implied({key: _distinct(first[key] + second[key]) for key in first})


def _distinct(rows: Iterable[list[int]]) -> list[list[int]]:
    return list(map(list, dict.fromkeys(map(tuple, rows))))
