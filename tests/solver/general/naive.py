"""Each rule of the general network, stated naively. Each yields what it could still conclude at a node."""

from collections import defaultdict
from itertools import combinations, permutations, product

import numpy as np

from solver.general.plan import loaded_sums, shared_resources

MOST_FOR_SUBSETS = 6


def mirrored(windows, bound):
    return {mode: own._replace(est=bound - own.lct, lct=bound - own.est) for mode, own in windows.items()}


def _both_ways(node):
    return (False, node.windows()), (True, mirrored(node.windows(), node.horizon))


def _by_task(windows):
    tasks = defaultdict(dict)
    for mode, own in windows.items():
        tasks[own.task][mode] = own
    return tasks


def _amounts(model, weights):
    amounts = defaultdict(int)
    for mode, resource, demand in model.usage.tolist():
        amounts[mode] += int(weights[resource]) * demand
    return amounts


def links(node):
    for is_mirrored, windows in _both_ways(node):
        tasks = _by_task(windows)
        for before, after, from_end, to_end, lag in node.model.all_links.tolist():
            if is_mirrored:
                before, after, from_end, to_end = after, before, 1 - to_end, 1 - from_end
            earliest = min(own.est + from_end * own.duration for own in tasks[before].values()) + lag
            yield from (mode for mode, own in tasks[after].items() if own.est + to_end * own.duration < earliest)


def _machines(node):
    """Each machine's windows, and the set-up between any two of its modes, in each direction of time."""
    model = node.model
    times = {tuple(row[:3]): row[3] for row in model.setups.tolist()}
    for machine in np.flatnonzero(model.is_machine).tolist():
        modes = model.usage[model.usage[:, 1] == machine, 0].tolist()
        task_of = {mode: int(model.mode_tasks[mode]) for mode in modes}
        direct = {
            (one, other): times.get((machine, model.families[task_of[one]], model.families[task_of[other]]), 0)
            for one, other in permutations(modes, 2)
            if task_of[one] != task_of[other]
        }
        for is_mirrored, windows in _both_ways(node):
            own = {mode: windows[mode] for mode in modes if mode in windows}
            yield own, {pair[::-1]: time for pair, time in direct.items()} if is_mirrored else direct, is_mirrored


def _subsets(windows):
    """All of them for a few, and otherwise those that lie between a start and an end."""
    if len(windows) <= MOST_FOR_SUBSETS:
        return [subset for size in range(len(windows)) for subset in combinations(windows, size + 1)]
    spans = product({own.est for own in windows}, {own.lct for own in windows})
    return {tuple(own for own in windows if own.est >= begin and own.lct <= end) for begin, end in spans} - {()}


def _packed_end(windows):
    return min(own.est for own in windows) + sum(own.duration for own in windows)


def _earliest_end(windows):
    return max((_packed_end([own for own in windows if own.est >= first.est]) for first in windows), default=0)


def disjunctive(windows):
    for mode, own in windows.items():
        others = [other for other in windows.values() if other.is_present and other.task != own.task]
        if (before := [other for other in others if other.lst < own.ect]) and own.est < _earliest_end(before):
            yield "detectable precedences", mode
        for subset in _subsets(others):
            if _packed_end([*subset, own]) > max(other.lct for other in subset) and own.est < _earliest_end(subset):
                yield "edge finding", mode
            if _packed_end(subset) > own.lst and own.lct > max(other.lst for other in subset):
                yield "not last", mode


def machines(node):
    """With each mode lengthened by the least set-up after it."""
    for windows, direct, is_mirrored in _machines(node):
        padded = {}
        for mode, own in windows.items():
            pad = min(time for pair, time in direct.items() if pair[is_mirrored] == mode)
            pad = min(pad, node.horizon)
            edges = {"est": own.est - pad} if is_mirrored else {"lct": own.lct + pad}
            padded[mode] = own._replace(duration=own.duration + pad, **edges)
        yield from disjunctive(padded)


