"""The record of one start of the tuner: its command, versions, hardware and time."""

import platform
import shlex
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path

import psutil

from instances.release import DISTRIBUTION
from tuner.driver.resuming import STATE
from tuner.execution.pool import usable_cores
from tuner.findings import Invocation, Provenance
from tuner.settings.loading import Flat, flatten, output_folder
from tuner.settings.schema import Settings
from tuner.stages.meter import Meter
from tuner.store.location import without_password
from tuner.store.snapshot import INVOCATIONS
from tuner.store.store import Store
from tuner.targets import Target
from tuner.targets.outside.function import Given

_PACKAGES = (DISTRIBUTION, "numba", "numpy", "optuna", "ray")


class StartRecorder:
    """Saved every few seconds, so that a killed start still counts against the budget."""

    def __init__(self, store: Store, settings: Settings, origin: Provenance, is_new: Mapping[str, bool]) -> None:
        """`is_new` says, for each problem of this start, whether its study begins here."""
        self._store = store
        self._name = f"{len(store.documents(INVOCATIONS)):06d}"
        self.earlier_seconds: float = store.documents(STATE).get("seconds", 0.0)
        self.earlier_use: tuple[int, float] = store.documents(STATE).get("used", (0, 0.0))
        self._record = Invocation(
            **origin,
            seconds=0.0,
            workers=0,
            runs=0,
            solver_seconds=0.0,
            busy=None,
            out=str(output_folder(settings)),
            settings={},
            stages={problem: [] if "cases" in store.documents(problem) else ["calibration"] for problem in is_new},
            began=[problem for problem, new in is_new.items() if new],
        )
        self.note_settings(settings)

    def note_settings(self, settings: Settings) -> None:
        self._record["settings"] = _public(settings)
        self._store.put(STATE, settings=self._record["settings"])
        self._write()

    def note_stage(self, problem: str, stage: str) -> None:
        """Stored before the stage can conclude anything, so that no kill leaves a result without its start."""
        if stage not in (*self._store.documents(problem).get("stages", {}), *self._record["stages"][problem]):
            self._record["stages"][problem].append(stage)
            self._write()

    def save(self, meter: Meter) -> None:
        record, spent = self._record, meter.spent
        record["seconds"], record["workers"], record["busy"] = spent - self.earlier_seconds, meter.workers, meter.busy
        record["runs"], record["solver_seconds"] = meter.runs, meter.solver_seconds
        self._write()
        self._store.put(STATE, seconds=spent, used=meter.used)

    def _write(self) -> None:
        self._store.put(INVOCATIONS, **{self._name: self._record})


def provenance(arguments: Sequence[str], solver_version: str) -> Provenance:
    return Provenance(
        command=shlex.join(["python", "-m", "tuner.run", *map(_without_secrets, arguments)]),
        started=datetime.now(UTC).isoformat(timespec="seconds"),
        versions={"solver": solver_version, "python": platform.python_version(), **_package_versions()},
        hardware=_hardware(),
    )


def function_provenance(arguments: Sequence[str], function: Given, target: Target) -> Provenance:
    """No command can name a function, so the call in Python takes its place."""
    origin, packages = provenance(arguments, target.version), (target.description or {})["packages"]
    return origin | {
        "command": function.call(map(_without_secrets, arguments)),
        "versions": origin["versions"] | packages,
    }


def _public(settings: Settings) -> Flat:
    return flatten(settings) | {"storage": settings.storage and without_password(settings.storage), "source": None}


def _without_secrets(argument: str) -> str:
    key, _, value = argument.partition("=")
    return f"{key}={without_password(value)}" if key.strip("- ").lower() == "storage" and "://" in value else argument


def _package_versions() -> dict[str, str]:
    return {package: found.version for package in _PACKAGES for found in metadata.distributions(name=package)}


def _hardware() -> dict[str, str]:
    """Of the driver's machine."""
    info = Path("/proc/cpuinfo")
    lines = info.read_text(errors="replace").splitlines() if info.exists() else []
    models = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return {
        "cpu": models[0] if models else platform.machine(),
        "cores": str(usable_cores()),
        "memory": f"{psutil.virtual_memory().total / 2**30:.0f} GiB",
        "system": platform.platform(),
    }
