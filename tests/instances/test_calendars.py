"""Working hours and real dates. 2026-03-02 is a Monday."""

import random
import re
from datetime import datetime

import pytest

from instances import InputError
from instances.clock import Clock, date_text
from instances.formats.plant import calendars
from instances.week import DAY, WEEK, parse_week
from solver import solve
from tests.instances.typed_tables import instance_of

SHOP, PLAN = "Job,Machine,Hours", "ID,Duration,Predecessors"
START = "--start 2026-03-02"
OFFICE = f"{START} --hours 'Mon-Fri 08:00-16:00'"


def last_end(read, rows, flags):
    instance = instance_of(read, rows, flags)
    result, labels = solve(instance, work_limit=10**9), instance.labels
    if result.status != "optimal":
        return result.status
    return date_text(labels.moment(labels.to_ticks(result.makespan), is_end=True)).removeprefix("2026-")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("mon–fri 6:00 - 14:00", "Mon-Fri 06:00-14:00"),
        ("Monday to Wednesday 8am-4.30pm; Sat 6-12", "Mon-Wed 08:00-16:30; Sat 06:00-12:00"),
        (
            "Mo, We 6-12, 12:30-14 Fr 6-10",
            "Mon 06:00-12:00, 12:30-14:00; Wed 06:00-12:00, 12:30-14:00; Fri 06:00-10:00",
        ),
        ("Sun-Mon 22:00-06:00", "Mon 22:00-06:00; Sun 22:00-06:00"),
        ("weekdays; Sat 6-12", "Mon-Fri; Sat 06:00-12:00"),
        ("daily 00:00-24:00", "24/7"),
    ],
)
def test_working_hours_are_read_as_people_type_them(text, expected):
    assert str(parse_week(text)) == expected and parse_week(expected) == parse_week(text)


@pytest.mark.parametrize("text", ["", "08:00-16:00", "Mon-Fri 9-5", "Mon 1-5pm", "Mon 8:00-25:00", "T 8-16", "Mon 8"])
def test_unclear_working_hours_are_refused(text):
    with pytest.raises(InputError):
        parse_week(text)


def test_a_clock_agrees_with_counting_the_hours():
    week, holidays = parse_week("Mon-Thu 8-12, 13-17; Sun 22-02"), ((DAY, 2 * DAY + 36000), (9 * DAY, 15 * DAY))
    clock = Clock(datetime(2026, 3, 2, 10), week, holidays)
    hours = [
        time
        for time in range(36000, 4 * WEEK, 3600)
        if any(a <= time % WEEK < b for a, b in week.spans) and not any(a <= time < b for a, b in holidays)
    ]
    for count, time in enumerate(hours):
        assert (clock.count(time), clock.real(3600 * count)) == (3600 * count, time)
        assert clock.real(3600 * (count + 1), is_end=True) == time + 3600


