"""Risk in the literature's form: probability times consequence for each link, shared out among regions."""

from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np
from scipy import sparse

from paretorisk.files.atomic import StrPath
from paretorisk.files.findings import quoted
from paretorisk.files.sizes import refusal
from paretorisk.geo.common.options import FIELD_NAMES, BuildSettings
from paretorisk.geo.common.report import BuildReport, examples
from paretorisk.geo.common.roads import RoadLinks
from paretorisk.geo.formats.layer import Layer
from paretorisk.geo.formats.sources import TABLES, local
from paretorisk.geo.formats.table_layer import REGION_NAMES, named, read_table_layer
from paretorisk.tables.ids import as_id
from paretorisk.wording import count

SHARE_SLACK = 0.02
"""Shares that are rounded to two places add up to 1 within this."""

Share = tuple[int, str, float]
"""A link's position, a region, and the part of the link's risk that falls on it."""

_NODE_NAMES, _LINK_NAMES = ("node", "nodes", "node_id"), ("link", "link_id", "arc", "edge")


def require_probabilities(roads: RoadLinks, layer: Layer, settings: BuildSettings) -> None:
    """Raise `InputError` unless every link has a probability and a consequence."""
    if not all(layer.road_field(role, settings.fields) for role in ("probability", "consequence")):
        raise refusal(
            "has no probability and consequence fields, so risk must come from --population; "
            "or name them with --field probability=NAME --field consequence=NAME",
            layer.file,
        )
    blank = np.zeros(len(layer), bool)
    blank[roads.rows] = np.isnan(roads.expected_harm)
    layer.refuse(
        blank, lambda _: "the probability or the consequence is blank; write 0 for a link without risk"
    )


def _by_nodes(
    table: Layer, field: str, regions: list[str], roads: RoadLinks, report: BuildReport
) -> Iterator[Share]:
    """Half of a link's risk falls at each end, on the regions of that node alike."""
    regions_of: dict[str, dict[str, None]] = defaultdict(dict)
    for region, text in zip(regions, table.ids(field), strict=True):
        for node in (
            [text] if text in roads.nodes.index_of else text.translate(str.maketrans(",;|", "   ")).split()
        ):
            regions_of[as_id(node)][region] = None
    if strays := [node for node in regions_of if node not in roads.nodes.index_of]:
        report.warn(f"{table.file}: no link touches {count(len(strays), 'node')}: {examples(strays)}")
    for link, ends in enumerate(zip(roads.sources, roads.targets, strict=True)):
        known = [regions_of[node] for node in ends if node in regions_of]
        yield from ((link, region, 1 / len(known) / len(each)) for each in known for region in each)


def _by_links(table: Layer, regions: list[str], shares: np.ndarray, roads: RoadLinks) -> Iterator[Share]:
    links_at: dict[tuple[str, ...], list[int]] = defaultdict(list)
    if field := table.find(*_LINK_NAMES):
        keys: list[tuple[str, ...]] = [(name,) for name in table.ids(field)]
        links_at.update({(name,): [link] for link, name in enumerate(roads.ids)})
    else:
        ends = [table.find(*FIELD_NAMES[role]) for role in ("from", "to")]
        if not all(ends):
            raise refusal("needs a column node, or link, or both from and to, beside the region", table.file)
        keys = list(zip(*map(table.ids, ends), strict=True))
        listed = set(keys)
        for link, pair in enumerate(zip(roads.sources, roads.targets, strict=True)):
            # A road that is listed in one direction only has the same regions in the other.
            links_at[pair if pair in listed else pair[::-1]].append(link)
            links_at.setdefault(pair[::-1], [])
    table.refuse(
        [key not in links_at for key in keys], lambda i: f"there is no link {quoted(' to '.join(keys[i]))}"
    )
    rows = Counter(keys)
    for key, region, share in zip(keys, regions, shares, strict=True):
        yield from ((link, region, 1 / rows[key] if np.isnan(share) else share) for link in links_at[key])


def _from_table(
    path: StrPath, roads: RoadLinks, settings: BuildSettings, report: BuildReport
) -> Iterator[Share]:
    if local(path).suffix.lower() not in TABLES:
        raise refusal("must be a table of each region's nodes or links, since there is no --population", path)
    share = named(FIELD_NAMES["share"], settings.fields.get("share"), number=True, percent=True)
    keys = map(named, (_NODE_NAMES, _LINK_NAMES, FIELD_NAMES["from"], FIELD_NAMES["to"]))
    table = read_table_layer(
        path,
        [named(REGION_NAMES, settings.region_field, required=True), share, *keys],
        report,
        sheet=settings.regions_layer,
    )
    regions = table.ids(table.require("the region", settings.region_field, REGION_NAMES))
    if field := table.find(*_NODE_NAMES):
        return _by_nodes(table, field, regions, roads, report)
    return _by_links(table, regions, table.amounts(table.road_field("share", settings.fields), most=1), roads)


def _side_by_side(layer: Layer, field: str | None) -> list[Layer]:
    """One layer for each of the columns that are headed `field`."""
    values = layer.columns[field] if field else []
    columns = (
        zip(*values, strict=True)
        if len(values) and isinstance(values[0], tuple)
        else [values]
        if field
        else []
    )
    return [Layer(layer.file, {field or "": column}, layer.rows) for column in columns]


def _from_link_table(layer: Layer, field: str, roads: RoadLinks, settings: BuildSettings) -> Iterator[Share]:
    share_field = layer.road_field("share", settings.fields)
    names = [each.ids(field) for each in _side_by_side(layer, field)]
    shares = [each.amounts(share_field, most=1) for each in _side_by_side(layer, share_field)]
    if shares and len(shares) != len(names):
        raise refusal(
            f"has {count(len(names), 'column')} headed {field!r} but {len(shares)} for the shares", layer.file
        )
    for link, record in enumerate(roads.rows):
        present = [column for column, each in enumerate(names) if each[record]]
        for column in present:
            stated = shares[column][record] if shares else np.nan
            yield link, names[column][record], 1 / len(present) if np.isnan(stated) else stated


def region_shares(
    roads: RoadLinks, layer: Layer, settings: BuildSettings, report: BuildReport
) -> tuple[sparse.csr_array, list[str]]:
    """The links-by-regions shares of risk, and the regions. A link in no region is a region of its own."""
    shares: list[Share] = []
    if settings.regions is not None:
        shares = list(_from_table(settings.regions, roads, settings, report))
    elif settings.region_field or layer.find(*REGION_NAMES):
        field = layer.require("the region", settings.region_field, REGION_NAMES)
        shares = list(_from_link_table(layer, field, roads, settings))
    total = np.bincount([link for link, _, _ in shares], [share for _, _, share in shares], len(roads))
    alone, uneven = np.flatnonzero(total == 0), roads.ids[(total > 0) & (abs(total - 1) > SHARE_SLACK)]
    if not shares:
        report.note("No regions are given, so each link is its own region.")
    elif len(alone):
        report.warn(
            f"no region is given for {count(len(alone), 'link')} ({examples(roads.ids[alone])}); "
            "each is made its own region"
        )
    if len(uneven):
        report.warn(
            f"the regions' shares do not add up to 1 on {count(len(uneven), 'link')} ({examples(uneven)}); "
            "they are used as given"
        )
    shares += [(link, f"link {roads.ids[link]}", 1.0) for link in alone.tolist()]
    index: dict[str, int] = {}
    columns = [index.setdefault(region, len(index)) for _, region, _ in shares]
    links, _, parts = zip(*shares, strict=True)
    return sparse.csr_array((parts, (links, columns)), shape=(len(roads), len(index))), list(index)
