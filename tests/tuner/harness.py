"""Studies on the synthetic solver, in this process and in simulated time."""

from contextlib import contextmanager
from dataclasses import dataclass, field

import pytest

from benchmarks.in_memory import MemoryStudy
from benchmarks.simulation import SimulatedPool, SyntheticSolver, write_instances
from dashboards import answer
from solver import Params
from tuner import open_study
from tuner.driver.inputs import read_inputs
from tuner.driver.study import Driver, study_url
from tuner.run import main
from tuner.settings.loading import load_settings, parse_arguments
from tuner.stages import search_stages
from tuner.store.snapshot import read_snapshot
from tuner.targets.kinds import kind_of

PLANTED = ("length_step_ratio", "strong_branching_criterion", "initial_restart_limit")
_USUAL_TRIALS = search_stages._LEAST_TRIALS


@contextmanager
def usual_trials():
    """For tests of the model's power and honesty, which the few trials of the other tests would misjudge."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(search_stages, "_LEAST_TRIALS", _USUAL_TRIALS)
        yield


def space_with(*idle):
    """Fixes all else, which keeps a study quick, and the same whatever parameters the solver gains."""
    enhanced = Params.preset("enhanced", "jssp").to_dict()
    return tuple(f"fixed.{name}={value}" for name, value in enhanced.items() if name not in PLANTED + idle)


SMALL_SPACE = space_with("initial_rating", "strategy", "epsilon", "use_nogoods")


@dataclass
class Lines:
    """Stands in for the screen."""

    said: list = field(default_factory=list)

    def say(self, line):
        self.said.append(line)

    def show(self, label, budget):
        pass

    def close(self):
        pass


class Bench:
    """One output folder, and every job that its studies gave the solver."""

    def __init__(self, folder, solver=None, instances=16):
        self.instances = write_instances(folder / "instances", instances)
        self.out = folder / "out"
        self.solver = solver or SyntheticSolver()
        self.jobs, self.outcomes = [], []
        self.said = ""

    def arguments(self, *extra, space=SMALL_SPACE):
        usual = ["stage=tuning", "study=smoke", "baseline=enhanced", f"instances={self.instances}", f"out={self.out}"]
        return [*usual, *space, *extra]

    def run(self, *extra, workers=2, version="synthetic", space=SMALL_SPACE):
        """The stages alone, with no export or report. Returns the job shop's findings."""
        settings = load_settings(parse_arguments(self.arguments(*extra, space=space)))
        self.url, self.pool, lines = study_url(settings), SimulatedPool(self._solve, workers), Lines()
        try:
            Driver(self.pool.backend(version), lines).run(settings)
        finally:
            self.said = "\n".join(lines.said)
        return self.stored().findings

    def command(self, arguments):
        return main(arguments, SimulatedPool(self._solve, 2).backend())

    def stored(self):
        return read_snapshot(self.url).problems["jssp"]

    def outcome(self):
        return outcome(self.url)

    def _solve(self, shared, job):
        self.jobs.append(job)
        self.outcomes.append(self.solver(shared, job))
        return self.outcomes[-1]


def simulated(folder, solver, *keys, instances=16, space=SMALL_SPACE):
    """A study with no database, which is far quicker. It has the `jobs` that the solver got, and their `outcomes`."""
    bench = Bench(folder, solver, instances)
    settings = load_settings(parse_arguments(bench.arguments(*keys, space=space)))
    settings = kind_of(settings).completed(settings)
    study = MemoryStudy(settings, read_inputs(settings)["jssp"], SimulatedPool(bench._solve, 2))
    study.jobs, study.outcomes = bench.jobs, bench.outcomes
    return study.run()


def outcome(study):
    """All that a repeated study must repeat."""
    return {
        name: (
            own.findings["winner"],
            {
                stage: [(trial.configuration, trial.state, trial.cost, trial.runs) for trial in trials]
                for stage, trials in own.trials.items()
                if stage != "evaluation"
            },
        )
        for name, own in read_snapshot(study).problems.items()
    }


def answers(bench):
    """What the report says of the job shops."""
    return answer(open_study(bench.out).tables.of("jssp"))


def fingerprints(findings, split):
    return {row["fingerprint"] for row in findings["cases"]["rows"] if row["split"] == split}
