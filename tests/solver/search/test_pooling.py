import pytest

from solver.search.pooling import RatingPool
from tests.solver.search.runs import PLAIN, proof_case, start


def test_a_change_counts_by_its_size_and_only_once():
    team = [start(*proof_case("jssp"), PLAIN).search.choices for _ in range(4)]
    pool, before = RatingPool(team[0]), float(team[0].ratings[0])
    team[3].ratings[0] -= 0.3  # the others saw nothing of this branch
    team[1].ratings[1], team[2].ratings[1] = before + 0.1, before - 0.3
    team[2].counts[1], team[1].picks[0] = 7, 9
    pool.pool(team)
    assert team[0].ratings[:3].tolist() == pytest.approx([before - 0.3, before - 0.2, before], abs=1e-6)
    assert (team[0].counts[1], team[0].picks[0]) == (7, 9)

    team[1].ratings[:] = team[0].ratings
    team[1].ratings[0] += 0.1
    pool.pool(team[:2])
    assert team[0].ratings[:2].tolist() == pytest.approx([before - 0.2, before - 0.2], abs=1e-6)
