"""The dispatcher against actors that are only queues, so that every order of events can be staged."""

import random
import time
from collections import deque

import pytest

from tuner.execution.pool import Crash, PoolError
from tuner.execution.pool.dispatch import DIED, PATIENCE_SECONDS, Dispatcher
from tuner.execution.pool.messages import Share, Submit


class Actor:
    def __init__(self):
        self.calls = deque()
        self.dead = False
        self.received = []

    def answer(self):
        method, arguments, then = self.calls.popleft()
        result = None
        if method == "run" and not self.dead:
            jobs, only, _, new = arguments
            result = jobs if only is None else [jobs[only]]
            self.received += new.values()
            self.dead = "fatal" in result
        then(DIED if self.dead else result)


class Stage:
    def __init__(self, workers):
        self.actors, self.done, self.tickets = [], {}, 0
        self.dispatcher = Dispatcher(self, b"", workers, self.report)

    def hire(self):
        self.actors.append(Actor())
        return self.actors[-1]

    def dismiss(self, actor):
        actor.dead = True

    def store(self, value):
        return value

    def call(self, actor, method, arguments, then):
        actor.calls.append((method, arguments, then))

    def report(self, done):
        assert done.ticket not in self.done
        self.done[done.ticket] = done.results

    def submit(self, *jobs, needs=()):
        self.dispatcher.submit(Submit(self.tickets, list(jobs), len(jobs), needs))
        self.tickets += 1

    def settle(self, choose=lambda busy: busy[0]):
        while busy := [actor for actor in self.actors if actor.calls]:
            choose(busy).answer()
        return self


def test_batches_start_in_order_and_a_shared_value_is_sent_once():
    stage = Stage(workers=1)
    stage.dispatcher.share(Share("key", b"value"))
    for job in range(6):
        stage.submit(job, needs=("key",))
    assert list(stage.settle().done) == list(range(6))
    assert stage.actors[0].received == [b"value"]


@pytest.mark.parametrize(("batches", "queued"), [(2, [1, 1]), (4, [1, 1]), (20, [2, 2])])
def test_workers_get_a_second_batch_only_while_there_is_plenty(batches, queued):
    stage = Stage(workers=2).settle()
    for job in range(batches):
        stage.submit(job)
    assert [len(actor.calls) for actor in stage.actors] == queued


def test_the_idle_workers_of_a_dead_node_do_not_make_a_job_a_crash():
    stage = Stage(workers=8).settle()
    stage.submit("innocent")
    for actor in stage.actors:
        actor.dead = True
    assert stage.settle().done == {0: ["innocent"]}


@pytest.mark.parametrize("seed", range(30))
def test_in_any_order_of_events_only_fatal_jobs_crash_and_no_batch_is_lost(seed):
    draw = random.Random(seed)
    stage = Stage(workers=draw.randint(1, 5))
    batches = [["fatal" if draw.random() < 0.1 else job for job in range(draw.randint(0, 4))] for _ in range(30)]
    for jobs in batches:
        stage.submit(*jobs)
    kill_at = iter(range(draw.randint(1, 30), -(10**6), -1))

    def choose(busy):
        if next(kill_at) == 0:
            draw.choice(stage.actors).dead = True
        return draw.choice(busy)

    done = stage.settle(choose).done
    assert [["fatal" if isinstance(job, Crash) else job for job in done[ticket]] for ticket in range(30)] == batches


def test_workers_that_keep_dying_as_they_start_stop_the_pool():
    def kill(busy):
        busy[0].dead = True
        return busy[0]

    with pytest.raises(PoolError, match="died 6 times in a row while starting"):
        Stage(workers=2).settle(kill)


def test_the_pool_gives_up_only_after_a_long_time_with_no_worker():
    stage, later = Stage(workers=1), time.monotonic() + 2 * PATIENCE_SECONDS
    stage.dispatcher.check_workers(time.monotonic())
    with pytest.raises(PoolError, match="no worker is left"):
        stage.dispatcher.check_workers(later)
    stage.actors[0].answer()  # placed, though it may take long to prepare
    stage.dispatcher.check_workers(later)
