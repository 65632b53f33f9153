import gzip
import os

import pytest

from instances import InputError, load
from instances.folder import scan
from tests.instances.samples import named_block, patterson, psplib, standard

NOT_INSTANCES = {
    "README.txt": "The layout:\n" + standard(),
    "about.txt": "Sizes are\n10 5\nand so on.\nSee the paper.\nIt is long.\nThanks.\n",
    "j30opt.sm": "Optimal makespans\n=====\nPar Inst Makespan CPU\n-----\n1 1 43 0.30\n1 2 47 0.11\n1 3 47 0.12\n",
    "j30hrs.sm": "Par Inst Makespan Date Author\n1 1 43 Tue Apr 2 16:26:00 1996 A. B\n",
    "j60lb.sm": "Par Inst LB Author\n1 1 77\n1 2 68 *\n1 4 91 Klein & Scholl\n1 5 73\n",
    "optima.txt": "1 55\n2 930\n3 1165\n",
    "two_optima.csv": "id,makespan\n1,55\n2,930\n",
    "from_pandas.csv": ",makespan\n0,55\n1,930\n",
    "progress.csv": "seconds,makespan\n0.5,1300\n0.9,1290\n",
    "branches.csv": "branches,makespan\n12345678,1300\n22345678,1290\n",
    "one_result.txt": "par inst makespan cpu\n1 1 43 0.30\n",
    "bounds.csv": "instance,lower,upper\nft06,55,55\nft10,930,930\n",
    "runs.csv": "instance,seed,makespan,branches\nft06,1,55,120\n",
    "schedule.csv": "job,operation,machine,start,duration\n0,0,1,0,5\n",
    "best.json": '{"format_version": 1, "params": {}}',
    "index.json": '[\n{"name": "ft06", "jobs": 6}\n]',
    "results.xlsx": "PK\x03\x04",
    "empty.txt": "",
}


def fill(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def names(source):
    return [instance.name for instance in scan(source).instances]


def test_a_folder_gives_every_instance_and_a_note_for_each_other_file(tmp_path):
    instances = {
        "a.data.gz": gzip.compress(standard().encode()),
        "set.txt": named_block("x") + named_block("y"),
        "sub/p.sm": psplib(),
    }
    fill(tmp_path, instances | NOT_INSTANCES | {".git/config": "3 4\n"})
    found, notes, origins = scan(tmp_path)
    assert [load(*origin) for origin in origins] == found
    assert [position for _, position in origins] == [None, 1, 2, None]
    assert [instance.name for instance in found] == ["a", "x", "y", "p"]
    for name, note in zip(sorted(NOT_INSTANCES), notes, strict=True):
        assert note.startswith(f"skipped {tmp_path / name}")


def test_every_broken_or_unsupported_instance_is_reported_at_once(tmp_path):
    fill(tmp_path, {"good": standard(), "cut": patterson()[:30], "modes": psplib().replace("0   D", "2   D")})
    with pytest.raises(InputError, match=r"2 files cannot be used.*cut, line \d.*modes, line \d.*doubly constrained"):
        scan(tmp_path)


def test_globs_single_files_and_the_home_folder(tmp_path, monkeypatch):
    fill(tmp_path, {"set [1]/a.txt": standard(), "b.sm": psplib(), "deep/er/c.sm": psplib()})
    monkeypatch.setenv("HOME", str(tmp_path))
    assert names(tmp_path / "set [1]") == ["a"]
    assert names("~/*.sm") == names("~/b.sm") == ["b"]
    assert names(tmp_path / "**" / "*.sm") == ["b", "c"]


def test_instances_of_one_name_are_named_after_their_paths(tmp_path):
    fill(tmp_path, {"a/x.txt": standard(), "b/x.txt": standard(), "c.txt": named_block("x") + named_block("y")})
    assert names(tmp_path) == ["a/x.txt", "b/x.txt", "c.txt:1:x", "y"]


def test_a_link_loop_and_a_pipe_do_not_hang_the_scan(tmp_path):
    fill(tmp_path, {"a.txt": standard()})
    (tmp_path / "loop").symlink_to(tmp_path)
    os.mkfifo(tmp_path / "pipe")
    assert names(tmp_path) == ["a"]


def test_nothing_to_read_is_an_error(tmp_path):
    with pytest.raises(InputError, match="no such folder or file"):
        scan(tmp_path / "*.sm")
    with pytest.raises(InputError, match=r"holds no instances.*README"):
        scan(fill(tmp_path, {"README": "Nothing yet."}))
