"""Several workers on one search tree.

They work in *rounds* of equal `work`, and meet between them, so the result does not depend on the threads' timing. At a
meeting, an idle worker takes over the untried branch that is nearest the root. That is seldom finished soon, so most
meetings have nothing to do. They restart together, with their ratings pooled and the nogoods of the whole tree.
"""

import heapq
from collections.abc import Callable
from functools import partial
from threading import Lock

from solver.general.model import Schedule
from solver.model import Ints
from solver.params import Params
from solver.result import Ratings, Statistics
from solver.search.inbox import Inbox, deliver, joined, packed
from solver.search.log import build_log
from solver.search.pooling import RatingPool
from solver.search.refuted import Nogood, Piece, Refuted, as_refuted, nogoods_beside, stored_nogoods
from solver.search.run import UNLIMITED, Run, statistics_of
from solver.search.state import Phase
from solver.search.transcript import ENTRIES_PER_WRITE
from solver.search.worker import Worker
from solver.threads import Threads

WORK_ALONE = 5_000_000  # a shorter search is not worth setting up the others
SHORTEST_ROUND, LONGEST_ROUND = 200_000, 50_000_000  # work
ROUNDS_PER_WORKER, MOST_ROUNDS = 12, 144  # a round is so many times shorter than the search so far
ROUND_PER_CHOICE = 10  # the least work, so that copying the ratings takes a small share
LEAST_BETWEEN_RESTARTS = 4_000_000  # each worker's work, likewise for the meeting at a restart
POOLING_GROWTH = 1.1  # of the work so far, between two poolings of the ratings
RESTART_STRETCH = 1.25  # each restart puts off the later ones, since it idles all the workers but one for a while
COPY_WORK_PER_CHOICE = 3


