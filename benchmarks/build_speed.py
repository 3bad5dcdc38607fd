"""How `build` compares with merely reading its files, and how it grows with the network.

    python -m benchmarks.build_speed [DATA] [--links 20000] [--ways 1000000]

The town is generated: a grid of bent streets over jagged census tracts. So are the OpenStreetMap extracts:
that of a state, of which a city with turn restrictions is kept, and one of which every way is kept.
DATA, if given, is a folder with raw/coquimbo and scenarios/coquimbo. Each figure is the CPU time of the work
in a process of its own, with libraries loaded and kernels compiled. The exit code is 1 if a target is
missed.
"""

import argparse
import math
import resource
import sys
import tempfile
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
import osmium
import pyogrio
import shapely

import paretorisk

MAX_READ_RATIO, MAX_MEGABYTES = 20, 2000
GROWTH, MAX_GROWTH_RATIO = 10, 13
"""Ten times the links may take a little over ten times as long, since sorting is not linear."""

BLOCK, TRACT = 0.001, 0.006
"""In degrees: streets about 100 m apart, and tracts of 36 blocks. A ward is 3 by 3 tracts."""

SHIPMENTS = 100

CITY_SHARE, BANS_PER_JUNCTION = 0.05, 0.04
"""Of a state's ways; and about the share of junctions with a turn restriction in a well-mapped city."""

TAG_SHARES = (0.86, 0.1, 0.02, 0.02)
"""Of the ways with no rule, with one direction, with a weight limit, and for local access."""

EXTRACT_SHIPMENTS = 10
ORIGIN = np.array([-71.0, -30.0])

SQUARE = 0.05
"""In degrees: the side of an extract's regions."""

Arguments = dict[str, Any]


def _write_layer(path: Path, shapes: Any, fields: dict[str, Any]) -> Path:
    shapes = shapely.transform(shapes, lambda xy: (xy + ORIGIN).round(7))
    options = {"geometry_type": shapes[0].geom_type, "crs": "EPSG:4326"}
    pyogrio.raw.write(path, shapely.to_wkb(shapes), list(fields.values()), list(fields), **options)
    return path


