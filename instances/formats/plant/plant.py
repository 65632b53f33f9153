"""What a file says beside its table of tasks. Times stay as typed, since their unit may be that table's."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from instances.errors import InputError
from instances.formats.cells import Cell, quoted
from instances.formats.dates import Dates
from instances.reading import name_key
from instances.week import Week

EVERYONE = ""  # in place of a resource's key


class Capacity(NamedTuple):
    name: str
    amount: Fraction
    is_option: bool = False


class Closure(NamedTuple):
    """It lasts until its `end`, or for its `length`. With neither, it is the whole day of its `start`."""

    resource: Cell
    start: Cell | None  # None for the plan's start
    end: Cell | None = None
    length: Cell | None = None


class Pairs(NamedTuple):
    """A time from each of some names to each other one."""

    machine: Cell  # blank if it holds for all
    times: dict[tuple[str, str], Cell]  # by the keys of the two, of which either may be ANY


ANY = "*"


@dataclass
class Plant:
    """Resources go by the keys of their names."""

    dates: Dates
    settings: dict[str, Cell]
    names: Callable[[], Collection[str]]  # the keys of all that the tables of tasks name
    resource_names: Callable[[], Collection[str]]  # and of all that may be their resources
    capacities: dict[str, Capacity] = field(default_factory=dict)  # also by a resource's code, if it has one
    groups: dict[str, list[str]] = field(default_factory=dict)  # the names of their members
    hours: dict[str, Week] = field(default_factory=dict)
    rests: list[tuple[Cell, Week]] = field(default_factory=list)  # breaks that repeat, such as lunch
    closures: list[Closure] = field(default_factory=list)
    changeovers: list[Pairs] = field(default_factory=list)
    transport: list[Pairs] = field(default_factory=list)
    mentions: list[Cell] = field(default_factory=list)  # of resources, outside the list of them

    def key(self, name: str) -> str:
        """The same for a resource's name and for its code."""
        return name_key(own.name) if (own := self.capacities.get(name_key(name))) else name_key(name)

    def is_listed(self, name: str) -> bool:
        return name_key(name) in self.capacities or name_key(name) in self.groups

    def check_mentions(self, used: Collection[str]) -> None:
        """A misspelt machine would work through its downtime."""
        for cell in self.mentions:
            key = self.key(cell.text)
            if key and key not in used and not self.is_listed(key) and key not in self.resource_names():
                raise InputError(
                    f"{cell.where}: no task uses {quoted(cell.text)}: spell it as the tasks do, or add it to the list "
                    "of resources"
                )
