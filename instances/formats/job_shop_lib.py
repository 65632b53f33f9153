"""job-shop-lib's JSON: a matrix of durations and one of machines, or an object of such instances by name."""

import re
from typing import Any

from instances.errors import InputError
from instances.formats import kinds
from instances.formats.lines import Line, line_at
from instances.formats.unused import Unused
from instances.json_text import parse_json
from instances.model import Instance
from instances.text import printable

JOB_SHOP_LIB_MARK = re.compile(r'"\s*durations?_matrix\s*"\s*:', re.IGNORECASE)

_WINDOWS = {"releases": "release_dates_matrix", "deadlines": "deadlines_matrix"}


def read_job_shop_lib(name: str, text: str, start: int, unused: Unused) -> list[Instance]:
    top, document = line_at(text, start), parse_json(text, start)
    if isinstance(document, dict) and _durations_key(document):
        return [_instance(name, document, top, unused)]
    parts = list(document.items() if isinstance(document, dict) else enumerate(document, 1))
    if not all(isinstance(part, dict) and _durations_key(part) for _, part in parts):
        raise top.error("expected `duration_matrix` and `machines_matrix` in the object, or in each of its items")
    return [_instance(printable(str(part.get("name", key))), part, top, unused) for key, part in parts]


def _durations_key(document: dict[str, Any]) -> str | None:
    return next((key for key in ("duration_matrix", "durations_matrix") if key in document), None)


def _instance(name: str, document: dict[str, Any], top: Line, unused: Unused) -> Instance:
    key = _durations_key(document)
    if "machines_matrix" not in document:
        raise top.refusal(kinds.MATRIX)
    routes, durations = document["machines_matrix"], document[str(key)]
    if _shape(routes) is None or _shape(routes) != _shape(durations):
        raise top.error(f"expected a list for each job in `machines_matrix` and in `{key}`, of the same length in both")
    if any(isinstance(machine, list) and len(machine) != 1 for route in routes for machine in route):
        raise top.refusal(kinds.FLEXIBLE)
    routes = [[machine[0] if isinstance(machine, list) else machine for machine in route] for route in routes]
    windows = {field: own for field, own in _WINDOWS.items() if own in document and not unused.reading.ignores(own)}
    used = {key, "machines_matrix", "name", *windows.values()}
    unused.fields({own: value for own, value in document.items() if own not in used}, top.number)
    try:
        jobs = [list(zip(*pair, strict=True)) for pair in zip(routes, durations, strict=True)]
        return Instance.jobshop(jobs, name=name, **{field: document[own] for field, own in windows.items()})
    except InputError as error:
        raise top.error(str(error)) from None


def _shape(matrix: Any) -> list[int] | None:
    return list(map(len, matrix)) if isinstance(matrix, list) and all(isinstance(row, list) for row in matrix) else None
