import pytest


@pytest.fixture(scope="package", autouse=True)
def few_trials():
    """Storing a trial takes far longer than a simulated run, so these studies have few, with more runs each."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("tuner.stages.search_stages._LEAST_TRIALS", 10)
        yield
