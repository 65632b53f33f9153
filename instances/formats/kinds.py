"""The problems that we recognise in order to refuse them. Read as ours, each would give a wrong answer."""

from instances.errors import UnsupportedProblemError

MULTI_MODE = "a multi-mode RCPSP"
NON_RENEWABLE = "an RCPSP with non-renewable resources"
MULTI_PROJECT = "a multi-project RCPSP"
TIME_LAGS = "an RCPSP/max, with time lags"
CONSUMPTION = "an RCPSP with consumption and production of resources"
FLEXIBLE = "a flexible job shop"
OPEN_SHOP = "an open shop"
FLOW_SHOP = "a flow shop"
MATRIX = "an open shop or flow shop matrix, which has durations but no machine order"


def refusal(kind: str, where: str) -> UnsupportedProblemError:
    return UnsupportedProblemError(f"{where}: expected a job shop or a single-mode RCPSP, but this is {kind}")
