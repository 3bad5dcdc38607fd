"""Tables as people save them give the clean file's values, or a message that names the cause."""

import codecs
import csv
import io
import random

import pytest

from paretorisk import InputWarning
from paretorisk.files.findings import MAX_ALIKE
from paretorisk.tables.reader import Column, Conventions, Findings, find_table, read_table
from tests.folders import problems_of

pytestmark = pytest.mark.filterwarnings("error::paretorisk.InputWarning")

COLUMNS = [
    Column("id", required=True),
    Column("truck_cost", "number", required=True),
    Column("two_way", "flag", default=False),
    Column("max_trucks", "whole"),
]
CLEAN = "id,truck_cost,two_way,max_trucks\n007,1234.5,true,3\nRío Ñ,0.25,false,\n12,7,,1200\n"
VALUES = {
    "id": ["007", "Río Ñ", "12"],
    "truck_cost": [1234.5, 0.25, 7.0],
    "two_way": [True, False, False],
    "max_trucks": [3, None, 1200],
}
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
HEADER, BODY = CLEAN.split("\n", 1)

SPELLINGS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16, big end first": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-le"),
    "UTF-32": CLEAN.encode("utf-32"),
    "semicolons": CLEAN.replace(",", ";"),
    "bars": CLEAN.replace(",", "|"),
    "Excel's separator line": "sep=;\n" + EUROPEAN,
    "decimal commas": EUROPEAN,
    "quoted decimal commas": CLEAN.replace("1234.5", '"1234,5"').replace("0.25", '"0,25"'),
    "thousands commas": CLEAN.replace("1234.5", '"1,234.5"').replace("1200", '"1,200"'),
    "thousands points": EUROPEAN.replace("1234", "1.234").replace("1200", "1.200"),
    "thousands spaces": EUROPEAN.replace("1234", "1\u00a0234").replace("1200", "1\u202f200"),
    "thousands apostrophes": CLEAN.replace("1234", "1\u2019234").replace("1200", "1'200"),
    "exponents": EUROPEAN.replace("0,25", "2,5E-01"),
    "a currency": CLEAN.replace("1234.5", '"$1,234.50"').replace("0.25", "$0.25"),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "doubled line ends": CLEAN.replace("\n", "\r\r\n"),
    "no last line end": CLEAN.rstrip(),
    "headings in words": " ID , Truck Cost (EUR),Two-Way,maxTrucks\n" + BODY,
    "a title": 'Roads, by id; "draft\u00a02"\n\nid\n' + CLEAN,
    "groups above the header": "Road,,Rules,\n" + CLEAN,
    "units under the header": f"{HEADER}\n-,EUR,,trucks\n{BODY}",
    "empty rows": CLEAN.replace("\n", "\n\n,,,\n  \n"),
    "a comma after each row": HEADER + "\n" + BODY.replace("\n", ",\n"),
    "spaces around cells": CLEAN.replace(",", " , "),
    "spaces around quotes": CLEAN.replace("007,", ' "007" ,'),
    "other flags": CLEAN.replace("true", "YES").replace("false", "0"),
    "a German spreadsheet's flags": CLEAN.replace("true", "WAHR").replace("false", "FALSCH"),
    "whole numbers with a point": CLEAN.replace("12,7,,1200", "12.0,7.0,,1200.0"),
    "pasted text": CLEAN.replace("Río Ñ", "\u200bRi\u0301o\u00a0N\u0303"),
    "an unnamed first column": "".join(f"{i or ''},{line}\n" for i, line in enumerate(CLEAN.splitlines())),
}


@pytest.fixture
def read(tmp_path):
    def read(content, columns=COLUMNS, findings=None, **options):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, columns, findings, **options)

    return read


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_spelling_changes_nothing(read, spelling):
    """Each way of saving gives the values of the clean file, without a warning."""
    assert read(SPELLINGS[spelling]).columns == VALUES


