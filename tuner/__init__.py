"""Tuning Failure-Directed Search: `python -m tuner.run --help`, and `open_study` to read the results."""

import sys

TYPE_CHECKING = False  # importing `typing` would delay a command's handling of Ctrl-C
if TYPE_CHECKING:
    from typing import Any

    from tuner.reporting import Study, open_study

__all__ = ["Study", "open_study"]

# Python imports all of `tuner.reporting` before the first line of the dashboard's launcher.
if sys.argv[:1] == ["-m"] and sys.orig_argv[-len(sys.argv)].endswith("tuner.reporting.dashboard"):
    try:
        from instances.interrupts import exit_on_interrupt

        exit_on_interrupt("Interrupted.")
    except KeyboardInterrupt:
        sys.exit(130)


def __getattr__(name: str) -> "Any":
    # Loaded on demand, so that workers and `--help` do not wait for pandas.
    if name in __all__:
        from tuner import reporting

        return getattr(reporting, name)
    raise AttributeError(f"module 'tuner' has no attribute {name!r}")
