"""The fillet formulas, against finite elements (tests/benchmarks/fillets.py) and worked figures."""

import itertools
import math
from dataclasses import astuple, replace

import pytest
from pytest import approx

from cq_balance.solver.shaft.fatigue import (
    WebSection,
    concentrations,
    fatigue_strength,
    main_stress,
    oil_hole_stress,
    outside,
    pin_stress,
)

WEB = WebSection(pin=50, other=55, distance=42.5, thickness=20, width=65, fillet=2.5)
TRUNK = {"two_stroke": False, "crosshead": False}


def stresses(section):
    """Under bending alone and under torque alone, at the pin and at the main."""
    return (
        pin_stress(section, 1e6, 0, **TRUNK),
        main_stress(section, 1e6, 4e4, 0, **TRUNK),
        pin_stress(section, 0, 1e6, **TRUNK),
        main_stress(section, 0, 0, 1e6, **TRUNK),
    )


@pytest.mark.parametrize(
    ("section", "bending", "twisting", "arm", "three_point"),
    [
        (WebSection(48, 55, 43, 21, 59.8, 2.1), (530.9, 581.9), (98.3, 76.0), 24.8, 304.1),
        (WebSection(40, 47, 30, 17, 53.8, 1.7), (790.1, 795.3), (155.8, 112.0), 20.42, 353.8),
    ],
    ids=["k20-untapered", "full-circle"],
)
def test_a_flat_web_errs_a_little_on_the_safe_side_of_finite_elements(
    section, bending, twisting, arm, three_point
):
    """MPa at the pin and the main under 1 kN·m, and at the main under 20 kN."""
    pin, main = pin_stress(section, 1e6, 0, **TRUNK), main_stress(section, 1e6, 0, 0, **TRUNK)
    assert ((pin - 10) / bending[0], (main - 10) / bending[1]) == approx((1.17, 1.17), abs=0.04)
    shears = [math.sqrt((stress**2 - 100) / 3) for stress in stresses(section)[2:]]
    assert shears[0] / twisting[0] == approx(1.17, abs=0.05)
    assert shears[1] / twisting[1] == approx(1.04, abs=0.05)
    whole = main_stress(section, 2e4 * arm, 2e4, 0, **TRUNK) - 10
    assert whole / three_point == approx(1.25, abs=0.04)


def test_a_two_stroke_eases_bending_alone_and_a_crosshead_adds_to_it():
    bending, _, twisted, _ = stresses(WEB)
    assert pin_stress(WEB, 0, 0, **TRUNK) == approx(10, rel=1e-12)
    found = pin_stress(WEB, -1e6, 1e6, two_stroke=True, crosshead=True)
    assert found**2 == approx((0.8 * (bending - 10) + 30) ** 2 + twisted**2 - 100)


def test_a_bore_of_half_the_pin_raises_its_shear_by_a_fifteenth():
    solid, hollow = (math.sqrt(stresses(replace(WEB, bore=b))[2] ** 2 - 100) for b in (0, 25))
    assert hollow / solid == approx(16 / 15)


def test_a_small_oil_hole_has_the_stresses_of_a_hole_in_a_plate():
    """Kirsch: 3 in tension and 4 in shear."""
    modulus = math.pi * 50**3 / 32
    assert oil_hole_stress(WEB, 100 * modulus, 0) == approx(300)
    assert oil_hole_stress(WEB, 0, 200 * modulus) == approx(400)
    # With a hole of 5 mm: 275.8/3 × (1 + 2√(1 + 2.25 × (370/275.8)²)).
    both = oil_hole_stress(replace(WEB, oil_hole=5), 100 * modulus, 200 * modulus)
    assert both == approx(505.1, abs=0.1)


@pytest.mark.parametrize(
    ("tensile", "diameter", "fillet", "worked"),
    [(800, 50, 2, 347.1), (800, 50, 0, 347.1), (600, 600, 25, 193.9)],
)
def test_fatigue_strength_is_the_rules(tensile, diameter, fillet, worked):
    assert fatigue_strength(tensile, diameter, fillet) == approx(worked, abs=0.05)


@pytest.mark.parametrize(("diameter", "fillet"), [(4, 0), (50, 2), (900, 60)])
def test_fatigue_strength_never_falls_with_tensile_strength_and_stays_below_it(diameter, fillet):
    tensiles = range(50, 2501, 50)
    found = [fatigue_strength(tensile, diameter, fillet) for tensile in tensiles]
    assert found == sorted(found)
    assert all(0 < each < 0.65 * tensile for each, tensile in zip(found, tensiles, strict=True))


def test_no_proportions_give_a_concentration_that_is_negative_or_absurd():
    sizes = (20, 100), (0, 40, 400), (1, 25, 150), (30, 70, 400), (0, 20), (0, 45)
    for each in itertools.product(*sizes):
        assert all(0 < k < 100 for k in astuple(concentrations(WebSection(50, *each)))), each


@pytest.mark.parametrize(
    ("name", "limit", "beyond"),
    [("thickness", 40, 90), ("width", 110, 200), ("fillet", 7.2, 12), ("distance", 27.5, 10)],
)
def test_more_metal_than_the_method_covers_earns_nothing(name, limit, beyond):
    at_limit, past = (stresses(replace(WEB, **{name: size})) for size in (limit, beyond))
    assert past == approx(at_limit)


@pytest.mark.parametrize(
    ("name", "limit", "beyond"), [("thickness", 10, 6), ("width", 55, 45), ("fillet", 1.5, 0)]
)
def test_less_metal_than_the_method_covers_raises_every_stress(name, limit, beyond):
    at_limit, past = (stresses(replace(WEB, **{name: size})) for size in (limit, beyond))
    assert all(more > 1.05 * less for less, more in zip(at_limit, past, strict=True))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"thickness": 44}, "is 0.88 pin diameters thick, and the method covers 0.2 to 0.8"),
        ({"thickness": 30, "taper": 14}, "is 0.88 pin diameters thick,"),
        ({"thickness": 9, "taper": 3}, "is 0.18 pin diameters thick under its taper"),
        ({"width": 112}, "2.24 pin diameters wide"),
        ({"fillet": 0}, "the fillet is 0 pin diameters"),
        ({"distance": 22.5}, "overlap by 0.6 pin diameters, and the method covers up to 0.5"),
        ({"distance": 87.5}, "stand 0.7 pin diameters apart"),
        ({"bore": 42}, "bore is 0.84"),
        ({"oil_hole": 11}, "oil hole is 0.22"),
        ({"pressed": True}, "pressed in"),
    ],
)
def test_each_proportion_out_of_range_is_named(changes, words):
    (phrase,) = outside(replace(WEB, **changes))
    assert words in phrase


def test_a_proportion_that_reads_as_its_limit_is_in_range():
    assert outside(replace(WEB, thickness=40.1, fillet=1.499, distance=77.6)) == ()
