import gzip
import tracemalloc

import pytest

from instances import InputError, load, text
from instances.errors import NotAnInstanceError
from instances.formats import lines, numeric, records
from tests.instances import samples
from tests.instances.samples import SAMPLES, dzn_project, jsplib, parsed, patterson, psplib, standard, two_matrices

BROKEN = [
    (standard().replace(" 15 ", " -15 "), "line 3: expected no negative duration, found -15"),
    (standard().replace(" 15 ", " 1O "), "line 3: expected a whole number, found '1O'"),
    (standard().replace(" 15 ", " 1.5 "), "line 3: expected a whole number .*'1.5'"),
    (standard().replace(" 15 ", " 1.000 "), "line 3: expected a whole number .*thousands.*'1.000'"),
    (standard().replace(" 15 ", " 1.23457E+11 "), "line 3: expected a whole number"),
    (standard().replace(" 15 3 10 ", " 1,2 3 1,2 "), "line 3: expected a whole number .*'1,2'"),
    (standard().replace(" ", ",").replace(",15,3,10,", ',"1,002",3,"1,003",'), "line 3: .*'1,002'"),
    (standard().replace(" 0 1\n", " #REF! #N/A\n"), "line 3: expected a whole number, found '#REF!'"),
    (standard().replace(" 15 ", " "), "line 3: expected `machine duration` pairs, found 7 numbers"),
    (standard().replace(" 2 15 ", " 9 15 "), "line 3: expected a machine from 0 to 3, found 9"),
    (standard().replace(" 15 ", f" {'9' * 5000} "), "line 3: .* 5000 digits"),
    (standard().replace(" 15 ", f" {10**12} "), "total duration is .* above the limit"),
    (standard().replace("3 4\n", "4 4\n", 1), "line 4: expected 4 jobs, as line 1 declares, but they end after 3"),
    (standard() + "0 1 1 1 2 1 3 1\n", "line 5: expected no more than the 3 jobs"),
    (standard().removeprefix("3 4\n") + "0 1\n", "line 1: expected a header of two numbers"),
    (standard().removesuffix(" 2 19\n"), "line 4: expected 4 tasks, as in the other jobs: the file seems cut off"),
    (standard(end=(-1, -1)).replace(" 2 19 -1 -1", ""), "line 4: expected `-1 -1` after the last job"),
    (two_matrices().replace("8 15 10 1", "8 15 10"), "line 3: expected 4 numbers"),
    (two_matrices().replace("4 2 1 3", "4 2 2 3"), "line 7: expected each of the 4 machines once"),
    (two_matrices().removesuffix("4 2 1 3\n"), "line 6: expected 3 rows of durations and 3 of machines"),
    (patterson() + "7 7\n", "line 9: .*data left after the last task"),
    (patterson().replace("2 3 1 1 6", "2 3 1 1 7"), "line 6: expected a successor of task 4 from 1 to 6, found 7"),
    (patterson().replace("5 0 2 1 6", "5 0 2 1 2"), "cycle: tasks 2 -> 5 -> 2"),
    (patterson().replace("14 1", "-14 1"), "line 5: expected no negative number, found -14"),
    (patterson().removesuffix("0 0 0 0\n"), "line 7: expected the duration, .* of task 6"),
    (psplib().replace("\n2 1 2 4 5", "\n2 1 3 4 5"), "line 17: expected .* that many successors"),
    (psplib().replace("\n2 1 2 4 5", "\n2 1 2 4 9"), "line 17: expected a successor of job 2 from 1 to 6, found 9"),
    (psplib().replace("\n5 1 1 6", "\n5 1 1 3"), "cycle: tasks 3 -> 5 -> 3"),
    (psplib().replace("3 1 14 1 13\n", ""), "line 28: expected a row for job 3"),
    (psplib().replace("3 1 14 1 13", "2 1 14 1 13"), "line 28: expected each job number from 1 to 6 once"),
    (psplib().replace("3 1 14 1 13", "3 1 14 1"), "line 28: expected .* 2 demands"),
    (psplib() * 2, "line 46: expected one instance in the file"),
    (jsplib().replace('"duration": 18', '"duration": -1'), "line 3: expected no negative duration"),
    (jsplib().replace(', "duration": 18', ""), "line 3: expected `duration`"),
    (jsplib().replace('"duration": 18', '"duration": true'), "line 3: expected a whole number"),
    (jsplib().replace('"jobs": 3', '"jobs": 4'), "line 1: expected 4 jobs"),
    (jsplib().replace("}\n]", "},\n]"), "line 14: expected valid JSON: remove the comma after the last item"),
    (jsplib().replace('"duration": 18', '"duration": 18, "Duration": 9'), "expected the key 'duration' once"),
    (standard().replace(" 15 ", " \0\0 "), "line 3: expected text, found a NUL"),
    (dzn_project().replace("14, ", "14, 1, 1, "), "line 4: expected 6 numbers in `d`, found more"),
    (jsplib()[:200], "line 4: expected valid JSON"),
    (samples.task_table().replace(",duration", ""), "line 1: .*`duration` is missing"),
    (samples.task_table().replace(",18", ","), "line 3: expected a number under duration"),
    (samples.task_table() + "0,0,2,11\n", "line 14: expected operation 0 of job 0 once"),
    (dzn_project().replace("{ 5 }", "{ 7 }"), "line 9: expected a successor from 1 to 6, found '7'"),
    (dzn_project().replace("13", "-13"), "line 6: expected a whole number, not negative, in `rr`"),
    (dzn_project().replace("14, ", ""), "line 4: expected 6 numbers in `d`, found 5"),
    (dzn_project().replace("n_tasks = 6;", "n_tasks = 6"), "line 3: expected `;`"),
    (dzn_project().replace("0\n | 0,", "0, 0\n |"), "line 5: expected 2 rows of 6 numbers"),
]


