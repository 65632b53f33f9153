import pytest

from tests.tuner.harness import Bench
from tuner.settings.schema import SAMPLERS

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    "sampler", [name if name == "tpe" else pytest.param(name, marks=pytest.mark.exhaustive) for name in SAMPLERS]
)
def test_each_sampler_proposes_and_a_continued_study_keeps_it(tmp_path, sampler):
    if sampler == "gp":
        pytest.importorskip("torch").set_num_threads(1)
    bench = Bench(tmp_path)
    assert bench.run(f"sampler={sampler}")["winner"]["improved"]
    first = sum(trial.origin == sampler for trial in bench.stored().trials["tuning"])
    bench.run("max_time=12s")
    assert sum(trial.origin == sampler for trial in bench.stored().trials["tuning"]) > first >= 4
