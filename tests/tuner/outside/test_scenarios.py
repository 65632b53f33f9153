import json
import os
import re
import shlex
import signal
import subprocess
import sys

import psutil
import pytest

from tests.tuner.harness import usual_trials
from tests.tuner.outside.scenarios import calls, planted, write_scenario
from tests.tuner.processes import wait_until
from tuner import open_study
from tuner.configuration import derived_seed
from tuner.objectives import OBJECTIVES
from tuner.run import main
from tuner.runs import Job
from tuner.store.location import storage_url
from tuner.store.store import open_store
from tuner.targets.irace.scenario import Scenario
from tuner.targets.irace.target import IraceTarget

pytestmark = pytest.mark.slow

MODES = 'mode "" c (plain, good, odd)\nx "" i (1, 3)'


def tune(path, *keys):
    return main(["stage=tuning", f"scenario={path}", f"out={path.parent / 'out'}", *keys])


def best(folder):
    return json.loads((folder / "out" / "scenario" / "best.json").read_text())


def run_once(path, cap=10**11):
    scenario = Scenario(str(path))
    target = IraceTarget(scenario.description(), OBJECTIVES["cost"])
    job = Job("", None, target.configuration("centre").active, 1, cap, cap)
    return target.run({"": scenario.instances(None).entries[0]}, job)


def wait_for_pids(file, process):
    wait_until(lambda: file.exists() or process.poll() is not None)
    assert process.poll() is None
    return [int(word) for word in file.read_text().split()]


@pytest.mark.parametrize("offset", [0, 180], ids=["positive", "either sign"])
def test_the_planted_optimum_is_found_and_the_runner_sees_nothing_illegal(
    tmp_path, inline, monkeypatch, capsys, offset
):
    for slow in ("annotate_stage", "annotate_studies"):
        monkeypatch.setattr(f"tuner.driver.commands.{slow}", lambda *_: None)
    monkeypatch.setattr("tuner.stages.search_stages._MOST_TRIALS", 40)
    (tmp_path / "names.txt").write_text("".join(f"case{number}\n" for number in range(18)))
    options = 'maxExperiments = 500; trainInstancesDir = ""; trainInstancesFile = "names.txt"'
    path = write_scenario(tmp_path, planted(offset) + "echo 0.01", options, instances=0)
    assert tune(path) == 0
    found, sent = best(tmp_path), [" ".join(call[4:]).replace("=", " ").split() for call in calls(tmp_path)]
    params = found["params"]
    assert (params["method"], params["noise"], found["evaluation"]["verdict"]) == ("beam", "low", "faster")
    assert 8 <= params["width"] <= 32 and 6.2 <= params["rate"] <= 8
    for own in (dict(zip(words[::2], words[1::2], strict=True)) for words in sent):
        assert ("--heat" in own) == (own["--method"] == "anneal" and own["--noise"] != "off")
        assert ("--width" in own) == (own["--method"] == "beam")
        if "--width" in own:
            assert int(own["--keep"]) <= int(own["--width"]) and float(own["--rate"]) <= 8
            assert own["--noise"] != "high" or int(own["--width"]) >= 4
    study = open_study(tmp_path / "out")
    assert 0.85 * 500 <= len(sent) <= 500
    command = study.tables["summary"].at[0, "command"]
    assert command in capsys.readouterr().out
    assert float(subprocess.run(command, shell=True, capture_output=True, check=True).stdout.split()[0]) + offset < 116
    assert ("%" in (answer := study.figure("ablation", "scenario").layout.annotations[0].text)) == (not offset), answer
    made = len(calls(tmp_path))
    assert tune(path) == main(["stage=export", f"out={tmp_path / 'out'}"]) == 0
    assert (len(calls(tmp_path)), best(tmp_path)["params"]) == (made, params)


def test_with_capping_slow_runs_are_cut_short_and_the_time_is_kept_to(tmp_path, inline, no_report):
    body = """awk 'BEGIN { t = (ARGV[6] == "good" ? 1 : ARGV[6] == "odd" ? 500 : 4) + ARGV[3] % 10 / 50
        t = t < ARGV[5] ? t : ARGV[5]; print t, t; print t >> "times" }' "$@" """
    assert tune(write_scenario(tmp_path, body, "maxTime = 1000; boundMax = 100; boundPar = 10", MODES)) == 0
    assert best(tmp_path)["params"]["mode"] == "good"
    assert best(tmp_path)["evaluation"]["speedup"] == pytest.approx(3.75, abs=0.2)
    assert min(float(call[4]) for call in calls(tmp_path) if call[5] == "odd") < 20
    assert sum(map(float, (tmp_path / "times").read_text().split())) <= 1000


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("echo 0; echo lost >&2; exit 3", "exited with status 3\n.*target-runner .* plain 2\n.*\n +0\n +lost"),
        ("kill -SEGV $$", "killed by SIGSEGV"),
        ("echo NaN", "the cost is nan"),
        ("echo -Inf", "the cost is -inf"),
        ("echo Inf", "rejects the configuration"),
        ("echo best 0", "it must print one number"),
        ("true", "It printed nothing"),
        ("yes 1 | head -c 3000000", "it must print one number"),
        ("yes ' ' | head -c 30000; echo 1", "it must print one number"),
        ("echo 0; sleep 600", "stopped after"),
        ("yes", "stopped after"),
        ("kill 0", "killed by SIGTERM"),
    ],
)
def test_a_runner_that_misbehaves_fails_its_run(tmp_path, body, cause):
    outcome = run_once(write_scenario(tmp_path, body, parameters=MODES), 3 * 10**8 if "stopped" in cause else 10**11)
    assert outcome.status == "crashed" and len(outcome.message) < 2000
    assert re.search(cause, outcome.message), outcome.message


