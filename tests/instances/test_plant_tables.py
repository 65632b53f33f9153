"""The columns and sheets of a real plant. Each answer is worked out from the table, and differs without its feature."""

import csv
import re
import runpy
from pathlib import Path

import openpyxl
import pytest

from instances import InputError, load
from instances.folder import scan
from instances.limits import NO_DEADLINE
from instances.reading import Reading
from tests.instances.typed_tables import answer, instance_of

EXAMPLES = Path(__file__).parents[2] / "examples"
SHOP, STEPS, PLAN = "Job,Machine,Duration", "Job,Step,Machine,Duration", "ID,Duration,Predecessors"
TWO = f"{STEPS} / A,1,Saw,2 / A,2,Mill,3"
PAINT = f"{SHOP},Family / A,Oven,2,Red / B,Oven,2,Blue / C,Oven,2,Red"
ROUTINGS = "Product,Step,Machine,Setup,Time per piece / P,1,Saw,1,2 / P,2,Mill,0,1 / Q,1,Saw,1,5"

ANSWERS = [
    # Alternatives
    *(
        (f'{SHOP} / A,"{cell}",4 / B,M1,3 / C,M2,1', 5)
        for cell in ("M1 M2", "M1, M2", "M1;M2", "M1 or M2", "M1/M2", "m1|m2", "['M1', 'M2']")
    ),
    (f"{SHOP} / A,Saw Big mill,4 / B,Saw,3 / C,Big mill,1", 5),
    (f"{SHOP} / A,Lathe 1 Lathe 2,4 / B,Lathe 1,3", 4),
    ('Job,Eligible machines,Duration / A,"Saw, Mill",4 / B,"Saw, Mill",4', 4),
    (f"{SHOP} / A,M1;M2,4;9 / B,M1,6", 9),
    (f"{SHOP} / A,\"['M1', 'M2']\",\"[4, 9]\" / B,M1,6", 9),
    (f"{STEPS} / A,1,M1,4 / A,1,M2,9 / B,1,M1,6", 9),
    (f"{STEPS} / A,Cut,Saw,2 / B,Cut,Saw,1 / A,Cut,Laser,2", 2),
    ('job,op,eligible_machines,processing_times / 1,1,"[1, 2]","[4, 9]" / 2,1,[1],[6]', 9),
    *(
        (f'Job,Step,Machines / A,1,"{cell}" / B,1,M1: 6', 9)
        for cell in ("M1:4, M2:9", "M1 (4); M2 (9)", "{'M1': 4, 'M2': 9}")
    ),
    ("Job,Step,M1,M2 / A,1,4,9 / B,1,6,", 9),
    (f"{SHOP},Alt. machine / A,Saw,4,Mill / B,Saw,3,", 4),
    (f"{SHOP} / A,Saw + Mill,2 / B,Saw,1 / C,Mill,2", 4),
    ("ID,Machine,Duration,Predecessors / 1,M1,4, / 1,M2,9, / 2,M1,6, / 3,M1,1,1", 10),
    (f"{PLAN},Resources / 1,4,,Ann or Ben / 2,3,,Ann", 4),
    # Work centres
    (f"{SHOP} / A,Saw,2 / B,Saw,2 / C,Saw,2 ## Work centres / Work centre,Machines / Saw,2", 4),
    (f"{SHOP},Capacity / A,Saw,2,3 / B,Saw,2,3 / C,Saw,2,", 2),
    (f"{SHOP} / A,Turning,4 / B,L1,3 / C,Turning,1 ## Machines / Machine,Work centre / L1,Turning / L2,Turning", 4),
    (f"{SHOP},Work centre / A,L1,4,Turning / B,L2,3,Turning", 4),
    # Set-ups and quantities
    (f"{SHOP},Setup,Teardown / A,Saw,2,1,4 / B,Saw,2,,", 9),
    ("Job,Machine,Run (h),Setup (min) / A,Saw,2,30", 2.5),
    ("Job,Machine,Run (h),Setup (min) / A,Saw,2,20", 140),
    ("Job,Machine,Min/pc,Qty,Setup / A,Saw,2,10,5 / A,Mill,1,,0", 35),
    ("Job,Machine,Time per lot,Time per piece,Lot size / A,Saw,7,2,10 / A,Oven,9,,10", 36),
    ("Job,Machine,Hours per lot,Qty / A,Saw,7,10", 7),
    (f"{ROUTINGS} ## Orders / Order,Product,Quantity / 1,P,3 / 2,P,1", 11),
    (f"{ROUTINGS} ## Orders / Order,Item,Qty,Release,Predecessors / 1,P,1,10, / 2,Q,1,,1", 20),
    # Change-overs
    (f"{PAINT} ## Changeovers / From \\ To,Red,Blue / Red,0,5 / Blue,3,0", 9),
    (f"{PAINT} ## Setup matrix / ,Red,Blue / Red,1,5 / Blue,3,-", 10),
    (f"{PAINT} ## Changeovers / From,To,Time / Red,Blue,5 / Blue,Red,3", 9),
    (f"{PAINT} ## Changeovers / Machine,From,To,Time / Oven,*,*,4 / Oven,Blue,Red,7", 10),
    (f"{PAINT} / D,Saw,4,Red / E,Saw,4,Blue ## Changeovers Oven / ,Red,Blue / Red,0,5 / Blue,3,0", 9),
    (
        f"{PAINT} / D,Saw,1,Red / E,Saw,1,Blue ## Setups / Oven,Red,Blue / Red,0,1 / Blue,1,0"
        " / Saw,Red,Blue / Red,0,9 / Blue,8,0",
        10,
    ),
    (f"{PAINT} ## Changeovers / Machine,Family,Red,Blue / Oven,Red,0,5 / ,Blue,3,0", 9),
    (f"{PAINT} ## Changeovers / ,Red,Blue / Red,0,5 / Blue,3,0 ## Machines / Machine,Capacity / Oven,2", 4),
    (f"{SHOP},Release / A,Oven,2,0 / B,Oven,2,9 ## Changeovers / ,A,B / A,0,8 / B,1,0", 12),
    (f"{SHOP},Release / A,Oven,2,0 / B,Oven,2,9 ## Changeovers / To \\ From,A,B / A,0,8 / B,1,0", 11),
    (f"{PAINT} ## Changeovers / Blue,Red,From / 5,0,Red / 0,3,Blue", 9),
    # Waits
    (f"{STEPS},Transport time / A,1,Saw,2,4 / A,2,Mill,3, / B,1,Saw,6,", 9),
    (f"{STEPS},Cooling,Move / A,1,Saw,2,1,1 / A,2,Mill,3,4,0", 11),
    (f"{STEPS},Queue time / A,1,Saw,2,1 / A,2,Mill,3,4", 10),
    (f"{STEPS},Lag / A,1,Saw,2,0 / A,2,Mill,3,4", 9),
    (f"{STEPS},Drying,Job deadline / A,1,Saw,2,4,5", "infeasible"),
    (f"{STEPS},Max wait,Deadline / A,1,Saw,2,0,2 / A,2,Mill,3,, / B,1,Mill,3,,3", "infeasible"),
    (f"{TWO} ## Transport / ,Saw,Mill / Saw,0,4 / Mill,9,0", 9),
    (f"{PLAN},Curing / 1,2,,3 / 2,1,1,4", 10),
    # Further resources
    (f"{SHOP},Operator / A,Saw,2,Ann / B,Mill,3,Ann / C,Drill,4,", 5),
    (f"{SHOP},Operator / A,Saw,2,Ann or Ben / B,Mill,3,Ann / C,Drill,4,Ben", 5),
    (f'{SHOP},Qualified operators / A,Saw,2,"Ann, Ben" / B,Mill,3,Ann / C,Drill,4,Ben', 5),
    (f"{SHOP},Operator,Tool / A,Saw,2,Ann,T1 / B,Mill,3,Ben,T1", 5),
    (f"{SHOP},Operator ID / A,1,2,2 / B,2,3,1", 3),
    (f"{SHOP},Operator / A,Saw,2,Ann[50%] / B,Mill,2,Ann[50%] / C,Drill,2,Ann[50%]", 4),
    (f"{SHOP},Operator,Operator load (%) / A,Saw,2,Ann,50 / B,Mill,2,Ann,50 / C,Drill,2,Ann,50", 4),
    (f"{SHOP},Operators / A,Saw,2,2 / B,Mill,3,2 / C,Drill,1,1 ## Resources / Resource,Capacity / Operators,3", 5),
    (f'{SHOP},Skill / A,Saw,2,Cut / B,Mill,3,Mill work ## People / Name,Skills / Ann,"Cut, Mill work"', 5),
    # Assemblies and links
    (f'{STEPS},Predecessors / A,1,Saw,2, / A,2,Mill,3, / B,1,Drill,6, / C,1,Jig,1, / C,2,Jig,1,"A, B"', 7),
    (f"{STEPS},Predecessors / A,1,Saw,2, / A,2,Mill,3, / C,1,Jig,4,A/1", 6),
    (f"{STEPS},Parent / A,1,Saw,2,C / A,2,Mill,3, / C,1,Jig,4,", 9),
    (f'{STEPS},Predecessors / A,1,Saw,2, / A,2,Mill,3,none / A,3,Jig,1,"1, 2"', 4),
    (f"{STEPS},Predecessors / A,1,Saw,5, / A,2,Mill,5,1SS+1 / A,3,Jig,1,", 7),
    *(
        (f'{PLAN} / 1,4 days, / 2,3 days,"{link}"', makespan)
        for link, makespan in {
            **{"1SS+2d": 5, "1SS": 4, "1FF+2 days": 6, "1SF+5d": 5, "1FS-1d": 6, "1+2d": 9, "1 fs + 50%": 9},
            **{"1FS+1,5d": 8.5, "1SS+3d,1FF": 6},
        }.items()
    ),
    (f'{PLAN},Link type,Lag / 1,4,,, / 2,1,,, / 3,3,"1,2","SS,FS","2,0"', 5),
    (f"{PLAN},Lag / 1,4,, / 2,3,1,-2", 5),
    (f"{PLAN} / 1,, / 1.1,4, / 1.2,2, / 2,1,1FS+2", 7),
    # Downtime with no dates
    (f"{TWO} ## Downtime / Machine,From,To / Mill,3,7", 9),
    (f"{TWO} ## Machines / Machine,Available from / Mill,4", 7),
    (f"{STEPS},Can pause / A,1,Saw,2, / A,2,Mill,3,no ## Maintenance / Machine,Start,Duration / Mill,3,4", 10),
]


