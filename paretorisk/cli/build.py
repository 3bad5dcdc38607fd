"""`paretorisk build`."""

import shlex
from typing import Any

import click

from paretorisk.cli.options import flag, option, set_once
from paretorisk.cli.terminal import note, say
from paretorisk.errors import InputError
from paretorisk.geo import JOIN_DISTANCE, MAX_SNAP, build
from paretorisk.wording import count


def _listed(texts: tuple[str, ...]) -> list[str]:
    return [item.strip() for text in texts for item in text.split(",") if item.strip()]


def _fields(texts: tuple[str, ...]) -> dict[str, str]:
    fields: dict[str, str] = {}
    for text in texts:
        role, equals, name = (part.strip() for part in text.partition("="))
        if not equals:
            raise InputError(f"cannot read --field {text!r}: write ROLE=NAME, as in --field class=TYPE")
        set_once(fields, role, name, f"--field {role}")
    return fields


@click.command("build")
@option(
    "--roads",
    "FILE",
    "OpenStreetMap, lines, GraphML, TNTP, GMNS or a table of links.",
    required=True,
    multiple=True,
)
@option(
    "--population", "FILE", "Polygons, points, a GeoTIFF, or a table to join to --regions.", multiple=True
)
@option("--population-field", "F", "The field with the number of people.")
@option("--region-field", "F", "The field that names the region.")
@option("--shipments", "FILE", "A table of shipments, between nodes or coordinates.", required=True)
@option("--out", "FOLDER", "Where to write the scenario.", required=True)
@flag("--overwrite", "Replace a scenario that is in the folder.")
@option("--radius", "METRES", "How far an accident's harm reaches. [assumed: 800]", type=float)
@option("--accident-rate", "PER_TRUCK_KM", "How often trucks crash. [assumed: 1e-6]", type=float)
@option("--release-probability", "P", "Of a release, in an accident, as 0.05 or 5%. [assumed: 1]")
@option("--truck-cost-per-km", "COST", "Per truck. [assumed: 1]", type=float)
@option("--load-cost-per-km", "COST", "Per unit of amount. [assumed: 0]", type=float)
@option("--truck-weight", "TONNES", "The laden truck, for weight limits. [assumed: 40]", type=float)
@option("--truck-height", "METRES", "For height limits. [assumed: 4]", type=float)
@option("--truck-length", "METRES", "For length limits. [assumed: 16.5]", type=float)
@option("--truck-width", "METRES", "For width limits. [assumed: 2.55]", type=float)
@option("--truck-axle-load", "TONNES", "On the heaviest axle. [assumed: 10]", type=float)
@option("--parameters", "FILE", "A table of those ten, and tunnel codes, by material and road class.")
@option("--risk-basis", "load|truck", "Charge risk by the amount, or by the truck.", default="load")
@flag("--per-resident", "Divide risk by a region's residents.")
@option("--regions", "FILE", "Polygons, or a table of nodes or shares of links.")
@option("--grid-size", "METRES", "Use square regions of this side.", type=float)
@option("--grid-shift", "METRES", "Move those squares this far east and north.", type=float)
@option("--nodes", "FILE", "Positions of nodes, for roads without lines.")
@option("--field", "ROLE=NAME", "Name a field of the roads: from, to, class, oneway...", multiple=True)
@option("--road-class", "CLASS,...", "Keep only these classes of road.", multiple=True)
@option("--exclude-road-class", "CLASS,...", "Leave out these classes.", multiple=True)
@option(
    "--minor-roads",
    "access|through",
    "Use residential and service roads only to reach a site, or as any other.",
    default="access",
)
@option("--minor-class", "CLASS,...", "Further classes that are minor roads.", multiple=True)
@option("--length-unit", "m|km|ft|mi", "Use the stated lengths, in this unit.")
@flag("--two-way/--one-way", "Links that state no direction.", default=None)
@option("--join-distance", "METRES", "Lines meet if they end this close.", default=JOIN_DISTANCE)
@option("--roads-crs", "CRS", "A coordinate system, such as EPSG:32719.")
@option("--population-crs", "CRS", "Likewise.")
@option("--regions-crs", "CRS", "Likewise.")
@option("--shipments-crs", "CRS", "That of the shipments' x and y, if not the roads'.")
@option(
    "--swap-axes", "INPUT,...", "Exchange x and y in roads, population, regions or shipments.", multiple=True
)
@option("--roads-layer", "NAME", "The layer, in a file that holds several.")
@option("--population-layer", "NAME", "Likewise.")
@option("--regions-layer", "NAME", "Likewise.")
@option("--encoding", "NAME", "That of inputs that do not state theirs, such as cp1251.")
@flag("--keep-outside", "Keep roads beyond the population layer.")
@option("--margin", "METRES", "How far beyond that layer still counts as inside.", type=float)
@option("--max-snap", "METRES", "Refuse an end this far from a usable road.", default=MAX_SNAP)
@flag("--simplify", "Drop unusable links and join chains of links.")
@option("--loading", "split|equal", "Any load up to capacity, or equal loads.", default="split")
@option("--name", "TEXT", "The scenario's name. [default: the folder's]")
@option("--cost-unit", "TEXT", "A label for costs, such as EUR.")
@option("--amount-unit", "TEXT", "A label for amounts, such as t.")
@option("--period", "TEXT", "The time that the amounts cover, such as year.")
@option("--credit", "TEXT", "Whom data come from, and on what terms.", multiple=True)
def command(out: str, **options: Any) -> None:
    """Make a scenario from roads, population and shipments."""
    scenario = build(
        fields=_fields(options.pop("field")),
        road_classes=_listed(options.pop("road_class")),
        exclude_road_classes=_listed(options.pop("exclude_road_class")),
        minor_classes=_listed(options.pop("minor_class")),
        swap_axes=_listed(options.pop("swap_axes")),
        credits=options.pop("credit"),
        out=out,
        on_note=note,
        **options,
    )
    sizes = zip(
        map(len, (scenario.nodes, scenario.links, scenario.regions, scenario.shipments)),
        ("node", "link", "region", "shipment"),
        strict=True,
    )
    say(f"Wrote {out}: {', '.join(count(size, noun) for size, noun in sizes)}.")
    say(f"Its build.toml records what was used. Next: paretorisk sweep {shlex.quote(out)}")
