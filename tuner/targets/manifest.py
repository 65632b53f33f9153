"""Manifests: CSV files that list instances, and perhaps their split and bounds. docs/tuning.md has the columns."""

import os
import re
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import pandas as pd

from dashboards import write_csv
from instances import InputError, Instance, best_known
from instances.errors import did_you_mean
from instances.formats.sheets import text_header
from instances.formulas import unescape_formulas
from instances.identity import content_key
from instances.loading import load_with
from instances.reading import AS_IT_IS, Reading
from instances.simple_bound import simple_lower_bound
from instances.table import Row
from instances.text import read_table, read_text
from tuner.targets.entry import Entry, Proof
from tuner.targets.scheduling.soundness import worst_cost

COLUMNS = ("instance", "position", "split", "feasible", "tier", "bound", "work", "branches")
SPLITS = ("dev", "eval")

_OPENING = 2**16  # characters
_DECIMAL = re.compile(r"[0-9]{1,18}[.,][0-9]{1,18}")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")


def is_manifest(path: Path, reading: Reading = AS_IT_IS) -> bool:
    """A table of tasks may have a column `instance` too."""
    if not path.is_file():
        return False
    try:
        if (table := text_header(read_text(path)[:_OPENING], reading)) and table[1].strength > 2:
            return False
        rows = read_table(path, ["instance"])
    except InputError as error:
        return ", line " in str(error)  # it has the header, and a fault below it
    return not rows or "duration" not in rows[0]


def unused_columns(path: Path) -> list[str]:
    return [column for column in read_table(path, ["instance"])[0] if column not in COLUMNS]


def read_manifest(path: Path, reading: Reading = AS_IT_IS, *, catalogue_only: bool = False) -> list[Entry]:
    """One entry for each instance, however many rows it has. Paths are relative to the manifest."""
    rows = read_table(path, ["instance"])
    if not rows:
        raise InputError(f"{path}: expected a row for each instance under the header")
    for column in rows[0].keys() - set(COLUMNS):
        if hint := did_you_mean(column, [known for known in COLUMNS if known not in rows[0]], cutoff=0.8):
            raise InputError(f"{path}: unknown column {column!r}{hint}")
    entries: dict[tuple[str, str], Entry] = {}
    listed: dict[tuple[str, str], list[Row]] = {}
    for row in rows:
        key = row["instance"], row.get("position", "")
        entries[key] = _with_row(entries.get(key) or _load(row, None if catalogue_only else path.parent, reading), row)
        listed.setdefault(key, []).append(row)
    copies: dict[str, list[Row]] = {}
    for key, entry in entries.items():
        same = copies.setdefault(content_key(entry.instance), [])
        same += listed[key]
        _check_claims(entry.instance, same)
    return list(entries.values())


def write_manifest(entries: Iterable[Entry], path: Path, omit: Iterable[str] = ()) -> Path:
    rows = [row for entry in entries for row in _rows(entry, path.parent)]
    return write_csv(pd.DataFrame(rows, columns=COLUMNS, dtype=object).drop(columns=list(omit)), path)


def _load(row: Row, folder: Path | None, reading: Reading) -> Entry:
    if not (name := unescape_formulas(row["instance"])):
        raise row.error("expected a file or a catalogue name under instance")
    source = name if folder is None else _beside(name, folder)
    try:
        instance = load_with(source, row.get("position") or None, reading)
    except InputError as error:
        raise row.error(str(error)) from None
    return Entry(instance=instance, source=source, position=row.integer("position"))


def _beside(name: str, folder: Path) -> str:
    """A backslash is Windows's separator, unless a file has it in its name."""
    path = folder / os.path.expanduser(name)  # noqa: PTH111 (Path.expanduser raises on ~name)
    if not os.path.lexists(path):
        path = folder / os.path.expanduser(name.replace("\\", "/"))  # noqa: PTH111
    is_path = os.path.isfile(path) or path.name != name or "." in name  # noqa: PTH113 (a long name must not raise)
    return os.path.normpath(path) if is_path else name


