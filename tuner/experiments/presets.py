"""The paper's main table: the presets against each other, and against CP Optimizer."""

from collections.abc import Mapping
from contextlib import closing
from functools import partial
from itertools import combinations
from pathlib import Path

from dashboards.experiment_page import Results
from dashboards.figures.experiments import speedups
from instances import InputError, Instance
from tuner.configuration import Configuration, short_hash
from tuner.experiments.contest import contest, runs_table, significance, standings
from tuner.experiments.lab import Lab, Part, configuration_of, held_out, proof_scale
from tuner.findings import Values
from tuner.settings.schema import Settings
from tuner.targets.entry import Entry
from tuner.targets.kinds import target_for
from tuner.targets.peers.process import CP_OPTIMIZER, Peers
from tuner.targets.tuned_on import tuned_on_notes

_PEER_SECONDS = 60.0


def plan(settings: Settings) -> list[Part]:
    target = target_for(settings.problem or "jssp")
    names = [target.label(name) for name in (*(settings.experiment.presets or target.presets), *settings.compare)]
    peer = _peer(settings)
    if len(set(names)) + bool(peer) < 2:
        raise InputError("name=presets needs two things to compare: add to experiment.presets or compare")
    parts = []
    for problem, entries in held_out(settings).items():
        configurations = {name: configuration_of(name, problem) for name in names} | peer
        conduct = partial(_conduct, entries, configuration_of(settings.baseline or "enhanced", problem), configurations)
        parts.append(Part(problem, proof_scale(settings, entries, len(configurations)), conduct))
    return parts


def _peer(settings: Settings) -> dict[str, Configuration]:
    """Tried on a tiny instance, so that a missing package shows before anything runs."""
    if settings.experiment.cp_optimizer is None:
        return {}
    python = str(Path(settings.experiment.cp_optimizer).expanduser())
    python = str(Path(python).absolute()) if Path(python).is_file() else python  # workers may start elsewhere
    with closing(Peers(python)) as peers:
        peers.solve(CP_OPTIMIZER, Instance.jobshop([[(0, 1)], [(0, 1)]]), 1, 0, _PEER_SECONDS)
    values: Values = {"peer": CP_OPTIMIZER, "python": python, "cap": settings.experiment.limit or _PEER_SECONDS}
    return {CP_OPTIMIZER: Configuration(short_hash(values), values, values)}


def _conduct(
    entries: list[Entry], base: Configuration, configurations: Mapping[str, Configuration], lab: Lab
) -> Results:
    cases = lab.cases(entries, base)
    played = contest(lab, cases, configurations, lab.cap)
    reference = next(iter(configurations))
    summary = standings(played, reference)
    notes = [f"Speed-ups are in CPU time, over {reference}. A capped run counts at its cap."]
    notes += tuned_on_notes((case.known for case in cases), configurations)
    if CP_OPTIMIZER in configurations:
        accepted = len({run["instance"] for run in played.get(CP_OPTIMIZER, [])})
        notes.append(f"CP Optimizer accepted {accepted} of the cases, and is compared on those alone.")
    labels = sorted(played, key=lambda label: label != CP_OPTIMIZER)
    tests = significance(played, [(later, earlier) for earlier, later in combinations(labels, 2)])
    return Results({"summary": summary, "tests": tests}, runs_table(played), [speedups(summary, reference)], notes)
