"""Which of a part's metal is a lobe, and how far a lathe may go into it, from slices of its mesh.

A slice that is a circle off the axis is a crankpin. One whose metal stands evenly round the axis is
a journal, a flange, a gear or a disc. A run of the others, beside a pin, is a web.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cq_balance.geometry.kernel.raster import Flags, Indices, normals, runs
from cq_balance.solver.correction.lathe import Rim
from cq_balance.solver.correction.method import CorrectionMethod
from cq_balance.solver.quantities.materials import PER_MM3
from cq_balance.solver.quantities.standard_sizes import round_size
from cq_balance.solver.unbalance import Reals, Vectors

from .survey.inspected_bodies import InspectedBody, list_text

_ASKEW = 0.0137  # degrees: so that no ray runs along a radial face
_RAYS = np.exp(1j * np.radians(np.arange(360) + _ASKEW))
_THICKEST, _THINNEST = 1 / 25, 1e-4  # of the part's radius, for a pair of slices
_ARM = 40  # degrees either side of a crankpin in which a web is its arm
_GAP = 75  # degrees: the rim of a gear or a flange has no wider gap
_THIN = 0.02  # of its radius: anything thinner is not a web
_CLEAR = 0.01  # of a lobe's radius: how far the tool stays from the arm
_WALL = 0.04  # of a lobe's radius: the metal left over a slug or a hole, unless it is stated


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
        """How far each slice's metal reaches along each of the rays; 0 where it has none."""
        first = (np.angle(self.start, deg=True) - _ASKEW) % 360
        last = first + np.angle(self.end * self.start.conj(), deg=True)
        rays, edge = runs(first, last, 720)
        start, along = self.start[edge], (self.end - self.start)[edge]
        radii = (start.conj() * along).imag / (_RAYS[rays % 360].conj() * along).imag
        found = np.zeros((len(self.levels), 360))
        np.maximum.at(found, (self.slice[edge], rays % 360), np.minimum(radii, self.far[edge]))
        return found

    def rim(self, edges: Flags, densities: Sequence[float], least: float) -> Rim:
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


@dataclass(frozen=True, eq=False)
class FoundLobe:
    """The metal of some `bodies`, by their places in the part, from z = `front` to `back`.

    The tool runs out into air as far as `run`. `limit` is what stops it at `rim.least`, and
    `outline` is how far the lobe reaches at each degree.
    """

    number: int
    front: float
    back: float
    run: tuple[float, float]
    bodies: tuple[int, ...]
    rim: Rim
    limit: str
    outline: Reals

    @property
    def z(self) -> float:
        return (self.front + self.back) / 2


@dataclass(frozen=True)
class _Circle:
    centre: complex
    radius: float
    z: float

    def encloses(self, centre: complex, radius: float = 0) -> bool:
        return abs(centre - self.centre) + radius < 1.02 * self.radius

    def is_web_of(self, pin: "_Circle") -> bool:
        """A round web holds the axis, and a pin that is not at its centre."""
        apart = abs(pin.centre - self.centre) > 0.2 * pin.radius
        return apart and self.encloses(0j) and self.encloses(pin.centre, pin.radius)


def find_lobes(
    bodies: Sequence[InspectedBody], method: CorrectionMethod
) -> tuple[list[FoundLobe], str]:
    """Those that have metal to spare, along z; and if there are none, why."""
    lobes, limits = [], []
    for number, web in enumerate(_webs(bodies), 1):
        least, limit = web.least(method.wall)
        limits.append(limit)
        if least < (1 - _CLEAR / 2) * web.reach:
            deepest = web.reach - (method.max_depth or web.reach), "the greatest depth"
            lobes.append(web.lobe(number, *max((least, limit), deepest)))
    if not limits:
        return [], "there is no lobe, and a full disc has the same unbalance at any diameter"
    why = f"no lobe stands out far enough beyond {list_text(list(dict.fromkeys(limits)), 3)}"
    return lobes, "" if lobes else why


def _webs(bodies: Sequence[InspectedBody]) -> Iterator["_Web"]:
    """A part with no crankpin has them wherever it is lopsided about a shaft."""
    sections = Sections.of([body.triangles for body in bodies])
    pins, lopsided = _pins(sections), np.array(list(map(_is_lopsided, sections.outline)))
    lopsided[list(pins)] = False
    if not pins:
        lopsided &= sections.outline.all(axis=1)
    for slices in _runs_of(lopsided):
        front, back = sections.faces[[slices[0], slices[-1] + 1]]
        beside = [pin for pin in pins.values() if front - pin.radius < pin.z < back + pin.radius]
        if (beside or not pins) and back - front > _THIN * sections.outline[slices].max():
            yield _Web(bodies, sections, slices, beside)


