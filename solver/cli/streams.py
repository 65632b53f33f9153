"""A command's result goes to stdout and all else to stderr, either of which may be full or closed."""

import io
import os
import sys
from pathlib import Path

from instances import InputError


def print_result(text: str) -> None:
    try:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")  # an instance's name must not cost the result
        print(text, flush=True)
    except OSError as error:
        _discard(sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):  # as under `| head`
            raise InputError(f"cannot write the result: {error.strerror}") from None


def tell(text: str) -> None:
    """A log that cannot be written is no reason to stop."""
    try:
        print(text, file=sys.stderr, flush=True)
    except OSError:
        _discard(sys.stderr.fileno())


def _discard(descriptor: int) -> None:
    """Or Python would try to flush the stream again as it exits, and fail noisily."""
    with Path(os.devnull).open("w") as nowhere:
        os.dup2(nowhere.fileno(), descriptor)
