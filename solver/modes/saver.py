"""Keeps a solve's checkpoint up to date."""

import warnings
from pathlib import Path

from instances import InputError, Instance
from solver.certificates.proofs import Folder
from solver.checkpoint import write_checkpoint
from solver.modes.standing import Standing

SHORTEST_INTERVAL = 10.0  # seconds
INTERVAL_PER_WRITE = 50  # so that writing takes a fiftieth of the time at most


class Saver:
    """It writes the file at once, so that no search is lost to a path that cannot be used."""

    def __init__(self, path: Path, instance: Instance, standing: Standing) -> None:
        self._path, self._instance, self._standing = path, instance, standing
        self._write()
        self._due = SHORTEST_INTERVAL

    def save_if_due(self) -> None:
        if self._standing.effort.elapsed >= self._due:
            self.save()

    def save(self) -> None:
        effort = self._standing.effort
        began = effort.elapsed
        try:
            self._write()
        except InputError as error:
            warnings.warn(f"{error}; the checkpoint is an earlier one", RuntimeWarning, stacklevel=1)
        self._due = effort.elapsed + max(SHORTEST_INTERVAL, INTERVAL_PER_WRITE * (effort.elapsed - began))

    def _write(self) -> None:
        checkpoint = self._standing.checkpoint()
        if proofs := self._standing.proofs:
            proofs.require_whole()  # or it would replace a checkpoint whose proof still is
        write_checkpoint(self._path, self._instance, checkpoint)
        if proofs and isinstance(proofs.store, Folder):
            proofs.store.keep_only(checkpoint.pieces)
