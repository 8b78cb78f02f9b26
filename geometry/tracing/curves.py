"""Few lines and arcs in place of a smooth curve, or of a polygon that stands for one."""

import cmath
import math
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, pairwise

import numpy as np

from cq_balance.geometry.outlines.envelopes import bulged
from cq_balance.geometry.outlines.outline import TAU, Edge, Outline
from cq_balance.solver.unbalance import Vectors

TOLERANCE = 0.005  # mm, from a curve or from a polygon's vertices
_FACET = 0.02  # mm, from a polygon's sides
_BEZIER = 3e-4  # of the radius: how far the usual curve for a quarter circle strays
_SAME = 1e-4  # mm, or radians

_Curve = Callable[[float], complex]


def swung(start: complex, end: complex, sweep: float) -> Edge:
    """The arc between two points, or a line if it could not be told from one."""
    return bulged(start, end, math.tan(sweep / 4) * (abs(sweep * (end - start)) > 1e-5))


def arcs_along(curve: _Curve, knots: Sequence[float]) -> list[Edge]:
    """Tangent arcs that follow a curve from its first knot to its last. It may have a corner at
    any knot."""
    corners = [
        t
        for before, t, after in zip(knots, knots[1:], knots[2:], strict=False)
        if abs(_heading(curve, t, before) + _heading(curve, t, after)) > 10 * _SAME
    ]
    checks = np.concatenate([np.linspace(a, b, 4, endpoint=False) for a, b in pairwise(knots)])
    points = np.array([curve(t) for t in checks])

    def fit(first: float, last: float, forced: bool = False) -> list[Edge]:
        leaving, arriving = _heading(curve, first, last), -_heading(curve, last, first)
        edges = _biarc(curve(first), leaving, curve(last), arriving)
        own = [curve(t) for t in np.linspace(first, last, 18)[1:-1]]
        between = np.append(points[(first < checks) & (checks < last)], own)
        if forced or np.abs(between - curve(first)).max() < _SAME:
            return edges or [Edge(curve(first), curve(last))]
        near = edges and np.min([_off(e, between) for e in edges], axis=0).max() < 0.9 * TOLERANCE
        return edges if near else []

    found: list[Edge] = []
    for first, last in pairwise([knots[0], *corners, knots[-1]]):
        while not (edges := fit(first, last)):
            reached = _furthest(fit, first, last)
            found += fit(first, reached, forced=True)
            first = reached
        found += edges
    return found


def _furthest(fit: Callable[[float, float], list[Edge]], first: float, last: float) -> float:
    """About as far as one fit reaches. At a cusp none may, and it steps over."""
    step = (last - first) / 2
    for _ in range(20):
        if fit(first, first + step):
            break
        step /= 2
    return first + step * next((n for n in (1.6, 1.3) if fit(first, first + n * step)), 1)


def _heading(curve: _Curve, t: float, towards: float) -> complex:
    """The unit direction in which a curve leaves a point, even where its speed is nil."""
    here = curve(t)
    for power in range(-7, 1):
        if abs(way := curve(t + (towards - t) * 10.0**power) - here) > 1e-6:
            return way / abs(way)
    return 1


def _biarc(start: complex, leaving: complex, end: complex, arriving: complex) -> list[Edge]:
    """Two tangent arcs with equal chords, or one if that serves; none if the turn is too great."""
    if not (chord := end - start):
        return []
    first, last = cmath.phase(leaving / chord), cmath.phase(arriving / chord)
    if max(abs(first), abs(last)) > 1.6:
        return []
    if abs(first + last) < _SAME / 10:
        return [swung(start, end, last - first)]
    joint, middle = start + chord / 2 * complex(1, math.tan((first - last) / 4)), (first + last) / 2
    return [swung(start, joint, -middle - first), swung(joint, end, last + middle)]


