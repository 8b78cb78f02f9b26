"""Cranks with a maker's sizes: every one is kept, and each default that gives way is named."""

import math
import re

import cadquery as cq
import pytest
from pytest import approx

import cq_balance as cb
from support import EXAMPLES
from support.built import built, proved, solids
from support.machines import crank

INCH = 25.4
V8 = cb.load(EXAMPLES / "v8.toml")


def journals(solid, diameter, fillet):
    """From shoulder to shoulder, each cylinder of that diameter along the shaft."""
    boxes = [face.BoundingBox() for face in solid.Faces() if face.geomType() == "CYLINDER"]
    round_ones = (box for box in boxes if (box.xlen, box.ylen) == approx([diameter] * 2, abs=1e-3))
    return sorted((box.zmin - fillet, box.zmax + fillet) for box in round_ones)


def plates(solid):
    """The thickness of each web, between its two broad faces."""
    faces = [face for face in solid.Faces() if face.geomType() == "PLANE"]
    broad = (f for f in faces if abs(f.normalAt().z) > 1 - 1e-9 and f.Area() > 1500)
    heights = sorted(
        face.Center().z for face in broad if abs(face.Center().x) + abs(face.Center().y) > 1
    )
    return [back - front for front, back in zip(heights[::2], heights[1::2], strict=True)]


def test_the_v8_example_has_its_own_journals_and_webs_and_gives_nothing_up():
    design = built(cb.solve(V8))
    (part,) = design.parts
    solid, fillet = part.bodies[0].solid, part.dimensions["fillet"]
    mains, pins = (journals(solid, size * INCH, fillet) for size in (2.45, 2.1))
    assert [back - front for front, back in pins] == approx([1.9 * INCH] * 4, abs=1e-3)
    assert len(mains) == 5
    assert plates(solid) == approx([40, *[18] * 6, 40], abs=1e-3)
    assert design.warnings == ()


def test_rods_run_between_thrust_collars_while_the_lobes_keep_their_clearance():
    design = cb.build(crank(engine={"rod_width": 22}))
    pieces = solids(design.assembly)
    shaft, rod = pieces["crankshaft"], pieces["rod 1"]
    assert shaft.intersect(rod).Volume() < 1e-6
    flats = [face for face in shaft.Faces() if face.geomType() == "PLANE"]
    heights = sorted(face.Center().z - 11 for face in flats if face.Center().z > 0)
    collar, lobe = heights[:2]
    assert 0.05 < collar < 0.25
    assert lobe == approx(design.parts[0].clearance.distance)
    assert lobe > 1.5


def test_a_longer_shoulder_takes_up_what_given_lengths_leave_of_the_pitch():
    sizes = {"pin_length": 24, "web_thickness": 20, "main_length": 26, "fillet": 2}
    sizes |= {"main_diameter": 54, "pin_diameter": 46}
    design = cb.build(crank("twin-360", engine={"rod_length": 170}, **sizes))
    solid = design.parts[0].bodies[0].solid
    assert journals(solid, 54, 2)[1] == approx((50 - 13, 50 + 13), abs=1e-3)
    ear = cq.Solid.makeCylinder(0.5, 200, cq.Vector(-40, 0, -50))
    lobes = solid.intersect(ear).Solids()
    assert [lobe.BoundingBox().zlen for lobe in lobes] == approx([20] * 4, abs=1e-3)


@pytest.mark.parametrize(
    ("thickness", "error", "words"),
    [
        ([20, 20, 20], cb.InputError, "one for each of the 4 webs"),
        ([20, 55, 55, 20], cb.DesignError, "at web 2"),
        ([20, 0, 20, 20], cb.InputError, r"web_thickness\.2 = 0"),
    ],
)
def test_a_list_of_webs_that_cannot_be_is_named(thickness, error, words):
    with pytest.raises(error, match=words):
        twin = crank("twin-360").machine.with_changes({"crankshaft.web_thickness": thickness})
        cb.build(cb.solve(twin))


def test_journals_that_thick_webs_leave_too_short_are_a_warning():
    said = " ".join(cb.build(crank("twin-360", web_thickness=[20, 44, 44, 20])).warnings)
    assert "leaves a crankpin only" in said
    assert "leaves a main journal only" in said


def test_a_web_is_tapered_and_chamfered_behind_its_pin_and_whole_at_its_lobe():
    (part,) = cb.build(crank(pin_diameter=44, main_diameter=52, web_thickness=24)).parts

    def thickness(x, y):
        probe = cq.Solid.makeCylinder(0.01, 30, cq.Vector(x, y, part.lobes[1].z - 15))
        return part.bodies[0].solid.intersect(probe).Volume() / (math.pi * 1e-4)

    assert thickness(-45, 0) == approx(24)
    assert 4 < thickness(65.5, 0) < 10
    assert thickness(52, 22) < thickness(52, 0) - 3


