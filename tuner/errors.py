"""Reasons to stop a study that are not the user's input. The command prints them and exits with status 1."""


class StudyError(RuntimeError):
    """The study cannot go on. What it stored so far is kept."""


class ContradictionError(StudyError):
    """The solver contradicted a known fact, so no result of this study can be trusted."""
