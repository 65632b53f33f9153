import csv
import io
import json
import random
import zipfile
from contextlib import suppress
from decimal import Decimal

import pytest

from instances import InputError, Instance, load, load_all
from instances.identity import content_key
from instances.limits import NO_DEADLINE
from tests.instances.saved_forms import as_workbook

SHOP = "job,operation,machine,duration{}\n1,1,A,4{}\n1,2,B,3{}\n2,1,B,5{}\n"
PLAN = 'Task,Duration,Predecessors,Crew\nA,3,,2\nB,4,A,2\nC,2,"A, B",1\nCapacity,,,3\n'


def shop(header="", *cells):
    return SHOP.format(*(f",{cell}" if header else "" for cell in (header, *(cells or ["", "", ""]))))


def as_csv(rows, separator=","):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    return text.getvalue()


def random_shop(chance):
    """With whole numbers that are not all multiples of 10, so that a scale is found again."""
    machines, count = chance.randint(2, 4), chance.randint(2, 4)
    jobs = [
        [(m, 10 * chance.randint(0, 30) + 1) for m in chance.sample(range(machines), machines)] for _ in range(count)
    ]
    windows = chance.random() < 0.5
    releases = [chance.randint(0, 50) for _ in jobs] if windows else None
    deadlines = [chance.choice([None, chance.randint(1, 900)]) for _ in jobs] if windows else None
    return jobs, releases, deadlines


def shop_rows(chance, jobs, releases, deadlines, number):
    spellings = [("Order No.", "JOB_ID", "Job"), ("Step", "opSeq", "Operation"), ("Work centre", "machineName", "M/C")]
    header = [*map(chance.choice, spellings), chance.choice(["Proc. time", "DURATION (min)", "processing_time"])]
    job_name, step = (
        chance.choice([lambda j: f"J{j}", lambda j: 700 + j]),
        chance.choice([lambda s: 5 * s, "OP{}".format]),
    )
    rows = [
        [job_name(job), step(8 + place), f"M {machine}", number(duration)]
        + ([number(releases[job]), "" if deadlines[job] is None else number(deadlines[job])] if releases else [])
        for job, route in enumerate(jobs)
        for place, (machine, duration) in enumerate(route)
    ]
    if releases:
        header += ["Ready time", "Deadline"]
    rows = [header, *chance.sample(rows, len(rows))]
    order = chance.sample(range(len(rows[0])), len(rows[0]))
    return [[row[place] for place in order] for row in rows]


@pytest.mark.parametrize("seed", range(40))
def test_a_shop_reads_back_the_same_in_any_layout(read, seed):
    chance, decimals = random.Random(seed), seed % 3
    jobs, releases, deadlines = random_shop(chance)
    expected = content_key(Instance.jobshop(jobs, releases=releases, deadlines=deadlines))
    tables = [
        as_csv(
            shop_rows(chance, jobs, releases, deadlines, lambda n: Decimal(n).scaleb(-decimals)), chance.choice(",\t|")
        ),
        as_csv(
            shop_rows(chance, jobs, releases, deadlines, lambda n: str(Decimal(n).scaleb(-decimals)).replace(".", ",")),
            ";",
        ),
        as_workbook(Plan=[["Week 12"], [], *shop_rows(chance, jobs, releases, deadlines, lambda n: n * 0.1**decimals)]),
    ]
    assert [(content_key(own := read(table)), own.labels.decimals) for table in tables] == [(expected, decimals)] * 3
    routes, times = ([[task[part] for task in job] for job in jobs] for part in (0, 1))
    rows = [" ".join(f"{machine} {duration}" for machine, duration in job) for job in jobs]
    others = [
        json.dumps({"duration_matrix": times, "machines_matrix": routes}),
        as_workbook(Times=times, Machines=routes),
        "\n".join(rows) + "\n",
        f"{len(jobs)} {len(routes[0])}\n" + "".join(f"{len(routes[0])} {row}\n" for row in rows),
        "job" + " machine dur" * len(routes[0]) + "\n" + "".join(f"{job} {row}\n" for job, row in enumerate(rows)),
    ]
    assert [content_key(read(other)) for other in others] == [content_key(Instance.jobshop(jobs))] * len(others)


