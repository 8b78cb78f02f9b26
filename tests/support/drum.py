"""A drum with a blind hole 20 across and 30 deep, 35 from the axis at 40°; its closed forms."""

import math

import cadquery as cq
import trimesh
from pytest import approx

from support.machines import vector

RHO = 7850e-9
HOLE = math.pi * 100 * 30 * RHO
MASS, STATIC = math.pi * 3600 * 100 * RHO - HOLE, -HOLE * vector(35, 40)
POLAR = (MASS + HOLE) * 3600 / 2 - HOLE * (50 + 35**2)


def drum(plane="XY"):
    spot = vector(35, 40)
    hole = cq.Workplane(plane).center(spot.real, spot.imag).circle(10).extrude(30)
    return cq.Workplane(plane).circle(60).extrude(100).cut(hole).val()


def mesh_of(shape, tolerance=0.002):
    vertices, faces = shape.copy().tessellate(tolerance, 0.02)
    return trimesh.Trimesh([v.toTuple() for v in vertices], faces)


def assert_is_the_drum(record, rel):
    assert (record["mass"], record["polar_inertia"]) == approx((MASS, POLAR), rel=3 * rel)
    assert vector(record["static"]["mr"], record["static"]["angle"]) == approx(STATIC, rel=rel)
    assert vector(record["moment"]["mrz"], record["moment"]["angle"]) == approx(
        STATIC * 15, rel=rel
    )
    assert record["size"] == approx([120, 120, 100], rel=1e-3)
