"""The instances that the shipped presets were tuned on, which are no fair test of those presets."""

from collections.abc import Iterable, Sequence
from functools import cache

from dashboards.wording import counted
from instances import Instance
from instances.data import read_rows
from instances.identity import content_key
from instances.published import KEY_DIGITS
from tuner.targets.entry import Entry


def presets_tuned_on(instance: Instance) -> list[str]:
    """By content, so whatever its name and layout."""
    return _presets_by_key().get(content_key(instance)[:KEY_DIGITS], [])


def without_tuned_on(entries: Sequence[Entry]) -> tuple[list[Entry], list[str]]:
    """A shipped suite less the eval instances that a preset was tuned on, and a note of them.

    Its manifests still list them, because stored studies are identified by those.
    """
    names = [e.instance.name for e in entries if e.split == "eval" and presets_tuned_on(e.instance)]
    note = f"left out {counted(len(names), 'eval instance')} that a preset was tuned on: {', '.join(names)}"
    return [entry for entry in entries if entry.instance.name not in names], [note] if names else []


def tuned_on_notes(measured: Iterable[Entry], configurations: Iterable[str | None]) -> list[str]:
    """A note for each preset among `configurations`, as the user names them, that was tuned on a measured instance."""
    named = {name.lower() for name in configurations if name}
    found: dict[str, list[str]] = {}
    for entry in measured:
        for preset in presets_tuned_on(entry.instance):
            if named & {preset, "all"}:
                found.setdefault(preset, []).append(entry.instance.name)
    return [
        f"the preset {preset} was tuned on {len(names)} of the instances that it is measured on, "
        f"which favours it: {', '.join(sorted(names))}"
        for preset, names in sorted(found.items())
    ]


@cache
def _presets_by_key() -> dict[str, list[str]]:
    return {row["key"]: row["presets"].split() for row in read_rows("tuned_on.csv")}