@pytest.mark.parametrize(("rows", "expected"), ANSWERS)
def test_a_table_with_one_meaning_gets_its_answer(read, rows, expected):
    assert answer(read, rows) == expected


@pytest.mark.parametrize(
    ("rows", "hint", "flags", "expected"),
    [
        ("Job,Machine,Run time,Qty / A,Saw,2,5", "--column piece_time='Run time'", "", 10),
        ("Job,Machine,Run time,Qty / A,Saw,2,5", "--column lot_time='Run time'", "", 2),
        ("Job,Machine,Time per piece / A,Saw,2", "--column lot_time='Time per piece'", "", 2),
        (f"{STEPS},Wait / A,1,Saw,2, / A,2,Mill,3,4 / B,1,Mill,6,", "--column wait_before=Wait", "", 9),
        (f"{STEPS},Wait / A,1,Saw,2, / A,2,Mill,3,4 / B,1,Mill,6,", "--column wait_after=Wait", "", 11),
        (f"{SHOP},Setup (min) / A,Saw,2,30", "--unit min", "--unit h", 2.5),
        (f"{SHOP},Operator / A,Saw,2,2 / B,Mill,3,2", "--column resource=Operator", "", 5),
        (f"{SHOP},Operator / A,Saw,2,2 / B,Mill,3,2", "--capacity Operator=N", "--capacity Operator=4", 3),
        (
            f"{SHOP},Colour / A,Oven,2,Red / B,Oven,2,Blue ## Setups / From,To,Time / *,*,3",
            "family=HEADER",
            "--column family=Colour",
            7,
        ),
        ("Job,Step,Resource,Time / A,1,Saw,2 / A,1,Ann,3", "--column machine=Resource", "", 2),
        ("Step,Machine,Time / 10,M1,2 / 10,M2,3 / 20,M1,4", "--column task=Step", "", 4),
    ],
)
def test_following_a_hint_gives_the_right_answer(read, rows, hint, flags, expected):
    with pytest.raises(InputError, match=re.escape(hint)):
        answer(read, rows)
    assert answer(read, rows, flags or hint) == expected


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (f'{SHOP} / A,"Saw, Drill",2 / B,Saw,1', "line 2: .*may join several"),
        (f"{SHOP} / A,M1 + M2 or M3,2", "may join several"),
        (f'{SHOP},Operator / A,Saw,2,"Ann, Ben"', "If any one will do, put `or`"),
        (f'{SHOP} / A,"M1,M2","4,9"', "may be one time or two"),
        (f"{SHOP} / A,M1;M2,4;9;2", "one for each of the 2 machines"),
        ("Job,Step,M1,M2 / A,1,0,9", "blanks under the others"),
        (f"{STEPS},Cooling / A,1,M1,2,1 / A,1,M2,2,3", "line 3: expected one value for each operation"),
        (f"{SHOP},Wait (days) / A,Saw,2 h,1", "one unit, found days and h"),
        ('Job,Resources,Time / A,"Saw, Ann",2', "may join several"),
        (f"{TWO} ## Machines / Machine,Work centre,Capacity / S1,Saw,2 / S2,Saw,2", "or that of its whole group"),
        (f"{TWO} ## Sheet2 / Machine,Start,End,Hours / Mill,3,7,4", "Sheet2"),
        (f"{ROUTINGS} / P.,3,Saw,1,1 ## Orders / Order,Product,Qty / 1,P,3", "'P.', which may mean 'P'"),
        (f"{ROUTINGS} ## Orders / Order,Product,Qty", "expected a row for each job"),
        (f"{SHOP} / A,M1:4;M2:9,3", "both beside its machines and under Duration"),
        (f"{PLAN} / 1,4, / 2,1,1FS+2 edays", "elapsed days are not read"),
        (PAINT, "no table of change-overs"),
        (f"{PAINT} ## Changeovers / From,To,Time / Red,Blue,5", "from 'Blue' to 'Red', which may meet on 'Oven'"),
        (f"{PAINT} / D,Oven,1, / D,Oven,1,Red ## Setups / From,To,Time / *,*,1", "row 5: .* needs a family"),
        (f"{PAINT} ## Changeovers / Machine,From,To,Time / Ovn,*,*,4", "no task uses 'Ovn'"),
        (f"{TWO} ## Downtime / Machine,From,To / Mil,3,7", "sheet 'Downtime', row 2: no task uses 'Mil'"),
        (f"{TWO} ## Downtime / Machine,From,To / Mill,7,3", "to end after it starts"),
        (f"{TWO} ## Times / Machine,From,To / Mill,3,7", "expected the days of this shift"),
        (f"{TWO} ## Resources / Machine,Capacity / Mills,2", "no task uses 'Mills'"),
        (
            f"{ROUTINGS} ## Orders / Order,Product,Quantity / 1,R,3",
            "sheet 'Orders', row 2: the product 'R' has no routing",
        ),
        (
            f"{ROUTINGS} ## Orders / Order,Product,Quantity / 1,P,3 / 2,P,many",
            "sheet 'Orders', row 3: expected a quantity",
        ),
        (f"{ROUTINGS} ## Orders / Order,Product,Quantity,Scrap / 1,P,3,2", "the column 'Scrap'"),
        (
            f"{STEPS} / A,1,Saw,2 / A,2,M1 or M2,3 ## Transport / From,To,Time / Saw,M1,1 / Saw,M2,2",
            "depends on the choice",
        ),
        (f"{STEPS},Predecessors / 1,1,Saw,2, / 1,2,Saw,2, / 2,1,Saw,2, / 2,2,Saw,2,1", "may be a step or a job"),
        (f"{STEPS},Predecessors / A,1,Saw,2,Z / A,2,Saw,2,", "'Z' under Predecessors is no job"),
        (f"{PLAN} / 1,4, / 2,1, / 3,1, / 4,3,1-3", "'1-3' is unclear"),
        (f"{PLAN} / 1,, / 1.1,4, / 1.2,2, / 2,1,1SS+2", "which task under a summary row"),
        (f"{PLAN},Lag / 1,4,,2", "for each of this row's 0 links"),
    ],
)
def test_any_other_table_is_refused_by_its_cause(read, rows, cause):
    with pytest.raises(InputError, match=cause):
        instance_of(read, rows)


