"""The solver on large instances: python -m benchmarks.large DATA [FILE[:MAKESPAN] ...]

limits  on ta71 and each FILE, the overrun of the time limit, the peak memory, and whether the answer is valid
growth  the cost of a branch and the memory, by number of tasks; it needs Linux
"""

from benchmarks import command
from benchmarks.large.growth import SIZES, show_growth
from benchmarks.large.limits import File, check_limits
from benchmarks.output import print_setting
from benchmarks.processes import keep_to_one_core
from benchmarks.public_data import PublicData


def main() -> list[str]:
    parser = command.new_parser(__doc__)
    parser.add_argument("files", nargs="*", type=File.parse, metavar="FILE", help="with a known makespan, if any")
    command.add_parts(parser, ["limits", "growth"])
    parser.add_argument("--limit", type=command.seconds, default=30, help="seconds for each file")
    parser.add_argument("--sizes", nargs="+", type=command.count, default=list(SIZES), help="numbers of tasks")
    parser.add_argument("--seconds", type=command.seconds, default=3, help="of search at each size")
    options = parser.parse_intermixed_args()
    ta71 = PublicData(options.data).row("ta71")
    keep_to_one_core()
    print_setting()
    faults = []
    if "limits" in options.parts:
        faults = check_limits([File(ta71.path, ta71.upper), *options.files], options.limit)
    if "growth" in options.parts:
        show_growth(options.sizes, options.seconds)
    return faults


if __name__ == "__main__":
    command.run(main)
