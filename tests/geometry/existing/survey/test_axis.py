"""Finding the axis of a file from its journals and bores."""

import json
import math

import cadquery as cq
import numpy as np
import pytest
import trimesh
from pytest import approx

import cq_balance as cb
from support.drum import RHO
from support.foreign import cylinder, joined, saved, somewhere, throws

W = cq.Workplane


def eccentric():
    """A disc 10 off the middle of a shaft along x."""
    disc = W("YZ").workplane(offset=90).center(10, 0).circle(40).extrude(20)
    return W("YZ").circle(15).extrude(200).union(disc).translate((-20, 0, 0)).val()


ECCENTRIC = math.pi * 1600 * 20 * RHO * 10


@pytest.mark.parametrize("kind", ["step", "stl"])
def test_a_file_needs_no_axis(kind, cli, tmp_path):
    path = saved(eccentric(), tmp_path / f"part.{kind}")
    result = cli("inspect", path, "--json")
    record = json.loads(result.out)
    assert (record["axis"], result.err) == ({"point": [0, 0, 0], "direction": [1, 0, 0]}, "")
    assert record["static"]["mr"] == approx(ECCENTRIC, rel=1e-9 if kind == "step" else 2e-3)
    assert "x through the origin" in cli("inspect", path).out


def test_a_shape_keeps_z_unless_it_is_asked_and_so_does_a_file_that_is_told(tmp_path):
    z, path = ((0, 0, 0), (0, 0, 1)), saved(eccentric(), tmp_path / "part.step")
    assert cb.inspect(eccentric()).axis == z == cb.inspect(path, axis="z").axis
    assert cb.inspect(eccentric(), axis="auto").unbalance.mr == approx(ECCENTRIC)


ROTORS = {  # each turns about z
    "a crank": lambda: throws([0, 180, 180, 0]),
    "a crank whose pin has the most area": lambda: joined(
        cylinder(8, 0, 15), cylinder(30, 15, 90, 25), cylinder(8, 90, 105)
    ),
    "a big eccentric on the end of a stepped shaft": lambda: joined(
        cylinder(10, 0, 30), cylinder(12, 30, 40), cylinder(80, 40, 70, 0.5)
    ),
    "a flywheel with a keyway and a bolt circle": lambda: cylinder(100, 0, 20).cut(
        cylinder(15, 0, 20),
        cq.Solid.makeBox(20, 8, 20, (0, -4, 0)),
        *(cylinder(9, 0, 20, 60 * 1j**n) for n in range(3)),
    ),
    "a shaft with a long cross hole": lambda: joined(cylinder(40, 0, 60), cylinder(15, 60, 99)).cut(
        cq.Solid.makeCylinder(6, 100, (-50, 0, 30), (1, 0, 0))
    ),
}


@pytest.mark.parametrize("kind", ["step", "stl", "text.stl"])
@pytest.mark.parametrize("rotor", ROTORS)
def test_the_axis_is_found_wherever_the_part_lies(rotor, kind, tmp_path):
    place, origin, way = somewhere(len(rotor))
    found = cb.inspect(saved(ROTORS[rotor]().moved(place), tmp_path / f"part.{kind}"))
    point, direction = np.array(found.axis)
    limit = {"step": 1e-8, "stl": 1e-5, "text.stl": 2e-4}[kind]
    assert np.linalg.norm(np.cross(direction, way)) < limit / 10
    assert np.linalg.norm(np.cross(point - origin, direction)) < 10 * limit
    assert not [text for text in found.warnings if "axis" in text]


def test_cylinders_that_are_written_as_splines_or_as_split_facets_are_found(tmp_path):
    saved(eccentric().toNURBS(), tmp_path / "splines.step")
    coarse = trimesh.load(saved(eccentric(), tmp_path / "coarse.stl", tolerance=1, angle=0.6))
    coarse.subdivide().subdivide().subdivide().export(tmp_path / "split.stl")
    for name in ("splines.step", "split.stl"):
        assert np.array(cb.inspect(tmp_path / name).axis) == approx(np.eye(2, 3, -1), abs=1e-4)


STAYS_ON_Z = {
    "an eccentric with a small bore": (
        "",
        lambda: joined(cylinder(50, 0, 30, 20), cylinder(45, 30, 40, 20)).cut(cylinder(5, 0, 40)),
    ),
    "a slug": ("no axis is clear", lambda: cylinder(10, 0, 30, 40)),
    "a chamfered slug": ("no axis is clear", lambda: W(obj=cylinder(10, 0, 30, 40)).chamfer(1)),
    "a block": ("no axis is clear", lambda: cq.Solid.makeBox(20, 30, 40, (-5, -5, 0))),
    "a hexagon": ("no axis is clear", lambda: W("YZ").polygon(6, 30).polygon(6, 10).extrude(40)),
    "an arm with a square bore and a stepped boss": (
        "square or splined",
        lambda: joined(
            cq.Solid.makeBox(90, 40, 10, (-25, -20, 0)),
            cylinder(12, 10, 30, 45),
            cylinder(8, 30, 45, 45),
        ).cut(cq.Solid.makeBox(16, 16, 10, (-8, -8, 0))),
    ),
    "a flywheel on a bolt hole": (
        "may turn about -60,0,0:0,0,1",
        lambda: ROTORS["a flywheel with a keyway and a bolt circle"]().translate((-60, 0)),
    ),
    "a crank on its pin": ("may turn about -40,0,0:0,0,1", lambda: throws([0]).translate((-40, 0))),
}


@pytest.mark.parametrize("kind", ["step", "stl"])
@pytest.mark.parametrize("part", STAYS_ON_Z)
def test_z_stays_where_it_has_a_journal_or_no_axis_is_clear(part, kind, tmp_path):
    warning, make = STAYS_ON_Z[part]
    found = cb.inspect(saved(make(), tmp_path / f"part.{kind}"))
    assert found.axis == ((0, 0, 0), (0, 0, 1))
    warnings = [text for text in found.warnings if "Check `axis`" in text]
    assert [warning in text for text in warnings] == [True] * bool(warning)


@pytest.mark.parametrize("moved", [False, True])
def test_a_stepped_pin_never_passes_for_the_shaft_in_silence(moved, tmp_path):
    web = cq.Solid.makeBox(90, 30, 10, (-25, -15, 0))
    crank = joined(cylinder(10, -40, 0), web, cylinder(9, 10, 70, 50), cylinder(12, 70, 74, 50))
    place = somewhere(3)[0] if moved else cq.Location(cq.Plane.YZ())
    found = cb.inspect(saved(crank.moved(place), tmp_path / "part.step"))
    assert "may turn about" in found.warnings[0]
    assert moved or found.axis == ((0, 0, 0), (1, 0, 0))


def test_an_oil_hole_on_z_is_not_the_axis(tmp_path):
    drilled = eccentric().cut(cylinder(2, -50, 50))
    found = cb.inspect(saved(drilled, tmp_path / "part.step"))
    assert (found.axis[1], found.unbalance.mr) == ((1, 0, 0), approx(ECCENTRIC))
    assert "cross hole" in found.warnings[0]
