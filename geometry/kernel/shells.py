"""How loose triangles join into bodies, and whether a mesh from elsewhere can be weighed.

Triangles are shaped (n, 3, 3). A large mesh is kept in Fortran order, so that each coordinate of
each corner is one run of memory; numpy is then several times quicker.
"""

import math
from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from cq_balance.solver.errors import InputError
from cq_balance.solver.unbalance import Reals

from .raster import Indices, cast, normals

Facets = NDArray[np.void]
STL_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
SAME_POINT = 1e-8  # mm between corners that trimesh would make one
TOUCHING = 1e-4  # of the volume; parts that only touch overlap by less, through their facets
_HASH_FACTOR = np.uint64(0x9E3779B97F4A7C15)
_RAYS = 256  # each way, along each of the three axes
_CROSSINGS = 400_000  # along each axis; a mesh with many layers gets fewer rays


def sound_bodies(triangles: Reals) -> tuple[dict[int, Reals], float, list[str]]:
    """A mesh's bodies by their first triangle, the volume that they share, and warnings of what
    was mended. Raises InputError."""
    if not np.isfinite(triangles).all():
        raise InputError("some of its coordinates are not numbers")
    extent = np.ptp(box_of(triangles), axis=0)
    size = float(extent.max())
    if not 1e-6 < size < 1e8:
        raise InputError(f"it is {size:g} mm across, which no part is")
    vertices, faces, kept, warnings = _closed(triangles, size)
    volumes = _winding_volumes(corners_of(vertices, faces)) if len(faces) else {}
    whole = sum(volumes.values())
    if whole <= 1e-9 * np.prod(np.maximum(extent, 1e-6 * size)):
        raise InputError("it is only a surface, and encloses nothing")
    if volumes.get(-1, 0) > whole / 2 and volumes.get(1, 0) < TOUCHING * whole:
        faces, volumes = faces[:, ::-1], {-winding: v for winding, v in volumes.items()}
        warnings.append("the mesh was inside out, and was turned")
    if (inverted := sum(v for winding, v in volumes.items() if winding < 0)) > TOUCHING * whole:
        raise InputError(f"part of the mesh, about {inverted:.3g} mm³, is inside out")
    if inverted > 1e-8 * whole:
        warnings.append(f"about {inverted:.2g} mm³ of the mesh is inside out, and counts as a hole")
    bodies = {int(kept[first]): body for first, body in _bodies_in(vertices, faces).items()}
    return bodies, _twice(volumes), warnings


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
        key *= _HASH_FACTOR
        key ^= key >> np.uint64(29)
    order = np.argsort(key)
    key = key[order]
    fresh = np.ones(len(key), bool)
    fresh[1:] = key[1:] != key[:-1]
    vertex = np.empty_like(order)
    vertex[order] = np.cumsum(fresh) - 1
    return coordinates.take(order[fresh], axis=1).T, vertex.reshape(3, -1).T


def _welded(triangles: Reals, tolerance: float) -> tuple[Reals, Indices, Indices]:
    """The same without the faces that collapse, and which triangles those that are left were."""
    vertices, faces = shared_corners(triangles, tolerance)
    a, b, c = faces.T
    kept = np.flatnonzero((a != b) & (b != c) & (c != a))
    return vertices, faces.T.take(kept, axis=1).T, kept


def corners_of(vertices: Reals, faces: Indices) -> Reals:
    """Triangles again, in Fortran order."""
    return vertices.T.take(faces.T, axis=1).T


def _unmatched(faces: Indices) -> tuple[int, int]:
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


def _bodies_in(vertices: Reals, faces: Indices) -> dict[int, Reals]:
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


def shared_volume(triangles: Reals, most_rays: int = _RAYS) -> float:
    """About how much volume a closed mesh wraps more than once."""
    return _twice(_winding_volumes(triangles, most_rays))


def _twice(volumes: dict[int, float]) -> float:
    return sum(volume for winding, volume in volumes.items() if winding > 1)


def _closed(triangles: Reals, size: float) -> tuple[Reals, Indices, Indices, list[str]]:
    vertices, faces, kept = _welded(triangles, 1e-10 * size)
    if not _unmatched(faces)[0]:
        return vertices, faces, kept, []
    vertices, faces, kept = _welded(triangles, 2e-6 * size)
    open_edges, flipped = _unmatched(faces)
    if open_edges > flipped:
        why = f"{open_edges - flipped} edges have no neighbour"
        raise InputError(f"the mesh is open: {why}. Export it again as a closed solid")
    if flipped:
        raise InputError(f"some triangles face inwards and some outwards, at {flipped} edges")
    return vertices, faces, kept, ["gaps of rounding error between its triangles were closed"]


def _winding_volumes(triangles: Reals, most_rays: int = _RAYS) -> dict[int, float]:
    """The volume that the surface wraps once, twice, minus once…: the most seen along any axis."""
    low, high = box_of(triangles)
    extent = np.maximum(high - low, 1e-6 * (high - low).max())
    facing = normals(triangles) * extent / np.prod(extent)  # as if the box were a unit cube
    least, most = (
        (corner - low) / extent for corner in (triangles.min(axis=1), triangles.max(axis=1))
    )
    volumes: dict[int, float] = defaultdict(float)
    for axes in ([0, 1, 2], [1, 2, 0], [2, 0, 1]):
        layers = np.abs(facing[:, axes[2]]).sum() / 2
        rows = (most[:, axes[1]] - least[:, axes[1]]).sum()
        budget = max(_CROSSINGS, len(triangles) / 4)
        rays = max(8, int(min(most_rays, math.sqrt(budget / (layers + 1)), budget / (rows + 1))))
        first, last = (np.ceil(ends[:, axes[:2]] * rays + 0.3819) for ends in (least, most))
        crossed = np.flatnonzero((first < last).all(axis=1))
        seen = ((triangles[crossed] - low) / extent * rays + 0.3819)[..., axes]
        hits = cast(seen, rays + 2, rays + 2).in_order()
        winding = np.cumsum(-np.sign(facing[crossed[hits.triangle], axes[2]]))[:-1].astype(int)
        lengths = np.diff(hits.depth) * (np.diff(hits.ray) == 0) * np.prod(extent / rays)
        for value in set(np.unique(winding).tolist()) - {0}:
            volumes[value] = max(volumes[value], float(lengths[winding == value].sum()))
    return dict(volumes)
