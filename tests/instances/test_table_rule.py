"""A cell is used, or its column is harmless, or the table is refused. `/` ends a row here, where spaces surround it."""

import random
import re

import pytest

from instances import InputError
from tests.instances.typed_tables import answer

SHOP, STEPS = "Job,Machine,Duration", "Job,Step,Machine,Duration"
PLAN, STAFFED = "Task,Duration,Predecessors", "Task,Duration,Predecessors,Resources"
OUTLINE = "ID,Name,Duration,Predecessors,Resource Names"


ANSWERS = [
    # Names
    (f"{SHOP} / A,Saw,5 / B, SAW ,5", 10),
    (f"{SHOP} / A,ΦΟΥΡΝΟΣ,5 / B,φουρνος,5 / C,Sa\u0308ge,1 / D,Säge,1", 10),
    (f"{SHOP} / A,M²,5 / B,M2,5 / C,Maße,5 / D,Masse,5 / E,01,5 / F,1,5 / G,1.1,5 / H,1.10,5", 5),
    (f"{SHOP} / A,Saw,5 / B,Saw 2,5 / C,R&D,5 / D,Wash/Dry,5 / E,C++,5 / F,C,5", 5),
    (f"{SHOP} / A,Saw,2 / B,Saw,3 / Sum,Total,5 / Nan,Capacity,4", 5),
    (f"{SHOP} / A,Saw,2 / A,Mill,3 / A Total,,5 / B,Saw,1 / B Total,,1 / ,Grand total,6", 5),
    (f"{SHOP} / A,['Saw'],2 / B,Saw,3", 5),
    (f"{STAFFED} / A,5,,Nan / B,5,,Nan / C,5,,C# / D,5,,C++ / E,5,,กา / F,5,,ก่า", 10),
    (f"{STAFFED} / A,5,,Crane (big) / B,5,,Crane (small) / C,5,,R&D / D,5,,Health and Safety", 5),
    ("Task;Duration;Predecessors;Resources / A;5;;Crane 2,5t / B;5;;Crane 3,5t", 5),
    (f"{PLAN} / A,2, / B,3, / Total,9,", 9),
    (f"{PLAN} / A,2, / B,3, / Total,5,", 3),
    (f"{PLAN} / A,2, / B,3, / Total,5,B", 8),
    (f"{PLAN} / A,2, / B,3, / Total station survey,5,", 5),
    (f"{PLAN} / 007,2, / 7,3, / C,1,007", 3),
    (f'{PLAN} / "Cut, fold",2, / Pack and ship,3, / C,1,"Cut, fold; Pack and ship" / Available,1,C', 5),
    (f"{PLAN},Crane 25t,Crane 2.5t / A,5,,1, / B,5,,,1 / Units available,,,1,1", 5),
    (f"{PLAN},Customer,Total staff / A,5,,1,1 / B,5,,1,1 / Total capacity,,,1,2", 10),
    # Lists and amounts
    (f"{STAFFED} / A,5,,Ann / B,5,,Ann & Ben / C,5,,Ben and Cy / D,1,,Cy", 10),
    (f"{STAFFED} / A,5,,Ann / B,5,,Ann + Ben", 10),
    (f"{STAFFED} / A,5,,Ann[50%]+Ben[50%] / B,5,,Ann 50% / C,5,,Ben(0.5)", 5),
    (f'{STAFFED} / A,5,,"Ann[60%],Ben" / B,5,,Ann[50%]', 10),
    (f"{STAFFED},Units / A,5,,Ann,50% / B,5,,Ann,0.5 / C,1,,Ann,", 6),
    (f"{STAFFED} / A,5,[],{{'saw': 1}} / B,5,(),\"('saw',)\" / C,1,\"['A', 'B']\",", 11),
    (f"{PLAN},Welders / A,5,,0.5 / B,5,,1 / C,5,,1 / Capacity,,,2.5", 5),
    # Steps
    (f"{STEPS} / A,1.10,Mill,5 / A,1.9,Lathe,5 / B,1.1,Mill,5 / B,1.2,Lathe,5", 10),
    (f"{STEPS} / A,1.2.10,Mill,5 / A,1.2.9,Lathe,5 / B,1,Mill,5 / B,1.1,Lathe,5", 10),
    (f"{STEPS} / A,1.25,Lathe,5 / A,1.5,Mill,5 / B,1,Mill,5 / B,2,Lathe,5", 10),
    (f"{STEPS} / A,1.2,Lathe,5 / A,1.11,Mill,5 / B,1,Mill,5 / B,2,Lathe,5", 10),
    (f"{STEPS} / A,A-10,Mill,5 / A,A-9,Lathe,5 / B,B-1,Mill,5 / B,B-2,Lathe,5", 10),
    (f"{STEPS},Previous step / A,10,Saw,2, / A,20,Mill,3,10", 5),
    # Outlines
    (f"{OUTLINE} / 1.0,Shell,,, / 1.1,A,4,, / 1.2,B,,, / 1.2.1,C,5,, / 1.2.2,D,1,1.1, / 2.0,End,1,1.2,", 6),
    (f"{OUTLINE} / 1,Dig,3,,Ann / 1.1,Check,1,1,Ann", 4),
    (f"{OUTLINE},WBS / 1,Shell,2 wks,,,1 / 2,A,4 days,,X,1.1 / 3,B,6 days,,X,1.2 / 4,End,1 day,1,,2", 11),
    (f"{OUTLINE},Outline Number,Summary / 1,Shell,1,,,1,Yes / 2,A,4,,,1.1,No / 3,End,1,1,,2,No", 5),
    (f"{OUTLINE},Outline Level / 0,All,9,,,0 / 1,P,2,,,1 / 2,A,2,,,2 / 3,Q,3,1,,1 / 4,B,3,,,2", 5),
    (f"{OUTLINE},Parent / 1,P,,,, / 2,A,2,,,1 / 3,B,4,,,1 / 4,End,1,1,,", 5),
    (f"{STAFFED} / Shell,5,, /    A,4,,X /    B,5,,X / End,1,1,", 10),
    (f"{STAFFED} / Shell,,, /    A,4,,X /    B,5,,X / End,1,Shell,", 10),
    (f"{STAFFED} / A,4,,X /    B,5,,X", 9),
    (f"{OUTLINE},Deadline / 1,Shell,5,,,8 / 1.1,A,4,,X, / 1.2,B,5,,X,", "infeasible"),
    (f"{OUTLINE},Release / 1,Shell,5,,,8 / 1.1,A,4,,, / 1.2,B,5,,,", 13),
    ("ID;Duration;Predecessors / 1;3; / 1,1;3; / 1,2;2;1,1 / 2;1;1", 6),
    # What links refer to
    (f"Priority,{PLAN} / 2,Dig,5, / 1,Order,1, / 3,Pour,1,1", 6),
    (f"Key,{PLAN} / x,Dig,2, / y,Pour,3,x", 5),
    (f"#,{PLAN} / 10,Dig,2, / 20,Dig,3,10FS", 5),
    (f"ID,{PLAN} / 1,Dig,2, / 2,Pour,3,Dig", 5),
    (f",{PLAN} / 0,Dig,2, / 1,Pour,3,0", 5),
    (f"{PLAN} / 1,2, / 2,3,1.0", 5),
    (f"{PLAN} / Dig,2, / Check,1,1 / Pour,3,2 / Check,1,3", 7),
    (f"{SHOP},Predecessors / A,Saw,2, / B,Mill,3,A", 5),
    # Deadlines
    (f"{STEPS},Job deadline / A,1,Saw,2,4 / A,2,Mill,5, / B,1,Mill,1,20 / B,2,Saw,1,20", "infeasible"),
    (f"{STEPS},Step deadline / A,1,Saw,2,4 / A,2,Mill,5, / B,1,Mill,1,20 / B,2,Saw,1,20", 7),
    (f"{STEPS},Deadline / A,2,Mill,5,4 / A,1,Saw,2, / A,3,Saw,1,", "infeasible"),
    (f"{STEPS},Order release / A,1,Saw,2, / A,2,Mill,5,10", 17),
    (f"{PLAN},Project deadline / A,2,,4 / B,3,A,", "infeasible"),
    # Harmless columns
    (f"{STEPS},Material,Phase / A,1,1,2,Steel 4140,Build / A,2,2,3,Steel 4140,Build / Total,3,3,5", 5),
    (f"No.,{SHOP},Bemerkung,Xyz,Part,Setup,Qty / 1,A,Saw,2,3 mm,fragile,P,0,1 / 2,B,Saw,3,,keep cool,P,,1", 5),
    (f"{OUTLINE},Start,Finish,Active,% Complete / 1,A,2,,,Mon 1/5/26,Tue 1/6/26,Yes,0%", 2),
    (f"{PLAN},Optimistic,Pessimistic / A,2,,1,4", 2),
]


