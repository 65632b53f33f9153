"""Keeps a solve's proofs, and writes the certificate of its lower bound."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np

from instances import InputError, Instance
from solver.certificates.implied import merged
from solver.certificates.proofs import Folder, Proofs, Scratch, write_certificate
from solver.files import writing_to
from solver.general.model import GeneralModel
from solver.general.plan import implied_by
from solver.model import Model, scarce_resources
from solver.modes.standing import Standing
from solver.propagation.cliques import heavy_cliques
from solver.propagation.network import DENSE_TASKS
from solver.result import Result
from solver.schedules.paths import simple_bound


@contextmanager
def proofs_kept(standing: Standing, certificate: Path | None, checkpoint: Path | None) -> Iterator[None]:
    """A checkpoint that has proofs goes on keeping them, in a folder beside it."""
    resumed = standing.resumed
    if certificate and resumed.proof is None and (resumed.refuted or resumed.lower > simple_bound(standing.model)):
        raise InputError("the checkpoint was begun without a certificate, so it holds no proof: choose another file")
    with ExitStack() as stack:
        if certificate or resumed.proof is not None:
            store = _store(stack, certificate, checkpoint)
            if isinstance(store, Folder):
                store.require(resumed.pieces)
            standing.proofs = Proofs(store, max(resumed.clique_count, standing.params.clique_count))
            if isinstance(standing.model, GeneralModel):
                standing.proofs.implied = merged(resumed.implied, implied_by(standing.model, standing.params))
        yield


def _store(stack: ExitStack, certificate: Path | None, checkpoint: Path | None) -> Folder | Scratch:
    if certificate:  # beside it, since the usual temporary folder may be small; this also tests the place
        with writing_to(certificate):
            scratch = stack.enter_context(tempfile.TemporaryFile(buffering=0, dir=certificate.parent))  # noqa: SIM115
    if not checkpoint:
        return Scratch(scratch)
    with writing_to(folder := Path(f"{checkpoint}.proofs")):
        folder.mkdir(exist_ok=True)
    return Folder(folder)


def certify(path: Path, instance: Instance, standing: Standing, result: Result) -> None:
    model, proofs = standing.model, standing.proofs
    assert proofs
    implied = proofs.implied
    if isinstance(model, Model) and proofs.clique_count > 0 and not model.is_jobshop and model.tasks <= DENSE_TASKS:
        implied = implied._replace(cliques=heavy_cliques(model, proofs.clique_count))
    if derived := standing.derived:  # the model leaves out the resources that cannot run short
        multipliers = np.zeros(instance.resources, np.int64)
        multipliers[scarce_resources(instance)] = derived.multipliers
        derived = derived._replace(multipliers=multipliers.tolist())
    bound = standing.lower * model.unit - 1
    write_certificate(path, instance, bound, result.starts, result.modes, implied, derived, proofs.read(standing.proof))
