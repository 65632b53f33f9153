"""Solve an instance with CP-SAT or CP Optimizer, on the model that a study tunes."""

import argparse
import sys
from collections.abc import Sequence
from dataclasses import replace

from instances import InputError
from instances.interrupts import exit_on_interrupt
from instances.loading import load_with
from instances.objectives import NOUNS
from instances.options import add_reading_options, reading_of
from tuner.errors import did_you_mean
from tuner.runs import WORK_PER_SECOND, Job
from tuner.targets.kinds import target_for
from tuner.targets.peers.target import PEERS
from tuner.targets.scheduling.soundness import PROVED, found_makespan


def _solve(options: argparse.Namespace) -> int:
    instance = load_with(options.file, options.instance, replace(reading_of(options), minimise=options.minimise))
    for note in instance.notes:
        print(f"note: {note}", file=sys.stderr)
    if not 0 <= (options.bound or 0) < 10**15:
        raise InputError(f"--bound must be a time of 0 or more, got {options.bound}")
    bound = None if options.bound is None else instance.cost_labels.to_ticks(options.bound)
    target = target_for(instance.problem, "solve", options.target)
    solver, values = target.version.rpartition(" ")[0], target.named(options.config or target.default)
    for name, _, text in (setting.partition("=") for setting in options.settings):
        if name not in target.parameters:
            raise InputError(f"unknown parameter {name!r}{did_you_mean(name, target.parameters)}")
        values[name] = target.parameters[name].check(text)
    if not 0 < options.time_limit < 10**9:
        raise InputError(f"--time-limit must be a number of seconds above 0, got {options.time_limit}")
    cap, params = round(options.time_limit * WORK_PER_SECOND), {name: values[name] for name in target.parameters}
    outcome = target.run({"": instance}, Job("", bound, params, options.seed, cap, cap))
    if outcome.message:
        raise InputError(outcome.message)
    found = {
        NOUNS[instance.objective]: found_makespan(outcome),
        "lower bound": None if outcome.status == PROVED else outcome.lower_bound,
    }
    facts = [
        outcome.status.replace("_", " "),
        *(f"{key} {instance.cost_labels.with_unit(value)}" for key, value in found.items() if value is not None),
    ]
    print(
        f"{instance.name}: {', '.join(facts)}, in {outcome.seconds:.2f} s and {outcome.branches:,} branches ({solver})"
    )
    return 0


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m tuner.targets.peers", description=__doc__)
    parser.add_argument("target", choices=PEERS)
    parser.add_argument("file", help="an instance's file or catalogue name")
    parser.add_argument("settings", nargs="*", metavar="NAME=VALUE", help="in the solver's own names")
    parser.add_argument("--instance", help="which one, where the file holds several")
    parser.add_argument("--config", help="a best.json, or a study's folder")
    parser.add_argument("--bound", type=float, help="only decide whether a schedule meets this bound")
    parser.add_argument("--time-limit", type=float, default=86_400, help="CPU seconds")
    parser.add_argument("--minimise", default="", help="another objective than the file's, as for the solver")
    parser.add_argument("--seed", type=int, default=0)
    add_reading_options(parser)
    try:
        return _solve(parser.parse_intermixed_args(arguments))
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    exit_on_interrupt("Interrupted.")
    sys.exit(main())