@pytest.mark.parametrize(("rows", "expected"), ANSWERS)
def test_a_table_with_one_meaning_gets_its_answer(read, rows, expected):
    assert answer(read, rows) == expected


HINTS = [
    (f"{SHOP},Start / A,Saw,2,4", "--column release=Start", "", 6),
    ("Task,Duration,Efter / A,2, / B,3,A", "--column predecessors=HEADER", "--column predecessors=Efter", 5),
    (f"{SHOP},Frist / A,Saw,5,4", "--column FIELD=Frist", "--column deadline=Frist", "infeasible"),
    (f"{SHOP},Material ready / A,Saw,5,4", "--column release='Material ready'", "", 9),
    (f"{SHOP},Promised deadline / A,Saw,5,4", "--column deadline='Promised deadline'", "", "infeasible"),
    (f"{SHOP},Hours / A,Saw,5,4 / B,Saw,1,1", "--ignore Duration", "", 5),
    (f"{SHOP} / A,Saw,5 / B,Saw/Drill,5", "--capacity Saw/Drill=1", "", 5),
    ("Order,Part,Machine,Duration / 1,P,Saw,5 / 1,Q,Mill,5", "--column job=Part", "", 5),
    (f"{SHOP} / A,Saw,5 / # B,Saw,5", "--ignore 'line 3'", "", 5),
    ("Task,Resource,Duration / A,Ann,2 / B,Ann,3", "--column task=Task", "", 5),
    (f"{PLAN},Owner / A,2,,Ann / B,3,,Ann", "--column machine=Owner", "", 5),
    (f"{PLAN},Customer rep / A,2,,1 / B,3,,1", "--capacity 'Customer rep'=N", "--capacity 'customer rep=1'", 5),
    (f"{PLAN},Units / A,2,,1 / B,3,,1", "--capacity Units=N", "--capacity Units=1", 5),
    (f"{PLAN},Start / A,2,,4", "--column release=Start", "", 6),
    (f"{PLAN},Cost / A,2,,1 / B,3,,1 / Capacity,,,1", "--ignore Cost", "", 3),
    (f"{PLAN},Cost / A,2,,1 / B,3,,1 / Capacity,,,1", "--capacity Cost=1", "", 5),
    (f"{STAFFED} / A,2,,2x Fitter / B,3,,Fitter x2", "--capacity Fitter=N", "--capacity Fitter=3", 5),
    (f"{STAFFED} / A,2,,Sales / B,3,,Sales & Marketing", "--capacity 'Sales & Marketing'=1", "", 3),
    (f"{OUTLINE} / 1,Cure,20,, / 1.1,Check,2,,", "--ignore outline", "", 20),
    (f"{OUTLINE} / 1,Cure,20,, / 1.1,Check,2,,", "--column outline=ID", "", 2),
    (f"{OUTLINE},Level / 1,P,2,,,1 / 2,A,2,,,2 / 3,B,1,1,,1", "--column outline=Level", "", 3),
    (f"Nr,{PLAN} / 2,1,5, / 1,2,1, / 3,3,1,1", "--column task=Nr", "", 5),
    (f"{PLAN} / Phase one / A,2, / B,1,A", "--ignore 'line 2'", "", 3),
    (f"{SHOP},Start,End / A,Saw,2,0,2", "--ignore Start --ignore End", "", 2),
    (
        "作業,日数,先行 / 甲,2, / 乙,3,甲",
        "--column FIELD=HEADER",
        "--column task=作業 --column duration=日数 --column predecessors=先行",
        5,
    ),
    ("J1,Saw,2 / J1,Mill,3", "no header row", "--column job=1 --column machine=2 --column duration=3", 5),
    ("P,3 / Q,5,P", "no header row", "--column task=1 --column duration=2 --column predecessors=3", 8),
]


