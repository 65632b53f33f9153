"""Rules that are compiled apart from their network, so that only the instances which need one pay for it."""

from typing import Any

import numpy as np

from solver.native.jit import entry
from solver.native.records import Record, address_of


def attach(owner: Record, name: str, rule: Any, record: Record, time: np.dtype) -> None:
    """The owner has the fields `name`, `name_address` and `name_code`. The last stays 0 where there is no such rule."""
    setattr(owner, name, record)
    setattr(owner, f"{name}_address", address_of(record))
    setattr(owner, f"{name}_code", entry(rule, 8 * time.itemsize).address)
