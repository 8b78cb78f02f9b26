"""Where a grid of parallel rays crosses a mesh. It draws pictures, and finds overlapping bodies."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cq_balance.solver.unbalance import Reals

Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]
XYZ = tuple[float, float, float]


@dataclass(frozen=True, eq=False)
class Hits:
    """Crossings of rays with triangles. A ray's number is row × width + column."""

    ray: Indices
    depth: Reals
    triangle: Indices

    def in_order(self) -> "Hits":
        """By ray, and then by depth."""
        return self._only(np.lexsort((self.depth, self.ray)))

    def nearest(self) -> "Hits":
        """The first crossing of each ray."""
        least = np.full(self.ray.max(initial=0) + 1, np.inf)
        np.minimum.at(least, self.ray, self.depth)
        return self._only(np.flatnonzero(self.depth == least[self.ray]))

    def _only(self, chosen: Indices) -> "Hits":
        return Hits(self.ray[chosen], self.depth[chosen], self.triangle[chosen])


def runs(low: Reals, high: Reals, count: int) -> tuple[Indices, Indices]:
    """Every whole number below `count` from low[i] up to high[i], and the i that it belongs to."""
    first, stop = (np.ceil(ends).clip(0, count).astype(np.intp) for ends in (low, high))
    counts = np.maximum(stop - first, 0)
    owner = np.repeat(np.arange(len(counts)), counts)
    return first[owner] + np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner], owner


def cast(triangles: Reals, width: int, height: int) -> Hits:
    """Rays along the third axis through a grid of whole numbers, for triangles shaped (n, 3, 3).

    A point on an edge belongs to exactly one of the two triangles that share it.
    """
    corners = np.take_along_axis(triangles, np.argsort(triangles[:, :, 1])[:, :, None], axis=1)
    rows, owner = runs(corners[:, 0, 1], corners[:, 2, 1], height)
    low, middle, high = corners[owner].transpose(1, 0, 2)

    def crossing(a: Reals, b: Reals) -> Reals:
        return np.asarray(a + (b - a) * ((rows - a[:, 1]) / (b[:, 1] - a[:, 1]))[:, None])

    upper = (rows >= middle[:, 1])[:, None]
    ends = (
        crossing(low, high),
        crossing(np.where(upper, middle, low), np.where(upper, high, middle)),
    )
    swap = (ends[0][:, 0] > ends[1][:, 0])[:, None]
    left, right = np.where(swap, ends[1], ends[0]), np.where(swap, ends[0], ends[1])
    columns, span = runs(left[:, 0], right[:, 0], width)
    width_of_span = np.maximum(right[:, 0] - left[:, 0], 1e-300)
    share = (columns - left[:, 0][span]) / width_of_span[span]
    depth = left[:, 2][span] + (right[:, 2] - left[:, 2])[span] * share
    return Hits((rows * width)[span] + columns, depth, owner[span])


def normals(triangles: Reals) -> Reals:
    """Each triangle's normal, twice as long as its area."""
    (a, b, c), (d, e, f) = ((triangles[:, n] - triangles[:, 0]).T for n in (1, 2))
    return np.array([b * f - c * e, c * d - a * f, a * e - b * d]).T
