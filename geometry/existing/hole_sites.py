"""Where a real part has metal for a hole, found by casting rays at its mesh."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from cq_balance.geometry.kernel.raster import Flags
from cq_balance.solver.correction.drilling import Site, Tool
from cq_balance.solver.unbalance import Reals, Unbalance, Vectors, angle_of, polar

from .survey.inspected_bodies import InspectedBody

_RING = np.exp(2j * math.pi * (np.arange(12) + 0.3) / 12)
_FAR_OUT = (0.95, 0.85, 0.75)  # of the greatest radius: where a part is worth correcting
_INNERMOST = 0.5  # of the greatest radius in the plane: holes keep out of shafts and journals


@dataclass(frozen=True, eq=False)
class PartSurface:
    """A part's triangles as x + iy and z, and which of them are of the metal that may be cut."""

    xy: Vectors
    z: Reals
    workable: Flags

    @classmethod
    def of(cls, bodies: Sequence[InspectedBody], density: float) -> "PartSurface":
        triangles = np.concatenate([body.triangles for body in bodies])
        workable = np.concatenate([np.full(len(p.triangles), p.density == density) for p in bodies])
        return cls(triangles[..., 0] + 1j * triangles[..., 1], triangles[..., 2], workable)

    @cached_property
    def radius(self) -> float:
        return float(np.abs(self.xy).max())

    @cached_property
    def bands(self) -> list[tuple[float, float]]:
        """The ranges of z in which the part reaches far out.

        They are the furthest out that still span most of the part's body: not a boss on a drum's
        face, nor only the largest lobe of a crank.
        """
        options = list(filter(None, map(self._beyond, _FAR_OUT)))
        options = options or [[(float(self.z.min()), float(self.z.max()))]]
        spans = [bands[-1][1] - bands[0][0] for bands in options]
        return next(b for b, span in zip(options, spans, strict=True) if span >= 0.75 * spans[-1])

    def _beyond(self, share: float) -> list[tuple[float, float]]:
        far = np.sort(self.z[np.abs(self.xy).min(axis=1) >= share * self.radius], axis=1)
        if not len(far):
            return []
        far = far[np.argsort(far[:, 0])]
        ends = np.maximum.accumulate(far[:, 2])
        starts = np.flatnonzero(np.append(True, far[1:, 0] > ends[:-1] + 1e-6 * self.radius))
        stops = [*starts[1:], len(far)]
        return [(float(far[a, 0]), float(ends[b - 1])) for a, b in zip(starts, stops, strict=True)]

    def usual_planes(self) -> list[float]:
        """Just inside the outermost of those ranges; one plane for a part as thin as a disc."""
        front, back = self.bands[0][0], self.bands[-1][1]
        if back - front < 0.5 * self.radius:
            return [self._rounded((front + back) / 2)]
        return sorted({self._planes_in(*self.bands[0])[0], self._planes_in(*self.bands[-1])[-1]})

    def other_planes(self, removal: Unbalance) -> list[list[float]]:
        """The few pairs of planes with the most metal on the side where `removal` lies."""
        bands = {band for share in _FAR_OUT for band in self._beyond(share)}
        places = sorted({z for band in bands for z in self._planes_in(*band)})
        low, high = self.z.min(axis=1), self.z.max(axis=1)
        rims = {
            z: _reach_by_angle(self.xy[(low <= z) & (high >= z)])
            for z in places[:: len(places) // 40 + 1]
        }

        def effort(pair: tuple[float, float]) -> float:
            needs = zip(pair, removal.in_planes(pair), strict=True)
            return max(abs(mr) / float(rims[z][int(angle_of(mr) // 10)]) ** 4 for z, mr in needs)

        return [list(pair) for pair in sorted(combinations(rims, 2), key=effort)[:4]]

    def _planes_in(self, front: float, back: float) -> list[float]:
        """The middle of a thin range; or else from near one end to near the other."""
        if back - front < 0.6 * self.radius:
            return [self._rounded((front + back) / 2)]
        inset = 0.13 * self.radius
        return [self._rounded(z) for z in np.linspace(front + inset, back - inset, 5).tolist()]

    def _rounded(self, z: float) -> float:
        return round(z, 2 - math.floor(math.log10(self.radius))) + 0.0

    def thickness_at(self, z: float) -> float:
        """How thick the far-out metal is in a plane."""
        return next((b - a for a, b in self.bands if a < z < b), math.inf)

    def reach_at(self, z: float) -> float:
        """The greatest radius in a plane, or 0 where the plane misses the part."""
        cut = (self.z.min(axis=1) <= z + 1e-6) & (self.z.max(axis=1) >= z - 1e-6)
        return float(np.abs(self.xy[cut]).max(initial=0.0))

    def only(self, keep: Flags) -> "PartSurface":
        return PartSurface(self.xy[keep], self.z[keep], self.workable[keep])

    def strip(self, angle: float, half_width: float) -> "PartSurface":
        """Turned so that `angle` lies along +x, and cut down to the triangles near that ray."""
        xy = self.xy * polar(1, -angle)
        near = _spanning(xy.imag, half_width) & _spanning(xy.real - self.radius, self.radius)
        return PartSurface(xy, self.z, self.workable).only(near)


def _reach_by_angle(corners: Vectors) -> Reals:
    """How far triangles reach in each 10°, but no less than a thousandth of the furthest."""
    points = np.linspace(corners, np.roll(corners, 1, axis=1), 5).ravel()
    reach = np.full(36, 1e-3 * np.abs(points).max(initial=1))
    np.maximum.at(reach, (np.angle(points, deg=True) // 10).astype(int) % 36, np.abs(points))
    return reach


def _crossings(flat: Vectors, depth: Reals, workable: Flags, rays: Vectors) -> tuple[Reals, Flags]:
    """A row for each ray through triangles seen as `flat`: the depths that it crosses, in order
    and padded with infinity, and which of them are workable."""
    span = np.abs(rays - rays[0]).max()
    corners, points = flat - rays[0], rays - rays[0] + 1e-7 * span * (1 + 0.7j)
    near = _spanning(corners.real, span)
    a, b = corners[near].T[[1, 2, 0]], corners[near].T[[2, 0, 1]]
    # The area that a point makes with a side is linear in the point.
    sides = np.stack([(a.conj() * b).imag, (a - b).imag, (b - a).real], axis=1)
    areas = np.column_stack([np.ones(len(rays)), points.real, points.imag]) @ sides
    ray, hit = np.nonzero((areas > 0).all(axis=0) | (areas < 0).all(axis=0))
    weights, which = areas[:, ray, hit], np.flatnonzero(near)[hit]
    found = (weights * depth[which].T).sum(axis=0) / weights.sum(axis=0)
    order, place = np.lexsort((found, ray)), np.arange(len(ray)) - np.searchsorted(ray, ray)
    depths = np.full((len(rays), place.max(initial=0) // 2 * 2 + 2), np.inf)
    soft = np.zeros(depths.shape, bool)
    depths[ray, place], soft[ray, place] = found[order], workable[which[order]]
    return depths, soft


def _spanning(corners: Reals, half_width: float) -> Flags:
    """Which triangles come within that of zero. Columns are far quicker than rows of three."""
    a, b, c = corners.T
    low, high = np.minimum(np.minimum(a, b), c), np.maximum(np.maximum(a, b), c)
    return np.asarray((low <= half_width) & (high >= -half_width))


def _rays(centre: complex, tool: Tool) -> Vectors:
    """The hole's axis, a ring whose mean is the mean over its mouth, and a ring round its wall."""
    mouth, wall = tool.diameter / 2 / math.sqrt(2), tool.diameter / 2 + tool.wall
    return np.asarray(centre + np.concatenate([[0], mouth * _RING, wall * _RING]))


def _square_enough(entries: Reals, tool: Tool) -> bool:
    """A drill can start on a face that slopes less than about 30°."""
    return bool(np.abs(entries - entries[0]).max() < 0.6 * (tool.diameter / 2 + tool.wall))


def radial_site(
    surface: PartSurface, z: float, angle: float, tool: Tool, deepest: float, reach: float
) -> Site | None:
    """A hole towards the axis in the plane `z`, if there is metal all round it."""
    strip, rays = surface.strip(angle, tool.diameter / 2 + tool.wall), _rays(complex(z), tool)
    depths, soft = _crossings(strip.z + 1j * strip.xy.imag, -strip.xy.real, strip.workable, rays)
    if not soft[:, 0].all():
        return None
    entries, exits = depths[:, 0], np.nan_to_num(depths[:, 1], posinf=0)
    radius = -float(entries[0])
    deepest = min(deepest, float(exits.min()) + radius - tool.wall, radius - _INNERMOST * reach)
    if not _square_enough(entries, tool) or deepest <= tool.shallowest:
        return None
    return Site(angle, radius, z, 0, deepest, float(entries[1:13].mean() - entries[0]))


def axial_site(
    surface: PartSurface, z: float, angle: float, tool: Tool, deepest: float, radii: Sequence[float]
) -> Site | None:
    """A hole along the axis, near the plane `z`, at the first of `radii` that has metal for it."""
    strip = surface.strip(angle, tool.diameter / 2 + tool.wall)
    for radius in radii:
        hits = _crossings(strip.xy, strip.z, strip.workable, _rays(complex(radius), tool))
        if np.isinf(hits[0][:, 1]).any():
            continue
        options = filter(None, (_from_face(*hits, z, way, tool, deepest) for way in (1, -1)))
        if best := min(options, default=None):
            _, _, face, way, depth, sag = best
            return Site(angle, radius, face, way, depth, sag)
    return None


def _from_face(
    crossed: Reals, soft: Flags, z: float, way: int, tool: Tool, deepest: float
) -> tuple[bool, float, float, int, float, float] | None:
    """Drilling one way: whether anything is in the way, how far the face is from the plane, the
    face, the way, the depth and the sag."""
    rays, slack = np.arange(len(crossed)), 0.3 * tool.diameter
    depths = np.where(crossed < np.inf, way * crossed, np.inf)
    order = rays[:, None], depths.argsort(axis=1)
    depths, soft = depths[order], soft[order]
    ins, outs = depths[:, ::2], depths[:, 1::2]
    holds = (ins - slack <= way * z) & (way * z <= outs + slack) & (outs < np.inf)
    pair = holds.argmax(axis=1)
    if not (holds[rays, pair] & soft[rays, 2 * pair]).all():
        return None
    entries, exits, blocked = ins[rays, pair], outs[rays, pair], bool(pair.any())
    room, away = float(exits.min() - entries[0]), abs(float(entries[0]) - way * z)
    flat = np.ptp(entries) < 1e-4 * tool.diameter
    is_slug = tool.density > 0
    depth = min(
        deepest, room if is_slug and np.ptp(exits) < 1e-4 * tool.diameter else room - tool.wall
    )
    # A slug needs a flat face, and is worth a long drill; a plain hole needs a clear run at it.
    usable = flat if is_slug else _square_enough(entries, tool) and not blocked
    if not usable or depth <= tool.shallowest or away > max(room / 2, deepest):
        return None
    sag = float(entries[1:13].mean() - entries[0])
    return blocked, round(away, 6), way * float(entries[0]), way, depth, sag


def axial_radii(tool: Tool, reach: float) -> list[float]:
    """Round numbers from the rim inwards."""
    outermost = reach - tool.diameter / 2 - 1.05 * tool.wall
    radii = np.linspace(outermost, min(outermost, _INNERMOST * reach + tool.diameter / 2), 8)
    step = 10 ** math.floor(math.log10(reach / 50))
    return list(
        dict.fromkeys(round(math.floor(r / step) * step, 9) for r in radii if r > tool.diameter)
    )
