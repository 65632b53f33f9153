"""The `Target` interface, for CP-SAT or CP Optimizer on scheduling instances, in PyJobShop's models."""

import shlex
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from tuner.findings import CaseRow, Setup, Values
from tuner.objectives import Objective
from tuner.runs import WORK_PER_SECOND, Job, Outcome, Request
from tuner.settings.schema import Settings
from tuner.targets.peers.jobs import run_job
from tuner.targets.peers.tuned import PeerTarget, describe, peer_named, with_threads_of_baseline
from tuner.targets.scheduling.target import SchedulingTarget, case_words, row_words
from tuner.targets.target import Target

PROGRAM = ("python", "-m", "tuner.targets.peers")


class InstanceTarget(PeerTarget, SchedulingTarget):
    is_noisy = True

    def __init__(self, name: str, problem: str, objective: Objective, description: dict[str, Any]) -> None:
        SchedulingTarget.__init__(self, problem, objective)
        self.know(peer_named(name), description, problem)

    @classmethod
    def completed(cls, settings: Settings) -> Settings:
        peer_named(str(settings.target)).releases("pyjobshop")
        return with_threads_of_baseline(super().completed(settings), settings.problem or "")

    @classmethod
    def for_problem(cls, problem: str, objective: Objective, settings: Settings) -> "InstanceTarget":
        peer, limit = peer_named(str(settings.target)), objective.runs_to_its_limit and settings.time_limit
        always = peer.exact | ({peer.own_name("time_limit"): limit} if limit else {})
        traits = peer.class_traits.get(problem, peer.class_traits[""])
        return cls(peer.name, problem, objective, describe(peer, settings, traits, always))

    @classmethod
    def restored(cls, problem: str, objective: Objective, setup: Mapping[str, Any]) -> Target:
        peer = peer_named(setup["target"])
        traits, always = peer.class_traits.get(problem, peer.class_traits[""]), {peer.own_name("threads"): 1}
        usual = {"traits": traits, "threads": 1, "always": always | peer.exact}
        return cls(peer.name, problem, objective, setup.get("description", usual))

    @property
    def version(self) -> str:
        """Raises InputError if the solver is not installed."""
        return ", ".join(self.peer.releases("pyjobshop"))

    @property
    def run(self) -> Callable[[Mapping[str, Any], Job], Outcome]:
        return partial(run_job, self.peer, self.threads, self.sender)

    def reproduction(self, request: Request) -> str:
        words = [*case_words(request.case), "--seed", str(request.seed)]
        words += ["--time-limit", f"{request.cap / WORK_PER_SECOND:g}"]
        return shlex.join([*PROGRAM, self.name, *words, *self.changed_words(request.configuration.values)])

    def command(self, values: Values, setup: Setup, example: CaseRow | None) -> str:
        limit = ["--time-limit", f"{seconds:g}"] if (seconds := setup.get("time_limit")) else []
        return shlex.join([*PROGRAM, self.name, *row_words(example), *limit, *self.changed_words(values)])
