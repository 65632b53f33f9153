"""What the user says about how to read a file."""

import os
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from instances.errors import InputError
from instances.limits import MAX_CAPACITY

FIELDS = (
    *("instance", "job", "operation", "machine", "duration", "release", "deadline"),
    *("task", "name", "predecessors", "successors", "demand", "outline"),
    *("due", "weight", "quantity", "piece_time", "lot_time", "setup", "teardown", "wait_before", "wait_after"),
    *("max_wait", "resource", "family", "pause", "product"),
)
PLANT_FIELDS = FIELDS[FIELDS.index("due") :]  # no table needs these to be one
# What a workbook may also say on a sheet of its own, each with the values that it is confined to.
SETTINGS: dict[str, tuple[str, ...]] = {
    "start": (),
    "hours": (),
    "unit": (),
    "dates": ("dmy", "mdy"),
    "breaks": ("pause", "avoid"),
}
FORMATS = {"jobshop": "jssp", "flexible": "flexible", "openshop": "openshop"}  # and the problem that each gives


@dataclass(frozen=True)
class Reading:
    columns: tuple[tuple[str, str], ...] = ()  # a field, and the header of its column
    ignore: tuple[str, ...] = ()  # columns, fields, sheets, or `line N`
    capacities: tuple[tuple[str, int], ...] = ()
    format: str = ""  # of rows of numbers, where they could be more than one problem
    tables: tuple[str, ...] = ()  # further files, which are read as a workbook's further sheets are
    calendar: tuple[tuple[str, str], ...] = ()  # one of SETTINGS, and its value
    minimise: str = ""  # the objective, in place of any that the file states

    @classmethod
    def of(
        cls,
        columns: Mapping[str, str] | None = None,
        ignore: str | Iterable[str] = (),
        capacities: Mapping[str, Any] | None = None,
        format: str | None = None,
        tables: str | os.PathLike[str] | Iterable[str | os.PathLike[str]] = (),
        calendar: Mapping[str, object] | None = None,
    ) -> "Reading":
        """Raises InputError."""
        if (layout := plain_name(str(format or ""))) and layout not in FORMATS:
            raise InputError(f"format must be one of {', '.join(FORMATS)}, got {format!r}; other layouts need none")
        if not isinstance(columns or {}, Mapping) or not isinstance(capacities or {}, Mapping):
            raise InputError("columns must map fields to headers, and capacities must map names to numbers")
        named = {str(field).strip().lower().replace("-", "_"): str(header) for field, header in (columns or {}).items()}
        for field in named.keys() - set(FIELDS):
            raise InputError(f"there is no field {field!r} to name a column for: expected one of {', '.join(FIELDS)}")
        for name, amount in (capacities or {}).items():
            if not re.fullmatch(r"[0-9]{1,7}", str(amount).strip()) or int(amount) > MAX_CAPACITY:
                raise InputError(
                    f"the capacity of {name} must be a whole number up to {MAX_CAPACITY:,}, got {amount!r}"
                )
        amounts = tuple((str(name), int(amount)) for name, amount in (capacities or {}).items())
        ignored = (ignore,) if isinstance(ignore, str) else tuple(map(str, ignore))
        files = tuple(os.fspath(own) for own in ([tables] if isinstance(tables, str | os.PathLike) else tables))
        return cls(tuple(named.items()), ignored, amounts, layout, files, _settings(calendar or {}))

    def ignores(self, name: str) -> bool:
        return any(plain_name(name) == plain_name(own) for own in self.ignore)

    def ignored_places(self, headers: Sequence[str]) -> set[int]:
        return {place for name in self.ignore for place in places_named(name, headers)}

    @property
    def flags(self) -> list[str]:
        """For a command that reads the file the same way."""
        return [
            *(f"--column={field}={header}" for field, header in self.columns),
            *(f"--ignore={name}" for name in self.ignore),
            *(f"--capacity={name}={amount}" for name, amount in self.capacities),
            *([f"--format={self.format}"] if self.format else []),
            *(f"--table={path}" for path in self.tables),
            *(f"--{key}={value}" for key, value in self.calendar),
        ]


AS_IT_IS = Reading()


def _settings(calendar: Mapping[str, object]) -> tuple[tuple[str, str], ...]:
    if not isinstance(calendar, Mapping) or calendar.keys() - SETTINGS.keys():
        raise InputError(f"calendar must map some of {', '.join(SETTINGS)} to their values, got {calendar!r}")
    return tuple((key, checked_setting(key, str(own))) for key in SETTINGS if (own := calendar.get(key)) is not None)


def checked_setting(key: str, value: str) -> str:
    if SETTINGS[key] and (value := value.strip().lower()) not in SETTINGS[key]:
        raise InputError(f"{key} must be {' or '.join(SETTINGS[key])}, got {value!r}")
    return value


def name_key(name: str) -> str:
    """Names are opaque: only letter case and outer spaces make two of them one."""
    lower = unicodedata.normalize("NFC", name.strip().replace("\xa0", " ")).lower()
    return lower.replace("ς", "σ").replace("i\u0307", "i")  # the letters that `lower` leaves with two forms


def plain_name(name: str) -> str:
    """A header or an option, without letter case, Latin accents, spaces and punctuation."""
    letters = unicodedata.normalize("NFKD", name.casefold())
    kept = (own for own in letters if own.isalnum() or (own > "\u036f" and unicodedata.category(own)[0] == "M"))
    return "".join(kept) or name.strip()


def places_named(name: str, headers: Sequence[str]) -> list[int]:
    """The columns that an option means: by their exact header, else by a like one, else as `column 3`."""
    for key in (name_key, plain_name):
        if places := [place for place, header in enumerate(headers) if key(header) == key(name)]:
            return places
    number = re.fullmatch(r"(?i)\s*(?:column\W*)?([1-9][0-9]{0,2})\s*", name)
    return [int(number[1]) - 1] if number and int(number[1]) <= len(headers) else []
