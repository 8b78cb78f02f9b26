"""Turning the lobes of cranks that were not drawn here."""

import json
import math
import re

import cadquery as cq
import numpy as np
import pytest
from pytest import approx

import cq_balance as cb
from support.built import built
from support.drum import RHO
from support.foreign import cylinder, joined, saved, somewhere
from support.machines import COUNTERWEIGHT, OMEGA, crank, engine, vector
from support.scales import manifest_of, weigh_part

FRONTS, THICK, RIM = (-30, 15), 15, 80
ARM = math.hypot(55, 22)  # to the corners of an arm


def sector(front, radius=RIM, span=120, towards=180):
    ends = [vector(radius, towards + side * span / 2) for side in (-1, 0, 1)]
    first, middle, last = ((p.real, p.imag) for p in ends)
    outline = cq.Workplane(origin=(0, 0, front)).lineTo(*first).threePointArc(middle, last)
    return outline.close().extrude(THICK).val()


def segment(front):
    return cylinder(RIM, front, front + THICK).intersect(
        cq.Solid.makeBox(70, 200, 200, (-90, -100, -100))
    )


def bare(pin=18):
    """A throw of 35 mm with square-ended arms, and no lobes."""
    arms = [cq.Solid.makeBox(80, 44, THICK, (-25, -22, front)) for front in FRONTS]
    journals = cylinder(20, -70, -30), cylinder(20, 30, 70)
    return joined(cylinder(pin, -15, 15, 35 + 0j), *arms, *journals)


def single(lobe=sector):
    return joined(bare(), *map(lobe, FRONTS))


def mr_of(*solids):
    return sum(s.Volume() * RHO * complex(s.Center().x, s.Center().y) for s in solids)


def sector_diameter(mr):
    """A sector of 120° has ⅔·ρ·t·sin 60°·(R³ − r³) between two radii."""
    return 2 * math.cbrt(RIM**3 - mr / (2 / 3 * RHO * THICK * math.sin(math.pi / 3)))


def needing(mr):
    """A single whose crank should have this m·r."""
    weight = COUNTERWEIGHT | {"factor": mr / 35 / 4}
    return engine("single", weight, crank_radius=35, piston_mass=4)


def too_heavy_by(mr, part, **options):
    return cb.inspect(part, target=needing(-mr_of(part).real - mr), **options)


def written(correction, folder):
    """The m·r in the file, in the planes of a single's two webs."""
    correction.export(folder)
    _, static, moment = weigh_part(folder, manifest_of(folder)["parts"][0], "step")
    return [static / 2 - moment / 45, static / 2 + moment / 45]


def test_sectors_follow_the_cube_law_in_a_tilted_file(tmp_path):
    part = single()
    target = needing(-mr_of(part).real - 6)
    path = saved(part.moved(somewhere(3)[0]), tmp_path / "crank.step")
    correction = cb.inspect(path, target=target).correct("turning")
    diameter = sector_diameter(3)
    assert not any(correction.holes)
    for lobe, front in zip(correction.turned, FRONTS, strict=True):
        assert (lobe.front, lobe.back, lobe.before) == approx((front, front + THICK, 2 * RIM))
        assert lobe.diameter == approx(diameter, abs=1e-5)
        assert -lobe.mass == approx(RHO * THICK * math.pi / 3 * (RIM**2 - diameter**2 / 4), 1e-5)
        assert lobe.per_mm.mr == approx(RHO * THICK * math.sqrt(3) * diameter**2 / 8, 1e-4)
    assert written(correction, tmp_path / "out") == approx([mr_of(part) / 2 + 3] * 2, abs=1e-5)


@pytest.mark.parametrize(("name", "within"), [("crank.step", 1e-5), ("crank.stl", 0.02)])
def test_segments_follow_their_own_law_in_a_solid_and_a_mesh(name, within, tmp_path):
    part = single(segment)
    path = saved(part, tmp_path / name, 0.002, 0.1)
    correction = cb.inspect(path, target=needing(-mr_of(part).real - 8)).correct("turning")
    cube = (RIM**2 - 20**2) ** 1.5 - 4 / (2 / 3 * RHO * THICK)  # ⅔·ρ·t·(R² − a²)^1.5
    diameter = 2 * math.sqrt(cube ** (2 / 3) + 20**2)
    assert [lobe.diameter for lobe in correction.turned] == approx([diameter] * 2, abs=within)
    assert correction.complete and not any(correction.holes)


