"""Clearances, checked with real solids."""

import math
from dataclasses import replace
from itertools import combinations

import cadquery as cq
import numpy as np
import pytest
from pytest import approx

import cq_balance as cb
from cq_balance.geometry.kernel.solids import extrude
from cq_balance.geometry.motion.running_gear import swing_limit, swing_limits
from cq_balance.geometry.motion.swept_rings import Ring, swept_by
from cq_balance.geometry.outlines import primitives
from cq_balance.geometry.outlines.outline import Profile
from cq_balance.geometry.parts.clearance import with_clearances
from cq_balance.geometry.parts.part import Part, PartKind, Requirement
from cq_balance.solver.engine.kinematics import pose
from support import CASES
from support.built import built, solids
from support.machines import COUNTERWEIGHT, PAIR, SHAFT, crank
from support.slipper import ENGINES, SLIPPER, at_angle, least_in_a_turn, pistons_of, placed, slipper


def near(a, b, distance):
    p, q = a.BoundingBox(), b.BoundingBox()
    return all(
        getattr(p, f"{x}min") - distance < getattr(q, f"{x}max")
        and getattr(q, f"{x}min") - distance < getattr(p, f"{x}max")
        for x in "xyz"
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "solution",
    [
        crank("single", COUNTERWEIGHT, SHAFT, PAIR, engine={"rod_length": 132}),
        crank("v2-90", COUNTERWEIGHT, PAIR | {"style": "shaft"}, engine={"bank_offset": 22}),
        cb.solve(cb.load(CASES / "motorcycle-complete.toml")),
    ],
    ids=["single with shafts", "V-twin", "rod tail"],
)
def test_nothing_hits_and_no_gap_is_less_than_the_one_reported(solution):
    design = built(solution)
    owner = {f"{p.name}-{b.label}".rstrip("-"): p for p in design.parts for b in p.bodies}
    for angle in (0, 65, 180, 250):
        for (first, a), (second, b) in combinations(solids(design.pose(angle)).items(), 2):
            part = owner.get(first)
            if not part or owner.get(second) is part or second.endswith(" shaft"):
                continue
            rides = second.startswith("rod ") and part.kind in ("crankshaft", "rod tail")
            if rides:
                assert a.intersect(b).Volume() < 1e-3, (first, second, angle)
            elif near(a, b, part.clearance.distance):
                assert a.distance(b) >= part.clearance.distance - 1e-6, (first, second, angle)


def test_the_reported_clearance_to_the_skirt_is_the_real_one():
    design = cb.build(
        crank(engine={"rod_length": 132, "rod_width": 14, "bore": 60}, pin_length=26, max_radius=72)
    )
    (part,), at_bottom = design.parts, solids(design.pose(180))
    assert part.clearance.to == "piston 1"
    assert at_bottom["crankshaft"].distance(at_bottom["piston 1"]) == approx(
        part.clearance.distance, abs=0.08
    )
    assert part.clearance.distance >= 1.6


def test_a_shaft_placed_in_the_cranks_way_is_refused():
    with pytest.raises(cb.DesignError, match="would hit"):
        cb.build(crank("single", COUNTERWEIGHT, SHAFT | {"position": [0, 70]}))


def reported(pistons, *rings, position=(0, 0), margin=0.1):
    drive = pistons[0] if pistons[0].tail else None
    kind = PartKind("part", motion="swings" if drive else "turns")
    part = Part("part", kind, 1, (), Requirement(None), rings=rings, position=position, drive=drive)
    return with_clearances([part], [], pistons, margin)[0].clearance


def exact(solid, pistons, **steps):
    """The least distance from a solid on the crank to pistons that the product did not draw."""
    shape = slipper(**SLIPPER)

    def least(piston):
        return least_in_a_turn(
            lambda angle: placed(solid, 0j, 0, angle).distance(at_angle(shape, piston, angle)),
            **steps,
        )

    return min(map(least, pistons))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "radius", "slab"),
    [
        ("V", 72, (27, 40)),
        ("V", 86, (57, 70)),
        ("offset", 70, (25.5, 40)),
        ("radial", 106, (22, 40)),
    ],
    ids=["V, tongue", "V, beside the bosses", "offset", "radial"],
)
def test_a_lobe_s_clearance_is_just_under_its_exact_distance_from_the_pistons(name, radius, slab):
    pistons = pistons_of(*ENGINES[name])[-2:]  # of the radial, its link rods
    lobe = primitives.sector(radius, 1.1).moved(np.exp(2.9j))
    clearance = reported(pistons, swept_by(lobe, *slab))
    real = exact(extrude(Profile(lobe), *slab), pistons)
    assert clearance.to.startswith("piston")
    assert real - 0.08 < clearance.distance <= real


