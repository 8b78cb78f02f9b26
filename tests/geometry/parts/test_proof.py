"""The check can fail."""

from dataclasses import replace

import pytest
import trimesh
from benchmarks.stability import attempt

import cq_balance as cb
from cq_balance.geometry.kernel import meshing
from cq_balance.geometry.parts import proof
from support import EXAMPLES
from support.built import built
from support.machines import crank
from support.scales import worst_miss


@pytest.fixture(scope="module")
def part():
    return built(crank()).parts[0]


def test_the_check_fails_for_a_wrong_density(part, tmp_path):
    right = proof.export_part(part, tmp_path, ["crank"])
    wrong = [replace(body, density=7840) for body in right.bodies]
    assert right.ok
    assert not proof.check_steps(tmp_path, wrong, part.required).ok
    assert not proof.check_stls(tmp_path, wrong, part.required).ok


@pytest.mark.parametrize(
    "move",
    [
        lambda solid: solid.rotate((0, 0, 0), (0, 0, 1), 0.1),
        lambda solid: solid.translate((0, 0, 0.2)),
    ],
    ids=["turned", "shifted"],
)
def test_the_check_fails_for_a_part_out_of_place(part, move, tmp_path):
    (body,) = part.bodies
    found = proof.export_part(
        replace(part, bodies=(replace(body, solid=move(body.solid)),)), tmp_path, ["crank"]
    )
    assert (found.step.ok, found.stl.ok) == (False, False)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda faces: faces[1:],
        lambda faces: faces[:, ::-1],
        lambda faces: [faces[0, ::-1], *faces[1:]],
        lambda faces: [*faces, *faces],
    ],
    ids=["hole", "inverted", "one-flipped", "doubled"],
)
def test_the_check_fails_for_a_mesh_that_is_not_a_volume(part, spoil, tmp_path):
    files = proof.export_part(part, tmp_path, ["crank"]).bodies
    mesh = trimesh.load_mesh(tmp_path / "crank.stl")
    trimesh.Trimesh(mesh.vertices, spoil(mesh.faces)).export(tmp_path / "crank.stl")
    with pytest.raises(cb.DesignError, match="not a closed volume"):
        proof.check_stls(tmp_path, files, part.required)


def test_a_flat_face_that_cannot_be_filled_is_left_to_the_kernel(part, tmp_path, monkeypatch):
    filled = meshing.filled
    monkeypatch.setattr(meshing, "filled", lambda flats, meshed: filled(flats[1:], meshed))
    assert proof.export_part(part, tmp_path, ["crank"]).ok
    assert trimesh.load_mesh(tmp_path / "crank.stl").is_volume


def test_a_part_that_misses_fails_the_build_and_leaves_the_earlier_folder(
    cli, tmp_path, monkeypatch
):
    command = ("build", EXAMPLES / "rotor.toml", "-o", tmp_path, "--no-report")
    assert cli(*command).status == 0
    before = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    monkeypatch.setattr(proof, "mesh_tolerance", lambda *_: 1.0)
    result = cli(*command)
    assert (result.status, "its STL misses" in result.err) == (1, True)
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.slow
def test_a_few_grams_on_a_large_disc_are_proved_until_an_stl_cannot_hold_them(tmp_path):
    def export(mr, **sizes):
        pair = cb.ContraRotating(order=1, planes=[0], pitch_diameter=660, bore=86, **sizes)
        machine = cb.Machine(speed=100, masses=[{"mr": mr}], balancers=[pair])
        cb.build(cb.solve(machine)).export(tmp_path, report=False)

    export(0.9, thickness=50)
    assert worst_miss(tmp_path) < 2e-4
    with pytest.raises(cb.DesignError, match="finer than an STL can hold"):
        export(0.005, style="drilled", thickness=50)
    with pytest.raises(cb.DesignError, match="too small to make"):
        export(0.005, thickness=50)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(16))
def test_a_random_machine_is_verified_or_clearly_refused(seed):
    ending, text = attempt(seed)
    assert ending in (("built", "refused") if seed % 4 == 3 else ("built",)), text
