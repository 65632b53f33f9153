from collections import Counter

import pytest

from benchmarks.peers.cases import Listed, listed_cases
from benchmarks.peers.summary import print_gains
from benchmarks.proofs import Case, Cost
from tuner.targets.peers.process import CP_OPTIMIZER


def test_the_list_has_twelve_cases_of_each_problem_and_no_instance_twice():
    cases = listed_cases()
    assert Counter(listed.problem for listed in cases if listed.list == "main") == {"jssp": 12, "rcpsp": 12}
    assert len({listed.case.instance for listed in cases}) == len(cases)


@pytest.mark.parametrize(
    ("ours", "theirs", "seconds", "gain", "target"),
    [
        ("infeasible", "infeasible", 6, "60.0", "met"),
        ("infeasible", "infeasible", 4, "40.0", "MISSED"),
        ("infeasible", "unknown", 6, "≥60.0", "met"),
        ("infeasible", "unknown", 4, "≥40.0", "undecided at this cap"),
        ("unknown", "infeasible", 6, "≤60.0", "undecided at this cap"),
        ("unknown", "infeasible", 4, "≤40.0", "MISSED"),
        ("unknown", "unknown", 6, "?60.0", "undecided at this cap"),
    ],
)
def test_a_capped_run_gives_a_bound_and_never_a_figure(capsys, ours, theirs, seconds, gain, target):
    row = {
        "enhanced": Cost.of({"status": ours, "seconds": each, "branches": 10} for each in (0.05, 0.2)),
        CP_OPTIMIZER: Cost.of([{"status": theirs, "seconds": seconds, "branches": 30}]),
    }
    print_gains("title", {Listed(Case("ft10", 929), "main", "jssp"): row}, ["enhanced"])
    cells = [cell.strip() for cell in capsys.readouterr().out.splitlines()[-1].split("|")]
    assert (cells[4], cells[7]) == (gain, f"50: {target}")
