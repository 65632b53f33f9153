"""The file from which a solve continues: a NumPy archive, whose layout is in docs/storage.md."""

import io
import json
import zipfile
import zlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from instances import InputError, Instance
from instances.limits import MAX_CAPACITY
from instances.text import printable
from solver.certificates.proofs import PIECE_NAME
from solver.checker import InvalidScheduleError, check_ticks
from solver.files import write_atomically
from solver.model import MAX_HORIZON, DerivedResource, Ints, Model
from solver.result import Ratings
from solver.search.refuted import Piece, Refuted

FORMAT, FORMAT_VERSION = "fds-checkpoint", 1
_RATING_ARRAYS = ("tasks", "pivots", "ratings", "counts")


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

    @property
    def pieces(self) -> list[Piece]:
        return [*(self.proof or ()), *(piece for refuted in self.refuted for piece in refuted.proof)]


def write_checkpoint(path: Path, instance: Instance, checkpoint: Checkpoint) -> None:
    header: dict[str, Any] = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "instance": instance.name,
        "fingerprint": instance.fingerprint,
        "lower_bound": checkpoint.lower,
        "searches": [refuted.bound for refuted in checkpoint.refuted],
    }
    if checkpoint.proof is not None:
        proofs = [checkpoint.proof, *(refuted.proof for refuted in checkpoint.refuted)]
        header |= {"proofs": proofs, "clique_count": checkpoint.clique_count, "derived": checkpoint.derived}
    arrays: dict[str, Any] = {"header": np.array(json.dumps(header))}
    if checkpoint.starts is not None:
        arrays["starts"] = checkpoint.starts
    if checkpoint.ratings:
        arrays |= {f"choice_{name}": getattr(checkpoint.ratings, name) for name in _RATING_ARRAYS}
    for number, refuted in enumerate(checkpoint.refuted):
        arrays |= {f"sizes_{number}": refuted.sizes, f"literals_{number}": refuted.literals}
    content = io.BytesIO()
    np.savez_compressed(content, **arrays)
    write_atomically(path, [content.getvalue()])


def read_checkpoint(path: Path, instance: Instance, model: Model) -> Checkpoint:
    """A file that does not exist, or is empty, holds nothing yet."""
    try:
        content = path.read_bytes()
    except FileNotFoundError:
        content = b""
    except OSError as error:
        raise InputError(f"cannot read the checkpoint {printable(path)}: {error.strerror}") from None
    try:
        return _parsed(content, instance, model) if content else Checkpoint()
    except InputError as error:
        raise error.within(printable(path)) from None
    except (ValueError, LookupError, TypeError, OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error):
        raise InputError(f"{printable(path)} is not a checkpoint, or is damaged; it was left as it is") from None


def _require(holds: object) -> None:
    if not holds:
        raise ValueError


def _parsed(content: bytes, instance: Instance, model: Model) -> Checkpoint:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:  # reading a member whole checks its CRC
        arrays = {name.removesuffix(".npy"): np.load(io.BytesIO(archive.read(name))) for name in archive.namelist()}
    header = json.loads(str(arrays["header"]))
    _require(header["format"] == FORMAT)
    if header["format_version"] != FORMAT_VERSION:
        raise InputError(
            f"this checkpoint has format version {header['format_version']!r}, and this release reads {FORMAT_VERSION}"
        )
    if header["fingerprint"] != instance.fingerprint:
        raise InputError(
            f"this checkpoint is for another instance, which was named {header['instance']!r}: choose another file"
        )
    lower, starts = header["lower_bound"], arrays.get("starts")
    _require(all(type(bound) is int and 0 <= bound <= model.horizon + 1 for bound in (lower, *header["searches"])))
    if starts is not None:
        try:
            _require(starts.dtype == np.int64 and check_ticks(instance, starts * model.unit) >= lower * model.unit)
        except InvalidScheduleError:
            raise ValueError from None
    proofs = [
        tuple(map(_checked_piece, pieces)) for pieces in header.get("proofs", [()] * (len(header["searches"]) + 1))
    ]
    refuted = [
        _checked_nogoods(
            Refuted(bound, arrays[f"sizes_{number}"], arrays[f"literals_{number}"], proofs[number + 1]), model
        )
        for number, bound in enumerate(header["searches"])
    ]
    ratings = _checked_ratings(arrays) if "choice_tasks" in arrays else None
    derived = _checked_resource(DerivedResource(*header["derived"]), model) if header.get("derived") else None
    proof = proofs[0] if "proofs" in header else None
    return Checkpoint(lower, starts, ratings, refuted, proof, int(header.get("clique_count", 0)), derived)


def _checked_resource(derived: DerivedResource, model: Model) -> DerivedResource:
    capacity, demands, multipliers = derived
    _require(len(demands) == model.tasks and len(multipliers) == model.resources)
    _require(all(type(number) is int and number >= 0 for number in (capacity, *demands, *multipliers)))
    _require(0 < max(demands) <= capacity <= MAX_CAPACITY and model.durations[np.flatnonzero(demands)].all())
    return derived


def _checked_piece(fields: list[Any]) -> Piece:
    piece = Piece(*fields)
    _require(PIECE_NAME.fullmatch(piece.name) and type(piece.size) is int)
    return piece


def _checked_nogoods(refuted: Refuted, model: Model) -> Refuted:
    """Kernels check no index."""
    sizes, literals = refuted.sizes, refuted.literals
    _require(sizes.dtype == literals.dtype == np.int64 and sizes.ndim == 1 and (sizes > 0).all())
    _require(literals.shape == (sizes.sum(), 3))
    _require(((literals >= (0, 0, -MAX_HORIZON)) & (literals < (model.tasks, 2, 2 * MAX_HORIZON))).all())
    return refuted


def _checked_ratings(arrays: dict[str, Any]) -> Ratings:
    tasks, pivots, ratings, counts = (arrays[f"choice_{name}"] for name in _RATING_ARRAYS)
    _require(tasks.dtype == pivots.dtype == np.int64 and counts.dtype == np.int32)
    _require(ratings.shape == counts.shape == (*tasks.shape, 2) == (len(pivots), 2))
    _require((np.isfinite(ratings) & (ratings >= 0) & (counts >= 0)).all())
    return Ratings(tasks, pivots, ratings, counts)
