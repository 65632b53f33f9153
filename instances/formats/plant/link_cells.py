"""A cell of links, such as `Dig, Pour` or `3SS+2d; 4`."""

import re
from collections.abc import Callable
from typing import NamedTuple

from instances.errors import InputError
from instances.formats.cells import Cell, is_blank, number_in, quoted
from instances.formats.names import python_items
from instances.formats.plant.draft import Arc, Draft
from instances.formats.plant.scale import ZERO, Scale
from instances.table import whole_number

_SEPARATORS = [re.compile(own) for own in (r"[;\n]", r"[,;|\n]", r"[,;|\n+&]| and ", r"[,;|\s]")]
_LAG = r"\s*([-+−]\s*[0-9][^-+]*)"
_TYPED = re.compile(rf"(.+?)[\s:(]*(FS|SS|FF|SF)(?:{_LAG})?\)?", re.IGNORECASE)
_UNTYPED = re.compile(rf"(.+?)(){_LAG}")


class Reference(NamedTuple):
    name: str
    kind: str = "FS"
    lag: str = ""  # as it was typed, with its sign


def references(text: str, is_known: Callable[[str], bool]) -> list[Reference]:
    """Split no finer than it takes for each part to be known, since a name may hold a comma or a space.

    What is not known comes back as a name.
    """
    inner = re.sub(r"^[\[{(](.*)[\]})]$", r"\1", text)
    if is_known(text) or is_blank(text):
        splits = [[text]]
    elif (items := python_items(text)) is not None:
        splits = [items]
    elif re.fullmatch(r"[0-9]+,0+", inner):
        splits = [[inner]]
    else:
        splits = [[word.strip().strip("'\"") for word in separator.split(inner)] for separator in _SEPARATORS]
        if any(re.search(r"[0-9]\s*\+\s*[0-9]", word) for word in splits[1]):  # `1+2` may be a lag
            del splits[2]
    for words in splits:
        found = [_reference(word, is_known) for word in words if is_known(word) or not _is_nothing(word)]
        if all(is_known(own.name) for own in found):
            return found
    words = splits[min(1, len(splits) - 1)]
    for word in words:
        if (
            (match := _UNTYPED.fullmatch(word[:300]))
            and is_known(match[1])
            and not is_known(_reference(word, is_known).name)
        ):
            raise InputError(
                f"{quoted(word)} is unclear: write a lag as in {quoted(f'{match[1]}FS+2')}, and a list with commas"
            )
    return [_reference(word, is_known) for word in words if is_known(word) or not _is_nothing(word)]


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