def _is_lopsided(reach: Reals) -> bool:
    far = np.flatnonzero(reach >= 0.97 * reach.max())
    return bool(np.diff(far, append=far[0] + len(reach)).max() > _GAP)


def _runs_of(chosen: Flags) -> list[Indices]:
    places = np.flatnonzero(chosen)
    return [run for run in np.split(places, np.flatnonzero(np.diff(places) > 1) + 1) if len(run)]


def _pins(sections: Sections) -> dict[int, _Circle]:
    """The slices of crankpins, of their shoulders and of eccentrics."""
    circles = {}
    for n, reach in enumerate(sections.outline):
        if len(points := (reach * _RAYS)[reach > 0]) < 8:
            continue
        terms = np.array([2 * points.real, 2 * points.imag, np.ones(len(points))]).T
        centre = complex(*np.linalg.lstsq(terms, np.abs(points) ** 2)[0][:2])
        radii = np.abs(points - centre)
        if radii.std() < 0.015 * radii.mean() and abs(centre) > 0.1 * radii.mean():
            circles[n] = _Circle(centre, float(radii.mean()), float(sections.levels[n]))
    kinds = {(np.round(c.centre, 1), round(c.radius, 1)): c for c in circles.values()}.values()
    return {n: c for n, c in circles.items() if not any(map(c.is_web_of, kinds))}


@dataclass(frozen=True, eq=False)
class _Web:
    """Some `slices` of a part, and the `pins` beside them."""

    bodies: Sequence[InspectedBody]
    sections: Sections
    slices: Indices
    pins: Sequence[_Circle]

    @cached_property
    def edges(self) -> dict[int, Flags]:
        """Which of the sections' edges are the web's, for each body that has some."""
        within, owners = np.isin(self.sections.slice, self.slices), self.sections.body
        return {n: within & (owners == n) for n in np.unique(owners[within]).tolist()}

    @cached_property
    def reach(self) -> float:
        return max(float(self.sections.far[edges].max()) for edges in self.edges.values())

    @cached_property
    def turned(self) -> tuple[int, ...]:
        """The bodies that make the rim. The others are slugs, bolts, pins and seats."""
        near, ones = 0.97 * self.reach, [1.0] * len(self.bodies)
        sizes = {
            n: self.sections.rim(edges, ones, near).beyond(near).mass
            for n, edges in self.edges.items()
        }
        return tuple(n for n, size in sizes.items() if size >= 0.25 * max(sizes.values()))

    @cached_property
    def own(self) -> Flags:
        return np.asarray(np.any([self.edges[n] for n in self.turned], axis=0))

    def least(self, wall: float | None) -> tuple[float, str]:
        """The least radius that it may be turned to, and what sets that."""
        cuts, outline = self.sections, self.sections.outline[self.slices]
        clear, wall = _CLEAR * self.reach, wall or round_size(_WALL * self.reach)
        limits = {
            f"the wall over body {self.bodies[n].label}": cuts.far[edges].max() + wall
            for n, edges in self.edges.items()
            if n not in self.turned
        }
        # The far side of a hole faces the axis. A hole that holds a slug is named for that.
        along = cuts.end - cuts.start
        inward = (cuts.start.conj() * along).imag < -0.9 * np.abs(along) * cuts.far
        hole = cuts.far[self.own & inward].max(initial=0) + wall
        if hole > max(limits.values(), default=0) + clear:
            limits["the wall over a hole"] = hole
        limits["the hub"] = outline.min(axis=1).max() + clear
        if self.pins:
            sides = np.array([pin.centre for pin in self.pins])
            arm = (np.abs(np.angle(_RAYS[:, None] / sides, deg=True)) <= _ARM).any(axis=1)
            shoulders = (abs(pin.centre) + pin.radius for pin in self.pins)
            limits["the crankpin's arm"] = max(outline[:, arm].max(), *shoulders) + clear
        return max((float(radius), name) for name, radius in limits.items())

    def lobe(self, number: int, least: float, limit: str) -> FoundLobe:
        """The part of it that stands out beyond `least`."""
        cuts = self.sections
        reaches = np.append(cuts.outline.max(axis=1), 0)  # air lies beyond both ends of the part
        first, last = self.slices[reaches[self.slices] > least][[0, -1]]
        front, back = cuts.faces[[first, last + 1]].tolist()
        levels = [*cuts.levels.tolist(), back + 1, front - 1]
        run = (
            (levels[first - 1] if reaches[first - 1] < least else front),
            (levels[last + 1] if reaches[last + 1] < least else back),
        )
        rim = cuts.rim(self.own, [body.density for body in self.bodies], least)
        outline = cuts.outline[self.slices].max(axis=0)
        return FoundLobe(number, front, back, run, self.turned, rim, limit, outline)
