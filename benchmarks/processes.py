"""Where a measurement runs: on one core, in a fresh interpreter, or as a command."""

import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ProcessPoolExecutor
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any, NamedTuple

from instances import InputError
from tuner.execution.pool import InlinePool, Pool, open_pool

_WARM_UP = """
import sys, instances, solver.compilation
for instance in map(instances.load, sys.argv[1:]):
    solver.compilation.warm_up([instance])
    solver.solve(instance, work_limit=10**8)  # for what only a minimisation needs
"""


class Finished(NamedTuple):
    stdout: str
    stderr: str
    seconds: float  # on the wall clock, the interpreter's start included
    peak_megabytes: float  # never below the peak of the process that started it


def keep_to_one_core() -> None:
    """This process and all that it starts."""
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


def new_pool(execute: Callable[[Mapping[str, Any], Any], Any], workers: int) -> AbstractContextManager[Pool]:
    return nullcontext(InlinePool(execute)) if workers == 1 else open_pool(execute, workers=workers)


def fresh_interpreter(**environment: str) -> ProcessPoolExecutor:
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _set_environment, (environment,))


def run_python(*arguments: object, **environment: str) -> Finished:
    words = [sys.executable, *map(str, arguments)]
    with tempfile.TemporaryFile("w+") as stdout, tempfile.TemporaryFile("w+") as stderr:
        began = time.perf_counter()
        with subprocess.Popen(words, stdout=stdout, stderr=stderr, env=os.environ | environment) as child:
            _, status, usage = os.wait4(child.pid, 0)
        elapsed = time.perf_counter() - began
        stdout.seek(0)
        stderr.seek(0)
        finished = Finished(stdout.read(), stderr.read(), elapsed, usage.ru_maxrss / 1024)
    if status:
        last_line = finished.stderr.strip().rpartition("\n")[2]
        raise InputError(f"`{' '.join(words)}` ended with status {os.waitstatus_to_exitcode(status)}: {last_line}")
    return finished


def warm_up_apart(files: Iterable[Path], **environment: str) -> Finished:
    """Compile what the instances in these files need, and leave this process small."""
    return run_python("-c", _WARM_UP, *files, **environment)


def _set_environment(environment: Mapping[str, str]) -> None:
    os.environ.update(environment)