@pytest.mark.parametrize(("units", "size", "grade"), [("metric", 1, 0.01), ("inch", 25.4, 0.4)])
def test_the_printed_diameters_meet_the_grade(units, size, grade):
    part = single()
    correction = too_heavy_by(6, part, grade=grade).correct("turning")
    row = next(line for line in correction.table(units).splitlines() if line.startswith(" 1 "))
    radius = size * float(row.split()[4]) / 2
    allowed = grade * part.Volume() * RHO / OMEGA
    assert abs(mr_of(single(lambda z: sector(z, radius))) - mr_of(part) - 6) < allowed
    worst = sector_diameter(3 - allowed / 2) - sector_diameter(3)
    assert correction.tolerance == approx(worst, rel=1e-2)


def test_a_gear_a_flange_and_a_flywheel_are_left_whole(tmp_path):
    def chamfered(front):
        return cq.Workplane(obj=sector(front)).edges("%CIRCLE").chamfer(2).val()

    teeth = [vector(84 + 6 * (n % 2), 9 * n) for n in range(40)]
    gear = cq.Workplane(origin=(0, 0, -38)).polyline([(p.real, p.imag) for p in teeth])
    flange = cylinder(85, 60, 70).cut(cylinder(6, 60, 70, 85 + 0j))
    kept = [gear.close().extrude(8).val(), flange, cylinder(140, 70, 90)]
    part = joined(single(chamfered), *kept)
    correction = too_heavy_by(6, part).correct("turning")
    faces = [z for lobe in correction.turned for z in (lobe.front, lobe.back)]
    assert faces == approx([-30, -15, 15, 30], abs=1e-9)
    (cut,) = correction.assembly.toCompound().Solids()
    assert [s.intersect(cut).Volume() for s in kept] == approx([s.Volume() for s in kept])
    assert written(correction, tmp_path) == approx([mr_of(part) / 2 + 3] * 2, abs=5e-4)


def test_the_lathe_stops_at_the_arm_and_holes_take_the_rest():
    part = single(lambda z: sector(z, 63))
    correction = too_heavy_by(6, part).correct("turning")
    assert all(ARM < lobe.diameter / 2 < ARM + 1 for lobe in correction.turned)
    assert correction.complete and all(correction.holes) and len(correction.turned) == 2
    assert re.search("because of the crankpin's arm.*Turning takes", correction.table(), re.DOTALL)
    (cut,) = correction.assembly.toCompound().Solids()
    assert bare().intersect(cut).Volume() == approx(bare().Volume())
    assert mr_of(cut) == approx(mr_of(part) + 6, abs=1e-3)


@pytest.mark.parametrize("filled", [True, False])
def test_a_slug_or_a_hole_keeps_its_wall(filled):
    slugs = [cylinder(8, front, front + THICK, -66 + 0j) for front in FRONTS]
    part = single().cut(*slugs)
    heavy = -mr_of(part).real - filled * mr_of(*slugs).real * 18000 / 7850
    found = cb.inspect(
        cq.Compound.makeCompound([part, *slugs]) if filled else part,
        bodies={2: 18000, 3: 18000} if filled else None,
        target=needing(heavy - 9),
    )
    correction = found.correct("turning", wall=3)
    assert [lobe.diameter / 2 for lobe in correction.turned] == approx([66 + 8 + 3] * 2, abs=0.05)
    assert correction.complete and all(correction.holes)


def test_bolted_lobes_of_another_metal_are_turned_and_their_seats_are_not():
    lobes = [sector(front).cut(bare()) for front in FRONTS]
    heavy = -(mr_of(bare()) + mr_of(*lobes) * 8500 / 7850).real
    part = cq.Compound.makeCompound([bare(), *lobes])
    found = cb.inspect(part, bodies={2: 8500, 3: 8500}, target=needing(heavy - 6))
    diameters = [lobe.diameter for lobe in found.correct("turning").turned]
    assert diameters == approx([sector_diameter(3 * 7850 / 8500)] * 2, abs=1e-5)


def test_holes_finish_an_angle_that_turning_cannot_reach(tmp_path):
    part = single(lambda z: sector(z, towards=181))
    correction = too_heavy_by(6, part).correct("turning")
    assert len(correction.turned) == 2 and all(correction.holes)
    assert sum(lobe.unbalance.mr for lobe in correction.turned) > 4
    assert written(correction, tmp_path) == approx([mr_of(part).real / 2 + 3] * 2, abs=5e-4)


def test_finishing_holes_keep_to_the_lobe_and_out_of_the_crankpins_arm(tmp_path):
    part = single(lambda z: sector(z, 66, span=160, towards=183))
    path = saved(part, tmp_path / "crank.stl", 0.02, 0.1)
    correction = cb.inspect(path, target=needing(-mr_of(part).real - 4)).correct("turning")
    angles = [hole.site.angle for holes in correction.holes for hole in holes]
    assert correction.complete and correction.turned and len(angles) > 2
    assert all(abs(angle - 183) < 80 for angle in angles)


