import pytest


@pytest.fixture
def restless(monkeypatch):
    """Workers meet after every few branches, so that small instances are enough."""
    monkeypatch.setattr("solver.search.team.WORK_ALONE", 0)
    monkeypatch.setattr("solver.search.team.LEAST_BETWEEN_RESTARTS", 0)
    monkeypatch.setattr("solver.search.team.SHORTEST_ROUND", 10_000)
    monkeypatch.setattr("solver.search.team.LONGEST_ROUND", 10_000)
