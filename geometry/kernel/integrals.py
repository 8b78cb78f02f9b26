"""The volume integrals of a solid, summed face by face.

Each face adds the cone between itself and an apex. The kernel integrates the faces of turned and
milled shapes exactly. On others it steps over the knots of a spline, and tests only the volume for
convergence, so that it can miss by a fifth. Those faces are integrated here, span by span, with
Green's theorem turning the trimmed face into a path round its edges.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import cadquery as cq
import numpy as np
from numpy.polynomial.chebyshev import chebder, chebint, chebpts1, chebvander
from numpy.polynomial.legendre import leggauss
from OCP.BRepAdaptor import BRepAdaptor_Curve2d, BRepAdaptor_Surface
from OCP.BRepGProp import BRepGProp_Domain, BRepGProp_Face, BRepGProp_Vinert
from OCP.GeomAbs import GeomAbs_CurveType, GeomAbs_Shape, GeomAbs_SurfaceType
from OCP.gp import gp_Pnt
from OCP.GProp import GProp_GProps
from OCP.TColStd import TColStd_Array1OfReal
from OCP.TopAbs import TopAbs_Orientation

from cq_balance.solver.unbalance import Reals

from .raster import Indices
from .solids import rough_box

_FIRST_NODES, _MOST_NODES = 6, 24  # for each span; six show that a cubic is one
_ROUNDS = 10
_TOLERANCE = 1e-10  # of the solid's size, between a face and its series
_SMOOTH = GeomAbs_Shape.GeomAbs_CN
_REVERSED = TopAbs_Orientation.TopAbs_REVERSED
_ROUND = tuple(
    getattr(GeomAbs_SurfaceType, f"GeomAbs_{kind}")
    for kind in ("Cylinder", "Cone", "Sphere", "Torus")
)
_OVAL = (GeomAbs_CurveType.GeomAbs_Circle, GeomAbs_CurveType.GeomAbs_Ellipse)
# The integrals are those of p ⊗ p, for p = (1, x, y, z). A cone's are its face's over these.
_PAIRS = np.triu_indices(4)
_CONE = 3 + np.sign(_PAIRS[0]) + np.sign(_PAIRS[1])
_gauss = cache(leggauss)


def volume_integrals(solid: cq.Shape) -> tuple[float, Reals, Reals]:
    """The volume, the centroid, and the inertia tensor about it, for a density of 1."""
    box = rough_box(solid)
    apex = np.array(box.center.toTuple())
    point, sums = gp_Pnt(*apex), np.zeros((4, 4))
    plain = GProp_GProps(point)
    for face in solid.Faces():
        surface = BRepAdaptor_Surface(face.wrapped)
        edges = list(_edges(face))
        if all(_is_plain(surface, edge) for edge, _ in edges):
            domain = [BRepGProp_Domain(face.wrapped)] if edges else []
            plain.Add(BRepGProp_Vinert(BRepGProp_Face(face.wrapped), *domain, point))
        else:
            way = -1 if face.wrapped.Orientation() == _REVERSED else 1
            sums[_PAIRS] += way * _cone(surface, edges, apex, box.DiagonalLength)
    sums += np.triu(sums, 1).T + _as_sums(plain, apex)
    volume = float(sums[0, 0])
    centre = sums[0, 1:] / (volume or math.inf)
    spread = sums[1:, 1:] - volume * np.outer(centre, centre)
    return volume, apex + centre, np.trace(spread) * np.eye(3) - spread


@dataclass(frozen=True, eq=False)
class _Spans:
    """A parameter's range, cut at `breaks`. Within each span it is counted from −1 to 1."""

    breaks: Reals

    def points(self, within: Reals) -> Reals:
        """The parameter at those places in every span, shaped (spans, places)."""
        return np.asarray(self.breaks[:-1, None] + np.diff(self.breaks)[:, None] * (within + 1) / 2)

    def locate(self, parameter: Reals) -> tuple[Indices, Reals]:
        """Each value's span, and its place within that."""
        span = np.searchsorted(self.breaks[1:-1], parameter)
        return span, 2 * (parameter - self.breaks[span]) / self.widths[span] - 1

    @property
    def widths(self) -> Reals:
        return np.diff(self.breaks)


@cache
def _to_series(count: int) -> Reals:
    """The matrix that takes values at `count` Chebyshev nodes to a series' coefficients."""
    return np.asarray(np.linalg.inv(chebvander(chebpts1(count), count - 1)), float)


def _basis(within: Reals, count: int) -> tuple[Reals, Reals]:
    """The first `count` polynomials and their slopes, each shaped (places, count)."""
    values = np.asarray(chebvander(within, count - 1), float)
    return values, values[:, :-1] @ _derivative(count)


@cache
def _derivative(count: int) -> Reals:
    return np.asarray(chebder(np.eye(count)), float)


