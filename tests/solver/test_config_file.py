import json

import pytest

from instances import InputError
from solver import Params
from solver.config_file import read_config
from tests.instances.saved_forms import RESAVES

CHANGES = {"epsilon": 0.25, "strategy": "u_greedy", "use_nogoods": False, "strong_branching_size": 4}
TEXT = json.dumps({"format_version": 1, "problem": "rcpsp", "held_out": {"epsilon": 7}, "params": CHANGES}, indent=1)
EXPECTED = Params.preset("enhanced", "rcpsp").replace(**CHANGES)


@pytest.fixture
def saved(tmp_path):
    def save(content):
        (tmp_path / "best.json").write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / "best.json"

    return save


@pytest.mark.parametrize("way", RESAVES)
def test_a_config_survives_every_way_of_saving(saved, way):
    path = saved(RESAVES[way](TEXT.replace("false", '"false"')))  # JSON's own `false` has one spelling
    assert read_config(path) == (EXPECTED, "rcpsp")
    assert Params.load(path) == EXPECTED


def test_a_config_need_not_name_its_problem(saved):
    assert read_config(saved('{"params": {}}')) == (Params.preset("enhanced", "jssp"), None)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TEXT.replace("0.25", "2.5"), ", line 8: epsilon must be a number from 0 to 1, got 2.5"),
        (TEXT.replace("0.25", '"0,25"'), ", line 8: epsilon must be a number"),
        (TEXT.replace("0.25", "NaN"), ", line 8: epsilon must be a number"),
        (TEXT.replace("strategy", "stratgy"), ", line 9: unknown parameter 'stratgy'; did you mean strategy"),
        (TEXT.replace(": 4", ": 4,"), ", line 12: expected valid JSON: remove the comma"),
        (TEXT.replace(": 4", ': 4, "Epsilon": 0'), ": expected the key 'epsilon' once"),
        (TEXT.replace(": 1,", ": 2,"), ": format version 2 is not one that this release reads"),
        (TEXT.replace("rcpsp", "tsp"), ": problem must be one of jssp, rcpsp"),
        (TEXT[:-9], ", line 11: expected valid JSON"),
        (json.dumps(CHANGES), ': expected a JSON object with a "params" object'),
        ("[1]", ': expected a JSON object with a "params" object'),
        ("", ", line 1: expected valid JSON"),
    ],
    ids=lambda value: value[:30] if value.startswith((",", ":")) else "",
)
def test_a_broken_config_is_reported_with_its_name_line_and_fault(saved, content, message):
    with pytest.raises(InputError, match=f"best.json{message}"):
        read_config(saved(content))
