"""Several workers on one search tree.

They work in *rounds* of equal `work`, and meet between them, so the result does not depend on the threads' timing. At a
meeting, an idle worker takes over an untried branch of another, with that worker's ratings, and now and then
all pool their ratings. They restart together, and each then gets the nogoods of the whole tree.
"""

import math
from bisect import insort
from functools import partial
from threading import Lock

import numpy as np

from solver.general.model import Schedule
from solver.model import Ints
from solver.params import Params
from solver.result import Ratings, Statistics
from solver.search.inbox import Inbox, deliver, joined, packed
from solver.search.log import build_log
from solver.search.refuted import Nogood, Piece, Refuted, Step, as_refuted, nogoods_beside, stored_nogoods
from solver.search.run import UNLIMITED, Run, statistics_of
from solver.search.state import Phase
from solver.search.transcript import ENTRIES_PER_WRITE
from solver.search.transfer import pool_ratings
from solver.search.worker import Offer, Worker
from solver.threads import Threads

WORK_ALONE = 5_000_000  # a shorter search is not worth setting up the others
SHORTEST_ROUND, LONGEST_ROUND = 200_000, 20_000_000  # work
ROUNDS_SO_FAR = 100  # a round is this many times shorter than the search so far, and more so with more workers
ROUNDS_PER_POOLING = 12
ROUND_PER_CHOICE = 10  # the least work, so that copying and pooling the ratings take a small share
LEAST_PART = 0.025  # of the fails between two restarts; a smaller subtree is seldom worth handing over
COPY_WORK_PER_CHOICE = 3


class Team:
    """It is driven as a `Run` is. The first worker is a run that has been set up, and has not yet proceeded."""

    def __init__(self, first: Run, params: Params, seed: int, threads: Threads) -> None:
        assert first.search
        self._first, self._params, self._seed, self._threads = first, params, seed, threads
        self._workers = [Worker(first, first.search)]
        # The busy workers' paths and the paths that wait for a worker lead to all that is left of the tree.
        self._busy = list(self._workers)
        self._waiting: list[list[Step]] = []
        self._last = first  # the run that ended the search
        self._picks = np.zeros(first.search.choices.count, np.int32)  # when the ratings were last pooled
        self._rounds = 0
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
        paths = [worker.path() for worker in self._busy] + self._waiting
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
                elif self._is_restart_due():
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
            run.search.frozen, run.search.epsilon = search.frozen, search.epsilon
            for name in search.restarts.layout:
                setattr(run.search.restarts, name, getattr(search.restarts, name))
            self.work += run.work
        self.longest_work += run.work
        for worker in self._workers:
            worker.search.in_team = 1
        self._picks[:] = search.choices.picks[: len(self._picks)]
        self._restart(Phase.READ_NOGOODS, known)

    @property
    def _fail_limit(self) -> float:
        return self._workers[0].search.restarts.limit * len(self._workers)

    def _is_restart_due(self) -> bool:
        fails = sum(worker.search.restarts.fails for worker in self._workers)
        return len(self._workers) > 1 and fails >= self._fail_limit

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
        self._busy, self._waiting = list(self._workers), []
        while any(worker.search.phase == phase for worker in self._workers):  # scoring may use up a first turn
            self._run_busy(1)
        # Each has the whole tree before it, so one that is done ends the search. Otherwise the first goes on.
        self._busy = [next((worker for worker in self._busy if not worker.run.is_running), self._workers[0])]
        self._note_ends()

    def _search_a_round(self) -> None:
        self._rounds += 1
        if self._rounds % ROUNDS_PER_POOLING == 0:
            self._pool_ratings(self._busy)
        self._share_out()
        length = self.longest_work / (ROUNDS_SO_FAR * math.sqrt(len(self._workers)))
        shortest = max(SHORTEST_ROUND, ROUND_PER_CHOICE * len(self._picks))
        self._run_busy(int(min(max(length, shortest), LONGEST_ROUND)))
        self._note_ends()

    def _pool_ratings(self, takers: list[Worker]) -> None:
        """Each has seen only its own part of the tree. Those that have made finer choices keep their own ratings."""
        alike = [worker.search for worker in self._busy if worker.search.choices.count == len(self._picks)]
        if len(alike) > 1:
            pool_ratings([search.choices for search in alike], self._picks)
            alike[0].is_scored = 0
            for taker in takers:
                if taker.search.choices.count == len(self._picks):
                    taker.copy_ratings(alike[0])

    def _share_out(self) -> None:
        """Workers stay close together, because finishing one branch near the root gives the best nogood."""
        idle = [worker for worker in self._workers if worker not in self._busy]
        if not idle:
            return
        least = LEAST_PART * self._fail_limit
        offers = sorted(filter(None, (worker.offer(least) for worker in self._busy)), key=Offer.worth)
        for taker in idle:
            if offers and (offers[-1].fails >= least or not self._waiting):
                giver, depth, _ = offers.pop()
                self._put_aside(giver.give_away(depth))
                taker.copy_ratings(giver.search)
                if deeper := giver.offer(least):
                    insort(offers, deeper, key=Offer.worth)
            if not self._waiting:
                break
            self._hand_over(taker)
        self.longest_work += COPY_WORK_PER_CHOICE * len(self._picks)

    def _put_aside(self, parts: list[list[Step]]) -> None:
        self._waiting += parts
        if self._transcript:
            self._transcript.note_splits(parts)

    def _hand_over(self, taker: Worker) -> None:
        taker.take_over(self._waiting.pop())
        self._busy.append(taker)
        if self._transcript:
            self._transcript.take(taker.search, taker.assumptions())
        self.work += COPY_WORK_PER_CHOICE * len(self._picks)

    def _run_busy(self, work: int) -> None:
        runs = [worker.run for worker in self._busy]
        before = [run.work for run in runs]
        self._threads.each(lambda run: run.proceed(work), runs)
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
        self.phase = Phase.DESCEND if self._busy or self._waiting else Phase.INFEASIBLE
        if ended := [worker.run for worker in self._busy if not worker.run.is_running]:
            self._last = min(ended, key=lambda run: run.phase)  # a schedule comes before a lack of memory
            self.phase = self._last.phase


AnyRun = Run | Team
