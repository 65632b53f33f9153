"""An irace runner for OptalCP: `target_runner.py SEED SECONDS INSTANCE [BOUND] -- FLAGS`. It prints the time twice.

It needs an environment with this project and the package `optalcp`. It has not been run on OptalCP.
"""

import sys
from typing import Any

import optalcp

from instances import Instance, load


def build_model(instance: Instance, bound: int | None) -> Any:
    if instance.is_general:
        sys.exit(f"{instance.name} is of the class {instance.problem}, and this model holds only jssp and rcpsp")
    model = optalcp.Model()
    tasks = [
        model.interval_var(length=length, name=f"T{task}") for task, length in enumerate(instance.durations.tolist())
    ]
    for task, (release, deadline) in zip(tasks, instance.windows.tolist(), strict=True):
        task.start_min, task.end_max = release, min(deadline, instance.horizon if bound is None else bound)
    for before, after in instance.precedences.tolist():
        tasks[before].end_before_start(tasks[after])
    for resource, capacity in enumerate(instance.capacities.tolist()):
        uses = [
            (tasks[task], need)
            for task, own, need in instance.usage.tolist()
            if own == resource and instance.durations[task]
        ]
        if uses and instance.problem == "jssp":
            model.no_overlap([task for task, _ in uses])
        elif uses:
            model.enforce(model.sum([model.pulse(task, need) for task, need in uses]) <= capacity)
    if bound is None:
        model.minimize(model.max([task.end() for task in tasks]))
    return model


def main(arguments: list[str]) -> None:
    divide = arguments.index("--")
    seed, seconds, source, *bound = arguments[:divide]
    flags = ["--searchType", "FDS", "--nbWorkers", "1", "--logLevel", "0", "--randomSeed", seed, "--timeLimit", seconds]
    params = optalcp.parse_parameters(args=[*flags, *arguments[divide + 1 :]]) | {"printLog": False}
    result = build_model(load(source), int(bound[0]) if bound else None).solve(params)
    if bound and result.nb_solutions:
        sys.exit(f"{source} has a schedule of makespan {bound[0]}, so that bound cannot be refuted")
    taken = max(result.duration, 0.001) if result.proof else float(seconds)
    print(taken, taken)


if __name__ == "__main__":
    main(sys.argv[1:])
