"""Workbooks in place of CSV files."""

import datetime

import openpyxl
import pytest

from paretorisk import InputWarning
from paretorisk.tables.reader import Column, read_table
from tests.folders import problems_of, write_workbook

COLUMNS = [Column("id", required=True), Column("cost", "number", default=0.0), Column("open", "flag")]
HEADER = ["id", "cost", "open"]


def test_stored_values_keep_their_meaning(tmp_path):
    """A stored 1.234 is not ambiguous and says nothing of typed cells; a format of 000 keeps its zeros."""
    rows = [["Title"], [], HEADER, [12.0, 1.234, True], [], [7, "1.234", "no"], ["x", "0,5", 1], ["y", 1e-10]]
    path = write_workbook(tmp_path / "t.xlsx", data=rows)
    book = openpyxl.load_workbook(path)
    book.active["A6"].number_format = "000"
    book.save(path)
    table = read_table(path, COLUMNS)
    assert table["id"] == ["12", "007", "x", "y"]
    assert table["cost"] == [1.234, 1234, 0.5, 1e-10]
    assert (table["open"], table.rows) == ([True, False, True, None], [4, 6, 7, 8])


def test_cells_without_a_value_are_named(tmp_path):
    """None of these may pass for a blank or for an id."""
    rows = [HEADER, ["a", "=1+1"], ["b", "#DIV/0!"], [datetime.date(2024, 1, 2), 1]]
    problems = problems_of(read_table, write_workbook(tmp_path / "t.xlsx", data=rows), COLUMNS)
    assert [problem.row for problem in problems] == [2, 3, 4]
    for problem, cause in zip(problems, ["never calculated", "#DIV/0!", "a date"], strict=True):
        assert cause in problem.cause


def test_the_sheet_with_the_columns_is_read(tmp_path):
    """Notes are passed over, a second fitting sheet draws a warning, and a sheet can be named."""
    path = write_workbook(tmp_path / "t.xlsx", notes=[["read me"]], one=[HEADER, ["a"]], two=[HEADER, ["b"]])
    with pytest.warns(InputWarning, match="only the sheet 'one'"):
        assert read_table(path, COLUMNS)["id"] == ["a"]
    assert read_table(path, COLUMNS, sheet="Two")["id"] == ["b"]
    assert "no sheet 'three'" in problems_of(read_table, path, COLUMNS, sheet="three")[0].cause


def test_two_header_rows_with_repeated_subheadings(tmp_path):
    """A group's subheadings are columns, beside those headed in the first row."""
    rows = [["id", "Areas", None, None, None, "cost"], [None, "Town", "Share", "Town", "Share"]]
    rows += [["a", 23, 0.5, 36, 0.5, 2], ["b", 36, 1, None, None, 3]]
    columns = [*COLUMNS, Column("town", repeated=True), Column("share", "number", repeated=True)]
    table = read_table(write_workbook(tmp_path / "t.xlsx", data=rows), columns)
    assert table["town"] == [("23", "36"), ("36", None)]
    assert (table["share"], table["cost"]) == ([(0.5, 0.5), (1, None)], [2, 3])
