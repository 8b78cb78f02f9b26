"""The cylinders of a mesh, found in a sample of its triangles.

A cylinder's normals are all square to its axis, so the normals vote for a few directions. Seen
along each, pairs of neighbouring walls propose circles, and those that most walls lie on are kept.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cq_balance.geometry.kernel.raster import Flags, Indices, normals
from cq_balance.solver.unbalance import Reals, Vectors

from .centre_lines import RoundFace
from .frame import ShaftFrame

_SAMPLE, _PROPOSALS, _DIRECTIONS, _CIRCLES = 8000, 160, 3, 40
_SQUARE = 0.01  # radians: how nearly a wall's normal is square to the axis
_FLAT = 1 / 60  # of the area: the most that one flat face counts for in a vote
_ON_CIRCLE = 1e-3  # of the radius, for corners that were put on the true surface
_NEAR_CIRCLE = 0.035  # and for those of a mesh whose facets were split up afterwards
_ROUND = 0.04  # of the radius: a face with more slack is some other curve
_FACING = math.cos(math.radians(21))  # a hexagon or an octagon is no cylinder


@dataclass(frozen=True, eq=False)
class _Walls:
    """Triangles seen along a direction: corners shaped (3, n), and normals, as x + iy and z."""

    xy: Vectors
    z: Reals
    normal: Vectors
    area: Reals

    def only(self, chosen: Indices) -> "_Walls":
        return _Walls(self.xy[:, chosen], self.z[:, chosen], self.normal[chosen], self.area[chosen])


@dataclass(frozen=True, eq=False)
class _WholeMesh:
    triangles: Reals
    frame: ShaftFrame

    @cached_property
    def _first_corners(self) -> Reals:
        return self.frame.local(self.triangles[:, 0]).T

    def ends_of(self, walls: _Walls, centre: complex, gap: float) -> tuple[float, float]:
        """Where a cylinder ends. Its sampled walls may fall short, or run on into a fillet."""
        radii = np.abs(walls.xy - centre)
        radius, slack = np.median(radii), np.ptp(radii) + 1e-5 * radii.max()

        def on_it(x: Reals, y: Reals) -> Flags:
            return np.asarray(np.abs(np.hypot(x - centre.real, y - centre.imag) - radius) <= slack)

        x, y, z = self._first_corners
        beside = np.flatnonzero((z > walls.z.min() - gap) & (z < walls.z.max() + gap))
        near = self.frame.local(self.triangles[beside[on_it(x[beside], y[beside])]])
        facing = normals(near)
        square = np.abs(facing[:, 2]) < _SQUARE * np.linalg.norm(facing, axis=1)
        heights = near[square & on_it(near[..., 0], near[..., 1]).all(axis=1), :, 2]
        heights = heights if heights.size else walls.z
        return float(heights.min()), float(heights.max())


def round_faces_of_mesh(triangles: Reals, number: int) -> Iterator[RoundFace]:
    random = np.random.default_rng(0)
    corners, facing, area, step = _sample(triangles)
    _, flat = np.unique(np.round(facing * 300) @ (1, 1e3, 1e6), return_inverse=True)
    flat_area = np.bincount(flat, area)[flat]
    vote = area * np.minimum(1, _FLAT * area.sum() / flat_area)
    noise = 2.5e-7 * float(np.abs(corners).max())  # of 32-bit numbers
    for way in _directions(facing, vote, facing[flat_area.argmax()], random):
        frame = ShaftFrame.along(corners[0, 0], way)
        upright = np.abs(facing @ way) < 10 * _SQUARE
        (x, y, z), (nx, ny, _) = frame.local(corners[upright]).T, frame.axes @ facing[upright].T
        walls = _Walls(x + 1j * y, z, (nx + 1j * ny) / np.hypot(nx, ny), area[upright])
        whole = _WholeMesh(triangles, frame)
        for on_circle, radius in _circles(walls, vote[upright], random):
            gap = 10 * step / (math.tau * radius) + 1e-3 * radius
            for ring in _lengths(on_circle, gap):
                face = _face(ring, whole, gap, number, noise)
                if face.slack < _ROUND * radius + noise:
                    yield face


def _sample(triangles: Reals) -> tuple[Reals, Reals, Reals, float]:
    """Triangles at even steps of area, their unit normals, the area that each stands for, and
    the step. A small mesh is taken whole."""
    facing = normals(triangles)
    area = np.sqrt(np.einsum("ij,ij->i", facing, facing)) / 2
    chosen, step = np.flatnonzero(area > 1e-9 * area.mean()), 0.0
    stands_for = area[chosen]
    if len(chosen) > _SAMPLE:
        running = np.cumsum(area)
        step = float(running[-1]) / _SAMPLE
        steps = (np.arange(_SAMPLE) + np.random.default_rng(0).random(_SAMPLE)) * step
        chosen, times = np.unique(np.searchsorted(running[:-1], steps), return_counts=True)
        stands_for = times * step
    return triangles[chosen], facing[chosen] / (2 * area[chosen, None]), stands_for, step


def _directions(
    facing: Reals, vote: Reals, largest_flat: Reals, random: np.random.Generator
) -> list[Reals]:
    """The likeliest directions of axes, and the largest flat's, which may be a hub's face."""
    one, other = facing[random.choice(len(facing), (2, 2 * _PROPOSALS), p=vote / vote.sum())]
    ways = np.concatenate([np.eye(3), one[:40], np.cross(one, other)])
    lengths = np.linalg.norm(ways, axis=1)
    ways = ways[lengths > 0.2] / lengths[lengths > 0.2, None]
    score = (np.abs(ways @ facing.T) < _SQUARE) @ vote
    chosen: list[Reals] = []
    for way in (largest_flat, *ways[np.argsort(-score)][: _PROPOSALS + 43]):
        if len(chosen) <= _DIRECTIONS and all(abs(way @ known) < 0.995 for known in chosen):
            chosen.append(way)
    return [_trued(way, facing, vote) for way in chosen]


def _trued(way: Reals, facing: Reals, weight: Reals) -> Reals:
    """The direction that is most nearly square to its walls and to its shoulders' faces."""
    limit = _SQUARE
    for _ in range(4):
        along = np.abs(facing @ way)
        shoulder = along > 0.5
        error = np.where(shoulder, np.linalg.norm(np.cross(facing, way), axis=1), along)
        if not (near := error <= limit).any():
            break
        signed = (weight * np.where(shoulder, -1, 1))[near]
        pull = 1e-6 * np.abs(signed).sum() * np.outer(way, way)  # decides it beside a lone flat
        way = np.linalg.eigh((facing[near].T * signed) @ facing[near] - pull)[1][:, 0]
        limit = max(3 * float(np.median(error[near])), limit / 10)
    return way


