"""Libraries take some paths apart, and the temporary folder may have any name."""

import shutil
import tempfile
from pathlib import Path

import pytest

from paretorisk.geo.formats import osm_scan
from paretorisk.geo.formats.scratch import scratch_folder
from paretorisk.geo.formats.wkt import parse_wkt
from tests.geo.network.maps import osm_text
from tests.geo.network.test_extracts import BY_POSITION, PLACES, WAYS
from tests.geo.town import road


@pytest.fixture(params=["Doe, Jane", "now!"])
def temporary(request, tmp_path_factory, monkeypatch):
    """The temporary folder. Nothing may be left in it or beside it."""
    folder = tmp_path_factory.mktemp("home") / request.param
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    yield folder
    assert list(folder.parent.rglob("*")) == [folder]


def test_the_index_of_a_large_extract(town, temporary, monkeypatch):
    extract = town.text("town.osm", osm_text(PLACES, WAYS))
    expected = town.build(extract, shipments=BY_POSITION)
    monkeypatch.setattr(osm_scan, "INDEXED_IN_MEMORY", 0)
    assert town.build(extract, shipments=BY_POSITION).links == expected.links


def test_layers_that_are_read_from_a_copy(town, temporary):
    path = town.layer("r.gpkg", [road((0, 0), (2000, 0), ends="ab")])
    expected = town.build(path).links
    assert town.build(shutil.make_archive(town.folder / "r", "zip", town.folder, path.name)).links == expected
    assert town.build(path.rename(town.folder / "new!.gpkg")).links == expected


def test_curves(temporary):
    shapes, _ = parse_wkt(["CIRCULARSTRING (0 0, 1 1, 2 0)"])
    assert shapes[0].length == pytest.approx(3.14, abs=0.01)


@pytest.mark.parametrize("links", [True, False])
def test_files_stay_in_the_temporary_folder_if_a_link_can_lead_there(links, temporary, monkeypatch):
    def forbid(*_, **__):
        raise PermissionError

    if not links:
        monkeypatch.setattr(Path, "symlink_to", forbid)
    with scratch_folder() as folder:
        (folder / "large").touch()
        assert bool(list(temporary.rglob("large"))) == links
    assert not folder.exists()
    assert not folder.is_symlink()
