"""Names that a spreadsheet would take for formulas."""

import csv
import io
import re

from hypothesis import given, settings
from hypothesis import strategies as st

from instances.formulas import escape_formulas, unescape_formulas


@settings(derandomize=True, database=None, deadline=None, max_examples=300)
@given(st.lists(st.text("a;,\t\n\r\"' =+-@", max_size=6), min_size=1, max_size=3))
def test_no_cell_is_a_formula_whatever_the_row_is_split_on(names):
    file = io.StringIO()
    csv.writer(file, lineterminator="\n").writerow(map(escape_formulas, names))
    for separator in ",;\t":
        rows = csv.reader(io.StringIO(file.getvalue()), delimiter=separator)
        assert not [cell for row in rows for cell in row if re.match(r"\s*[=+\-@]", cell)]
    assert [unescape_formulas(escape_formulas(name)) for name in names] == [name.replace("\r", "\n") for name in names]


def test_other_names_are_left_alone():
    assert [escape_formulas(name) for name in ("a-b", "x; y", "it's=")] == ["a-b", "x; y", "it's="]
