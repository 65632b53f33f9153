"""The problems that we recognise in order to refuse them, in layouts whose readers would give a wrong answer."""

from instances.errors import UnsupportedProblemError

MULTI_MODE = "a multi-mode RCPSP"
MULTI_MODE_LAGS = "a multi-mode RCPSP/max, whose time lags depend on the modes"
DOUBLY_CONSTRAINED = "an RCPSP with doubly constrained resources"
MULTI_PROJECT = "a multi-project RCPSP"
TIME_LAGS = "an RCPSP/max, with time lags"
CONSUMPTION = "an RCPSP with consumption and production of resources"
FLEXIBLE = "a flexible job shop"
OPEN_SHOP = "an open shop"
FLOW_SHOP = "a flow shop"
MATRIX = "an open shop or flow shop matrix, which has durations but no machine order"


def refusal(kind: str, where: str) -> UnsupportedProblemError:
    return UnsupportedProblemError(f"{where}: not supported in this layout: this is {kind}")


def unsettled(kind: str, where: str, **formats: str) -> UnsupportedProblemError:
    """For content that could be more than one problem. `formats` says what each value of `--format` would mean."""
    choices = ", or ".join(f"--format {key} if it is {meaning}" for key, meaning in formats.items())
    return UnsupportedProblemError(f"{where}: this is {kind}. Give {choices} (format= in a study or in Python)")
