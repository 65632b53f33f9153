"""The tables of a side-by-side run."""

from collections.abc import Sequence

from benchmarks.output import figure, print_table
from benchmarks.peers.cases import Listed
from benchmarks.proofs import Cost, bound_sign

Costs = dict[Listed, dict[str, Cost]]  # by solver


def print_cases(title: str, costs: Costs) -> None:
    solvers = list(next(iter(costs.values())))
    rows = [[str(listed.case), listed.group, *map(_cost_cell, row.values())] for listed, row in costs.items()]
    means = [_mean(costs, solver) for solver in solvers]
    rows.append(["all", "", *map(_cost_cell, means)])
    rows.append(["runs stopped at the cap", "", *(f"{mean.stopped} of {mean.runs}" for mean in means)])
    print_table(f"{title}: CPU seconds / branches, geometric means", ["case", "group", *solvers], rows)


def print_gains(title: str, costs: Costs, presets: Sequence[str]) -> None:
    """Each preset against each peer, and the first preset against the others."""
    peers = [solver for solver in next(iter(costs.values())) if solver not in presets]
    pairs = [(preset, peer) for preset in presets for peer in peers] + [(presets[0], other) for other in presets[1:]]
    groups = sorted({listed.group for listed in costs})
    parts = {"all": costs} | {
        group: {listed: row for listed, row in costs.items() if listed.group == group}
        for group in (groups if len(groups) > 1 else ())
    }
    rows = [
        [ours, other, label, *_gain_cells(part, ours, other)] for ours, other in pairs for label, part in parts.items()
    ]
    if rows:
        header = ["preset", "against", "cases", "times faster", "times fewer branches", "worst case"]
        print_table(f"{title}: gains", header, rows)


def _mean(costs: Costs, solver: str) -> Cost:
    return Cost.mean(row[solver] for row in costs.values())


def _cost_cell(cost: Cost) -> str:
    return f"{bound_sign(cost)}{figure(cost.seconds)} / {cost.branches:,.0f}"


def _gain_cells(costs: Costs, ours: str, other: str) -> list[str]:
    our_mean, their_mean = _mean(costs, ours), _mean(costs, other)
    worst = min(costs, key=lambda listed: costs[listed][other].seconds / costs[listed][ours].seconds)
    return [
        _speed_up(our_mean, their_mean),
        bound_sign(their_mean, our_mean) + figure(their_mean.branches / our_mean.branches),
        f"{_speed_up(costs[worst][ours], costs[worst][other])} on {worst.case}",
    ]


def _speed_up(ours: Cost, theirs: Cost) -> str:
    return bound_sign(theirs, ours) + figure(theirs.seconds / ours.seconds)
