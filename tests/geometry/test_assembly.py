import math

import cadquery as cq
from pytest import approx

import cq_balance as cb
from support.built import solids
from support.machines import COUNTERWEIGHT, PAIR, SHAFT, crank, solved, vector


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


def test_pistons_that_differ_only_in_their_tongues_are_each_drawn_as_given():
    widths = (30, 50)
    cylinders = [{"z": 100 * n, "skirt_width": width} for n, width in enumerate(widths)]
    sizes = {"bore": 80, "skirt": 30, "boss_depth": 15}
    drawn = solids(cb.build(solved(None, tables={"cylinder": cylinders}, **sizes)).assembly)
    for number, width in enumerate(widths, 1):
        assert drawn[f"piston {number}"].faces("<X").BoundingBox().zlen == approx(width, abs=1e-4)
