import os

import pytest

from instances import InputError
from tuner.execution.pool import cores

V1_PERIOD = {"cpu,cpuacct/cpu.cfs_period_us": "100000"}


@pytest.mark.parametrize(
    ("membership", "files", "quotas"),
    [
        ("0::/job/step", {"job/cpu.max": "250000 100000", "job/step/cpu.max": "max 100000"}, [2.5]),
        ("0::/", {"cpu.max": "50000 100000"}, [0.5]),
        ("4:cpu,cpuacct:/docker/1\n3:memory:/", {"cpu,cpuacct/cpu.cfs_quota_us": "300000"} | V1_PERIOD, [3]),
        ("4:cpu,cpuacct:/", {"cpu,cpuacct/cpu.cfs_quota_us": "-1"} | V1_PERIOD, []),
        ("", {}, []),
    ],
)
def test_quotas_are_read_from_both_versions_and_from_ancestors(tmp_path, membership, files, quotas):
    for name, text in (files | {"membership": membership}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert list(cores.cgroup_quotas(tmp_path / "membership", tmp_path)) == quotas


@pytest.mark.parametrize(("quotas", "expected"), [([], 4), ([8, 2.5], 2), ([0.5], 1)])
def test_the_tightest_limit_wins(monkeypatch, quotas, expected):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 2, 4, 6}, raising=False)
    monkeypatch.setattr(cores, "cgroup_quotas", lambda *_: quotas)
    assert cores.usable_cores() == expected


def test_each_worker_has_a_core_for_each_of_its_threads(monkeypatch):
    monkeypatch.setattr(cores, "usable_cores", lambda: 7)
    assert [cores.local_workers(None, threads) for threads in (1, 2, 3, 7)] == [7, 3, 2, 1]
    for workers, threads in ((None, 8), (4, 2)):
        with pytest.raises(InputError, match="more than the 7"):
            cores.local_workers(workers, threads)
