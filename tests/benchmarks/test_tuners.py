import pandas as pd
import pytest

from benchmarks.tuners import irace
from benchmarks.tuners.arena import Arena, build_arena
from benchmarks.tuners.ours import staged
from benchmarks.tuners.plain import random_search, tpe
from benchmarks.tuners.summary import print_summary
from instances import InputError

TIER = 10**7


@pytest.fixture(scope="module")
def arena(tmp_path_factory):
    return build_arena("jssp", "builtin", TIER, 6, 2, tmp_path_factory.mktemp("arena"))


@pytest.fixture
def runs(monkeypatch):
    """Puts a formula in the solver's place, and records what it is asked."""
    asked = []

    def work(self, changes, case, seed, cap):
        asked.append((self.space.configure(changes), case.known, cap))
        params = asked[-1][0].values
        return min(cap, round(TIER * (0.2 + params["initial_rating"] + params["fixed_alpha"])))

    monkeypatch.setattr(Arena, "work", work)
    return asked


@pytest.mark.parametrize("tuner", [tpe, random_search, irace.irace])
def test_a_rival_tries_original_keeps_to_the_dev_cases_and_the_budget_and_gains(arena, runs, tuner):
    if tuner is irace.irace:
        try:
            irace.require_irace()
        except InputError as error:
            pytest.skip(str(error))
    budget = (500 if tuner is irace.irace else 150) * TIER
    spent, changes = tuner(arena, budget, 1)[-1]
    assert arena.space.baseline in [configuration for configuration, _, _ in runs]
    assert {entry.source for _, entry, _ in runs} == {entry.source for entry in arena.dev}
    assert spent == pytest.approx(budget, rel=0.15)
    assert changes["initial_rating"] < 0.5
    assert tuner is not irace.irace or len({cap for _, _, cap in runs}) > 10


def test_irace_gets_the_whole_space_with_its_conditions(arena):
    lines = {line.split()[0]: line for line in irace.parameters_text(arena.space).splitlines()}
    assert lines.keys() == arena.space.dimensions.keys() | {"fixed_alpha_on", "shrink_weight_on"}
    assert lines["temperature"].endswith('r,log (0.05, 2) | strategy %in% c("boltzmann", "b_greedy")')
    assert lines["rating_average_length"].endswith('| fixed_alpha_on == "false"')
    names, values = (line.split() for line in irace.start_text(arena.space).splitlines())
    start = [f"{name}={value}" for name, value in zip(names, values, strict=True) if value != "NA"]
    assert irace.values_of(start, arena.space) == arena.space.baseline.active


def test_our_tuner_keeps_to_the_budget(arena):
    [(spent, _)] = staged(arena, 500 * TIER, 1)
    assert spent == pytest.approx(500 * TIER, rel=0.2)


@pytest.mark.parametrize(("spent", "percent", "outcome"), [(1, 100, "met"), (1.2, 120, "MISSED")])
def test_the_targets_compare_the_right_shares_and_what_was_really_spent(capsys, spent, percent, outcome):
    runs = [
        ("ours", 0.2, 1.2, 0.2),
        ("ours", 1, 2, spent),
        ("irace", 1, 1.6, 1),
        ("tpe", 0.2, 1, 0.2),
        ("tpe", 1, 1.5, 1),
    ]
    table = pd.DataFrame(runs, columns=["tuner", "share", "gain", "solver_seconds"])
    print_summary("jssp", table.assign(cpu_seconds=1, gain_of_sums=1, capped_runs=0))
    assert capsys.readouterr().out.splitlines()[-2:] == [
        f"Ours over irace: 1.25 for {percent}% of its work; 1 for 100%: {outcome}",
        "Ours over tpe: 0.80 for 20% of its work; 1 for 20%: MISSED",
    ]