@pytest.mark.parametrize(
    ("name", "page"), [("Peñuelas", "cp1252"), ("São João", "cp1252"), ("Нижний Новгород", "cp1251")]
)
def test_code_pages_are_read_with_a_warning(read, name, page):
    """A guessed encoding is shown to the user with a word that it gave."""
    with pytest.warns(InputWarning, match=f"{page}.*{name}"):
        assert read(f"id,truck_cost\n{name},1\n".encode(page))["id"] == [name]


def test_a_named_encoding_needs_no_guess(read):
    """The user's word settles a code page, and leaves UTF-8 files alone."""
    for encoding in ("cp1250", "utf-8"):
        content = "id,truck_cost\nŁódź,1\n".encode(encoding)
        assert read(content, conventions=Conventions(encoding="cp1250"))["id"] == ["Łódź"]


@pytest.mark.parametrize(
    ("content", "row", "cause"),
    [
        ("", None, "is empty"),
        ("id,cost_of_truck\na,1\n", 1, "'truck_cost' is missing"),
        ("id,truk_cost\na,1\n", 1, "is 'truk_cost' meant to be it?"),
        ("id,truck_cost,Truck Cost\na,1,2\n", 1, "appears 2 times"),
        ("id,truck_cost\n\na,n/a\n", 3, "truck_cost must be a number, not 'n/a'"),
        ("id,truck_cost\na,NaN\n", 2, "finite"),
        ("id,truck_cost\na,1e999\n", 2, "finite"),
        ("id,truck_cost\na,1_000\n", 2, "must be a number"),
        ("id;truck_cost\na;1,23,4\n", 2, "must be a number"),
        ("id,truck_cost\na,\n", 2, "truck_cost is blank"),
        ("id,truck_cost\n,1\n", 2, "id is blank"),
        ("id,truck_cost,two_way\na,1,maybe\n", 2, "true or false"),
        ("id,truck_cost,max_trucks\na,1,2.5\n", 2, "whole number"),
        ("id,truck_cost\na,1,5\n", 2, "has 3 cells, but the header has 2"),
        ("id,truck_cost,max_trucks\na,1,\nb,1,5,\n", 3, "decimal comma"),
        ('id,truck_cost\na,1\n"b,2\nc,3\n', 3, "quotation mark is not closed"),
        ("id;truck_cost\na;1.500\n", 2, "'1.500' is ambiguous"),
        ("id\ttruck_cost\na\t1,500\n", 2, "write 1500 or 1,5000"),
        ('id,truck_cost\na,"1,500"\n', 2, "ambiguous"),
        ("id,truck_cost\néé,1\n".encode() + b"\xe9,2\n", 3, "0xE9"),
        (b"id,truck_cost\na\0,1\n", 2, "zero byte"),
        (b"\xd0\xcf\x11\xe0 and so on", None, "old .xls workbook"),
        (b"PK\x03\x04 cut short", None, "damaged"),
    ],
)
def test_a_fault_names_file_row_and_cause(read, content, row, cause):
    """Nothing doubtful is read silently."""
    (problem,) = problems_of(read, content)
    assert (problem.file.endswith("table.csv"), problem.row) == (True, row)
    assert cause in problem.cause


def test_two_currencies_are_refused(read):
    """Dropping the signs would make unlike amounts comparable."""
    assert len(problems_of(read, "id,truck_cost\na,$1\nb,€2\n")) == 2


@pytest.mark.parametrize(
    ("content", "cost"),
    [
        ("id,truck_cost\na,1.500\n", 1.5),
        ("id;truck_cost\na;1.500\nb;0,5\n", 1500),
        ("id;truck_cost\na;1.500\nb;0.5\n", 1.5),
        ("id;truck_cost\na;1,500\nb;1,234,567\n", 1500),
        ("id;truck_cost;max_trucks\na;1,500;2,0\n", 1.5),
    ],
)
def test_neighbours_settle_a_number_with_two_readings(read, content, cost):
    """The column decides first, then the table; a comma-separated file has decimal points by default."""
    assert read(content)["truck_cost"][0] == cost


