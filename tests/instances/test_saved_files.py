"""Files as editors, Windows and spreadsheets save them."""

import csv
import io

import pytest

from instances import InputError
from instances.text import read_table, read_text
from tests.instances.samples import SAMPLES
from tests.instances.saved_forms import RESAVES


@pytest.mark.parametrize("layout", SAMPLES)
def test_every_layout_survives_every_way_of_saving(read, layout):
    text, expected = SAMPLES[layout]
    for name, resave in RESAVES.items():
        assert read(resave(text)).fingerprint == expected.fingerprint, name


@pytest.mark.parametrize("layout", [name for name in SAMPLES if not name.startswith(("dzn", "jsplib"))])
@pytest.mark.parametrize("separator", ",;")
def test_a_layout_of_rows_survives_a_spreadsheet(read, layout, separator):
    text, expected = SAMPLES[layout]
    rows = [line.replace(",", " ").split() for line in ("My shop\n\n" + text).splitlines()]
    for quoting in (csv.QUOTE_MINIMAL, csv.QUOTE_ALL):
        saved = io.StringIO()
        csv.writer(saved, delimiter=separator, quoting=quoting).writerows(row + [""] * (16 - len(row)) for row in rows)
        assert read(f"sep={separator}\n{saved.getvalue()}").fingerprint == expected.fingerprint


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_text_keeps_its_letters(tmp_path, encoding):
    (tmp_path / "study.yaml").write_bytes("name: Größe\r\n".encode(encoding))
    assert read_text(tmp_path / "study.yaml") == "name: Größe\n"


@pytest.mark.parametrize(
    ("names", "encoding"),
    [("Piñón Señal", "cp1252"), ("Pièce Bøjning", "cp1252"), ("Wałek Gięcie", "cp1250")],
)
def test_a_few_names_in_a_code_page_keep_their_letters(read, names, encoding):
    rows = "".join(f"A;{name};1\n" for name in names.split())
    assert read(f"Job;Machine;Duration\n{rows}".encode(encoding)).labels.resources == tuple(names.split())


def table(tmp_path, text):
    (tmp_path / "table.csv").write_text(text)
    return read_table(tmp_path / "table.csv", required=("instance",))


@pytest.mark.parametrize(
    "text",
    [
        'instance,upper_bound\n"a,b",12\nc,\n',
        "sep=;\nOur cases, 2024;;\n;;\n Instance ;Upper Bound;\na,b;12,00;\n;;\nc\n",
        "# instance, bound, split\nINSTANCE\tupper-bound\na,b\t1.2E+01\ninstance\tupper bound\nc\t\n",
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, text):
    assert [(row["instance"], row.integer("upper_bound")) for row in table(tmp_path, text)] == [
        ("a,b", 12),
        ("c", None),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,bound\na,1\n", "expected a header row with the columns instance"),
        ("instance,bound,Bound\n", "line 1: the column 'bound' appears twice"),
        ("instance,bound\n\na,1,231\n", "line 3: expected 2 cells"),
        ("instance;bound\na;1.231\n", "line 2: expected a whole number .* under bound, found '1.231'"),
        ("instance;bound\na;1,000\n", "line 2: expected a whole number"),
    ],
)
def test_an_ambiguous_table_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=f"table.csv.*{message}"):
        [row.integer("bound") for row in table(tmp_path, text)]
