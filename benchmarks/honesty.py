"""How often whole studies are wrong, on an objective whose truth is known: `python -m benchmarks.honesty`.

The objective has heavy tails, instances that disagree, an interaction, conditional parameters, a value that meets every
cap, a value that always crashes, and runs that crash at random.

effects  as just described
noise    the same, with no effect of any parameter. Each study is then continued, and has a comparison added
turning  one setting wins on short runs, and loses on those of the user's own length
"""

import math
import random
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Mapping
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from statistics import fmean, pvariance
from typing import Any

import optuna

from benchmarks import command
from benchmarks.in_memory import MemoryStudy
from benchmarks.output import print_table, progress
from benchmarks.simulation import SimulatedPool, SyntheticSolver, write_instances
from instances import Instance
from solver import Params
from tuner.driver.inputs import Inputs, read_inputs
from tuner.execution.pool import usable_cores
from tuner.findings import Values
from tuner.runs import Job, Outcome
from tuner.settings.loading import changed, load_settings, parse_arguments
from tuner.settings.schema import Settings
from tuner.targets.kinds import kind_of

PLANTED = ("use_nogoods", "length_step_ratio", "strong_branching_criterion", "initial_restart_limit")

_IDLE = ("initial_rating", "strategy", "epsilon", "strong_branching_depth", "restart_growth_factor", "failure_spread")
_BASELINE = Params.preset("enhanced", "jssp").to_dict()
_BUDGETS = {
    "proof": "max_time=300s time_limit=2s",
    "solve": "max_time=300s",
    "makespan": "max_time=15m time_limit=5s",
    "bound": "max_time=15m time_limit=5s",
}
_TURNS_AT = {"proof": 4e8, "solve": 2e8, "makespan": 4e9, "bound": 4e9}
_SOLVE_WORK = {"proof": 0, "solve": 2e8, "makespan": 1e15, "bound": 1e15}
SIMULATED = list(_SOLVE_WORK)  # the objectives


def effect(params: Values) -> float:
    """The logarithm of the cost over the baseline's, on the average instance."""
    values = _BASELINE | params
    both = values["strong_branching_criterion"] == "both" and values["strong_branching_depth"] != 0
    step = 0.4 * (math.log(float(values["length_step_ratio"]) / 0.35) ** 2 - math.log(2) ** 2)
    restarts = -0.12 * math.log(float(values["initial_restart_limit"]) / 100)
    together = -0.1 * both * (float(values["length_step_ratio"]) < 0.5)
    return 2.0 * (not values["use_nogoods"]) + step + restarts - 0.4 * both + together


@dataclass(frozen=True)
class HardSolver(SyntheticSolver):
    strength: float = 1.0  # of the effects
    population: int = 0  # each study has instances of its own
    turns_at: float = 0.0  # the work below which going without nogoods gains a third, and above which it loses that

    def __call__(self, shared: Mapping[str, Instance], job: Job) -> Outcome:
        if job.params["strategy"] == "thompson" or random.Random(f"{job.seed} {job[0]} {job.params}").random() < 0.001:
            raise RuntimeError("a planted crash")
        return super().__call__(shared, job)

    def work(self, job: Job, usual: float) -> int:
        changes = [(name, value) for name, value in job.params.items() if value != _BASELINE[name]]
        own, run = f"{self.population} {job.instance}", random.Random(f"{job[0]} {job.bound} {job.seed} {changes}")
        taste = sum(random.Random(f"{own} {name}").gauss(0, 0.08) for name, _ in changes)
        luck = 0.15 * run.gauss() / math.sqrt(run.gammavariate(1.5, 2) / 3)  # Student's t, 3 degrees of freedom
        planted = self.strength * random.Random(own).uniform(0.4, 1.6) * effect(job.params)
        if self.turns_at and not job.params["use_nogoods"]:
            planted = 0.4 if min(usual, job.limit or math.inf) > self.turns_at else -0.4
        return round(usual * math.exp(planted + taste + min(max(luck, -3), 3)))


@cache
def _inputs(folder: Path, objective: str) -> tuple[Settings, Inputs]:
    fixed = [f"fixed.{name}={value}" for name, value in _BASELINE.items() if name not in PLANTED + _IDLE]
    keys = ["stage=tuning", "baseline=enhanced", *_BUDGETS[objective].split(), *fixed]
    settings = load_settings(parse_arguments([*keys, f"instances={folder}", f"objective={objective}"]))
    settings = kind_of(settings).completed(settings)
    return settings, read_inputs(settings)["jssp"]


def _study(folder: Path, objective: str, seed: int, **traits: Any) -> MemoryStudy:
    settings, inputs = _inputs(folder, objective)
    solver = HardSolver(solve_work=_SOLVE_WORK[objective], population=seed, **traits)
    return MemoryStudy(changed(settings, {"seed": seed}), inputs, SimulatedPool(solver, 2)).run()


