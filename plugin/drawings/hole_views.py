"""Holes, slugs and weights as seen along the axis, each with its angle from 0°."""

import cmath
from collections.abc import Sequence

from cq_balance.geometry.outlines import primitives
from cq_balance.reports.display import TextTable
from cq_balance.solver.correction.drilling import POINT_ANGLE, Hole
from cq_balance.solver.unbalance import polar

from .datums import Datums, trimmed_table
from .paper.marks import OUTLINE, centred, circle, line
from .views import View

_MOST_ANGLES = 4  # the table has them all


def show_holes(view: View, holes: Sequence[Hole], first: int) -> None:
    """They are numbered on from `first`."""
    places = [view.at(polar(hole.site.radius, hole.site.angle)) for hole in holes]
    for hole, place in zip(holes, places, strict=True):
        if hole.site.way:
            view.add(circle(place, view.scale * hole.tool.diameter / 2, OUTLINE))
            view.cross(place, view.scale * hole.tool.diameter / 2)
            if not hole.tool.pointed and hole.tool.density > 0:
                view.hatch(primitives.circle(hole.site.point(0)[0], hole.tool.diameter / 2))
        else:
            view.add(line(_section(view, hole), OUTLINE))
    sizes = [view.scale * hole.tool.diameter / 2 * bool(hole.site.way) for hole in holes]
    mark_places(view, places, sizes, first)
    hole, place = holes[0], places[0]
    wording = f"{len(holes)}× <>" if holes[1:] else "<>"
    if hole.site.way:
        view.radius(circle(place, sizes[0], OUTLINE).edges[0], wording, diameter=True)
        radii = {round(abs(place), 3): place for place in reversed(places)}
        for place in list(radii.values())[:_MOST_ANGLES]:
            view.leader(0j, [place])
    else:
        _dimension_radial(view, holes, wording)


def _dimension_radial(view: View, holes: Sequence[Hole], wording: str) -> None:
    """Each one's depth, and the drill's size where a hole is deep enough to show it."""
    for hole in holes if len(holes) <= _MOST_ANGLES else ():
        mouth, tip = (view.at(hole.site.point(depth)[0]) for depth in (0, hole.depth))
        way, offset = mouth / abs(mouth), view.scale * hole.tool.diameter / 2 + 5
        lines = [mouth + n * 1j * way * offset for n in (1, -1, 2, -2)]
        view.between(mouth, tip, _readable(way), lines)
    if full := next((hole for hole in holes if hole.depth >= hole.tool.point), None):
        left, *_, right = _section(view, full)
        way = (left + right) / abs(left + right)
        lines = [left + n * way for n in (6, 10)]
        view.between(left, right, _readable(1j * way), lines, wording.replace("<>", "Ø<>"))


def _readable(way: complex) -> complex:
    """The same line, run so that a text along it reads from below or from the right."""
    return way if (way * (1 - 1e-6j)).real > 0 else -way


def _section(view: View, hole: Hole) -> list[complex]:
    """Of a hole towards the axis: down one side, across the point, and up the other."""
    site, half, shoulder = hole.site, hole.tool.diameter / 2, max(0, hole.depth - hole.tool.point)
    if hole.depth < hole.tool.point:
        half *= hole.depth / hole.tool.point
    corners = ((0, half), (shoulder, half), (hole.depth, 0), (shoulder, -half), (0, -half))
    return [view.at(complex(site.radius - x, y) * polar(1, site.angle)) for x, y in corners]


def mark_places(view: View, places: Sequence[complex], sizes: Sequence[float], first: int) -> None:
    """A centre line, a number and an angle for each. `sizes` are their radii on the paper."""
    reach = max(
        [*map(abs, view.corners), *(abs(p) + size for p, size in zip(places, sizes, strict=True))]
    )
    view.centre_line(0j, 1j * (reach + 12), 0)
    view.add(centred(1j * (reach + 14.5), "0°"))
    for place, size in zip(places, sizes, strict=True):
        view.centre_line(0j, place * (1 + (size + 2) / abs(place)), 0)
    for n, (place, size) in enumerate(zip(places, sizes, strict=True), first):
        way = place / abs(place) * cmath.rect(1, 0.6)
        view.label(str(n), place + size * way, way)
    radius = reach + 20
    for place in places if len(places) <= _MOST_ANGLES else (places[0], places[-1]):
        if abs(cmath.phase(place / 1j)) > 1e-4:
            radius = view.angle(place, 1j * (reach + 16), radius)


def hole_table(holes: Sequence[Hole], datums: Datums) -> TextTable:
    """Of holes along +z."""
    length = datums.figures.length
    rows = [
        [
            str(n),
            *map(length, (hole.tool.diameter, hole.site.radius)),
            datums.direction(polar(1, hole.site.angle)),
            length(hole.depth) if hole.tool.pointed else "through",
        ]
        for n, hole in enumerate(holes, 1)
    ]
    notes = [f"Depths are to the tip of a {POINT_ANGLE:g}° drill."] * holes[0].tool.pointed
    return trimmed_table("Holes to drill", ["", "Ø", "Radius", "Angle", "Depth"], rows, notes)
