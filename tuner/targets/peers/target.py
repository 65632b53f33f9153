"""The `Target` interface, for CP-SAT and CP Optimizer."""

import shlex
from collections.abc import Callable, Mapping
from functools import partial
from importlib import metadata
from pathlib import Path
from typing import Any

from instances.errors import InputError
from tuner.configuration import Configuration, active_values, short_hash
from tuner.findings import CaseRow, Setup, Values
from tuner.objectives import Objective
from tuner.parameter import show
from tuner.runs import WORK_PER_SECOND, Job, Outcome, Request
from tuner.targets.exported import FORMAT_VERSION, read_exported
from tuner.targets.knowledge import known_effects, known_winner
from tuner.targets.peers.jobs import own_values, run_job
from tuner.targets.peers.process import CP_OPTIMIZER, CP_SAT
from tuner.targets.peers.spaces import SPACES, UNSET
from tuner.targets.scheduling.target import SchedulingTarget, case_words, row_words

_KNOWN = "scheduling"  # the preset that won on other instances


class PeerTarget(SchedulingTarget):
    model: str
    packages: tuple[str, ...]
    needs: str  # for its snippet
    is_noisy = True
    default = "default"

    def __init__(self, problem: str, objective: Objective) -> None:
        super().__init__(problem, objective)
        name = self.name
        self.declared = {own.name: own for key, space in SPACES.items() if key[0] == name for own in space}
        self.parameters = {own.name: own for own in SPACES.get((name, problem), self.declared.values())}
        self.effects, winner = known_effects(name, problem), known_winner(name, problem)
        self._presets = {self.default: {}, **({_KNOWN: winner} if winner else {})}
        self.presets = list(self._presets)

    @property
    def version(self) -> str:
        """Raises InputError if the solver is not installed."""
        packages = self.packages
        try:
            releases = [f"{package} {metadata.version(package)}" for package in packages]
        except metadata.PackageNotFoundError:
            raise InputError(
                f"target={self.name} needs {self.title}, which is not installed: pip install {' '.join(packages)}"
            ) from None
        return f"{releases[0]} {short_hash([releases, Path(__file__).with_name('models.py').read_text('utf-8')])[:8]}"

    @property
    def run(self) -> Callable[[Mapping[str, Any], Job], Outcome]:
        return partial(run_job, self.model, self.named(self.default))

    def named(self, name: str) -> Values:
        if name.lower() in self._presets:
            return {key: own.default for key, own in self.declared.items()} | self._presets[name.lower()]
        return read_exported(self, name, self.named(self.default))

    def reproduction(self, request: Request) -> str:
        case = request.case
        words = [*case_words(case), "--seed", str(request.seed)]
        return self._command(
            [*words, "--time-limit", f"{request.cap / WORK_PER_SECOND:g}"], request.configuration.active
        )

    def command(self, values: Values, setup: Setup, example: CaseRow | None) -> str:
        words = row_words(example)
        seconds = setup.get("time_limit")
        return self._command([*words, *(["--time-limit", f"{seconds:g}"] if seconds else [])], values)

    def exported(self, values: Values) -> dict[str, Any]:
        snippet = self._snippet(self.flags(Configuration.of(values, self.parameters)))
        return {"format_version": FORMAT_VERSION, "params": self.settings(values), "snippet": snippet}

    def flags_text(self, document: Mapping[str, Any]) -> str:
        return f"# For {self.title}, with {self.needs}\n{document['snippet']}\n"

    def settings(self, values: Values) -> Values:
        return own_values({name: values[name] for name in self.parameters if values[name] != UNSET})

    def _changes(self, values: Values) -> Values:
        active = active_values(values, self.parameters)
        return {name: value for name, value in active.items() if value != self.parameters[name].default}

    def _command(self, words: list[str], values: Values) -> str:
        changes = [f"{name}={show(value)}" for name, value in self._changes(values).items()]
        return shlex.join(["python", "-m", "tuner.targets.peers", self.name, *words, *changes])

    def _snippet(self, flags: str) -> str:
        raise NotImplementedError


class CpSatTarget(PeerTarget):
    name, title, model, packages, needs = (
        "cpsat",
        "CP-SAT",
        CP_SAT,
        ("ortools", "pyjobshop"),
        "a cp_model.CpSolver named solver",
    )

    def flags(self, configuration: Configuration) -> str:
        """In its text format."""
        return " ".join(f"{name}:{show(value)}" for name, value in self._changes(configuration.values).items())

    def _snippet(self, flags: str) -> str:
        return f"solver.parameters.merge_text_format({f'num_workers:1 {flags}'.strip()!r})"


class CpOptimizerTarget(PeerTarget):
    name, title, model, packages = "cpo", "CP Optimizer", CP_OPTIMIZER, ("cplex", "docplex", "pyjobshop")
    needs = "a docplex CpoModel named model"

    def flags(self, configuration: Configuration) -> str:
        """As arguments of docplex's `solve`."""
        return ", ".join(f"{name}={value!r}" for name, value in own_values(self._changes(configuration.values)).items())

    def _snippet(self, flags: str) -> str:
        return f"model.solve({', '.join(filter(None, ['Workers=1', 'RelativeOptimalityTolerance=0', flags]))})"


PEERS = {own.name: own for own in (CpSatTarget, CpOptimizerTarget)}
