"""Drives `Run` directly, since `solve` answers many small cases with no search at all."""

from functools import cache

from instances.generators.rcpsp import Design, generate
from solver import Params, check_schedule
from solver.propagation.network import Layout
from solver.schedules.paths import simple_bound
from solver.schedules.serial import first_schedule, makespan_of
from solver.search.run import UNLIMITED, Run
from solver.search.state import Phase
from tests.solver.samples import model_of, square_shop

LAYOUTS = {
    "jssp": [Layout("jobshop", 16), Layout("jobshop", 32)],
    "rcpsp": [Layout("dense", 16), Layout("dense", 32), Layout("sparse", 32)],
}
PLAIN = Params.preset("enhanced", "jssp").replace(strategy="greedy", strong_branching_depth=0)


def start(instance, bound, params, seed=0, layout=None):
    return Run(model_of(instance), bound, params, seed, layout)


def finished(instance, bound, params, seed=0, layout=None, branches=UNLIMITED):
    run = start(instance, bound, params, seed, layout)
    run.proceed(UNLIMITED // 32, branches)
    return run


def verdict(instance, run):
    """True with a checked schedule, False after a proof, None while it is still running."""
    if run.phase == Phase.SOLVED:
        check_schedule(instance, run.starts(), run.bound)
    return {Phase.SOLVED: True, Phase.INFEASIBLE: False}.get(run.phase)


def trace(run):
    """All that can be seen of a run."""
    ratings = run.ratings()
    learnt = ratings and (ratings.tasks.tolist(), ratings.pivots.tolist(), ratings.ratings.tolist())
    return run.phase, run.branches, run.fails, run.restarts, run.statistics(), learnt


def steps(run, until):
    """Yields after each of the shortest steps that the search can take."""
    while run.is_running and not until():
        run.proceed(1)
        yield


@cache
def searched_optimum(instance):
    """By the plainest search, with no nogoods to trust. Any shorter schedule from another run would expose it."""
    model, params = model_of(instance), PLAIN.replace(use_nogoods=False, initial_restart_limit=1000)
    best = makespan_of(model, first_schedule(model))
    while best > simple_bound(model) and verdict(instance, run := finished(instance, best - 1, params)):
        best = check_schedule(instance, run.starts())
    return best


@cache
def proof_case(problem):
    """An instance, and a bound that takes some thousands of branches to refute."""
    instance = square_shop(1, 10, 10) if problem == "jssp" else generate(Design(30, 18, 75, 20))
    return instance, searched_optimum(instance) - 1


def ctrl_c_after_some_branches(progress):
    """An `on_progress` that interrupts a solve once its search is under way."""
    if progress.branches > 1000:
        raise KeyboardInterrupt
