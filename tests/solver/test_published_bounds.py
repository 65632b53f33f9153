import json

import pytest

from instances import published
from solver.cli.command import run_command


@pytest.mark.parametrize(
    ("like", "words"),
    [
        ("ta30", "lower bound 1562, makespan 1584 (published for ta30): JSPLib, 2026-08-19"),
        ("j609_1", "closed, with an optimum that our table only puts at 85 to 87"),
    ],
)
def test_the_command_tells_open_from_closed_and_names_the_source(monkeypatch, capsys, like, words):
    entry = published.entries()[like]
    monkeypatch.setitem(published._by_key(), published.entries()["ta01"].key, entry)
    assert run_command(["ta01", "--info"]) == 0
    assert words in capsys.readouterr().out
    assert run_command(["ta01", "--lower-bound", "--work-limit", "1e6", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["published"] == {"open": like == "ta30", "source": entry.source}
