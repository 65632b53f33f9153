import optuna
import pytest

from tests.tuner.harness import Bench
from tuner.settings.schema import SAMPLERS

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    "sampler", [name if name == "tpe" else pytest.param(name, marks=pytest.mark.exhaustive) for name in SAMPLERS]
)
def test_each_sampler_proposes_and_goes_on_as_if_it_had_not_stopped(tmp_path, sampler):
    if sampler == "gp":
        pytest.importorskip("torch").set_num_threads(1)
    whole, parts = Bench(tmp_path / "whole"), Bench(tmp_path / "parts")
    assert whole.run(f"sampler={sampler}")["winner"]["improved"]
    assert sum(trial.origin == sampler for trial in whole.stored().trials["tuning"]) >= 5
    parts.run(f"sampler={sampler}", "tuning.trials=9")
    parts.run()  # a study keeps its sampler
    assert parts.outcome() == whole.outcome()


def test_another_sampler_does_only_the_tuning_again(tmp_path):
    bench = Bench(tmp_path)
    bench.run("sampler=random")
    bench.run("sampler=tpe")
    assert "sampler changed, so tuning and what follows" in bench.said
    origins = {t.user_attrs["origin"] for t in optuna.load_study(study_name="jssp-tuning", storage=bench.url).trials}
    assert origins & {"tpe", "random"} == {"tpe"}
