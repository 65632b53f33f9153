"""Tuning Failure-Directed Search: `python -m tuner.run --help`, and `open_study` to read the results."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tuner.reporting import Study, open_study

__all__ = ["Study", "open_study"]


def __getattr__(name: str) -> Any:
    # Loaded on demand, so that workers and `--help` do not wait for pandas.
    if name in __all__:
        from tuner import reporting

        return getattr(reporting, name)
    raise AttributeError(f"module 'tuner' has no attribute {name!r}")