@pytest.mark.parametrize("margin", [0, 0.2, 1.6, 4])
@pytest.mark.parametrize("name", ENGINES)
def test_what_is_cut_to_the_swing_limits_passes_and_a_little_more_does_not(name, margin):
    pistons, slab = pistons_of(*ENGINES[name]), (26, 40)
    rim = swing_limits(pistons, *slab, margin) * np.exp(2j * np.radians(np.arange(180)))
    cam, disc = primitives.polygon(list(rim)), Ring(*slab, swing_limit(pistons, *slab, margin))
    assert reported(pistons, swept_by(cam, *slab), disc, margin=margin).distance >= margin - 1e-12
    for ring in (swept_by(cam.moved(1.002), *slab), replace(disc, outer=1.002 * disc.outer)):
        with pytest.raises(cb.DesignError, match="piston"):
            reported(pistons, ring, margin=margin)


@pytest.mark.slow
@pytest.mark.parametrize("name", ENGINES)
def test_a_crank_under_slipper_pistons_is_no_nearer_to_them_than_it_says(name):
    layout, changes = ENGINES[name]
    design = cb.build(crank(layout, engine=SLIPPER | changes))
    (part,) = design.parts
    real = exact(part.bodies[0].solid, design._built.pistons[-1:], step=60, finest=20)
    assert real >= part.clearance.distance >= 1.6 - 1e-6


@pytest.mark.parametrize(("position", "slab"), [((150, 70), (30, 50)), ((45, 60), (15, 30))])
def test_a_disc_on_another_axis_is_measured_to_the_round_path_of_the_piston(position, slab):
    pistons = [replace(piston, rod_width=1) for piston in pistons_of()]
    disc = cq.Solid.makeCylinder(24, slab[1] - slab[0], (*position, slab[0]))
    path = cq.Solid.makeCylinder(45, 36 + 80 + 36, (105 - 36, 0, 0), (1, 0, 0))
    clearance = reported(pistons, Ring(*slab, 24), position=position)
    assert disc.distance(path) - 0.1 < clearance.distance <= disc.distance(path) + 1e-9


def test_a_rod_s_tail_is_measured_to_the_corner_of_the_other_piston():
    sizes = SLIPPER | {"boss_depth": 36}
    first, second = pistons_of("v2-90", sizes | {"bank_offset": 22})
    outline = primitives.ring_sector(33, 64, 1.2).moved(-1)
    first = replace(first, tail=outline)
    tail, shape = extrude(Profile(outline), -10, 10), slipper(**sizes)

    def distance(angle):
        rod = pose(first.cylinder, np.radians([angle]))
        heading = math.degrees(np.angle(rod.small_end - rod.big_end)[0])
        there = placed(tail, rod.big_end[0], first.z, heading)
        return min(there.distance(at_angle(shape, piston, angle)) for piston in (first, second))

    real = least_in_a_turn(distance)
    assert real - 0.08 < reported([first, second]).distance <= real


@pytest.mark.slow
def test_a_cam_cut_lobe_outswings_a_round_one_and_its_clearance_is_the_real_one():
    changes = SLIPPER | {"rod_length": 122, "piston_mass": 0.7, "skirt": 17}
    design = cb.build(crank(engine=changes, lobe="cam"))
    (part,), (piston,) = design.parts, design._built.pistons
    solid, shape = part.bodies[0].solid, slipper(90, 17, 17, 48)
    assert max(math.hypot(v.X, v.Y) for v in solid.Vertices()) > 122 - 40 - 17
    real = min(
        placed(solid, 0j, 0, angle).distance(at_angle(shape, piston, angle))
        for angle in range(140, 221, 10)
    )
    to_piston = reported([replace(piston, rod_width=1)], *part.rings)
    assert part.clearance.distance - 1e-12 <= to_piston.distance <= real < to_piston.distance + 0.08
