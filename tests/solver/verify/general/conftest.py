import pytest

from solver.general.model import GeneralModel


@pytest.fixture
def file(tmp_path):
    return tmp_path / "proof.cert"


@pytest.fixture
def no_first_schedule(monkeypatch):
    """So that it is the search that decides a bound."""
    monkeypatch.setattr("solver.modes.answer.prepared", lambda instance: (GeneralModel.of(instance), None, None))
