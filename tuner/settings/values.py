"""Turning the text of a setting into its value. Each parser raises ValueError with what it expected."""

import math
import re
from collections.abc import Callable
from typing import Any

from tuner.configuration import TRUTH_WORDS

Parser = Callable[[Any], Any]

_SECONDS_IN = {"s": 1, "sec": 1, "m": 60, "min": 60, "h": 3600, "d": 86400}
_DURATION_PART = re.compile(r"(\d+(?:\.\d+)?)\s*(sec|min|[smhd])\s*")


def number(low: float, high: float) -> Parser:
    def parse(text: Any) -> float:
        if not low <= (value := _as_float(text)) <= high:
            raise ValueError(f"a number from {low:g} to {high:g}")
        return value

    return parse


def whole(low: int, high: int = 10**6) -> Parser:
    def parse(text: Any) -> int:
        if not low <= (value := _as_float(text)) <= high or value != int(value):
            raise ValueError(f"a whole number from {low:,} to {high:,}")
        return int(value)

    return parse


def one_of(*options: str) -> Parser:
    def parse(text: Any) -> str:
        if (word := str(text).strip().lower()) not in options:
            raise ValueError(f"one of {', '.join(options)}")
        return word

    return parse


def optional(parser: Parser) -> Parser:
    return lambda text: None if text is None or str(text).lower() in ("", "null", "none", "~") else parser(text)


def truth(text: Any) -> bool:
    if (value := TRUTH_WORDS.get(str(text).strip().lower())) is None:
        raise ValueError("true or false")
    return value


def word(text: Any) -> str:
    if not isinstance(text, str) or not text:
        raise ValueError("a single value")
    return text


def words(text: Any) -> tuple[str, ...]:
    """A YAML list, `[a,b]` or `a,b`."""
    if isinstance(text, str):
        inner = text[1:-1] if text.startswith("[") and text.endswith("]") else text
        return tuple(item for part in inner.split(",") if (item := part.strip().strip("'\"")))
    if not isinstance(text, list | tuple) or not all(isinstance(item, str) for item in text):
        raise ValueError("a list, such as [a,b]")
    return tuple(text)


def duration(text: Any) -> float:
    """Seconds. Text needs its unit, since a bare 30 could mean seconds or minutes."""
    if isinstance(text, float):
        return text
    lowered = str(text).strip().lower()
    seconds = sum(float(amount) * _SECONDS_IN[unit] for amount, unit in _DURATION_PART.findall(lowered))
    if _DURATION_PART.sub("", lowered) or not 0 < seconds < 10**9:
        raise ValueError("a time such as 90s, 30m or 1h30m")
    return seconds


def describe_duration(seconds: float) -> str:
    for unit, size in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 1.5 * size:
            return f"{seconds / size:.1f} {unit}" if seconds < 10 * size else f"{seconds / size:,.0f} {unit}"
    return f"{seconds:.0f} s"


def _as_float(text: Any) -> float:
    try:
        return float(text)
    except (TypeError, ValueError):
        return math.nan
