"""What the benchmarks' command lines share."""

import argparse
import math
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NoReturn

from instances import InputError
from instances.interrupts import INTERRUPTED


def bare_parser(description: str | None) -> argparse.ArgumentParser:
    return argparse.ArgumentParser(description=description, formatter_class=_Help)


def new_parser(description: str | None) -> argparse.ArgumentParser:
    parser = bare_parser(description)
    parser.add_argument("data", type=Path, help="the folder of public instances, with bounds.csv")
    return parser


def add_parts(parser: argparse.ArgumentParser, parts: Sequence[str]) -> None:
    parser.add_argument("--parts", nargs="+", choices=parts, default=list(parts), help="what to run")


def add_journal(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--journal", type=Path, help="a file that keeps each run, so that the command resumes")


def count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"expected a whole number from 1, not {text!r}")
    return int(text)


def seconds(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise argparse.ArgumentTypeError(f"expected a time above 0, not {text!r}")
    return float(text)


def run(main: Callable[[], list[str]]) -> NoReturn:
    """`main` returns the wrong answers that it met, which make the exit status 1."""
    try:
        faults = main()
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    for fault in faults:
        print(f"WRONG: {fault}")
    sys.exit(1 if faults else 0)


class _Help(argparse.RawDescriptionHelpFormatter, argparse.ArgumentDefaultsHelpFormatter):
    pass
