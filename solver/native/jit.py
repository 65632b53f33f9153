"""Decorators for kernels, and the compiled and cached entry points through which Python runs them."""

import hashlib
import re
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
from filelock import FileLock
from numba.core.ccallback import CFunc
from numba.core.event import Listener, install_listener

from solver.native.memory import record_reader
from solver.native.records import Record, address_of

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"_nrt": False, "error_model": "numpy"}
_INNER = _OPTIONS | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_PACKAGES = Path(__file__).parents[2]


def kernel(function: Function) -> Function:
    """Compiled code, which only other kernels and `entry` can call. It allocates nothing and raises nothing."""
    return cast(Function, numba.njit(**_INNER)(function))


def inline(function: Function) -> Function:
    return cast(Function, numba.njit(forceinline=True, **_INNER)(function))


class Entry:
    """A kernel of one record, ready to run."""

    def __init__(self, compiled: Any) -> None:
        self._compiled = compiled
        self.address: int = compiled.address

    def __call__(self, record: Record) -> int:
        return cast(int, self._compiled.ctypes(address_of(record)))


@dataclass
class Spent:
    wall: float = 0.0
    cpu: float = 0.0


COMPILING = Spent()  # so far in this process, loading from the cache included; limits and timings leave it out


@cache
def entry(function: Any, time_bits: int = 32) -> Entry:
    """Load `function` from the cache, or compile it. `time_bits` is the size of the `Times` in its record."""
    wall, cpu = time.monotonic(), time.process_time()
    compiled = CFunc(_wrap(function, time_bits), ((numba.int64,), numba.int64), locals={}, options=_OPTIONS)
    folder = _enable_cache(compiled)
    # numba does not lock its cache, and one compilation is enough for all the workers of a host.
    try:
        with FileLock(folder / f"{compiled.__name__}.lock"), install_listener("numba:compile", _Notice()):
            compiled.compile()
    finally:
        COMPILING.wall += time.monotonic() - wall
        COMPILING.cpu += time.process_time() - cpu
    return Entry(compiled)


def _enable_cache(compiled: Any) -> Path:
    try:
        compiled.enable_caching()
    except RuntimeError:  # neither the package's folder nor the user's cache folder can be written
        numba.config.CACHE_DIR = _temporary_cache().name
        compiled.enable_caching()
    return Path(compiled._cache.cache_path)


@cache
def _temporary_cache() -> tempfile.TemporaryDirectory[str]:
    print("No folder for compiled code can be written: set NUMBA_CACHE_DIR to keep it.", file=sys.stderr)
    return tempfile.TemporaryDirectory(prefix="fds-kernels-")


def _wrap(function: Any, time_bits: int) -> Any:
    """numba keys its cache by a function's closure, but not by its globals or by what it calls in other files."""
    sources = f"{_source_digest(function.__module__)} {numba.config.BOUNDSCHECK}"

    def enter(address: int) -> int:
        _ = sources
        return run(read(address))  # type: ignore[name-defined]  # noqa: F821

    record = next(iter(function.py_func.__annotations__.values()))
    scope = {"__name__": __name__, "run": function, "read": record_reader(record, time_bits)}
    name = f"{function.__module__.rpartition('.')[2]}_{function.__name__}_{time_bits}"
    wrapper = FunctionType(enter.__code__, scope, name, closure=enter.__closure__)
    wrapper.__qualname__ = name
    return wrapper


def _source_digest(module: str) -> str:
    """A hash of a module and of every module of the solver that it imports, however indirectly."""
    texts: dict[str, str] = {}
    pending = [module]
    while pending:
        name = pending.pop()
        if name not in texts:
            path = _PACKAGES.joinpath(*name.split(".")).with_suffix(".py")
            texts[name] = (path if path.exists() else Path(sys.modules[name].__file__ or "")).read_text("utf-8")
            pending += re.findall(r"^from (solver\.[\w.]+) import", texts[name], re.MULTILINE)
    return hashlib.sha256(repr(sorted(texts.items())).encode()).hexdigest()


class _Notice(Listener):
    """Says once that the wait is compilation."""

    shown = False

    def on_start(self, event: Any) -> None:
        if not _Notice.shown:
            _Notice.shown = True
            print(
                "Compiling the solver for this machine. This happens once, and takes under a minute.", file=sys.stderr
            )

    def on_end(self, event: Any) -> None:
        pass
