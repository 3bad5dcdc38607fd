"""GraphML as OSMnx saves it: every attribute is text, and a road merged from several has lists."""

from codecs import BOM_UTF16_BE, BOM_UTF16_LE
from dataclasses import replace
from io import BytesIO, StringIO
from xml.etree.ElementTree import ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from paretorisk.errors import InputError, Problem
from paretorisk.geo.common.limits import MAX_XML_DEPTH
from paretorisk.geo.formats.layer import RoadSource, layer_of_records

Record = dict[str, str]


def _parse(data: bytes, file: str) -> tuple[Record, list[Record], list[Record]]:
    """The attributes of the graph, of each node and of each edge. XML attributes start with "@"."""
    names: Record = {}
    defaults: dict[str, Record] = {"graph": {}, "node": {}, "edge": {}}
    found: dict[str, list[Record]] = {"graph": [], "node": [], "edge": []}
    depth = 0
    # An editor that saves as UTF-16 leaves the declaration saying UTF-8.
    resaved = data.startswith((BOM_UTF16_LE, BOM_UTF16_BE))
    for event, element in iterparse(
        StringIO(data.decode("utf-16")) if resaved else BytesIO(data), ("start", "end")
    ):
        depth += 1 if event == "start" else -1
        if depth > MAX_XML_DEPTH:
            raise InputError(Problem(f"is nested more than the limit of {MAX_XML_DEPTH} levels deep", file))
        if event == "start":
            continue
        tag = element.tag.rpartition("}")[2]
        if tag == "key":
            name = names[element.get("id", "")] = element.get("attr.name", "")
            if (default := element.findtext("{*}default")) is not None:
                defaults.get(element.get("for", ""), {})[name] = default
        elif tag in found:
            own = {names[key]: item.text or "" for item in element if (key := item.get("key")) in names}
            found[tag].append(defaults[tag] | own | {f"@{key}": value for key, value in element.items()})
            element.clear()
    if not found["graph"]:
        raise InputError(Problem("is not GraphML: it has no <graph>", file))
    return found["graph"][-1], found["node"], found["edge"]


def read_graphml(data: bytes, file: str) -> RoadSource:
    """The edges and nodes of a GraphML file."""
    try:
        graph, nodes, edges = _parse(data, file)
    except DefusedXmlException:
        raise InputError(Problem("declares XML entities, which are not read", file)) from None
    except InputError:
        raise
    except (ParseError, LookupError, ValueError) as error:
        raise InputError(Problem(f"is not valid XML: {error}", file)) from None
    directed = graph.get("@edgedefault") != "undirected"
    for edge in edges:
        ends = edge.pop("@source", ""), edge.pop("@target", "")
        # An undirected OSMnx graph keeps the way that a one-way road runs in `from` and `to`.
        if directed or {edge.get("from"), edge.get("to")} != set(ends):
            edge["from"], edge["to"] = ends
        edge.setdefault("id", "-".join([*ends, edge.pop("@id", "0")]))
    for node in nodes:
        node["id"] = node.pop("@id", "")
    links, placed = (
        replace(layer_of_records(file, records, None, graph.get("crs")), decimal_mark=".")
        for records in (edges, nodes)
    )
    is_osmnx = "osmnx" in graph.get("created_with", "").lower()
    return RoadSource(
        links,
        placed if placed.find("x", "lon", "longitude") else None,
        each_way_listed=directed,
        length_unit="m" if is_osmnx else None,
        states_lengths=True,
    )