def _with_row(entry: Entry, row: Row) -> Entry:
    split = row.get("split", "").lower() or entry.split
    if split not in (None, *SPLITS):
        raise row.error(f"expected dev or eval under split, found {row['split']!r}")
    if entry.split not in (None, split):
        raise row.error(f"{row['instance']} is in both dev and eval: an instance must be on one side only")
    tier = _amount(row, "tier")
    bound, feasible = _time(row, "bound", entry.instance), _time(row, "feasible", entry.instance)
    text = entry.instance.cost_labels.text
    entry = replace(entry, split=split, feasible=entry.feasible if feasible is None else feasible)
    if bound is None:
        return entry
    if tier is not None:
        if tier in entry.proofs and (earlier := entry.proofs[tier].bound) != bound:
            raise row.error(
                f"{row['instance']} already has the bound {text(earlier)} at tier {tier}: give one for each tier"
            )
        proof = Proof(bound, _amount(row, "work") or 0, _amount(row, "branches") or 0)
        return replace(entry, proofs={**entry.proofs, tier: proof})
    if entry.bound is not None and entry.bound != bound:
        raise row.error(f"{row['instance']} already has the bound {text(entry.bound)}: give one for each instance")
    return replace(entry, bound=bound)


def _check_claims(instance: Instance, rows: list[Row]) -> None:
    """Every bound must lie below every known schedule, and every schedule at or above every known lower bound."""
    claimed = [(makespan, row) for row in rows if (makespan := _time(row, "feasible", instance)) is not None]
    least = simple_lower_bound(instance) if instance.objective == "makespan" else 0
    floors = [(least, "its longest chain or busiest resource needs")]
    # Deadlines, links and consumables may leave no schedule at all, and then any bound can be proved.
    is_sure = instance.deadlines is None and instance.links is None and instance.consumables is None
    schedules = [(worst_cost(instance), "one task after another")] if is_sure else []
    if published := best_known(instance):
        floors.append((published.lower, "its published lower bound is"))
        schedules.append((published.upper, "published"))
    (floor, reason), text = max(floors), instance.cost_labels.text
    for makespan, row in claimed:
        if makespan < floor:
            raise row.error(f"{row['instance']} has no schedule of makespan {text(makespan)}: {reason} {text(floor)}")
    schedules += [(makespan, f"line {row.line}") for makespan, row in claimed]
    if not schedules:
        return
    shortest, origin = min(schedules)
    for row in rows:
        if (bound := _time(row, "bound", instance)) is not None and bound >= shortest:
            raise row.error(
                f"the bound {text(bound)} of {instance.name} cannot be proved infeasible: "
                f"a schedule of makespan {text(shortest)} is known ({origin})"
            )


def _time(row: Row, column: str, instance: Instance) -> int | None:
    """In ticks, from the instance's own unit, which may have decimals."""
    if instance.cost_labels.decimals and _DECIMAL.fullmatch(cell := row.get(column, "")):
        if _THOUSANDS.fullmatch(cell) and instance.cost_labels.decimals < 3:
            raise row.error(
                f"{cell} under {column} may hold thousands or decimals: write it with no separator of thousands"
            )
        return instance.cost_labels.to_ticks(Decimal(cell.replace(",", ".")))
    return None if (whole := _amount(row, column)) is None else instance.cost_labels.to_ticks(whole)


def _amount(row: Row, column: str) -> int | None:
    if (value := row.integer(column)) is not None and value < 0:
        raise row.error(f"expected 0 or more under {column}, found {value}")
    return value


def _rows(entry: Entry, folder: Path) -> list[tuple[object, ...]]:
    # The leading dot keeps a file apart from a catalogue name, and from a spreadsheet's formula.
    source = f"./{os.path.relpath(entry.source, folder)}" if Path(entry.source).is_file() else entry.source
    time = entry.instance.cost_labels.text
    shared = source, entry.position, entry.split, entry.feasible and time(entry.feasible)
    proofs = [(tier, time(proof.bound), *proof[1:]) for tier, proof in sorted(entry.proofs.items()) if proof.bound >= 0]
    return [(*shared, *proof) for proof in proofs] if proofs else [(*shared, None, None, None, None)]
