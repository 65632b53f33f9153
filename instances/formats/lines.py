"""A file as numbered lines of words, whether spaces, tabs, commas or semicolons separate them."""

import re
import reprlib
from collections.abc import Iterable, Iterator
from itertools import takewhile

from instances.errors import InputError, UnsupportedProblemError
from instances.formats import kinds
from instances.limits import MAX_LINE_LENGTH, check_limit
from instances.table import FULL_WIDTH_DIGITS, whole_number

# A spreadsheet's error value must not pass for a comment, which would silently shorten its row.
_COMMENT = re.compile(r"#(?!N/A|NV\b|NAME\?|[A-ZÄ¡/0]++!)|//|(?<![0-9])%")
_PLAIN = re.compile(r"[ \t]*+(?:[0-9]{1,18}+[ \t;]++)*+[0-9]{0,18}|(?:[0-9]{1,18}+,++)++[0-9]{0,18}")
_NUMBER_LIKE = re.compile(r"[-+−]?[0-9][0-9.,']*+(?:[eE][-+]?[0-9]+)?")
_OTHER_SEPARATOR = re.compile(r"[;|]|[0-9\"]\s+[-0-9\"]")
_WORD_WITHOUT_COMMAS = re.compile(r'"([0-9]++,[0-9,.]++)"|([^\s,"]+)')
_WORD_WITH_COMMAS = re.compile(r'[^\s;|",]+(?:,[^\s;|",]+)*')
_TIDY = FULL_WIDTH_DIGITS | dict.fromkeys([0x200B, 0x200E, 0x200F, 0x2060])  # the invisible marks go


class Line:
    """One line. It is taken apart only when asked, so that a header past the limits is refused at once."""

    __slots__ = ("_numbers", "finished", "is_plain", "number", "raw")

    def __init__(self, number: int, raw: str = "", *, finished: bool = True) -> None:
        self.number, self.raw = number, raw
        self.finished = finished  # False for a last line with no line end, which may have been cut off
        self.is_plain = bool(_PLAIN.fullmatch(raw))  # digits and separators: the common case, which needs no care
        self._numbers: list[int] | None = None

    @property
    def words(self) -> list[str]:
        """Without the comment. A comma between digits separates only where nothing else does: `1,5` may be 1.5."""
        if self.is_plain:
            return self.raw.replace(",", " ").replace(";", " ").split()
        text = _COMMENT.split(self.raw, maxsplit=1)[0].translate(_TIDY)
        if _OTHER_SEPARATOR.search(text):
            return _WORD_WITH_COMMAS.findall(text)
        return [quoted or bare for quoted, bare in _WORD_WITHOUT_COMMAS.findall(text)]

    @property
    def letters(self) -> str:
        """The letters alone, in lower case: a heading however it is spaced or punctuated."""
        return "" if self.is_plain else re.sub(r"[^a-z]+", "", self.raw.lower())

    @property
    def leading_numbers(self) -> int:
        return sum(1 for _ in takewhile(_NUMBER_LIKE.fullmatch, self.words))

    @property
    def is_numeric(self) -> bool:
        return self.is_plain or (bool(words := self.words) and all(map(_NUMBER_LIKE.fullmatch, words)))

    @property
    def is_data(self) -> bool:
        """Numbers, or mostly so. A row with a typing slip must be reported, not passed over as a title."""
        if self.is_numeric:
            return True
        words = self.words
        numbers = sum(1 for word in words if _NUMBER_LIKE.fullmatch(word))
        return numbers > 2 and 2 * numbers > len(words)

    @property
    def numbers(self) -> list[int]:
        if self._numbers is None:
            self._numbers = list(map(int if self.is_plain else self.integer, self.words))
        return self._numbers

    def integer(self, word: str) -> int:
        if (value := whole_number(word.replace("−", "-"))) is not None:
            return value
        if word.isdigit() and word.isascii():
            raise self.error(f"expected a number within the limits, found one of {len(word)} digits")
        advice = " (with no decimals or thousands separator)" if _NUMBER_LIKE.fullmatch(word) else ""
        raise self.error(f"expected a whole number{advice}, found {reprlib.repr(word)}")

    def naturals(self) -> list[int]:
        if (lowest := min(self.numbers)) < 0:
            raise self.error(f"expected no negative number, found {lowest}")
        return self.numbers

    def count(self, value: int, limit: int, what: str, *, least: int = 1) -> int:
        """Check a count that this line declares."""
        if value < least:
            raise self.error(f"expected at least {least} as the number of {what}, found {value}")
        check_limit(value, limit, f"line {self.number}: the number of {what}")
        return value

    def error(self, message: str) -> InputError:
        return InputError(f"line {self.number}: {message}")

    def refusal(self, kind: str) -> UnsupportedProblemError:
        return kinds.refusal(kind, f"line {self.number}")


def split_lines(text: str) -> Iterator[Line]:
    """The lines that are not blank."""
    start, number = 0, 1
    while start < len(text):
        end = text.find("\n", start)
        raw = text[start:end] if end >= 0 else text[start:]
        if len(raw) > MAX_LINE_LENGTH:
            check_limit(len(raw), MAX_LINE_LENGTH, f"line {number}: its length")
        if raw.strip():
            yield Line(number, raw, finished=end >= 0)
        start, number = start + len(raw) + 1, number + 1


def data_lines(lines: Iterable[Line]) -> list[Line]:
    return [line for line in lines if line.is_data]


def line_at(text: str, offset: int) -> Line:
    """A stand-in for the line that holds an offset, to report an error against."""
    return Line(text.count("\n", 0, offset) + 1)
