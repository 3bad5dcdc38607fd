"""Rows about large exports. Each docstring is printed above its table."""

from collections.abc import Iterator

from benchmarks.cases import Bench
from benchmarks.measuring import measure, measure_once
from benchmarks.tables import Line, megabytes, seconds
from paretorisk.wording import number

GROWTH, MOST_GROWTH = 10, 15
LEAST_SPEED_UP = 3
MOST_REPORT_MEGABYTES = 20

SMALL_TOWN = {"links": 300, "shipments": 5, "regions": 25}
PLANS = 22_000
EXPORTS = (
    ("xlsx", "plans", PLANS),
    *(("csv", table, PLANS) for table in ("plans", "dispatches", "regions", "changes", "routing-test")),
    ("csv", "directions", PLANS // 5),
    ("geojson", "plans", PLANS // 5),
    ("gpx", "plans", PLANS // 5),
)
REPORTS = {
    "197,600 regions": {"links": 20_000, "shipments": 10, "regions": 197_600, "plans": 40},
    "400,000 links": {"links": 400_000, "shipments": 10, "regions": 400, "plans": 40},
    "100,000 plans": SMALL_TOWN | {"plans": 100_000},
    "2,000 shipments": {"links": 20_000, "shipments": 2000, "regions": 400, "plans": 12},
}


def exports(bench: Bench) -> Iterator[Line]:
    """Each format, with a baseline, for some plans of a generated town and for ten times as many.

    The processor's time may grow at most 15 times. The workbook must also be written three times as fast as
    openpyxl, in its write-only mode, writes the same rows.
    """
    for suffix, table, plans in EXPORTS:
        request = {"suffix": suffix, "table": table, **SMALL_TOWN}
        few, many = (measure(bench.repeats, "export", plans=n, **request) for n in (plans // GROWTH, plans))
        rival = measure_once("export", plans=plans, by_openpyxl=True, **request) if suffix == "xlsx" else None
        growth, speed_up = many.seconds / few.seconds, rival and rival.seconds / many.seconds
        cells = {
            "export": f".{suffix}" + f", {table}" * (suffix == "csv"),
            "plans": f"{plans:,}",
            "time": seconds(many),
            "file": f"{many.result['file']:,.1f} MB",
            "times as long as a tenth": number(growth, 3),
            "times faster than openpyxl": number(speed_up, 3) if speed_up else "",
        }
        yield Line(cells, growth <= MOST_GROWTH and (speed_up is None or speed_up >= LEAST_SPEED_UP))


def reports(_: Bench) -> Iterator[Line]:
    """The report, with a baseline, on generated towns that are large in one way each: under 20 MB."""
    for name, request in REPORTS.items():
        ours = measure_once("export", suffix="html", table="plans", **request)
        cells = {
            "large in": name,
            "file": f"{ours.result['file']:,.1f} MB",
            "time": seconds(ours),
            "peak memory": megabytes(ours),
        }
        yield Line(cells, ours.result["file"] < MOST_REPORT_MEGABYTES)
