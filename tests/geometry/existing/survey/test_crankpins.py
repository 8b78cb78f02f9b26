"""Laying a crank from elsewhere on the machine that it is for."""

import math

import cadquery as cq
import pytest
import trimesh
from pytest import approx

import cq_balance as cb
from support.drum import RHO
from support.foreign import cylinder, joined, saved, saved_apart, somewhere, throws
from support.machines import vector

# Each throw of `throws`: a pin at 40, and two webs whose middles are at 7.5.
THROW = RHO * (math.pi * 400 * 30 * 40 + 2 * 125 * 60 * 15 * 7.5)


def machine(angles, radius=40, pitch=100):
    cylinders = [{"z": n * pitch, "crank_angle": angle} for n, angle in enumerate(angles)]
    engine = {"crank_radius": radius, "rod_length": 140, "piston_mass": 0.4}
    engine |= {"rod_mass": 0.5, "rod_cg": 40}
    return cb.Machine(
        speed=3000, engine=engine, cylinders=cylinders, balancers=[cb.Counterweight()]
    )


@pytest.mark.parametrize("kind", ["step", "stl"])
@pytest.mark.parametrize("angles", [[0], [30, 300], [0, 120, 240], [0, 0, 90], [0, 90, 270, 180]])
@pytest.mark.parametrize("seed", [1, 2])
def test_a_crank_reads_the_same_however_it_lies_in_its_file(angles, kind, seed, tmp_path):
    crank = throws(angles).rotate((0, 0, 0), (0, 0, 1), 90).moved(somewhere(seed)[0])
    found = cb.inspect(saved(crank, tmp_path / f"crank.{kind}"), target=machine(angles))
    limit = THROW * (1e-8 if kind == "step" else 1e-3)
    each = [vector(THROW, angle) for angle in angles]
    assert found.unbalance.static == approx(sum(each), abs=limit * len(each))
    assert found.unbalance.moment == approx(
        sum(mr * 100 * n for n, mr in enumerate(each)), abs=limit * 1000
    )
    assert f"{len(angles)} found" in found.table()
    assert not [text for text in found.warnings if "crankpin" in text]


def test_a_crank_that_is_in_the_machines_frame_stays_there(tmp_path):
    crank = throws([0, 180]).translate((0, 0, 1))
    found = cb.inspect(saved(crank, tmp_path / "crank.step"), target=machine([0, 180]))
    assert (found.axis, found.to_dict()["zero_direction"]) == (((0, 0, 0), (0, 0, 1)), [1, 0, 0])


@pytest.mark.parametrize(
    ("target", "text"),
    [
        (machine([0, 180]), "target's are at 0° and 180° on a radius of 40 mm"),
        (machine([0, 90], radius=45), "target's are at 0° and 90° on a radius of 45 mm"),
        (machine([0]), "crankpins are at 0° and 90° on a radius of 40 mm, over 100 mm"),
    ],
)
def test_another_machines_crank_is_refused_unless_its_axis_is_stated(target, text, tmp_path):
    path = saved(throws([0, 90]), tmp_path / "crank.step")
    with pytest.raises(cb.InputError, match=f"crank.step: .*{text}"):
        cb.inspect(path, target=target)
    assert text in cb.inspect(path, target=target, axis="z").warnings[0]


def test_a_wrong_pitch_and_a_part_with_no_pin_get_a_warning():
    assert (
        "5 mm along" in cb.inspect(throws([0, 90]), target=machine([0, 90], pitch=110)).warnings[0]
    )
    lobe = joined(cylinder(10, -50, 50), cq.Solid.makeBox(40, 20, 20, (-40, -10, -10)))
    assert "no crankpin" in cb.inspect(lobe, target=machine([0])).warnings[0]


def test_a_slug_at_the_crank_radius_is_no_pin(tmp_path):
    slug = cylinder(12, 15, 30, -40)
    path = saved_apart([throws([0]).cut(slug).Solids()[0], slug], tmp_path / "crank.step")
    found = cb.inspect(path, target=machine([0]))
    assert (found.unbalance.static, "1 found" in found.table()) == (approx(THROW), True)


def test_a_mesh_that_is_only_sampled_still_gives_its_pins_true_middle(tmp_path):
    mesh = trimesh.load(saved(throws([0]).translate((0, 0, 77)), tmp_path / "crank.stl"))
    mesh.subdivide().subdivide().subdivide().subdivide().export(tmp_path / "crank.stl")
    found = cb.inspect(tmp_path / "crank.stl", target=machine([0]))
    assert found.axis[0] == approx((0, 0, 77), abs=1e-4)