def test_due_dates_are_soft_and_leave_a_job_shop_in_its_class(read):
    shop = instance_of(read, f"{STEPS},Due date,Weight / A,1,Saw,2,1,0.5 / A,2,Mill,3,, / B,1,Saw,1,, / C,1,Saw,1,-2,3")
    assert (shop.problem, shop.deadlines, shop.due_dates.tolist()) == ("jssp", None, [1, NO_DEADLINE, -2])
    assert shop.fingerprint == instance_of(read, f"{TWO} / B,1,Saw,1 / C,1,Saw,1").fingerprint  # as checkpoints have it
    assert (shop.weights.tolist(), shop.labels.weight_decimals) == ([5, 10, 30], 1)
    assert answer(read, f"{SHOP},Due date / A,Saw,2,1", "--column deadline='Due date'") == "infeasible"


@pytest.mark.parametrize(
    ("cell", "cause"), [("2026-03-02", "--start"), ("ASAP", "expected a number"), ("1.250", "thousands")]
)
def test_due_dates_that_cannot_be_read_get_a_note_and_cost_no_answer(read, cell, cause):
    shop = instance_of(read, f"{SHOP},Due / A,Saw,2,{cell}")
    assert shop.due_dates is None and cause in shop.notes[-1] and "due dates are not read" in shop.notes[-1]


