"""The command's options. Those of the parameters derive from their declarations."""

import argparse
import difflib
import math
import re
import sys
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any, NoReturn

from instances import InputError, Instance
from instances.labels import Time
from instances.objectives import OBJECTIVES, objective_named
from instances.options import add_reading_options
from instances.text import printable
from solver.cli.wording import accepted_values, flags
from solver.params import PARAMETERS
from solver.presets import DEFAULT_PRESET, PRESETS

BAD_INPUT = 2  # the exit status
LOWER_BOUND_SECONDS = 60
LIMITS = ("time_limit", "work_limit", "branch_limit")

_DESCRIPTION = """\
Schedule a shop or a project by Failure-Directed Search. It may have a choice of
machines or modes, set-ups and time lags.

examples:
  %(prog)s ta01
      minimise the makespan; Ctrl-C stops, and prints the best so far
  %(prog)s ta01 --bound 1230
      is there a schedule of makespan 1230 or less?
  %(prog)s ta21 --lower-bound --time-limit 30
      raise the proved lower bound
  %(prog)s ta21 --workers 8 --checkpoint ta21.checkpoint
      use eight cores, and continue after a kill with the same command
  %(prog)s project.sm --config best.json --gantt plan.html --json
      use tuned settings, draw the schedule, and answer in JSON
  %(prog)s orders.csv --minimise total-tardiness
      meet the due dates as well as can be
  %(prog)s tai_4x4_1.txt --format openshop
      say what a bare matrix of durations is
  %(prog)s orders.xlsx --column duration='Proc. time' --schedule plan.xlsx
      solve a planner's table, and write the schedule as one"""
_EPILOG = """\
Results go to stdout, and progress to stderr. The exit status is 0 whatever the
answer, 2 for bad input, and 130 after Ctrl-C or SIGTERM."""


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{printable(message)}; see --help")


class _Version(argparse.Action):
    """Looks the version up only when it is asked for, which keeps 30 ms off every other start."""

    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> NoReturn:
        from instances.release import release

        print(release())
        parser.exit()


def parse_arguments(arguments: Sequence[str]) -> argparse.Namespace:
    parser = Parser(
        prog="fds-solve" if Path(sys.argv[0]).stem == "fds-solve" else "python -m solver",
        usage="%(prog)s INSTANCE [--bound N | --lower-bound | --info] [options]",
        description=_DESCRIPTION,
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,  # a new parameter must not break a script that relied on a prefix
    )
    parser.add_argument("source", metavar="INSTANCE", help="a file, or a catalogue name such as ta01")
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    parser.add_argument("--instance", metavar="NAME_OR_POSITION", help="which one, in a file that holds several")
    for add in (_add_modes, _add_limits, _add_long_runs, _add_output, add_reading_options, _add_settings):
        add(parser)
    options, unknown = parser.parse_known_args(arguments)
    if unknown:
        raise InputError(_describe_unknown(unknown[0], list(parser._option_string_actions)))
    _reconcile(options)
    return options


