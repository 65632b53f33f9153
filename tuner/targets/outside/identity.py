"""What makes a function the one that a study's runs were made with, and which packages it uses."""

import dis
import hashlib
import inspect
import io
import pickle
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from importlib import metadata
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

from instances import Instance
from tuner.configuration import short_hash

PLAIN = (type(None), bool, int, float, str)


class Identity:
    """A hash of a function's source and of all that it holds or names. Other modules' code is not seen."""

    def __init__(self, function: Any) -> None:
        self._home = getattr(function.func if isinstance(function, partial) else function, "__module__", None)
        self._modules = {self._home or ""}
        self._entered: dict[int, Any] = {}  # kept, so that no later object takes the same id
        self.hash = self._of_function(function) if isinstance(function, FunctionType) else self._of_callable(function)

    def packages(self) -> dict[str, str]:
        """The versions of the installed packages that it names."""
        names = {name.partition(".")[0] for name in self._modules} - sys.stdlib_module_names - {"", "__main__"}
        owners = metadata.packages_distributions() if names else {}
        return {package: metadata.version(package) for name in sorted(names) for package in owners.get(name, ())}

    def _of_callable(self, function: Any) -> str:
        call = type(function).__call__
        return short_hash([self._of_value(function), isinstance(call, FunctionType) and self._of_function(call)])

    def _of_function(self, function: FunctionType) -> str:
        if id(function) in self._entered:
            return function.__qualname__
        self._entered[id(function)] = function
        bound = [*_cells(function), *(function.__defaults__ or ())]
        plain = [repr(value) for value in bound if isinstance(value, PLAIN)]
        held = [value for value in bound if not isinstance(value, PLAIN)]
        held += [*(function.__kwdefaults__ or {}).items(), *self._globals(function)]
        state = list(map(self._of_value, held))
        if function.__code__.co_name == "<lambda>":  # its source is the whole line, which may hold others
            state += _compiled(function.__code__)
        try:
            return short_hash([inspect.getsource(function), plain, *state])
        except OSError:
            return short_hash([*_compiled(function.__code__), plain, *state])

    def _globals(self, function: FunctionType) -> Iterator[tuple[str, Any]]:
        """The data and the code of its own module that it names."""
        for step in (step for code in _nested(function.__code__) for step in dis.get_instructions(code)):
            if step.opname == "IMPORT_NAME":
                self._modules.add(step.argval)
            is_global = step.opname == "LOAD_GLOBAL" and step.argval in function.__globals__
            if is_global and not self._library_name(value := function.__globals__[step.argval]):
                yield step.argval, value

    def _library_name(self, value: Any) -> str | None:
        """Of a module, or of a class or a function that another module defines."""
        if isinstance(value, ModuleType):
            self._modules.add(value.__name__)
            return value.__name__
        if not (inspect.isclass(value) or inspect.isfunction(value) or inspect.isbuiltin(value)):
            return None
        if value.__module__ in (self._home, None) or "<" in value.__qualname__:
            return None
        self._modules.add(value.__module__)
        return f"{value.__module__}.{value.__qualname__}"

    def _of_value(self, value: Any) -> str:
        file = io.BytesIO()
        with suppress(pickle.PicklingError, TypeError, AttributeError):  # such as a module's lock, which is no data
            _Pickler(file, self).dump([value])
        return hashlib.sha256(file.getvalue()).hexdigest()

    def stand_in(self, value: Any) -> str | None:
        """For what a pickle would only name, or would write differently in another process."""
        if isinstance(value, str):
            return repr(value)
        if isinstance(value, Instance):
            return value.fingerprint
        if isinstance(value, set | frozenset):
            return short_hash(sorted(map(self._of_value, value)))
        if name := self._library_name(value):
            return name
        if isinstance(value, FunctionType):
            return self._of_function(value)
        if isinstance(value, MethodType):
            return self._of_held(value, [value.__func__, value.__self__])
        if inspect.isclass(value):
            members = [(key, own) for key, own in vars(value).items() if key == "__call__" or key[:2] != "__"]
            return value.__qualname__ + self._of_held(value, [*value.__bases__, *members])
        if isinstance(value, property):
            return self._of_held(value, [value.fget])
        if callable(value) and hasattr(value, "__wrapped__"):  # cached or compiled
            return self._of_held(value, [value.__wrapped__])
        return None

    def _of_held(self, holder: Any, values: list[Any]) -> str:
        if id(holder) in self._entered:
            return ""
        self._entered[id(holder)] = holder
        return short_hash(list(map(self._of_value, values)))


class _Pickler(pickle.Pickler):
    def __init__(self, file: io.BytesIO, identity: Identity) -> None:
        super().__init__(file, protocol=4)
        self._identity = identity

    def persistent_id(self, value: Any) -> str | None:
        return self._identity.stand_in(value)


def _cells(function: FunctionType) -> Iterator[Any]:
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # it has no value yet
            yield cell.cell_contents


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def _compiled(code: CodeType) -> list[Any]:
    def shown(constant: Any) -> Any:
        return sorted(map(repr, constant)) if isinstance(constant, frozenset) else repr(constant)

    return [
        [own.co_code.hex(), own.co_names, [shown(value) for value in own.co_consts if not isinstance(value, CodeType)]]
        for own in _nested(code)
    ]
