import math

import pint
import pytest
from pytest import approx

from cq_balance.solver.quantities.units import quantity

REGISTRY = pint.UnitRegistry()


@pytest.mark.parametrize(
    ("kind", "base", "units"),
    [
        ("length", "mm", "mm cm m in inch ft um thou"),
        ("mass", "kg", "kg g mg oz lb tonne"),
        ("angle", "deg", "deg rad"),
        ("speed", "rpm", "rpm rps rad/s deg/s"),
        ("unbalance", "kg*mm", "kg*mm g*mm g*cm g*m kg*m oz*in in*oz lb*in g*in mm*g"),
        ("inertia", "kg*mm^2", "kg*m^2 g*cm^2 lb*in^2 oz*in^2 lb*ft^2"),
        ("density", "kg/m^3", "g/cm^3 kg/dm^3 lb/in^3 lb/ft^3 kg/mm^3 g/cc"),
        ("force", "N", "N kN kgf lbf tf"),
        ("pressure", "bar", "bar mbar Pa hPa kPa MPa psi atm kgf/cm^2 N/mm^2 lbf/in^2"),
        ("stress", "MPa", "MPa GPa N/mm^2 MN/m^2 psi ksi kgf/mm^2"),
        ("power", "kW", "W kW MW hp"),
    ],
)
def test_the_table_of_units_agrees_with_pint(kind, base, units):
    for unit in units.split():
        assert quantity(f"2.5 {unit}", kind) == approx(
            REGISTRY.Quantity(2.5, unit).m_as(base), rel=1e-12
        ), unit


@pytest.mark.parametrize(
    ("text", "kind", "value"),
    [
        ("400g", "mass", 0.4),
        ("0,4 kg", "mass", 0.4),
        ("0,400 KG", "mass", 0.4),
        ("1,250.5 g", "mass", 1.2505),
        ("1.250,5 g", "mass", 1.2505),
        ("1\u00a0250 g", "mass", 1.25),
        ("1.25e3 g", "mass", 1.25),
        ("3 1/2 in", "length", 88.9),
        ('3-1/2"', "length", 88.9),
        ("3½ in", "length", 88.9),
        ("-1 1/2 in", "length", -38.1),
        ("−.5 in.", "length", -12.7),
        ("90°", "angle", 90),
        ("90º", "angle", 90),
        ("28.2 oz-in", "unbalance", 28.2 * 0.720077887),
        ("120 gmm", "unbalance", 0.12),
        ("1400 kg·mm²", "inertia", 1400),
        ("3000 RPM", "speed", 3000),
        ("3000 rev/min", "speed", 3000),
        ("3000 1/min", "speed", 3000),
        ("3000/min", "speed", 3000),
        ("3000 min⁻¹", "speed", 3000),
        ("30 rad/s", "speed", 900 / math.pi),
        ("50 Hz", "speed", 3000),
        ("2/3", "ratio", 2 / 3),
        ("500 gm", "mass", 0.5),
        ("500 Gms.", "mass", 0.5),
        ("\u200e500\u202fг", "mass", 0.5),
        ("1 lb 4 oz", "mass", 20 * 0.028349523125),
        ("5 ft 3 1/2 in", "length", 63.5 * 25.4),
        ("3¹⁄₂ in", "length", 88.9),
        ("3.5''", "length", 88.9),
        ("-0° 30′", "angle", -0.5),
        ("22°30'36\"", "angle", 22.51),
        ("90˚", "angle", 90),
        ("120 gm-mm", "unbalance", 0.12),
        ("120 gm·cm", "unbalance", 1.2),
        ("120 gm m", "unbalance", 120),
        ("120 mg·mm", "unbalance", 120e-6),
        ("120 lbmm", "unbalance", 120 * 0.45359237),
        ("120 grammm", "unbalance", 0.12),
        ("120 mmg", "unbalance", 0.12),
        ("2 gram‑inches", "unbalance", 0.0508),
        ("2 gm m²", "inertia", 2000),
        ("2 gmm²", "inertia", 0.002),
        ("7850 kg m⁻³", "density", 7850),
        ("6,000 rpm", "speed", 6000),
        ("6k RPM", "speed", 6000),
        ("1800 CPM", "speed", 1800),
        ("50 revs per second", "speed", 3000),
        ("3000 rev/minute", "speed", 3000),
        ("50 per cent", "ratio", 0.5),
        ("55 tsi", "stress", REGISTRY.Quantity(55, "force_long_ton/in^2").m_as("MPa")),
        ("800 N/mm²", "stress", 800),
        ("90 PS", "power", REGISTRY.Quantity(90, "metric_horsepower").m_as("kW")),
        ("90 b.h.p.", "power", REGISTRY.Quantity(90, "hp").m_as("kW")),
    ],
)
def test_a_quantity_is_read_as_people_type_it(text, kind, value):
    assert quantity(text, kind) == approx(value)


@pytest.mark.parametrize(
    ("value", "words"),
    [
        ("1,250 g", "ambiguous; write 1250 or 1.250"),
        ("400 mm", "unit of length, not of mass"),
        ("400 gramz", 'did you mean "gram'),
        ("1.2.3 g", "not a number"),
        ("1/0 g", "not a number"),
        ("nan", "not a number"),
        (math.inf, "finite"),
        ("1e999 g", "finite"),
        (10**400, "finite"),
        (True, "must be a number"),
        ("4 00 g", "unknown unit"),
        ("10⁴ g", "power of ten.*write 1e4"),
        ("2.5×10⁻³ kg", "write 2.5e-3"),
        ("2 x 10^3 g", "write 2e3"),
        ("500¹ g", "raised digit"),
        ("500₂ g", "raised digit"),
        ("500① g", "raised digit"),
        ("2 11/2 oz", "not a number"),
        ("1 lb 20 oz", "not a number"),
        ("500 gr", "grams or grains"),
        ("2 tons", "ambiguous"),
        ("1" + " " * 200 + "g", "longer than 200"),
    ],
)
def test_what_is_not_plainly_a_mass_is_refused(value, words):
    with pytest.raises(ValueError, match=words):
        quantity(value, "mass")


def test_milligrams_are_no_unbalance():
    with pytest.raises(ValueError, match="unit of mass"):
        quantity("500 mg", "unbalance")
