"""The command harms no file of the user's, and hands over its answer however the run ends."""

import errno
import json
import os
import signal
import subprocess
import sys
import zipfile

import openpyxl
import pytest

from instances import InputError, load
from solver import CertificateError, Interrupted, raise_lower_bound, solve, verify_certificate, write_schedule
from solver.certificates import proofs
from solver.cli import command
from tests.solver.processes import ROOT

SHOP = "Job,Machine,Duration\nA,Saw,1.5\nA,Lathe,2\nB,Saw,1\n"
OUTPUTS = {"plan.csv": "--schedule", "plan.xlsx": "--schedule", "plan.html": "--gantt"}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "shop.csv").write_text(SHOP)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def run(capsys):
    return lambda line: (command.run_command(line.split()), *capsys.readouterr())


def names_in(folder):
    return {path.name for path in folder.iterdir()} - {"shop.csv"}


def append(text):
    return lambda path: path.write_text(path.read_text() + text)


def in_workbook(change):
    def edit(path):
        change(book := openpyxl.load_workbook(path))
        book.save(path)

    return edit


def attach(path):
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("xl/media/logo.png", "picture")


@pytest.mark.parametrize("name", OUTPUTS)
def test_our_own_file_is_replaced_also_for_other_orders(run, folder, name):
    (folder / name).touch()
    assert run(f"shop.csv {OUTPUTS[name]} {name}")[0] == 0
    first = (folder / name).read_bytes()
    (folder / "shop.csv").write_text("Job,Machine,Duration\nC,Drill,4\n")
    assert run(f"shop.csv {OUTPUTS[name]} {name}")[0] == 0
    assert (folder / name).read_bytes() != first and names_in(folder) == {name}


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("plan.csv", append("Repair,1,Saw,5,6,1\n")),
        ("plan.csv", lambda path: path.write_text(path.read_text().replace("\n", ",checked\n"))),
        ("plan.csv", lambda path: path.write_text("job,operation,machine,start,end,duration\nMine,1,Saw,0,1,1\n")),
        ("plan.csv", lambda path: path.write_text(SHOP)),
        ("plan.xlsx", in_workbook(lambda book: book.create_sheet("Costs").append([1]))),
        ("plan.xlsx", in_workbook(lambda book: book.active.cell(2, 9, "ask Ann"))),
        ("plan.xlsx", attach),
        ("plan.html", append("<p>Agreed on Monday</p>")),
        ("plan.html", lambda path: path.write_text("<html>My own page</html>")),
    ],
)
def test_a_file_with_anything_of_the_users_is_refused_before_the_search(run, folder, monkeypatch, name, change):
    run(f"shop.csv {OUTPUTS[name]} {name}")
    change(folder / name)
    content = (folder / name).read_bytes()
    monkeypatch.setattr(command, "solve", lambda *_, **__: pytest.fail("searched"))
    status, _, err = run(f"shop.csv {OUTPUTS[name]} {name}")
    assert (status, (folder / name).read_bytes()) == (2, content) and f"would overwrite {name}" in err


def test_python_does_not_overwrite_either(folder):
    with pytest.raises(InputError, match="would overwrite"):
        write_schedule(load("shop.csv"), [0, 1.5, 1.5], "shop.csv")
    assert (folder / "shop.csv").read_text() == SHOP


def test_a_file_that_is_edited_during_the_search_is_kept_and_costs_no_other_output(run, folder, monkeypatch):
    def editing(*arguments, **options):
        (folder / "plan.html").write_text("mine")
        return solve(*arguments, **options)

    monkeypatch.setattr(command, "solve", editing)
    status, out, _ = run("shop.csv --gantt plan.html --schedule plan.csv")
    assert (status, (folder / "plan.html").read_text()) == (2, "mine") and "optimal" in out
    assert names_in(folder) == {"plan.html", "plan.csv"}


def test_two_outputs_cannot_share_a_file(run):
    assert "two different files" in run("shop.csv --schedule plan.csv --checkpoint ./plan.csv")[2]


