"""Shaded pictures of solids, drawn without a screen or a graphics driver."""

import io
from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial

import cadquery as cq
import numpy as np
from numpy.typing import NDArray

from cq_balance.geometry.assembly import Colour, Moving, colour_of
from cq_balance.geometry.kernel.meshing import triangles_of
from cq_balance.geometry.kernel.raster import cast, normals
from cq_balance.geometry.kernel.solids import rough_box
from cq_balance.geometry.parts.part import Part
from cq_balance.solver.engine.kinematics import SliderCrank
from cq_balance.solver.unbalance import Reals

# From where the camera looks, and which way is up on the page.
View = tuple[tuple[float, float, float], tuple[float, float, float]]
SIDE: View = ((0.42, 0.82, -0.4), (1, 0, 0))
END: View = ((0.25, 0.4, 0.88), (0, 1, 0))

Meshes = Callable[[cq.Shape], Reals]

_SUPERSAMPLE = 2
_FACET, _CREASE = 0.5, 0.82  # radians between facets, and the cosine of a little more


def _triangles(shape: cq.Shape, angle: float = _FACET / 3) -> Reals:
    return triangles_of(shape, 1e-3 * rough_box(shape).DiagonalLength, angle)


def shared_meshes() -> Meshes:
    """Gives a solid's triangles for a report: coarse ones, made once for all its views."""
    return cache(partial(_triangles, angle=_FACET))


def picture(
    solids: Iterable[tuple[cq.Shape, Colour]], view: View, size: tuple[int, int] = (720, 440)
) -> bytes:
    """A PNG of the solids on white, no larger than `size`."""
    return _png([(_triangles(shape), colour) for shape, colour in solids], view, size)


def _png(bodies: Sequence[tuple[Reals, Colour]], view: View, size: tuple[int, int]) -> bytes:
    from PIL import Image

    meshes, colours = zip(*bodies, strict=True)
    pixels = _shade(meshes, colours, view, [_SUPERSAMPLE * n for n in size])
    file = io.BytesIO()
    Image.fromarray(pixels).reduce(_SUPERSAMPLE).quantize(128, dither=Image.Dither.NONE).save(
        file, "PNG"
    )
    return file.getvalue()


def _shade(
    meshes: Sequence[Reals], colours: Sequence[Colour], view: View, size: Sequence[int]
) -> NDArray[np.uint8]:
    away = -np.array(view[0]) / np.linalg.norm(view[0])
    right = np.cross(away, view[1]) / np.linalg.norm(np.cross(away, view[1]))
    seen = np.concatenate(meshes) @ np.array([right, np.cross(away, right), away]).T
    body = np.repeat(np.arange(len(meshes)), [len(mesh) for mesh in meshes])
    low, extent, border = seen.min(axis=(0, 1)), np.ptp(seen, axis=(0, 1)), 12
    zoom = min((size[0] - 2 * border) / extent[0], (size[1] - 2 * border) / extent[1])
    width, height = (extent[:2] * zoom).astype(int) + 2 * border
    front = normals(seen)[:, 2] < 0
    seen, body = (seen[front] - low) * zoom + border, body[front]
    hits, normal = cast(seen, width, height).nearest(), normals(seen)
    normal /= np.linalg.norm(normal, axis=1, keepdims=True) + 1e-300
    light = 0.5 + 0.35 * np.maximum(normal @ [-0.35, -0.6, -0.72], 0) - 0.3 * normal[:, 2]

    # Each pixel's triangle and depth. The background is one more triangle, the last.
    shown, depths = np.full(height * width, -1), np.full(height * width, -1e6)
    shown[hits.ray], depths[hits.ray] = hits.triangle, hits.depth
    shades = np.minimum(np.array(colours)[body] * light[:, None], 1) * 255
    pixels = np.vstack([shades, [255] * 3]).astype(np.uint8).take(shown, axis=0)
    normal, body = np.vstack([normal, [0.6] * 3]), np.append(body, -1)
    for step in (width, 1):  # a jump in normal, depth or body is an edge: down the rows, and along
        at = step + np.flatnonzero(shown[step:-step] != shown[: -2 * step])
        here, before = shown[at], shown[at - step]
        crease = np.einsum("ij,ij->i", normal[here], normal[before]) < _CREASE
        jump = np.abs(depths[at - step] - 2 * depths[at] + depths[at + step]) > 5
        pixels[at[crease | jump | (body[here] != body[before])]] = 40
    return np.asarray(pixels.reshape(height, width, 3))


def picture_of_part(
    part: Part, size: tuple[int, int] = (640, 400), meshes: Meshes = _triangles
) -> bytes:
    """A long part from the side, and a flat one from the face that has its weight."""
    bodies = [(meshes(body.solid), colour_of(part, body)) for body in part.bodies]
    if part.kind in ("crankshaft", "balance shaft", "dummy piston"):
        return _png(bodies, SIDE, size)
    (x, y, z), up = END
    behind = part.bodies[-1].solid.Center().z < part.bodies[0].solid.Center().z
    return _png(bodies, ((x, y, -z if behind else z), up), size)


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
) -> bytes:
    """From the side, at that crank angle."""
    bodies = []
    for each in moving:
        (point,), (degrees,) = each.path(np.array([float(angle)]))
        mesh = meshes(each.solid)
        plane = (point + (mesh[..., :2] @ [1, 1j]) * np.exp(1j * np.radians(degrees))) / up
        bodies.append((np.stack([plane.real, plane.imag, mesh[..., 2] + each.z], -1), each.colour))
    return _png(bodies, SIDE, size)
