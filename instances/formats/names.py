"""Finding a name among others, and telling a list of names from one name."""

import ast
import re
import warnings
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Literal, NamedTuple

from instances.formats.cells import quoted
from instances.formats.table_rows import Table
from instances.formats.unused import Unused
from instances.reading import name_key, plain_name
from instances.table import FULL_WIDTH_DIGITS, whole_number

_JOINT = re.compile(r"([;|/+&\n]|(?<![0-9]),|,(?![0-9]+[^\W\d])| or | and )")  # but not the comma of `2,5t`
_CODE = re.compile(r"\D*[0-9]+")
_LIKE_CODES = re.compile(r"(\D*)[0-9]+(?: +\1[0-9]+)+")  # such as `L1 L2`
_LONGEST_LIST = 10_000  # characters

# A task needs `all` of the parts, or `any` one. What a `list`, or one that is only `spaced`, means is up to its column.
Meaning = Literal["all", "any", "list", "spaced", "unclear"]
_MEANINGS: dict[str, Meaning] = {"+": "all", "&": "all", "and": "all", "or": "any", "/": "any", "|": "any"}
_MEANINGS |= {",": "list", ";": "list", "": "list"}


class Joined(NamedTuple):
    parts: list[str]
    meaning: Meaning


def find(cell: str, known: Mapping[str, int]) -> int | None:
    """What a cell refers to, by keys. A program may have written the reference `7` as `7.0`."""
    key = name_key(cell)
    if key not in known and (whole := whole_number(key)) is not None:
        return known.get(str(whole), known.get(f"{whole}.0"))
    return known.get(key)


def python_items(cell: str) -> list[str] | None:
    """The items of a list, set or tuple as Python prints it. Those of a dict come as `name[count]`."""
    if not cell.startswith(("[", "{", "(")) or len(cell) > _LONGEST_LIST:
        return None
    try:
        with warnings.catch_warnings(action="ignore"):
            value = ast.literal_eval(cell)
    except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        return None
    if isinstance(value, dict):
        return [f"{name}[{count}]" for name, count in value.items()]
    items = sorted(value, key=str) if isinstance(value, set) else value if isinstance(value, list | tuple) else [value]
    return [str(item) for item in items] if all(isinstance(item, str | int) for item in items) else None


def joined_names(
    names: Iterable[str], declared: Collection[str], *, are_lists: bool = False
) -> Iterator[tuple[str, Joined]]:
    """The names that are several, as the table's other names show. One whose key is `declared` is never.

    `are_lists` says that the header speaks of several, so that a comma needs no other sign.
    """
    pieces = {name: [own.strip() for own in _JOINT.split(name)] for name in names}
    seen = Counter(key for own in pieces.values() for key in {name_key(part) for part in own[::2]})
    seen.update(2 * list(declared))
    for name, own in pieces.items():
        parts, joints = own[::2], set(own[1::2])
        if name_key(name) in declared or not all(parts):
            continue
        if not joints:
            if spaced := _spaced(name, seen):
                yield name, Joined(spaced, "spaced")
            continue
        known = [seen[name_key(part)] > 1 for part in parts]
        is_list = all(known) or all(map(_CODE.fullmatch, parts)) or bool(joints & {";", "|", "or", ""})
        is_list |= (" + " in name and any(known)) or (are_lists and joints <= {",", "/"})
        kinds = {_MEANINGS[joint] for joint in joints} - {"list"} or {"list"}
        if is_list or any(known):
            yield name, Joined(parts, kinds.pop() if is_list and len(kinds) == 1 else "unclear")


def _spaced(name: str, seen: Collection[str]) -> list[str]:
    words = name.split()
    halves = ([" ".join(words[:cut]), " ".join(words[cut:])] for cut in range(1, min(len(words), 20)))
    for parts in (words, *halves) if len(words) > 1 else ():
        if all(name_key(part) in seen for part in parts):
            return parts
    return re.split(r"(?<=[0-9]) +", name) if _LIKE_CODES.fullmatch(name_key(name)) else []


def numbered(table: Table, field: str, firsts: Mapping[str, int]) -> tuple[dict[str, int], list[str]]:
    """Each spelling's number from 0, and the names. Codes go in rising order, and names by their `firsts` rows."""
    keys = {cell: name_key(cell) for cell in sorted(firsts, key=firsts.__getitem__)}
    names: dict[str, str] = {}
    for cell, key in keys.items():
        if names.setdefault(key, cell) != cell:
            table.unused.remark(f"{quoted(names[key])} and {quoted(cell)} are read as one {field}")
    note_slips(names.values(), field, table.unused)
    codes = {key: code for key in names if (code := whole_number(key.translate(FULL_WIDTH_DIGITS))) is not None}
    for key in (key for key in codes if not key.lstrip("+-").isdigit()):
        if str(codes[key]) in names:
            raise table.fault(
                firsts[names[key]],
                table.header.columns[field],
                f"{quoted(names[key])} and '{codes[key]}' under {table.title(field)} may be one {field} or two: "
                "spell them alike, or name them apart",
            )
        names[key] = str(codes[key])
    if len(codes) < len(names) <= 2 * len(codes):
        word = next(name for key, name in names.items() if key not in codes)
        table.unused.remark(f"{quoted(word)} is read as a {field}, though the others are numbers")
    order = sorted(codes, key=codes.__getitem__) if len(codes) == len(names) else list(names)
    number = {key: place for place, key in enumerate(order)}
    return {cell: number[key] for cell, key in keys.items()}, [names[key] for key in order]


def note_slips(names: Iterable[str], what: str, unused: Unused) -> None:
    """A slip of the pen makes a new machine or job, and a shorter schedule."""
    first: dict[str, str] = {}
    for name in names:
        other = first.setdefault(plain_name(name).lstrip("0"), name)
        if other != name and not re.search(r"[0-9]\W+[0-9]", f"{name}x{other}"):
            unused.remark(f"{quoted(other)} and {quoted(name)} are read as two {what}s")
