"""Fingerprints follow what decides the answer, and nothing else."""

from dataclasses import replace

import pytest

from paretorisk import MaterialCost, Risk
from paretorisk.validation.fingerprint import differences, fingerprint_of, record_of
from tests.folders import MAP, SMALL


def changed(table, **fields):
    first, *rest = getattr(SMALL, table)
    return replace(SMALL, **{table: [first._replace(**fields), *rest]})


def test_order_display_and_the_splitting_of_rows_do_not_count():
    """Nor do rows of zeros, or whole numbers in place of floats."""
    risks = [Risk("a", "north", 0.125), *SMALL.risks[1:], Risk("a", "north", 0.375), Risk("d", "west", -0.0)]
    links = [link._replace(load_cost=link.load_cost or 0) for link in reversed(SMALL.links)]
    same = replace(SMALL, links=links, risks=risks, shipments=SMALL.shipments[::-1], name="other", **MAP)
    assert fingerprint_of(same) == fingerprint_of(SMALL)
    assert differences(record_of(SMALL), same) == []


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        (changed("links", target="t"), "the links"),
        (changed("links", two_way=False), "the links"),
        (changed("links", closed_to=frozenset({"petrol"})), "the links"),
        (changed("links", truck_cost=1 + 1e-15), "the costs"),
        (changed("links", load_cost=0), "the costs"),
        (replace(SMALL, material_costs=[MaterialCost("b", "petrol", 5, 1)]), "the costs"),
        (changed("risks", load_risk=0, truck_risk=0.5), "the risks"),
        (changed("risks", region="south"), "the risks"),
        (changed("risks", material="petrol"), "the risks"),
        (changed("shipments", max_trucks=None), "the shipment 'gas' has changed"),
        (changed("shipments", capacity=11), "the shipment 'gas' has changed"),
        (replace(SMALL, shipments=SMALL.shipments[:1]), "the shipment 'fuel' has been removed"),
        (replace(SMALL, loading="equal"), "the loading has changed from split to equal"),
    ],
)
def test_a_change_is_named(scenario, words):
    """Only the part that changed is."""
    (difference,) = differences(record_of(SMALL), scenario)
    assert difference.startswith(words)


def test_digests_never_change():
    """Saved runs hold them, so other digests would cut every run off from its scenario."""
    assert fingerprint_of(SMALL) == {
        "links": "b39e9211c06a760c",
        "costs": "e156156da318265f",
        "risks": "36abb8a2488c94ee",
        "loading": "split",
        "shipments": "a7d5dbfbbba12942",
        "shipment:fuel": "061e2cc5d5082eae",
        "shipment:gas": "192c5717ca09168b",
    }
