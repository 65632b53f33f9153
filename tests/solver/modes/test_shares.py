"""How minimising divides its work between the proof and the search for schedules."""

from collections import Counter

import pytest

from instances import load
from solver import solve
from solver.modes.minimise import HEAD_START
from solver.modes.population import Population
from solver.modes.prover import Prover

SMALL = ["ta05", "gen90_c18_f100_s20_1"]
LARGE = ["ta41", "ta45"]


@pytest.fixture
def spent(monkeypatch):
    """The work of each method so far."""
    work = Counter()

    def count(owner, name):
        method = getattr(owner, name)

        def counted(self, *arguments, **options):
            before = self.standing.effort.work
            method(self, *arguments, **options)
            work[owner] += self.standing.effort.work - before

        monkeypatch.setattr(owner, name, counted)

    count(Prover, "prove")
    count(Population, "improve")
    return work


@pytest.mark.parametrize("name", SMALL)
def test_the_proof_has_a_head_start_on_a_small_instance(spent, name):
    result = solve(load(name), work_limit=HEAD_START // 4)
    assert result.status == "feasible"
    assert spent[Prover] > result.work / 2


@pytest.mark.parametrize("name", LARGE)
def test_the_proof_has_none_on_a_large_one(spent, name):
    solve(load(name), work_limit=HEAD_START // 4)
    assert spent[Population] > spent[Prover]


def test_the_head_start_ends_where_a_proof_is_out_of_reach(spent):
    solve(load("gen90_c18_f100_s20_1"), work_limit=3 * HEAD_START)
    assert spent[Population] > spent[Prover]


def test_the_population_plans_for_its_share_after_the_head_start(monkeypatch):
    shares, improve = [], Population.improve

    def watched(self, allowance, share):
        shares.append(share)
        improve(self, allowance, share)

    monkeypatch.setattr(Population, "improve", watched)
    solve(load("gen90_c18_f100_s20_1"), work_limit=HEAD_START // 4)
    assert shares[-1] > 1 / 3