def write_town(folder: Path, links: int, suffix: str) -> Arguments:
    """A town of about so many links, as the arguments of `build`."""
    random, side = np.random.default_rng(0), math.ceil(math.sqrt(links / 2)) + 1
    grid = np.arange(side * side).reshape(side, side)
    source, target = (
        np.r_[a.ravel(), b.ravel()] for a, b in ((grid[:-1], grid[:, :-1]), (grid[1:], grid[:, 1:]))
    )
    xy = np.column_stack(np.divmod(grid.ravel(), side)) * BLOCK
    course = np.linspace(xy[source], xy[target], 4, axis=1)
    course[:, 1:3] += random.normal(0, BLOCK / 20, (len(source), 2, 2))
    roads = {"from": source, "to": target, "oneway": (random.random(len(source)) < 0.1).astype(int)}
    column, row = (axis.ravel() for axis in np.indices((math.ceil(side * BLOCK / TRACT) + 1,) * 2))
    x, y = (column - 0.5) * TRACT, (row - 0.5) * TRACT
    tracts = shapely.segmentize(shapely.box(x, y, x + TRACT, y + TRACT), TRACT / 15.5)
    tracts = shapely.transform(tracts, lambda p: p + TRACT / 40 * np.sin(p[:, ::-1] * 17 / TRACT))
    people = {"population": random.integers(0, 5000, len(x)), "region": column // 3 * 1000 + row // 3}
    trips = (random.choice(grid[1:-1, 1:-1].ravel(), 2, replace=False) for _ in range(SHIPMENTS))
    folder.mkdir()
    rows = "".join(f"{origin},{destination},60,20\n" for origin, destination in trips)
    (folder / "shipments.csv").write_text("origin,destination,amount,capacity\n" + rows)
    return {
        "roads": _write_layer(folder / f"roads{suffix}", shapely.linestrings(course), roads),
        "population": _write_layer(folder / f"people{suffix}", tracts, people),
        "shipments": folder / "shipments.csv",
    }


def write_extract(folder: Path, ways: int, kept: float, bans: float) -> Arguments:
    """An .osm.pbf of about so many ways, one a block, with people on the share that is to be `kept`."""
    random, side = np.random.default_rng(0), math.ceil(math.sqrt(ways / 2)) + 1
    grid = 1 + np.arange(side * side).reshape(side, side)
    source, target = (
        np.r_[a.ravel(), b.ravel()] for a, b in ((grid[:-1], grid[:, :-1]), (grid[1:], grid[:, 1:]))
    )
    xy = np.column_stack(np.divmod(grid.ravel() - 1, side)) * BLOCK
    bends = (xy[source - 1] + xy[target - 1]) / 2 + random.normal(0, BLOCK / 20, (len(source), 2))
    extras = random.choice(
        ["", ",oneway=yes", ",maxweight=7.5", ",hgv=destination"], len(source), p=TAG_SHARES
    )
    folder.mkdir()
    with (folder / "roads.opl").open("w") as file:
        places = enumerate((np.vstack([xy, bends]) + ORIGIN).tolist(), 1)
        file.writelines(f"n{node} x{x:.7f} y{y:.7f}\n" for node, (x, y) in places)
        file.writelines(
            f"w{way} Thighway=residential,name=Street{way // 20}{extra} Nn{a},n{grid.size + way},n{b}\n"
            for way, (a, b, extra) in enumerate(zip(source.tolist(), target.tolist(), extras, strict=True), 1)
        )
        # Way n runs east from node n, so it arrives at node n + side, from which way n + side goes on.
        file.writelines(
            f"r{way} Ttype=restriction,restriction=no_straight_on "
            f"Mw{way}@from,n{way + side}@via,w{way + side}@to\n"
            for way in grid[:-2].ravel()[random.random(grid[:-2].size) < bans].tolist()
        )
    with osmium.SimpleWriter(folder / "roads.osm.pbf") as writer:
        osmium.apply(folder / "roads.opl", writer)
    reach = side * BLOCK * math.sqrt(kept)
    edges = np.linspace(-BLOCK, reach, math.ceil(reach / SQUARE) + 1)
    (west, south), (east, north) = (np.reshape(np.meshgrid(e, e), (2, -1)) for e in (edges[:-1], edges[1:]))
    people = {"population": random.integers(0, 50_000, len(west)), "region": np.arange(len(west))}
    sites = random.uniform(0, reach, (EXTRACT_SHIPMENTS, 2, 2)) + ORIGIN
    rows = "".join(",".join(map(str, ends.ravel())) + ",60,20\n" for ends in sites)
    (folder / "trips.csv").write_text(
        "origin_lon,origin_lat,destination_lon,destination_lat,amount,capacity\n" + rows
    )
    return {
        "roads": folder / "roads.osm.pbf",
        "population": _write_layer(folder / "people.gpkg", shapely.box(west, south, east, north), people),
        "shipments": folder / "trips.csv",
    }


def _read(arguments: Arguments) -> int:
    """What a GIS library does to open the files: their fields, and their geometries as shapely objects."""
    arguments["shipments"].read_text()
    layers = [shapely.from_wkb(pyogrio.raw.read(arguments[name])[2]) for name in ("roads", "population")]
    return len(layers[0])


def _build(arguments: Arguments) -> int:
    with tempfile.TemporaryDirectory() as out:
        return len(paretorisk.build(**arguments, out=out).links)


def _timed(work: Any, arguments: Arguments, warm_up: Arguments) -> tuple[float, float, int]:
    warnings.simplefilter("ignore", paretorisk.InputWarning)
    work(warm_up)
    started = time.process_time()
    links = work(arguments)
    seconds = time.process_time() - started
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return seconds, peak / (1e6 if sys.platform == "darwin" else 1e3), links


def _alone(function: Any, *arguments: Any) -> Any:
    """A child's peak memory starts at its parent's, so even the towns are written in a child."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def measure(work: Any, arguments: Arguments, warm_up: Arguments, repeats: int) -> tuple[float, float, int]:
    """The median seconds, the peak megabytes, and the number of links."""
    seconds, megabytes, links = zip(
        *(_alone(_timed, work, arguments, warm_up) for _ in range(repeats)), strict=True
    )
    return median(seconds), max(megabytes), links[0]


def _verdict(met: bool) -> str:
    return "met" if met else "**missed**"


def extract_rows(folder: Path, ways: int, warm_up: Arguments, repeats: int) -> list[bool]:
    """Print the table of extracts, and return its verdicts."""
    print("\n| Extract | Ways | Links | Building | Peak memory | Target | Verdict |\n" + "|---" * 7 + "|")
    verdicts = []
    for case, kept, bans in (("a state, cut to a city", CITY_SHARE, BANS_PER_JUNCTION), ("all kept", 1, 0)):
        small, large = (
            _alone(write_extract, folder / f"{kept}-{size}", size, kept, bans)
            for size in (ways // GROWTH, ways)
        )
        before = measure(_build, small, warm_up, repeats)[0]
        seconds, megabytes, links = measure(_build, large, warm_up, 1)
        verdicts.append(seconds <= MAX_GROWTH_RATIO * before and megabytes < MAX_MEGABYTES)
        target = f"under {MAX_MEGABYTES:,} MB, and at most {MAX_GROWTH_RATIO} times a tenth's time"
        cells = f"{ways:,} | {links:,} | {seconds:.1f} s | {megabytes:,.0f} MB"
        print(
            f"| {case} | {cells} | {target}: {seconds / before:.1f} | {_verdict(verdicts[-1])} |", flush=True
        )
    return verdicts


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", nargs="?", type=Path, metavar="DATA")
    parser.add_argument("--links", type=int, default=20_000)
    parser.add_argument("--ways", type=int, default=1_000_000, help="of the extracts; 0 leaves them out")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--format", choices=["geojson", "gpkg", "shp"], default="geojson")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        sizes = {"warm": 50, "town": options.links, "large town": GROWTH * options.links}
        cases = {
            key: _alone(write_town, Path(name, key), links, f".{options.format}")
            for key, links in sizes.items()
        }
        warm_up = cases.pop("warm")
        _alone(_build, warm_up)
        if options.data:
            raw = options.data / "raw" / "coquimbo"
            cases["coquimbo"] = {
                "roads": raw / "links.geojson",
                "population": raw / "zones.geojson",
                "region_field": "zone_id",
                "shipments": options.data / "scenarios" / "coquimbo" / "shipments.csv",
            }
        print(
            "| Case | Links | Reading | Building | Ratio | Peak memory | Target | Verdict |\n"
            + "|---" * 8
            + "|"
        )
        built, verdicts = {}, []
        for case, arguments in cases.items():
            reading = measure(_read, arguments, warm_up, options.repeats)[0]
            built[case], megabytes, links = measure(_build, arguments, warm_up, options.repeats)
            target = f"ratio at most {MAX_READ_RATIO}, under {MAX_MEGABYTES:,} MB"
            met = built[case] <= MAX_READ_RATIO * reading and megabytes < MAX_MEGABYTES
            if case == "large town":
                growth = built[case] / built["town"]
                target = f"at most {MAX_GROWTH_RATIO} times the town's time: {growth:.1f}"
                met = growth <= MAX_GROWTH_RATIO
            verdicts.append(met)
            cells = f"{links:,} | {reading:.2f} s | {built[case]:.2f} s | {built[case] / reading:.1f}"
            print(f"| {case} | {cells} | {megabytes:,.0f} MB | {target} | {_verdict(met)} |", flush=True)
        if options.ways:
            verdicts += extract_rows(Path(name), options.ways, warm_up, options.repeats)
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
