"""What only a workbook has: merged cells, formulas, hidden rows, further sheets, and ways to be too large."""

import io
import zipfile

import openpyxl
import pytest
from openpyxl.styles import Alignment

from instances import InputError, limits
from tests.instances.saved_forms import as_workbook

SHOP = [["Job", "Machine", "Duration"], ["A", "Saw", 2], ["B", "Saw", 3]]
PLAN = [["Task", "Duration", "Predecessors", "Resource"], ["A", 2, None, "Fitter"], ["B", 3, None, "Fitter"]]


def edited(rows, edit):
    book, file = openpyxl.load_workbook(io.BytesIO(as_workbook(Plan=rows))), io.BytesIO()
    edit(book.active)
    book.save(file)
    return file.getvalue()


def merged(rows, *ranges):
    return edited(rows, lambda sheet: [sheet.merge_cells(own) for own in ranges])


def rewritten(book, old, new, part="xl/worksheets/sheet1.xml"):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(book)) as source, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as target:
        assert old in source.read(part)
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new) if name == part else source.read(name))
    return file.getvalue()


def test_a_merged_cell_holds_for_every_row_that_it_covers(read):
    rows = [["Week 12"], [*SHOP[0], "Release"], ["A", "Saw", 2, 7], ["B", None, 3], [], ["C", "Mill", 1]]
    shop = read(merged(rows, "A1:D1", "B3:B5", "D3:D4"))
    assert (shop.usage[:, 1].tolist(), shop.releases.tolist()) == ([0, 0, 1], [7, 7, 0])


def test_a_header_may_be_merged_over_two_rows(read):
    rows = [
        [*PLAN[0][:3], "Resources"],
        [None, None, None, "Crew", "Crane"],
        ["A", 2, None, 1],
        ["Capacity", *[None] * 2, 3, 2],
    ]
    plan = read(merged(rows, "A1:A2", "B1:B2", "C1:C2", "D1:E1", "D3:E3"))
    assert (plan.capacities.tolist(), plan.usage.tolist()) == ([3, 2], [[0, 0, 1], [0, 1, 1]])


def test_indented_names_are_an_outline(read):
    def indent(sheet):
        sheet["A3"].alignment = sheet["A4"].alignment = Alignment(indent=1)

    plan = read(edited([PLAN[0], ["Shell", 5], *PLAN[1:], ["End", 1, "Shell"]], indent))
    assert (plan.labels.tasks, plan.precedences.tolist()) == (("A", "B", "End"), [[0, 2], [1, 2]])


def test_a_formula_needs_its_value_only_where_it_counts(read):
    rows = [[*SHOP[0], "Cost"], ["A", "Saw", 2, "=C2*5"], ["B", "Saw", 3], ["Total", None, "=SUM(C2:C3)"]]
    assert read(as_workbook(Plan=rows)).durations.tolist() == [2, 3]
    for rows in ([[*SHOP[0], "Setup"], ["A", "Saw", 2, "=1+1"]], [SHOP[0], ["A", "=B1", 2]]):
        with pytest.raises(InputError, match="never computed"):
            read(as_workbook(Plan=rows))


def test_a_zero_is_a_formulas_value_only_once_the_workbook_was_computed(read):
    book = rewritten(as_workbook(Plan=[SHOP[0], ["A", "Saw", "=1-1"]]), b"<v />", b"<v>0</v>")
    with pytest.raises(InputError, match="never computed"):
        read(book)
    assert read(rewritten(book, b'fullCalcOnLoad="1"', b"", "xl/workbook.xml")).durations.tolist() == [0]


def test_a_hidden_row_that_is_empty_is_no_matter(read):
    assert read(edited(SHOP, lambda sheet: setattr(sheet.row_dimensions[9], "hidden", True))).tasks == 2


@pytest.mark.parametrize(
    ("rows", "sheet", "cause"),
    [
        (SHOP, [[None, "A", "B"], ["A", 0, 2], ["B", 1, 0]], "this sheet is unknown and holds numbers"),
        (SHOP, [["Vorher", "Nachher"], ["A", "B"]], "this sheet is unknown and holds names"),
        (SHOP, [["Job", "Frist"], ["A", 1]], "the column 'Frist'"),
        (SHOP, [["Machine", "Speed"], ["Saw", 4]], "the column 'Speed'"),
        (
            [[*SHOP[0], "Deadline"], ["A", "Saw", 2, 9]],
            [["Job", "Deadline"], ["A", 1]],
            "deadlines in a way that is not read",
        ),
        (PLAN, [["Resource", "Capacity"], ["Fitters", 2]], "'Fitter' has no capacity, and no task uses 'Fitters'"),
    ],
)
def test_a_further_sheet_with_data_is_refused(read, rows, sheet, cause):
    with pytest.raises(InputError, match=cause):
        read(book := as_workbook(Plan=rows, More=sheet))
    assert read(book, ignore="More").fingerprint == read(as_workbook(Plan=rows)).fingerprint


@pytest.mark.parametrize(
    "sheet",
    [
        [["ID", "Name", "Max Units", "Cost"], [1, "Fitter", "200%", 40]],
        [["Resource ID", "Resource name", "Capacity"], ["F", "Fitter", 2]],
        [["Resource", "Description", "Available"], ["fitter", "Our own people", 2]],
    ],
)
def test_capacities_come_from_a_list_of_resources(read, sheet):
    assert read(as_workbook(Plan=PLAN, Resources=sheet)).capacities.tolist() == [2]


def test_a_list_of_jobs_may_leave_a_date_blank(read):
    assert read(as_workbook(Plan=SHOP, Jobs=[["Job", "Release"], ["A"], ["B", 4]])).releases.tolist() == [0, 4]


def test_a_sheet_with_unknown_headers_is_told_so(read):
    with pytest.raises(InputError, match=r"unknown: the columns are 'Zlecenie', 'Maszyna', 'Czas'.*--column"):
        read(as_workbook(Plan=[["Zlecenie", "Maszyna", "Czas"], *SHOP[1:]]))


@pytest.mark.parametrize(
    ("more", "times", "cause"),
    [
        (b"<row>" + b"<c/>" * 1000 + b"</row>", 5001, "cells in the workbook is 5,001,"),
        (b"<c/>", 2**20 + 1, "one row of a sheet"),
        (b"<row/>", 2**20, "rows in a sheet"),
        (b'<row r="2000000000"><c><v>1</v></c></row>', 1, "the row's number is 2,000,000,000"),
        (b'<row r="9"><c r="XFD9"><v>1</v></c></row>', 1, "row 9: the number of columns is 16,384"),
    ],
    ids=["cells", "long row", "rows", "far row", "far column"],
)
def test_a_sheet_past_a_limit_is_refused(read, more, times, cause):
    with pytest.raises(InputError, match=cause):
        read(rewritten(as_workbook(Plan=SHOP), b"</sheetData>", more * times + b"</sheetData>"))


def test_too_many_styles_are_refused_before_they_are_parsed(read):
    styles = b"<not-xml" * (limits.MAX_WORKBOOK_PART_BYTES // 8)
    with pytest.raises(InputError, match="the styles and settings of the workbook take more than"):
        read(rewritten(as_workbook(Plan=SHOP), b"</styleSheet>", styles, "xl/styles.xml"))


def test_a_row_of_text_is_refused_by_its_width_before_it_is_split(read):
    with pytest.raises(InputError, match="line 3: the number of columns is 100,001, above the limit of 200"):
        read("Job,Machine,Duration\nA,B,1\n" + "a," * 100_000)
