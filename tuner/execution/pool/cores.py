"""How many cores this process may really use."""

import os
from collections.abc import Iterator
from pathlib import Path

from instances.errors import InputError


def usable_cores() -> int:
    """The least of the affinity mask and every CPU quota on this process's control groups."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    quotas = cgroup_quotas(Path("/proc/self/cgroup"), Path("/sys/fs/cgroup"))
    return max(1, int(min([allowed, *quotas])))


def local_workers(workers: int | None, threads: int) -> int:
    """Runs with several threads are timed by the clock, so they must never wait for a core."""
    cores = usable_cores()
    if threads > cores:
        raise InputError(f"threads={threads} is more than the {cores} that can run at once here: give fewer threads")
    if threads > 1 and (workers or 1) * threads > cores:
        raise InputError(f"workers={workers} with threads={threads} needs more than the {cores} cores that are here")
    return workers or cores // threads


def cgroup_quotas(membership: Path, root: Path) -> Iterator[float]:
    """In cores. A quota on any ancestor binds too, and a container sees its own group as the root."""
    for line in _read(membership).splitlines():
        _, controllers, group = line.split(":", 2)
        if controllers and "cpu" not in controllers.split(","):
            continue
        relative = Path(group.lstrip("/"))
        for ancestor in (relative, *relative.parents):
            match _quota_and_period(root / controllers / ancestor):
                case [quota, period] if quota.isdigit():  # no quota is "max" or "-1"
                    yield int(quota) / int(period)


def _quota_and_period(group: Path) -> list[str]:
    files = ("cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us")  # version 2 has the first, version 1 the others
    return [word for name in files for word in _read(group / name).split()]


def _read(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""
