"""paretorisk build"""

import shlex
from typing import Annotated, Any

import typer

from paretorisk.cli.terminal import note, say
from paretorisk.errors import InputError
from paretorisk.geo import JOIN_DISTANCE, MAX_SNAP, build
from paretorisk.wording import count


def _option(metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text)


def _switch(name: str, text: str) -> Any:
    return typer.Option(name, help=text)


def _listed(texts: list[str] | None) -> list[str]:
    return [item.strip() for text in texts or () for item in text.split(",") if item.strip()]


def _fields(texts: list[str] | None) -> dict[str, str]:
    for text in texts or ():
        if "=" not in text:
            raise InputError(f"cannot read --field {text!r}: write ROLE=NAME, as in --field class=TYPE")
    return {role.strip(): name.strip() for role, _, name in (text.partition("=") for text in texts or ())}


Text = str | None
Texts = list[str] | None
Number = float | None


def command(
    *,
    roads: Annotated[str, _option("FILE", "Lines, OSMnx GraphML, TNTP, a GMNS folder or a table of links.")],
    population: Annotated[Text, _option("FILE", "Polygons or points with a number of people.")] = None,
    population_field: Annotated[Text, _option("F", "The field with the number of people.")] = None,
    region_field: Annotated[Text, _option("F", "The field that names the region.")] = None,
    shipments: Annotated[str, _option("FILE", "A table of shipments, between nodes or coordinates.")],
    out: Annotated[str, _option("FOLDER", "Where to write the scenario.")],
    overwrite: Annotated[bool, _switch("--overwrite", "Replace a scenario that is in the folder.")] = False,
    radius: Annotated[Number, _option("METRES", "How far an accident's harm reaches. [assumed: 800]")] = None,
    accident_rate: Annotated[
        Number, _option("PER_TRUCK_KM", "How often trucks crash. [assumed: 1e-6]")
    ] = None,
    release_probability: Annotated[Number, _option("P", "Of a release, in an accident. [assumed: 1]")] = None,
    truck_cost_per_km: Annotated[Number, _option("COST", "Per truck. [assumed: 1]")] = None,
    load_cost_per_km: Annotated[Number, _option("COST", "Per unit of amount. [assumed: 0]")] = None,
    parameters: Annotated[Text, _option("FILE", "A table of those five by material and road class.")] = None,
    risk_basis: Annotated[str, _option("load|truck", "Charge risk by the amount, or by the truck.")] = "load",
    per_resident: Annotated[bool, _switch("--per-resident", "Divide risk by a region's residents.")] = False,
    regions: Annotated[Text, _option("FILE", "Polygons, or a table of nodes or shares of links.")] = None,
    grid_size: Annotated[Number, _option("METRES", "Use square regions of this side.")] = None,
    nodes: Annotated[Text, _option("FILE", "Positions of nodes, for roads without lines.")] = None,
    field: Annotated[
        Texts, _option("ROLE=NAME", "Name a field of the roads: from, to, class, oneway...")
    ] = None,
    road_class: Annotated[Texts, _option("CLASS,...", "Keep only these classes of road.")] = None,
    exclude_road_class: Annotated[Texts, _option("CLASS,...", "Leave out these classes.")] = None,
    length_unit: Annotated[Text, _option("m|km|ft|mi", "Use the stated lengths, in this unit.")] = None,
    two_way: Annotated[bool | None, _switch("--two-way/--one-way", "Links that state no direction.")] = None,
    join_distance: Annotated[float, _option("METRES", "Lines meet if they end this close.")] = JOIN_DISTANCE,
    roads_crs: Annotated[Text, _option("CRS", "A coordinate system, such as EPSG:32719.")] = None,
    population_crs: Annotated[Text, _option("CRS", "Likewise.")] = None,
    regions_crs: Annotated[Text, _option("CRS", "Likewise.")] = None,
    shipments_crs: Annotated[
        Text, _option("CRS", "That of the shipments' x and y, if not the roads'.")
    ] = None,
    swap_axes: Annotated[
        Texts, _option("INPUT,...", "Exchange x and y in roads, population, regions or shipments.")
    ] = None,
    roads_layer: Annotated[Text, _option("NAME", "The layer, in a file that holds several.")] = None,
    population_layer: Annotated[Text, _option("NAME", "Likewise.")] = None,
    regions_layer: Annotated[Text, _option("NAME", "Likewise.")] = None,
    keep_outside: Annotated[
        bool, _switch("--keep-outside", "Keep roads beyond the population layer.")
    ] = False,
    margin: Annotated[Number, _option("METRES", "How far beyond that layer still counts as inside.")] = None,
    max_snap: Annotated[float, _option("METRES", "Refuse an end this far from a usable node.")] = MAX_SNAP,
    simplify: Annotated[bool, _switch("--simplify", "Drop unusable links and join chains of links.")] = False,
    loading: Annotated[str, _option("split|equal", "Any load up to capacity, or equal loads.")] = "split",
    name: Annotated[Text, _option("TEXT", "The scenario's name. [default: the folder's]")] = None,
    cost_unit: Annotated[Text, _option("TEXT", "A label for costs, such as EUR.")] = None,
    amount_unit: Annotated[Text, _option("TEXT", "A label for amounts, such as t.")] = None,
) -> None:
    """Make a scenario from roads, population and shipments."""
    options = dict(locals())
    scenario = build(
        fields=_fields(options.pop("field")),
        road_classes=_listed(options.pop("road_class")),
        exclude_road_classes=_listed(options.pop("exclude_road_class")),
        swap_axes=_listed(options.pop("swap_axes")),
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
