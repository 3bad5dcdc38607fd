"""Tables of fixes, routes as streets, and headings in other words."""

import random
from dataclasses import replace
from datetime import datetime, timedelta

import pytest

from paretorisk import InputError, InputWarning, evaluate
from tests.folders import write_workbook
from tests.given_routes.streets import STAIRS, feature, grid, links_along, routes_in, write_lines
from tests.given_routes.test_trips import BACK, EDGE, OUT, TRUE, trace

START = datetime(2024, 3, 12, 23, 58)
pytestmark = pytest.mark.filterwarnings("error")


def fixes(points, *keys):
    return [[*keys, START + timedelta(seconds=10 * i), float(y), float(x)] for i, (x, y) in enumerate(points)]


def table(folder, header, rows, delimiter=","):
    path = folder / "fleet.csv"
    path.write_text("\n".join([header, *(delimiter.join(map(str, row)) for row in rows)]), encoding="utf-8")
    return path


@pytest.mark.parametrize("kind", ["csv", "workbook", "frame"])
def test_vehicles_and_their_trips_are_found_in_unsorted_rows(tmp_path, kind):
    day = [*[OUT[0]] * 40, *OUT, *[OUT[-1]] * 40, *BACK] * 3
    rows = [*fixes(day, "T1"), *fixes(trace(*EDGE), "T2"), ["T2", START, None, None]]
    random.Random(0).shuffle(rows)
    header = ["Vehicle ID", "GPS Time", "Latitude (deg)", "Lng"]
    if kind == "frame":
        source = pytest.importorskip("pandas").DataFrame(rows, columns=header)
    elif kind == "workbook":
        source = write_workbook(tmp_path / "fleet.xlsx", Report=[["Positions"], header, *rows])
    else:
        source = table(tmp_path, ",".join(header), [[cell or "NULL" for cell in row] for row in rows])
    with pytest.warns(InputWarning) as caught:
        run = evaluate(grid(), source)
    assert {d.route.links: d.trucks for d in run.plans[0].dispatches} == {TRUE[0]: 3, links_along(EDGE): 1}
    said = "\n".join(str(each.message) for each in caught)
    assert "left out 1 row with no position" in said and "the way back: from 2024-03-13 00:" in said


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("timestamp", "%d.%m.%Y %H:%M:%S"),
        ("Date/Time", "%m/%d/%Y %I:%M:%S %p"),
        ("time", "%H:%M:%S"),
        ("Date;Time", "%d/%m/%y;%H:%M:%S"),
        ("time", "%F %H:%M"),
    ],
)
def test_the_newest_row_may_come_first_and_the_trip_may_pass_midnight(tmp_path, header, form):
    rows = [[f"{time:{form}}", *(str(v).replace(".", ",") for v in place)] for time, *place in fixes(OUT)]
    run = evaluate(grid(), table(tmp_path, f"{header};lat;lon", rows[::-1], ";"))
    assert routes_in(run) == TRUE and not run.options["fits"][0]["backwards"]


def test_what_a_recording_lacks_or_holds_besides_is_named(tmp_path):
    with pytest.warns(InputWarning, match="'Loaded' is not read, and may matter"):
        evaluate(grid(), table(tmp_path, "Loaded,speed,unit,time,lat,lon", fixes(OUT, 1, 50, "T")))
    with pytest.warns(InputWarning, match="rows are taken in their order"):
        assert routes_in(evaluate(grid(), table(tmp_path, "lon,lat", OUT))) == TRUE
    with pytest.raises(InputError, match=r"row 2: time must be a time such as .*, not 'noon'"):
        evaluate(grid(), table(tmp_path, "time,lat,lon", [["noon", 50, 8]]))
    with pytest.raises(InputError, match="the column 'lon' is missing"):
        evaluate(grid(), table(tmp_path, "time,lat,east", fixes(OUT)))


def test_headings_and_labels_in_other_words(tmp_path):
    rows = [["Now", "FUEL", "|".join(TRUE[0]), 6]]
    assert (
        evaluate(grid(), table(tmp_path, "Plan name,Shipment ID,Route,No. of trucks", rows)).plans[0].trucks
        == 6
    )
    assert evaluate(grid(), write_lines(tmp_path, feature(OUT, truckCount=5))).plans[0].trucks == 5
    with pytest.warns(InputWarning, match="'LKW' is not read, and may matter"):
        assert evaluate(grid(), table(tmp_path, "notes,shipment,links,LKW", rows)).plans[0].trucks == 4
    with pytest.warns(InputWarning, match="'trucks_per_day' is not read"):
        evaluate(grid(), write_lines(tmp_path, feature(OUT, trucks_per_day=5, stroke="red")))


def named_town(*unnamed):
    """Rows are streets, and columns are avenues."""
    names = {
        k.id: f"Street {k.source[1]}" if k.source[1] == k.target[1] else f"Avenue {k.source[0]}"
        for k in grid().links
    }
    return replace(grid(), link_names={link: name for link, name in names.items() if link not in unnamed})


@pytest.mark.parametrize("between", ["|", ", ", " -> ", "; "])
def test_a_street_stands_for_as_much_of_it_as_joins_its_neighbours(tmp_path, between):
    cell = between.join(["street 0", "AVENUE 2", "Street 1", "Avenue 3"])
    run = evaluate(named_town(), table(tmp_path, "shipment,streets", [["fuel", f'"{cell}"']]))
    assert routes_in(run) == [links_along(["00", "10", "20", "21", "31", "32", "33"])]


def test_unnamed_links_between_streets_are_filled_in_and_named(tmp_path):
    rows = [["fuel", "Street 0|Street 1|21-22|Street 2|Avenue 3"]]
    with pytest.warns(InputWarning, match="joined by 1 unnamed link: '10-11'"):
        run = evaluate(named_town("10-11"), table(tmp_path, "shipment,links", rows))
    assert routes_in(run) == [links_along(STAIRS)]


@pytest.mark.parametrize(
    ("streets", "words"),
    [
        ("Street 0|Avenu 3", "'Avenu 3', number 2 of 2 .* no link or street .* did you mean 'Avenue 3'"),
        ("Street 0|Street 3", "'Street 3', number 2 of 2 .* cannot be reached from 'Street 0'"),
        ("Avenue 3|Street 0", "'Avenue 3', number 1 of 2 .* cannot be reached from the origin"),
        ("Street 0|Avenue 2", "'Avenue 2' does not lead to the destination, node '33' .* on 'Avenue 3'"),
    ],
)
def test_streets_that_make_no_route_are_named(tmp_path, streets, words):
    with pytest.raises(InputError, match=words):
        evaluate(named_town(), table(tmp_path, "shipment,links", [["fuel", streets]]))