@pytest.mark.parametrize("seed", range(20))
def test_a_project_reads_back_the_same_in_any_layout(tmp_path, read, seed):
    chance = random.Random(seed)
    count, name = chance.randint(2, 8), chance.choice([lambda task: f"Step {task}", lambda task: task + 1])
    before = [chance.sample(range(task), chance.randint(0, min(task, 3))) for task in range(count)]
    durations, demands = [chance.randint(0, 9) for _ in before], [[chance.randint(0, 3), 1] for _ in before]
    successors = [[later for later in range(count) if task in before[later]] for task in range(count)]
    expected = Instance.rcpsp(
        durations=durations, demands=demands, capacities=[4, 2], successors=successors
    ).fingerprint
    field, links = chance.choice([("Immediate predecessors", before), ("Successors", successors)])
    joint = chance.choice([",", "; "])
    rows = [["Activity", "Days", field, "Crew", "Crane"]]
    rows += [
        [name(t), durations[t], joint.join(str(name(own)) for own in links[t]) or "-", *demands[t]]
        for t in range(count)
    ]
    assert read(as_csv([*rows, ["Available", "", "", 4, 2]])).fingerprint == expected
    assert (
        read(as_workbook(Tasks=rows, Resources=[["Resource", "Capacity"], ["Crane", 2], ["crew", 4]])).fingerprint
        == expected
    )
    (tmp_path / "plan").write_text(as_csv(rows, ";"))
    assert load(tmp_path / "plan", capacities={"Crew": 4, "Crane": 2}).fingerprint == expected


@pytest.mark.parametrize("seed", range(6))
def test_damage_gives_an_error_or_a_note_and_never_a_traceback(read, seed):
    chance = random.Random(seed)
    for text in (shop("release", 0, 0, 7), PLAN):
        whole, lines = read(text), text.splitlines()
        for _ in range(60):
            place = chance.randrange(len(lines[0]))
            header = lines[0][:place] + chance.choice(["", "x", '"', ",", "\n"]) + lines[0][place + 1 :]
            row = chance.randrange(1, len(lines))
            slipped = [*lines[:row], lines[row] + chance.choice([",9", ",,x", '"']), *lines[row + 1 :]]
            for damaged in ([header, *lines[1:]], slipped):
                with suppress(InputError):
                    own = read("\n".join(damaged) + "\n")
                    assert own.fingerprint == whole.fingerprint or own.notes, damaged
    book = as_workbook(Plan=list(csv.reader(io.StringIO(shop()))))
    for place in chance.sample(range(len(book)), 25):
        for damaged in (book[:place], book[:place] + bytes([book[place] ^ 255]) + book[place + 1 :]):
            with suppress(InputError):
                assert read(damaged).fingerprint == read(shop()).fingerprint


@pytest.mark.parametrize(
    "header", ["cost", "Notes", "Machine cost", "colour", "Priority", "Setup cost (EUR)", "Customer no.", "Batch size"]
)
def test_a_harmless_column_is_named(read, header):
    instance = read(shop(header, 1, 1, 1 if header == "Batch size" else 8))
    assert instance.fingerprint == read(shop()).fingerprint
    assert instance.notes[0] == f"not used: the column '{header}'"


@pytest.mark.parametrize(
    "header",
    [
        "Tool",
        "Resource",
        "Latest start",
        "no_wait",
        "week",
        "Time",
        "count",
        "Team",
        "Avail. (shift)",
        "Setup per piece",
    ],
)
def test_a_column_that_may_change_the_answer_is_refused(read, header):
    with pytest.raises(InputError, match="--ignore"):
        read(shop(header, 2, 3, 4))


def test_a_name_beside_its_code_is_harmless(read):
    assert read(shop("Machine name", "Saw", "Lathe", "Lathe")).notes == ("not used: the column 'Machine name'",)


