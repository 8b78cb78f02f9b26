"""Shading meshes into a PNG, with no screen, graphics driver or CAD library."""

import io
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cq_balance.geometry.kernel.raster import cast, normals
from cq_balance.solver.unbalance import Reals

Triple = tuple[float, float, float]
Camera = tuple[Triple, Triple]  # from where the camera looks, and which way is up on the page

FACET, _CREASE = 0.5, 0.82  # radians between facets, and the cosine of a little more
_SUPERSAMPLE = 2


@dataclass(frozen=True, eq=False)
class Picture:
    """Meshes and their colours, to be seen on white and no larger than `size`."""

    bodies: Sequence[tuple[Reals, Triple]]
    view: Camera
    size: tuple[int, int]

    def png(self) -> bytes:
        from PIL import Image

        meshes, colours = zip(*self.bodies, strict=True)
        pixels = _shade(meshes, colours, self.view, [_SUPERSAMPLE * n for n in self.size])
        image, file = Image.fromarray(pixels).reduce(_SUPERSAMPLE), io.BytesIO()
        image.quantize(128, dither=Image.Dither.NONE).save(file, "PNG")
        return file.getvalue()


def _shade(
    meshes: Sequence[Reals], colours: Sequence[Triple], view: Camera, size: Sequence[int]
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
