"""`tuner.tune`."""

import _thread
import asyncio
import shlex
import time
from contextlib import nullcontext
from datetime import timedelta

import optuna
import pytest

import tuner
from benchmarks.simulation import SimulatedPool, SyntheticSolver
from instances import InputError, load
from tests.tuner.harness import SMALL_SPACE, Bench, outcome
from tuner.driver import study as driver
from tuner.driver.backend import Backend

pytestmark = pytest.mark.slow

FIXED = dict(key.removeprefix("fixed.").split("=") for key in SMALL_SPACE)
KEYS = {"study": "smoke", "baseline": "enhanced", "fixed": FIXED}


@pytest.fixture
def bench(tmp_path, monkeypatch):
    bench = Bench(tmp_path)
    backend = Backend(lambda _: nullcontext(SimulatedPool(bench._solve, 1)), "synthetic")
    monkeypatch.setattr(driver, "ray_backend", lambda target: backend)
    return bench


def test_paths_and_objects_give_the_commands_study(bench, tmp_path, capsys):
    files = sorted(bench.instances.iterdir())
    bench.run(workers=1)
    for name, instances in {"folder": bench.instances, "mixed": [*files[:4], *map(load, files[4:])]}.items():
        study = tuner.tune(instances, out=tmp_path / name, **KEYS)
        assert isinstance(study, tuner.Study)
        assert outcome(tmp_path / name) == bench.outcome()
    assert "final done" in capsys.readouterr().err
    jobs, command = len(bench.jobs), study.tables["provenance"].set_index("item").at["Command", "value"]
    assert bench.command(shlex.split(command)[3:]) == 0
    assert len(bench.jobs) == jobs


def test_a_sampler_object_is_asked_and_told(bench):
    class Counting(optuna.samplers.RandomSampler):
        def after_trial(self, study, trial, state, values):
            told.extend(values or [])

    told = []
    trials = tuner.tune(bench.instances, sampler=Counting(seed=0), out=bench.out, **KEYS).tables["trials"]
    assert (trials["origin"] == "custom").sum() >= 5
    assert len(told) >= 3
    with pytest.raises(InputError, match="stands for an object"):
        tuner.tune(bench.instances, out=bench.out, **KEYS)


def test_in_a_running_event_loop_an_interrupt_loses_nothing(bench, tmp_path):
    def interrupting(shared, job):
        if len(bench.jobs) == 300:
            _thread.interrupt_main()
            time.sleep(0.5)  # for the main thread to hear of it
        return SyntheticSolver()(shared, job)

    async def cell():
        with pytest.raises(KeyboardInterrupt):
            tuner.tune(bench.instances, out=bench.out, **KEYS)
        assert tuner.open_study(bench.out).tables["summary"].at[0, "verdict"] == "unfinished"
        return tuner.tune(bench.instances, out=bench.out, **KEYS)

    bench.solver, loop = interrupting, asyncio.new_event_loop()
    try:
        assert loop.run_until_complete(cell()).tables["summary"].at[0, "verdict"] == "gain"
    finally:
        loop.close()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"objectve": "solve"}, "did you mean objective"),
        ({"tuning": {"trials": 0}}, "tuning.trials must be"),
        ({"budget": -3}, "budget must be"),
        ({"time_limit": timedelta(0)}, "time_limit must be a time"),
        ({"sampler": "tpee"}, "sampler must be one of"),
        ({"instances": []}, "instances is empty"),
        ({"instances": [3]}, "got int"),
        ({"dry_run": True}, "make no study"),
    ],
)
def test_bad_input_raises_before_anything_is_written(bench, keys, message):
    with pytest.raises(InputError, match=message):
        tuner.tune(**{"instances": bench.instances, "out": bench.out} | keys)
    assert not bench.out.exists()
