"""The check can fail."""

from dataclasses import replace

import pytest
import trimesh
from benchmarks.stability import attempt

import cq_balance as cb
from cq_balance.geometry import proof
from support import EXAMPLES
from support.machines import crank


@pytest.fixture(scope="module")
def part():
    return cb.build(crank()).parts[0]


def test_the_check_fails_for_a_wrong_density(part, tmp_path):
    right = proof.export_part(part, tmp_path, ["crank"])
    wrong = [replace(body, density=7840) for body in right.bodies]
    assert right.ok
    assert [check.ok for check in proof.weigh_files(tmp_path, wrong, part.required)] == [
        False,
        False,
    ]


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
    "spoil", [lambda faces: faces[1:], lambda faces: faces[:, ::-1]], ids=["hole", "inverted"]
)
def test_the_check_fails_for_a_mesh_that_is_not_a_volume(part, spoil, tmp_path):
    files = proof.export_part(part, tmp_path, ["crank"]).bodies
    mesh = trimesh.load_mesh(tmp_path / "crank.stl")
    trimesh.Trimesh(mesh.vertices, spoil(mesh.faces)).export(tmp_path / "crank.stl")
    with pytest.raises(cb.DesignError, match="not a closed volume"):
        proof.weigh_files(tmp_path, files, part.required)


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


@pytest.mark.parametrize("seed", range(16))
def test_a_random_machine_is_verified_or_clearly_refused(seed):
    ending, text = attempt(seed)
    assert ending in (("built", "refused") if seed % 4 == 3 else ("built",)), text
