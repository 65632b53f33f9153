"""From model files to a study's instances. Every file is checked before anything runs."""

import hashlib
import zlib
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from instances.errors import InputError
from instances.folder import describe_faults
from instances.text import printable
from tuner.targets.entry import some_of
from tuner.targets.models.files import SUFFIX, Found
from tuner.targets.outside.listing import Item, Listing, listing
from tuner.targets.peers.peer import Peer


class Model(NamedTuple):
    """The value of an instance."""

    packed: bytes  # its text
    traits: frozenset[str]
    sense: int


def read_models(peer: Peer, found: Found) -> Listing:
    items, faults, stems = [], [], Counter(map(_stem, found.paths))
    for path in found.paths:
        try:
            text, *facts = peer.read_model(path)
        except InputError as error:
            faults.append(str(error))
            continue
        name, content = _stem(path) if stems[_stem(path)] == 1 else printable(path), text.encode()
        model = Model._make([zlib.compress(content, 1), *facts])
        items.append(Item(name, hashlib.sha256(content).hexdigest()[:20], model, str(path)))
    if faults:
        raise InputError(describe_faults(faults))
    skipped = [printable(path.name) for path in found.others]
    notes = [f"skipped {len(skipped)} that are no models for {peer.title}: {some_of(skipped)}"] if skipped else []
    if 0 < len(bare := without_objective(items)) < len(items):  # as a file that was cut off may be
        notes.append(f"{len(bare)} have no objective, unlike the others: {some_of(bare)}")
    return listing(items, notes)


def without_objective(items: Sequence[Item]) -> list[str]:
    return [item.name for item in items if not item.value.sense]


def _stem(path: Path) -> str:
    return printable(SUFFIX.sub("", path.name))
