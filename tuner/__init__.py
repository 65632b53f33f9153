"""Tuning Failure-Directed Search: `python -m tuner.run --help`, or `tune`; `open_study` reads the results."""

TYPE_CHECKING = False  # importing `typing` would delay a command's handling of Ctrl-C
if TYPE_CHECKING:
    from typing import Any

    from tuner.api import tune
    from tuner.reporting.study import Study, open_study

__all__ = ["Study", "open_study", "tune"]


def __getattr__(name: str) -> "Any":
    # Loaded on demand, so that workers and `--help` do not wait for pandas.
    if name in __all__:
        from importlib import import_module

        return getattr(import_module("tuner.api" if name == "tune" else "tuner.reporting.study"), name)
    raise AttributeError(f"module 'tuner' has no attribute {name!r}")
