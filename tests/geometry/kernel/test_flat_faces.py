"""Flat faces are filled to meet the curved ones, with no help from the kernel."""

import math

import cadquery as cq
import pytest
import trimesh
from pytest import approx

from cq_balance.geometry.kernel import meshing

DISC = cq.Workplane().circle(40).extrude(10)
DRILLED = DISC.faces(">Z").workplane().polarArray(25, 0, 360, 6).hole(8).val()
# Each solid, its volume, and its area.
SOLIDS = {
    "with holes": (DRILLED, 15040 * math.pi, (2 * 1504 + 800 + 480) * math.pi),
    "moved and tilted": (
        DRILLED.moved(cq.Location((300, -20, 70), (1, 2, 3), 50)),
        15040 * math.pi,
        (2 * 1504 + 800 + 480) * math.pi,
    ),
    "with a round seam in a face": (
        DISC.val().fuse(cq.Solid.makeCylinder(15, 5, (10, 0, 5))).Solids()[0],
        16000 * math.pi,
        4000 * math.pi,
    ),
    "with a square pocket": (
        DISC.faces(">Z").workplane().rect(20, 20).cutBlind(-4).val(),
        16000 * math.pi - 1600,
        4000 * math.pi + 320,
    ),
}


@pytest.mark.parametrize("name", SOLIDS)
def test_the_mesh_is_closed_and_has_the_solids_volume_and_area(name, monkeypatch):
    monkeypatch.delattr(meshing, "kernels_mesh")
    solid, volume, area = SOLIDS[name]
    corners = meshing.mesh(solid, 0.001, everywhere=True)["corners"].astype(float)
    mesh = trimesh.Trimesh(**trimesh.triangles.to_kwargs(corners))
    assert mesh.is_volume and mesh.area_faces.min() > 0
    assert (mesh.volume, mesh.area) == approx((volume, area), rel=1e-4)


def test_a_solid_with_no_curved_face_is_meshed_too():
    assert len(meshing.mesh(cq.Solid.makeBox(1, 2, 3), 0.001)) == 12


def test_a_rim_that_is_meshed_as_finely_as_an_stl_allows_is_filled_too(monkeypatch):
    monkeypatch.delattr(meshing, "kernels_mesh")
    ring = cq.Workplane().circle(330).extrude(50).faces(">Z").workplane().center(150, 40).hole(86)
    corners = meshing.mesh(ring.val(), 6e-5, everywhere=True)["corners"].astype(float)
    mesh = trimesh.Trimesh(**trimesh.triangles.to_kwargs(corners))
    assert mesh.is_volume and mesh.volume == approx(50 * math.pi * (330**2 - 43**2), rel=1e-6)
