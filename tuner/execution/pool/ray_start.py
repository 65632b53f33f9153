"""The only two ways in which we start Ray: a private one on loopback, or joining the user's cluster.

By default Ray listens on every interface, and contacts a public DNS address and cloud metadata addresses.
"""

import os
import secrets
import socket
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from tuner.execution.pool.contract import PoolError, describe

CHECKED_RAY_VERSION = "2.61.0"  # whose system calls were traced; trace another before allowing it
NODE_ARGUMENTS: dict[str, Any] = {
    "include_dashboard": False,
    "num_gpus": 0,  # stating the accelerators stops Ray from asking the cloud about them
    "resources": {"TPU": 0},
    "object_store_memory": 200 * 2**20,
}
# The first probes cloud metadata and has no public switch. The other two only slow the start.
UNWANTED_DAEMONS = ("start_api_server", "start_monitor", "start_log_monitor")


def private_environment() -> dict[str, str]:
    return {
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # on any system, this makes loopback the node's address
        "RAY_USAGE_STATS_ENABLED": "0",
        "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
        "RAY_AUTH_MODE": "token",  # other users of this machine can reach loopback too
        "RAY_AUTH_TOKEN": secrets.token_hex(32),
        "RAY_worker_niceness": "0",  # at Ray's 15, any other program starves the workers
        "RAY_enable_metrics_collection": "0",
    }


def confine_to_loopback(scratch: Path) -> None:
    """Import Ray so that any node that this process starts stays on loopback, or raise before anything starts."""
    if "ray" in sys.modules:
        raise PoolError("Ray was imported before it could be confined to loopback")
    for name in [name for name in os.environ if name.startswith("RAY_")]:
        del os.environ[name]
    os.environ.update(private_environment(), RAY_TMPDIR=str(scratch))
    import ray
    from ray._private import node, ray_constants

    disable_daemons(ray.__version__, node.Node, getattr(ray_constants, "ENABLE_RAY_CLUSTER", True))


def disable_daemons(version: str, node_class: type, reaches_out: bool) -> None:
    has_hooks = all(hasattr(node_class, name) for name in UNWANTED_DAEMONS)
    if version != CHECKED_RAY_VERSION or reaches_out or not has_hooks:
        raise PoolError(f"cannot confine Ray {version} to loopback: install ray=={CHECKED_RAY_VERSION}")
    for name in UNWANTED_DAEMONS:
        setattr(node_class, name, lambda *args, **kwargs: None)


def start_private(cpus: int, scratch: Path) -> None:
    confine_to_loopback(scratch)
    import ray

    try:
        ray.init(address="local", num_cpus=cpus, _temp_dir=str(scratch), log_to_driver=False, **NODE_ARGUMENTS)
    except Exception as error:
        raise PoolError(f"cannot start Ray: {describe(error)}") from None


def join_cluster(address: str, packages: Iterable[str], scratch: Path) -> list[int]:
    """Join with the user's own network and token settings, send our code, and return each node's CPU count."""
    _check_listening(address)
    os.environ.update(RAY_USAGE_STATS_ENABLED="0", RAY_ENABLE_UV_RUN_RUNTIME_ENV="0")
    os.chdir(scratch)  # Ray puts this folder first on the workers' path, where it must not hide the code that we send
    import ray

    code = {"py_modules": list(packages), "excludes": ["__pycache__"]}
    threads = {"env_vars": {"RAY_NUM_THREADS_ENV_VARS": ""}}  # or the user's programs would get OMP_NUM_THREADS=1
    try:
        ray.init(address=address, runtime_env=code | threads, log_to_driver=False)
    except Exception as error:
        raise PoolError(f"cannot join the Ray cluster at {address}: {describe(error)}") from None
    return [int(node["Resources"].get("CPU", 0)) for node in ray.nodes() if node["Alive"]]


def _check_listening(address: str) -> None:
    """Ray would retry a wrong address for minutes."""
    if address == "auto":
        return
    try:
        parts = urlsplit(address if "://" in address else f"//{address}")
        if not parts.hostname or not parts.port:
            raise ValueError
        socket.create_connection((parts.hostname, parts.port), timeout=10).close()
    except ValueError:
        raise PoolError(f"ray_address must be HOST:PORT or auto, not {address!r}") from None
    except OSError as error:
        raise PoolError(f"cannot reach a Ray cluster at {address}: {error.strerror or error}") from None
