"""One suite for both pools, then what only real processes can show."""

import os
import signal
import subprocess
import sys
import threading

import pytest

from tuner.execution.pool import Crash, InlinePool, PoolError, open_pool

pytestmark = pytest.mark.slow


def call(shared, job):
    return job(shared)


class NeedsAMissingPackage:
    def __reduce__(self):
        return __import__, ("no_such_package",)


@pytest.fixture(scope="module")
def ray_pool():
    with open_pool(call, workers=2) as pool:
        yield pool


@pytest.fixture(params=["inline", "ray"])
def pool(request):
    return InlinePool(call) if request.param == "inline" else request.getfixturevalue("ray_pool")


def finish(pool):
    results = {}
    while pool.pending:
        finished = pool.wait(120)
        assert finished
        results.update(finished)
    return results


def run(pool, *jobs, needs=()):
    ticket = pool.submit(jobs, needs)
    return finish(pool)[ticket]


def test_each_ticket_gets_its_results_in_order(pool):
    expected = {pool.submit([lambda _, n=n: n for n in range(size)]): list(range(size)) for size in range(20)}
    assert pool.pending == 20
    assert finish(pool) == expected
    assert pool.wait() == []


def test_a_batch_sees_the_values_that_it_needs_as_they_were_when_it_was_submitted(pool):
    pool.share("other", 0)
    expected = {}
    for value in (b"small", bytes(2**20), None):
        pool.share("key", value)
        expected[pool.submit([dict], needs=["key"])] = [{"key": value}]
    assert finish(pool) == expected


def test_a_key_that_was_never_shared_is_refused_at_once(pool):
    with pytest.raises(KeyError, match="absent"):
        pool.submit([dict], needs=["absent"])
    assert pool.pending == 0


def test_a_job_that_raises_or_exits_is_a_crash_and_spares_its_batch(pool):
    results = run(pool, lambda _: 1 / 0, lambda _: sys.exit(3), len)
    assert results == [Crash("ZeroDivisionError: division by zero"), Crash("SystemExit: 3"), 0]


def test_a_result_that_cannot_be_pickled_is_a_crash(ray_pool):
    [crash] = run(ray_pool, lambda _: threading.Lock())
    assert "cannot be sent back" in crash.message


def test_a_job_that_kills_its_process_is_isolated_and_new_workers_get_the_shared_values(ray_pool):
    ray_pool.share("key", 7)
    jobs = (dict, lambda _: os.kill(os.getpid(), signal.SIGKILL), dict)
    first, crash, last = run(ray_pool, *jobs, needs=["key"])
    assert first == last == {"key": 7}
    assert "killed its worker" in crash.message


def test_a_worker_that_cannot_load_its_function_stops_the_pool_with_the_cause():
    with open_pool(NeedsAMissingPackage(), workers=1) as pool:
        pool.submit([dict])
        assert pool.wait(0) == []
        with pytest.raises(PoolError, match=r"cannot start: .*No module named 'no_such_package'"):
            pool.wait(120)


def test_no_workers_is_refused():
    with pytest.raises(PoolError, match="at least 1, not 0"), open_pool(call, workers=0):
        pass


def test_importing_the_pool_does_not_import_ray():
    code = "import sys, tuner.execution.pool; print('ray' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"
