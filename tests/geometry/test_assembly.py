import math

import cadquery as cq
from pytest import approx

import cq_balance as cb
from support.built import solids
from support.machines import COUNTERWEIGHT, PAIR, SHAFT, crank, vector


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
