"""The paper's main table: the presets against each other, and against CP Optimizer."""

from collections.abc import Mapping
from contextlib import closing
from functools import partial
from itertools import combinations
from pathlib import Path

from dashboards.experiment_page import Results
from dashboards.figures.experiments import speedups
from instances import InputError, Instance
from solver import PRESETS
from tuner.cases.case import Entry
from tuner.cases.tuned_on import tuned_on_notes
from tuner.configuration import Configuration, label_of, named_params
from tuner.experiments.contest import contest, runs_table, significance, standings
from tuner.experiments.lab import Lab, Part, base_configuration, held_out, proof_scale
from tuner.experiments.measurements import Record
from tuner.peers.process import CP_OPTIMIZER, Peers
from tuner.settings.schema import Settings

_PEER_SECONDS = 60.0


def plan(settings: Settings) -> list[Part]:
    names = [label_of(name) for name in (*(settings.experiment.presets or PRESETS), *settings.compare)]
    peer = _peer(settings)
    if len(set(names)) + bool(peer) < 2:
        raise InputError("name=presets needs two things to compare: add to experiment.presets or compare")
    parts = []
    for problem, entries in held_out(settings).items():
        configurations = {name: Configuration.of(named_params(name, problem), problem) for name in names}
        conduct = partial(_conduct, entries, base_configuration(settings, problem, "enhanced"), configurations, peer)
        parts.append(Part(problem, proof_scale(settings, entries, len(configurations) + bool(peer)), conduct))
    return parts


def _peer(settings: Settings) -> Record | None:
    """Tried on a tiny instance, so that a missing package shows before anything runs."""
    if settings.experiment.cp_optimizer is None:
        return None
    python = str(Path(settings.experiment.cp_optimizer).expanduser())
    python = str(Path(python).absolute()) if Path(python).is_file() else python  # workers may start elsewhere
    with closing(Peers(python)) as peers:
        peers.solve(CP_OPTIMIZER, Instance.jobshop([[(0, 1)], [(0, 1)]]), 1, 0, _PEER_SECONDS)
    return {"python": python, "cap": settings.experiment.limit or _PEER_SECONDS}


def _conduct(
    entries: list[Entry],
    base: Configuration,
    configurations: Mapping[str, Configuration],
    peer: Record | None,
    lab: Lab,
) -> Results:
    cases = lab.cases(entries, base)
    played = contest(lab, cases, configurations, lab.cap, peer)
    reference = next(iter(configurations))
    summary = standings(played, reference)
    notes = [f"Speed-ups are in CPU time, over {reference}. A capped run counts at its cap."]
    notes += tuned_on_notes((case.entry for case in cases), configurations)
    if peer:
        accepted = len({run["instance"] for run in played.get(CP_OPTIMIZER, [])})
        notes.append(f"CP Optimizer accepted {accepted} of the cases, and is compared on those alone.")
    labels = sorted(played, key=lambda label: label != CP_OPTIMIZER)
    tests = significance(played, [(later, earlier) for earlier, later in combinations(labels, 2)])
    return Results({"summary": summary, "tests": tests}, runs_table(played), [speedups(summary, reference)], notes)
