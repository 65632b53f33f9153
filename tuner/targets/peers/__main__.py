"""Solve a model or a scheduling instance with CP-SAT or CP Optimizer, as a study does."""

import argparse
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from instances import InputError
from instances.interrupts import exit_on_interrupt
from instances.loading import load_with
from instances.objectives import NOUNS
from instances.options import add_reading_options, reading_of
from tuner.exit_status import exit_status
from tuner.findings import MODELS
from tuner.objectives import OBJECTIVES
from tuner.runs import WORK_PER_SECOND, Job, Outcome
from tuner.settings.loading import load_settings
from tuner.settings.schema import Settings
from tuner.targets.models.files import solver_of
from tuner.targets.models.target import ModelTarget
from tuner.targets.peers.target import InstanceTarget
from tuner.targets.peers.tuned import PEERS, PeerTarget, deployed, peer_named
from tuner.targets.scheduling.soundness import PROVED, found_makespan


def _solve(options: argparse.Namespace) -> None:
    if not 0 < options.time_limit < 10**9:
        raise InputError(f"--time-limit must be a number of seconds above 0, got {options.time_limit}")
    print(_solve_model(options) if solver_of(Path(options.file)) else _solve_instance(options))


def _solve_model(options: argparse.Namespace) -> str:
    if options.bound is not None or options.minimise:
        raise InputError("--bound and --minimise are for scheduling instances, and a model states its own")
    settings = _settings(options, MODELS, instances=options.file)
    [(target, offered)] = ModelTarget.opened(settings, None)
    assert isinstance(target, ModelTarget)
    outcome = _run(options, settings, target, offered.entries[0], None, {"permuted": options.permuted})
    found = {noun: outcome.details[f"objective_{noun}"] for noun in ("value", "bound")}
    facts = [f"{noun} {value:.12g}" for noun, value in found.items() if value is not None]
    return _line(offered.entries[0].name, facts, outcome, target)


def _solve_instance(options: argparse.Namespace) -> str:
    instance = load_with(options.file, options.instance, replace(reading_of(options), minimise=options.minimise))
    for note in instance.notes:
        print(f"note: {note}", file=sys.stderr)
    if not 0 <= (options.bound or 0) < 10**15:
        raise InputError(f"--bound must be a time of 0 or more, got {options.bound}")
    if options.gap or options.permuted:
        raise InputError("--gap and --permuted are for a model's file")
    bound = None if options.bound is None else instance.cost_labels.to_ticks(options.bound)
    settings = _settings(options, instance.problem)
    target = InstanceTarget.for_problem(instance.problem, OBJECTIVES["solve"], settings)
    outcome = _run(options, settings, target, instance, bound, {})
    found = {
        NOUNS[instance.objective]: found_makespan(outcome),
        "lower bound": None if outcome.status == PROVED else outcome.lower_bound,
    }
    facts = [f"{key} {instance.cost_labels.with_unit(value)}" for key, value in found.items() if value is not None]
    return _line(instance.name, facts, outcome, target)


def _settings(options: argparse.Namespace, problem: str, **keys: Any) -> Settings:
    """Of a study that would make this run. The threads and the gap of `--config` hold unless others are given."""
    peer = peer_named(options.target)
    peer.releases()
    own = deployed(peer, options.config, problem)
    keys |= {"gap": options.gap or own.get("gap"), "threads": options.threads or own.get("threads") or 1}
    fixed = {f"fixed.{name.lower()}": text for name, _, text in (own.partition("=") for own in options.settings)}
    return load_settings({"stage": "tuning", "target": peer.name, "objective": "solve", **keys, **fixed})


def _run(
    options: argparse.Namespace, settings: Settings, target: PeerTarget, given: Any, bound: int | None, more: Any
) -> Outcome:
    values = target.named(options.config or target.default)
    if options.parameters:
        native = target.arguments(target.stored_configuration(values).active)
        values = target.values_of(native | target.peer.parse(options.parameters))
    names = {name.lower(): name for name in target.parameters}
    values |= {names[key]: target.parameters[names[key]].check(text) for key, text in settings.fixed.items()}
    cap, params = round(options.time_limit * WORK_PER_SECOND), target.stored_configuration(values).active
    outcome = target.run({"": given}, Job("", bound, params, options.seed, cap, cap, more))
    if outcome.message:
        raise InputError(outcome.message)
    return outcome


def _line(name: str, facts: Sequence[str], outcome: Outcome, target: PeerTarget) -> str:
    effort = f"in {outcome.seconds:.2f} s and {outcome.branches:,} branches ({target.description['release']})"
    return f"{name}: {', '.join([outcome.status.replace('_', ' '), *facts])}, {effort}"


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m tuner.targets.peers", description=__doc__)
    parser.add_argument("target", choices=PEERS)
    parser.add_argument("file", help="a model's file, or an instance's file or catalogue name")
    parser.add_argument("settings", nargs="*", metavar="NAME=VALUE", help="in the solver's own names")
    parser.add_argument("--config", help="a parameter file, a best.json, or a study's folder")
    parser.add_argument("--parameters", help="more of them, as a parameter file would hold them")
    parser.add_argument("--threads", type=int, help="by default those of --config, or else one")
    parser.add_argument("--time-limit", type=float, default=86_400, help="seconds; with one thread, of CPU time")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--gap", help="for a model: stop at this gap, such as 1%%")
    parser.add_argument("--permuted", action="store_true", help="for a model: put it in an order that the seed picks")
    parser.add_argument("--instance", help="which one, where the file holds several")
    parser.add_argument("--bound", type=float, help="only decide whether a schedule meets this bound")
    parser.add_argument("--minimise", default="", help="another objective than the file's, as for the solver")
    add_reading_options(parser)
    return exit_status(lambda: _solve(parser.parse_intermixed_args(arguments)))


if __name__ == "__main__":
    exit_on_interrupt("Interrupted.")
    sys.exit(main())
