"""No reader follows a file to an address. The address here is a port on this machine that only listens."""

import contextlib
import json
import os
import socket
import sqlite3
import zipfile

import numpy as np
import pyogrio
import pytest
import rasterio

from paretorisk import InputError
from tests.geo.rasters import north_up, write_raster
from tests.geo.town import road

DIRECT = road((0, 0), (2000, 0), ends="ab")


class Listener:
    def __init__(self, server):
        self.server, self.url = server, f"http://127.0.0.1:{server.getsockname()[1]}/x"
        self.raster = (
            '<VRTDataset rasterXSize="24" rasterYSize="20"><SRS>EPSG:32633</SRS>'
            "<GeoTransform>495000,500,0,5005000,0,-500</GeoTransform>"
            '<Metadata><MDI key="INTERNAL_MASK_FLAGS_1">2</MDI></Metadata>'
            '<VRTRasterBand dataType="Byte" band="1">'
            f"<SimpleSource><SourceFilename>/vsicurl/{self.url}.tif</SourceFilename></SimpleSource>"
            "</VRTRasterBand></VRTDataset>"
        )
        source = f"<SrcDataSource>{self.url}.json</SrcDataSource>"
        self.layer = f'<OGRVRTDataSource><OGRVRTLayer name="x">{source}</OGRVRTLayer></OGRVRTDataSource>'

    def was_called(self):
        try:
            self.server.accept()[0].close()
        except BlockingIOError:
            return False
        return True


@pytest.fixture
def listener(monkeypatch):
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("GDAL_HTTP_TIMEOUT", "1")
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        yield Listener(server)


@pytest.mark.filterwarnings("ignore")
def test_gdal_by_itself_would_call(town, listener):
    """So the other tests can fail."""
    with contextlib.suppress(Exception):
        pyogrio.raw.read(town.text("v.gpkg", listener.layer))
    assert listener.was_called()
    while listener.was_called():
        pass
    with contextlib.suppress(Exception), rasterio.open(town.text("v.tif", listener.raster)) as file:
        file.read()
    assert listener.was_called()


@pytest.mark.parametrize("start", ["", "II*\0", "II+\0"])
def test_other_content_under_a_rasters_name(town, listener, start):
    """By itself and in an archive."""
    path = town.text("p.tif", start + listener.raster)
    with zipfile.ZipFile(town.folder / "p.zip", "w") as archive:
        archive.write(path, "p.tif")
    for given in (path, town.folder / "p.zip", f"/vsicurl/{listener.url}.tif", f"{listener.url}.tif"):
        with pytest.raises(InputError, match=r"not a GeoTIFF|damaged|only local files"):
            town.build(population=given, grid_size=2000)
    assert not listener.was_called()


def test_files_beside_a_raster_and_its_own_tags(town, listener):
    """Masks, overviews and a coordinate system may all be given as addresses."""
    path = write_raster(
        town.folder / "p.tif",
        np.ones((20, 24), np.float32),
        north_up(-5000, 5000, 500),
        None,
        edit=lambda file: file.update_tags(ns="OVERVIEWS", OVERVIEW_FILE=f"/vsicurl/{listener.url}.ovr"),
    )
    for suffix in (".tif.msk", ".tif.ovr", ".aux"):
        town.text("p" + suffix, listener.raster)
    town.text("p.tif.aux.xml", f"<PAMDataset><SRS>{listener.url}</SRS></PAMDataset>")
    town.text("p.prj", listener.url)
    with pytest.raises(InputError, match="is not known"):
        town.build(population=path, grid_size=2000)
    scenario = town.build(population=path, grid_size=2000, population_crs="EPSG:32633")
    assert sum(scenario.populations.values()) == pytest.approx(480)
    assert "p.tif.msk is not applied" in town.warnings
    assert not listener.was_called()


def test_layers_that_point_elsewhere(town, listener):
    """Under every name, after a true signature, as a table of a database, and inside a geodatabase."""
    paths = [town.text(f"r{suffix}", listener.layer) for suffix in (".gdb", ".fgb", ".gpkg", ".ndjson")]
    paths.append(town.text("signed.fgb", "fgb\x03fgb" + listener.layer))
    paths.append(town.text("folder.gdb/a00000001.gdbtable", listener.layer).parent)
    paths.append(town.text("signed.gdb/a00000001.gdbtable", "\3\0\0\0" + listener.layer).parent)
    paths.append(town.text("curve.csv", f'id,geometry\n1,"CURVE {listener.layer.replace(chr(34), "")}"\n'))
    lines = [{"attributes": {}, "geometry": {"paths": [[[15, 45], [15.1, 45]]]}}]
    paths.append(
        town.text("e.json", json.dumps({"spatialReference": {"wkt": listener.url}, "features": lines}))
    )
    paths.append(town.layer("virtual.gpkg", [DIRECT]))
    with contextlib.closing(sqlite3.connect(paths[-1])) as database, database:
        database.execute("PRAGMA writable_schema = ON")
        table = f"CREATE VIRTUAL TABLE v USING VirtualOGR('{listener.url}.json')"
        database.execute("INSERT INTO sqlite_master VALUES ('table', 'v', 'v', 0, ?)", [table])
    for path in paths:
        with pytest.raises(InputError):
            town.build(path)
    assert not listener.was_called()