def _off(edge: Edge, points: Vectors) -> Vectors:
    """How far each point is from an edge."""
    if edge.sweep:
        turned = (points - edge.centre) / (edge.at(0.5) - edge.centre)
        beside = np.abs(np.angle(turned)) <= abs(edge.sweep) / 2
        across = np.abs(np.abs(turned) - 1) * edge.radius
    else:
        along = (points - edge.start) / (edge.end - edge.start)
        beside, across = np.abs(along.real - 0.5) <= 0.5, np.abs(along.imag) * edge.length
    return np.where(beside, across, np.minimum(abs(points - edge.start), abs(points - edge.end)))


def thinned(chain: Sequence[Edge]) -> list[Edge]:
    """Edges end to end, with each run of short lines as the lines and arcs that it stands for."""
    edges: list[Edge] = []
    for curved, group in groupby(chain, key=lambda edge: bool(edge.sweep)):
        run = list(group)
        edges += run if curved else _unfaceted(np.array([run[0].start, *(e.end for e in run)]))
    return edges


def _unfaceted(points: Vectors) -> Iterator[Edge]:
    while len(points) > 1:
        count, edge = _longest(_line_through, points, 2)
        assert edge, "two points make a line"
        more, arc = _longest(_arc_through, points, max(4, count + 1))
        if arc and arc.length > 2 * edge.length:
            count, edge = more, arc
        yield edge
        points = points[count - 1 :]


def _longest(
    through: Callable[[Vectors], Edge | None], points: Vectors, least: int
) -> tuple[int, Edge | None]:
    """How many of the first points one edge passes through, by doubling and then halving."""
    count, step, growing = least, 1, True
    edge = through(points[:least]) if least <= len(points) else None
    while edge and step:
        longer = through(points[: count + step]) if count + step <= len(points) else None
        if longer:
            count, edge = count + step, longer
        growing = growing and bool(longer)
        step = step * 2 if growing else step // 2
    return count, edge


def _line_through(points: Vectors) -> Edge | None:
    line = Edge(complex(points[0]), complex(points[-1]))
    if len(points) == 2:
        return line
    return line if line.length and _off(line, points).max() < TOLERANCE / 5 else None


def _arc_through(points: Vectors) -> Edge | None:
    start, middle, end = (complex(points[n]) for n in (0, len(points) // 2, -1))
    if len({start, middle, end}) < 3:
        return None
    arc = swung(start, end, 2 * cmath.phase((end - middle) / (middle - start)))
    if abs(arc.sweep) > 3.2 or _off(arc, points).max() > TOLERANCE:
        return None
    return arc if _off(arc, (points[1:] + points[:-1]) / 2).max() < _FACET else None


def merged(loop: Sequence[Edge]) -> tuple[Edge, ...]:
    """A closed loop with one edge for each line or circle that it follows."""
    if circle := _circle(loop):
        return (circle,)
    start = next((n for n in range(len(loop)) if not _continues(loop[n - 1], loop[n])), 0)
    edges = [loop[start]]
    for edge in (*loop[start + 1 :], *loop[:start]):
        last = edges[-1]
        if _continues(last, edge) and abs(last.sweep + edge.sweep) < 0.95 * TAU:
            edges[-1] = swung(last.start, edge.end, last.sweep + edge.sweep)
        else:
            edges.append(edge)
    return tuple(edges)


def _circle(loop: Sequence[Edge]) -> Edge | None:
    """The circle that a loop of arcs stands for. Four Bézier curves lie just outside theirs."""
    if not all(edge.sweep * loop[0].sweep > 0 for edge in loop):
        return None
    outline = Outline(tuple(loop))
    centre = outline.moment / outline.area if outline.area else loop[0].centre
    radii = [abs(edge.at(t) - centre) for edge in loop for t in (0, 0.25, 0.5, 0.75)]
    if max(radii) - min(radii) > TOLERANCE + _BEZIER * min(radii):
        return None
    start = centre + min(radii[::4])
    return Edge(start, start, centre, math.copysign(TAU, loop[0].sweep))


def _continues(first: Edge, second: Edge) -> bool:
    if first.sweep or second.sweep:
        apart = abs(first.centre - second.centre) + abs(first.radius - second.radius)
        return first.sweep * second.sweep > 0 and apart < _SAME
    return first.start != second.end and Edge(first.start, second.end).distance(first.end) < _SAME
