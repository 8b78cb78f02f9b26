"""Bodies that share volume, which would be weighed twice. Those of one density are fused.

manifold3d would unite meshes exactly. But trimesh imports it wherever it is installed, and a second
import aborts the process, so having it would crash CQ-editor on a script's second render.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from cq_balance.geometry.kernel.raster import cast, normals
from cq_balance.geometry.kernel.shells import TOUCHING, box_of, groups, shared_volume
from cq_balance.geometry.kernel.weigh import Integrals, integrate, lumped
from cq_balance.solver.errors import InputError
from cq_balance.solver.unbalance import Reals

from .frame import ShaftFrame
from .inspected_bodies import InspectedBody, gaps_between, list_text

_Shared = dict[tuple[int, int], float]  # mm³, by the indices of two bodies
_Fused = tuple[list[InspectedBody], list[str]]

_SKEW = ShaftFrame.along((0, 0, 0), (0.3137, 0.4142, 0.8731)).moved(23.61)  # square to no face
_COARSE_RAYS = 96  # rays each way, which find where the overlap is


def without_overlaps(bodies: Sequence[InspectedBody], in_meshes: float | None = None) -> _Fused:
    """The bodies, with each group that overlaps made one, and warnings. Raises InputError.

    `in_meshes` is the volume that meshes share with any body, if that is known already.
    """
    result, warnings = _fused(bodies, dict(_between_solids(bodies)), _solid_union)
    if all(body.solid for body in result):
        return result, warnings
    twice = in_meshes
    if twice is None:
        twice = shared_volume(np.concatenate([body.triangles for body in result]))
    whole = sum(body.integrals.volume for body in result)
    if twice <= TOUCHING * whole:
        touch = f"about {twice:.2g} mm³ where bodies touch is counted twice"
        return result, warnings + [touch] * (twice > 1e-8 * whole)
    if (
        len(result) < 2
        or any(body.solid for body in result)
        or sum(shared_volume(body.triangles, 64) for body in result) > TOUCHING * whole
    ):
        raise _cannot_fuse("its bodies", twice)
    return _fused_meshes(result)


def _cannot_fuse(who: str, volume: float) -> InputError:
    why = f"{who} overlap by about {volume:.3g} mm³, and cannot be fused here"
    return InputError(f"{why}; unite them and export again")


def _labels(bodies: Sequence[InspectedBody]) -> str:
    return f"bodies {list_text([body.label for body in bodies])}"


def _neighbours(bodies: Sequence[InspectedBody]) -> list[tuple[int, int]]:
    """The pairs whose boxes overlap."""
    if len(bodies) < 2:
        return []
    return [(int(i), int(j)) for i, j in np.argwhere(np.triu(gaps_between(bodies) < -1e-5, 1))]


def _fused(
    bodies: Sequence[InspectedBody],
    shared: _Shared,
    union: Callable[[list[InspectedBody], list[float]], InspectedBody],
) -> _Fused:
    for (i, j), volume in shared.items():
        if bodies[i].density != bodies[j].density:
            raise InputError(
                f"{_labels([bodies[i], bodies[j]])} overlap by {volume:.3g} mm³, and "
                "their densities differ; cut one from the other"
            )
    first = groups(len(bodies), *np.array(list(shared), np.intp).reshape(-1, 2).T)
    result, warnings = [], []
    for group in np.unique(first):
        members = [bodies[n] for n in np.flatnonzero(first == group).tolist()]
        overlaps = [volume for (i, _), volume in shared.items() if first[i] == group]
        result.append(union(members, overlaps) if overlaps else members[0])
        if overlaps:
            twice = sum(body.integrals.volume for body in members) - result[-1].integrals.volume
            warnings.append(
                f"{_labels(members)} overlap by {twice:.4g} mm³, "
                f"and were fused into body {result[-1].number}"
            )
    return result, warnings


def _largest(bodies: Sequence[InspectedBody]) -> InspectedBody:
    return max(bodies, key=lambda body: body.integrals.volume)


def _between_solids(bodies: Sequence[InspectedBody]) -> Iterator[tuple[tuple[int, int], float]]:
    for i, j in _neighbours(bodies):
        a, b = bodies[i], bodies[j]
        if a.solid and b.solid:
            volume = sum(integrate(piece).volume for piece in a.solid.intersect(b.solid).Solids())
            if volume > 1e-6 * min(a.integrals.volume, b.integrals.volume):
                yield (i, j), volume


def _solid_union(members: list[InspectedBody], overlaps: list[float]) -> InspectedBody:
    """The kernel can fail silently, so the volume is checked."""
    main, (first, *others) = _largest(members), [body.solid for body in members if body.solid]
    whole, solids = sum(body.integrals.volume for body in members), first.fuse(*others).Solids()
    if len(solids) == 1:
        fused = InspectedBody.of(solids[0], main.name, main.number, main.density)
        lost, slack = whole - fused.integrals.volume, 1e-5 * whole
        if max(overlaps) - slack <= lost <= sum(overlaps) + slack:
            return fused
    raise _cannot_fuse(_labels(members), sum(overlaps))


def _fused_meshes(bodies: Sequence[InspectedBody]) -> _Fused:
    """Each mesh gives up what lies inside larger ones, and keeps its triangles."""
    larger: dict[int, list[int]] = {}
    for pair in _neighbours(bodies):
        small, large = sorted(pair, key=lambda n: (bodies[n].integrals.volume, n))
        larger.setdefault(small, []).append(large)
    rays = int(np.clip(math.sqrt(3e6 / max(len(larger), 1)), 100, 400))
    shared: _Shared = {}
    lost: dict[int, Integrals] = {}
    for n, others in larger.items():
        body, volume = bodies[n], bodies[n].integrals.volume
        if not (found := _overlap(body.triangles, [bodies[m].triangles for m in others], rays)):
            continue
        for m, overlap in zip(others, found[1], strict=True):
            if overlap > 0.998 * volume:  # it may be a cavity that faces the wrong way
                raise _cannot_fuse(_labels([bodies[m], body]), overlap)
            if overlap > (1e-6 if bodies[m].density == body.density else TOUCHING) * volume:
                shared[min(m, n), max(m, n)], lost[body.number] = overlap, found[0]

    def union(members: list[InspectedBody], _: list[float]) -> InspectedBody:
        signed = [(1, body.integrals) for body in members]
        signed += [(-1, lost[body.number]) for body in members if body.number in lost]
        integrals = lumped(
            np.array([sign * piece.volume for sign, piece in signed]),
            np.array([piece.centre for _, piece in signed]),
            np.sum([sign * piece.inertia for sign, piece in signed], axis=0),
        )
        mesh = np.concatenate([body.triangles for body in members])
        return replace(_largest(members), integrals=integrals, mesh=mesh)

    result, warnings = _fused(bodies, shared, union)
    return result, warnings or ["slivers where its bodies touch are counted twice"]


def _overlap(
    mesh: Reals, others: Sequence[Reals], rays: int
) -> tuple[Integrals, list[float]] | None:
    """What `mesh` shares with any of the others, and the volume that it shares with each.

    With 400 `rays` each way, the error is about 1e-4 of that volume.
    """
    seen = [_SKEW.local(triangles) for triangles in (mesh, *others)]
    (low, high), around = box_of(seen[0]), box_of(np.array([box_of(other) for other in seen[1:]]))
    low, high = np.maximum(low, around[0])[:2], np.minimum(high, around[1])[:2]
    if (low >= high).any():
        return None
    middles, lengths, within = _crossings(seen, low, high, _COARSE_RAYS)
    if not len(lengths):
        return None
    margin = 4 * (high - low) / _COARSE_RAYS
    low, high = middles[:, :2].min(axis=0) - margin, middles[:, :2].max(axis=0) + margin
    middles, lengths, within = _crossings(seen, low, high, rays)
    volumes = lengths * np.prod((high - low) / rays)
    rods = np.diag([1, 1, 0]) * (volumes @ lengths**2) / 12
    shared = lumped(volumes, middles, rods).seen_from((0, 0, 0), _SKEW.axes.T)
    return shared, (within @ volumes).tolist()


def _crossings(
    meshes: Sequence[Reals], low: Reals, high: Reals, rays: int
) -> tuple[Reals, Reals, Reals]:
    """The middles and lengths of the rays' stretches inside the first mesh and another; and for
    each other mesh, 1 where the stretch is inside it."""
    step = np.append((high - low) / rays, 1)
    corner = np.append(low + step[:2] / 2, 0)
    near = [
        mesh[((mesh.min(axis=1)[:, :2] <= high) & (mesh.max(axis=1)[:, :2] >= low)).all(axis=1)]
        for mesh in meshes
    ]
    triangles = np.concatenate(near)
    hits = cast((triangles - corner) / step, rays, rays).in_order()
    owner = np.repeat(np.arange(len(near)), list(map(len, near)))[hits.triangle]
    entering = -np.sign(normals(triangles)[hits.triangle, 2])
    inside = np.array([np.cumsum(entering * (owner == n))[:-1] > 0 for n in range(len(near))])
    lengths = np.diff(hits.depth) * (np.diff(hits.ray) == 0)
    both = np.flatnonzero(inside[0] & inside[1:].any(axis=0) & (lengths > 0))
    row, column = np.divmod(hits.ray[both], rays)
    middles = np.column_stack([column, row, hits.depth[both] + lengths[both] / 2]) * step + corner
    return middles, lengths[both], inside[1:, both].astype(float)
