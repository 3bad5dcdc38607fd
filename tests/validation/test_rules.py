"""Scenarios made in memory get the checks that files get."""

import math
import warnings
from dataclasses import replace

import numpy as np
import pytest

from paretorisk import InputWarning
from paretorisk.io.scenario_reader import as_scenario
from tests.folders import SMALL, problems_of


def with_last(table, **fields):
    *rest, last = getattr(SMALL, table)
    return replace(SMALL, **{table: [*rest, last._replace(**fields)]})


@pytest.mark.parametrize(
    ("table", "fields", "cause"),
    [
        ("links", {"id": 5}, "id must be text, not 5"),
        ("links", {"id": ["e"]}, "id must be text"),
        ("links", {"id": "a"}, "duplicate id 'a'"),
        ("links", {"source": "s "}, "ends with a space"),
        ("links", {"target": "\ud800"}, "no file can store"),
        ("links", {"truck_cost": math.nan}, "truck_cost must be a finite number, not nan (id 'e')"),
        ("links", {"truck_cost": None}, "finite number"),
        ("links", {"truck_cost": "1"}, "finite number"),
        ("links", {"load_cost": 10**400}, "finite number"),
        ("links", {"two_way": "false"}, "must be a bool"),
        ("links", {"closed_to": "chlorine"}, "must be a set of materials"),
        ("risks", {"link": "z"}, "link 'z' is unknown"),
        ("risks", {"region": ""}, "region is blank"),
        ("risks", {"load_risk": -1}, "must not be negative"),
        ("shipments", {"destination": "z"}, "unknown node"),
        ("shipments", {"amount": True}, "finite number"),
        ("shipments", {"material": None}, "must be text"),
        ("shipments", {"max_trucks": 2.5}, "whole number"),
    ],
)
def test_a_bad_field_is_named_with_its_table_and_row(table, fields, cause):
    """Rows count from 1."""
    (problem,) = problems_of(as_scenario, with_last(table, **fields))
    assert (problem.file, problem.row) == (table, len(getattr(SMALL, table)))
    assert cause in problem.cause


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"links": [("a", "s", "t", 1.0)]}, "must be a Link"),
        ({"shipments": []}, "at least one shipment"),
        ({"loading": "even"}, "loading must be"),
        ({"units": None}, "must be a mapping"),
        ({"coordinates": dict.fromkeys("sm", (0, 0)) | {"t": (0, math.inf)}}, "finite x and y"),
        ({"shapes": {"a": ((0, 0),)}}, "two or more"),
        ({"populations": {"north": -1}}, "negative"),
    ],
)
def test_other_parts_are_checked_too(change, cause):
    """Each gives one problem."""
    (problem,) = problems_of(as_scenario, replace(SMALL, **change))
    assert cause in problem.cause


def test_numpy_numbers_and_infeasible_fleets_are_valid():
    """Too few trucks is for the solver to report."""
    scenario = with_last("shipments", amount=np.float32(8), capacity=np.int64(2), max_trucks=np.int32(0))
    assert as_scenario(scenario) is scenario


def test_a_scenario_is_validated_once_but_its_variations_anew():
    """So a doubt is not repeated at every call."""
    scenario = with_last("risks", material="acid")
    with pytest.warns(InputWarning, match="acid"):
        as_scenario(scenario)
    with warnings.catch_warnings(action="error"):
        as_scenario(scenario)
    with pytest.warns(InputWarning, match="acid"):
        assert problems_of(as_scenario, replace(scenario, loading="even"))
