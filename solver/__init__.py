"""Failure-Directed Search for the job shop and RCPSP."""

TYPE_CHECKING = False  # importing `typing` would delay a command's handling of Ctrl-C
if TYPE_CHECKING:
    from solver.api import raise_lower_bound, solve
    from solver.checker import InvalidScheduleError, check_schedule
    from solver.gantt import write_gantt
    from solver.params import PARAMETERS, Params
    from solver.presets import DEFAULT_PRESET, PRESETS
    from solver.result import CertificateError, Interrupted, Progress, Ratings, Result
    from solver.schedule_table import write_schedule
    from solver.verify.check import Verdict, verify_certificate

__all__ = [
    "DEFAULT_PRESET",
    "PARAMETERS",
    "PRESETS",
    "CertificateError",
    "Interrupted",
    "InvalidScheduleError",
    "Params",
    "Progress",
    "Ratings",
    "Result",
    "Verdict",
    "check_schedule",
    "raise_lower_bound",
    "solve",
    "verify_certificate",
    "write_gantt",
    "write_schedule",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        # Loaded on demand, so that a command handles Ctrl-C before it imports numpy.
        from importlib import import_module

        modules = ("presets", "params", "result", "checker", "api", "schedule_table", "gantt", "verify.check")
        for module in modules if name in __all__ else ():
            if name in (found := vars(import_module(f"solver.{module}"))):
                return globals().setdefault(name, found[name])
        raise AttributeError(f"module 'solver' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
