"""The instances of an outside target, and their split into dev and eval."""

import hashlib
import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from tuner.configuration import short_hash
from tuner.method.statistics import LEAST_INSTANCES
from tuner.targets.split import LEAST_TO_SPLIT

_HELD_OUT_SHARE = 1 / 3
_HASHED_BYTES = 2**20  # at each end of a file


@dataclass(frozen=True)
class Item:
    name: str
    fingerprint: str
    value: Any  # what the target is given
    source: str = ""  # as a command names it
    number: str = ""  # irace's id for it
    split: str | None = None


class Listing(NamedTuple):
    entries: list[Item]
    notes: list[str]

    def identities(self) -> dict[str, str]:
        return {item.name: short_hash([item.fingerprint, item.split]) for item in self.entries}

    def uncalibrated_share(self, tier_work: int) -> float:
        return 1.0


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
    uses = Counter(item.name for item in kept)
    kept = [
        replace(own, name=f"{own.name} #{place}") if uses[own.name] > 1 else own for place, own in enumerate(kept, 1)
    ]
    if any(item.split == "eval" for item in kept) or len(kept) < LEAST_TO_SPLIT:
        return Listing([replace(item, split=item.split or "dev") for item in kept], said)
    count = max(round(_HELD_OUT_SHARE * len(kept)), min(LEAST_INSTANCES, len(kept) - 3))
    held_out = {
        (2 * index + 1) * len(kept) // (2 * count) for index in range(count)
    }  # spread, as lists are often sorted
    said.append(f"no test instances were given, so {count} of the {len(kept)} are held out for the test")
    return Listing(
        [replace(item, split="eval" if place in held_out else "dev") for place, item in enumerate(kept)], said
    )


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
