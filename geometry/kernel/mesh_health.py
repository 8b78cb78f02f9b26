"""Whether a mesh from elsewhere can be weighed: closed, the right way out, and not overlapping."""

import numpy as np

from cq_balance.solver.errors import InputError
from cq_balance.solver.unbalance import Reals

from .raster import Indices, cast, normals

_RAYS = 256  # each way, along each of the three axes
_OVERLAP = 1e-4  # of the volume; parts that only touch overlap by less, through their facets
_MIXERS = np.array([0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F, 0x165667B19E3779F9], np.uint64)


def sound_bodies(triangles: Reals) -> tuple[list[Reals], list[str]]:
    """The separate bodies of a mesh, and notices of what was mended. Raises InputError."""
    if not np.isfinite(triangles).all():
        raise InputError("some of its coordinates are not numbers")
    size = float(np.ptp(triangles, axis=(0, 1)).max())
    if not 1e-6 < size < 1e8:
        raise InputError(f"it is {size:g} mm across, which no part is")
    notices = []
    vertices, faces = _welded(triangles, 1e-10 * size)
    if _unmatched(faces)[0]:
        vertices, faces = _welded(triangles, 2e-6 * size)
        open_edges, flipped = _unmatched(faces)
        if open_edges > flipped:
            why = f"{open_edges - flipped} edges have no neighbour"
            raise InputError(f"the mesh is open: {why}. Export it again as a closed solid")
        if flipped:
            raise InputError(f"some triangles face inwards and some outwards, at {flipped} edges")
        notices.append("gaps of rounding error between its triangles were closed")
    triangles = vertices[faces]
    volumes = _winding_volumes(triangles, size) if len(faces) else {}
    whole = sum(volumes.values())
    if whole < 1e-9 * size**3:
        raise InputError("it is only a surface, and encloses nothing")
    if volumes.get(-1, 0) > whole / 2 and volumes.get(1, 0) < _OVERLAP * whole:
        faces, volumes = faces[:, ::-1], {-winding: v for winding, v in volumes.items()}
        notices.append("the mesh was inside out, and was turned")
    if (inverted := sum(v for winding, v in volumes.items() if winding < 0)) > _OVERLAP * whole:
        raise InputError(f"part of the mesh, about {inverted:.3g} mm³, is inside out")
    twice = _overlap(volumes)
    if twice + inverted > 1e-8 * whole:
        notices.append(f"about {twice + inverted:.2g} mm³ where bodies touch is counted twice")
    return _bodies(vertices, faces), notices


def require_no_overlap(triangles: Reals) -> None:
    """Raise InputError if sound bodies share volume."""
    _overlap(_winding_volumes(triangles, float(np.ptp(triangles, axis=(0, 1)).max())))


def _overlap(volumes: dict[int, float]) -> float:
    twice = sum(volume for winding, volume in volumes.items() if winding > 1)
    if twice > _OVERLAP * sum(volumes.values()):
        raise InputError(
            f"its bodies overlap by about {twice:.3g} mm³; unite them and export again"
        )
    return twice


def shared_corners(triangles: Reals, tolerance: float) -> tuple[Reals, Indices]:
    """Vertices and faces, with corners that round to the same point made one.

    Sorting by a hash is twice as fast as trimesh's merge, and a clash can only leave a gap.
    """
    points = triangles.reshape(-1, 3)
    grid = np.round(points / tolerance + 0.137).astype(np.int64)
    order = np.argsort(grid.view(np.uint64) @ _MIXERS)
    grid = grid[order]
    fresh = np.ones(len(points), bool)
    fresh[1:] = (grid[1:] != grid[:-1]).any(axis=1)
    vertex = np.empty_like(order)
    vertex[order] = np.cumsum(fresh) - 1
    return points[order[fresh]], vertex.reshape(-1, 3)


def _welded(triangles: Reals, tolerance: float) -> tuple[Reals, Indices]:
    """The same, without the faces that collapse."""
    low = triangles.min(axis=(0, 1))
    vertices, faces = shared_corners(triangles - low, tolerance)
    return vertices + low, faces[(faces != np.roll(faces, 1, axis=1)).all(axis=1)]


def _unmatched(faces: Indices) -> tuple[int, int]:
    """How many edges run more often one way than the other, and how many of those are paired."""
    start, end = faces.ravel(), np.roll(faces, -1, axis=1).ravel()
    key = np.minimum(start, end) * (faces.max(initial=0) + 1) + np.maximum(start, end)
    _, edge, uses = np.unique(key, return_inverse=True, return_counts=True)
    wrong = np.bincount(edge, np.sign(end - start)) != 0
    return int(wrong.sum()), int((wrong & (uses % 2 == 0)).sum())


def _winding_volumes(triangles: Reals, size: float) -> dict[int, float]:
    """The volume that the surface wraps once, twice, minus once…: the most seen along any axis."""
    low = triangles.min(axis=(0, 1))
    extent = np.maximum(np.ptp(triangles, axis=(0, 1)), 1e-6 * size)
    scaled = (triangles - low) / extent * _RAYS + 0.3819
    volumes: dict[int, float] = {}
    for axis in range(3):
        seen = np.roll(scaled, axis, axis=2)
        hits = cast(seen, _RAYS + 2).in_order()
        winding = np.cumsum(-np.sign(normals(seen)[hits.triangle, 2]))[:-1].astype(int)
        lengths = np.diff(hits.depth) * (np.diff(hits.ray) == 0) * np.prod(extent / _RAYS)
        for value in set(np.unique(winding).tolist()) - {0}:
            volumes[value] = max(volumes.get(value, 0.0), float(lengths[winding == value].sum()))
    return volumes


def _bodies(vertices: Reals, faces: Indices) -> list[Reals]:
    """Connected shells, each with its cavities. trimesh's `split` needs scipy, which CQ-editor
    cannot import twice."""
    label = np.arange(len(vertices))
    while True:
        before = label.copy()
        np.minimum.at(label, before[faces], before[faces].min(axis=1, keepdims=True))
        while (label != label[label]).any():
            label = label[label]
        if (label == before).all():
            break
    _, first, shell = np.unique(label[faces[:, 0]], return_index=True, return_inverse=True)
    order = np.argsort(shell, kind="stable")
    shells = np.split(vertices[faces[order]], np.flatnonzero(np.diff(shell[order])) + 1)
    shells = [shells[n] for n in np.argsort(first)]
    volume = [float(np.sum((s[:, 0] - s[0, 0]) * normals(s))) for s in shells]
    bodies = {n: [s] for n, s in enumerate(shells) if volume[n] > 0}
    boxes = [(s.min(axis=(0, 1)), s.max(axis=(0, 1))) for s in shells]
    for n in (n for n in range(len(shells)) if volume[n] < 0):
        around = [
            m
            for m in bodies
            if (boxes[m][0] <= boxes[n][0]).all() and (boxes[m][1] >= boxes[n][1]).all()
        ]
        bodies[min(around or bodies, key=lambda m: volume[m])].append(shells[n])
    return [np.concatenate(parts) for parts in bodies.values()]
