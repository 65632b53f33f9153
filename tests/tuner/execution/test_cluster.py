import os
import time
from pathlib import Path

import pytest

from tests.tuner.execution.loopback_cluster import ROOT, loopback_cluster
from tuner.execution.pool import PoolError, open_pool

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def cluster():
    with loopback_cluster() as cluster, pytest.MonkeyPatch.context() as patch:
        for name, value in cluster.environment.items():
            patch.setenv(name, value)
        yield cluster


def test_a_wrong_token_is_refused_in_one_line(cluster, monkeypatch):
    monkeypatch.setenv("RAY_AUTH_TOKEN", "mistyped")
    with pytest.raises(PoolError, match=r"^cannot join .*token.*$"), open_pool(print, ray_address=cluster.address):
        pass


def test_more_threads_than_any_node_has_are_refused(cluster):
    with pytest.raises(PoolError, match="largest has 1"), open_pool(print, threads=2, ray_address=cluster.address):
        pass


def test_ray_does_not_limit_the_threads_of_the_programs_that_we_run(cluster):
    with open_pool(lambda *_: os.environ.get("OMP_NUM_THREADS"), workers=1, ray_address=cluster.address) as pool:
        pool.submit([0])
        assert pool.wait(120) == [(0, [os.environ.get("OMP_NUM_THREADS")])]


def test_the_nodes_get_our_code_and_a_killed_one_costs_only_a_retry(cluster):
    def work(shared, job):
        import ray

        import instances

        time.sleep(0.05)
        return job * shared["factor"], ray.get_runtime_context().get_node_id(), instances.__file__

    with open_pool(work, ray_address=cluster.address) as pool:
        assert pool.workers == 2
        pool.share("factor", 3)
        seen = set()
        while len(seen) < 2:
            pool.submit([0], ["factor"])
            [(_, [(_, node, source)])] = pool.wait(120)
            assert not Path(source).is_relative_to(ROOT)
            seen.add(node)
        expected = {pool.submit([job, -job], ["factor"]): [3 * job, -3 * job] for job in range(20)}
        finished = pool.wait(120)
        cluster.kill_second_node()
        while pool.pending:
            finished += pool.wait()
    assert {ticket: [value for value, _, _ in results] for ticket, results in finished} == expected
