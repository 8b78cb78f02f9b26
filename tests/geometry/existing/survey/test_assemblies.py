"""Files of several bodies: their names, picking them, overlaps, and what is not one rotor."""

import json
import math

import cadquery as cq
import pytest
from pytest import approx

import cq_balance as cb
from cq_balance.geometry.existing.survey import inspected_bodies
from support.drum import RHO, drum
from support.foreign import cylinder, joined, saved, saved_apart, throws


def engine(names):
    """A single with its rod and piston, along x."""
    rod = cq.Solid.makeBox(190, 56, 20, (10, -28, -10))
    rod = rod.cut(cylinder(20, -10, 10, 40), cylinder(10, -10, 10, 180))
    piston = cq.Solid.makeCylinder(40, 50, (160, 0, 0), (1, 0, 0)).cut(cylinder(10, -50, 50, 180))
    whole = cq.Assembly(name="engine", loc=cq.Location(cq.Plane.YZ()))
    for solid, name in zip((throws([0]), rod, piston), names, strict=True):
        whole.add(solid, name=name)
    return whole


@pytest.mark.parametrize("names", [("Crankshaft", "Con-rod", "Piston"), ("P100", "P200", "P300")])
def test_a_whole_engine_is_listed_and_doubted_and_its_crank_can_be_picked(names, cli, tmp_path):
    path = saved(engine(names), tmp_path / "engine.step")
    result = cli("inspect", path, "--json")
    assert [body["name"] for body in json.loads(result.out)["bodies"]] == list(names)
    warning = f"2 ({names[1]}) and 3 ({names[2]}) may not turn with 1 ({names[0]})"
    assert warning in " ".join(result.err.split()) and "--only" in result.err
    alone = cli("inspect", path, "--only", names[0].lower(), "--json")
    assert (json.loads(alone.out)["mass"], alone.err) == (approx(throws([0]).Volume() * RHO), "")


def test_a_liner_on_z_does_not_take_the_axis_from_the_crank(tmp_path):
    liner = cylinder(48, 100, 400).cut(cylinder(40, 100, 400))
    crank = throws([0]).moved(cq.Location(cq.Plane.YZ()))
    found = cb.inspect(saved_apart([crank, liner], tmp_path / "engine.step"))
    assert found.axis == ((0, 0, 0), (1, 0, 0))
    assert "2 (engine) may not turn with 1 (engine)" in found.warnings[-1]


def test_a_frame_that_holds_a_crank_is_no_part_of_it():
    frame = cq.Solid.makeBox(160, 160, 110, (-80, -80, -55))
    frame = frame.cut(cq.Solid.makeBox(160, 160, 80, (-80, -79, -40)), cylinder(25, -60, 60))
    found = cb.inspect(cq.Compound.makeCompound([throws([0]), frame]))
    assert "2 (part) may not turn with 1 (part)" in found.warnings[0]


@pytest.mark.parametrize("sunk", [0, 3])
def test_a_crank_that_is_drawn_in_pieces_is_one_rotor(sunk, tmp_path):
    pieces = [cylinder(10, -50, -20 + sunk), cylinder(10, 20 - sunk, 50)]
    pieces += [cq.Solid.makeBox(70, 30, 10, (-20, -15, z)) for z in (-20, 10)]
    pieces += [cylinder(8, -10 - sunk, 10 + sunk, 35)]
    found = cb.inspect(saved_apart(pieces, tmp_path / "piston-engine.step"))
    assert found.unbalance.static == approx(RHO * (2 * 21000 * 15 + math.pi * 64 * 20 * 35))
    assert ["were fused" in text for text in found.warnings] == [True] * bool(sunk)


def stack(*names):
    """Discs whose thicknesses are 1, 2, 3…"""
    whole = cq.Assembly(name="stack")
    for n, name in enumerate(names, 1):
        whole.add(cylinder(10, n * (n - 1) / 2, n * (n + 1) / 2), name=name)
    return whole


