"""Where the shaft's axis is, in a drawing that may have been made anywhere on its sheet."""

from collections.abc import Sequence

from cq_balance.geometry.outlines.edge import Edge
from cq_balance.solver.errors import InputError

from .figure import NEAR, Figure
from .ruler import Ruler

_TRUE = 0.03  # of its radius: how far the centre of an arc that was drawn as a Bézier curve strays
_ADVICE = "draw it with the shaft's axis at (0, 0)"


def axis_of(
    outer: Figure, holes: Sequence[Figure], figures: Sequence[Figure], ruler: Ruler
) -> tuple[complex, list[str]]:
    """The origin, unless the shape was plainly not drawn about it; and the warnings.

    The shaft's circle is one of the `holes`, or among the other `figures`: it lies across the edge
    of a half disc, and clear of an arc.
    """
    beside = [f for f in figures if f.bore and f is not outer and not outer.holds(f)]
    beside = [f for f in beside if max(f.size, 2 * outer.distance(f.middle)) < outer.size]
    if any(figure.is_about(0j) for figure in (outer, *holes, *beside)):
        return 0j, []
    inner, outside = _bores(holes), _bores(beside)
    bores = inner or outside
    centred = _centred(outer, inner + outside)
    distance, middle = outer.distance(0j), outer.middle
    in_line = min(abs(middle.real), abs(middle.imag)) < NEAR
    if outer.covers(0j) and outer.outline.distance(0j) > NEAR:
        why = "the origin was taken as the shaft's axis, though the bore and the rim are about"
        return 0j, [f"{why} {ruler.place(bore.centre)}" for bore in centred[:1]]
    if not centred and in_line and distance < 3 * outer.size:
        return 0j, []
    alone = len(bores) == 1 or (len(bores) > 1 and bores[0].radius > 1.2 * bores[1].radius)
    for bore in centred[:1] or (bores[:1] if alone else []):
        taken = f"the centre of its {ruler.length(2 * bore.radius)} bore"
        why = f"it is not drawn about the origin, so {taken}, at {ruler.place(bore.centre)},"
        return bore.centre, [f"{why} was taken as the shaft's axis"]
    where = f"{ruler.named(outer)} is {ruler.length(distance)} from the origin"
    if distance < NEAR:
        where = f"the edge of {ruler.named(outer)} runs through the origin"
    if distance > outer.size:
        raise InputError(f"{where}, and has no one bore to show the axis; {_ADVICE}")
    return 0j, [f"{where}, which was taken as the shaft's axis; if it is not, {_ADVICE}"]


def _centred(outer: Figure, bores: Sequence[Edge]) -> list[Edge]:
    """The bores that the rim is about, those with most of it first. It may be in many pieces."""
    arcs = [edge for edge in outer.outline.edges if edge.sweep > 0]
    if not arcs:
        return []
    rims = {
        bore: sum(arc.length for arc in arcs if abs(arc.centre - bore.centre) < _TRUE * arc.radius)
        for bore in bores
    }
    longest = max(arc.length for arc in arcs)
    return sorted((bore for bore in bores if rims[bore] >= longest), key=lambda bore: -rims[bore])


def _bores(figures: Sequence[Figure]) -> list[Edge]:
    """The largest first."""
    return sorted(filter(None, (figure.bore for figure in figures)), key=lambda bore: -bore.radius)
