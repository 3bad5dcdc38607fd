"""A small scenario that uses every feature, in memory and as files, and runs of it worked out by hand."""

import json

import openpyxl
import pytest

from paretorisk import InputError, Link, MaterialCost, Risk, Scenario, Shipment
from paretorisk.cli import main

FILES = {
    "links.csv": (
        "id,from,to,truck_cost,load_cost,two_way,closed_to\n"
        "a,s,m,1,0.25,true,\n"
        "b,t,m,2,0,true,\n"
        "c,s,t,1250.5,0.5,false,chlorine\n"
        "d,t,s,1,0,false,\n"
        "e,s,t,0,0,false,*\n"
    ),
    "risk.csv": (
        "link,region,load_risk,truck_risk,material\na,north,0.5,0,\na,north,0,2,chlorine\nb,south,0.25,1,\nc,south,1,0,\n"
    ),
    "shipments.csv": (
        "id,origin,destination,amount,capacity,material,max_trucks\ngas,s,t,15,10,chlorine,3\nfuel,s,t,8,20,petrol,\n"
    ),
    "material_costs.csv": "link,material,truck_cost,load_cost\nb,chlorine,5,1\n",
    "scenario.toml": 'name = "small"\n',
}

SMALL = Scenario(
    [
        Link("a", "s", "m", 1.0, 0.25, True),
        Link("b", "t", "m", 2.0, 0.0, True),
        Link("c", "s", "t", 1250.5, 0.5, False, frozenset({"chlorine"})),
        Link("d", "t", "s", 1.0),
        Link("e", "s", "t", 0.0, closed_to=frozenset({"*"})),
    ],
    [
        Risk("a", "north", 0.5),
        Risk("a", "north", 0.0, 2.0, "chlorine"),
        Risk("b", "south", 0.25, 1.0),
        Risk("c", "south", 1.0),
    ],
    [Shipment("gas", "s", "t", 15.0, 10.0, "chlorine", 3), Shipment("fuel", "s", "t", 8.0, 20.0, "petrol")],
    material_costs=[MaterialCost("b", "chlorine", 5.0, 1.0)],
    name="small",
)

SQUARE = {"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, 1.5], [0, 0]]]}
MAP = {
    "crs": "EPSG:32719",
    "units": {"cost": "€", "amount": "t"},
    "coordinates": {"s": (0.0, 0.0), "m": (0.1 + 0.2, -1e-7), "t": (2.0, 0.0), "unlinked": (5.0, 5.0)},
    "shapes": {"b": ((2.0, 0.0), (1.5, 0.7), (0.3, 0.0))},
    "outlines": {"north": SQUARE, "south": SQUARE},
    "populations": {"north": 1200.0, "no outline": 0.0},
}


def small_run():
    """Two plans for SMALL, with only the keys that every run file has.

    The gas adds cost 2 * 6 + 15 * 1.25 = 30.75, risk 11.5 in the north and 5.75 in the south. The fuel adds
    5, 4 and 3 by way of m, or 1254.5, 0 and 8 on the direct link.
    """
    gas = {"route": 0, "trucks": 2, "amount": 15.0}
    return {
        "format_version": 1,
        "status": "complete",
        "routes": [
            {"shipment": "gas", "links": ["a", "b"]},
            {"shipment": "fuel", "links": ["a", "b"]},
            {"shipment": "fuel", "links": ["c"]},
        ],
        "plans": [
            {
                "cost": cost,
                "max_risk": worst,
                "total_risk": total,
                "dispatches": [dict(gas), {"route": route, "trucks": 1, "amount": 8.0}],
            }
            for route, cost, worst, total in ((1, 35.75, 15.5, 24.25), (2, 1285.25, 13.75, 25.25))
        ],
        "tolerance": None,
    }


def write_json(path, data):
    path.write_text(json.dumps(data))
    return path


def write_folder(folder, **changes):
    """SMALL's files. A change such as `links_csv=...` is new text, an (old, new) pair, or None to omit."""
    folder.mkdir(exist_ok=True)
    files = dict(FILES)
    for key, change in changes.items():
        name = ".".join(key.rsplit("_", 1))
        if isinstance(change, tuple):
            assert change[0] in files[name]
            change = files[name].replace(*change)
        files[name] = change
    for name, text in files.items():
        if text is not None:
            (folder / name).write_bytes(text.encode())
    return folder


def write_workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def problems_of(function, *arguments, **options):
    """The problems of the InputError that a call must raise."""
    with pytest.raises(InputError) as raised:
        function(*arguments, **options)
    return raised.value.problems


def run_command(capsys, *arguments):
    """A command's exit code, standard output and standard error."""
    with pytest.raises(SystemExit) as stopped:
        main([str(argument) for argument in arguments])
    return stopped.value.code, *capsys.readouterr()
