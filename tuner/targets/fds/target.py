"""The `Target` interface, for our solver. The worker's side is imported only when it is used."""

import shlex
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from instances.errors import InputError
from solver.params import CONFIG_FORMAT_VERSION, PARAMETERS, Params
from solver.presets import DEFAULT_PRESET, PRESETS
from tuner.configuration import Configuration, Parameter, short_hash
from tuner.errors import did_you_mean
from tuner.findings import CaseRow, Setup, Values
from tuner.objectives import Objective
from tuner.runs import Job, Outcome, Request
from tuner.targets.fds import commands
from tuner.targets.fds.optalcp import CAVEAT, translate
from tuner.targets.scheduling.target import SchedulingTarget

CALIBRATED_WITH = "extended"  # the shipped bounds; not `tuned`, which was tuned on these very cases

_AFTER_A_SCHEDULE = ("max_counter_after_solution", "reset_restarts_after_solution")
# What the presets' own studies gained from, and then what the cost was most sensitive to.
_PRIORITIES = {
    "jssp": """strong_branching_depth survival_spread shrink_weight width_weight length_step_ratio failure_spread
        both_fail_reward_factor rating_average_comparison initial_restart_limit no_overlap_propagation_level epsilon
        initial_rating strong_branching_size strong_branching_delay restart_growth_factor rating_average_length
        lower_branch_weight event_time_influence strategy""",
    "rcpsp": """clique_count cumul_propagation_level strong_branching_depth failure_spread length_step_ratio
        survival_spread initial_restart_limit restart_growth_factor both_fail_reward_factor event_time_influence
        rating_average_comparison epsilon energy_backoff strong_branching_size derived_capacity initial_rating
        strong_branching_delay width_weight lower_branch_weight strategy""",
}
# No study stands behind these: a general class puts its own parameters before those of the nearest classic one.
_PRIORITIES |= {
    "flexible": f"presence_weight start_choices optional_propagation_level load_count pool_count {_PRIORITIES['jssp']}",
    "openshop": _PRIORITIES["jssp"],
    "multimode": f"presence_weight start_choices load_count {_PRIORITIES['rcpsp']}",
    "timelags": _PRIORITIES["rcpsp"],
}


class FdsTarget(SchedulingTarget):
    name, title = "fds", "FDS"
    calibrated = (CALIBRATED_WITH, "tuned", "long", DEFAULT_PRESET)

    def __init__(self, problem: str, objective: Objective) -> None:
        self.problem, self.objective = problem, objective
        self.declared: Mapping[str, Parameter] = PARAMETERS
        self.parameters: Mapping[str, Parameter] = {
            name: parameter
            for name, parameter in PARAMETERS.items()
            if problem in parameter.problems and not self.why_not_tunable(name)
        }
        self.presets: Sequence[str] = PRESETS
        self.default = DEFAULT_PRESET
        self.priorities: Sequence[str] = [name for name in _PRIORITIES[problem].split() if name in self.parameters]

    @property
    def version(self) -> str:
        from solver.version import MODES_VERSION, SEARCH_VERSION

        return SEARCH_VERSION if self.objective.name == "proof" else short_hash([SEARCH_VERSION, MODES_VERSION])[:16]

    @property
    def run(self) -> Callable[[Mapping[str, Any], Job], Outcome]:
        from tuner.targets.fds.jobs import run_job

        return run_job

    def why_not_tunable(self, name: str) -> str | None:
        if PARAMETERS[name].in_proofs or (name in _AFTER_A_SCHEDULE and self.objective.name in ("solve", "makespan")):
            return None
        return "it has no effect " + ("on a proof of infeasibility" if name in _AFTER_A_SCHEDULE else "here")

    def named(self, name: str) -> Values:
        if name.lower() in PRESETS:
            return Params.preset(name.lower(), self.problem).to_dict()
        path = Path(name).expanduser()
        if path.is_dir():  # a study's output folder
            path = path / self.problem / "best.json"
        if not path.suffix and not path.exists():
            presets = ", ".join(PRESETS)
            raise InputError(f"{name!r} is neither a preset ({presets}) nor a file{did_you_mean(name, PRESETS)}")
        return Params.load(path).to_dict()

    def reproduction(self, request: Request) -> str:
        return commands.reproduction(request)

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
