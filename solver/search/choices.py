"""The choices, sorted by task and pivot, and what is known about each.

Branch `2 * choice + side` raises edge `2 * task + side` to its threshold: side 0 is `start > pivot`, and side 1 is
`start <= pivot`. A choice is *open* while neither threshold is reached.

An option's choice with pivot 0 is on its *presence*. Where there are such choices, its others wait until it is present.
"""

import numpy as np

from solver.model import Flags, Ints
from solver.native.jit import inline, kernel
from solver.native.lanes import EVEN_BITS, bits, count_bits, load, low_bits, pair, width
from solver.native.records import Fixed, Floats, Int32s, Record, Times, buffer_of, zeros
from solver.params import Params
from solver.propagation.domains import Domains, highest
from solver.search.settings import Settings
from solver.work import Activity, charge

CHOICE_BITS = 22
MOST_CHOICES = 1 << CHOICE_BITS
MOST_FIRST_CHOICES = 1 << 20
MOST_NEW_PER_TASK = 5
NO_PIVOTS = np.zeros((0, 2), np.int64)


class Choices(Record):
    domains: Domains
    settings: Settings
    count: int
    room: Fixed
    first_job: Fixed  # the tasks from here up to the options are the ends of jobs
    first_waiting: Fixed  # the tasks from here on are options with a choice on their presence
    decisive: Int32s  # [task]: 1 if the search branches on it
    firsts: Int32s  # [task]: its first choice
    tasks: Int32s  # [choice]
    picks: Int32s  # [choice]: how often it was selected
    moves: Int32s  # [choice]: its new number after a split
    thresholds: Times  # [branch]
    ratings: Floats  # [branch]
    counts: Int32s  # [branch]


def mean_duration(domains: Domains) -> float:
    """Of the tasks that take time."""
    return max(int(domains.durations.sum()) / max(int(np.count_nonzero(domains.durations)), 1), 1.0)


