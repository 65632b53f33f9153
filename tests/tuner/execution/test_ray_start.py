import os
import re
import shutil
import socket
import subprocess
import sys
from types import SimpleNamespace

import pytest

from tuner.execution.pool import PoolError, open_pool, ray_start

DRIVER = """
from tuner.execution.pool import open_pool
with open_pool(lambda shared, job: job, workers=1, ray_address="local") as pool:
    pool.submit([42])
    print(pool.wait())
"""


def can_trace():
    return shutil.which("strace") and subprocess.run(["strace", "true"], capture_output=True).returncode == 0


def test_a_private_ray_uses_only_loopback_whatever_the_environment_says(tmp_path):
    if not can_trace():
        pytest.skip("needs strace, and permission to use it")
    trace = ["strace", "-f", "--seccomp-bpf", "-o", tmp_path / "calls", "-e", "bind,connect,sendto,sendmsg,sendmmsg"]
    leftovers = {"RAY_ADDRESS": "127.0.0.1:1", "RAY_REDIS_ADDRESS": "127.0.0.1:1"}
    output = subprocess.check_output([*trace, sys.executable, "-c", DRIVER], env=os.environ | leftovers, timeout=120)
    assert output == b"[(0, [42])]\n"
    calls = (tmp_path / "calls").read_text(errors="replace")
    addresses = set(re.findall(r'(?:inet_addr\(|inet_pton\(AF_INET6, )"([^"]+)"', calls))
    assert addresses
    assert addresses <= {"127.0.0.1", "::1", "::ffff:127.0.0.1"}


@pytest.mark.parametrize(
    ("version", "hooks", "reaches_out"),
    [
        ("9.0.0", ray_start.UNWANTED_DAEMONS, False),
        (ray_start.CHECKED_RAY_VERSION, ray_start.UNWANTED_DAEMONS[1:], False),
        (ray_start.CHECKED_RAY_VERSION, ray_start.UNWANTED_DAEMONS, True),
    ],
)
def test_a_ray_that_may_not_stay_on_loopback_is_refused(version, hooks, reaches_out):
    with pytest.raises(PoolError, match="cannot confine Ray"):
        ray_start.disable_daemons(version, type("Node", (), dict.fromkeys(hooks)), reaches_out)


def test_a_ray_that_was_imported_too_early_is_refused(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "ray", SimpleNamespace())
    with pytest.raises(PoolError, match="imported before"):
        ray_start.confine_to_loopback(tmp_path)


@pytest.mark.parametrize(
    ("address", "message"),
    [("127.0.0.1:{port}", "cannot reach a Ray cluster at"), ("127.0.0.1", "HOST:PORT"), ("127.0.0.1:x", "HOST:PORT")],
)
def test_a_wrong_address_is_refused_before_ray_starts(address, message):
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        address = address.format(port=not_listening.getsockname()[1])
        with pytest.raises(PoolError, match=message), open_pool(print, ray_address=address):
            pass
