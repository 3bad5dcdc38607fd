"""A driver's sheet leaves out only the notes that a build itself marked as the report's."""

from dataclasses import replace

import pytest

import paretorisk
from paretorisk.dashboards.documents.sheets import sheets_html
from tests.dashboards.documents.reading import Reading

OWN = "Trucks may not pass the people's park zone after an accident"


def sheet_of(folder):
    scenario = paretorisk.load_scenario(folder)
    return Reading(sheets_html(paretorisk.solve(scenario, minimise="cost"), scenario, None)).text


@pytest.fixture
def folder(town):
    town.build(out=town.folder / "out", credits=["Population: our own count"])
    return town.folder / "out"


def test_what_a_user_wrote_or_edited_is_printed(folder):
    said = sheet_of(folder)
    assert "truck weight of 40 t" in said and "Population: our own count" in said
    assert not any(words in said for words in ("impact radius", "accident rate", "population.geojson"))
    settings = folder / "scenario.toml"
    text = settings.read_text(encoding="utf-8").replace("assumptions = [", f'assumptions = ["{OWN}",')
    settings.write_text(text.replace("radius of 800 m is", "radius of 800 m, so stay clear, is"), "utf-8")
    said = sheet_of(folder)
    assert OWN in said and "so stay clear" in said and "accident rate" not in said


@pytest.mark.parametrize("content", ["figures = 3", "figures = [1]", "figures = [", None])
def test_without_sound_kinds_every_note_is_printed(folder, content):
    kinds = folder / "note_kinds.toml"
    if content is None:
        kinds.unlink()
        assert "accident rate" in sheet_of(folder)
        return
    kinds.write_text(content)
    with pytest.warns(paretorisk.InputWarning, match="note_kinds.toml: is ignored"):
        assert "accident rate" in sheet_of(folder)


def test_saving_keeps_no_kind_of_a_note_that_is_gone(folder):
    scenario = paretorisk.load_scenario(folder)
    paretorisk.save_scenario(replace(scenario, assumptions=[OWN], credits=()), folder, overwrite=True)
    assert not (folder / "note_kinds.toml").exists()
    with pytest.raises(paretorisk.InputError, match="note_kinds"):
        paretorisk.save_scenario(replace(scenario, note_kinds={OWN: "secret"}), folder, overwrite=True)
