"""The section that the strength estimate takes through each kind of web."""

import math

import cadquery as cq
import pytest
from pytest import approx

import cq_balance as cb
from cq_balance.geometry.crank.crank_solids import bodies
from cq_balance.geometry.crank.sizing import size_crank
from cq_balance.geometry.crank.strength import web_section
from cq_balance.geometry.plan import plan_build
from cq_balance.solver.shaft.fatigue import pin_stress
from support import EXAMPLES
from support.machines import crank

SIZES = {"main_diameter": 52, "pin_diameter": 44, "fillet": 2, "shoulder": 2, "web_thickness": 24}


def sized(solution):
    return size_crank(plan_build(solution).crank)


def section(solution, number=1):
    bare = sized(solution).crank
    web = bare.layout.webs[number - 1]
    return web_section(bare, web, web.pins[0])


def test_a_tapered_web_is_as_thick_and_wide_as_its_solid():
    """The main's collar has a radius of 28.8 mm, and the overlap's middle is at 22 mm."""
    solution = crank(**SIZES)
    whole, found = sized(solution), section(solution)
    solid, web = bodies(whole)[0].solid, whole.crank.layout.webs[0]

    def through(start, way, length):
        probe = cq.Solid.makeCylinder(0.01, length, cq.Vector(*start), cq.Vector(*way))
        return solid.intersect(probe).Volume() / (math.pi * 1e-4)

    assert found.thickness == approx(through((28.82, 0, web.front), (0, 0, 1), 24), abs=0.02)
    assert found.taper == approx(24 - found.thickness)
    assert found.width == approx(through((22, -50, web.back - 1), (0, 1, 0), 100), rel=0.01)


def test_a_thick_tapered_web_errs_on_the_safe_side_of_finite_elements():
    """They give 329 MPa in the pin's fillet under 20 kN, 35.5 mm from the web's middle."""
    found = section(cb.solve(cb.load(EXAMPLES / "v8.toml")))
    assert 329 < pin_stress(found, 2e4 * 35.5, 0, False, False) - 10 < 1.1 * 329


def test_a_flying_web_spans_from_pin_to_pin():
    found = section(crank("twin-180", **SIZES, flying_webs=[1]), 2)
    assert (found.pin, found.other, found.distance, found.width) == approx((44, 44, 80, 52))
    assert found.leverage == approx(1, rel=1e-12)


def test_a_full_circle_counts_only_the_strip_between_its_pockets():
    found = section(crank(**SIZES, lobe="full-circle", engine={"piston_mass": 0.2}))
    assert (found.thickness, found.width) == approx((24, 60))


@pytest.mark.parametrize(("main", "grip"), [(28, 24), (52, 20.4)])
def test_a_pressed_pin_has_as_much_web_as_grips_it(main, grip):
    sizes = SIZES | {"main_diameter": main, "pin_diameter": 30, "pin_bore": 12}
    found = section(crank(**sizes, style="pressed"))
    assert (found.thickness, found.bore, found.pressed) == (approx(grip), 12, True)


def test_an_overhung_web_keeps_the_moment_at_its_middle():
    found = section(cb.solve(cb.load(EXAMPLES / "overhung-model.toml")))
    assert found.taper > 0
    assert found.leverage == approx(1, rel=1e-12)