def test_children_that_are_left_behind_are_ended(tmp_path):
    path = write_scenario(tmp_path, "setsid sleep 600 & echo $! > child; echo 5", parameters=MODES)
    assert run_once(path).details == {"cost": 5}
    assert not psutil.pid_exists(int((tmp_path / "child").read_text()))


def test_failures_cost_runs_and_never_win(tmp_path, inline, no_report, capsys):
    """`odd` looks best and then fails; and every seventh call fails, unless it is a run's third and last try."""
    body = """[ $(($(wc -l < calls) % 7)) = 0 ] && [ $(grep -cxF "$(tail -n 1 calls)" calls) -lt 3 ] && exit 1
        case $5 in odd) echo 1; [ $(($2 % 2)) = 0 ];; good) echo $((50 + $3 % 3));; *) echo $((90 + $3 % 3));; esac"""
    assert tune(write_scenario(tmp_path, body, "maxExperiments = 200", MODES)) == 0
    assert best(tmp_path)["params"]["mode"] == "good"
    assert "Command: cd " in capsys.readouterr().err
    assert open_study(tmp_path / "out").tables["notes"]["note"].str.contains("failed, and could not win").any()


def test_a_runner_that_fails_from_the_start_stops_the_study_until_it_is_mended(tmp_path, inline, no_report, capsys):
    path = write_scenario(tmp_path, "cat cost", "maxExperiments = 100", MODES)
    assert tune(path) == 1
    assert re.search("fails from the start.*\n.*Command: .*\n.*\n.*cat: cost: No such file", capsys.readouterr().err)
    assert len(calls(tmp_path)) == 3
    (tmp_path / "cost").write_text("0")
    assert tune(path) == 0
    assert not best(tmp_path)["improved"]


def test_an_instance_that_always_crashes_is_named_once_and_bars_no_gain(tmp_path, inline, no_report, capsys):
    body = "case $2 in 1|2) echo no memory >&2; exit 137;; esac; [ $5 = good ] && echo 1.$3 || echo 5.$3"
    assert tune(write_scenario(tmp_path, body, "maxExperiments = 200", MODES, instances=18)) == 0
    said = capsys.readouterr()
    assert said.err.count("the baseline fails on case 1's.txt (it exited with status 137)") == 1
    assert "\\n" not in said.err and "on case 0's.txt. The comparisons leave those out" in said.out
    assert (best(tmp_path)["verdict"], best(tmp_path)["params"]["mode"]) == ("gain", "good")


def test_a_runner_has_not_hung_within_the_bound_that_it_was_told(tmp_path, inline, no_report, capsys):
    path = write_scenario(tmp_path, "echo 1", "maxExperiments = 100; boundMax = 60", MODES)
    assert tune(path, "stage=calibrate") == 0
    assert calls(tmp_path)[0][4] == "60" and "over 190 s counts as hung" in capsys.readouterr().err


def test_a_rejected_centre_gives_way_to_another_baseline(tmp_path, inline, no_report):
    path = write_scenario(tmp_path, "[ $5 = plain ] && echo Inf || echo $6", "maxExperiments = 150", MODES)
    assert tune(path) == tune(path) == 0
    assert best(tmp_path)["provenance"]["baseline"].startswith("random ")
    assert best(tmp_path)["params"]["x"] == 1


def test_a_deterministic_runner_is_not_asked_the_same_twice(tmp_path, inline, no_report):
    assert tune(write_scenario(tmp_path, "echo $(($6 + $2))", "maxExperiments = 300; deterministic = 1", MODES)) == 0
    asked = [(call[3], *call[4:]) for call in calls(tmp_path)]
    assert len(asked) == len(set(asked)) and best(tmp_path)["params"]["x"] == 1


def test_a_scenario_makes_the_same_runs_in_any_folder(tmp_path, inline, no_report):
    made = []
    for folder in (tmp_path / "here", tmp_path / "over" / "there"):
        assert tune(write_scenario(folder, "echo $(($6 + $3 % 3))", "maxExperiments = 60", MODES)) == 0
        made.append([[word.removeprefix(str(folder)) for word in call] for call in calls(folder)])
    assert made[0] == made[1]


