"""The page finds a street without its accents, and names the twins that a closure leaves open."""

from dataclasses import replace

import pytest
from plotly.io.json import to_json_plotly

from paretorisk import InputError
from paretorisk.dashboards.page.edits import edited
from paretorisk.dashboards.page.scene import Scene
from paretorisk.dashboards.page.what_ifs import what_if_bar
from paretorisk.dashboards.session.library import Library
from tests.dashboards.named_town import named_town
from tests.made_runs import town_run

TOWN = replace(
    named_town(),
    link_names={"direct": "Perú", "back": "Avenida Perú", "@on": "Perù"},
    road_numbers={"back": "D-35"},
)


@pytest.fixture(scope="module")
def library():
    return Library([town_run(TOWN)], [TOWN])


@pytest.mark.parametrize(
    ("typed", "road", "remark"),
    [
        ("avenida peru", "avenida peru", ""),
        ("nida peru", "Avenida Perú", ""),
        ("d35", "d35", ""),
        ("perú", "perú", "There is also 'Perù'."),
    ],
)
def test_the_search_box_needs_no_accents(library, typed, road, remark):
    change, said = edited(Scene.of(library, {}), "find", {"find": typed})
    assert (change["road"], said) == (road, remark)


def test_the_search_box_does_not_choose_between_accents(library):
    with pytest.raises(InputError, match="did you mean Perú, Avenida Perú, Perù"):
        edited(Scene.of(library, {}), "find", {"find": "peru"})


def test_twins_are_named_before_the_next_sweep(library):
    scene = Scene.of(library, {})
    one, both = (
        Scene.of(library, scene.draft.closing(*names)) for names in (["Perú"], ["Perú", "Perù", "D-35"])
    )
    assert "Not closed, though named much like" in to_json_plotly(what_if_bar(one))
    assert "Not closed" not in to_json_plotly(what_if_bar(both))
