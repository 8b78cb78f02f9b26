"""Pictures of solids: their meshes, and the side to see them from."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial

import cadquery as cq
import numpy as np

from cq_balance.geometry.assembly import Moving, colour_of
from cq_balance.geometry.kernel.meshing import triangles_of
from cq_balance.geometry.kernel.solids import rough_box
from cq_balance.geometry.parts.part import Colour, Part
from cq_balance.solver.engine.kinematics import SliderCrank
from cq_balance.solver.unbalance import Reals

from .shading import FACET, Camera, Picture

SIDE: Camera = ((0.42, 0.82, -0.4), (1, 0, 0))
END: Camera = ((0.25, 0.4, 0.88), (0, 1, 0))

Meshes = Callable[[cq.Shape], Reals]


def _triangles(shape: cq.Shape, angle: float = FACET / 3) -> Reals:
    return triangles_of(shape, 1e-3 * rough_box(shape).DiagonalLength, angle)


def shared_meshes() -> Meshes:
    """Gives a solid's triangles for a report: coarse ones, made once for all its views."""
    return cache(partial(_triangles, angle=FACET))


def picture(
    solids: Iterable[tuple[cq.Shape, Colour]], view: Camera, size: tuple[int, int] = (720, 440)
) -> Picture:
    return Picture([(_triangles(shape), colour) for shape, colour in solids], view, size)


def picture_of_part(
    part: Part, size: tuple[int, int] = (640, 400), meshes: Meshes = _triangles
) -> Picture:
    """A long part from the side, and a flat one from the face that has its weight."""
    bodies = [(meshes(body.solid), colour_of(part, body)) for body in part.bodies]
    if part.traits.is_long:
        return Picture(bodies, SIDE, size)
    (x, y, z), up = END
    behind = part.bodies[-1].solid.Center().z < part.bodies[0].solid.Center().z
    return Picture(bodies, ((x, y, -z if behind else z), up), size)


def upward(cylinders: Sequence[SliderCrank]) -> complex:
    """The direction to show as up, so that the cylinders point up as nearly as they can."""
    heads = sum(cylinder.axis for cylinder in cylinders) if cylinders else 1j
    return heads / abs(heads) if abs(heads) > 1e-6 else 1 + 0j


def picture_of_assembly(
    moving: Iterable[Moving],
    angle: float,
    up: complex,
    size: tuple[int, int] = (640, 400),
    meshes: Meshes = _triangles,
) -> Picture:
    """From the side, at that crank angle."""
    bodies = []
    for each in moving:
        (point,), (degrees,) = each.path(np.array([float(angle)]))
        mesh = meshes(each.solid)
        plane = (point + (mesh[..., :2] @ [1, 1j]) * np.exp(1j * np.radians(degrees))) / up
        bodies.append((np.stack([plane.real, plane.imag, mesh[..., 2] + each.z], -1), each.colour))
    return Picture(bodies, SIDE, size)