def _covers(row: Mapping[str, Any], truth: float) -> bool:
    return bool((row["low"] or 0) <= truth <= (row["high"] or math.inf))


def on_noise(folder: Path, objective: str, seed: int) -> Iterator[tuple[str, bool]]:
    study = _study(folder, objective, seed, strength=0)
    yield "a gain is claimed", (is_claimed := study.advice.choice != "baseline")
    yield "some parameter has a clear effect", any(row["clear"] for row in study.findings["importance"])
    yield "85 to 105% of the budget is used", 0.85 <= study.budget.used <= 1.05
    is_claimed |= study.run(more=0.3).advice.choice != "baseline"
    is_claimed |= study.run(stage="evaluation", compare="hybrid").advice.choice != "baseline"
    yield "a gain is claimed at any of three looks", is_claimed


def on_turning(folder: Path, objective: str, seed: int) -> Iterator[tuple[str, bool]]:
    """Whole solves have no length of the user's own but the instances', so the setting loses on the longer half."""
    study = _study(folder, objective, seed, strength=0, turns_at=_TURNS_AT[objective])
    yield "the setting is recommended", not study.advice.values["use_nogoods"]


def with_effects(folder: Path, objective: str, seed: int) -> Iterator[tuple[str, bool]]:
    study = _study(folder, objective, seed)
    findings, space = study.findings, _inputs(folder, objective)[1].space
    power = 1 if objective in ("proof", "solve") else HardSolver.closing
    winner, headline = findings["winner"], findings["evaluation"]["headline"]
    yield "a gain is confirmed", study.advice.verdict.is_gain
    yield "85 to 105% of the budget is used", 0.85 <= study.budget.used <= 1.05
    yield "half of that is the search's", study.search_share >= 0.5
    if headline and headline["low"]:
        yield "the gain's interval covers", _covers(headline, math.exp(-power * effect(winner["changes"])))
    so_far: Values = {}
    for step in findings["ablation"]:
        after = so_far | {step["parameter"]: step["after"]} if step["after"] != "" else winner["changes"]
        if step["speedup"]:
            truth = math.exp(power * (effect(so_far) - effect(after)))
            yield "an ablation step's interval covers", _covers(step, truth)
        so_far = after
    grids = {name: dict.fromkeys([space.usual(name), *own.grid(9)]) for name, own in space.tuned.items()}
    variances = {name: pvariance([effect({name: value}) for value in grid]) for name, grid in grids.items()}
    for share in findings["importance"]:
        truth = variances[share["parameter"]] / sum(variances.values())
        yield f"{'a planted' if truth else 'an idle'} parameter's importance is covered", _covers(share, truth)
    yield "the planted parameters rank first", {row["parameter"] for row in findings["importance"][:4]} == {*PLANTED}
    yield from (("the winner leaves an idle parameter alone", name not in winner["changes"]) for name in _IDLE)


KINDS = {"effects": with_effects, "noise": on_noise, "turning": on_turning}


def outcomes(folder: Path, kind: str, objective: str, seed: int) -> list[tuple[str, bool]]:
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    return [(f"{kind}: {question}", answer) for question, answer in KINDS[kind](folder, objective, seed)]


def main() -> list[str]:
    parser = command.bare_parser(__doc__)
    command.add_parts(parser, list(KINDS))
    parser.add_argument("--studies", type=command.count, default=200, help="of each kind, for each objective")
    parser.add_argument("--first", type=int, default=0, help="the seed of the first")
    parser.add_argument("--objectives", nargs="+", choices=SIMULATED, default=SIMULATED, help="default: all")
    parser.add_argument("--processes", type=command.count, default=usable_cores())
    options = parser.parse_args()
    found: dict[str, dict[str, list[bool]]] = defaultdict(lambda: defaultdict(list))
    with tempfile.TemporaryDirectory() as temporary, ProcessPoolExecutor(options.processes) as pool:
        folder = write_instances(Path(temporary), 48)
        for place, objective in enumerate(options.objectives):
            seeds = range(first := options.first + place * options.studies, first + options.studies)
            for kind in options.parts:
                studies = pool.map(partial(outcomes, folder, kind, objective), seeds)
                for question, answer in (pair for own in progress(studies, objective, len(seeds)) for pair in own):
                    found[question][objective].append(answer)
                    found[question]["all"].append(answer)
    columns = [*options.objectives, "all"]
    rows = [[what, *(f"{fmean(own[name] or [math.nan]):.1%}" for name in columns)] for what, own in found.items()]
    print_table(f"Shares of {options.studies} studies, or of their intervals", ("", *columns), rows)
    return []


if __name__ == "__main__":
    command.run(main)