def first_pivots(domains: Domains, decisive: Flags, params: Params) -> tuple[Ints, Ints]:
    """Each choice's task and pivot."""
    heads, tails = domains.edges[: 2 * domains.tasks].astype(np.int64).reshape(-1, 2).T
    latest = domains.horizon - domains.lengths[: 2 * domains.tasks : 2] - tails
    undecided = np.flatnonzero((heads == 0) & (latest > 0) & (np.arange(domains.tasks) >= domains.first_optional))
    heads[undecided] = domains.edges[domains.shadow + 2 * undecided] + 1
    durations, widths = domains.durations, np.where(decisive, latest - heads, 0)
    # A step under 1 would only repeat pivots.
    steps = np.maximum(
        params.length_step_ratio * np.where(params.uniform_choice_step, mean_duration(domains), durations), 1
    )
    most = min(params.max_initial_choices_per_variable, max(MOST_FIRST_CHOICES // domains.tasks, 1))
    counts = np.minimum(widths // steps, most).astype(np.int64)
    tasks = np.arange(domains.tasks).repeat(counts)
    multiples = np.arange(1, len(tasks) + 1) - (counts.cumsum() - counts)[tasks]
    offsets = (multiples * steps[tasks] + 0.5).astype(np.int64)
    is_open = offsets < widths[tasks]
    tasks, pivots = tasks[is_open], (heads[tasks] + offsets)[is_open]
    if not (params.presence_status_choices and len(undecided)):
        return tasks, pivots
    places = np.searchsorted(tasks, undecided)
    return np.insert(tasks, places, undecided), np.insert(pivots, places, 0)


def build_choices(
    domains: Domains, decisive: Flags, params: Params, settings: Settings, job_pivots: Ints = NO_PIVOTS
) -> Choices:
    """`job_pivots` are rows of (task, pivot) for the ends of jobs, which are never split further."""
    tasks, pivots = first_pivots(domains, decisive, params)
    places = np.searchsorted(tasks, job_pivots[:, 0])
    tasks, pivots = np.insert(tasks, places, job_pivots[:, 0]), np.insert(pivots, places, job_pivots[:, 1])
    options = domains.tasks - domains.first_optional
    room = min(int(np.count_nonzero(decisive)) * domains.horizon + options + len(job_pivots) + 1, MOST_CHOICES)
    thresholds = np.column_stack([pivots + 1, domains.horizon - pivots - domains.lengths[2 * tasks]])
    return Choices(
        domains=domains,
        settings=settings,
        count=len(tasks),
        room=room,
        first_job=int(job_pivots[:, 0].min(initial=domains.tasks)),
        first_waiting=domains.first_optional if params.presence_status_choices else domains.tasks,
        decisive=decisive.astype(np.int32),
        firsts=np.searchsorted(tasks, np.arange(domains.tasks + 1)).astype(np.int32),
        tasks=buffer_of(tasks, np.int32, room),
        picks=zeros(room, np.int32),
        moves=zeros(room, np.int32),
        thresholds=buffer_of(thresholds, domains.edges.dtype, 2 * room),
        ratings=zeros(2 * room, np.float64),
        counts=zeros(2 * room, np.int32),
    )


@inline
def edge_of(choices: Choices, branch: int) -> int:
    return 2 * choices.tasks[branch >> 1] + (branch & 1)


@inline
def cut_of(choices: Choices, branch: int) -> int:
    """How much of its task's domain the branch removes."""
    return choices.thresholds[branch] - choices.domains.edges[edge_of(choices, branch)]


@inline
def is_on_presence(choices: Choices, choice: int) -> bool:
    return choices.tasks[choice] >= choices.first_waiting and choices.thresholds[2 * choice] == 1


@inline
def awaits_presence(choices: Choices, task: int) -> bool:
    return task >= choices.first_waiting and choices.domains.edges[2 * task] == 0


@inline
def is_open(choices: Choices, choice: int) -> bool:
    if awaits_presence(choices, choices.tasks[choice]) and not is_on_presence(choices, choice):
        return False
    return (cut_of(choices, 2 * choice) > 0) & (cut_of(choices, 2 * choice + 1) > 0)


@inline
def rating_of(choices: Choices, choice: int) -> float:
    later, earlier = choices.ratings[2 * choice], choices.ratings[2 * choice + 1]
    rating = later + earlier - choices.settings.lower_branch_weight * abs(later - earlier)
    if choices.first_job <= choices.tasks[choice] < choices.domains.first_optional:
        return rating * choices.settings.job_weight
    return rating * choices.settings.presence_weight if is_on_presence(choices, choice) else rating


@inline
def open_range(choices: Choices, task: int) -> tuple[int, int]:
    """A task's open choices are consecutive."""
    edges = pair(choices.domains.edges, 2 * task)
    low, high = choices.firsts[task], choices.firsts[task + 1]
    if awaits_presence(choices, task):
        return low, low + (highest(choices.domains, 2 * task) > 0)
    end = 2 * high
    for at in range(2 * low, end, width(edges)):
        reached = bits(load(choices.thresholds, at) <= edges) & low_bits(end - at)
        low += count_bits(reached & EVEN_BITS)
        high -= count_bits(reached & ~EVEN_BITS)
    return low, high


@kernel
def reset_ratings(choices: Choices, choice: int) -> None:
    settings = choices.settings
    earliness = 1 - choices.thresholds[2 * choice] / max(choices.domains.horizon, 1)
    choices.picks[choice] = 0
    for branch in range(2 * choice, 2 * choice + 2):
        choices.ratings[branch] = settings.initial_rating * (1 - settings.event_time_influence * earliness)
        choices.counts[branch] = settings.start_variable_alpha_n


@inline
def _finer_step(choices: Choices, task: int) -> tuple[float, int]:
    """The step between a task's new pivots, and their number."""
    room = (highest(choices.domains, 2 * task) - choices.domains.edges[2 * task]) * choices.decisive[task]
    step = max(room / max(choices.settings.additional_step_ratio, 2.0), 1.0)
    return step, min(int(room / step), MOST_NEW_PER_TASK)


@inline
def _move(choices: Choices, old: int, new: int) -> None:
    choices.moves[old] = new
    choices.tasks[new], choices.picks[new] = choices.tasks[old], choices.picks[old]
    for side in range(2):
        choices.thresholds[2 * new + side] = choices.thresholds[2 * old + side]
        choices.ratings[2 * new + side] = choices.ratings[2 * old + side]
        choices.counts[2 * new + side] = choices.counts[2 * old + side]


@kernel
def split_domains(choices: Choices) -> int:
    """With no choice open, add finer ones. Return how many, or -1 if there is no room. `moves` renumbers the rest."""
    domains, added = choices.domains, 0
    for task in range(domains.tasks):
        added += _finer_step(choices, task)[1]
    if choices.count + added > choices.room:
        return -1
    old, shift = choices.count - 1, added
    for task in range(domains.tasks - 1, -1, -1):
        choices.firsts[task + 1] += shift
        head = domains.edges[2 * task]
        while old >= choices.firsts[task] and choices.thresholds[2 * old] > head:
            _move(choices, old, old + shift)
            old -= 1
        step, count = _finer_step(choices, task)
        for multiple in range(count, 0, -1):
            new, later = old + shift, head + int(multiple * step)
            choices.tasks[new] = task
            choices.thresholds[2 * new] = later
            choices.thresholds[2 * new + 1] = domains.horizon - domains.lengths[2 * task] - later + 1
            reset_ratings(choices, new)
            shift -= 1
        while old >= choices.firsts[task]:
            _move(choices, old, old + shift)
            old -= 1
    choices.count += added
    charge(domains.meter, Activity.SCANNED_CHOICE, 2 * choices.count + 4 * domains.tasks)
    return added
