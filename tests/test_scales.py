"""The independent scales catch what the package's own figures could hide."""

import json
import shutil

import pytest
import trimesh
from pytest import approx

import cq_balance as cb
from support.built import proved
from support.machines import COUNTERWEIGHT, SHAFT, crank, solved
from support.scales import manifest_of, weigh_part, weigh_slices, worst_miss

ROTOR = cb.solve(cb.Machine(speed=100, mass=[{"mr": 20}], balancer=[COUNTERWEIGHT]))


def copied(solution, tmp_path):
    folder = shutil.copytree(proved(solution), tmp_path / "copy")
    return folder, manifest_of(folder)


def miss_with(folder, manifest):
    (folder / "manifest.json").write_text(json.dumps(manifest))
    return worst_miss(folder)


def make_denser(part, times):
    for body in part["bodies"]:
        body["density"] *= times


@pytest.fixture
def twins(tmp_path):
    """A folder whose backward shaft has a twin on another axis, and the two shafts' records."""
    folder, manifest = copied(solved("single", COUNTERWEIGHT, SHAFT), tmp_path)
    for key in ("weights", "parts"):
        twin = json.loads(json.dumps(manifest[key][-1]))
        manifest[key].append(twin | {"name": "twin", "position": [0, 300]})
    assert miss_with(folder, manifest) < 2e-4
    return folder, manifest, manifest["parts"][-2:]


def test_opposite_errors_on_two_shafts_of_one_order_do_not_cancel(twins):
    folder, manifest, (one, other) = twins
    assert one["order"] == other["order"] == -1
    make_denser(one, 1.01)
    make_denser(other, 0.99)
    assert miss_with(folder, manifest) == approx(0.01, abs=2e-4)


def test_a_shaft_that_is_missing_or_off_its_given_axis_is_caught(twins):
    folder, manifest, (_, other) = twins
    other["position"] = [0, 301]
    assert miss_with(folder, manifest) >= 0.99
    manifest["parts"].remove(other)
    assert miss_with(folder, manifest) >= 0.99


@pytest.mark.parametrize("solution", [ROTOR, crank()], ids=["weight", "crank"])
def test_a_part_cannot_hide_its_error_by_claiming_a_large_scale(solution, tmp_path):
    folder, manifest = copied(solution, tmp_path)
    (part,) = manifest["parts"]
    make_denser(part, 1.01)
    part["required"]["scale"] *= 1000
    for lobe in part["lobes"]:
        lobe["mr"] *= 1000
    assert miss_with(folder, manifest) > 5e-3


def test_slices_have_the_m_r_of_two_opposed_blocks_that_balance_as_a_whole(tmp_path):
    blocks = [trimesh.creation.box((10, 20, 30)) for _ in range(2)]
    blocks[0].apply_translation((30, 40, 15))
    blocks[1].apply_translation((-30, -40, 45))
    for n, block in enumerate(blocks):
        block.export(tmp_path / f"{n}.stl")
    part = {"bodies": [{"stl": f"{n}.stl", "density": 1000} for n in range(2)]}
    each = 0.002 * (30 + 40j)  # a third of a block of 6 g
    assert weigh_slices(tmp_path, part, 6) == approx([each] * 3 + [-each] * 3)
    assert weigh_part(tmp_path, part)[1] == approx(0)