def test_a_priority_is_a_weight_only_if_the_user_says_so(read):
    rows = f"{SHOP},Due,Priority / A,Saw,2,1,3"
    assert (shop := instance_of(read, rows)).weights is None and "--column weight=Priority" in shop.notes[-1]
    assert instance_of(read, rows, "--column weight=Priority").weights.tolist() == [3]


def test_a_projects_last_wait_counts_for_its_due_date(read):
    plan = instance_of(read, f"{PLAN},Due,Curing / 1,2,,4,3 / 2,1,,,")
    assert (plan.labels.tasks, plan.due_dates.tolist()) == (("1", "1 (wait)", "2"), [NO_DEADLINE, 4, NO_DEADLINE])


def test_the_example_workbook_is_what_its_script_writes(tmp_path):
    runpy.run_path(str(EXAMPLES / "plant.py"))["workbook"]().save(tmp_path / "plant.xlsx")
    books = [openpyxl.load_workbook(folder / "plant.xlsx") for folder in (tmp_path, EXAMPLES)]
    written, shipped = ({sheet.title: list(sheet.values) for sheet in book} for book in books)
    assert written == shipped


@pytest.mark.parametrize("separator", ",;\t")
def test_csv_files_do_what_sheets_do(tmp_path, separator):
    for sheet in openpyxl.load_workbook(EXAMPLES / "plant.xlsx"):
        with (tmp_path / f"{sheet.title}.csv").open("w", newline="") as file:
            rows = ([own if own is None else str(own).removesuffix(" 00:00:00") for own in row] for row in sheet.values)
            csv.writer(file, delimiter=separator).writerows(rows)
    shared = [path for path in sorted(tmp_path.iterdir()) if path.stem != "Orders"]
    (plant,) = scan(tmp_path, Reading.of(tables=shared)).instances
    assert plant.fingerprint == load(EXAMPLES / "plant.xlsx").fingerprint
    (tmp_path / "Downtime.csv").write_text("Resource,From,To\nRobt,2026-03-03,2026-03-04\n")
    with pytest.raises(InputError, match=r"Downtime\.csv, line 2: no task uses 'Robt'"):
        load(tmp_path / "Orders.csv", tables=shared)
