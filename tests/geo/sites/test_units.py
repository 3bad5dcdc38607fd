"""Shipments in several units come to one, or are refused."""

import pytest

from paretorisk import InputError


def table(*rows, more=""):
    return "\n".join(
        [f"origin,destination,material,amount,unit,capacity{more}", *(f"a,b,{row}" for row in rows)]
    )


def loads(scenario):
    return [(shipment.amount, shipment.capacity) for shipment in scenario.shipments]


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("40,t,20", "40000,kg,20000"),
        ("40,Tonnes/year,20", "88184.9,lbs,44092.45"),
        ("40,m³,20", "40000,litres,20000"),
    ],
)
def test_the_same_load_in_two_units(town, first, second):
    """Both bear the risk of two full trucks."""
    scenario = town.build(shipments=table(f"petrol,{first}", f"petrol,{second}"), risk_basis="load")
    assert loads(scenario) == [(40, 20), pytest.approx((40, 20))]
    assert "converted 1 shipment to the unit" in town.warnings


def test_the_unit_that_the_user_names_is_the_one_used(town):
    """So that the label on the results is true."""
    assert loads(town.build(shipments=table("petrol,40,t,20"), amount_unit="kg")) == [(40_000, 20_000)]


def test_a_capacity_may_have_its_own_unit(town):
    """In a column, or in its heading."""
    assert loads(town.build(shipments=table("petrol,40,t,20000,kg", more=",capacity_unit"))) == [(40, 20)]
    assert loads(town.build(shipments=table("petrol,40,t,20000", more=" (kg)"))) == [(40, 20)]


def test_materials_may_be_measured_differently(town):
    """Each has its own full load."""
    assert loads(town.build(shipments=table("petrol,60,m3,30", "acid,8,drums,4"))) == [(60, 30), (8, 4)]
    assert not town.warnings


@pytest.mark.parametrize("unit", ["l", "tons", "drums", ""])
def test_units_that_cannot_be_converted(town, unit):
    """A volume needs a density, and a ton has several sizes."""
    with pytest.raises(InputError, match=r"row 4: the unit"):
        town.build(shipments=table("petrol,40,t,20", "petrol,40,kg,20", f"petrol,40,{unit},20"))


def test_mixed_units_that_are_not_stated_draw_a_warning(town):
    """The trucks' sizes give them away."""
    town.build(shipments=table("petrol,40,,20", "petrol,40000,,20000"))
    assert "trucks of petrol hold from 20 to 20000" in town.warnings


def test_a_column_of_other_units_is_only_named(town):
    """It may number the trucks."""
    assert loads(town.build(shipments=table("petrol,40,T-12,20", "petrol,30,T-14,20"))) == [
        (40, 20),
        (30, 20),
    ]
    assert "no unit among T-12, T-14 is known" in town.warnings


@pytest.mark.parametrize("heading", ["amount (thousand t)", "amount (1000 t)", "amount ('000)"])
def test_a_scale_in_one_heading_is_refused(town, heading):
    with pytest.raises(InputError, match="must be in the same unit"):
        town.build(shipments=f"origin,destination,{heading},capacity (t)\na,b,4,20\n")


def test_headings_that_may_differ_are_questioned(town):
    town.build(shipments="origin,destination,amount (barrels),capacity (m3)\na,b,40,20\n")
    assert "are taken to be in the same unit" in town.warnings
