"""The syntax of MiniZinc data files, as far as scheduling data uses it."""

import re
import reprlib
from dataclasses import dataclass
from itertools import islice

from instances.errors import InputError
from instances.formats.lines import Line, line_at
from instances.formats.unused import Unused
from instances.limits import MAX_PRECEDENCES, check_limit

_COMMENT = re.compile(r"%[^\n]*|/\*.*?(?:\*/|\Z)|^[ \t]*#[^\n]*", re.DOTALL | re.MULTILINE)
_NAME = re.compile(r"(?<!\w)([A-Za-z]\w*+)\s*+=")
_ARRAY_CALL = re.compile(r"array\dd\s*\([^\[]*(\[.*\])\s*\)", re.DOTALL | re.IGNORECASE)
_ITEM = re.compile(r"[^\s,|]+")
_SET = re.compile(r"\{([^{}]*+)\}|([0-9]++\s*+\.\.\s*+[0-9]++)|[^\s,]+")
_MEMBER = re.compile(r"([0-9]++)\s*+\.\.\s*+([0-9]++)|[^\s,]+")


@dataclass(frozen=True)
class Assignment:
    """`name = value;`"""

    name: str
    value: str
    line: Line

    def integer(self) -> int:
        return self.line.integer(self.value.strip())

    def numbers(self, rows: int, columns: int = 1) -> list[int]:
        """An array of any dimension, flattened. Where `|` marks its rows, they must have the right width."""
        start, body = self._array_body()
        items = islice(_ITEM.finditer(body), rows * columns + 1)
        numbers = [self._natural(item[0], start + item.start()) for item in items]
        self._check_count(len(numbers), rows * columns, "numbers")
        if columns > 1 and "|" in body and any(len(_ITEM.findall(row)) not in (0, columns) for row in body.split("|")):
            raise self.line.error(f"expected {rows} rows of {columns} numbers in `{self.name}`")
        return numbers

    def sets(self, count: int) -> list[list[int]]:
        """An array of `count` sets of numbers from 1 to `count`, each listed or given as a range."""
        start, body = self._array_body()
        sets, members = [], 0
        for item in islice(_SET.finditer(body), count + 1):
            offset = start + item.start()
            if item.lastindex is None:
                raise self._line_at(offset).error(f"expected a set in `{self.name}`, found {reprlib.repr(item[0])}")
            spans = [self._span(member, offset, count) for member in _MEMBER.finditer(item[item.lastindex])]
            members += sum(map(len, spans))
            check_limit(members, MAX_PRECEDENCES, "the number of precedences")
            sets.append([number for span in spans for number in span])
        self._check_count(len(sets), count, "sets")
        return sets

    def _check_count(self, found: int, count: int, what: str) -> None:
        if found != count:
            raise self.line.error(
                f"expected {count} {what} in `{self.name}`, found {found if found < count else 'more'}"
            )

    def _span(self, member: re.Match[str], offset: int, highest: int) -> range:
        first, last = (self._natural(member[end] or member[0], offset) for end in (1, 2))
        if first <= last and not 1 <= first <= last <= highest:
            raise self._line_at(offset).error(f"expected a successor from 1 to {highest}, found {member[0]!r}")
        return range(first, last + 1)

    def _array_body(self) -> tuple[int, str]:
        """What stands between the brackets, and where. `array2d(rows, columns, [...])` counts as its last part."""
        value = self.value.strip()
        if call := _ARRAY_CALL.fullmatch(value):
            value = call[1]
        if not (value.startswith("[") and value.endswith("]")):
            raise self.line.error(f"expected an array in brackets as `{self.name}`")
        return self.value.index("[") + 1, value[1:-1]

    def _natural(self, word: str, offset: int) -> int:
        if word.isascii() and word.isdigit() and len(word) < 19:
            return int(word)
        try:
            if (number := self.line.integer(word)) >= 0:
                return number
        except InputError:
            pass
        raise self._line_at(offset).error(
            f"expected a whole number, not negative, in `{self.name}`, found {reprlib.repr(word)}"
        )

    def _line_at(self, offset: int) -> Line:
        return Line(self.line.number + line_at(self.value, offset).number - 1)


def parse_assignments(text: str, unused: Unused) -> dict[str, Assignment]:
    """By name in lower case. A title above the first is passed over."""
    text = _COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), text)
    assignments: dict[str, Assignment] = {}
    line = 1
    for statement in text.split(";"):
        if found := _NAME.search(statement):
            name, value = found[1].lower(), statement[found.end() :]
            where = Line(line + statement.count("\n", 0, found.end()))
            if name in assignments:
                raise where.error(f"expected `{name}` once, found it again")
            if "=" in value:
                raise where.error(f"expected `;` after the value of `{name}`")
            assignments[name] = Assignment(name, value, where)
        elif (stray := statement.strip()) and not stray.startswith("```"):
            unused.line(line + statement.count("\n", 0, statement.index(stray)), stray)
        line += statement.count("\n")
    return assignments
