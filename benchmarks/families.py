"""Tuning for the job that users run, on generated families: `python -m benchmarks.families OUT`.

Each study starts from `enhanced`, and its figure is the study's own, on held-out instances. For `solve`, the winner
then meets `enhanced` on larger members of the family, of those that take `enhanced` 4 to 25 times the median solve.
The same command resumes.
"""

import argparse
import math
import random
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import fmean, geometric_mean, median
from typing import Any, NamedTuple

from benchmarks import command
from benchmarks.journal import Journal
from benchmarks.output import print_setting, print_table
from benchmarks.turns import in_turn
from instances import Instance, load
from instances.generators.lehmer import Lehmer
from solver import Params, Result, solve
from tuner import open_study
from tuner.execution.pool import usable_cores
from tuner.method.statistics import Estimate
from tuner.targets.saved_instances import save_instances

MEMBERS, HARDER_MEMBERS, HARDER_SEEDS = 60, 10, 1
_HARDER = (4, 25)  # times the median solve
_MOST_SCREENED = 40
PLANT_MACHINES = 10
_LIMIT = 100  # times the median solve, on the harder members


def shop(jobs: int, machines: int, stages: int, number: int) -> Instance:
    """Taillard's durations. Each job visits all the machines of a stage, in any order, before those of the next."""
    draw, width = Lehmer(1 + 104729 * number + jobs), machines // stages
    routes = [
        [machine for stage in range(stages) for machine in draw.shuffled(range(stage * width, (stage + 1) * width))]
        for _ in range(jobs)
    ]
    tasks = [[(machine, draw.draw(1, 99)) for machine in route] for route in routes]
    return Instance.jobshop(tasks, name=f"shop{jobs}x{machines}_{number}")


def plant(jobs: int, number: int) -> Instance:
    """Like an order book: skewed durations, routes that skip machines and return to them, and release dates."""
    chance = random.Random(f"plant {jobs} {number}")
    routes = []
    for _ in range(jobs):
        machines = sorted(
            chance.sample(range(PLANT_MACHINES), chance.randint(7, PLANT_MACHINES)), key=lambda m: chance.gauss(m, 2)
        )
        machines.append(chance.choice(machines[:-1]))
        routes.append([(machine, math.ceil(chance.lognormvariate(3.5, 0.6))) for machine in machines])
    releases = [chance.choice((0, 0, chance.randrange(200))) for _ in routes]
    return Instance.jobshop(routes, name=f"plant{jobs}_{number}", machines=PLANT_MACHINES, releases=releases)


def project(tasks: int, number: int) -> Instance:
    return load(f"gen{tasks}_c15_f50_s20_{number}")


class Family(NamedTuple):
    objective: str
    member: Callable[[int], Instance]
    harder: Callable[[int], Instance] | None = None


FAMILIES = {
    "two-stage": Family("solve", partial(shop, 12, 10, 2), partial(shop, 15, 10, 2)),
    "general": Family("solve", partial(shop, 14, 14, 1), partial(shop, 16, 16, 1)),
    "projects": Family("solve", partial(project, 60), partial(project, 90)),
    "makespan": Family("makespan", partial(shop, 30, 20, 1)),
    "bound": Family("bound", partial(shop, 20, 20, 1)),
}


def study(name: str, options: argparse.Namespace) -> dict[str, Any]:
    family, out = FAMILIES[name], options.out / name
    members = map(family.member, range(options.first, options.first + MEMBERS))
    keys = [f"instances={save_instances(members, out / 'instances', print)}", f"out={out}", f"budget={options.budget}"]
    keys += [f"objective={family.objective}", "baseline=enhanced", *options.keys]
    subprocess.run([sys.executable, "-m", "tuner.run", "stage=tuning", *keys], check=True, stdout=sys.stderr)
    return dict(open_study(out).tables["summary"].iloc[0])


def _solve(family: str, number: int, params: Params, seed: int, work: int) -> Result:
    harder = FAMILIES[family].harder
    assert harder
    return solve(harder(number), params=params, seed=seed, work_limit=work)


def _both(family: str, number: int, both: list[Params], work: int) -> list[list[float]]:
    """For each seed, the CPU seconds of each side."""
    seconds = []
    for seed in range(1, HARDER_SEEDS + 1):
        results = in_turn(both, number + seed + 1, partial(_solve, family, number, seed=seed, work=work))
        seconds.append([result.seconds for result in results])
    return seconds


def on_harder_members(name: str, out: Path, first: int) -> tuple[object, ...]:
    done = open_study(out / name)
    [problem], runs = done.problems, done.tables["evaluation"]
    both = [Params.preset("enhanced", problem), Params.load(out / name / problem / "export" / "rank1.json")]
    usual = runs[runs["configuration"] == "enhanced"]
    work = median(usual["work"])

    def measure() -> dict[str, Any]:
        numbers: list[int] = []
        with ProcessPoolExecutor(usable_cores()) as pool:
            screen = partial(_solve, name, params=both[0], seed=0, work=round(_HARDER[1] * work))
            for start in range(first, first + _MOST_SCREENED, 4):
                for number, result in enumerate(pool.map(screen, range(start, start + 4)), start):
                    if result.status == "optimal" and result.work >= _HARDER[0] * work:
                        numbers.append(number)
                if len(numbers) >= HARDER_MEMBERS:
                    break
            timed = partial(_both, name, both=both, work=round(_LIMIT * work))
            return {"seconds": list(pool.map(timed, numbers[:HARDER_MEMBERS]))}

    seconds = Journal(out / name / "harder.jsonl").recall([both[1].to_dict()], measure)["seconds"]
    gains = [fmean(math.log(before / after) for before, after in own) for own in seconds]
    length = geometric_mean(before for own in seconds for before, _ in own)
    return name, len(seconds), length, length / geometric_mean(usual["seconds"]), *Estimate.of(gains).ratios()


def main() -> list[str]:
    parser = command.bare_parser(__doc__)
    parser.add_argument("out", type=Path, help="a folder for the instances and the studies")
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=list(FAMILIES), help="default: all")
    parser.add_argument("--budget", default="10m", help="of each study")
    parser.add_argument("--first", type=command.count, default=1, help="the number of the first member")
    parser.add_argument("--keys", nargs="+", default=[], help="more keys for each study")
    parser.add_argument("--no-harder", action="store_true", help="leave out the harder members")
    options = parser.parse_args()
    print_setting()
    columns = ("objective", "verdict", "speedup", "low", "high", "p_t_test")
    for name in options.families:
        summary = study(name, options)
        row = [f"{summary[key]:.4g}" if isinstance(summary[key], float) else summary[key] for key in columns]
        print_table("On held-out members", ("family", *columns), [(name, *row)])
        if FAMILIES[name].harder and not options.no_harder:
            header = ("family", "members", "enhanced, s", "times as long", "speedup", "low", "high")
            print_table("On harder members", header, [on_harder_members(name, options.out, options.first)])
    return []


if __name__ == "__main__":
    command.run(main)
