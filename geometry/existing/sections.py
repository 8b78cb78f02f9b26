"""A part's mesh, sliced across its axis."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from cq_balance.geometry.kernel.raster import Indices, normals, runs
from cq_balance.solver.correction.lathe import Rim
from cq_balance.solver.quantities.materials import PER_MM3
from cq_balance.solver.unbalance import Reals, Vectors

_ASKEW = 0.0137  # degrees: so that no ray runs along a radial face
RAYS = np.exp(1j * np.radians(np.arange(360) + _ASKEW))
_THICKEST, _THINNEST = 1 / 25, 1e-4  # of the part's radius, for a pair of slices


@dataclass(frozen=True, eq=False)
class Sections:
    """Slice n lies between `faces[n]` and `faces[n + 1]`, and is cut at `levels[n]`.

    Each edge of a cut runs from `start` to `end`, with the metal of its `body` on its left.
    """

    faces: Reals
    levels: Reals
    start: Vectors
    end: Vectors
    slice: Indices
    body: Indices

    @classmethod
    def of(cls, meshes: Sequence[Reals]) -> "Sections":
        """Of bodies' triangles. Each pair of slices is cut at its Gauss points."""
        triangles = np.concatenate(meshes)
        bodies = np.repeat(np.arange(len(meshes)), [len(mesh) for mesh in meshes])
        order = np.argsort(triangles[..., 2])[..., None]
        corners = np.take_along_axis(triangles, order, axis=1)
        xy, z = corners[..., 0] + 1j * corners[..., 1], corners[..., 2]
        steps = _steps(xy, z)
        middles, offsets = (steps[1:] + steps[:-1]) / 2, np.diff(steps) / math.sqrt(12)
        levels = np.sort(np.concatenate([middles - offsets, middles + offsets]))
        low, high = (np.searchsorted(levels, z[:, n]).astype(float) for n in (0, 2))
        slices, cut = runs(low, high, len(levels))

        def crossing(a: Indices | int, b: Indices | int) -> Vectors:
            share = (levels[slices] - z[cut, a]) / (z[cut, b] - z[cut, a])
            return np.asarray(xy[cut, a] + share * (xy[cut, b] - xy[cut, a]))

        upper = (levels[slices] >= z[cut, 1]).astype(np.intp)
        one, other = crossing(0, 2), crossing(upper, upper + 1)
        outwards = (normals(triangles) @ np.array([1, 1j, 0]))[cut]
        ahead = (outwards.conj() * (other - one)).imag > 0
        ends = np.where(ahead, one, other), np.where(ahead, other, one)
        return cls(np.sort(np.concatenate([steps, middles])), levels, *ends, slices, bodies[cut])

    @cached_property
    def far(self) -> Reals:
        """How far each edge reaches from the axis."""
        return np.asarray(np.maximum(np.abs(self.start), np.abs(self.end)))

    @cached_property
    def outline(self) -> Reals:
        """How far each slice's metal reaches along each of the RAYS; 0 where it has none."""
        first = (np.angle(self.start, deg=True) - _ASKEW) % 360
        last = first + np.angle(self.end * self.start.conj(), deg=True)
        rays, edge = runs(first, last, 720)
        start, along = self.start[edge], (self.end - self.start)[edge]
        radii = (start.conj() * along).imag / (RAYS[rays % 360].conj() * along).imag
        found = np.zeros((len(self.levels), 360))
        np.maximum.at(found, (self.slice[edge], rays % 360), np.minimum(radii, self.far[edge]))
        return found

    def rim(self, edges: NDArray[np.bool_], densities: Sequence[float], least: float) -> Rim:
        """Those `edges`, as metal that may be turned down to the radius `least`."""
        edges = edges & (self.far > least)
        slices = self.slice[edges]
        weights = np.diff(self.faces)[slices] * np.array(densities)[self.body[edges]] * PER_MM3
        return Rim(self.start[edges], self.end[edges], self.levels[slices], weights, least)


def _steps(xy: Vectors, z: Reals) -> Reals:
    """The heights of the part's faces and of its chamfers' edges, and enough others between."""
    radius = float(np.abs(xy).max())
    level = np.diff(z, axis=1) < 0.1 * _THINNEST * radius
    heights = np.concatenate([z[:, 1:][level], [z.min(), z.max()]])
    lengths = np.concatenate([np.abs(np.diff(xy, axis=1))[level], [radius, radius]])
    order = np.argsort(heights)
    heights, lengths = heights[order], lengths[order]
    firsts = np.flatnonzero(np.diff(heights, prepend=-np.inf) > _THINNEST * radius)
    totals = np.add.reduceat(lengths, firsts)
    long = totals > 0.5 * radius
    marks = np.add.reduceat(lengths * heights, firsts)[long] / totals[long]
    marks = np.concatenate([[z.min()], marks[1:-1], [z.max()]])
    counts = np.ceil(np.diff(marks) / (_THICKEST * radius)).astype(int)
    spans = zip(marks, marks[1:], counts, strict=False)
    return np.concatenate([*(np.linspace(*span, endpoint=False) for span in spans), marks[-1:]])
