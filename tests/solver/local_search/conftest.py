import pytest

from solver.modes import general_neighbourhoods


@pytest.fixture
def small_parts(monkeypatch):
    """So that a neighbourhood of a small instance leaves some of its tasks out."""
    for name, value in {"FEWEST_LOOSE": 6, "FIRST_SIZE": 4, "LOOSE_PER_FREE": 1, "WORK_PER_PART": 0}.items():
        monkeypatch.setattr(general_neighbourhoods, name, value)
