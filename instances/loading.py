"""`load`: one instance, from a file or from the catalogue."""

import os
from collections.abc import Iterable, Mapping

from instances import catalogue
from instances.errors import InputError
from instances.files import read_file, with_objective
from instances.model import Instance
from instances.published import identify
from instances.reading import Reading
from instances.text import PathLike, expanded, printable

_NAMES_LISTED = 100


def load(
    source: PathLike,
    instance: str | int | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    ignore: str | Iterable[str] = (),
    capacities: Mapping[str, int] | None = None,
    format: str | None = None,
    tables: PathLike | Iterable[PathLike] = (),
    calendar: Mapping[str, object] | None = None,
) -> Instance:
    """Read a file, or look up a catalogue name such as `ta01`. A file of that name comes first.

    Where a file holds several instances, `instance` is the name of one, or its position counted from 1.
    For a table, `columns` maps fields such as `duration` to headers, and `capacities` maps resources to amounts.
    `ignore` names columns, fields, sheets or lines to leave out on purpose. The instance's `notes` name what is unused.
    `format` is `jobshop`, `flexible` or `openshop`, for rows of numbers that could be more than one of them.
    `tables` are further files, such as the orders or the downtime, which are read as a workbook's further sheets are.
    `calendar` may give the plan's `start`, its working `hours`, the `unit` of its times, the order of its `dates`
    (`dmy` or `mdy`), and whether tasks `pause` over `breaks` or `avoid` them.
    """
    return load_with(source, instance, Reading.of(columns, ignore, capacities, format, tables, calendar))


def load_with(source: PathLike, instance: str | int | None, reading: Reading) -> Instance:
    label = printable(source)
    found = _instances_at(source, label, reading)
    if instance is not None:
        return _select(found, str(instance).strip(), label)
    if len(found) > 1:
        raise InputError(
            f"{label} holds {len(found)} instances: choose one by name or position with --instance"
            f" (`instance=` in Python): {_list_names(found)}"
        )
    return found[0]


def _instances_at(source: PathLike, label: str, reading: Reading) -> list[Instance]:
    path = expanded(source)
    if os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises on a name that is too long)
        return read_file(source, reading)
    if named := catalogue.find(label):
        return [with_objective(named, reading)]
    if label == path.name and not os.path.lexists(path):
        raise InputError(f"{label}: no such file or catalogue name{catalogue.name_hint(label)}")
    return read_file(source, reading)


def _select(found: list[Instance], wanted: str, label: str) -> Instance:
    matches = [one for one in found if one.name == wanted] or [
        one for one in found if one.name.lower() == wanted.lower()
    ]
    if len(matches) > 1:
        raise InputError(f"{label} holds {len(matches)} instances named {wanted!r}: choose by position instead")
    by_position = {str(position): one for position, one in enumerate(found, start=1)}
    if chosen := matches[0] if matches else by_position.get(wanted.lstrip("0")):
        return chosen
    for one in found:
        if (entry := identify(one)) and entry.name == wanted.lower():
            return one
    raise InputError(
        f"{label} has no instance {wanted!r}: give a position from 1 to {len(found)}, or one of {_list_names(found)}"
    )


def _list_names(found: list[Instance]) -> str:
    names = ", ".join(printable(one.name) for one in found[:_NAMES_LISTED])
    return f"{names}, ..." if len(found) > _NAMES_LISTED else names
