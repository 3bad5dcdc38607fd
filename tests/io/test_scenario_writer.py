"""Saved scenarios read back exactly, and saving never loses anything."""

import csv
from dataclasses import replace
from pathlib import Path

import pytest

from paretorisk import Link, MaterialCost, Risk, Scenario, Shipment, load_scenario, save_scenario
from paretorisk.io.scenario_writer import save_scenario_with
from tests.folders import MAP, SMALL, SQUARE, problems_of, write_folder, write_workbook
from tests.generators import random_scenario

MAPPED = replace(SMALL, loading="equal", **MAP)
AWKWARD = [
    *(
        "=1+1",
        "+SUM(A1)",
        "-2+3",
        "@x",
        "'=x",
        "''=x",
        "'s",
        "'",
        "-5",
        "007",
        "7",
        "12",
        "12.0",
        "12,0",
        "1.5",
    ),
    *("a,b", "a;b", 'say "x"', "two\nlines", "tab\there", "Ñuñoa", "N\u0303", "no\u00a0break", "id", "total"),
]


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


def test_files_are_the_same_in_batches_of_any_size(tmp_path, monkeypatch):
    """Only the last link's name calls for a byte-order mark."""
    shapes = dict.fromkeys((link.id for link in MAPPED.links), ((0.0, 0.0), (1.0, 2.0)))
    scenario = replace(MAPPED, shapes=shapes, link_names={MAPPED.links[-1].id: "Ñuñoa"})
    save_scenario(scenario, tmp_path / "whole")
    monkeypatch.setattr("paretorisk.files.sizes.ROWS_AT_ONCE", 1)
    save_scenario(scenario, tmp_path / "by rows")
    assert contents(tmp_path / "by rows") == contents(tmp_path / "whole")
    assert (tmp_path / "whole" / "links.csv").read_text("utf-8").startswith("\ufeff")


def test_every_part_reads_back(tmp_path):
    """Missing parent folders are made."""
    save_scenario(MAPPED, tmp_path / "a" / "b")
    assert load_scenario(tmp_path / "a" / "b") == MAPPED


@pytest.mark.filterwarnings("ignore::paretorisk.InputWarning")
@pytest.mark.parametrize("seed", range(8))
def test_random_scenarios_read_back(tmp_path, seed):
    """Numbers keep every bit."""
    scenario = random_scenario(seed, risk_scale=1e-10)
    save_scenario(scenario, tmp_path)
    assert load_scenario(tmp_path) == scenario


def test_awkward_ids_read_back_and_are_never_formulas(tmp_path):
    """Each serves as a link, a node, a region, a shipment and a material."""
    scenario = Scenario(
        [Link(name, name, "end", 1.0, closed_to=frozenset({name, "-5", "N\u0303"})) for name in AWKWARD],
        [Risk(name, name, 1.0, material=name) for name in AWKWARD],
        [Shipment(name, name, "end", 1.0, 1.0, name) for name in AWKWARD],
        material_costs=[MaterialCost(name, name, 2.0) for name in AWKWARD],
        coordinates=dict.fromkeys([*AWKWARD, "end"], (1.234, 0.0)),
        outlines=dict.fromkeys(AWKWARD, SQUARE),
        shapes=dict.fromkeys(AWKWARD, ((0.0, 0.0), (1.0, 1.0))),
    )
    save_scenario(scenario, tmp_path)
    assert load_scenario(tmp_path) == scenario
    for path in tmp_path.glob("*.csv"):
        with path.open(encoding="utf-8-sig", newline="") as file:
            assert {cell for row in csv.reader(file) for cell in row if cell.startswith(tuple("=+-@"))} <= {
                "-5"
            }


def test_nothing_is_overwritten_unasked(tmp_path):
    """Nor is a file replaced by a folder, or an invalid scenario written."""
    before = contents(write_folder(tmp_path))
    assert "not empty" in problems_of(save_scenario, MAPPED, tmp_path)[0].cause
    assert "is a file" in problems_of(save_scenario, MAPPED, tmp_path / "links.csv", overwrite=True)[0].cause
    assert problems_of(save_scenario, replace(SMALL, shipments=[]), tmp_path, overwrite=True)
    assert contents(tmp_path) == before


@pytest.mark.filterwarnings("ignore:.*nodes.xlsx. is ignored")
def test_overwriting_replaces_the_scenario_and_keeps_the_rest(tmp_path):
    """No part of the old scenario shows through, not even from a workbook, which is kept."""
    save_scenario(MAPPED, tmp_path)
    (tmp_path / "runs").mkdir()
    (tmp_path / "notes.txt").write_text("mine")
    write_workbook(tmp_path / "nodes.xlsx", data=[["id", "x", "y"], ["s", 0, 0]])
    save_scenario_with(SMALL, tmp_path, {"README.md": "new"}, overwrite=True)
    assert load_scenario(tmp_path) == SMALL
    after = contents(tmp_path)
    assert (after["notes.txt"], after["README.md"]) == (b"mine", b"new")
    assert {"runs", "nodes.xlsx"} <= after.keys()
    assert not [name for name in after if name.startswith(".")]


def test_files_that_are_no_scenario_are_safe(tmp_path):
    """A user's own shipments.csv is not lost to a mistaken choice of folder."""
    (tmp_path / "shipments.csv").write_text("mine")
    assert "would be lost" in problems_of(save_scenario, SMALL, tmp_path, overwrite=True)[0].cause
    assert contents(tmp_path) == {"shipments.csv": b"mine"}


@pytest.mark.parametrize("failing", [0, 3, 5, 12])
def test_a_failure_leaves_the_old_scenario(tmp_path, monkeypatch, failing):
    """Whichever move fails, all is put back; and in between, the folder cannot load as a mixture."""
    before, rename, had_links = contents(write_folder(tmp_path)), Path.rename, []

    def faulty(source, destination):
        had_links.append((tmp_path / "links.csv").exists())
        if len(had_links) == failing + 1:
            raise OSError(28, "No space left on device")
        return rename(source, destination)

    monkeypatch.setattr(Path, "rename", faulty)
    assert "No space left" in problems_of(save_scenario, MAPPED, tmp_path, overwrite=True)[0].cause
    assert contents(tmp_path) == before
    assert not any(had_links[1:])