def _circles(
    walls: _Walls, vote: Reals, random: np.random.Generator
) -> Iterator[tuple[_Walls, float]]:
    """The walls of each circle, and its radius; the fullest first."""
    centre, radius = _proposals(walls, vote, random) if len(vote) > 5 else (np.zeros(0),) * 2
    height = np.abs(((walls.xy[0] - centre[:, None]) * walls.normal.conj()).real)
    circle, wall = np.nonzero(np.abs(height / radius[:, None] - 0.985) < 0.055)
    distance = np.abs(walls.xy[:, wall] - centre[circle])
    error = np.abs(distance / radius[circle] - 1).max(axis=0, initial=0)
    near = (error < _NEAR_CIRCLE) & (height[circle, wall] > _FACING * distance).all(axis=0)
    circle, wall, on = circle[near], wall[near], error[near] < _ON_CIRCLE
    for _ in range(_CIRCLES):
        if not len(wall):
            break
        area = walls.area[wall]
        best = circle == np.bincount(circle, area * (on + 0.3)).argmax()
        exact = area[best & on].sum() >= 0.3 * area[best].sum()
        members = wall[best & on if exact else best]
        if _headings(walls.only(members)) >= (4 if exact else 9):
            yield walls.only(members), float(radius[circle[best][0]])
            best |= np.isin(wall, members)
        circle, wall, on = circle[~best], wall[~best], on[~best]


def _headings(walls: _Walls) -> int:
    """In how many steps of 10° the walls face."""
    return len(np.unique(np.round(np.angle(walls.normal, deg=True) / 10) % 36))


