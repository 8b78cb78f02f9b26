"""Clearances and poses, checked with real solids."""

import math
from itertools import combinations

import cadquery as cq
import pytest
from pytest import approx

import cq_balance as cb
from support import CASES
from support.machines import COUNTERWEIGHT, crank, vector

SHAFT = {"type": "shaft", "order": -1}
PAIR = {"type": "contra-rotating", "order": 2}


def solids(assembly):
    return {name.split("/")[-1]: shape.moved(where) for shape, name, where, _ in assembly}


def near(a, b, distance):
    p, q = a.BoundingBox(), b.BoundingBox()
    return all(
        getattr(p, f"{x}min") - distance < getattr(q, f"{x}max")
        and getattr(q, f"{x}min") - distance < getattr(p, f"{x}max")
        for x in "xyz"
    )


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
    design = cb.build(solution)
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


def test_a_posed_assembly_gears_every_shaft_and_moves_the_piston():
    design = cb.build(crank("single", COUNTERWEIGHT, SHAFT, PAIR))
    before, after = solids(design.assembly), solids(design.pose(40))
    for part in design.parts:
        name = f"{part.name}-{part.bodies[-1].label}".rstrip("-")
        a, b = (
            complex(*shapes[name].Center().toTuple()[:2]) - complex(*part.position)
            for shapes in (before, after)
        )
        assert b == approx(a * vector(1, 40 * part.order))
    theta = math.radians(40)
    fall = 185 - 40 * math.cos(theta) - math.sqrt(145**2 - (40 * math.sin(theta)) ** 2)
    assert before["piston 1"].Center().x - after["piston 1"].Center().x == approx(fall)


def test_a_shaft_placed_in_the_cranks_way_is_refused():
    with pytest.raises(cb.DesignError, match="would hit"):
        cb.build(crank("single", COUNTERWEIGHT, SHAFT | {"position": [0, 70]}))


def test_the_step_assembly_keeps_names_and_colours(tmp_path):
    cb.build(crank("single", COUNTERWEIGHT, SHAFT)).export(tmp_path, report=False)
    children = cq.Assembly.importStep(str(tmp_path / "assembly.step")).children
    assert {child.name for child in children} == {
        "crankshaft",
        "shaft-1x-backward",
        "piston 1",
        "rod 1",
    }
    assert len({child.color.toTuple() for child in children}) == 4