def test_a_study_whose_seeds_follow_the_paths_keeps_them(tmp_path, inline, no_report):
    path = write_scenario(tmp_path, "echo $6", "maxExperiments = 60; deterministic = 1", MODES)
    assert tune(path, "stage=calibrate") == 0
    with open_store(storage_url(tmp_path / "out"), tmp_path / "out") as store:
        cases = store.documents("scenario")["cases"]
        del cases["has_seed_keys"]
        store.put("scenario", cases=cases)
    (tmp_path / "calls").unlink()
    assert tune(path) == 0
    seeds = {shlex.split(row["source"])[0]: derived_seed(row["fingerprint"], 0) for row in cases["rows"]}
    used = {(call[3], int(call[2])) for call in calls(tmp_path)}
    assert len(used) >= 5 and used <= seeds.items()


def test_with_no_noise_every_run_is_a_new_point_and_the_winner_is_the_best_of_them(tmp_path, inline, no_report):
    parameters = 'heat "" r (0, 10)\nbuild "" c (quick, careful)\nbias "" r (-50, 50) | build == "quick"'
    body = """awk 'BEGIN { print 1 + (ARGV[5] - 2.13) ^ 2 }' "$@" """
    with usual_trials():
        assert tune(write_scenario(tmp_path, body, "maxExperiments = 120", parameters)) == 0
    tried = [tuple(call[4:]) for call in calls(tmp_path)]
    assert len(set(tried)) > 0.5 * 120 and len(tried) <= 120
    nearest = min(abs(float(own[0]) - 2.13) for own in tried)
    assert abs(best(tmp_path)["params"]["heat"] - 2.13) == nearest < 0.05
    assert list(best(tmp_path)["changes"]) == ["heat"]


def test_max_time_is_a_limit_without_capping_too(tmp_path, inline, no_report):
    body = """awk 'BEGIN { t = ARGV[6] * ARGV[6] + ARGV[3] % 7
        print 100 - ARGV[6] + ARGV[3] % 3, t; print t >> "times" }' "$@" """
    assert tune(write_scenario(tmp_path, body, "maxTime = 1200", MODES)) == 0
    assert 0.85 * 1200 < sum(map(float, (tmp_path / "times").read_text().split())) <= 1.01 * 1200


def test_a_changed_rule_is_another_study(tmp_path, inline, no_report, capsys):
    assert tune(write_scenario(tmp_path, "echo $6", "maxExperiments = 100", MODES)) == 0
    assert tune(write_scenario(tmp_path, "echo $6", "maxExperiments = 100", MODES + "\n[forbidden]\nx == 1")) == 2
    assert "that forbid x == 1 was added" in capsys.readouterr().err


def test_a_restarted_study_has_its_whole_budget_again(tmp_path, inline, no_report):
    path = write_scenario(tmp_path, "echo $5", "maxExperiments = 60", 'x "" r (1, 2)')
    assert tune(path) == 0
    made = len(calls(tmp_path))
    assert tune(path, "seed=1", "on_change=restart") == 0
    assert len(calls(tmp_path)) - made > 0.8 * made


def test_on_ray_the_runner_has_the_users_environment_and_does_not_outlive_a_killed_driver(tmp_path):
    path = write_scenario(tmp_path, "env > seen; setsid sleep 600 & echo $$ $! > pids.new; mv pids.new pids; sleep 600")
    own = {name: value for name, value in os.environ.items() if not name.endswith("_NUM_THREADS")}
    command = [sys.executable, "-m", "tuner.run", "stage=tuning", f"scenario={path}", f"out={tmp_path / 'out'}"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, env=own) as driver:
        pids = wait_for_pids(tmp_path / "pids", driver)
        driver.kill()
    seen = {line.partition("=")[0] for line in (tmp_path / "seen").read_text().splitlines()}
    assert {name for name in seen if name.startswith(("RAY_", "PYTHONPATH", "CUDA_", "OMP_", "OPENBLAS_"))} <= set(own)
    wait_until(lambda: not any(map(psutil.pid_exists, pids)))


def test_a_runner_is_told_its_threads(tmp_path, inline):
    path = write_scenario(tmp_path, "echo $FDS_TUNER_THREADS $OMP_NUM_THREADS > seen; echo 1")
    assert main(["stage=calibrate", f"scenario={path}", "threads=1", f"out={tmp_path / 'out'}"]) == 0
    assert (tmp_path / "seen").read_text() == "1 1\n"


def test_the_runner_does_not_outlive_a_killed_worker(tmp_path):
    """On a cluster, nothing of ours is above the worker to clean up."""
    path = write_scenario(tmp_path, "setsid sleep 600 & echo $$ $! > pids.new; mv pids.new pids; sleep 600")
    request = {"arguments": [str(path.with_name("target-runner"))], "folder": str(tmp_path), "seconds": 600, "told": {}}
    code = f"from tuner.targets.helper import Helper; Helper.of_module('tuner.targets.outside.program').ask({request})"
    with subprocess.Popen([sys.executable, "-c", code], start_new_session=True) as worker:
        pids = wait_for_pids(tmp_path / "pids", worker)
        os.killpg(worker.pid, signal.SIGKILL)
    wait_until(lambda: not any(map(psutil.pid_exists, pids)))
