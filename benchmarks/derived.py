"""What a derived resource adds to the lower bound of generated projects: python -m benchmarks.derived

Each project has its bound raised twice with the default preset, with and without `derived_capacity`. Both runs get the
same `work`, which includes the deriving, so the result is the same on every machine.
"""

from collections.abc import Callable
from statistics import fmean

from benchmarks import command
from benchmarks.defaults.families import FAMILIES, HELD_OUT
from benchmarks.journal import Journal, Record
from benchmarks.output import print_setting, print_table, progress
from instances import Instance
from instances.generators.rcpsp import Design, generate
from solver import DEFAULT_PRESET, Params, raise_lower_bound
from solver.model import Model
from solver.propagation.derived import derive_resource
from solver.version import MODES_VERSION, SEARCH_VERSION

CAPACITY, WORK = 100, 10**10
PROJECTS: dict[str, Callable[[int], Instance]] = {
    **{name: FAMILIES[name].proof for name in ("few-resources", "all-resources", "roomy", "ordered")},
    "tight": lambda number: generate(Design(120, 18, 100, 10, number)),
}


def try_deriving(instance: Instance, capacity: int) -> tuple[bool, int]:
    """Whether a run derives a resource, and the work that it spends on trying."""
    spent = []

    def spend(work: int) -> bool:
        spent.append(work)
        return True

    return derive_resource(Model.of(instance), capacity, spend) is not None, sum(spent)


def _measured(instance: Instance, journal: Journal) -> Record:
    def measure() -> Record:
        plain = Params.preset(DEFAULT_PRESET, "rcpsp")
        is_derived, deriving = try_deriving(instance, CAPACITY)
        settings = plain, plain.replace(derived_capacity=CAPACITY)
        before, after = (raise_lower_bound(instance, params=own, work_limit=WORK).lower_bound or 0 for own in settings)
        return {"is_derived": is_derived, "deriving": deriving, "bound": before, "gain": after - before}

    return journal.recall([SEARCH_VERSION, MODES_VERSION, instance.fingerprint], measure)


def main() -> list[str]:
    parser = command.bare_parser(__doc__)
    parser.add_argument("--members", type=command.count, default=6, help="of each family")
    command.add_journal(parser)
    options = parser.parse_args()
    journal, rows = Journal(options.journal), []
    print_setting()
    for family, member in PROJECTS.items():
        runs = [_measured(member(number), journal) for number in progress(HELD_OUT[: options.members], family)]
        gains = " ".join(f"{run['gain']:+}" for run in runs)
        means = fmean(run["deriving"] for run in runs) / 1e9, fmean(run["bound"] for run in runs)
        rows.append([family, sum(run["is_derived"] for run in runs), *means, gains])
    print_table("Lower bounds", ["Family", "Derived", "Its work, 1e9", "Mean bound without", "Gains with it"], rows)
    return []


if __name__ == "__main__":
    command.run(main)
