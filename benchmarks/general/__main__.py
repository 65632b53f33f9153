"""The general model beside CP Optimizer and CP-SAT on PyJobShop's models, on one core.

proofs     the CPU time of the proofs in proofs.csv, set-up included
solves     how many instances of each class are solved to optimality within a time limit
schedules  the gap to the best known makespan on the mk and dpp shops and on MMLIB100
tardiness  the CPU time to the proved optimum of weighted tardiness, on 10x10 shops with tight due dates
large      10,000 operations with ten machines each
bounds     that no run on any instance, with random settings and workers, contradicts a published bound
"""

from benchmarks import command
from benchmarks.general import comparisons, soundness, tardiness
from benchmarks.general.cases import CLASSES, HALVES, Data
from benchmarks.journal import Journal
from benchmarks.output import print_setting

PARTS = ("proofs", "solves", "schedules", "tardiness", "large", "bounds")


def main() -> list[str]:
    parser = command.new_parser(__doc__)
    command.add_parts(parser, PARTS)
    command.add_journal(parser)
    parser.add_argument("--half", choices=HALVES, default="report", help="whose instances to run")
    parser.add_argument("--classes", nargs="+", choices=CLASSES, default=CLASSES, help="for proofs and solves")
    parser.add_argument("--instances", type=command.count, default=20, help="of each class, for solves")
    parser.add_argument("--solve-limit", type=command.seconds, default=10.0)
    parser.add_argument("--schedule-limit", type=command.seconds, default=60.0)
    parser.add_argument("--work", type=command.count, default=100_000_000, help="of each run, for bounds")
    options = parser.parse_args()
    bench = comparisons.Bench(Data(options.data), Journal(options.journal), options.half)
    print_setting()
    if "proofs" in options.parts:
        bench.show_proofs(options.classes)
    if "solves" in options.parts:
        bench.show_solves(options.classes, options.instances, options.solve_limit)
    if "schedules" in options.parts:
        bench.show_schedules(options.schedule_limit)
    if "tardiness" in options.parts:
        bench.faults += tardiness.show(bench.journal, options.half)
    if "large" in options.parts:
        comparisons.show_large()
    return bench.faults + (soundness.check_bounds(bench.data, options.work) if "bounds" in options.parts else [])


if __name__ == "__main__":
    command.run(main)
