"""The invented study of the dashboards' tests, in a real database."""

from optuna.distributions import FloatDistribution
from optuna.trial import create_trial

from tests.dashboards import sample
from tuner.store.location import storage_url
from tuner.store.schema import INVOCATIONS
from tuner.store.store import open_store


def store_sample(folder, found=None, *, trials=3):
    """Returns the database's URL."""
    found = sample.findings() if found is None else found
    folder.mkdir(parents=True, exist_ok=True)
    url = storage_url(folder)
    with open_store(url, folder) as store:
        store.put(INVOCATIONS, first=sample.INVOCATION)
        store.put("jssp", **found)
        for stage in found.get("stages", {}):
            store.open_trials(f"jssp-{stage}", "cost")
            for record in sample.trial_records(trials):
                params, shapes = {"epsilon": record.changes["epsilon"]}, {"epsilon": FloatDistribution(0, 0.5)}
                trial = create_trial(value=record.cost, params=params, distributions=shapes, user_attrs=vars(record))
                store.add_trial(f"jssp-{stage}", trial)
    return url
