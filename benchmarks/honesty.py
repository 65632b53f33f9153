"""How often whole studies are wrong, on an objective whose truth is known: `python -m benchmarks.honesty`.

The objective has heavy tails, instances that disagree, an interaction, conditional parameters, a value that meets every
cap, a value that always crashes, and runs that crash at random. `noise` is the same with no effect of any parameter.
Each study holds out 16 instances, and is judged again on the first few of them.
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
from typing import Any, cast

import optuna

from benchmarks import command
from benchmarks.output import print_table, progress
from benchmarks.simulation import SimulatedPool, SyntheticSolver, write_instances
from instances import Instance
from solver import PRESETS, Params
from tuner.driver.defaults import with_defaults
from tuner.driver.inputs import Inputs, read_inputs
from tuner.errors import StudyError
from tuner.execution.loop import drive
from tuner.execution.pool import usable_cores
from tuner.execution.runner import Runner
from tuner.findings import STAGES, Evaluation, Findings, Values
from tuner.method.comparison import better_preset, judge
from tuner.objectives import OBJECTIVES
from tuner.runs import Job, Outcome
from tuner.settings.loading import Flat, changed, load_settings, parse_arguments
from tuner.settings.schema import Settings
from tuner.stages.calibrate import calibration
from tuner.stages.context import Context
from tuner.stages.meter import Meter
from tuner.stages.pipeline import run_stages

PLANTED = ("use_nogoods", "length_step_ratio", "strong_branching_criterion", "initial_restart_limit")
SIZES = (5, 6, 8, 12, 16)

_IDLE = ("initial_rating", "strategy", "epsilon", "strong_branching_depth", "restart_growth_factor", "failure_spread")
_BASELINE = Params.preset("enhanced", "jssp").to_dict()
_KEYS = "stage=tuning baseline=enhanced evaluation.presets=[original] longer.cases=0 tuning.survey=150"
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
        return round(usual * math.exp(planted + taste + min(max(luck, -3), 3)))


class MemoryStore:
    """All that the stages ask of a store and of its log of runs. The database would take most of the time."""

    def __init__(self) -> None:
        self._documents: dict[str, Any] = {}

    def documents(self, scope: str) -> dict[str, Any]:
        return self._documents

    def put(self, scope: str, **bodies: Any) -> None:
        self._documents = {name: body for name, body in (self._documents | bodies).items() if body is not None}

    def __getattr__(self, name: str) -> Any:
        return lambda *_: []  # it holds no trial and no run


@cache
def _inputs(folder: Path, objective: str) -> tuple[Settings, Inputs]:
    fixed = [f"fixed.{name}={value}" for name, value in _BASELINE.items() if name not in PLANTED + _IDLE]
    keys = [*_KEYS.split(), *fixed, f"instances={folder}", f"objective={objective}"]
    settings = with_defaults(load_settings(parse_arguments(keys)))
    return settings, read_inputs(settings)["jssp"]


def simulate(folder: Path, objective: str, strength: float, seed: int, keys: Flat | None = None) -> Findings | None:
    """None if the baseline itself crashed so often that the study stopped."""
    settings, own = _inputs(folder, objective)
    pool = SimulatedPool(HardSolver(solve_work=_SOLVE_WORK[objective], strength=strength, population=seed))
    store: Any = MemoryStore()
    with tempfile.TemporaryDirectory() as out:
        settings = changed(settings, {"seed": seed, "out": out} | (keys or {}))
        store.put("jssp", setup=own.describe(settings))
        runner = Runner(pool, store, own.target.checker())
        meter = Meter(settings, {"jssp": own.plan(settings)}, 1, pool.clock, 0)
        context = Context(settings, own.target, own.space, store, runner, meter, lambda _: None, lambda *_: None)
        try:
            drive(run_stages(context, drive(calibration(context, own.gathered), runner.pump), STAGES), runner.pump)
        except StudyError:
            return None
    return cast(Findings, store.documents("jssp"))


def _on_first(evaluation: Evaluation, count: int, objective: str) -> Evaluation:
    names = list(dict.fromkeys(run["instance"] for run in evaluation["runs"]))[:count]
    params = {total["configuration"]: total["params"] for total in evaluation["totals"]}
    kept = [run for run in evaluation["runs"] if run["instance"] in names]
    runs = {label: [run for run in kept if run["configuration"] == label] for label in params}
    return judge(runs, params, evaluation["baseline"], evaluation["winner"], True, OBJECTIVES[objective])


def _covers(row: Mapping[str, Any], truth: float) -> bool:
    return bool((row["low"] or 0) <= truth <= (row["high"] or math.inf))


def outcomes(folder: Path, objective: str, strength: float, seed: int) -> list[tuple[str, bool]]:
    findings = simulate(folder, objective, strength, seed)
    if findings is None:
        return [("the study stopped", True)]
    found = _with_effects(findings, folder, objective) if strength else _on_noise(findings, objective)
    return [*found, ("the study stopped", False)]


def _on_noise(findings: Findings, objective: str) -> Iterator[tuple[str, bool]]:
    for size in SIZES:
        judged = _on_first(findings["evaluation"], size, objective)
        confirmed = bool(judged["headline"] and judged["headline"]["verdict"] == "faster")
        preset = better_preset(judged, PRESETS, judged["baseline"])
        yield f"noise: a gain is claimed, {size} held out", confirmed or bool(preset)
    yield "noise: the final race has a winner", findings["winner"]["improved"]
    yield "noise: some parameter has a clear effect", any(row["clear"] for row in findings["importance"])


def _with_effects(findings: Findings, folder: Path, objective: str) -> Iterator[tuple[str, bool]]:
    power = 1 if OBJECTIVES[objective].is_speed else HardSolver.closing
    winner, headline = findings["winner"], findings["evaluation"]["headline"]
    yield "a gain is confirmed", bool(headline and headline["verdict"] == "faster")
    for size in SIZES if headline else ():
        row = _on_first(findings["evaluation"], size, objective)["headline"]
        if row and row["low"]:
            yield (
                f"the gain's interval covers, {size} held out",
                _covers(row, math.exp(-power * effect(winner["changes"]))),
            )
    so_far: Values = {}
    for step in findings["ablation"]:
        after = so_far | {step["parameter"]: step["after"]} if step["after"] != "" else winner["changes"]
        if step["speedup"]:
            yield (
                "an ablation step's interval covers",
                _covers(step, math.exp(power * (effect(so_far) - effect(after)))),
            )
        so_far = after
    space = _inputs(folder, objective)[1].space
    grids = {name: dict.fromkeys([space.usual(name), *shape.grid(9)]) for name, shape in space.dimensions.items()}
    variances = {name: pvariance([effect({name: value}) for value in grid]) for name, grid in grids.items()}
    for share in findings["importance"]:
        yield "an importance's interval covers", _covers(share, variances[share["parameter"]] / sum(variances.values()))
    yield "the planted parameters rank first", {row["parameter"] for row in findings["importance"][:4]} == {*PLANTED}
    yield from (("the winner leaves an idle parameter alone", name not in winner["changes"]) for name in _IDLE)


def main() -> list[str]:
    parser = command.bare_parser(__doc__)
    parser.add_argument("--studies", type=command.count, default=200, help="of each kind, for each objective")
    parser.add_argument("--first", type=int, default=0, help="the seed of the first")
    parser.add_argument("--objectives", nargs="+", choices=SIMULATED, default=SIMULATED, help="default: all")
    options = parser.parse_args()
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    seeds = range(options.first, options.first + options.studies)
    found: dict[str, dict[str, list[bool]]] = defaultdict(lambda: defaultdict(list))
    with tempfile.TemporaryDirectory() as temporary, ProcessPoolExecutor(usable_cores()) as pool:
        folder = write_instances(Path(temporary), 48)
        for objective in options.objectives:
            for strength in (0, 1):
                studies = pool.map(partial(outcomes, folder, objective, strength), seeds)
                for question, answer in (pair for own in progress(studies, objective, len(seeds)) for pair in own):
                    found[question][objective].append(answer)
    rows = [
        [what, *(f"{fmean(own[name] or [math.nan]):.1%}" for name in options.objectives)] for what, own in found.items()
    ]
    print_table(f"Shares of {options.studies} studies, or of their intervals", ("", *options.objectives), rows)
    return []


if __name__ == "__main__":
    command.run(main)
