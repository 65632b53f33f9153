"""What one cell of a table holds: nothing, a number, or a formula that has no value."""

import re
import unicodedata
from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple, TypeVar

from instances.errors import InputError
from instances.formats.headers import UNITS
from instances.table import whole_number
from instances.text import printable

# Only as programs and people spell them: Nan, Na and No are names too.
_BLANK = {"", "-", "–", "—", "--", "none", "null", "n/a", "false", "[]", "{}", "()", "set()"}
_BLANK_AS_SPELLED = {"nan", "NaN", "NAN", "NA", "na", "<NA>", "no", "NO"}
_ZERO = re.compile(r"0+([.,]0*)? ?(%|[A-Za-z]*)")
_NUMBER = re.compile(
    r"\+?(?=[.,]?[0-9])([0-9]{0,18})(?:([.,])([0-9]{0,30}))?(?:[eE]([-+]?[0-9]{1,2}))?\s*([A-Za-z]*)\??"
)
_GROUP_SPACE = re.compile(r"(?<=[0-9]) (?=[0-9]{3}(?![0-9]))")
_SHOWN_DIGITS = 14  # further ones are a float's rounding

T = TypeVar("T")


class Exact(str):
    """A number from a workbook, whose point is a decimal point for certain."""


class Formula(str):
    """A workbook's formula that was never computed."""


class Cell(NamedTuple):
    text: str
    title: str
    where: str

    def error(self, message: str) -> InputError:
        return InputError(f"{self.where}: {message}")

    def read(self, parse: Callable[[str], T]) -> T:
        try:
            return parse(self.text)
        except InputError as error:
            raise self.error(str(error)) from None


class Number(NamedTuple):
    value: Decimal
    mark: str  # the decimal mark, if it has one
    is_doubtful: bool  # the mark may group thousands
    unit: str


def is_blank(cell: str) -> bool:
    return cell.lower() in _BLANK or cell in _BLANK_AS_SPELLED


def is_zero(cell: str) -> bool:
    return bool(_ZERO.fullmatch(cell))


def quoted(name: str) -> str:
    return f"'{printable(name[:60])}'"


def number_in(cell: str) -> Number | None:
    """One that is not negative, perhaps with a unit of time."""
    text = _GROUP_SPACE.sub("", unicodedata.normalize("NFKC", cell))
    if (whole := whole_number(text)) is not None:
        mark = "".join(set(text) & set(".,"))
        return Number(Decimal(whole), mark, is_doubtful=False, unit="") if whole >= 0 else None
    if not (match := _NUMBER.fullmatch(text)) or (match[5] and match[5].lower() not in UNITS):
        return None
    before, mark, after, power, unit = match.groups("")
    if len(after) < int(power or 0):  # a spreadsheet has cut its digits short
        return None
    value = Decimal(f"{Decimal(f'{before or 0}.{after or 0}e{power or 0}'):.{_SHOWN_DIGITS}g}")
    is_doubtful = len(after) == 3 and 0 < len(before) <= 3 and before[0] != "0" and not power
    return Number(value, mark, is_doubtful and not isinstance(cell, Exact), UNITS.get(unit.lower(), ""))
