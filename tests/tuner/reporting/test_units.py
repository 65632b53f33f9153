import pandas as pd

from tests.dashboards import sample
from tests.tuner.reporting.stored import store_sample
from tuner import open_study
from tuner.reporting.export import export
from tuner.store.migration import migrated


def test_stored_ticks_are_shown_in_each_tables_own_unit(tmp_path):
    found = sample.findings(names=["whole", "hours"])
    found["cases"]["rows"][-1] |= {"decimals": 2, "feasible": 1225}
    found["cases"]["notes"] = ["hours: times in the study's tables are multiplied by 100"]
    found = migrated({"jssp": found})["jssp"]
    for run in found["evaluation"]["runs"]:
        run |= {"makespan": 1250, "lower_bound": 1201}
    tables = open_study(store_sample(tmp_path, found)).tables
    export("jssp", found, [], tmp_path, 1)
    for runs in (tables["evaluation"], pd.read_csv(tmp_path / "jssp/evaluation.csv")):
        times = runs.groupby("instance")[["bound", "makespan", "lower_bound"]].max()
        assert times.to_numpy().tolist() == [[12, 12.5, 12.01], [1200, 1250, 1201]]
    assert tables["cases"].iloc[-1][["bound", "feasible"]].tolist() == [12, 12.25]
    assert "decimals" not in tables["cases"] and tables["notes"].empty
    assert " --bound 12 " in tables["summary"].at[0, "command"]
