"""A cell of links, such as `Dig, Pour` or `3SS+2d; 4`."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from instances.formats.cells import Cell, is_blank, number_in, quoted
from instances.formats.names import python_items
from instances.formats.plant.draft import Arc, Draft
from instances.formats.plant.scale import ZERO, Scale
from instances.table import whole_number

_SEPARATORS = [re.compile(own) for own in (r"[;\n]", r"[,;|\n]", r"[,;|\n+&]| and ", r"[,;|\s]")]
_WITH_DECIMAL_COMMA = re.compile(r"[0-9]+,0+")
_LAG = r"\s*([-+−]\s*[0-9][^-+]*)"
_TYPED = re.compile(rf"(.+?)[\s:(]*(FS|SS|FF|SF)(?:{_LAG})?\)?", re.IGNORECASE)
_UNTYPED = re.compile(rf"(.+?)(){_LAG}")


class Reference(NamedTuple):
    name: str
    kind: str = "FS"
    lag: str = ""  # as it was typed, with its sign


def references(cell: Cell, is_known: Callable[[str], bool]) -> list[Reference]:
    """Split no finer than it takes for each part to be known, since a name may hold a comma or a space.

    What is not known comes back as a name.
    """
    tried = []
    for words in _splits(cell.text, is_known):
        found = [_reference(word, is_known) for word in words if is_known(word) or not _is_nothing(word)]
        if all(is_known(own.name) for own in found):
            return found
        tried.append(found)
    for word, *_ in (found := tried[:2][-1]):
        if not is_known(word) and (match := _TYPED.fullmatch(word[:300])) and is_known(match[1]):
            raise cell.error(f"expected a lag such as +2d or -50% in {quoted(word)}; elapsed days are not read")
        if not is_known(word) and (match := _UNTYPED.fullmatch(word[:300])) and is_known(match[1]):
            example = quoted(f"{match[1]}FS+2")
            raise cell.error(f"{quoted(word)} is unclear: write a lag as in {example}, and a list with commas")
    return found


def _splits(text: str, is_known: Callable[[str], bool]) -> Iterator[list[str]]:
    """The coarsest first."""
    inner = text[1:-1] if text[:1] in "[{(" and text[-1:] in "]})" else text
    if is_known(text) or is_blank(text):
        yield [text]
    elif (items := python_items(text)) is not None:
        yield items
    elif _WITH_DECIMAL_COMMA.fullmatch(inner):
        yield [inner]
    else:
        for separator in _SEPARATORS:
            if "+" not in separator.pattern or not re.search(r"[0-9]\s*\+\s*[0-9]", inner):  # `1+2` may be a lag
                yield [word.strip().strip("'\"") for word in separator.split(inner)]


def _is_nothing(word: str) -> bool:
    return is_blank(word) or whole_number(word) == 0


def _reference(word: str, is_known: Callable[[str], bool]) -> Reference:
    """A lag with no kind of link needs a unit, as `1-3` may be three tasks. So does one with a comma."""
    for form in () if is_known(word) else (_TYPED, _UNTYPED):
        if (match := form.fullmatch(word[:300])) and is_known(match[1]):
            lag = (match[3] or "").strip().rstrip(")")
            number = number_in(lag[1:].strip().removesuffix("%").strip())
            has_unit = lag.endswith("%") or (number and number.unit)
            if not lag or (number and (has_unit or (match[2] and "," not in lag))):
                return Reference(match[1], match[2].upper() or "FS", lag)
    return Reference(word)


def arc_of(before: int, after: int, reference: Reference, cell: Cell, draft: Draft, scale: Scale) -> Arc:
    """A lag in percent is of the earlier task's duration."""
    if not reference.lag.endswith("%"):
        lag = scale.signed_length(cell._replace(text=reference.lag)) if reference.lag else ZERO
        return Arc(before, after, reference.kind, lag)
    durations = {mode.duration for mode in draft.tasks[before].modes}
    if len(durations) > 1 or not (share := number_in(reference.lag.lstrip("-+− ")[:-1].strip())):
        raise cell.error(f"{quoted(reference.lag)} is no percentage of one duration: give the lag as a time")
    sign = -1 if reference.lag.startswith(("-", "−")) else 1
    return Arc(before, after, reference.kind, sign * durations.pop() * share.value / 100)