def test_the_user_names_a_column(tmp_path):
    (tmp_path / "shop").write_text(shop("Ab", 0, 0, 6).replace("duration", "Wie lang"))
    with pytest.raises(InputError, match=r"`duration` is missing.*--column duration=HEADER"):
        load(tmp_path / "shop")
    instance = load(tmp_path / "shop", columns={"duration": "wie lang", "release": "Ab"})
    assert (instance.durations.tolist(), instance.releases.tolist(), instance.notes) == ([4, 3, 5], [0, 0, 6], ())
    with pytest.raises(InputError, match="no column 'Bis' for deadline"):
        load(tmp_path / "shop", columns={"duration": "wie lang", "deadline": "Bis"})


def test_a_deadline_on_a_jobs_first_row_alone_is_the_jobs(read):
    assert read(shop("deadline", 9, "", "")).deadlines.tolist() == [9, 9, NO_DEADLINE]
    assert read(shop("deadline", 5, 9, "")).deadlines.tolist() == [5, 9, NO_DEADLINE]


def test_what_is_assumed_is_said(read):
    instance = read("Job,Operation,Machine,Hours\nX,Cut,Saw,1.5\n,Bend,saw,2\nTotal,,,3.5\nChecked on Monday\n")
    assert (instance.jobs.tolist(), instance.resources, instance.labels.unit) == ([0, 0], 1, "h")
    said = " ".join(instance.notes)
    assert all(part in said for part in ("line 4", "line 5", "name above it", "one machine", "order of the rows"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (shop().replace(",4", ",1.250"), "line 2: '1.250' under duration may have decimals or a thousands"),
        (shop().replace(",4", ",4,5"), "line 2: expected 4 cells.*decimal comma"),
        (shop().replace(",4", ",0.3333333"), "at most 6 decimals"),
        (shop().replace(",4", ",-4"), "not negative"),
        (shop().replace(",4", ",4 h").replace(",3", ",3 min"), "line 4: '5' under duration may be in h or in min"),
        (shop("release", "2026-01-05", "", ""), "line 2: .*is a date.*--start.*--ignore"),
        (shop().replace("1,A", "1,A/B"), "'A/B' may join several"),
        (shop().replace("1,2,B", "1,1,A"), "line 3: expected operation 1 of job 1 once"),
        (shop().replace("2,1,B", "#N/A,1,B"), "line 4: expected a name or a number under job"),
        (shop("Sequence", 2, 1, 1), "'Sequence' and 'operation' put the operations in different orders"),
        (shop() + "2\n", "line 5: expected a row of the table"),
        (shop() + "Release dates: 0 9\n", "line 5: .*looks like a constraint"),
        ("Setup time = 5\n" + shop(), "line 1: .*looks like a constraint"),
        (PLAN.replace("A,3,,", "A,3,C,"), "cycle: tasks A -> .*C -> A"),
        (PLAN.replace("4,A", "4,Z"), "line 3: 'Z' under Predecessors is not a task"),
        (PLAN.replace("Capacity,,,3\n", ""), "'Crew' may hold demands.*--capacity"),
        (PLAN.replace("B,4", "A,4"), "line 3: expected the task 'A' once"),
        (PLAN.replace(",2\nB", ",some\nB"), "a number .* as the demand for Crew"),
        ('{"duration_matrix": [[1]], "machines_matrix": [[[0, 1]]]}', "flexible"),
        ('{"duration_matrix": [[1]], "machines_matrix": [[0]], "metadata": {"setup_times": [3]}}', "'setup_times'"),
    ],
)
def test_what_is_ambiguous_or_not_modelled_is_refused(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_deadlines_that_are_all_zero_are_none(read):
    instance = read(shop("deadline", 0, 0, 0))
    assert instance.deadlines is None and "read as no deadline" in instance.notes[0]


def test_json_may_count_and_name_its_machines(read):
    more = {"num_machines": 2, "machines": [{"machine_name": "Saw"}], "job_count": 1}
    assert len(read(json.dumps(more | {"data": [{"job": 0, "operation": 0, "machine": 0, "duration": 4}]})).notes) == 1


def test_a_zero_among_blanks_may_be_a_jobs_number(read):
    instance = read("job,machine,duration,waits for\n0,A,4,\n1,B,3,0\n")
    assert instance.precedences.tolist() == [[0, 1]]


def test_a_header_may_say_whose_time_it_is(read):
    instance = read(shop("Job arrival time", 0, 0, 6).replace("duration", "Run hours"))
    assert (instance.releases.tolist(), instance.labels.unit) == ([0, 0, 6], "h")


def test_a_minizinc_matrix_of_durations_is_named(read):
    with pytest.raises(InputError, match="flow shop matrix"):
        read("n_jobs = 2; n_machines = 2;\nduration = [| 1, 2 | 3, 4 |];\n")


def test_a_slip_in_a_name_is_pointed_out(read):
    assert read(shop().replace("1,2,B", "1,2,B.")).notes == ("'B.' and 'B' are read as two machines",)
    assert read(shop().replace("1,2,B", "1,2,Ｂ")).notes == ("'Ｂ' and 'B' are read as two machines",)


def test_the_row_of_capacities_is_found_in_any_order_of_columns(read):
    assert read("Crew,Remarks,Task,Duration\n2,x,A,3\n3,ok,Capacity,\n").capacities.tolist() == [3]


def test_three_decimals_are_read_where_another_number_shows_the_mark(read):
    assert read(shop().replace(",4", ",1.250").replace(",3", ",0.5")).durations.tolist() == [125, 50, 500]


def test_a_project_may_name_its_resources_in_a_column(read):
    plan = read('ID,Task Name,Duration,Predecessors,Resource Names\n1,Dig,3 days,,"Ann,Ben"\n2,Pour,1 day,1FS,Ben\n')
    assert (plan.labels.tasks, plan.labels.resources, plan.labels.unit) == (("Dig", "Pour"), ("Ann", "Ben"), "days")
    assert (plan.usage.tolist(), plan.precedences.tolist()) == ([[0, 0, 1], [0, 1, 1], [1, 1, 1]], [[0, 1]])


def test_every_sheet_is_used_named_or_refused(tmp_path, read):
    rows = list(csv.reader(io.StringIO(shop())))
    instance = read(as_workbook(Steps=rows, Jobs=[["Job", "Release", "Client"], [2, 6, "X"]], Readme=[["Hello"]]))
    assert instance.releases.tolist() == [0, 0, 6]
    assert instance.notes == ("not used: the column 'Client', the sheet 'Readme'",)
    with pytest.raises(InputError, match="sheet 'Setups', row 1: expected a change-over from '1' to '2'"):
        read(as_workbook(Steps=rows, Setups=[[0, 2], [3, 0]]))
    (tmp_path / "book").write_bytes(as_workbook(May=rows, June=rows[:3]))
    assert [(own.name, own.tasks) for own in load_all(tmp_path / "book")] == [("May", 3), ("June", 2)]


def test_times_that_are_headed_by_machines_go_by_machine(read):
    routes, times = [["Job", "1st", "2nd"], ["X", 2, 1]], [["Job", "M1", "M2"], ["X", 10, 20]]
    assert read(as_workbook(Machines=routes, Times=times)).durations.tolist() == [20, 10]


def test_a_formula_with_no_saved_value_is_no_blank(read):
    with pytest.raises(InputError, match="formulas that were never computed"):
        read(as_workbook(Plan=[["job", "machine", "duration", "release"], [1, 1, 4, "=2+3"]]))


def test_a_workbook_that_unpacks_too_far_is_refused(read, monkeypatch):
    monkeypatch.setattr("instances.limits.MAX_FILE_BYTES", 2**20)
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", " " * 2**21)
    with pytest.raises(InputError, match="unpacked, the workbook holds more than"):
        read(file.getvalue())


def test_unused_fields_and_lines_of_other_layouts_are_named(read):
    task = {"job": 0, "operation": 0, "machine": 0, "duration": 4, "colour": "red"}
    assert read(json.dumps({"author": "x", "data": [task]})).notes == (
        "not used: the field 'author', the field 'colour'",
    )
    assert read("A title\n1 2\n0 4 1 3\noptimum 7\n").notes == ("not used: line 4 ('optimum 7')",)
