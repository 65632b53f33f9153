"""The notes on what a reader leaves out, and the lines and fields around the data. `columns.py` judges columns."""

import re
import reprlib
import shlex
from collections.abc import Iterable, Iterator
from typing import Any

from instances.errors import UnsupportedProblemError
from instances.formats import headers
from instances.formats.cells import is_blank, is_zero, quoted
from instances.formats.lines import Line
from instances.reading import Reading, plain_name
from instances.text import printable

_WITH_LETTERS = re.compile(r"^[^\n]*?[^\W\d_][^\n]*", re.MULTILINE)
_LAYOUT_WORDS = re.compile(
    r"(processing)?times|durations|machines?(order|sequence)?|jobs?|eof|end(ofdata)?|instance\w*"
)
_LINE_CONSTRAINT = re.compile(
    r"releas|ready|arriv|earliest|deadline|set.?up|changeover|\blags?\b|transport|no.?wait|blocking"
    r"|capacit|available"
)
_OF_MACHINES = re.compile(r"(num|n|nb|no|number)?(of)?machines?(names?|ids?|count)?")  # their number or their names
_BLOCK = re.compile(r"^[#/% \t]*+([^\W\d][^\n0-9]{0,60})\n\s*+[0-9]", re.MULTILINE)
_BLOCK_SEARCH = 2**20  # characters
_MOST_NAMED = 8


def option(flag: str, value: str, key: str = "", after: str = "") -> str:
    """As it is typed into a shell, such as `--column duration='Wie lang'`."""
    value = shlex.quote(printable(value[:200]))
    joint = "=" if value.startswith("-") and not key else " "
    return f"--{flag}{joint}{key}={value}" if key else f"--{flag}{joint}{value}{after}"


def not_modelled(kind: str) -> str:
    return f"looks like a constraint that is not read in this form ({kind})"


class Unused:
    def __init__(self, reading: Reading) -> None:
        self.reading = reading
        self._names: dict[str, list[str]] = {}  # by what is said of them
        self._remarks: list[str] = []

    @property
    def notes(self) -> tuple[str, ...]:
        listed = (f"{said}: {', '.join(dict.fromkeys(names))}" for said, names in self._names.items())
        return (*listed, *dict.fromkeys(self._remarks))

    def remark(self, note: str) -> None:
        self._remarks.append(note)

    def name(self, name: str, what: str, *, is_asked: bool | None = None) -> None:
        is_asked = self.reading.ignores(name) if is_asked is None else is_asked
        self._names.setdefault("ignored, as asked" if is_asked else "not used", []).append(f"the {what} {quoted(name)}")

    def _field(self, name: str, values: Iterable[Any], line: int) -> None:
        """One that holds only zeros constrains nothing."""
        kind = "" if self.reading.ignores(name) else headers.constraint_of(name)
        if kind and not all(is_blank(text) or is_zero(text) for text in map(str, values)):
            raise self.refusal(name, f"line {line}", f"the field {quoted(name)} {not_modelled(kind)}")
        self.name(name, "field")

    def fields(self, document: Any, line: int) -> None:
        """The JSON fields about the whole file. What is nested in one is checked too, and goes by its name."""
        for key, value in document.items():
            for name, leaves in () if self.reading.ignores(key) else _nested(value):
                if not _OF_MACHINES.fullmatch(plain_name(name)):
                    Unused(self.reading)._field(name, leaves, line)
            if value not in ({}, [], None):
                self._field(key, () if _OF_MACHINES.fullmatch(plain_name(key)) else leaves_of(value), line)

    def refusal(self, name: str, where: str, cause: str) -> UnsupportedProblemError:
        return UnsupportedProblemError(
            f"{where}: {cause}, so an answer without it could be wrong. To solve without it, give "
            f"{option('ignore', name)} (ignore= in a study or in Python)"
        )

    def line(self, number: int, text: str, *, is_title: bool = False) -> None:
        """A title is no data, unless it states a constraint with its numbers."""
        label, shown = f"line {number}", reprlib.repr(text.strip())
        numbers = len(re.findall(r"(?<![\w./-])[0-9]+(?![\w/-])", text[:1000]))
        states = _LINE_CONSTRAINT.search(text[:1000].lower()) if is_title else headers.constraint_in(text[:200])
        if states and numbers > (is_title and not re.search(r"[:=]", text)) and not self.reading.ignores(label):
            raise self.refusal(label, label, f"{shown} looks like a constraint that is not read in this layout")
        if not is_title or self.reading.ignores(label):
            names = self._names.setdefault("ignored, as asked" if self.reading.ignores(label) else "not used", [])
            if len(names) < _MOST_NAMED:
                names.append(f"{label} ({shown})")
            elif names[-1] != "further lines":
                names.append("further lines")

    def lines(self, text: str, *, only_trailing: bool) -> None:
        """The lines of words above, among and below the rows of numbers."""
        first, last = _data_span(text)
        number, position = 1, 0
        for match in _WITH_LETTERS.finditer(text, last if only_trailing else 0):
            number, position = number + text.count("\n", position, match.start()), match.start()
            line = Line(number, match[0])
            is_label = _LAYOUT_WORDS.fullmatch(line.letters) or line.raw.lstrip().startswith("```")
            if line.words and not line.is_data and not is_label:
                self.line(number, line.raw, is_title=position < first)


def refuse_further_block(text: str) -> None:
    """Rows of numbers under a heading such as `# Transport times`, which would pass for more jobs."""
    opening = text[:_BLOCK_SEARCH]
    for match in _BLOCK.finditer(opening, _data_span(opening)[0]):
        if (kind := headers.constraint_of(match[1])) and _LINE_CONSTRAINT.search(match[1].lower()):
            raise UnsupportedProblemError(
                f"line {opening.count(chr(10), 0, match.start()) + 1}: the block {quoted(match[1].strip())} "
                f"{not_modelled(kind)}. To solve without it, delete the block"
            )


def _data_span(text: str) -> tuple[int, int]:
    """Where the first row of numbers starts, and where the last one ends."""

    def is_data(raw: str) -> bool:
        return bool(raw.strip()) and Line(0, raw).is_data

    first = next((match.start() for match in re.finditer(r"[^\n]+", text) if is_data(match[0])), 0)
    end = len(text)
    while end > first and not is_data(text[(start := text.rfind("\n", 0, end)) + 1 : end]):
        end = start
    return first, max(end, 0)


def leaves_of(value: Any) -> Iterator[Any]:
    return (item for item in _walk(value) if not isinstance(item, dict | list))


def _nested(value: Any) -> Iterator[tuple[str, Iterator[Any]]]:
    return ((key, leaves_of(own)) for item in _walk(value) if isinstance(item, dict) for key, own in item.items())


def _walk(value: Any) -> Iterator[Any]:
    waiting = [value]
    while waiting:
        yield (item := waiting.pop())
        if isinstance(item, dict | list):
            waiting += item.values() if isinstance(item, dict) else item
