"""The records of the rules for the jobs' cost, and the choices on their ends."""

import numpy as np

from solver.general.budget import Budget, filter_budget
from solver.general.building.frame import Frame
from solver.general.building.stages import build_stages
from solver.general.costs import JobCosts
from solver.general.model import GeneralModel
from solver.general.network import General
from solver.general.stages import filter_stages
from solver.general.variables import variables_of
from solver.model import Ints
from solver.native.hooks import attach
from solver.params import Params
from solver.propagation.domains import Domains


def attach_budget(frame: Frame, network: General, costs: JobCosts) -> None:
    jobs = frame.variables.jobs
    budget = Budget(
        domains=frame.domains,
        conclusions=frame.conclusions,
        first=2 * frame.variables.first_job,
        jobs=len(jobs),
        is_sum=costs.objective != "max_tardiness",
        is_count=costs.objective == "late_jobs",
        dates=costs.dates[jobs],
        weights=costs.weights[jobs],
    )
    attach(network, "budget", filter_budget, budget, frame.time)
    if budget.is_sum and (stages := build_stages(frame.model, budget, frame.params)):
        attach(network, "stages", filter_stages, stages, frame.time)


def least_cost(network: General, costs: JobCosts, model: GeneralModel) -> int:
    """Of the schedules within its bound, once the root has been propagated."""
    variables, ends = variables_of(model), np.zeros_like(costs.dates)
    ends[variables.jobs] = network.domains.edges[2 * variables.first_job : 2 * variables.first_option : 2]
    return max(costs.total(ends), network.stages.least if network.stages_code else 0)  # type: ignore[attr-defined]


def job_pivots(model: GeneralModel, domains: Domains, params: Params) -> Ints:
    """Rows of (variable, pivot), sorted, for the root's domains. They lie where a job's cost changes."""
    costs, variables = model.costs, variables_of(model)
    if costs is None or costs.objective == "max_tardiness" or not (params.job_step_ratio and len(variables.jobs)):
        return np.zeros((0, 2), np.int64)
    own = np.arange(variables.first_job, variables.first_option)
    heads, latest = domains.edges[2 * own].astype(np.int64), domains.horizon - domains.edges[2 * own + 1].astype(int)
    dates, weights = costs.dates[variables.jobs], costs.weights[variables.jobs]
    if costs.objective == "late_jobs":
        return np.column_stack([own, dates])[(heads <= dates) & (dates < latest)]
    # A step costs the same for each job.
    steps = np.maximum(params.job_step_ratio * model.shortest.mean() * weights.mean() / weights, 1)
    firsts = np.maximum(heads, dates)
    counts = np.ceil((latest - firsts) / steps).clip(0, params.max_initial_choices_per_variable).astype(np.int64)
    jobs = np.arange(len(own)).repeat(counts)
    pivots = firsts[jobs] + ((np.arange(len(jobs)) - (counts.cumsum() - counts)[jobs]) * steps[jobs]).astype(np.int64)
    return np.column_stack([own[jobs], pivots])[pivots < latest[jobs]]