@pytest.mark.parametrize(
    ("rows", "flags", "expected"),
    [
        (f"{SHOP} / A,Saw,10", START, "03-02 10:00"),
        (f"{SHOP} / A,Saw,10", OFFICE, "03-03 10:00"),
        (f"{SHOP} / A,Saw,41", OFFICE, "03-09 09:00"),
        (f"{SHOP} / A,Saw,400", OFFICE, "05-08 16:00"),
        (f"{SHOP} / A,Saw,1", "--start '2026-03-07 9:00' --hours 'Mon-Fri 08:20-16:00'", "03-09 09:20"),
        ("Job,Machine,Time / A,Saw,90", f"{OFFICE} --unit min", "03-02 09:30"),
        (f"{SHOP} / A,Saw,5 / B,Saw,5", f"{OFFICE} --breaks avoid", "03-03 13:00"),
        (f"{SHOP},Cooling / A,Saw,8,20 / A,Mill,1,", OFFICE, "03-03 13:00"),
        (f"{SHOP},Deadline / A,Saw,8,2026-03-02", OFFICE, "03-02 16:00"),
        (f"{SHOP},Deadline / A,Saw,8,2026-03-02 00:00:00", OFFICE, "03-02 16:00"),
        (f"{SHOP},Deadline / A,Saw,8,2026-03-02 15:59", OFFICE, "infeasible"),
        (f"{SHOP},Release / A,Saw,1,2026-02-20", OFFICE, "03-02 09:00"),
        *(
            (f'{SHOP},Release / A,Saw,1,"{cell}"', OFFICE, "03-13 09:00")
            for cell in ("13.03.2026", "3/13/26", "Fri 13-Mar-26", "March 13, 2026", "2026/3/13 8:00 AM", "20260313")
        ),
        (f"{SHOP},Release / A,Saw,1,04/03/2026", f"{OFFICE} --dates dmy", "03-04 09:00"),
        (f"{SHOP},Release / A,Saw,1,04/03/2026", f"{OFFICE} --dates mdy", "04-03 09:00"),
        (f"{SHOP},Release,Due / A,Saw,1,04/03/2026,20/03/2026", OFFICE, "03-04 09:00"),
        (f"{SHOP} / A,Saw,9 ## Holidays / Date,Holiday / 2026-03-03,Fair", OFFICE, "03-04 09:00"),
        (f"{SHOP} / A,Saw,9 ## Downtime / Machine,From,To / Saw,2026-03-03,2026-03-04", OFFICE, "03-05 09:00"),
        (f"{SHOP} / A,Saw,9 ## Downtime / Machine,Date,From,To / Saw,2026-03-03,08:00,10:30", OFFICE, "03-03 11:30"),
        (f"{SHOP} / A,Saw,9 ## Maintenance / Machine,Start,Hours / Saw,2026-03-03 07:00,3", OFFICE, "03-03 11:00"),
        (f"{SHOP} / A,Saw,8 ## Breaks / From,To / 12:00,12:30", OFFICE, "03-03 08:30"),
        (f"{SHOP} / A,Saw,9 ## Shifts / Days,From,To / Mon-Fri,22:00,06:00", START, "03-03 23:00"),
        (f"{SHOP} / A,Saw,9 ## Settings / Start,2026-03-03 / Working hours,Tue 8-16", "", "03-10 09:00"),
        (
            f"{SHOP} / A,Saw,1 / A,Mill,1 / A,Saw,1 ## Machines / Machine,Hours / Saw,Tue 8-9 / Mill,Mon 8-9",
            START,
            "03-10 09:00",
        ),
        (f"{SHOP},Operator / A,Saw,5,Ann ## People / Name,Working hours / Ann,Mon-Fri 12-20", OFFICE, "03-03 13:00"),
        (f"{SHOP},Deadline / A,Saw,8,3/13/2026 12:00:00 AM", "--start 2026-03-13", "03-13 08:00"),
        (f"{SHOP},Operator / A,Saw,9, / B,Mill,1,Ann ## Holidays / Name,Date / Ann,2026-03-03", OFFICE, "03-03 09:00"),
        (
            f"{SHOP},Operator / A,Saw,9, / B,Mill,1,Ann ## Shifts / Name,Days,From,To / Ann,Mon,8,9",
            START,
            "03-02 09:00",
        ),
        (f"{SHOP} / A,Saw,9 ## Calendar / Day,Start,End / Monday,08:00,16:00 / Tuesday,,", START, "03-09 09:00"),
        # A project counts working time, lags included.
        (f"{PLAN} / 1,4 days, / 2,1 day,1FS+2d", f"{START} --hours Mon-Fri", "03-10"),
        (f"{PLAN} / 1,1 wk, / 2,4 h,1", OFFICE, "03-09 12:00"),
        (f"{PLAN} / 1,3 days, ## Holidays / Date / 2026-03-03 / 2026-03-05", OFFICE, "03-06 16:00"),
        (
            f"{PLAN},Resource / 1,3 days,,Ann ## Resources / Resource,Working hours / Ann,Mon-Tue",
            f"{START} --hours Mon-Fri",
            "03-09",
        ),
    ],
)
def test_a_dated_plan_ends_when_it_should(read, rows, flags, expected):
    assert last_end(read, rows, flags) == expected


