"""The errors that mean "the user's input is wrong"."""

import difflib
from collections.abc import Iterable
from typing import Self


class InputError(ValueError):
    """Bad input. The message is one line that names the cause; commands print it and exit with status 2."""

    def within(self, source: str) -> Self:
        """The same error, with the name of the file in front."""
        return type(self)(f"{source}{',' if str(self).startswith(('line ', 'sheet ')) else ':'} {self}")


class NotAnInstanceError(InputError):
    """The file is something else, such as a README or a table of results. In a folder it is skipped."""


class ScheduleGivenError(NotAnInstanceError):
    """The file is a table of start times."""


class UnsupportedProblemError(InputError):
    """The file holds a kind of scheduling problem that cannot be read from its layout, or not without a format."""


def did_you_mean(name: str, known: Iterable[str], cutoff: float = 0.6) -> str:
    known = list(known)
    close = [key for key in known if key.endswith(f".{name}")] or difflib.get_close_matches(name, known, 1, cutoff)
    return f"; did you mean {' or '.join(close[:3])}?" if close else ""
