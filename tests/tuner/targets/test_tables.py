"""Studies on planners' tables."""

import shlex

import pytest

from instances import InputError, load
from solver import solve
from solver.cli.command import run_command
from tests.solver.samples import square_shop
from tuner import open_study
from tuner.driver.inputs import read_inputs
from tuner.run import main
from tuner.settings.loading import load_settings, parse_arguments
from tuner.targets.entry import Entry
from tuner.targets.kinds import kind_of
from tuner.targets.manifest import read_manifest, write_manifest
from tuner.targets.sources import gather

pytestmark = pytest.mark.slow


def test_a_study_reads_a_table_as_told_and_its_command_does_too(tmp_path, inline, capsys):
    rows = ["Instance,Job,Machine,Wie lang,Arrival,Glaze,Cost"]
    for week in range(3):
        shop = square_shop(week, 10, 10, 99)
        rows += [
            f"w{week},J{j},M{m},{d / 10},{j},1,2"
            for j, m, d in zip(shop.jobs, shop.usage[:, 1], shop.durations, strict=True)
        ]
    (tmp_path / "weeks.csv").write_text("\n".join(rows))
    keys = ["stage=calibrate", "study=smoke", f"instances={tmp_path / 'weeks.csv'}", f"out={tmp_path}"]
    assert main([*keys, "column.duration=Wie lang"]) == 2
    assert main([*keys, "column.duration=Wie lang", "ignore=[glaze]"]) == 0
    study = open_study(tmp_path)
    notes = " ".join(study.tables["notes"]["note"])
    assert all(note in notes for note in ("w0, w1, w2: ignored, as asked: the column 'Glaze'", "'Cost'"))
    capsys.readouterr()
    assert run_command(shlex.split(study.tables["summary"].at[0, "command"])[3:]) == 0
    bound = study.tables["cases"].query("tier == 'hard'")["bound"].iloc[-1]
    assert f"there is no schedule of makespan {bound:g} or less" in capsys.readouterr().out
    reading = load(tmp_path / "weeks.csv", 1, columns={"duration": "Wie lang"}, ignore="Glaze").reading
    assert bound in [
        proof.bound / 10
        for entry in read_manifest(tmp_path / "jssp" / "cases.csv", reading)
        for proof in entry.proofs.values()
    ]


HOURS = "Job,Machine,Duration\nA,Saw,1.5\nA,Drill,2.25\nB,Drill,1\n"


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("hours.csv,,3.5", "no schedule of makespan 3.5: its longest chain or busiest resource needs 3.75"),
        ("hours.csv,4.5,4.25", "the bound 4.5 of hours .* makespan 4.25 is known"),
        ("hours.csv,3.5,\nhours.csv,3.25,", "already has the bound 3.5:"),
        ('hours.csv,"1,180",', "may hold thousands or decimals"),
    ],
)
def test_a_manifest_is_read_and_answered_in_the_tables_unit(tmp_path, rows, message):
    (tmp_path / "hours.csv").write_text(HOURS)
    (tmp_path / "list.csv").write_text(f"instance,bound,feasible\n{rows}\n")
    with pytest.raises(InputError, match=message):
        read_manifest(tmp_path / "list.csv")


def test_a_backslash_is_part_of_a_name_or_else_a_separator(tmp_path):
    (tmp_path / "a").mkdir()
    for name in ("a\\b.csv", "a/b.csv", "a/c.csv"):
        (tmp_path / name).write_text(HOURS)
    entries = [Entry(instance=load(tmp_path / "a/b.csv"), source=str(tmp_path / "a\\b.csv"))]
    manifest = write_manifest(entries, tmp_path / "cases.csv", omit=["position"])
    manifest.write_text(manifest.read_text() + "a\\c.csv,,,,,,\n")
    assert [entry.source for entry in read_manifest(manifest)] == [entries[0].source, str(tmp_path / "a/c.csv")]


def test_a_study_reads_a_plant_with_its_calendar_and_further_tables(tmp_path):
    week, downtime = tmp_path / "week.csv", tmp_path / "downtime.csv"
    week.write_text("Job,Machine,Hours,Due date\nA,Saw,6,2026-03-02 15:00\n")
    downtime.write_text("Machine,From,To\nSaw,2026-03-02 08:00,2026-03-02 10:00\n")
    keys = ["stage=tuning", "objective=solve", f"instances={week}", "minimise=max-tardiness", f"tables=[{downtime}]"]
    keys += ["calendar.start=2026-03-02", "calendar.hours=Mon-Fri 08:00-16:00"]
    settings = load_settings(parse_arguments(keys))
    [entry] = read_inputs(kind_of(settings).completed(settings))["weighted"].offered.entries
    assert entry.instance.cost_labels.with_unit(solve(entry.instance.in_ticks).cost) == "1 h"


def test_advice_on_reading_a_table_names_the_studys_keys(tmp_path):
    (table := tmp_path / "week.csv").write_text("Job,Machine,Wie lang\nA,Saw,5\nB,Saw,4\n")
    with pytest.raises(InputError, match=r" column\.duration=") as raised:
        gather(str(table), None)
    assert "--" not in str(raised.value).replace(str(tmp_path), "")
