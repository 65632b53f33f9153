"""Reasons to stop a study that are not the user's input, for which the command exits with status 1; and hints."""

import difflib
from collections.abc import Iterable


class StudyError(RuntimeError):
    """The study cannot go on. What it stored so far is kept."""


class ContradictionError(StudyError):
    """The solver contradicted a known fact, so no result of this study can be trusted."""


class BaselineRejectedError(StudyError):
    """The target rejects a baseline that the user did not choose."""

    def __init__(self, message: str, instead: str) -> None:
        super().__init__(message)
        self.instead = instead


def did_you_mean(name: str, known: Iterable[str], cutoff: float = 0.6) -> str:
    known = list(known)
    close = [key for key in known if key.endswith(f".{name}")] or difflib.get_close_matches(name, known, 1, cutoff)
    return f"; did you mean {' or '.join(close[:3])}?" if close else ""
