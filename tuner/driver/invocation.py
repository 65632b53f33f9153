"""The record of one start of the tuner: its command, versions, hardware and time."""

import platform
import shlex
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Any

import psutil

from instances.release import DISTRIBUTION
from tuner.execution.pool import usable_cores
from tuner.findings import Invocation, Provenance
from tuner.settings.loading import Flat, flatten, output_folder
from tuner.settings.schema import Settings
from tuner.store.location import without_password
from tuner.store.runs import RunRow
from tuner.store.schema import INVOCATIONS
from tuner.store.store import Store
from tuner.targets.target import Target

_PACKAGES = (DISTRIBUTION, "numba", "numpy", "optuna", "ray")


class StartRecorder:
    def __init__(
        self, store: Store, settings: Settings, origin: Provenance, problems: Sequence[str], clock: Callable[[], float]
    ) -> None:
        self._store, self._clock, self._began = store, clock, clock()
        self._name = f"{len(store.documents(INVOCATIONS)):06d}"
        self._working: tuple[float, float] | None = None  # from the start of the first run to the end of the last
        self._record = Invocation(
            **origin,
            seconds=0.0,
            workers=0,
            runs=0,
            solver_seconds=0.0,
            busy=None,
            out=str(output_folder(settings)),
            settings=_public(settings),
            stages={problem: [] for problem in problems},
            began=[problem for problem in problems if problem not in store.problems()],
        )
        self._write()

    def note_stage(self, problem: str, stage: str) -> None:
        """Stored before the stage can conclude anything, so that no kill leaves a result without its start."""
        stages = self._record["stages"][problem] or []
        if stage not in stages and (stage != "calibration" or "cases" not in self._store.documents(problem)):
            self._record["stages"][problem] = [*stages, stage]
            self._write()

    def count(self, rows: Sequence[RunRow]) -> None:
        if rows:
            now, seconds = self._clock(), [row.seconds for row in rows]
            self._working = self._working[0] if self._working else now - max(seconds), now
            self._record["runs"] += len(rows)
            self._record["solver_seconds"] += sum(seconds)

    def save(self, workers: int) -> None:
        record, (first, last) = self._record, self._working or (0, 0)
        record["seconds"], record["workers"] = self._clock() - self._began, workers
        record["busy"] = min(1.0, record["solver_seconds"] / (last - first) / workers) if last > first else None
        self._write()

    def _write(self) -> None:
        self._store.put(INVOCATIONS, **{self._name: self._record})


def provenance(arguments: Sequence[str], solver_version: str, target: Target, given: Any = None) -> Provenance:
    words = list(map(_without_secrets, arguments))
    call, packages = target.origin(words, given)
    return Provenance(
        command=call or shlex.join(["python", "-m", "tuner.run", *words]),
        started=datetime.now(UTC).isoformat(timespec="seconds"),
        versions={"solver": solver_version, "python": platform.python_version(), **_package_versions(), **packages},
        hardware=_hardware(),
    )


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
