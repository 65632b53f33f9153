"""Run the command: check all of the input, search, and print what was found."""

import json
import os
import sys
import tempfile
import warnings
from argparse import Namespace
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from instances import InputError, Instance
from instances.interrupts import INTERRUPTED
from instances.labels import Time
from instances.loading import load_with
from instances.options import reading_of
from instances.published import identify
from instances.text import expanded, printable
from solver import CertificateError, Interrupted, Params, Progress, Result, raise_lower_bound, solve
from solver.cli import display, fields
from solver.cli.arguments import BAD_INPUT, LIMITS, checked_bound, parse_arguments
from solver.cli.settings import choose_params
from solver.cli.streams import print_result, tell
from solver.files import require_own, writing_to
from solver.schedule_table import SUFFIXES, write_schedule

PROGRESS_INTERVAL = 10  # seconds

_OUTPUTS = {"gantt": ("a web page", (".html", ".htm")), "schedule": ("a table", SUFFIXES)}


def run_command(arguments: Sequence[str], *, is_alone: bool = False) -> int:
    """Returns the exit status. `is_alone` says that the process does nothing else."""
    try:
        return _run(parse_arguments(arguments), is_alone=is_alone)
    except InputError as error:
        tell(f"error: {error}")
        return BAD_INPUT
    except KeyboardInterrupt:
        tell("interrupted")
        return INTERRUPTED


def _run(options: Namespace, *, is_alone: bool) -> int:
    outputs = {flag: _output_path(flag, name) for flag in _OUTPUTS if (name := getattr(options, flag)) is not None}
    _require_distinct(options)
    instance = load_with(options.source, options.instance, reading_of(options))
    instance = instance.minimising(options.minimise or instance.objective)
    bound = checked_bound(options.bound, instance)
    params, notes = choose_params(options, instance.problem)
    for note in (*instance.notes, *notes):
        tell(f"note: {note}")
    if options.info:
        print_result(
            json.dumps(fields.of_instance(instance))
            if options.json
            else display.describe_instance(instance, identify(instance))
        )
        return 0
    if is_alone and instance.links is None:  # numba would load a BLAS, which only scipy's search for cycles needs
        sys.modules.setdefault("scipy.linalg", None)  # type: ignore[arg-type]
    try:
        result, status, unwritten = _search(options, instance, bound, params), 0, None
    except Interrupted as interruption:
        result, status, unwritten = interruption.result, INTERRUPTED, interruption.__cause__
    except CertificateError as error:
        result, status, unwritten = error.result, BAD_INPUT, error
    steps = [partial(print_result, _result_text(options, instance, bound, result))]
    steps += [partial(_write, flag, instance, result, path) for flag, path in outputs.items()]
    has_failed = [_fails(step) for step in steps]
    if options.certificate is not None:
        name = printable(options.certificate)
        if unwritten:
            tell(f"error: {unwritten}")
        elif bound is None or result.status == "infeasible":
            tell(f"wrote the certificate to {name}")
        else:
            tell(f"note: there is no proof, so {name} was not written")
    return BAD_INPUT if any(has_failed) else status


def _fails(step: Callable[[], None]) -> bool:
    """One output that cannot be written does not cost the others."""
    try:
        step()
    except InputError as error:
        tell(f"error: {error}")
        return True
    return False


def _search(options: Namespace, instance: Instance, bound: Time | None, params: Params) -> Result:
    common = {name: getattr(options, name) for name in ("seed", "workers", "checkpoint", "certificate", *LIMITS)}
    common["progress_interval"] = PROGRESS_INTERVAL

    def show(progress: Progress) -> None:
        tell(display.progress_line(progress, instance))

    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_: tell(f"note: {message}")
        if options.lower_bound:
            return raise_lower_bound(instance, params=params, on_progress=show, **common)
        return solve(instance, bound, params=params, on_progress=show, **common)


def _result_text(options: Namespace, instance: Instance, bound: Time | None, result: Result) -> str:
    published = identify(instance) if bound is None and not instance.labels.decimals else None
    if not options.json:
        return display.describe_result(instance, bound, result, published)
    return json.dumps(
        fields.of_result(instance, result) | (fields.of_published(published) if options.lower_bound else {})
    )


def _output_path(flag: str, name: str) -> Path:
    """Tried now, so that no search is lost to it."""
    path, (what, suffixes) = expanded(name), _OUTPUTS[flag]
    if path.suffix.lower() not in suffixes:
        shown = " or ".join(own for own in suffixes if own != ".htm")
        raise InputError(f"--{flag} writes {what}: expected a name that ends in {shown}, got {name!r}")
    try:
        require_own(path)
        with writing_to(path):
            tempfile.TemporaryFile(dir=Path(os.path.realpath(path)).parent).close()
    except InputError as error:
        raise error.within(f"--{flag}") from None
    return path


def _require_distinct(options: Namespace) -> None:
    flags: dict[str, str] = {}
    for flag in (*_OUTPUTS, "checkpoint", "certificate"):
        name = getattr(options, flag)
        if name and (first := flags.setdefault(os.path.realpath(expanded(name)), flag)) != flag:
            raise InputError(f"--{first} and --{flag} must be two different files")


def _write(flag: str, instance: Instance, result: Result, path: Path) -> None:
    if result.starts is None:
        purpose = " to draw" if flag == "gantt" else ""
        tell(f"note: there is no schedule{purpose}, so {printable(path)} was not written")
    elif flag == "gantt":
        from solver.gantt import write_gantt

        write_gantt(instance, result.starts, path, modes=result.modes)
        tell(f"drew the schedule in {printable(path)}")
    else:
        write_schedule(instance, result.starts, path, modes=result.modes)
        tell(f"wrote the schedule to {printable(path)}")
