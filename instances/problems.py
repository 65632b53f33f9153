"""The classes of problem. Each has its own presets, and a study tunes each by itself."""

from typing import Literal

from instances.errors import InputError

Problem = Literal["jssp", "rcpsp", "flexible", "openshop", "multimode", "timelags", "weighted"]
CLASSIC_PROBLEMS: tuple[Problem, ...] = ("jssp", "rcpsp")
# These share one model and one search, and differ only in the settings that suit them.
GENERAL_PROBLEMS: tuple[Problem, ...] = ("flexible", "openshop", "multimode", "timelags", "weighted")
ALL_PROBLEMS = CLASSIC_PROBLEMS + GENERAL_PROBLEMS


def require_problem(problem: object) -> None:
    if problem not in ALL_PROBLEMS:
        raise InputError(f"problem must be one of {', '.join(ALL_PROBLEMS)}, got {problem!r}")
