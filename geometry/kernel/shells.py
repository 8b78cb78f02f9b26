"""How a heap of triangles hangs together: its shared corners, its loose edges and its shells.

Triangles are shaped (n, 3, 3). A large mesh is kept in Fortran order, so that each coordinate of
each corner is one run of memory; numpy is then several times quicker.
"""

import numpy as np
from numpy.typing import NDArray

from cq_balance.solver.unbalance import Reals

from .raster import Indices, normals

Facets = NDArray[np.void]
STL_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
SAME_POINT = 1e-8  # mm between corners that trimesh would make one
_MIXER = np.uint64(0x9E3779B97F4A7C15)


def box_of(triangles: Reals) -> Reals:
    """The least and the greatest corner."""
    return np.array([triangles.min(axis=(0, 1)), triangles.max(axis=(0, 1))])


def shared_corners(triangles: Reals, tolerance: float) -> tuple[Reals, Indices]:
    """Vertices and faces, with corners that round to the same point made one.

    Sorting by a 64-bit hash is several times as fast as trimesh's merge.
    """
    coordinates = triangles.T.reshape(3, -1)
    key = np.zeros(coordinates.shape[1], np.uint64)
    for values in coordinates:
        steps = (values - values.min(initial=np.inf)) / tolerance + 0.637
        key ^= steps.astype(np.int64).view(np.uint64)
        key *= _MIXER
        key ^= key >> np.uint64(29)
    order = np.argsort(key)
    key = key[order]
    fresh = np.ones(len(key), bool)
    fresh[1:] = key[1:] != key[:-1]
    vertex = np.empty_like(order)
    vertex[order] = np.cumsum(fresh) - 1
    return coordinates.take(order[fresh], axis=1).T, vertex.reshape(3, -1).T


def welded(triangles: Reals, tolerance: float) -> tuple[Reals, Indices, Indices]:
    """The same without the faces that collapse, and which triangles those that are left were."""
    vertices, faces = shared_corners(triangles, tolerance)
    a, b, c = faces.T
    kept = np.flatnonzero((a != b) & (b != c) & (c != a))
    return vertices, faces.T.take(kept, axis=1).T, kept


def corners_of(vertices: Reals, faces: Indices) -> Reals:
    """Triangles again, in Fortran order."""
    return vertices.T.take(faces.T, axis=1).T


def unmatched(faces: Indices) -> tuple[int, int]:
    """How many edges run more often one way than the other, and how many of those are paired."""
    start, end, count = faces.T.ravel(), faces.T[[1, 2, 0]].ravel(), faces.max(initial=0) + 1
    if np.array_equal(np.sort(start * count + end), np.sort(end * count + start)):
        return 0, 0
    key = np.minimum(start, end) * count + np.maximum(start, end)
    _, edge, uses = np.unique(key, return_inverse=True, return_counts=True)
    wrong = np.bincount(edge, np.sign(end - start)) != 0
    return int(wrong.sum()), int((wrong & (uses % 2 == 0)).sum())


def is_closed(faces: Indices) -> bool:
    """Whether every edge has just two faces, which run along it opposite ways."""
    start, end, count = faces.T.ravel(), faces.T[[1, 2, 0]].ravel(), faces.max(initial=0) + 1
    there, back = np.sort(start * count + end), np.sort(end * count + start)
    paired = np.array_equal(there, back) and np.diff(there).all() and (start != end).all()
    return bool(len(faces) and paired)


def groups(count: int, these: Indices, those: Indices) -> Indices:
    """For each of `count` things, the first that it is joined to through pairs of `these` and
    `those`. trimesh's `split` needs scipy, which CQ-editor cannot import twice."""
    label = np.arange(count)
    while len(these):
        np.minimum.at(label, np.maximum(these, those), np.minimum(these, those))
        while not np.array_equal(label, further := label[label]):
            label = further
        these, those = label[these], label[those]
        apart = these != those
        these, those = these[apart], those[apart]
    return label


def bodies_in(vertices: Reals, faces: Indices) -> dict[int, Reals]:
    """A closed mesh's connected shells, each with its cavities, by its first face."""
    start, end = faces.T.ravel(), faces.T[[1, 2, 0]].ravel()
    once = start < end
    shell = groups(len(vertices), start[once], end[once])[faces[:, 0]]
    if (shell == shell[0]).all():
        return {0: corners_of(vertices, faces)}
    first = np.full(len(vertices), len(faces))
    np.minimum.at(first, shell, np.arange(len(faces)))
    order = np.argsort(first[shell], kind="stable")
    starts = np.flatnonzero(np.diff(shell[order], prepend=-1))
    triangles = corners_of(vertices, faces.T.take(order, axis=1).T)
    cones = ((triangles[:, 0] - vertices[0]) * normals(triangles)).sum(axis=1)
    volume = np.add.reduceat(cones, starts)
    low = np.minimum.reduceat(triangles.min(axis=1), starts)
    high = np.maximum.reduceat(triangles.max(axis=1), starts)
    shells, solid = np.split(triangles, starts[1:]), volume > 1e-12 * np.abs(volume).max()
    outer = np.flatnonzero(solid)
    bodies, outer_low, outer_high = {n: [shells[n]] for n in outer}, low[outer], high[outer]
    for n in np.flatnonzero(volume < 0) if len(outer) else ():
        around = outer[((outer_low <= low[n]) & (outer_high >= high[n])).all(axis=1)]
        homes = around if len(around) else outer
        bodies[homes[volume[homes].argmin()]].append(shells[n])
    return {
        int(order[starts[n]]): np.concatenate(parts) if parts[1:] else parts[0]
        for n, parts in bodies.items()
    }
