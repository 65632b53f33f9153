from contextlib import nullcontext

import pytest

from tuner.configuration import short_hash
from tuner.execution.pool import InlinePool


@pytest.fixture
def inline(monkeypatch):
    """Runs are made by this process's helpers, with no Ray."""
    monkeypatch.setattr("tuner.driver.backend.open_pool", lambda function, **_: nullcontext(InlinePool(function)))


@pytest.fixture(autouse=True)
def same_seeds_in_any_folder(monkeypatch, tmp_path):
    """An instance's seeds follow from its path, and so would differ between two runs of a test."""

    def without_folder(value):
        return short_hash(repr(value).replace(str(tmp_path), ""))

    monkeypatch.setattr("tuner.targets.irace.scenario.short_hash", without_folder)


@pytest.fixture
def no_report(monkeypatch):
    """For the tests that do not read it, since it takes seconds."""
    for name in ("Study.write_report", "annotate_studies", "annotate_stage"):
        monkeypatch.setattr(f"tuner.driver.commands.{name}", lambda *_: None)
