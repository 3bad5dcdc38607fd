"""Inputs past the stated limits are refused, with the limit named."""

import json
import os
import zipfile

import pytest

from paretorisk import load_run, load_scenario
from paretorisk.files import sizes as limits
from paretorisk.files.text import read_json
from paretorisk.tables.reader import Column, Findings, read_table
from tests.folders import problems_of, write_folder

COLUMNS = [Column("id", required=True), Column("x", "number")]


def cause_of(path):
    (problem,) = problems_of(read_table, path, COLUMNS)
    return problem.cause


def test_a_large_file_is_refused_by_its_size(tmp_path):
    """The file is sparse, so it is never read."""
    with (tmp_path / "t.csv").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    assert "the limit is 500 MB" in cause_of(tmp_path / "t.csv")


@pytest.mark.parametrize(
    ("piece", "times", "cause"),
    [
        ("\n", limits.MAX_ROWS, "too many rows"),
        ("a,", limits.MAX_COLUMNS, "too many columns"),
        ("aa", limits.MAX_CELL_CHARACTERS // 2 + 1, "a cell is too long"),
    ],
)
def test_too_many_rows_columns_or_characters(tmp_path, piece, times, cause):
    """Each limit of a table holds."""
    (tmp_path / "t.csv").write_text("id,x\n" + piece * times + ",1")
    assert cause in cause_of(tmp_path / "t.csv")


def test_archives_are_judged_before_they_are_unpacked(tmp_path):
    """Both a tightly packed workbook and one of countless parts are refused."""
    with zipfile.ZipFile(tmp_path / "packed.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b" " * (11 * limits.MEGABYTE))
    assert "200 times its packed size" in cause_of(tmp_path / "packed.xlsx")
    with zipfile.ZipFile(tmp_path / "many.xlsx", "w") as archive:
        for number in range(limits.MAX_ARCHIVE_MEMBERS + 1):
            archive.writestr(str(number), b"")
    assert "the limit is 10,000" in cause_of(tmp_path / "many.xlsx")


@pytest.mark.parametrize(("opening", "closing"), [("[", "]"), ('{"a]":', "}"), ("[[],", "]")])
def test_json_nesting_is_limited_exactly(tmp_path, opening, closing):
    """Brackets inside text do not count."""
    path, levels = tmp_path / "data.json", limits.MAX_NESTING - opening.count("[]")
    core = json.dumps('\\"' + "[" * 500)
    path.write_text(opening * levels + core + closing * levels)
    assert read_json(path, Findings())
    path.write_text(opening * (levels + 1) + core + closing * (levels + 1))
    assert "nested too deeply" in problems_of(load_run, path)[0].cause


@pytest.mark.parametrize("text", ["a = " + "[" * 5000, "a." * 5000 + "a = 1"], ids=["lists", "keys"])
def test_toml_nesting_is_limited(tmp_path, text):
    """Neither overflows the stack nor takes long."""
    (problem,) = problems_of(load_scenario, write_folder(tmp_path, scenario_toml=text))
    assert "nested too deeply" in problem.cause


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="this system has no named pipes")
def test_only_ordinary_files_are_opened(tmp_path):
    """Opening a pipe would wait for ever."""
    os.mkfifo(tmp_path / "t.csv")
    assert cause_of(tmp_path / "t.csv") == "is not an ordinary file"
    assert "is a folder" in cause_of(tmp_path)
