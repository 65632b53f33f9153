"""Reasons to stop a study that are not the user's input, for which the command exits with status 1."""


class StudyError(RuntimeError):
    """The study cannot go on. What it stored so far is kept."""


class ContradictionError(StudyError):
    """The solver contradicted a known fact, so no result of this study can be trusted."""


class BaselineRejectedError(StudyError):
    """The target rejects a baseline that the user did not choose."""

    def __init__(self, message: str, instead: str) -> None:
        super().__init__(message)
        self.instead = instead
