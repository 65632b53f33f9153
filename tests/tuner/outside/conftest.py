import pytest


@pytest.fixture
def no_report(monkeypatch):
    """For the tests that do not read it, since it takes seconds."""
    for name in ("Study.write_report", "annotate_studies", "annotate_stage"):
        monkeypatch.setattr(f"tuner.driver.commands.{name}", lambda *_: None)
