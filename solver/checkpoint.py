"""The file from which a solve continues: a NumPy archive, whose layout is in docs/storage.md."""

import io
import json
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from instances import InputError, Instance
from instances.limits import MAX_CAPACITY
from instances.text import printable
from instances.writing import held
from solver.archive import MOST_ARRAY_BYTES, MOST_BYTES, MOST_HEADER_BYTES, Arrays, opened
from solver.certificates.implied import NOTHING, fields_of, implied_from
from solver.certificates.proofs import PIECE_NAME
from solver.checker import InvalidScheduleError, check_ticks
from solver.files import write_file, writing_to
from solver.general.implied import Implied
from solver.general.model import AnyModel, GeneralModel, cost_unit, worst_cost
from solver.general.variables import variables_of
from solver.model import MAX_HORIZON, DerivedResource, Ints
from solver.result import Ratings
from solver.search.refuted import Piece, Refuted

FORMAT = "fds-checkpoint"
CLASSIC_VERSION, GENERAL_VERSION = 1, 2  # the second adds modes, and literals on all the general variables
_RATING_ARRAYS = ("tasks", "pivots", "ratings", "counts")
_MOST_NOGOOD_BYTES = MOST_BYTES * 3 // 4  # the rest is enough for all the other arrays


@dataclass(frozen=True)
class Checkpoint:
    """Times are in the model's unit."""

    lower: int = 0
    starts: Ints | None = None
    ratings: Ratings | None = None
    refuted: list[Refuted] = field(default_factory=list)  # by each search that has not ended
    proof: tuple[Piece, ...] | None = None  # of the lower bound; None if no proofs are kept
    clique_count: int = 0  # for those proofs
    derived: DerivedResource | None = None  # likewise
    modes: Ints | None = None  # beside the starts, in a general model
    implied: Implied = NOTHING  # what the proofs in a general model rest on

    @property
    def pieces(self) -> list[Piece]:
        return [*(self.proof or ()), *(piece for refuted in self.refuted for piece in refuted.proof)]


@contextmanager
def in_sole_use(path: Path) -> Iterator[None]:
    """Two solves would overwrite each other's progress, and delete each other's proofs."""
    with ExitStack() as stack:
        with writing_to(path):
            try:
                stack.enter_context(held(Path(f"{os.path.realpath(path)}.in-use.lock"), wait=False))
            except BlockingIOError:
                raise InputError(
                    f"another run is using the checkpoint {printable(path)}: wait for it, or choose another file"
                ) from None
        yield


def _within_limits(checkpoint: Checkpoint) -> Checkpoint:
    """Without the oldest nogoods, if the file would be too large to read again. A later search refutes them anew."""
    kept = [refuted for refuted in checkpoint.refuted if refuted.literals.nbytes < MOST_ARRAY_BYTES - 1024]
    while sum(refuted.sizes.nbytes + refuted.literals.nbytes for refuted in kept) > _MOST_NOGOOD_BYTES:
        del kept[0]
    return replace(checkpoint, refuted=kept)


def write_checkpoint(path: Path, instance: Instance, checkpoint: Checkpoint) -> None:
    checkpoint = _within_limits(checkpoint)
    header: dict[str, Any] = {
        "format": FORMAT,
        "format_version": GENERAL_VERSION if instance.is_general else CLASSIC_VERSION,
        "instance": instance.name,
        "fingerprint": instance.fingerprint,
        "lower_bound": checkpoint.lower,
        "searches": [refuted.bound for refuted in checkpoint.refuted],
    }
    if checkpoint.proof is not None:
        proofs = [checkpoint.proof, *(refuted.proof for refuted in checkpoint.refuted)]
        header |= {"proofs": proofs, "clique_count": checkpoint.clique_count, "derived": checkpoint.derived}
    arrays: dict[str, Any] = {"header": np.array(json.dumps(header))}
    if checkpoint.proof is not None and instance.is_general:
        arrays["implied"] = np.array(json.dumps(fields_of(checkpoint.implied)).encode())
    if checkpoint.starts is not None:
        arrays["starts"] = checkpoint.starts
    if checkpoint.modes is not None:
        arrays["modes"] = checkpoint.modes - instance.first_modes[:-1]
    if checkpoint.ratings:
        arrays |= {f"choice_{name}": getattr(checkpoint.ratings, name) for name in _RATING_ARRAYS}
    for number, refuted in enumerate(checkpoint.refuted):
        arrays |= {f"sizes_{number}": refuted.sizes, f"literals_{number}": refuted.literals}
    content = io.BytesIO()
    np.savez_compressed(content, **arrays)
    write_file(path, [content.getvalue()])


