"""The generated general instances, by name: a family, its size, its settings, and a replicate from 1."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from instances.errors import InputError
from instances.generators import plants, projects, shops
from instances.generators.lehmer import Lehmer
from instances.model import Instance


class Family(NamedTuple):
    example: str  # every name has this one's letters, with other numbers
    generate: Callable[..., Instance]  # from the random numbers, the size and the settings


FAMILIES = {
    "flex": Family("flex10x10_a20_v50_1", shops.flexible),
    "centres": Family("centres15x5_k2_1", shops.work_centres),
    "setups": Family("setups10x5_a10_f4_s30_1", shops.with_setups),
    "assembly": Family("assembly12x8_a12_1", shops.assembly),
    "nowait": Family("nowait10x5_a10_w0_1", shops.no_wait),
    "due": Family("due10x10_a10_t130_1", shops.with_due_dates),
    "plant": Family("plant100x5_k3_f6_t300_p50_1", plants.plant),
    "open": Family("open7x7_e1_1", shops.open_shop),
    "modes": Family("modes30_m3_s25_n50_1", projects.multi_mode),
    "lags": Family("lags30_s25_x30_1", projects.time_lags),
}

_NUMBER = re.compile(r"[1-9][0-9]{0,5}|0")
_EMPTY = re.compile(r"^[a-z]+0|[0-9]x0|_0$")  # a size or a replicate of 0


def family_of(name: str) -> Family | None:
    """The family whose letters begin the name, be the rest right or wrong."""
    match = re.match(r"([a-z]+)[0-9]", name)
    return FAMILIES.get(match[1]) if match else None


def is_generated(name: str) -> bool:
    family = family_of(name)
    return bool(family and _NUMBER.sub("#", name) == _NUMBER.sub("#", family.example) and not _EMPTY.search(name))


def generated(name: str) -> Instance:
    """Stored studies rely on what this returns: a change to it needs new names, and a test pins it."""
    family = family_of(name)
    assert family and is_generated(name)
    try:
        instance = family.generate(Lehmer.named(name), *map(int, _NUMBER.findall(name)[:-1]))
    except InputError as error:
        raise error.within(name) from None
    return replace(instance, name=name)
