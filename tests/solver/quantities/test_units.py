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
    ],
)
def test_what_is_not_plainly_a_mass_is_refused(value, words):
    with pytest.raises(ValueError, match=words):
        quantity(value, "mass")