@pytest.mark.parametrize(
    ("rows", "flags", "cause"),
    [
        (
            f"{SHOP},Deadline / A,Saw,1,2026-03-04",
            "",
            "line 2: '2026-03-04' under Deadline is a date: give the plan's start",
        ),
        (f"{SHOP} / A,Saw,1", "--hours Mon-Fri", "--start"),
        (f"{SHOP} / A,Saw,1", "--start 02/03/2026", "--start: the day and the month of '02/03/2026' could be swapped"),
        (f"{SHOP},Due / A,Saw,1,04.03.2026", OFFICE, "line 2: the day and the month .* --dates dmy"),
        (f"{SHOP},Due / A,Saw,1,4/3/2026 / B,Saw,1,13/3/2026 / C,Saw,1,3/13/2026", OFFICE, "could be swapped"),
        (f"{SHOP},Due / A,Saw,1,13/3/2026", f"{OFFICE} --dates mdy", "no date in the order mdy"),
        *(
            (f"{SHOP},Due / A,Saw,1,{cell}", OFFICE, "a whole date")
            for cell in ("4 Mar", "14:00", "2026-13-03", "2026-03-04T10:00Z")
        ),
        (f"{SHOP},Due date / A,Saw,1,46085", OFFICE, "lost its format"),
        (f"{SHOP},Deadline / A,Saw,1,2026-02-20", OFFICE, "--column due=Deadline"),
        ("Job,Machine,Time / A,Saw,1", OFFICE, "--unit h"),
        (f"{SHOP} / A,Saw,9", f"{OFFICE} --breaks avoid", "operation 1 of job A does not fit"),
        (f"{PLAN} / 1,4 days,", f"{OFFICE} --breaks avoid", "counts working time"),
        (f"{PLAN} / 1,4 days,", f"{START} --hours 'Mon 8-16; Fri 8-12'", "differ in length"),
        (f"{SHOP} / A,Saw,100000000", OFFICE, "the number of weeks"),
        (f"{SHOP} / A,Saw,100000000", START, "past the year"),
        ("1 1 / 0 5", START, "is for a table"),
    ],
)
def test_a_date_or_a_calendar_that_is_unclear_gets_a_message(read, rows, flags, cause):
    with pytest.raises(InputError, match=cause):
        instance_of(read, rows, flags)


def test_an_overdue_order_is_late_from_the_start(read):
    shop = instance_of(read, f"{SHOP},Due / A,Saw,1,2026-02-27 / B,Saw,1,9999-12-31 / C,Saw,1,2026-03-02 12:00", OFFICE)
    assert shop.due_dates[[0, 2]].tolist() == [-48, 12] and shop.labels.when(-48, is_due=True) == "Fri 2026-02-27"


def random_plant(chance):
    """Machines with hours of their own, which may have none in common, and operations that wait for little or long."""
    weeks = chance.sample(["Mon 8-12", "Mon-Tue 10-14", "Wed 8-11", "Mon-Fri 9-12", "Sun 22-03", "Mon 9-13"], 2)
    waits = chance.choice([[""], ["", 0, 50]])
    rows = [
        f"{job},M{chance.randrange(2)},{chance.randint(1, 3)},{chance.choice(['yes', 'no'])},"
        f"{chance.choice([0, 0, 30])},{chance.choice(waits)}"
        for job in "AAABB"
    ]
    return (
        f"{SHOP},Can pause,Cooling,Max wait after / {' / '.join(rows)} / C,M0,1,,, / D,M1,1,,, ## Machines / "
        f"Machine,Working hours / M0,{weeks[0]} / M1,{weeks[1]}"
    )


@pytest.mark.parametrize("seed", range(25))
def test_more_weeks_of_the_calendar_change_no_answer(read, monkeypatch, seed):
    rows = random_plant(random.Random(seed))
    usual, needed = last_end(read, rows, START), calendars.weeks_needed
    monkeypatch.setattr(calendars, "weeks_needed", lambda *arguments: needed(*arguments) + 20)
    assert last_end(read, rows, START) == usual and re.fullmatch(r"infeasible|[-0-9: ]+", usual)


def test_a_calendar_grows_with_the_work_and_not_with_the_number_of_tasks(read):
    shop = instance_of(read, SHOP + "".join(f" / J{job},M{job % 5},1" for job in range(400)), OFFICE)
    assert 10 <= shop.labels.clock.until / (7 * 24) <= 13  # 400 hours of work are 10 weeks