class Team:
    """It is driven as a `Run` is. The first worker is a run that has been set up, and has not yet proceeded."""

    def __init__(self, first: Run, params: Params, seed: int, threads: Threads) -> None:
        assert first.search
        self._first, self._params, self._seed, self._threads = first, params, seed, threads
        self._workers = [Worker(first, first.search)]
        self._busy = list(self._workers)  # their paths lead to all that is left of the tree
        self._last = first  # the run that ended the search
        self._pool, self._stretch = RatingPool(first.search.choices), 1.0
        self._pooled_at = self._restarted_at = 0  # work
        self._transcript, first.transcript = first.transcript, None
        self._consistent = Lock()
        self.bound, self.phase = first.bound, first.phase
        self.work = self.longest_work = first.work
        self.branches = self.fails = self.restarts = 0

    @property
    def is_running(self) -> bool:
        return self.phase < Phase.INFEASIBLE

    def proceed(self, work: int, branches: int = UNLIMITED) -> None:
        """Whole rounds, until the end or about this much more in all."""
        self._threads.uninterrupted(partial(self._proceed, self.work + work, self.branches + branches))

    def starts(self) -> Ints:
        return self._last.starts()

    def schedule(self) -> Schedule:
        return self._last.schedule()

    def tighten(self, bound: int) -> None:
        self.bound = bound
        if self.phase != Phase.INFEASIBLE:
            self.phase = Phase.TIGHTEN

    def guide_by(self, starts: Ints, modes: Ints | None) -> None:
        self._first.guide_by(starts, modes)

    def statistics(self) -> Statistics:
        return statistics_of([worker.search.tally for worker in self._workers])

    def ratings(self) -> Ratings | None:
        with self._consistent:
            return self._first.ratings()

    def refuted(self) -> Refuted:
        with self._consistent:
            assert self._first.network and self.phase != Phase.INFEASIBLE
            nogoods = joined(stored_nogoods(self._workers[0].search), packed(self._new_nogoods()))
            proof = self._transcript.pieces() if self._transcript else ()
            return as_refuted(self._first.network, self.bound, nogoods, proof)

    def proof(self) -> tuple[Piece, ...]:
        with self._consistent:
            self._new_nogoods()
            return self._transcript.pieces() if self._transcript else ()

    def _new_nogoods(self) -> list[Nogood]:
        paths = [worker.path() for worker in self._busy]
        nogoods = nogoods_beside(paths) if paths else []
        if self._transcript:
            for worker in self._workers:
                self._transcript.take(worker.search, worker.assumptions())
            self._transcript.close_splits(paths)
            for nogood in nogoods:
                self._transcript.add_nogood(nogood[::-1])
        return nogoods

    def _proceed(self, work: int, branches: int) -> None:
        with self._consistent:
            while self.is_running and self.work < work and self.branches < branches:
                if self.phase == Phase.TIGHTEN:
                    self._restart(Phase.TIGHTEN)
                elif len(self._workers) < self._threads.workers and self.work >= WORK_ALONE and self.branches:
                    self._gather()
                elif self._work_until_restart() <= 0:
                    self._restart(Phase.RESTART)
                else:
                    self._search_a_round()

    def _gather(self) -> None:
        first, search, known = self._first, self._workers[0].search, stored_nogoods(self._workers[0].search)
        for number in range(1, self._threads.workers):
            run = Run(first.model, first.first_bound, self._params, self._seed + (number << 64), first.layout)
            assert run.search  # its root is that of the first
            self._workers.append(Worker(run, run.search))
            run.search.log = build_log(self._transcript is not None)
            run.search.guide = search.guide
            run.search.frozen, run.search.epsilon = search.frozen, search.epsilon
            for name in search.restarts.layout:
                setattr(run.search.restarts, name, getattr(search.restarts, name))
            self.work += run.work
        self.longest_work += run.work
        for worker in self._workers:
            worker.search.in_team = 1
        self._restart(Phase.READ_NOGOODS, known)

    def _work_until_restart(self) -> float:
        """For each worker, at the rate of fails so far. A worker that is still alone restarts by itself."""
        restarts = [worker.search.restarts for worker in self._workers]
        if len(restarts) == 1:
            return WORK_ALONE - self.work if self.work < WORK_ALONE else 1
        fails = restarts[0].limit * self._stretch - sum(own.fails for own in restarts) / len(restarts)
        return max(
            fails * self.work / max(self.fails, 1), self._restarted_at + LEAST_BETWEEN_RESTARTS - self.longest_work
        )

    def _restart(self, phase: Phase, known: Inbox | None = None) -> None:
        mail = packed(self._new_nogoods() if self._params.use_nogoods else [])
        for_others = joined(known, mail) if known else mail
        self._pool_ratings([self._workers[0]])
        for worker in self._workers:
            search = worker.search
            deliver(search.inbox, mail if worker.run is self._first else for_others)
            worker.assumed, search.path.assumed, search.path.depth = [], 0, 0
            search.bound, search.phase = self.bound, phase
            if self._transcript:
                self._transcript.take(search, [])
        if self._transcript:
            self._transcript.forget_splits()
        self._busy = list(self._workers)
        if phase == Phase.TIGHTEN and self._params.reset_restarts_after_solution:
            self._stretch = 1.0
        elif phase == Phase.RESTART:
            self._stretch *= RESTART_STRETCH
        self._restarted_at = self.longest_work
        self._run_busy(Worker.return_to_root)
        # Each has the whole tree before it, so one that is done ends the search. Otherwise the first goes on.
        self._busy = [next((worker for worker in self._busy if not worker.run.is_running), self._workers[0])]
        self._note_ends()

    def _search_a_round(self) -> None:
        if self.longest_work > POOLING_GROWTH * self._pooled_at + LEAST_BETWEEN_RESTARTS:
            self._pool_ratings(self._busy)
        self._share_out()
        rounds = min(ROUNDS_PER_WORKER * len(self._workers), MOST_ROUNDS)
        length = min(self.longest_work / rounds, self._work_until_restart())
        # With most workers idle, the round is only for making more untried branches.
        length *= (len(self._busy) / len(self._workers)) ** 4
        work = int(min(max(length, SHORTEST_ROUND, ROUND_PER_CHOICE * self._pool.count), LONGEST_ROUND))
        self._run_busy(lambda worker: worker.run.proceed(work))
        self._note_ends()

    def _pool_ratings(self, takers: list[Worker]) -> None:
        """Each has seen only its own part of the tree. Those that have made finer choices keep their own ratings."""
        self._pooled_at = self.longest_work
        alike = [worker.search for worker in self._busy if worker.search.choices.count == self._pool.count]
        if len(alike) > 1:
            self._pool.pool([search.choices for search in alike])
            alike[0].is_scored = 0
            for taker in takers:
                if taker.search.choices.count == self._pool.count:
                    taker.copy_ratings(alike[0])

    def _share_out(self) -> None:
        idle = [worker for worker in self._workers if worker not in self._busy]
        if not idle:
            return
        offers = [(depth, number) for number, own in enumerate(self._busy) for depth in own.untried(len(idle))]
        for taker, (depth, number) in zip(idle, heapq.nsmallest(len(idle), offers), strict=False):
            self._hand_over(self._busy[number], depth, taker)
        self._busy.sort(key=self._workers.index)  # so that a worker keeps its thread, and its core's cache
        self.longest_work += COPY_WORK_PER_CHOICE * self._pool.count

    def _hand_over(self, giver: Worker, depth: int, taker: Worker) -> None:
        part = giver.give_away(depth)
        taker.copy_ratings(giver.search)
        taker.take_over(part)
        taker.search.is_guided = giver.search.is_guided
        self._busy.append(taker)
        if self._transcript:
            self._transcript.note_split(part)
            self._transcript.take(taker.search, taker.assumptions())
        self.work += COPY_WORK_PER_CHOICE * self._pool.count

    def _run_busy(self, action: Callable[[Worker], None]) -> None:
        runs = [worker.run for worker in self._busy]
        before = [run.work for run in runs]
        self._threads.each(action, self._busy)
        spent = [run.work - earlier for run, earlier in zip(runs, before, strict=True)]
        self.work += sum(spent)
        self.longest_work += max(spent)
        self.branches = sum(worker.search.tally.branches for worker in self._workers)
        self.fails = sum(worker.search.tally.fails for worker in self._workers)
        self.restarts = self._first.restarts
        for worker in self._busy:
            if self._transcript and worker.search.log.count >= ENTRIES_PER_WRITE:
                self._transcript.take(worker.search, worker.assumptions())

    def _note_ends(self) -> None:
        self._busy = [worker for worker in self._busy if worker.search.phase != Phase.INFEASIBLE]
        self.phase = Phase.DESCEND if self._busy else Phase.INFEASIBLE
        if ended := [worker.run for worker in self._busy if not worker.run.is_running]:
            self._last = min(ended, key=lambda run: run.phase)  # a schedule comes before a lack of memory
            self.phase = self._last.phase


AnyRun = Run | Team