@pytest.mark.parametrize(("content", "message"), BROKEN, ids=[message for _, message in BROKEN])
def test_a_broken_file_is_reported_with_its_name_line_and_fault(read, content, message):
    with pytest.raises(InputError, match=f"sample[,:] .*{message}") as refusal:
        read(content)
    assert type(refusal.value) is InputError  # so a folder's scan reports it, and does not skip it


@pytest.mark.parametrize("layout", sorted(set(SAMPLES) - {"task_table"}))  # that table declares no counts
def test_no_cut_off_file_reads_as_another_instance(layout):
    content, expected = SAMPLES[layout]
    misread = []
    for end in range(len(content)):
        try:
            if parsed(content[:end])[0].fingerprint != expected.fingerprint:
                misread.append(content[end:])
        except InputError:
            pass
    # A file may lack its last line end, so a cut inside its very last number cannot be seen.
    assert misread == (["9\n"] if layout in ("standard", "named_block") else [])


@pytest.mark.parametrize(
    "content",
    [
        "999999999999 5\n0 1\n",
        "5 999999999999\n0 1\n",
        "1000000 1000000\n0 1 1 2\n",
        psplib().replace("):  6", "):  999999999"),
        psplib().replace("):  6", "):  1000000"),
        dzn_project().replace("n_tasks = 6", "n_tasks = 999999999"),
        dzn_project().replace("{ 5 }", "1..999999999999"),
        samples.dzn_pairs().replace("n=3", "n=999999"),
        jsplib().replace('"machines": 4', '"machines": 999999999'),
        samples.taillard_block().replace("3 4 111", "1000000 1000000 111"),
    ],
)
def test_nothing_is_allocated_for_what_a_header_claims(content):
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=r"line \d+: "):
            parsed(content)
        assert tracemalloc.get_traced_memory()[1] < 2**20
    finally:
        tracemalloc.stop()


def test_one_task_too_many_is_refused(read):
    with pytest.raises(InputError, match="above the limit of 1,000,000"):
        read("2 2\n" + ("0 1 " * 500_002 + "\n") * 2)


@pytest.mark.parametrize("write", [standard, jsplib, samples.task_table])
def test_reading_stops_at_the_limit_on_tasks(monkeypatch, write):
    for module in (numeric, records):
        monkeypatch.setattr(module, "MAX_TASKS", 12)
    assert parsed(write())[0].tasks == 12
    with pytest.raises(InputError, match="tasks is above the limit of 12"):
        parsed(write(samples.JOBS * 2) + "1 2 {3 4 5\n")  # which is never reached


def test_a_project_may_hold_more_numbers_than_the_largest_job_shop(monkeypatch):
    monkeypatch.setattr(numeric, "MAX_TASKS", 6)
    assert parsed(patterson())[0].fingerprint == samples.RCPSP.fingerprint


def test_an_overlong_line_is_refused(monkeypatch):
    monkeypatch.setattr(lines, "MAX_LINE_LENGTH", 17)
    with pytest.raises(InputError, match="line 4: its length is 18, above the limit of 17"):
        parsed(standard([[(0, 1)], [(1, 2)], [(0, 1000), (1, 20000), (0, 1)]]))


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_the_size_limit_holds_for_a_file_and_for_what_it_unpacks_to(read, monkeypatch, pack):
    monkeypatch.setattr(text, "MAX_FILE_BYTES", 2**20)
    assert read(pack(standard().encode().ljust(2**20))).tasks == 12
    with pytest.raises(InputError, match="more than the limit of 1 MiB"):
        read(pack(standard().encode().ljust(2**20 + 1)))


def test_a_cut_off_archive_is_broken_but_a_binary_file_is_no_instance(read):
    with pytest.raises(InputError, match="damaged or cut off"):
        read(gzip.compress(standard().encode())[:-9])
    for content, cause in ((b"PK\x03\x04abc", "workbook"), (b"\x7fELF\0\0\0\x01\x02", "binary"), (b"", "empty")):
        with pytest.raises(NotAnInstanceError, match=cause):
            read(content)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("absent/ta01", "absent/ta01: no such file$"),
        ("ta001", "no such file or catalogue name; did you mean ta01"),
        ("two\nlines", r"two\\nlines: no such file"),
        ("x" * 5000, "no such file"),
        ("nul\0", "no such file"),
        ("dir/nul\0", "no such file"),
        (".", "found a folder"),
        ("", "empty name"),
    ],
    ids=lambda value: ascii(value[:20]),
)
def test_a_bad_path_gets_one_line(name, message):
    with pytest.raises(InputError, match=message):
        load(name)


@pytest.mark.parametrize("header", [b"Job,Machine,Duration", b"Zlecenie,Maszyna,Czas"])
def test_a_table_with_too_many_rows_is_refused_before_it_is_decoded(read, monkeypatch, header):
    monkeypatch.delattr(text, "_decode")
    with pytest.raises(InputError, match="sample: the number of rows is above the limit of 1,001,000"):
        read(header + b"\n" + b"A,S\xe4ge,1\n" * 1_001_001)