def test_a_checkpoint_in_use_is_refused_under_any_name(run, folder):
    def again(_):
        answers.extend(run(f"ta01 --work-limit 0 --checkpoint {name}") for name in ("run", "link"))

    answers = []
    (folder / "link").symlink_to("run")
    solve(load("ta01"), work_limit=0, checkpoint="run", on_progress=again)
    assert {(status, "another run is using the checkpoint" in err) for status, _, err in answers} == {(2, True)}
    assert run("ta01 --work-limit 0 --checkpoint link")[0] == 0 and names_in(folder) == {"run", "link"}


def signalled(line, *numbers):
    """Runs the command as a background job, which is deaf to Ctrl-C, until it has proved something."""
    with subprocess.Popen(
        [sys.executable, "-m", "solver", "ta21", "--lower-bound", "--json", *line.split()],
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        preexec_fn=lambda: [signal.signal(signal.SIGINT, signal.SIG_IGN), signal.signal(signal.SIGHUP, signal.SIG_DFL)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        next(line for line in process.stderr if "branches" in line and " 0 branches" not in line)
        for number in numbers:
            process.send_signal(number)
        out, _ = process.communicate()
    return process.returncode, out


@pytest.mark.parametrize("numbers", [[signal.SIGTERM] * 2, [signal.SIGHUP]])
def test_a_request_to_end_acts_as_ctrl_c(folder, numbers):
    status, out = signalled("--schedule plan.csv --checkpoint run --certificate proof", *numbers)
    assert (status, json.loads(out)["limit"]) == (130, "interrupt")
    assert names_in(folder) == {"plan.csv", "run", "run.proofs", "proof"}
    assert solve(load("ta21"), work_limit=0, checkpoint="run").lower_bound >= json.loads(out)["lower_bound"]


def test_a_kill_leaves_nothing_of_a_proof_and_does_not_block_a_checkpoint(run, folder):
    assert signalled("--certificate proof", signal.SIGKILL)[0] == -signal.SIGKILL and not names_in(folder)
    signalled("--checkpoint run", signal.SIGKILL)
    assert run("ta21 --work-limit 0 --checkpoint run")[0] == 0 and names_in(folder) == {"run"}


def full_disk(*_):
    raise OSError(errno.ENOSPC, "No space left on device")


@pytest.mark.parametrize("failing", ["append", "read"])
def test_a_certificate_that_cannot_be_written_costs_neither_answer_nor_schedule(run, folder, monkeypatch, failing):
    line = "ta01 --lower-bound --work-limit 2e8 --json"
    expected = json.loads(run(line)[1]) | {"seconds": 0}
    monkeypatch.setattr(proofs.Scratch, failing, full_disk)
    status, out, err = run(f"{line} --certificate proof --schedule plan.csv")
    assert (status, json.loads(out) | {"seconds": 0}, names_in(folder)) == (2, expected, {"plan.csv"})
    assert "the certificate was not written" in err and "No space" in err and "wrote the certificate" not in err


def test_ctrl_c_while_the_certificate_is_written_keeps_the_result(folder, monkeypatch):
    monkeypatch.setattr(proofs.Scratch, "read", lambda *_: signal.raise_signal(signal.SIGINT))
    with pytest.raises(Interrupted) as caught:
        solve(load("ta01"), 1200, certificate="proof")
    assert caught.value.result.status == "infeasible" and not names_in(folder)
    assert isinstance(caught.value.__cause__, CertificateError)


@pytest.mark.slow
def test_a_checkpoint_keeps_its_whole_proof_through_a_full_disk(monkeypatch):
    files = {"checkpoint": "run", "certificate": "proof"}
    first = raise_lower_bound(load("ta01"), work_limit=10**8, **files)
    with (
        monkeypatch.context() as patch,
        pytest.warns(match="an earlier one"),
        pytest.raises(CertificateError) as caught,
    ):
        patch.setattr(proofs.Folder, "append", full_disk)
        raise_lower_bound(load("ta01"), work_limit=2 * 10**8, **files)
    assert caught.value.result.lower_bound > first.lower_bound
    assert raise_lower_bound(load("ta01"), work_limit=0, **files).lower_bound == first.lower_bound
    assert verify_certificate(load("ta01"), "proof", first.lower_bound - 1)
