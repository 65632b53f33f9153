"""The record of one start of the tuner: its command, versions, hardware and time."""

import platform
import shlex
from collections.abc import Sequence
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path

import psutil

from instances.release import DISTRIBUTION
from tuner.driver.resuming import STATE
from tuner.findings import Invocation, Provenance
from tuner.planning.meter import Meter
from tuner.pool import usable_cores
from tuner.settings.loading import Flat, flatten, output_folder
from tuner.settings.schema import Settings
from tuner.store.location import without_password
from tuner.store.snapshot import INVOCATIONS
from tuner.store.store import Store

_PACKAGES = (DISTRIBUTION, "numba", "numpy", "optuna", "ray")


class Logbook:
    """Saved every few seconds, so that a killed start still counts against the budget."""

    def __init__(self, store: Store, settings: Settings, arguments: Sequence[str], solver_version: str) -> None:
        self._store = store
        self._name = f"{len(store.documents(INVOCATIONS)):06d}"
        self.earlier_seconds: float = store.documents(STATE).get("seconds", 0.0)
        self._record = Invocation(
            **provenance(arguments, solver_version),
            seconds=0.0,
            workers=0,
            runs=0,
            solver_seconds=0.0,
            busy=None,
            out=str(output_folder(settings)),
            settings=_public(settings),
        )
        store.put(STATE, settings=self._record["settings"])

    def save(self, meter: Meter) -> None:
        record, spent = self._record, meter.spent
        record["seconds"], record["workers"], record["busy"] = spent - self.earlier_seconds, meter.workers, meter.busy
        record["runs"], record["solver_seconds"] = meter.runs, meter.solver_seconds
        self._store.put(INVOCATIONS, **{self._name: record})
        self._store.put(STATE, seconds=spent)


def provenance(arguments: Sequence[str], solver_version: str) -> Provenance:
    return Provenance(
        command=shlex.join(["python", "-m", "tuner.run", *map(_without_secrets, arguments)]),
        started=datetime.now(UTC).isoformat(timespec="seconds"),
        versions={"solver": solver_version, "python": platform.python_version(), **_package_versions()},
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
