"""What a certificate costs to write, to store and to check: python -m benchmarks.certificates DATA"""

import tempfile
import time
from pathlib import Path

from benchmarks import command
from benchmarks.output import print_setting, print_table, progress
from benchmarks.proofs import Case
from benchmarks.public_data import PublicData
from solver import solve, verify_certificate

CASES = "ta44:1941 swv08:1653 dmu57:4388 j12031_8:175 j12056_3:216 j9045_9:142"


def main() -> list[str]:
    parser = command.new_parser(__doc__)
    parser.add_argument(
        "--cases", nargs="+", type=Case.parse, default=list(map(Case.parse, CASES.split())), help="NAME:BOUND"
    )
    parser.add_argument("--repeats", type=command.count, default=2, help="of each search; the quickest counts")
    options = parser.parse_args()
    data, rows, faults = PublicData(options.data), [], []
    print_setting()
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "proof")
        for case in progress(options.cases, "proving"):
            instance = data.load(case.instance)
            pairs = [
                [solve(instance, case.bound, certificate=path) for path in (None, file)] for _ in range(options.repeats)
            ]
            plain, writing = (min(result.seconds for result in results) for results in zip(*pairs, strict=True))
            verify_certificate(instance, file, case.bound + 1)  # it compiles, and soon fails
            began = time.process_time()
            if not (verdict := verify_certificate(instance, file)):
                faults.append(f"{case}: {verdict.reason}")
            checking, branches = time.process_time() - began, pairs[0][0].branches
            rows.append([str(case), plain, writing / plain, file.stat().st_size / branches, checking / plain])
    print_table("CPU time", ["case", "search, s", "with writing, times", "bytes a branch", "checking, times"], rows)
    return faults


if __name__ == "__main__":
    command.run(main)
