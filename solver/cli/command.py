"""Run the command: check all of the input, search, and print what was found."""

import io
import json
import os
import sys
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from instances import InputError, Instance, load
from instances.published import identify
from instances.text import expanded, printable
from solver import Interrupted, Params, Progress, Result, raise_lower_bound, solve
from solver.cli import display
from solver.cli.arguments import LIMITS, parse_arguments
from solver.cli.settings import choose_params

BAD_INPUT, INTERRUPTED = 2, 130

_INFO_KEYS = ("problem", "tasks", "resources", "total_duration")


def run_command(arguments: Sequence[str]) -> int:
    """Returns the exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # an instance's name must not cost the result
    try:
        return _run(parse_arguments(arguments))
    except InputError as error:
        _tell(f"error: {error}")
        return BAD_INPUT
    except KeyboardInterrupt:
        _tell("interrupted")
        return INTERRUPTED


def _run(options: Namespace) -> int:
    gantt = None if options.gantt is None else _gantt_path(options.gantt)
    instance = load(options.source, options.instance)
    params, notes = choose_params(options, instance.problem)
    for note in notes:
        _tell(f"note: {note}")
    if options.info:
        _answer(_info_text(options, instance))
        return 0
    try:
        result, status = _search(options, instance, params), 0
    except Interrupted as interruption:
        result, status = interruption.result, INTERRUPTED
    try:
        _answer(_result_text(options, instance, result))
    finally:
        if gantt:
            _draw(instance, result, gantt)
    return status


def _search(options: Namespace, instance: Instance, params: Params) -> Result:
    common = {name: getattr(options, name) for name in ("seed", *LIMITS)}
    if options.lower_bound:
        return raise_lower_bound(instance, params=params, on_progress=_show_progress, **common)
    return solve(instance, options.bound, params=params, on_progress=_show_progress, **common)


def _info_text(options: Namespace, instance: Instance) -> str:
    if options.json:
        return json.dumps({key: getattr(instance, key) for key in _INFO_KEYS})
    return display.describe_instance(instance, identify(instance))


def _result_text(options: Namespace, instance: Instance, result: Result) -> str:
    published = identify(instance) if options.bound is None else None
    if not options.json:
        return display.describe_result(instance, options.bound, result, published)
    known = {
        "best_known": published and {"lower": published.lower, "upper": published.upper},
        "published": published and {"open": published.is_open, "source": published.source},
    }
    return json.dumps(result.to_dict() | (known if options.lower_bound else {}))


def _gantt_path(name: str) -> Path:
    """Tried now, so that no search is lost to it. The suffix keeps a slip from overwriting an instance."""
    path = expanded(name)
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--gantt writes a web page: expected a name that ends in .html, got {name!r}")
    try:
        existed = path.exists()
        path.open("a").close()
        if not existed:
            path.resolve().unlink()
    except OSError as error:
        raise InputError(f"--gantt: cannot write {printable(name)}: {error.strerror}") from None
    return path


def _draw(instance: Instance, result: Result, path: Path) -> None:
    if result.starts is None:
        _tell(f"note: there is no schedule to draw, so {printable(path)} was not written")
        return
    from solver.gantt import write_gantt

    write_gantt(instance, result.starts, path)
    _tell(f"drew the schedule in {printable(path)}")


def _show_progress(progress: Progress) -> None:
    _tell(display.progress_line(progress))


def _answer(text: str) -> None:
    try:
        print(text, flush=True)
    except OSError as error:
        _discard(sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):  # as under `| head`
            raise InputError(f"cannot write the result: {error.strerror}") from None


def _tell(text: str) -> None:
    """A log that cannot be written is no reason to stop a search."""
    try:
        print(text, file=sys.stderr, flush=True)
    except OSError:
        _discard(sys.stderr.fileno())


def _discard(descriptor: int) -> None:
    """Or Python would try to flush the stream again as it exits, and fail noisily."""
    with Path(os.devnull).open("w") as nowhere:
        os.dup2(nowhere.fileno(), descriptor)