def test_a_cam_lobe_carries_what_a_round_one_cannot():
    def fits(lobe, piston):
        engine = {"piston_mass": piston, "rod_length": 130, "boss_depth": 17, "skirt": 34}
        table = {"web_thickness": 22, "main_diameter": 52, "pin_diameter": 44, "max_radius": 80}
        try:
            return cb.build(crank(engine=engine | {"skirt_width": 50}, lobe=lobe, **table))
        except cb.DesignError:
            return None

    assert not fits("sector", 0.17)
    assert fits("cam", 0.17).parts[0].clearance.distance >= 1.6 - 1e-9


@pytest.mark.slow
def test_a_six_lobe_v8_thickens_its_end_webs_and_says_from_what_to_what():
    """The small-block Chevrolet's cast crank has six lobes, and weighs about 24 kg."""
    changes = {"web_thickness": None, "bay_balance": 1, "lobe_webs": [1, 2, 3, 6, 7, 8]}
    solution = cb.solve(V8.with_changes({f"crankshaft.{k}": v for k, v in changes.items()}))
    proved(solution)
    design = built(solution)
    (part,) = design.parts
    assert part.check.measured.mass == approx(24, rel=0.15)
    said = "\n".join(design.warnings)
    old, new = re.search(
        r"web_thickness gave way from (\d+) to (\d+) mm on webs 1 and 8", said
    ).groups()
    assert plates(part.bodies[0].solid)[:2] == approx([int(new), int(old)])
    assert "bay_balance gave way from 100% to" in said


def test_slimmer_journals_are_a_warning_with_both_sizes():
    usual = cb.build(crank()).parts[0].dimensions["pin_diameter"]
    design = cb.build(crank(engine={"piston_mass": 0.9}, web_thickness=18, max_radius=70))
    slim = design.parts[0].dimensions["pin_diameter"]
    assert slim < usual
    assert any(f"pin_diameter gave way from {usual:g} to {slim:g} mm" in w for w in design.warnings)


def test_a_marine_crank_with_slim_journals_keeps_a_bearing_between_its_throws():
    engine = {"crank_radius": 1000, "rod_length": 2050, "rod_cg": 800, "pitch": 850, "bore": 500}
    engine |= {"skirt": 350, "rod_width": 200, "piston_mass": 2300, "rod_mass": 1500}
    table = {"main_diameter": 600, "pin_diameter": 600, "lobe_webs": "none"}
    (part,) = cb.build(crank("inline-3", engine=engine, **table)).parts
    assert len(journals(part.bodies[0].solid, 600, 0)) == 4 + 3
    assert not any(lobe.mr for lobe in part.lobes)


BOXER = {"pitch": 56.5, "rod_width": 21.4, "bore": 99.5, "rod_length": 160}
THIN = {"main_diameter": 60, "pin_diameter": 52, "pin_length": 21.7, "main_length": 19}


def test_given_lengths_keep_a_bearing_between_the_throws_of_a_thin_webbed_boxer():
    design = cb.build(crank("boxer-4", engine=BOXER, web_thickness=7.9, **THIN))
    (part,) = design.parts
    mains = journals(part.bodies[0].solid, 60, part.dimensions["fillet"])
    assert [back - front for front, back in mains[1:-1]] == approx([19] * 3, abs=1e-3)
    plate = f"{plates(part.bodies[0].solid)[0]:.4g} mm of its 7.9 mm"
    assert any(plate in warning for warning in design.warnings)


def test_lengths_that_leave_no_room_for_bearings_say_how_many_are_lost():
    design = cb.build(crank("boxer-4", engine=BOXER, web_thickness=9, **THIN))
    assert any("main bearings gave way from 5 to 2" in warning for warning in design.warnings)


@pytest.mark.parametrize(
    ("engine", "table", "words"),
    [
        ({"bank_offset": 15, "rod_width": 22}, {}, "rods 22 mm wide overlap"),
        ({}, {"lobe_webs": "none", "slugs": True}, "slugs has no effect without lobes"),
        ({}, {"style": "pressed", "bolt_count": 8}, "bolt_count has no effect without a flange"),
    ],
)
def test_what_is_drawn_but_would_not_serve_is_a_warning(engine, table, words):
    warnings = cb.build(crank("v2-90", engine=engine, **table)).warnings
    assert any(words in warning for warning in warnings)
