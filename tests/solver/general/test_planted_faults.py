"""The tests of the rules notice an off-by-one in any of them, either way. All the faults share one compilation."""

import os
import shutil
import subprocess
import sys

import pytest

from solver.work import Activity
from tests.solver.processes import ROOT

# The file, the meter as it is named there, and the text with `{}` where the fault goes.
PLACES = [
    ("tasks", "domains.meter", "max(edges[edge], near, far - length{})"),
    ("tasks", "domains.meter", "tasks.gaps[arc]{})"),
    ("optional_lanes", "machine.meter", "joined(before_end, reach{} > room"),
    ("optional_lanes", "machine.meter", "where(near_end{} > swapped(room)"),
    ("optional_lanes", "rules.present.meter", "pair(lengths, head){} > limit"),
    ("setups", "setups.domains.meter", "(ends + back{} >"),
    ("setups", "domains.meter", "max(wanted, after{})"),
    ("setups", "domains.meter", "start{} <= highest(domains, window)"),
    ("changeovers", "rule.domains.meter", "rule.paths[table + seen * ROW + family]{})"),
    ("changeovers", "rule.domains.meter", "return end{} > due"),
    ("loads", "tasks.domains.meter", "_cost(loads, place, at){} > most"),
    ("loads", "loads.tasks.domains.meter", "loads.floors[2 * resource + 1]{}\n"),
    ("resources", "domains.meter", "demands, domains.shadow, start, length{}, end, side)\n        if has_part"),
    ("breaks", "domains.meter", "_first_run(breaks.time, mode, near, far{})"),
    ("breaks", "domains.meter", "horizon - far{}, horizon - near"),
    ("breaks", "domains.meter", "own_far + edges[edge ^ 1]{} >"),
    ("breaks", "domains.meter", "paused = end - start{} -"),
    ("clocks", "clocks.tasks.domains.meter", "last_moment(clocks.time, machine, wanted[2 * place]{})"),
    ("clocks", "clocks.tasks.domains.meter", "horizon - wanted[2 * place + 1]{})"),
    ("budget", "domains.meter", "most // budget.weights[job]{})"),
    ("budget", "domains.meter", "least_cost(budget, job) + spare{})"),
    ("stages", "budget.domains.meter", "max(end, date) - stages.distances[visit]{}"),
    ("stages", "stages.budget.domains.meter", "clock_at(stages.time, stage, moment) - clock{})"),
]
SWITCH = Activity.TREE_STEP.value  # no small instance is charged for it

PROGRAM = f"""
from tests.solver.general import test_plant_rules, test_rules

def is_noticed(fault):
    def prepare(node):
        node.domains.meter.amounts[{SWITCH}] = fault
    try:
        test_rules.test_a_machine_needs_the_cheapest_path_through_its_families(prepare)
        test_rules.test_the_direct_set_up_applies_once_no_task_fits_between(prepare)
        test_plant_rules.test_a_machine_counts_its_breaks_before_any_task_surely_pauses(prepare)
        for seed in range(320, 440):
            test_rules.check_along_a_dive(seed, 16, prepare)
            test_rules.check_against_enumeration(seed, 16, prepare)
            test_plant_rules.check_along_a_dive(seed, 16, prepare)
            test_plant_rules.check_against_enumeration(seed, 16, prepare)
            test_plant_rules.check_one_machine(seed, prepare)
    except AssertionError:
        return True
    return False

assert not is_noticed(0)
print([fault for number in range(1, {len(PLACES) + 1}) for fault in (number, -number) if not is_noticed(fault)])
"""


@pytest.mark.exhaustive
def test_each_fault_is_noticed(tmp_path):
    shutil.copytree(ROOT / "solver", tmp_path / "solver")
    for number, (module, meter, text) in enumerate(PLACES, 1):
        path, switch = tmp_path / "solver" / "general" / f"{module}.py", f"{meter}.amounts[{SWITCH}]"
        source = path.read_text()
        assert source.count(text.format("")) == 1, text
        fault = f" + (int({switch} == {number}) - int({switch} == {-number}))"
        path.write_text(source.replace(text.format(""), text.format(fault)))
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert done.stdout.strip() == "[]", done.stderr