def setups(node):
    for windows, direct, _ in _machines(node):
        shortest = dict(direct)
        for middle in {mode for mode, _ in direct}:
            for one, other in direct:
                if (one, middle) in direct and (middle, other) in direct:
                    detour = shortest[one, middle] + node.model.durations[middle] + shortest[middle, other]
                    shortest[one, other] = min(shortest[one, other], detour)
        # The network's paths may also pass through a task's own modes, so its times are those of some path.
        is_plain = all(
            node.model.first_modes[own.task + 1] - node.model.first_modes[own.task] == 1 for own in windows.values()
        )
        for (first, one), (second, other) in permutations(windows.items(), 2):
            if not one.is_present:
                continue
            back = shortest[second, first] if is_plain and _has_own_families(node) else 0
            if other.ect + back <= one.lst:
                continue
            if is_plain and _has_own_families(node) and other.est < one.ect + shortest[first, second]:
                yield "shortest path", second
            detours = [
                max(between.est, one.ect) + between.duration + direct.get((mode, second), 0)
                for mode, between in windows.items()
                if mode not in (first, second) and max(between.est, one.ect) <= between.lst
            ]
            if other.est < min([one.ect + direct[first, second], *detours]):
                yield "direct neighbour", second


def _has_own_families(node):
    return len(set(node.model.families.tolist())) == node.model.tasks and node.model.modes == node.model.tasks


def changeovers(node):
    """A set takes its durations, and the least set-up between two families for each family past its first."""
    family = node.model.families[node.model.mode_tasks].tolist()
    for windows, direct, _ in _machines(node):
        if len({family[mode] for mode, _ in direct}) > 8:
            continue
        least = min((time for (one, other), time in direct.items() if family[one] != family[other]), default=0)
        present = {mode: own for mode, own in windows.items() if own.is_present}
        for first, (mode, own) in product(present.values(), windows.items()):
            later = {other: each for other, each in present.items() if each.est >= first.est}
            due = {other: each for other, each in later.items() if own.is_present and each.lct <= own.lct}
            if due and _packed_end(due.values()) + least * (len({family[each] for each in due}) - 1) > own.lct:
                yield "overload", mode
            before = {other: each for other, each in later.items() if each.lst < own.ect and other != mode}
            changes = len({family[each] for each in (mode, *before)}) - 1
            if before and own.est < _packed_end(before.values()) + least * changes:
                yield "detectable precedences", mode


def timetable(node):
    """Each mode fits at its earliest start beside the least that the other tasks must take."""
    for weights in shared_resources(node.model, node.implied):
        demands, capacity = _amounts(node.model, weights), int(weights @ node.model.capacities)
        for _, windows in _both_ways(node):
            parts = {}
            for task, own in _by_task(windows).items():
                shortest = min(each.duration for each in own.values())
                begin, end = max(each.lct for each in own.values()), min(each.est for each in own.values())
                parts[task] = range(begin - shortest, end + shortest), min(demands[mode] for mode in own)
            for mode, own in windows.items():
                for time in range(own.est, own.ect):
                    taken = sum(demand for task, (part, demand) in parts.items() if task != own.task and time in part)
                    if taken + demands[mode] > capacity:
                        yield mode, time


def loads(node):
    model, windows = node.model, node.windows()
    for weights in loaded_sums(model, node.implied):
        costs, supply = defaultdict(int), 0
        for resource in np.flatnonzero(weights).tolist():
            uses = [row for row in model.usage.tolist() if row[1] == resource and row[0] in windows]
            lasts = bool(model.is_renewable[resource])
            for mode, _, demand in uses:
                costs[mode] += int(weights[resource]) * demand * (windows[mode].duration if lasts else 1)
            own = [windows[mode] for mode, *_ in uses]
            span = max(each.lct for each in own) - min(each.est for each in own) if own else 0
            supply += int(weights[resource] * model.capacities[resource]) * (span if lasts else 1)
        least = {task: min(costs[mode] for mode in own) for task, own in _by_task(windows).items()}
        yield from (
            mode for mode, own in windows.items() if sum(least.values()) - least[own.task] + costs[mode] > supply
        )


RULES = links, machines, setups, changeovers, timetable, loads
