"""Between the solver's record of a drawn shape and the outlines that parts are cut from."""

import math

from cq_balance.solver.model.part_tables import Contour, Loop

from .edge import TAU, Edge
from .outline import Outline, Profile


def profile_of(contour: Contour) -> Profile:
    return Profile(_outline(contour.outer), tuple(map(_outline, contour.holes)))


def bulged(start: complex, end: complex, bulge: float) -> Edge:
    """The line or arc between two points, as a DXF polyline gives it."""
    if not bulge:
        return Edge(start, end)
    centre = (start + end) / 2 + 1j * (end - start) * (1 / bulge - bulge) / 4
    return Edge(start, end, centre, 4 * math.atan(bulge))


def loop_of(outline: Outline) -> Loop:
    """An outline's vertices. A whole circle, which has no bulge, becomes two halves."""
    edges = outline.edges
    if len(edges) == 1:
        return tuple((p.real, p.imag, 1.0) for p in (edges[0].start, edges[0].at(0.5)))
    return tuple((e.start.real, e.start.imag, math.tan(e.sweep / 4)) for e in edges)


def _outline(loop: Loop) -> Outline:
    points = [complex(x, y) for x, y, _ in loop]
    if [bulge for *_, bulge in loop] == [1, 1]:
        return Outline((Edge(points[0], points[0], sum(points) / 2, TAU),))
    ends = zip(points, [*points[1:], points[0]], loop, strict=True)
    return Outline(tuple(bulged(start, end, vertex[2]) for start, end, vertex in ends))