def test_no_hole_follows_a_cut_that_meets_the_grade():
    part = single(lambda z: sector(z, towards=180.01))
    correction = too_heavy_by(6, part, grade=6.3).correct("turning")
    assert correction.complete and correction.turned and not any(correction.holes)
    assert abs(sum(correction.left)) == approx(abs(mr_of(part).imag), rel=0.1)


def test_a_round_web_is_turned_only_if_it_is_off_centre():
    offset = single(lambda z: cylinder(70, z, z + THICK, -12 + 0j))
    assert len(too_heavy_by(3, offset).correct("turning").turned) == 2
    pockets = [cylinder(12, -40, 40, vector(50, angle)) for angle in (-55, 55)]
    discs = single(lambda z: cylinder(RIM, z, z + THICK)).cut(*pockets)
    correction = cb.inspect(discs.rotate((0, 0, 0), (0, 0, 1), 20)).correct("turning")
    assert not correction.turned and "a full disc" in correction.table()


def test_planes_pick_the_lobes_and_max_depth_limits_the_cut():
    (lobe,) = too_heavy_by(3, single(), planes=[20]).correct("turning").turned
    assert (lobe.front, lobe.diameter) == approx((15, sector_diameter(3)))
    shallow = too_heavy_by(14.6, single()).correct("turning", max_depth=6).turned
    assert [lobe.diameter for lobe in shallow] == approx([2 * RIM - 12] * 2)


def test_a_rotor_with_no_crankpin_has_a_lobe_too():
    part = joined(cylinder(30, -20, 35), sector(0), sector(0, 60, 180, towards=0))
    (lobe,) = cb.inspect(part).correct("turning").turned
    assert lobe.diameter == approx(2 * math.cbrt(30**3 + (60**3 - 30**3) / math.sin(math.pi / 3)))


def test_a_crank_that_is_too_light_is_sent_for_slugs(cli, tmp_path):
    path = saved(single(lambda z: sector(z, 64, 30)), tmp_path / "crank.step")
    result = cli("inspect", path, "--correct", "turning", "-o", tmp_path / "out")
    assert (result.status, (tmp_path / "out").exists()) == (1, False)
    assert "too light" in result.err and "slugs" in result.err


def test_readings_have_no_lobes_to_turn(cli, tmp_path):
    (tmp_path / "read.toml").write_text("[[reading]]\nz = 0\nmr = 1\nangle = 0\n")
    result = cli("inspect", tmp_path / "read.toml", "--correct", "turning")
    assert (result.status, "only readings" in result.err) == (2, True)


def test_the_json_gives_each_lobes_diameter(cli, tmp_path):
    part = single().fuse(cq.Solid.makeBox(40, 100, 20, (30, -50, 70)), cylinder(40, 70, 90)).clean()
    path = saved(part, tmp_path / "crank.step")
    result = cli("inspect", path, "--correct", "turning", "--planes", 0, "--json")
    first, second = json.loads(result.out)["correction"]["turned"]
    assert (first["z"], second["z"], first["diameter_before"]) == (
        approx([-30, -15], abs=1e-9),
        approx([15, 30], abs=1e-9),
        approx(160),
    )
    assert first["diameter"] == approx(sector_diameter(-mr_of(part).real / 2), abs=1e-5)


def test_an_inline_four_has_nothing_to_correct():
    solution = crank("inline-4")
    solid = built(solution).parts[0].bodies[0].solid
    correction = cb.inspect(
        solid, target=crank("inline-4", engine={"piston_mass": 0.4}).machine
    ).correct("turning")
    assert correction.complete and not correction.turned
    assert "the same at any factor" in correction.table()


@pytest.mark.slow
def test_a_v8s_like_lobes_are_turned_alike_and_its_couple_is_the_new_one(tmp_path):
    solution = crank("v8-crossplane")
    (part,) = built(solution).parts
    lighter = crank("v8-crossplane", engine={"piston_mass": 0.475})
    correction = cb.inspect(part.bodies[0].solid, target=lighter.machine).correct("turning")
    depths = [lobe.before - lobe.diameter for lobe in correction.turned]
    assert len(depths) >= 4 and not any(correction.holes)
    assert depths == approx(depths[::-1], rel=0.03)
    net = sum(vector(w.mr, w.angle) * np.array([1, w.z]) for w in lighter.weights)
    (record,) = correction.export(tmp_path)["parts"]
    _, static, moment = weigh_part(tmp_path, record, "step")
    scale = 1e-6 * sum(lobe.mr for lobe in part.lobes)
    assert abs(static - net[0]) < scale and abs(moment - net[1]) < 100 * scale
