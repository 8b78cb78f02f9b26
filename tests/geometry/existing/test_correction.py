"""Holes and slugs in parts that were not made here."""

import json
import math

import cadquery as cq
import numpy as np
import pytest
from pytest import approx

import cq_balance as cb
from support.built import built
from support.drum import MASS, RHO, STATIC, drum, mesh_of
from support.foreign import cylinder
from support.machines import crank, vector
from support.scales import manifest_of, weigh_part


@pytest.mark.slow
@pytest.mark.parametrize(
    ("layout", "web", "pocket", "by"),
    [
        ("single", 0, (-55, 20), "slugs"),
        ("single", 1, (50, 8), "holes"),
        ("inline-3", 0, (50, 8), "holes"),
    ],
)
def test_a_spoiled_crank_is_corrected_and_weighs_its_target_again(
    layout, web, pocket, by, tmp_path
):
    solution = crank(layout)
    (part,) = built(solution).parts
    z = part.lobes[web].z
    spoiled = part.bodies[0].solid.cut(  # a cavity on the pin's side of the web, under its taper
        cq.Solid.makeCylinder(5, 6, (*pocket, z + 1.5 if web == 0 else z - 7.5))
    )
    spoiled.exportStep(str(tmp_path / "crank.step"))
    found = cb.inspect(tmp_path / "crank.step", target=solution.machine, grade=6.3)
    lost = math.pi * 25 * 6 * RHO * complex(*pocket)
    assert sum(plane.excess for plane in found.planes) == approx(-lost, rel=1e-6)
    assert found.quality.met is False
    found.correct(by).export(tmp_path / "out")
    _, static, moment = weigh_part(tmp_path / "out", manifest_of(tmp_path / "out")["parts"][0])
    net = sum(vector(w.mr, w.angle) * np.array([1, w.z]) for w in solution.weights)
    scale = 2e-4 * sum(lobe.mr for lobe in part.lobes)
    assert abs(static - net[0]) < scale and abs(moment - net[1]) < scale * 50
    assert abs(lost) > 5 * scale


def test_holes_that_would_be_too_deep_are_split_and_follow_their_instruction(cli, tmp_path):
    drum().exportStep(str(tmp_path / "drum.step"))
    options = ("--diameter", 12, "--max-depth", 20, "--planes", "15,85", "--json")
    holes = json.loads(cli("inspect", tmp_path / "drum.step", *options).out)["correction"]["holes"]
    assert len(holes) > 2 and max(hole["depth"] for hole in holes) <= 20
    point, removed = 6 / math.tan(math.radians(59)), 0
    for hole in holes:  # ∫ r dV between the drill's cone and the drum's side, by depth alone
        tip = 60 - hole["depth"]
        squares = (3600 - 6**2 / 4) - (tip**2 + 4 / 3 * tip * point + point**2 / 2)
        removed += vector(RHO * math.pi * 36 * squares / 2, hole["angle"])
        assert (hole["radius"], hole["z"]) == approx((60, 15))
    assert removed == approx(STATIC, rel=1e-6)


def test_a_part_that_cannot_be_corrected_says_how_much_is_left(cli, tmp_path):
    drum().exportStep(str(tmp_path / "drum.step"))
    result = cli(
        "inspect", tmp_path / "drum.step", "--diameter", 3, "--max-depth", 3, "-o", tmp_path / "out"
    )
    assert (result.status, "would be left" in result.err, (tmp_path / "out").exists()) == (
        1,
        True,
        False,
    )


def test_a_mesh_gets_holes_where_it_has_metal(tmp_path):
    mesh_of(drum(), 0.02).export(tmp_path / "drum.stl")
    correction = cb.inspect(tmp_path / "drum.stl").correct(direction="axial")
    assert correction.complete
    assert sum(h.unbalance.static for plane in correction.holes for h in plane) == approx(
        -STATIC, rel=1e-3
    )


@pytest.mark.parametrize("by", ["holes", "slugs", "weights"])
def test_a_part_that_meets_its_grade_is_left_alone(by, cli, tmp_path):
    drum().exportStep(str(tmp_path / "drum.step"))  # it has 2.59 kg·mm in 8.8 kg: G53 at 1,000 rpm
    options = ("--speed", 1000, "--correct", by, "--radius", 50, "--planes", "10,90")
    met = cli("inspect", tmp_path / "drum.step", "--grade", 100, *options, "-o", tmp_path / "out")
    assert (met.status, "Nothing to do: the part meets G100" in met.out) == (0, True)
    written = cq.importers.importStep(str(tmp_path / "out" / "drum-corrected.step")).val()
    assert written.Volume() * RHO == approx(MASS)
    assert "Nothing" not in cli("inspect", tmp_path / "drum.step", "--grade", 40, *options).out


def test_no_hole_is_smaller_than_a_drill_unless_a_grade_asks_for_it():
    pinprick = cylinder(60, 0, 100).cut(cylinder(0.1, 0, 1, 50))
    correction = cb.inspect(pinprick).correct()
    assert (correction.complete, correction.holes) == (True, ())
    assert sum(correction.left) == approx(-math.pi * 0.01 * RHO * 50, rel=1e-4)


def test_default_planes_give_way_to_those_with_metal_on_the_heavy_side():
    shaft = cq.Workplane().circle(25).extrude(400)
    for z, x in ((50, 20), (150, -20), (230, -21), (330, 20)):
        shaft = shaft.union(cq.Workplane(origin=(x, 0, z)).slot2D(100, 60).extrude(20))
    correction = cb.inspect(shaft).correct()
    assert correction.complete
    assert [plane.z for plane in correction.inspection.planes] == approx([160, 240], abs=1e-9)
    (cut,) = correction.assembly.toCompound().Solids()
    assert abs(cut.Center().x * cut.Volume() * RHO) < 1e-3  # it was 0.82 kg·mm
    assert not cb.inspect(shaft, planes=[60, 340]).correct().complete
