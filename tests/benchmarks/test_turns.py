import pytest

from benchmarks.turns import in_turn


@pytest.mark.parametrize(("turn", "order"), [(0, "abc"), (1, "bca"), (5, "cab")])
def test_the_turn_moves_the_order_of_measuring_but_not_of_the_figures(turn, order):
    measured = []
    assert in_turn("abc", turn, lambda thing: measured.append(thing) or thing.upper()) == ["A", "B", "C"]
    assert "".join(measured) == order
