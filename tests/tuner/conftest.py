from contextlib import nullcontext

import pytest

from tuner.execution.pool import InlinePool


@pytest.fixture(scope="package", autouse=True)
def few_trials():
    """Storing a trial takes far longer than a simulated run, so these studies have few, with more runs each."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("tuner.stages.search_stages._LEAST_TRIALS", 10)
        yield


@pytest.fixture
def inline(monkeypatch):
    """Runs are made by this process's helpers, with no Ray."""
    monkeypatch.setattr("tuner.driver.backend.open_pool", lambda function, **_: nullcontext(InlinePool(function)))
