"""The `Target` interface, for our solver. The worker's side is imported only when it is used."""

import shlex
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from solver import declaration
from solver.params import CONFIG_FORMAT_VERSION, PARAMETERS, Params
from solver.presets import DEFAULT_PRESET, PRESETS
from tuner.configuration import Configuration, short_hash
from tuner.findings import CaseRow, Setup, Values
from tuner.objectives import Objective
from tuner.parameter import Parameter
from tuner.runs import Job, Outcome, Request
from tuner.settings.schema import Settings
from tuner.targets.exported import exported_path
from tuner.targets.fds import commands
from tuner.targets.fds.optalcp import CAVEAT, translate
from tuner.targets.knowledge import known_effects
from tuner.targets.scheduling.target import SchedulingTarget

CALIBRATED_WITH = "extended"  # the shipped bounds; not `tuned`, which was tuned on these very cases


class FdsTarget(SchedulingTarget):
    name, title = "fds", "FDS"

    def __init__(self, problem: str, objective: Objective, threads: int = 1) -> None:
        super().__init__(problem, objective)
        self._threads, self.is_noisy = threads, threads > 1
        self.calibrated = () if self.is_noisy else (CALIBRATED_WITH, "tuned", "long", DEFAULT_PRESET)
        self.declared: Mapping[str, Parameter] = {name: _as_tuned(own) for name, own in PARAMETERS.items()}
        self.parameters: Mapping[str, Parameter] = {
            name: self.declared[name]
            for name, parameter in PARAMETERS.items()
            if problem in parameter.problems and not self.why_not_tunable(name)
        }
        self.presets: Sequence[str] = PRESETS
        self.default = DEFAULT_PRESET
        self.effects = known_effects(self.name, problem)

    @classmethod
    def for_problem(cls, problem: str, objective: Objective, settings: Settings) -> "FdsTarget":
        return cls(problem, objective, settings.threads or 1)

    @classmethod
    def restored(cls, problem: str, objective: Objective, setup: Mapping[str, Any]) -> "FdsTarget":
        return cls(problem, objective, setup.get("threads", 1))

    @property
    def version(self) -> str:
        from solver.version import MODES_VERSION, SEARCH_VERSION

        return SEARCH_VERSION if self.objective.name == "proof" else short_hash([SEARCH_VERSION, MODES_VERSION])[:16]

    @property
    def run(self) -> Callable[[Mapping[str, Any], Job], Outcome]:
        from tuner.targets.fds.jobs import run_job

        return partial(run_job, threads=self._threads)

    def why_not_tunable(self, name: str) -> str | None:
        if PARAMETERS[name].in_proofs or self.objective.name in ("solve", "makespan"):
            return None
        return "it has no effect on a proof of infeasibility"

    def named(self, name: str) -> Values:
        if name.lower() in PRESETS:
            return Params.preset(name.lower(), self.problem).to_dict()
        return Params.load(exported_path(name, self.problem, PRESETS)).to_dict()

    def reproduction(self, request: Request) -> str:
        return commands.reproduction(request, self._threads)

    def flags(self, configuration: Configuration) -> str:
        return shlex.join(commands.from_nearest_preset(self.problem, configuration.values))

    def command(self, values: Values, setup: Setup, example: CaseRow | None) -> str:
        return commands.short_command(self.problem, values, setup, example)

    def exported(self, values: Values) -> dict[str, Any]:
        optalcp = translate(self.settings(values), self.problem)
        return {
            "format_version": CONFIG_FORMAT_VERSION,
            "optalcp": {"flags": optalcp.flags, "no_counterpart": optalcp.no_counterpart, "note": CAVEAT},
        }

    def flags_text(self, document: Mapping[str, Any]) -> str:
        return (
            f"# For python -m solver INSTANCE\n{document['flags']}\n"
            f"# For OptalCP. {CAVEAT}\n"
            f"# Settings with no equivalent there: {', '.join(document['optalcp']['no_counterpart']) or 'none'}\n"
            f"{document['optalcp']['flags']}\n"
        )

    def settings(self, values: Values) -> Params:
        return Params().replace(**values)


def _as_tuned(own: declaration.Parameter) -> Parameter:
    ranges: dict[str, Any] = {"tune": own.tune, "legal": own.legal, "log": own.log, "off": own.off}
    return Parameter(own.name, own.default, own.meaning, own.options, when=own.when, **ranges)
