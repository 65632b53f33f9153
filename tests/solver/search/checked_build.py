"""Run as a program, with bounds checks on and a cache of its own: its kernels also give up propagating very early."""

import json
import random
import sys

from solver.propagation import domains


def main(patience):
    domains.PATIENCE = patience  # before the kernels that read it are imported

    from solver import solve
    from solver.propagation import machines
    from solver.propagation.network import Layout
    from tests.solver.enumeration import optimum, random_schedule
    from tests.solver.general.samples import random_plant
    from tests.solver.general.test_answers import check_search
    from tests.solver.propagation.cases import Driver, case_around, contains
    from tests.solver.samples import PROBLEMS, project, ragged_shop, random_params, square_shop, tiny_instance
    from tests.solver.search.runs import LAYOUTS
    from tests.solver.search.trials import down_to_the_optimum, either_side_of_the_optimum

    chance, ended, general, cut_short = random.Random(0), [], [], set()
    wide = [(problem, layout) for problem in PROBLEMS for layout in LAYOUTS[problem] if layout.time_bits == 32]
    for limit in (machines.LANE_VECTOR_LIMIT, 0):
        machines.LANE_VECTOR_LIMIT = limit
        for problem, layout in wide:
            for _ in range(25):
                instance = tiny_instance(chance, problem)
                best = optimum(instance)
                ended += either_side_of_the_optimum(chance, instance, best, layout)
                ended += down_to_the_optimum(chance, instance, best, layout)
            for size in (7, 8, 9, 16, 17, 32, 33):
                instance = ragged_shop(chance, size, 2, 9) if problem == "jssp" else project(chance, size, 3, 9)
                starts = random_schedule(chance, instance)
                case = case_around(chance, instance, starts, 12)
                hasty, thorough = Driver(case, 3, layout), Driver(case, 3, layout)
                thorough.network.domains.thorough = 1
                windows, fixpoint = hasty.propagate(), thorough.propagate()
                assert contains(windows, fixpoint) and contains(fixpoint, [(start, start) for start in starts]), case
                if windows != fixpoint:
                    cut_short.add(layout.engine)
        for seed in range(limit, limit + 90):
            general += check_search(seed, Layout("general", 32), [None, None, 9][seed % 3], work=5_000_000)
        for seed in range(limit, limit + 40):
            general += check_search(seed, Layout("general", 32), work=5_000_000, draw=random_plant)
        # Durations this long keep every search of a whole solve on wide lanes.
        for instance in (square_shop(0, 9, 9, 10**5), project(chance, 40, 3, 10**5)):
            solve(instance, params=random_params(chance), work_limit=60_000_000)
    shares = {"ended": sum(ended) / len(ended), "general_ended": sum(general) / len(general)}
    print(json.dumps(shares | {"cut_short": sorted(cut_short)}))


if __name__ == "__main__":
    main(int(sys.argv[1]))