@pytest.mark.parametrize("from_file", [False, True])
def test_each_body_is_picked_without_doubt(from_file, tmp_path):
    part = stack("4", "3/8-16 bolt", "Größe", "hub", "77")
    part = saved(part, tmp_path / "stack.step") if from_file else part

    def thickness(only):
        return cb.inspect(part, only=only).properties.mass / (100 * math.pi * RHO)

    keys = [1, "3/8-16 BOLT", "größe", "4", 77, ["hub", 2], "stack"]
    assert [thickness(key) for key in keys] == approx([1, 2, 3, 4, 5, 6, 15])
    found = cb.inspect(part, bodies={4: "brass"})
    assert [body["density"] for body in found.to_dict()["bodies"]] == [7850] * 3 + [8500, 7850]
    assert "also the name of body 1" in found.warnings[0]
    with pytest.raises(cb.InputError, match=r'only = "hubb".*did you mean "hub"'):
        cb.inspect(part, only="hubb")


def impeller():
    """A hub, and three blades that each start 5 inside a flat of it."""
    hub = cq.Solid.makeBox(40, 40, 30, (-20, -20, 0)).cut(cylinder(8, 0, 30))
    blade = cq.Solid.makeBox(45, 4, 20, (15, -2, 5))
    return [hub, *(blade.rotate((0, 0, 0), (0, 0, 1), angle) for angle in (0, 90, 180))]


@pytest.mark.parametrize("kind", ["step", "stl"])
def test_overlapping_bodies_of_one_density_are_fused(kind, tmp_path):
    path = saved_apart(impeller(), tmp_path / f"impeller.{kind}")
    found = cb.inspect(path)
    assert found.unbalance.static == approx(
        40 * 4 * 20 * RHO * 40j, rel=1e-9 if kind == "step" else 2e-5
    )
    assert ["overlap by 1200 mm³, and were fused" in text for text in found.warnings] == [True]
    with pytest.raises(cb.InputError, match=r"overlap by 400 mm³, and their densities differ"):
        cb.inspect(path, bodies={2: "brass"})
    assert cb.inspect(path, only=[2, 3], axis="z").properties.mass == approx(7200 * RHO)


def test_meshes_that_overlap_three_deep_weigh_what_their_exact_union_does(tmp_path):
    pieces = [cq.Solid.makeBox(30, 30, 20, (-15, -15, 0))]
    for n in range(5):
        blade = cq.Solid.makeBox(60 + n, 5, 12, (-4, -2.5, 3 + n)).rotate((0, 0, 9), (1, 0, 9), 20)
        pieces.append(blade.rotate((0, 0, 0), (0, 0, 1), 72 * n))
    union = joined(*pieces)
    found = cb.inspect(saved_apart(pieces, tmp_path / "fan.stl"), axis="z").properties
    x, y, z = union.Center().toTuple()
    polar = cq.Shape.matrixOfInertia(union)[2][2] + union.Volume() * (x * x + y * y)
    assert (found.mass, found.polar_inertia) == approx(
        (union.Volume() * RHO, polar * RHO), rel=2e-5
    )
    assert found.centre == approx((x, y, z), abs=2e-4)


def test_a_body_that_is_there_twice_counts_once():
    twice = cq.Compound.makeCompound([drum(), drum()])
    assert cb.unbalance(twice).static == approx(cb.unbalance(drum()).static)


def test_a_solid_whose_two_weighings_disagree_gets_no_number(monkeypatch):
    right = inspected_bodies.meshed

    def short(solid, finer=1):
        triangles, tolerance = right(solid, finer)
        return triangles * (1, 1, 0.99), tolerance

    monkeypatch.setattr(inspected_bodies, "meshed", short)
    with pytest.raises(cb.InputError, match=r"two weighings disagree.*8.80.* kg.* 8.7"):
        cb.inspect(drum())


def test_an_open_solid_is_refused():
    open_box = cq.Solid.makeSolid(cq.Shell.makeShell(cq.Solid.makeBox(9, 9, 9).Faces()[1:]))
    with pytest.raises(cb.InputError, match="open"):
        cb.inspect(open_box)
