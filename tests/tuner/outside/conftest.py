from contextlib import nullcontext

import pytest

from tuner.execution.pool import InlinePool


@pytest.fixture
def inline(monkeypatch):
    """Runs are made by this process's helpers, with no Ray."""
    monkeypatch.setattr("tuner.driver.backend.open_pool", lambda function, **_: nullcontext(InlinePool(function)))


@pytest.fixture
def no_report(monkeypatch):
    """For the tests that do not read it, since it takes seconds."""
    for name in ("Study.write_report", "annotate_studies", "annotate_stage"):
        monkeypatch.setattr(f"tuner.driver.commands.{name}", lambda *_: None)