def _fit_series(
    point_at: Callable[..., Sequence[float]], knots: Sequence[Reals], tolerance: float | Reals
) -> tuple[list[_Spans], Reals]:
    """Series within `tolerance` of a function of one or two parameters, smooth between `knots`.

    The coefficients are shaped (span, degree) for each parameter, and then by coordinate. A
    parameter whose last terms still count gets more nodes, and then narrower spans.
    """
    spans, counts = [_Spans(breaks) for breaks in knots], [_FIRST_NODES] * len(knots)
    for rounds_left in reversed(range(_ROUNDS)):
        grids = [s.points(chebpts1(n)) for s, n in zip(spans, counts, strict=True)]
        places = itertools.product(*(grid.ravel().tolist() for grid in grids))
        series = np.fromiter(itertools.chain(*itertools.starmap(point_at, places)), float)
        series = series.reshape(*(n for grid in grids for n in grid.shape), -1)
        for n, count in enumerate(counts):
            series = np.moveaxis(
                np.tensordot(_to_series(count), series, (1, 2 * n + 1)), 0, 2 * n + 1
            )
        large = np.abs(series) > tolerance
        terms = [
            large.any(axis=tuple(k for k in range(large.ndim) if k // 2 != n))
            for n in range(len(spans))
        ]
        rough = [used[:, -2:].any(axis=1) for used in terms]
        if not rounds_left or not any(map(np.any, rough)):
            break
        for n, halve in enumerate(rough):
            if counts[n] < _MOST_NODES:
                counts[n] *= 2 if halve.any() else 1
            else:
                middles = spans[n].points(np.zeros(1))[halve]
                spans[n] = _Spans(np.union1d(spans[n].breaks, middles))
    for n, used in enumerate(terms):
        degree = np.flatnonzero(used.any(axis=0)).max(initial=1)
        series = series.take(range(degree + 1), axis=2 * n + 1)
    return spans, series


def _edges(face: cq.Face) -> Iterator[tuple[BRepAdaptor_Curve2d, int]]:
    """Each edge as a curve in the face's (u, v), and +1 if it has the face on its left."""
    edges = BRepGProp_Domain(face.wrapped)
    forward = cq.Face(face.wrapped.Oriented(TopAbs_Orientation.TopAbs_FORWARD)).wrapped
    while edges.More():
        edge = edges.Value()
        yield BRepAdaptor_Curve2d(edge, forward), -1 if edge.Orientation() == _REVERSED else 1
        edges.Next()


def _is_plain(surface: BRepAdaptor_Surface, edge: BRepAdaptor_Curve2d) -> bool:
    """Lines, circles and ellipses in a plane; or on a round face, its parallels and meridians."""
    straight = edge.GetType() == GeomAbs_CurveType.GeomAbs_Line
    if surface.GetType() == GeomAbs_SurfaceType.GeomAbs_Plane:
        return bool(straight or edge.GetType() in _OVAL)
    if not straight or surface.GetType() not in _ROUND:
        return False
    return abs(math.prod(edge.Line().Direction().Coord())) < 1e-9


def _as_sums(found: GProp_GProps, apex: Reals) -> Reals:
    matrix, point = found.MatrixOfInertia(), np.append(1, found.CentreOfMass().Coord() - apex)
    inertia = np.array([[matrix.Value(row, column) for column in (1, 2, 3)] for row in (1, 2, 3)])
    sums = found.Mass() * np.outer(point, point)
    sums[1:, 1:] += np.trace(inertia) / 2 * np.eye(3) - inertia
    return np.asarray(sums)


def _knots(count: int, fill: Callable[..., None]) -> Reals:
    knots = TColStd_Array1OfReal(1, count + 1)
    fill(knots, _SMOOTH)
    return np.unique([knots.Value(n + 1) for n in range(count + 1)])


@dataclass(frozen=True, eq=False)
class _Path:
    """An edge in its face's (u, v)."""

    spans: _Spans
    series: Reals

    def at(self, parameter: Reals) -> tuple[Reals, Reals]:
        """(u, v) shaped (2, n), and the slope of v."""
        span, within = self.spans.locate(parameter)
        values, slopes = _basis(within, self.series.shape[1])
        terms = self.series[span]
        slope = (slopes * terms[..., 1]).sum(axis=1) * 2 / self.spans.widths[span]
        return np.einsum("nk,nkc->cn", values, terms), slope

    def cut_by(self, grid: list[_Spans]) -> _Spans:
        """Its spans, cut again wherever it crosses a knot of the surface."""
        if all(len(spans.breaks) == 2 for spans in grid):
            return self.spans
        samples = np.unique(self.spans.points(np.linspace(-1, 1, 2 * self.series.shape[1])))
        for _ in range(3):  # the rule of false position
            cuts = []
            for values, spans in zip(self.at(samples)[0], grid, strict=True):
                before = values[:, None] - spans.breaks[1:-1]
                step, knot = np.nonzero((before[:-1] < 0) != (before[1:] < 0))
                share = before[step, knot] / (before[step, knot] - before[step + 1, knot])
                cuts += (samples[step] + share * np.diff(samples)[step]).tolist()
            if not cuts:
                break
            samples = np.union1d(samples, cuts)
        return _Spans(np.union1d(self.spans.breaks, cuts))


def _cone(
    surface: BRepAdaptor_Surface,
    edges: list[tuple[BRepAdaptor_Curve2d, int]],
    apex: Reals,
    size: float,
) -> Reals:
    """∬ f du dv over a face, as ∮ (∫ f du) dv."""
    knots = [
        _knots(surface.NbUIntervals(_SMOOTH), surface.UIntervals),
        _knots(surface.NbVIntervals(_SMOOTH), surface.VIntervals),
    ]
    if min(map(len, knots)) < 2:
        return np.zeros(len(_CONE))
    noise = _TOLERANCE * size + 1e-14 * float(np.abs(apex).max())
    grid, series = _fit_series(lambda u, v: surface.Value(u, v).Coord(), knots, noise)
    series[:, 0, :, 0] -= apex
    nodes = [min(5 * terms - 5, 2 * terms + 7) for terms in series.shape[1:4:2]]
    steps = [_steps(edge, way, grid, max(nodes)) for edge, way in edges]
    u, v, dv = np.concatenate(steps, axis=1)
    (column, u), (row, v) = grid[0].locate(u), grid[1].locate(v)
    total = np.zeros(len(_CONE))
    for strip in np.unique(row):
        here = row == strip
        along_u = _integrated_along_u(series[:, :, strip], nodes)
        terms = (
            np.einsum(
                "ni,nj->nij", chebvander(u[here], nodes[0]), chebvander(v[here], nodes[1] - 1)
            )
            * dv[here, None, None]
        )
        weights = np.zeros(along_u.shape[1:])
        np.add.at(weights, column[here], terms)
        total += np.tensordot(along_u, weights, 3) * 2 / grid[1].widths[strip]
    return np.asarray(total / _CONE)


def _steps(edge: BRepAdaptor_Curve2d, way: int, grid: list[_Spans], order: int) -> Reals:
    """u, v and dv at an edge's Gauss points, shaped (3, n)."""
    knots = _knots(edge.NbIntervals(_SMOOTH), edge.Intervals)
    if len(knots) < 2:
        return np.zeros((3, 0))
    noise = np.array([_TOLERANCE * np.ptp(s.breaks) + 1e-14 * abs(s.breaks[0]) for s in grid])
    if edge.GetType() == GeomAbs_CurveType.GeomAbs_Line:
        start, end = (np.array(edge.Value(t).Coord()) for t in knots)
        if abs(end[1] - start[1]) <= 1e-6 * noise[1]:
            return np.zeros((3, 0))
        spans, series = _Spans(knots), np.array([[end + start, end - start]]) / 2
    else:
        (spans,), series = _fit_series(lambda t: edge.Value(t).Coord(), [knots], noise)
    path = _Path(spans, series)
    pieces, (nodes, weights) = path.cut_by(grid), _gauss(order + 2 * series.shape[1])
    (u, v), slope = path.at(pieces.points(nodes).ravel())
    dv = way * slope * np.outer(pieces.widths / 2, weights).ravel()
    return np.array([u, v, dv])[:, np.abs(dv) > 1e-6 * noise[1]]


def _integrated_along_u(strip: Reals, nodes: list[int]) -> Reals:
    """The series of ∫ f du from the start of a strip, shaped (integral, span, u term, v term)."""
    (at_u, slope_u), (at_v, slope_v) = map(_basis, map(chebpts1, nodes), strip.shape[1:3])
    terms = np.moveaxis(strip, 3, 0)
    point, du, dv = at_u @ terms @ at_v.T, slope_u @ terms @ at_v.T, at_u @ terms @ slope_v.T
    flux = (point * np.cross(du, dv, axis=0)).sum(axis=0)
    p = np.concatenate([np.ones_like(point[:1]), point])
    series = _integrator(nodes[0]) @ (p[_PAIRS[0]] * p[_PAIRS[1]] * flux) @ _to_series(nodes[1]).T
    whole_spans = series.sum(axis=2)
    series[:, :, 0] += np.cumsum(whole_spans, axis=1) - whole_spans
    return np.asarray(series)


@cache
def _integrator(count: int) -> Reals:
    """The matrix that takes values at Chebyshev nodes to the series of their integral from −1."""
    return np.asarray(chebint(_to_series(count), lbnd=-1), float)
