"""Input that no reader uses. It is named in a note, or refused where it looks like a constraint."""

import re
import reprlib
import shlex
from collections.abc import Iterable, Iterator
from typing import Any

from instances.errors import UnsupportedProblemError
from instances.formats import headers
from instances.formats.lines import Line
from instances.reading import Reading, plain_name
from instances.text import printable

_BLANK = {"", "-", "–", "—", "none", "null", "na", "n/a", "nan", "no", "false", "[]", "{}"}
_ZERO, _ONE = re.compile(r"0+([.,]0*)?"), re.compile(r"1([.,]0*)?")
_WITH_LETTERS = re.compile(r"^[^\n]*?[^\W\d_][^\n]*", re.MULTILINE)
_LAYOUT_WORDS = re.compile(
    r"(processing)?times|durations|machines?(order|sequence)?|jobs?|eof|end(ofdata)?|instance\w*"
)
_LINE_CONSTRAINT = re.compile(
    r"releas|ready|arriv|earliest|deadline|set.?up|changeover|\blags?\b|transport|no.?wait|blocking"
)
_OF_MACHINES = re.compile(r"(num|n|nb|no|number)?(of)?machines?(names?|ids?|count)?")  # their number or their names
_MOST_NAMED = 8


def is_blank(value: Any) -> bool:
    return str(value).strip().lower() in _BLANK


def quoted(name: str) -> str:
    return f"'{printable(name[:60])}'"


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

    def name(self, name: str, what: str) -> None:
        said = "ignored, as asked" if self.reading.ignores(name) else "not used"
        self._names.setdefault(said, []).append(f"the {what} {quoted(name)}")

    def values(self, name: str, values: Iterable[Any], where: str, what: str = "column", hint: str = "") -> None:
        """A column or a field. One that holds only zeros, or counts that are all 1, constrains nothing."""
        is_constraint = headers.is_constraint(name) or (what == "column" and headers.is_quantity(name))
        if is_constraint and not self.reading.ignores(name):
            neutral, texts = _ONE if headers.is_count(name) else _ZERO, set(map(str, values))
            filled = {text for text in texts if not is_blank(text)}
            if not all(map(neutral.fullmatch, filled)) or (filled and filled != texts and headers.is_reference(name)):
                raise self.refusal(
                    name, where, f"the {what} {quoted(name)} looks like a constraint that is not modelled", hint
                )
        self.name(name, what)
        if headers.rank_as("due", name) and what == "column" and not self.reading.ignores(name):
            self.remark(
                f"a due date may be missed; to enforce it, give --column deadline={shlex.quote(printable(name))}"
            )

    def fields(self, document: Any, line: int) -> None:
        """The fields of a JSON object. What is nested in one is checked too, and goes by its name."""
        for key, value in document.items():
            for name, leaves in () if self.reading.ignores(key) else _nested(value):
                if not _OF_MACHINES.fullmatch(plain_name(name)):
                    Unused(self.reading).values(name, leaves, f"line {line}", "field")
            if value not in ({}, [], None):
                self.values(
                    key, () if _OF_MACHINES.fullmatch(plain_name(key)) else _leaves(value), f"line {line}", "field"
                )

    def refusal(self, name: str, where: str, cause: str, hint: str = "") -> UnsupportedProblemError:
        name = printable(name[:200])
        return UnsupportedProblemError(
            f"{where}: {cause}, so an answer without it could be wrong. {hint}To solve without it, give "
            f"--ignore {shlex.quote(name)} (ignore= in a study or in Python)"
        )

    def line(self, number: int, text: str, *, is_title: bool = False) -> None:
        """A title is no data, unless it states a constraint with its numbers."""
        label, shown = f"line {number}", reprlib.repr(text.strip())
        numbers = len(re.findall(r"(?<![\w./-])[0-9]+(?![\w/-])", text[:1000]))
        states = (
            _LINE_CONSTRAINT.search(text[:1000].lower())
            if is_title
            else headers.is_constraint(re.sub(r"(?i)machines?|resources?", "", text[:200]))
        )
        if states and numbers > (is_title and not re.search(r"[:=]", text)) and not self.reading.ignores(label):
            raise self.refusal(label, label, f"{shown} looks like a constraint that is not read in this layout")
        if not is_title or self.reading.ignores(label):
            names = self._names.setdefault("ignored, as asked" if self.reading.ignores(label) else "not used", [])
            names += (
                [f"{label} ({shown})"]
                if len(names) < _MOST_NAMED
                else ["further lines"] * (names[-1] != "further lines")
            )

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


def _data_span(text: str) -> tuple[int, int]:
    """Where the first row of numbers starts, and where the last one ends."""

    def is_data(raw: str) -> bool:
        return bool(raw.strip()) and Line(0, raw).is_data

    first = next((match.start() for match in re.finditer(r"[^\n]+", text) if is_data(match[0])), 0)
    end = len(text)
    while end > first and not is_data(text[(start := text.rfind("\n", 0, end)) + 1 : end]):
        end = start
    return first, max(end, 0)


def _leaves(value: Any) -> Iterator[Any]:
    waiting = [value]
    while waiting:
        item = waiting.pop()
        if isinstance(item, dict | list):
            waiting += item.values() if isinstance(item, dict) else item
        else:
            yield item


def _nested(value: Any) -> Iterator[tuple[str, Iterator[Any]]]:
    waiting = [value]
    while waiting:
        item = waiting.pop()
        if isinstance(item, dict):
            yield from ((key, _leaves(own)) for key, own in item.items())
        if isinstance(item, dict | list):
            waiting += item.values() if isinstance(item, dict) else item