@pytest.mark.parametrize(("rows", "hint", "flags", "expected"), HINTS)
def test_following_a_hint_gives_the_right_answer(read, rows, hint, flags, expected):
    with pytest.raises(InputError, match=re.escape(hint)):
        answer(read, rows)
    assert answer(read, rows, flags or hint) == expected


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        *(
            (f"{SHOP},Xyz / A,Saw,2,{cell} / B,Mill,3,", "'Xyz'.*numbers or dates")
            for cell in ("0", "3 h", "Friday", "x")
        ),
        *((f"{SHOP},Xyz / A,Saw,2,{cell} / B,Mill,3,", "'Xyz'.*names from elsewhere") for cell in ("mill", "nach B")),
        (f"{SHOP},Osoba / A,Saw,2,Hans / B,Mill,3,Eva; Hans", "'Osoba'.*labels that several rows share"),
        (f"{SHOP},Colour change / A,Saw,2,1", "'Colour change'"),
        (f"{SHOP},Setup value / A,Saw,2,1", "--column setup='Setup value'"),
        (f"{SHOP},No wait / A,Saw,2,yes", "time lags"),
        (f"{SHOP},Deadline,Order deadline / A,Saw,2,5,1", "deadlines in a way that is not read"),
        (f"{SHOP},Deadline / A,Saw,2,5 / B,Saw,1,0", "line 3: 0 under Deadline may mean no deadline"),
        (f"{SHOP} / 7,Saw,2 / 7.0,Mill,2", "'7.0' and '7' under Job may be one job or two"),
        (f"{SHOP} / A,Saw,2 / Total,,9", "line 3: expected a name or a number under Machine"),
        (f"Deadline,10 / {SHOP} / A,Saw,20", "line 1: .*looks like a constraint"),
        (f"B,Saw,1 / {SHOP} / A,Saw,20", "line 1: .*above the header"),
        (f"Week,{STEPS} / 1,A,1,Saw,2 / 2,A,1,Mill,2", "--column instance=Week"),
        (f"{STEPS} / A,1.9,Saw,2 / A,1.1,Mill,2", "may have shortened 1.10"),
        (f"{STEPS} / A,1.5,Saw,2 / A,1.25,Mill,2 / A,1,Saw,1", "one order as decimals and another"),
        (
            f"{STEPS},Predecessors / A,1,Saw,2, / A,2,Mill,2, / A,3,Saw,1,1",
            "operation 2 of job A does not: name the step before it",
        ),
        (f"{STAFFED} / A,2,,Ann/Ben / B,2,,Ann", "'Ann/Ben' may join several"),
        (f"{STAFFED} / A,2,,Ann Ben / B,2,,Ann / C,1,,Ben", "'Ann Ben' may join several"),
        (f"{STAFFED} / A,2,,2 fitters / B,2,,Fitter", "'2 fitters' may join several"),
        (f"{STAFFED} / A,2,,Concrete[5 tons]", "the demand for Concrete"),
        (f"{PLAN},Predecessor 2 / 1,2,, / 2,1,, / 3,1,1,2", "links between tasks in a way that is not read"),
        (f"{STAFFED} / A,2,,Fitter / Resource,Capacity / Fitter,3", "line 3: .*A list of them below the tasks"),
        (f"{PLAN},Material / A,2,,3", "'Material' may hold demands"),
        (f"{PLAN} / T2,2, / T1,1, / T3,1,1", "add an ID column"),
        (f"{PLAN} / Dig,2, / Pour,1,0 / Cure,1,1", "add an ID column"),
        (f"{PLAN} / Dig,2, / Pour,1,2", "add an ID column"),
        (f"{PLAN} / Dig,2, / ,, / Pour,1,1 / Cure,1,3 / End,1,", "add an ID column"),
        (f"{STEPS},Deadline / A,1,Saw,2,4 / A,2,Mill,5, / B,1,Mill,1,9 / B,2,Saw,1,20", "given in two ways"),
        ("ID,Predecessors,Min,Max / 1,,1,2", "say which estimate"),
        ("Kode,Lama,Biaya,Dulu / P,2,7, / Q,1,8,P / R,1,9,Q", "headers are unknown"),
        ("Kode,Lama,Nanti / P,2,Q / Q,1,R / R,1,", "headers are unknown"),
        (f"{PLAN},Active / A,2,,Yes / B,1,,No", "'Active'"),
        (f"{PLAN},Summary / A,2,,Yes / B,1,,No", "line 2: this is a summary row"),
        (f"{PLAN},Deadline / A,2,, / Available,,A,1", "the duration is blank"),
        (f"{OUTLINE},Outline level / 1,P,2,,Ann,1 / 2,A,2,,,2", "summary rows, but it needs a resource"),
        (f"{OUTLINE},Outline level / 1,P,2,,,1 / 2,A,2,,,3", "the level 3"),
    ],
)
def test_any_other_table_is_refused_by_its_cause(read, rows, cause):
    with pytest.raises(InputError, match=cause):
        answer(read, rows)