def read_checkpoint(path: Path, instance: Instance, model: AnyModel) -> Checkpoint:
    """A file that does not exist, or is empty, holds nothing yet."""
    with opened(path) as arrays:
        return _parsed(arrays, instance, model) if arrays else Checkpoint()


def _require(holds: object) -> None:
    if not holds:
        raise ValueError


def _parsed(arrays: Arrays, instance: Instance, model: AnyModel) -> Checkpoint:
    header = json.loads(str(arrays.take("header")))
    _require(header["format"] == FORMAT)
    if header["format_version"] not in (CLASSIC_VERSION, GENERAL_VERSION):
        raise InputError(
            f"this checkpoint has format version {header['format_version']!r}, and this release reads"
            f" {CLASSIC_VERSION} and {GENERAL_VERSION}"
        )
    if header["fingerprint"] != instance.fingerprint:
        raise InputError(
            f"this checkpoint is for another instance, which was named {header['instance']!r}: choose another file"
        )
    lower, starts = header["lower_bound"], arrays.take("starts") if "starts" in arrays.unread else None
    _require(all(type(bound) is int and 0 <= bound <= worst_cost(model) + 1 for bound in (lower, *header["searches"])))
    modes = arrays.take("modes") if starts is not None and instance.is_general else None
    _require(modes is None or modes.dtype == np.int64)
    if starts is not None:
        try:
            _require(starts.dtype == np.int64 and starts.shape == (model.tasks,))
            _require(check_ticks(instance, starts * model.unit, modes=modes) >= lower * cost_unit(model))
        except InvalidScheduleError:
            raise ValueError from None
    proofs = [
        tuple(map(_checked_piece, pieces)) for pieces in header.get("proofs", [()] * (len(header["searches"]) + 1))
    ]
    refuted = [
        _checked_nogoods(
            Refuted(bound, arrays.take(f"sizes_{number}"), arrays.take(f"literals_{number}"), proofs[number + 1]), model
        )
        for number, bound in enumerate(header["searches"])
    ]
    ratings = _checked_ratings(arrays) if "choice_tasks" in arrays.unread else None
    has_implied = "proofs" in header and instance.is_general
    implied = _checked_implied(arrays.take("implied")) if has_implied else NOTHING
    _require(not arrays.unread)
    derived = _checked_resource(DerivedResource(*header["derived"]), model) if header.get("derived") else None
    proof = proofs[0] if "proofs" in header else None
    modes = None if modes is None else modes + instance.first_modes[:-1]
    clique_count = int(header.get("clique_count", 0))
    return Checkpoint(lower, starts, ratings, refuted, proof, clique_count, derived, modes, implied)


def _checked_resource(derived: DerivedResource, model: AnyModel) -> DerivedResource:
    capacity, demands, multipliers = derived
    _require(not isinstance(model, GeneralModel))
    _require(len(demands) == model.tasks and len(multipliers) == model.resources)
    _require(all(type(number) is int and number >= 0 for number in (capacity, *demands, *multipliers)))
    _require(0 < max(demands) <= capacity <= MAX_CAPACITY and model.durations[np.flatnonzero(demands)].all())
    return derived


def _checked_implied(text: Any) -> Implied:
    if text.nbytes > MOST_HEADER_BYTES or (implied := implied_from(dict(json.loads(text.item())))) is None:
        raise ValueError
    return implied


def _checked_piece(fields: list[Any]) -> Piece:
    piece = Piece(*fields)
    _require(PIECE_NAME.fullmatch(piece.name) and type(piece.size) is int)
    return piece


def _checked_nogoods(refuted: Refuted, model: AnyModel) -> Refuted:
    """Kernels check no index."""
    sizes, literals = refuted.sizes, refuted.literals
    _require(sizes.dtype == literals.dtype == np.int64 and sizes.ndim == 1 and (sizes > 0).all())
    _require(literals.shape == (sizes.sum(), 3) and (sizes <= len(literals)).all())
    variables = len(variables_of(model).tasks) if isinstance(model, GeneralModel) else model.tasks
    _require(((literals >= (0, 0, -MAX_HORIZON)) & (literals < (variables, 2, 2 * MAX_HORIZON))).all())
    return refuted


def _checked_ratings(arrays: Arrays) -> Ratings:
    tasks, pivots, ratings, counts = (arrays.take(f"choice_{name}") for name in _RATING_ARRAYS)
    _require(tasks.dtype == pivots.dtype == np.int64 and counts.dtype == np.int32)
    _require(ratings.shape == counts.shape == (*tasks.shape, 2) == (len(pivots), 2))
    _require((np.isfinite(ratings) & (ratings >= 0) & (counts >= 0)).all())
    return Ratings(tasks, pivots, ratings, counts)