def test_the_user_or_a_like_table_settles_the_rest(read, tmp_path):
    """Evidence from another file is used only if it has the same delimiter, and is then mentioned."""
    doubtful = "id;truck_cost\na;1.500\n"
    assert read(doubtful, conventions=Conventions(decimal_mark=","))["truck_cost"] == [1500]
    conventions = Conventions()
    (tmp_path / "other.csv").write_text("id;truck_cost\na;0,5\n")
    read_table(tmp_path / "other.csv", COLUMNS, conventions=conventions)
    assert "ambiguous" in problems_of(read, doubtful.replace(";", "\t"), conventions=conventions)[0].cause
    with pytest.warns(InputWarning, match="read as 1500, because other.csv has a decimal comma"):
        assert read(doubtful, conventions=conventions)["truck_cost"] == [1500]


@pytest.mark.parametrize(
    ("content", "doubt"),
    [
        ("id,truck_cost,two_wya\na,1,true\n", "'two_wya' is ignored; did you mean 'two_way'"),
        ("id,truck_cost,two_way\na,1\n", "row 2: has only 2 of the header's 3 cells"),
        ("id;truck_cost\na;1,0\nb;2.5\n", "both decimal points and decimal commas"),
    ],
)
def test_doubts_are_warnings(read, content, doubt):
    """What is accepted but may be a slip is said."""
    with pytest.warns(InputWarning, match=doubt):
        assert read(content)["truck_cost"][0] == 1


def test_a_row_of_totals_is_skipped_only_if_it_is_no_record(read):
    """An id may well be "total"."""
    columns = [*COLUMNS, Column("to", required=True)]
    with pytest.warns(InputWarning, match="row 3: is skipped as a row of totals"):
        assert read("id,to,truck_cost\na,b,1\nTotal,,1\n", columns)["id"] == ["a"]
    assert read("id,to,truck_cost\na,b,1\nTotal,b,1\n", columns)["id"] == ["a", "Total"]


def test_all_problems_come_at_once_and_a_flood_is_counted(read):
    """With findings, nothing is raised, and good cells are still read."""
    findings = Findings()
    table = read("id,truck_cost,two_way\n" + "a,x,\n" * (MAX_ALIKE + 7) + "b,2,perhaps\n", findings=findings)
    assert table["truck_cost"][-2:] == [None, 2]
    assert len(findings.errors) == MAX_ALIKE + 2
    assert "perhaps" in findings.errors[-2].cause
    assert "7 more problems with truck_cost" in findings.errors[-1].cause


def test_aliases_and_tables_by_name(read, tmp_path):
    """A column may go by another heading, and a file's name may be in any case."""
    table = read("Name,km\na,1\n", [Column("id", required=True, aliases=("name",)), Column("x", "number")])
    assert (table["id"], table["x"]) == (["a"], [None])
    assert (table.found, table.headings) == ({"id": "Name"}, ("Name", "km"))
    assert find_table(tmp_path, "TABLE") == tmp_path / "table.csv"
    assert find_table(tmp_path, "other") is None


@pytest.mark.parametrize("seed", range(40))
def test_random_tables_from_the_csv_module_read_back(read, seed):
    """The quick paths and the careful ones agree with an independent writer."""
    rng = random.Random(seed)
    mark, group = rng.choice([(".", ""), (".", ","), (",", ""), (",", "."), (",", " ")])
    letters = rng.choice(["abc", 'ab,;"\t\né'])
    ids = ["x" + "".join(rng.choices(letters, k=3)) + "x" for _ in range(12)]
    costs = [0.5] + [round(rng.random() * 10 ** rng.randrange(8), rng.choice([0, 2, 3, 5])) for _ in ids[1:]]
    spelt = [f"{cost:,}".removesuffix(".0").translate({ord(","): group, ord("."): mark}) for cost in costs]
    text = io.StringIO()
    writer = csv.writer(text, delimiter=rng.choice(",;\t"), lineterminator=rng.choice(["\n", "\r\n"]))
    writer.writerows([("id", "truck_cost"), *zip(ids, spelt, strict=True)])
    table = read(text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"])))
    assert (table["id"], table["truck_cost"], list(table.rows)) == (ids, costs, list(range(2, 14)))