def _add_modes(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("what to do (by default, minimise the makespan)")
    group.add_argument(
        "--minimise",
        "--minimize",
        type=_objective,
        metavar="OBJECTIVE",
        help=f"{', '.join(OBJECTIVES).replace('_', '-')}; all but the first count the jobs' weights",
    )
    modes = group.add_mutually_exclusive_group()
    modes.add_argument("--bound", type=time_argument, metavar="N", help="find a schedule of cost <= N, or prove none")
    modes.add_argument(
        "--lower-bound",
        action="store_true",
        help=f"raise the proved lower bound; for {LOWER_BOUND_SECONDS} s unless a limit is given",
    )
    modes.add_argument("--info", action="store_true", help="read and describe the instance; no search")


def _add_limits(parser: argparse.ArgumentParser) -> None:
    limits = parser.add_argument_group("limits (by default, none)")
    limits.add_argument("--time-limit", type=_seconds, metavar="S", help="seconds, not counting compilation")
    limits.add_argument("--work-limit", type=_whole, metavar="N", help="repeatable work; 1e9 is about a second")
    limits.add_argument("--branch-limit", type=_whole, metavar="N", help="branches, probes included")


def _add_long_runs(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("long runs")
    group.add_argument("--workers", type=_whole, default=1, metavar="N", help="threads on one search; default 1")
    group.add_argument("--checkpoint", metavar="FILE", help="continue from this file, and keep it up to date")


def _add_output(parser: argparse.ArgumentParser) -> None:
    output = parser.add_argument_group("output")
    output.add_argument("--json", action="store_true", help="print the result as one JSON object")
    output.add_argument("--gantt", metavar="FILE.html", help="draw the schedule")
    output.add_argument("--schedule", metavar="FILE.csv", help="write the schedule as a table, in .csv or .xlsx")
    output.add_argument("--certificate", metavar="FILE", help="write a proof, for python -m solver.verify to check")


def _add_settings(parser: argparse.ArgumentParser) -> None:
    settings = parser.add_argument_group("settings")
    settings.add_argument("--seed", type=_whole, default=0, metavar="N", help="default 0")
    base = settings.add_mutually_exclusive_group()
    base.add_argument(
        "--preset", type=str.lower, metavar="NAME", help=f"{', '.join(PRESETS)}; default {DEFAULT_PRESET}"
    )
    base.add_argument("--config", metavar="best.json", help="the settings that a study found")
    group = parser.add_argument_group("parameters (each overrides the preset or the config)")
    for name, parameter in PARAMETERS.items():
        text = f"{parameter.meaning} [{accepted_values(parameter)}]".replace("%", "%%")
        group.add_argument(*flags(parameter), dest=name, metavar="X", help=text)


def _reconcile(options: argparse.Namespace) -> None:
    for output in ("gantt", "schedule"):
        if options.info and getattr(options, output) is not None:
            raise InputError(f"--{output} needs a schedule, and --info does not search for one")
    for output in ("checkpoint", "certificate"):
        if options.info and getattr(options, output) is not None:
            raise InputError(f"--{output} needs a search, and --info makes none")
    if options.lower_bound and all(getattr(options, name) is None for name in LIMITS):
        options.time_limit = LOWER_BOUND_SECONDS


def _describe_unknown(argument: str, known: list[str]) -> str:
    if not argument.startswith("-") and "=" not in argument:
        return f"expected one instance, but {argument!r} follows it; see --help"
    typed = argument.partition("=")[0]
    by_letters = {flag.lstrip("-").lower(): flag for flag in known}
    close = difflib.get_close_matches(typed.lstrip("-").lower(), by_letters, n=1, cutoff=0.7)
    return f"unknown option {printable(typed)}; " + (f"did you mean {by_letters[close[0]]}?" if close else "see --help")


def _objective(text: str) -> str:
    try:
        return objective_named(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _whole(text: str) -> int:
    """`1e9` will do, but not `1.000`, which may mean a thousand."""
    try:
        if "e" not in text.lower():
            return int(text)
        if float(text).is_integer():
            return int(float(text))
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"expected a whole number, got {text!r}")


def time_argument(text: str) -> int | Decimal:
    """In the instance's own units, which may have decimals."""
    return Decimal(text) if re.fullmatch(r"[0-9]{1,18}\.[0-9]{1,18}", text) else _whole(text)


def checked_bound(given: int | Decimal | None, instance: Instance) -> Time | None:
    """Beside whole times, `1.250` may mean 1250."""
    labels = instance.cost_labels
    if isinstance(given, Decimal) and not labels.decimals and (not labels.tasks or given.as_tuple().exponent == -3):
        raise InputError(f"argument --bound: expected a whole number, got '{given}'; see --help")
    return given


def _seconds(text: str) -> float:
    try:
        if 0 <= float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"expected a number of seconds, such as 30 or 0.5, got {text!r}")
