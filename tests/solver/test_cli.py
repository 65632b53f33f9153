"""The command as a user runs it: in this process where that is enough, and in its own for signals and pipes."""

import json
import os
import re
import signal
import subprocess
import sys
from types import SimpleNamespace

import pytest

from instances import load
from solver import DEFAULT_PRESET, PARAMETERS, Params, check_schedule, solve
from solver.cli import command, manual
from solver.cli.arguments import LOWER_BOUND_SECONDS, parse_arguments
from solver.cli.settings import choose_params
from solver.cli.wording import flags, spelled
from tests.instances import samples
from tests.solver.processes import ROOT

# Machine 1 has 2 + 4 to do, and whichever job goes second on it ends at 7 or later.
SHOP, OPTIMUM = "2 2\n0 3 1 2\n1 4 0 3\n", 7
FILES = {
    "shop.txt": SHOP,
    "project.sm": samples.psplib(),
    "set.txt": samples.named_block("first") + "instance second\n" + SHOP,
    "crowded.rcp": "1 1\n1\n1 2 0\n",
    "broken.txt": SHOP.replace("4", "x"),
    "best.json": '{"problem": "jssp", "params": {"epsilon": 0.25, "temperature": 2}}',
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    return tmp_path


@pytest.fixture
def run(capsys):
    def run(arguments, status=0):
        assert command.run_command(arguments.split()) == status
        out, err = capsys.readouterr()
        return SimpleNamespace(out=out, err=err, words=" ".join(out.split()))

    return run


def started(arguments, **streams):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    return subprocess.Popen([sys.executable, "-m", "solver", *arguments.split()], text=True, **pipes)


def chosen(arguments, problem="jssp"):
    return choose_params(parse_arguments(["shop.txt", *arguments.split()]), problem)


def test_minimising_prints_the_schedule_and_the_answer(run):
    done = run("shop.txt")
    assert f"status optimal: no schedule is shorter makespan {OPTIMUM} lower bound {OPTIMUM}" in done.words
    starts = [int(word) for line in done.out.splitlines()[1:3] for word in line.split()]
    assert check_schedule(load("shop.txt"), starts) == OPTIMUM


def test_both_bounds_are_shown_as_they_move(run):
    done = run("gen30_c15_f50_s30_1 --json")
    shown = [tuple(map(int, pair)) for pair in re.findall(r"lower bound (\d+) +makespan (\d+)", done.err)]
    gaps = [makespan - lower for lower, makespan in shown]
    assert len(gaps) > 1 and gaps == sorted(set(gaps), reverse=True)
    assert shown[-1] == (json.loads(done.out)["makespan"],) * 2


def test_a_bound_gives_a_proof_or_a_schedule(run):
    assert f"infeasible: there is no schedule of makespan {OPTIMUM - 1}" in run(f"shop.txt --bound {OPTIMUM - 1}").out
    assert json.loads(run(f"shop.txt --bound {OPTIMUM} --json").out)["makespan"] == OPTIMUM


def test_json_is_the_result_of_the_same_call_from_python(run):
    printed = json.loads(run("ta01 --bound 1200 --branch-limit 300 --seed 3 --preset basic --fdsEpsilon 0 --json").out)
    expected = solve(load("ta01"), 1200, params=Params.preset("basic", "jssp"), seed=3, branch_limit=300)
    assert printed | {"seconds": 0} == json.loads(json.dumps(expected.to_dict())) | {"seconds": 0}


@pytest.mark.parametrize("limit", ["--time-limit 0.05", "--work-limit 1e7", "--branch-limit 50"])
def test_a_limit_is_named(run, limit):
    done = run(f"ta41 --bound 1950 {limit}")
    assert "status unknown" in done.words
    assert f"stopped by the {limit.split('-')[2]} limit" in done.words


def test_an_impossible_task_is_named(run):
    assert f"infeasible: {solve(load('crowded.rcp')).reason}" in run("crowded.rcp").out


def test_a_lower_bound_stands_beside_the_published_one_whatever_the_file_is_called(run, folder):
    ta01 = load("ta01")
    pairs = list(zip(ta01.usage[:, 1], ta01.durations, strict=True))
    (folder / "mine.txt").write_text(samples.standard([pairs[start : start + 15] for start in range(0, 225, 15)]))
    assert "best known optimum 1231 (published for ta01)" in run("mine.txt --lower-bound --work-limit 1e7").words
    printed = json.loads(run("ta01 --lower-bound --work-limit 1e7 --json").out)
    assert 1000 < printed["lower_bound"] <= printed["best_known"]["lower"] == 1231
    assert json.loads(run("shop.txt --lower-bound --json").out)["best_known"] is None


def test_only_a_lower_bound_with_no_limit_gets_a_default_time_limit():
    limits = [
        parse_arguments(["ta01", *more.split()]).time_limit
        for more in ("--lower-bound", "--lower-bound --time-limit 900", "--lower-bound --work-limit 5", "")
    ]
    assert limits == [LOWER_BOUND_SECONDS, 900, None, None]


def test_info_describes_the_chosen_instance(run):
    expected = {"problem": "jssp", "tasks": 4, "resources": 2, "total_duration": 12}
    for which in ("second", "2"):
        assert json.loads(run(f"set.txt --instance {which} --info --json").out) == expected
    assert "problem rcpsp tasks 6 resources 2 precedences 7 total duration 24" in run("project.sm --info").words


@pytest.mark.parametrize("name", ["shop.txt", "project.sm"])
def test_the_schedule_is_drawn(run, folder, name):
    makespan = json.loads(run(f"{name} --gantt plan.html --json").out)["makespan"]
    assert f"Makespan {makespan}" in (folder / "plan.html").read_text()


def test_with_no_schedule_no_drawing_is_made_or_lost(run, folder):
    run("shop.txt --gantt old.html")
    old = (folder / "old.html").read_text()
    for name in ("old.html", "new.html"):
        assert "no schedule to draw" in run(f"shop.txt --bound 1 --gantt {name}").err
    assert [path.read_text() for path in folder.glob("*.html")] == [old]


@pytest.mark.parametrize("parameter", PARAMETERS.values(), ids=PARAMETERS)
def test_every_parameter_has_a_flag_in_both_spellings(parameter):
    default = Params.preset(DEFAULT_PRESET, "jssp")
    values = parameter.legal or parameter.options or (True, False)
    other = next(value for value in values if value != getattr(default, parameter.name))
    for flag in flags(parameter):
        assert chosen(f"{flag} {spelled(other)}")[0] == default.replace(**{parameter.name: other})


def test_a_flag_overrides_the_config():
    params, notes = chosen("--fdsEpsilon=0.5 --config best.json")
    assert (params.epsilon, params.temperature, notes) == (0.5, 2, [])


@pytest.mark.parametrize(
    ("arguments", "note"),
    [
        ("project.sm --fdsPresenceStatusChoices false", "--presence-status-choices has no effect"),
        ("shop.txt --cumul-propagation-level 1", "--cumul-propagation-level has no effect on jssp"),
        ("shop.txt --strategy greedy --epsilon 0.2", "--epsilon has no effect unless strategy is a hybrid"),
        ("project.sm --config best.json", "best.json was tuned for jssp, but this instance is rcpsp"),
    ],
)
def test_a_setting_that_may_surprise_gets_a_note(run, arguments, note):
    assert run(f"{arguments} --info").err.startswith(f"note: {note}")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("", "required: INSTANCE"),
        ("absent.txt", "absent.txt: no such file"),
        ("broken.txt", "broken.txt, line 3: expected a whole number"),
        ("dmu07", "stage=fetch"),
        ("set.txt", "--instance (`instance=` in Python): first, second"),
        ("shop.txt project.sm", "expected one instance"),
        ("shop.txt --bond 5", "did you mean --bound?"),
        ("shop.txt bound=5", "did you mean --bound?"),
        ("shop.txt --length_step_ratio 1", "did you mean --length-step-ratio?"),
        ("shop.txt --bound 1.000", "--bound: expected a whole number"),
        ("shop.txt --bound 5 --lower-bound", "not allowed with"),
        ("shop.txt --time-limit nan", "--time-limit: expected a number of seconds"),
        ("shop.txt --work-limit 1e999", "--work-limit: expected a whole number"),
        ("shop.txt --work-limit -1", "work"),
        ("shop.txt --seed -1", "seed"),
        ("shop.txt --epsilon 2", "epsilon must be a number from 0 to 1"),
        ("shop.txt --preset best", "preset must be one of"),
        ("shop.txt --preset basic --config best.json", "not allowed with"),
        ("shop.txt --config absent.json", "absent.json: no such file"),
        ("shop.txt --info --gantt plan.html", "--gantt needs a schedule"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(run, arguments, cause):
    done = run(arguments, status=2)
    assert (done.out, done.err.count("\n")) == ("", 1)
    assert cause in done.err


@pytest.mark.parametrize("path", ["absent/plan.html", "shop.txt", "shop.txt/plan.html", "folder.html"])
def test_a_bad_gantt_path_is_refused_before_the_search(run, folder, monkeypatch, path):
    (folder / "folder.html").mkdir()
    monkeypatch.setattr(command, "solve", lambda *_, **__: pytest.fail("searched"))
    assert "--gantt" in run(f"shop.txt --gantt {path}", status=2).err
    assert (folder / "shop.txt").read_text() == SHOP


def test_ctrl_c_prints_and_draws_the_best_so_far(folder):
    with started("ta41 --json --gantt plan.html --time-limit 120") as process:
        next(line for line in process.stderr if "makespan" in line and "makespan -" not in line)
        process.send_signal(signal.SIGINT)
        out, err = process.communicate()
    answer = json.loads(out)
    assert (process.returncode, answer["limit"], "Traceback" in err) == (130, "interrupt", False)
    assert answer["lower_bound"] < answer["makespan"] == check_schedule(load("ta41"), answer["starts"])
    assert (folder / "plan.html").is_file()


def test_a_closed_pipe_is_no_error():
    reader, writer = os.pipe()
    os.close(reader)
    with started("ta01 --info", stdout=writer) as process:
        os.close(writer)
        assert (process.stderr.read(), process.wait()) == ("", 0)


def test_a_search_loads_none_of_the_tuners_libraries(monkeypatch):
    monkeypatch.setenv("PYTHONPROFILEIMPORTTIME", "1")
    with started("ta01 --bound 1100") as process:
        out, err = process.communicate()
    imported = {line.rpartition("|")[2].strip() for line in err.splitlines()}
    assert "infeasible" in out and "instances" in imported
    assert not imported & {"pandas", "rich", "plotly", "optuna", "ray", "scipy.linalg.blas", "solver.gantt"}


def test_the_manual_of_the_parameters_is_current():
    assert (ROOT / "docs/parameters.md").read_text(encoding="utf-8") == manual.page(), "run `make docs`"


def test_a_long_run_shows_its_progress_and_continues_from_its_checkpoint(run, monkeypatch):
    monkeypatch.setattr(command, "PROGRESS_INTERVAL", 0)
    first = run("ta21 --lower-bound --work-limit 1e8 --workers 2 --checkpoint saved --json")
    assert re.search(r"branches, \d+ restarts; searching at 1\d{3}$", first.err, re.MULTILINE)
    again = run("ta21 --lower-bound --work-limit 0 --checkpoint saved --json")
    assert json.loads(again.out)["lower_bound"] == json.loads(first.out)["lower_bound"] > 1500
    assert "for another instance" in run("shop.txt --checkpoint saved", 2).err
    assert "needs a search" in run("shop.txt --info --checkpoint saved", 2).err
    assert "two different files" in run("shop.txt --checkpoint same --certificate ./same", 2).err
