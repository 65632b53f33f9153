"""The instances of an outside target, and their split into dev and eval."""

import hashlib
import os
import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from tuner.configuration import short_hash
from tuner.findings import CaseRow, Cases
from tuner.method.statistics import LEAST_INSTANCES

LEAST_TO_SPLIT = 2 * LEAST_INSTANCES  # a verdict takes so many, and tuning gets no fewer

_HELD_OUT_SHARE = 1 / 3
_DEALT = "no test instances were given"
_LONGEST_CYCLE = 10
_DIGITS = re.compile(r"\d+")  # instances of a class usually differ only in these, in their folders and names
_HASHED_BYTES = 2**20  # at each end of a file


@dataclass(frozen=True)
class Item:
    name: str
    fingerprint: str
    value: Any  # what the target is given
    source: str = ""  # as a command names it
    number: str = ""  # irace's id for it
    split: str | None = None
    seed_key: str = ""  # where the fingerprint holds a path: the same in any folder


class Listing(NamedTuple):
    entries: list[Item]
    notes: list[str]
    is_marked: bool  # the user named the test instances

    @property
    def by_fingerprint(self) -> dict[str, Item]:
        return {item.fingerprint: item for item in self.entries}

    def held_out(self, tuned_on: Collection[str]) -> "Listing":
        unseen = [replace(item, split="eval") for item in self.entries if item.fingerprint not in tuned_on]
        unseen = unseen or [replace(item, split="dev") for item in self.entries]
        return Listing(unseen, [note for note in self.notes if not note.startswith(_DEALT)], True)

    def identities(self, stored: Cases | None) -> dict[str, str]:
        """A study keeps the split that it was dealt, whatever a new one would get."""
        splits = {row["fingerprint"]: row["split"] for row in stored["rows"]} if stored and not self.is_marked else {}
        return {own.name: short_hash([own.fingerprint, splits.get(own.fingerprint, own.split)]) for own in self.entries}


def listing(items: Sequence[Item], notes: Sequence[str] = ()) -> Listing:
    """Without repeats, with distinct names, and with some held out unless the user did that."""
    distinct: dict[str, Item] = {}
    for item in items:
        distinct.setdefault(item.fingerprint, item)
    kept, said = list(distinct.values()), list(notes)
    if tested := sum(item.split == "eval" and distinct[item.fingerprint].split != "eval" for item in items):
        said.append(f"{tested} of the test instances are training instances too, so they are not used for the test")
    if repeats := len(items) - len(kept) - tested:
        said.append(f"left out {repeats} repeats of an instance")
    kept = _told_apart(kept)
    if (is_marked := any(item.split == "eval" for item in kept)) or len(kept) < LEAST_TO_SPLIT:
        return Listing([replace(item, split=item.split or "dev") for item in kept], said, is_marked)
    count = max(round(_HELD_OUT_SHARE * len(kept)), LEAST_INSTANCES)
    said.append(
        f"{_DEALT}, so {count} of the {len(kept)} are held out for the test: "
        f"a third, and at least the {LEAST_INSTANCES} that a verdict takes"
    )
    strata = sorted(range(len(kept)), key=lambda place: _DIGITS.sub("", kept[place].source))
    held_out = {strata[place] for place in _fair_places(count, len(kept))}
    dealt = [replace(item, split="eval" if place in held_out else "dev") for place, item in enumerate(kept)]
    return Listing(dealt, said, is_marked)


def sample(given: Listing, counts: Mapping[str | None, int]) -> tuple[list[Item], list[Item], list[str]]:
    """Those to tune on, those to hold out, and the notes."""
    shuffled = sorted(given.entries, key=lambda item: item.seed_key or item.fingerprint)
    dev, held_out = ([item for item in shuffled if item.split == split][: counts[split]] for split in ("dev", "eval"))
    notes = list(given.notes)
    if spare := len(shuffled) - len(dev) - len(held_out):
        notes.append(f"left out {spare} beyond the number that cases.dev and cases.eval ask for")
    return dev, held_out, notes


def case_row(item: Item, work: int, tier: str = "hard") -> CaseRow:
    return CaseRow(
        instance=item.name,
        source=item.source,
        position=None,
        fingerprint=item.fingerprint,
        tasks=0,
        split=str(item.split),
        tier=tier,
        bound=None,
        work=work,
    )


def _told_apart(items: Sequence[Item]) -> list[Item]:
    """No two share a name, or their seeds."""
    names, keys = Counter(item.name for item in items), Counter(item.seed_key for item in items if item.seed_key)
    return [
        replace(
            item,
            name=f"{item.name} #{place}" if names[item.name] > 1 else item.name,
            seed_key=short_hash([item.seed_key, place]) if keys[item.seed_key] > 1 else item.seed_key,
        )
        for place, item in enumerate(items, 1)
    ]


def _fair_places(count: int, total: int) -> set[int]:
    """Names may not tell the classes, which may be sorted or in turn. So take one from each stretch, in no cycle."""
    cycles, taken, places = range(2, min(total // 3, _LONGEST_CYCLE) + 1), Counter[tuple[int, int]](), set()
    for index in range(count):
        stretch = range(index * total // count, (index + 1) * total // count)
        place = min(stretch, key=lambda place: sum(cycle**2 * taken[cycle, place % cycle] for cycle in cycles))
        taken.update((cycle, place % cycle) for cycle in cycles)
        places.add(place)
    return places


def content_hash(path: str | os.PathLike[str]) -> str:
    """Of a file's size and both its ends, so that large sets are quick to start. Blank if it is no file."""
    if not os.path.isfile(path):  # noqa: PTH113 (a long name must not raise)
        return ""
    try:
        with Path(path).open("rb") as file:
            head, size = file.read(_HASHED_BYTES), file.seek(0, os.SEEK_END)
            file.seek(max(size - _HASHED_BYTES, 0))
            return hashlib.sha256(head + file.read() + str(size).encode()).hexdigest()[:20]
    except OSError:
        return ""