def test_an_unknown_number_among_the_fields_of_a_task_is_refused(read):
    with pytest.raises(InputError, match="the field 'xyz' is unknown and holds numbers"):
        read('{"data": [{"job": 0, "operation": 0, "machine": 0, "duration": 4, "xyz": 3}]}')


@pytest.mark.parametrize("seed", range(30))
def test_renaming_keeps_the_instance(read, seed):
    chance = random.Random(seed)
    words = "Total Sum Customer available Capacity Säge Sage राम रमा 工 秋 กา ก่า № M² M2 07 7 2.5t 25t Ø é e Пила 선반"
    words = words.split()
    names = chance.sample([*words, *(f"{own} {place}x" for place, own in enumerate(words))], 6)
    for layout in (
        SHOP + "\n{0},{3},2\n{0},{4},3\n{1},{4},4\n{2},{5},9\n",
        STAFFED + "\n{0},2,,{3}\n{1},3,{0},{4};{3}\n{2},5,{1},{5}\n",
    ):
        renamed = read(layout.format(*names))
        assert renamed.fingerprint == read(layout.format(*"ABCDEF")).fingerprint
        assert renamed.labels.resources == tuple(names[3:])


def test_roman_steps_give_the_order(read):
    instance = read("Job,Step,Machine,Duration\nA,IX,Y,1\nA,II,X,2\nA,V,Z,3\n")
    assert instance.durations.tolist() == [2, 3, 1]


@pytest.mark.parametrize("steps", ["B A C", "10b 10a 20a"])
def test_lettered_steps_against_the_order_of_the_rows_are_refused(read, steps):
    rows = "".join(f"J,{step},M{row},{row}\n" for row, step in enumerate(steps.split(), 1))
    with pytest.raises(InputError, match=r"order of their letters.*--ignore Step"):
        read(f"Job,Step,Machine,Duration\n{rows}")
    assert read(f"Job,Step,Machine,Duration\n{rows}", ignore="Step").durations.tolist() == [1, 2, 3]
