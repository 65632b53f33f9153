"""Keeps the jobs' cost within the bound. Their earliest ends cost something already, and each may add only the rest."""

from solver.general.conclusions import Conclusions, conclude
from solver.native.jit import inline, kernel
from solver.native.records import Fixed, Int64s, Record
from solver.propagation.domains import EVERYTHING, Domains, highest
from solver.work import Activity, charge


class Budget(Record):
    """Only the jobs that can pay are here, each with a variable for its end."""

    domains: Domains
    conclusions: Conclusions
    first: Fixed  # the first one's head
    jobs: Fixed
    is_sum: Fixed  # 0 if only the dearest job counts
    is_count: Fixed  # 1 if a late job pays its weight once, however late it is
    dates: Int64s  # [job]
    weights: Int64s


@inline
def cost_at(budget: Budget, job: int, end: int) -> int:
    delay = max(end - budget.dates[job], 0)
    return budget.weights[job] * (min(delay, 1) if budget.is_count else delay)


@inline
def least_cost(budget: Budget, job: int) -> int:
    return cost_at(budget, job, budget.domains.edges[budget.first + 2 * job])


@inline
def limit_cost(budget: Budget, job: int, most: int) -> None:
    domains, head = budget.domains, budget.first + 2 * job
    if cost_at(budget, job, highest(domains, head)) > most:
        conclude(budget.conclusions, head + 1, domains.horizon - budget.dates[job] - most // budget.weights[job])


@inline
def spare_cost(budget: Budget) -> int:
    spare = budget.domains.budget
    for job in range(budget.jobs):
        spare -= least_cost(budget, job)
    return spare


@kernel
def filter_budget(budget: Budget) -> bool:
    """False if the jobs cost too much. A bound on the dearest job is only a deadline for each, and so is set once."""
    domains = budget.domains
    if not budget.is_sum:
        if domains.edge == EVERYTHING:
            for job in range(budget.jobs):
                limit_cost(budget, job, domains.budget)
        return True
    charge(domains.meter, Activity.SCALAR_STEP, 2 * budget.jobs)
    spare = spare_cost(budget)
    if spare < 0:
        return False
    for job in range(budget.jobs):
        limit_cost(budget, job, least_cost(budget, job) + spare)
    return True
