"""Pressed, overhung and bolt-on cranks, measured with plain CadQuery."""

import math
import re
from itertools import combinations

import cadquery as cq
import pytest
from pytest import approx

import cq_balance as cb
from support import EXAMPLES
from support.built import built, proved
from support.machines import COUNTERWEIGHT, crank
from support.scales import manifest_of


def example(name):
    return cb.solve(cb.load(EXAMPLES / f"{name}.toml"))


def overlap(bodies):
    return max(a.solid.intersect(b.solid).Volume() for a, b in combinations(bodies, 2))


def test_a_pressed_pin_is_a_tube_that_fills_the_holes_in_both_halves():
    (part,) = built(example("pressed-single")).parts
    front, rear, pin = (body.solid for body in part.bodies)
    length = 2 * 18 + 16 + 2 * part.clearance.distance  # two flywheels, and the rod between them
    assert pin.Volume() == approx(math.pi * (10**2 - 4**2) * length)
    assert pin.Center().toTuple() == approx((27.25, 0, 0), abs=1e-9)
    assert [pin.distance(half) for half in (front, rear)] == approx([0, 0], abs=1e-6)
    assert front.distance(rear) == approx(part.dimensions["pin_length"])
    assert overlap(part.bodies) < 1e-6


def test_a_press_fit_has_the_pressure_of_a_thick_ring_on_a_solid_shaft():
    """For one metal, p = E·δ·(c² − b²)/(2·b·c²), where δ is the interference on the radius."""
    (part,) = cb.build(crank(style="pressed", pin_diameter=24)).parts
    fit, b, c = part.dimensions["pin_interference"], 12, 18
    assert 0.002 < fit / 24 < 0.003
    stated = re.search(r"about (\d+) MPa", " ".join(part.notes))
    assert int(stated[1]) == round(206e3 * fit / 2 * (c**2 - b**2) / (2 * b * c**2))


def test_a_short_strokes_pin_stops_short_of_the_main_journal_that_it_overlaps():
    engine = {"crank_radius": 31, "rod_length": 106, "rod_cg": 30, "rod_width": 20, "skirt": 16}
    engine["piston_mass"] = 0.3
    table = {"pin_diameter": 34, "main_diameter": 30, "web_thickness": 24, "pin_bore": 14}
    (part,) = cb.build(crank(engine=engine, style="pressed", **table)).parts
    front, _, pin = (body.solid for body in part.bodies)
    behind = cq.Vector(31, 0, pin.BoundingBox().zmin - 1)
    assert front.isInside(behind)
    assert not front.isInside(behind + cq.Vector(0, 0, 2))
    assert overlap(part.bodies) < 1e-6
    assert "blind" in " ".join(part.notes)


@pytest.mark.slow
def test_a_pressed_twin_has_two_halves_a_centre_and_two_pins():
    folder = proved(crank("twin-180", style="pressed", pin_bore=10, engine={"rod_width": 18}))
    names = [body["step"] for body in manifest_of(folder)["parts"][0]["bodies"]]
    pieces = ("front-half", "centre-1", "rear-half", "pin-1", "pin-2")
    assert names == [f"crankshaft-{piece}.step" for piece in pieces]


def test_an_overhung_crank_ends_at_its_pin_and_cancels_the_force():
    design = built(example("overhung-model"))
    (part,) = design.parts
    solid = part.bodies[0].solid
    assert solid.BoundingBox().zmax == approx(5.5 / 2, abs=0.1)
    assert solid.Volume() * 7850e-9 * solid.Center().x == approx(-9.5e-3 * (2 + 0.33 * 10.5))
    assert any("as built" in warning for warning in design.warnings)


def test_an_overhung_crank_has_one_pin_and_no_flange():
    with pytest.raises(cb.InputError, match="has one pin, and these cylinders need 2"):
        cb.build(crank("twin-180", style="overhung"))
    with pytest.raises(cb.InputError, match="flange_diameter = 90"):
        example("overhung-model").machine.with_changes({"crankshaft.flange_diameter": 90})


def test_a_weight_behind_an_overhung_pin_is_said_to_have_no_shaft():
    design = cb.build(crank("single", COUNTERWEIGHT | {"planes": [-190, 60]}, style="overhung"))
    assert sum("behind the overhung pin" in warning for warning in design.warnings) == 1


def test_bolts_hold_each_lobe_with_the_pull_of_its_own_weight_and_theirs():
    (part,) = built(crank(style="bolt-on")).parts
    _, *carried = (body.solid for body in part.bodies)
    assert [lobe.bolts for lobe in part.lobes] == [2, 2]
    front = cq.Compound.makeCompound([solid for solid in carried if solid.Center().z < 0])
    mr = front.Volume() * 7850e-9 * abs(front.Center().x) / 1000
    assert 2 * part.lobes[0].bolt_load == approx(mr * (100 * math.pi) ** 2)
    assert overlap(part.bodies) < 1e-6


@pytest.mark.slow
def test_bolted_lobes_turn_for_a_couple_and_are_proved_with_their_bolts():
    solution = crank("inline-3", style="bolt-on", lobe_webs="ends", material="ductile-iron")
    (part,) = manifest_of(proved(solution))["parts"]
    assert [body["density"] for body in part["bodies"]].count(7850) == 4
    assert [lobe["angle"] for lobe in part["lobes"][::5]] == approx([210, 30], abs=2)


def test_a_lobe_too_small_to_bolt_on_is_part_of_its_web_with_a_warning():
    trimmed = cb.build(crank("inline-4", style="bolt-on", lobe_webs="ends"))
    assert len(trimmed.parts[0].bodies) == 1
    assert any("bolts have no room on web" in warning for warning in trimmed.warnings)