def _proposals(walls: _Walls, vote: Reals, random: np.random.Generator) -> tuple[Vectors, Reals]:
    """The centres and radii of circles through a wall and the nearest that are turned from it."""
    seeds = np.unique(random.choice(len(vote), _PROPOSALS, p=vote / vote.sum()))
    middle, low, high = walls.xy.mean(axis=0), walls.z.min(axis=0), walls.z.max(axis=0)
    gap = np.maximum(low, low[seeds, None]) - np.minimum(high, high[seeds, None])
    distance = np.abs(middle - middle[seeds, None]) + np.maximum(gap, 0)
    distance += 0.01 * (np.abs(low - low[seeds, None]) + np.abs(high - high[seeds, None]))
    turned = (walls.normal * walls.normal[seeds, None].conj()).real
    near, far = (
        np.where((turned > least) & (turned < most), distance, np.inf).argmin(axis=1)
        for least, most in ((0.5, 0.9), (-0.5, 0.1))
    )
    third = np.where(np.arange(len(seeds)) % 2, far, near)  # an arc may have none so far round
    centre, radius = _through(np.concatenate([walls.xy[:, n] for n in (seeds, near, third)]).T)
    sound = (radius > 0) & (radius < 3 * np.abs(middle - middle[0]).max())
    return centre[sound], radius[sound]


def _through(points: Vectors) -> tuple[Vectors, Reals]:
    """The circles of least squares through rows of points."""
    mean = points.mean(axis=-1)
    p = points - mean[..., None]
    spread, skew, third = (v.mean(axis=-1) for v in (abs(p) ** 2, p * p, p * abs(p) ** 2))
    with np.errstate(all="ignore"):
        centre = (spread * third - skew * third.conj()) / (spread**2 - abs(skew) ** 2)
        return mean + centre, np.sqrt(abs(centre) ** 2 + spread)


def _lengths(walls: _Walls, gap: float) -> Iterator[_Walls]:
    """The walls of one circle, parted wherever none reaches across a gap."""
    order = np.argsort(walls.z.min(axis=0))
    low, high = walls.z.min(axis=0)[order], np.maximum.accumulate(walls.z.max(axis=0)[order])
    for members in np.split(order, np.flatnonzero(low[1:] > high[:-1] + gap) + 1):
        if _headings(ring := walls.only(members)) >= 4:
            yield ring


def _face(walls: _Walls, mesh: _WholeMesh, gap: float, number: int, noise: float) -> RoundFace:
    centre, error = min(_by_corners(walls), _by_planes(walls), key=lambda fit: fit[1])
    away = walls.xy.mean(axis=0) - centre
    ends = [(centre.real, centre.imag, z) for z in mesh.ends_of(walls, centre, gap)]
    spokes, frame = (walls.xy - centre).ravel(), mesh.frame
    return RoundFace(
        number,
        ends=frame.origin + np.array(ends) @ frame.axes,
        radius=float(np.quantile(np.abs(spokes), 0.75)),
        area=float(walls.area.sum()),
        convex=bool((away * walls.normal.conj()).real.mean() > 0),
        spokes=np.column_stack([spokes.real, spokes.imag]) @ frame.axes[:2],
        slack=4 * error + noise,
    )


def _by_corners(walls: _Walls) -> tuple[complex, float]:
    """The centre and the usual error, if the corners lie on a circle. Outliers are left out."""
    points = walls.xy.ravel()
    near = np.ones(len(points), bool)
    for _ in range(4):
        centre, radius = _through(points[near])
        error = np.abs(np.abs(points - centre) - radius)
        near = error <= np.quantile(error, 0.8)
    return complex(centre), float(np.nan_to_num(error[near].max(initial=0), nan=np.inf))


def _by_planes(walls: _Walls) -> tuple[complex, float]:
    """The same, if the walls' planes touch a circle, as a regular polygon's pieces do."""
    middle = walls.xy.mean(axis=0)
    terms = np.column_stack([walls.normal.real, walls.normal.imag, np.ones(len(middle))])
    height = ((middle - middle.mean()) * walls.normal.conj()).real
    near = np.ones(len(middle), bool)
    for _ in range(4):
        fit = np.linalg.lstsq(terms[near].T @ terms[near], terms[near].T @ height[near])[0]
        error = np.abs(terms @ fit - height)
        near = error <= np.quantile(error, 0.8)
    return complex(middle.mean() + complex(*fit[:2])), float(error[near].max())
