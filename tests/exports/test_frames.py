"""`to_frame` gives what `export` writes, and long exports tell how far they are."""

import sys
from dataclasses import replace
from itertools import groupby

import pytest

from paretorisk import (
    InputError,
    Weighting,
    changes,
    evaluate,
    export,
    load_scenario,
    save_run,
    save_scenario,
    solve,
    to_frame,
)
from paretorisk.cli import export as export_command
from paretorisk.exports import progress
from paretorisk.exports.selection import TABLES
from tests.folders import run_command
from tests.made_runs import named_town, town, town_run

TOWN = named_town(link_names={"direct": "=High St", "back": "Mill Lane", "@on": "007"})
WEIGHTING = Weighting(weights=None, raw_weights={"cost": 1.0}, plan=1, value=0.4, bound=0.4)
RUN = replace(town_run(TOWN), weightings=(WEIGHTING,))
CLOSING = solve(TOWN, minimise="cost", close="direct")
OPTIONS = {"scenario": TOWN, "baseline": RUN.plans[0], "plans": [2, 1]}


@pytest.fixture
def pandas():
    return pytest.importorskip("pandas")


@pytest.mark.parametrize("table", TABLES)
def test_a_frame_is_the_csv_without_its_guards(pandas, tmp_path, table):
    run, options = (CLOSING, {"scenario": TOWN}) if table == "bans" else (RUN, OPTIONS)
    frame = to_frame(run, table, **options)
    export(run, tmp_path / "table.csv", table=table, **options)
    text = [name for name in frame if not pandas.api.types.is_numeric_dtype(frame[name])]
    written = pandas.read_csv(tmp_path / "table.csv", dtype=dict.fromkeys(text, str))
    for name in text:
        written[name] = written[name].str.removeprefix("'")
    assert len(frame) and "plan" not in text and {"shipment", "region", "street"} & set(frame) <= set(text)
    blanks = dict.fromkeys(text, "")
    pandas.testing.assert_frame_equal(frame.fillna(blanks), written.fillna(blanks))


def test_blank_columns_keep_their_kind(pandas):
    bare = town(populations={})
    regions = to_frame(town_run(bare), "regions", scenario=bare)
    assert regions["population"].dtype == float and regions["population"].isna().all()
    empty = to_frame(RUN, "dispatches", scenario=TOWN, plans=[])
    assert empty["amount"].dtype == float and not pandas.api.types.is_numeric_dtype(empty["links"])


def test_who_gains_is_as_changes_says(pandas):
    who = changes(TOWN, RUN.plans[0], RUN.plans[2])
    row = to_frame(RUN, **OPTIONS).iloc[0]
    assert (row.regions_gaining, row.residents_gaining, row.residents_losing) == (1, 300, 1200)
    listed = to_frame(RUN, "changes", **OPTIONS).query("plan == 3")
    assert list(zip(listed.region, listed.change, strict=True)) == [
        (each.region, each.change) for each in who.losing + who.gaining
    ]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("dropped", [[], ["links"], ["nodes"]])
def test_routes_evaluate_back(pandas, dropped):
    frame = to_frame(RUN, "routes", scenario=TOWN).drop(columns=dropped)
    assert [plan.dispatches for plan in evaluate(TOWN, frame).plans] == [p.dispatches for p in RUN.plans]


def test_refusals(pandas):
    with pytest.raises(InputError, match="unknown table 'trucks'; choose from plans"):
        to_frame(RUN, "trucks")
    with pytest.raises(InputError, match="baseline="):
        to_frame(RUN, "routing-test", scenario=TOWN)


def test_without_pandas(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(InputError, match="pip install pandas"):
        to_frame(RUN)
    assert evaluate(TOWN, RUN.plans).plans[0].cost == RUN.plans[0].cost


@pytest.mark.parametrize(
    ("name", "table"),
    [*((f"a.{kind}", "plans") for kind in ("xlsx", "geojson", "gpx", "html")), ("a.csv", "regions")],
)
def test_progress_counts_up_to_the_end_of_each_stage(tmp_path, monkeypatch, name, table):
    monkeypatch.setattr(progress, "REPORT_SECONDS", 0)
    seen = []
    export(RUN, tmp_path / name, table=table, scenario=TOWN, on_progress=seen.append)
    stages = [[(each.done, each.total) for each in own] for _, own in groupby(seen, lambda each: each.stage)]
    assert [(0, 3), (1, 3), (2, 3), (3, 3)] in stages
    assert all(own == sorted(own) and own[-1][1] in (None, own[-1][0]) for own in stages)


def test_the_command_shows_progress_only_once_it_is_slow(tmp_path, capsys, monkeypatch):
    save_scenario(TOWN, tmp_path / "town")
    save_run(town_run(load_scenario(tmp_path / "town")), tmp_path / "run.json")
    for quiet_seconds in (1e9, 0):
        monkeypatch.setattr(export_command, "QUIET_SECONDS", quiet_seconds)
        code, said, noted = run_command(capsys, "export", tmp_path / "run.json", "--out", tmp_path / "a.xlsx")
        assert (code, "Writing" in said, "Writing Regions: 0/3" in noted) == (0, False, not quiet_seconds)
