"""Writes plant.xlsx, a made-up factory for garden furniture: `python examples/plant.py`."""

from datetime import date, datetime, time
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

SHEETS: dict[str, list[list[Any]]] = {
    "Plan": [
        ["Start", datetime(2026, 3, 2, 6)],
        ["Working hours", "Early"],
    ],
    "Orders": [
        ["Order", "Customer", "Product", "Quantity", "Family", "Release", "Due date", "Order weight", "Predecessors"],
        ["A-101", "Parkside Hotel", "Chair", 60, "White", None, date(2026, 3, 3), 3],
        ["A-102", "Town of Elm", "Bench", 20, "Green", None, date(2026, 3, 3), 2],
        ["A-103", "Parkside Hotel", "Table frame", 15, "White"],
        ["A-104", "Parkside Hotel", "Table top", 15],
        ["A-105", "Parkside Hotel", "Table", 15, None, None, date(2026, 3, 4), 3, "A-103, A-104"],
        ["A-106", "Garden World", "Chair", 80, "Black", date(2026, 3, 3), date(2026, 3, 5), 1],
        ["A-107", "Garden World", "Bench", 12, "Black", None, datetime(2026, 3, 4, 12), 1],
        ["A-108", "Harbour Cafe", "Chair", 24, "Green", datetime(2026, 3, 3, 10), date(2026, 3, 5), 2],
        ["A-109", "Town of Elm", "Bench", 30, "White", date(2026, 3, 4), date(2026, 3, 6), 1],
    ],
    "Routings": [
        [
            *("Product", "Step", "Description", "Work centre", "Setup (min)", "Run (min per piece)", "Operator"),
            *("Wait after (min)", "Can pause"),
        ],
        ["Chair", 10, "Cut tubes", "Saw", 15, 2],
        ["Chair", 20, "Bend", "Bender", 30, 3],
        ["Chair", 30, "Weld by hand", "Welding", 20, 8, "Welder"],
        ["Chair", 30, "Weld by robot", "Robot", 60, 4],
        ["Chair", 40, "Coat", "Paint line", 10, 2, None, 120, "no"],
        ["Chair", 50, "Pack", "Assembly", 0, 2, "Fitter"],
        ["Bench", 10, "Cut tubes", "Saw or Laser", 15, 5],
        ["Bench", 20, "Weld", "Welding", 20, 18, "Welder"],
        ["Bench", 30, "Coat", "Paint line", 10, 6, None, 120, "no"],
        ["Bench", 40, "Fit slats", "Assembly", 15, 12, "Fitter (2)"],
        ["Table frame", 10, "Cut tubes", "Saw or Laser", 15, 4],
        ["Table frame", 20, "Weld", "Welding", 20, 15, "Welder"],
        ["Table frame", 30, "Coat", "Paint line", 10, 5, None, 120, "no"],
        ["Table top", 10, "Cut sheet", "Laser", 25, 9],
        ["Table top", 20, "Fold edges", "Bender", 40, 6],
        ["Table", 10, "Assemble", "Assembly", 15, 14, "Fitter (2)"],
    ],
    "Resources": [
        ["Resource", "Capacity", "Shifts"],
        ["Saw", 1],
        ["Laser", 1, "Early + Late"],
        ["Bender", 1],
        ["Welding", 2],
        ["Robot", 1, "Early + Late"],
        ["Paint line", 1],
        ["Assembly", 2],
        ["Welder", 2],
        ["Fitter", 3],
    ],
    "Shifts": [
        ["Shift", "Days", "From", "To"],
        ["Early", "Mon-Fri", time(6), time(14)],
        ["Late", "Mon-Thu", time(14), time(22)],
    ],
    "Change-overs": [
        ["Paint line (min)", "White", "Green", "Black"],
        ["White", 0, 15, 15],
        ["Green", 45, 0, 15],
        ["Black", 60, 45, 0],
    ],
    "Downtime": [
        ["Resource", "From", "To", "Reason"],
        ["Robot", datetime(2026, 3, 3, 14), datetime(2026, 3, 4, 10), "Service"],
        ["Paint line", datetime(2026, 3, 5, 6), datetime(2026, 3, 5, 9), "Filter change"],
        [None, date(2026, 3, 9), date(2026, 3, 9), "Works holiday"],
    ],
}


def workbook() -> Workbook:
    book = Workbook()
    book.remove(book.worksheets[0])
    for name, rows in SHEETS.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for number, column in enumerate(sheet.columns, 1):
            column[0].font = Font(bold=name != "Plan")
            sheet.column_dimensions[get_column_letter(number)].width = max(len(str(own.value)) for own in column) + 3
    return book


if __name__ == "__main__":
    workbook().save(Path(__file__).with_suffix(".xlsx"))
