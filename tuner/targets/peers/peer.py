"""What the tuner must know of CP-SAT or of CP Optimizer: its parameters, and the files that it reads and writes."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple

from instances.errors import InputError
from tuner.findings import Value, Values
from tuner.parameter import Parameter

Native = dict[str, Any]  # parameters in the solver's own names and types
Traits = Collection[str]  # the kinds of constraint that some models hold, in the solver's own words
OBJECTIVE = "objective"  # the trait of a model that has one
HUGE = 1e300  # in place of infinity, which JSON lacks

_NO_LIMIT = 10**9


class Stated(NamedTuple):
    """A model, as it was read from a file."""

    text: str  # the same for the same model, however the file was saved
    traits: frozenset[str]
    sense: int  # 1 if it minimises, -1 if it maximises, and 0 if any solution will do


@dataclass(frozen=True)
class When:
    """A condition on one other parameter."""

    parent: str
    words: str
    test: Callable[[Any], bool]

    @property
    def parents(self) -> tuple[str, ...]:
        return (self.parent,)

    @property
    def text(self) -> str:
        return f"{self.parent} {self.words}"

    def is_met(self, active: Mapping[str, Value]) -> bool:
        return self.parent in active and self.test(active[self.parent])


class Peer(ABC):
    name: str  # as `target=` takes it
    title: str
    program: str  # as the script that runs it knows it
    packages: tuple[str, ...]
    needs: str  # for its snippet
    suffix: str  # of the model files that we write
    reserved: Mapping[str, str]  # the parameters that a key of the study sets, with that key; the usual name first
    stops: Collection[str]  # those that end a run early, and so would make it look fast
    made_up: Collection[str] = ()  # parameters of the space that the solver knows by another name
    unsafe: Collection[str] = ()  # of the space, and tuned only if the user names them
    exact: Native  # that makes "optimal" mean just that
    every_trait: Traits
    class_traits: Mapping[str, Traits]  # of the models of our own classes of problem, with "" for any other

    def releases(self, *more: str) -> list[str]:
        """Of its packages and those others. Raises InputError if one is not installed."""
        packages = (*self.packages, *more)
        try:
            return [f"{package} {metadata.version(package)}" for package in packages]
        except metadata.PackageNotFoundError:
            raise InputError(
                f"target={self.name} needs {self.title}, which is not installed: pip install {' '.join(packages)}"
            ) from None

    def own_name(self, key: str) -> str:
        return next(name for name, own in self.reserved.items() if own == key)

    def study_keys(self, native: Native) -> dict[str, Any]:
        """What a parameter file says of the threads, the time limit and the gap."""
        keys = {key: native[name] for name, key in self.reserved.items() if name in native and key != "seed"}
        numbers = {key: own for key, own in keys.items() if isinstance(own, int | float) and own < _NO_LIMIT}
        return {key: float(own) for key, own in numbers.items() if own > 0 or key == "gap"}

    @abstractmethod
    def catalogue(self) -> dict[str, Parameter]:
        """Every parameter of the installed release."""

    @abstractmethod
    def space(self, traits: Traits, threads: int) -> list[Parameter]:
        """Those that are worth tuning for such models, parents first."""

    @abstractmethod
    def presets(self, traits: Traits, threads: int) -> dict[str, Values]:
        """By name, the changes to the defaults."""

    def kind(self, traits: Traits) -> str:
        """The kind of model whose knowledge suits these."""
        return ""

    @abstractmethod
    def native(self, values: Values, others: Native) -> Native:
        """Some values of the space, and parameters from outside it, as the solver takes them."""

    def values(self, native: Native, parameters: Mapping[str, Parameter]) -> tuple[Values, Native]:
        """The reverse of `native`."""
        inside = {name: parameters[name].check(value) for name, value in native.items() if name in parameters}
        return inside, {name: value for name, value in native.items() if name not in inside}

    @abstractmethod
    def text(self, native: Native, title: str = "") -> str:
        """A parameter file."""

    @abstractmethod
    def parse(self, text: str) -> Native:
        """The reverse of `text`. Raises InputError."""

    @abstractmethod
    def flags(self, native: Native) -> str:
        """On one line."""

    @abstractmethod
    def snippet(self, native: Native) -> str:
        """A line of Python that applies them."""

    @abstractmethod
    def read_model(self, path: Path) -> Stated:
        """Raises InputError if the solver would not take it."""

    def held_parameters(self, path: Path) -> Native:
        """Those that a model's file holds beside the model."""
        return {}

    @abstractmethod
    def save_model(self, model: Any, path: Path) -> None:
        """The same model gives the same bytes."""
