"""The whole way from strokes to a contour, about the shaft's axis wherever that was drawn."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from cq_balance.geometry.outlines.envelopes import loop_of
from cq_balance.geometry.outlines.outline import Edge
from cq_balance.solver.errors import InputError
from cq_balance.solver.model.part_tables import Contour

from .figure import NEAR, Figure, Ruler
from .loops import (
    holes_of,
    is_lone_line,
    joined_holes,
    loop_warnings,
    outer_of,
    why_open,
    without_guides,
)
from .network import Network, network_of

_MAX_EDGES = 2000  # of the shape that is found
_MAX_FIGURES = 2000
_QUIET_GAP = 0.01  # mm
_OFF_CENTRE = 0.03  # of its radius: how far the centre of an arc drawn as a Bézier curve strays
_ADVICE = "draw it with the shaft's axis at (0, 0)"


class _Open(InputError):
    """The strokes close no outline as they stand."""


def traced(
    strokes: Sequence[Edge], ruler: Ruler, labels: Sequence[complex] | None = None
) -> Contour:
    """The one closed shape among lines and arcs in mm. Raises InputError, with the place.

    With `labels`, the places of its text, it is a drawing: it may have a border and the like, and
    need not be about the origin.
    """
    try:
        return _contour(network_of(strokes), ruler, labels)
    except _Open as gap:
        with suppress(InputError):
            contour = _contour(network_of(strokes, trimmed=True), ruler, labels)
            why = "lines that run on past its corners were trimmed"
            return replace(contour, warnings=(*contour.warnings, why))
        raise InputError(*gap.args) from None


def _contour(network: Network, ruler: Ruler, labels: Sequence[complex] | None) -> Contour:
    figures, warnings, axis = network.figures, list[str](), 0j
    if len(figures) > _MAX_FIGURES:
        raise InputError(f"it has {len(figures)} closed shapes; save the outline by itself")
    if labels is not None:
        figures, warnings = without_guides(figures, labels, ruler)
    outer = outer_of(figures)
    if (why := why_open(network, outer, ruler)) or not outer:
        raise _Open(why)
    holes = holes_of(outer, figures, ruler)
    if (count := sum(len(figure.outline.edges) for figure in (outer, *holes))) > _MAX_EDGES:
        raise InputError(f"it has {count} edges, more than the limit of {_MAX_EDGES}")
    if labels is not None:
        axis, moved = _axis_of(outer, holes, figures, ruler)
        warnings += moved
    warnings += loop_warnings(outer, holes, figures, ruler)
    warnings += _repair_warnings(network, outer, ruler)
    loops = [loop_of(figure.outline.moved(shift=-axis)) for figure in (outer, *joined_holes(holes))]
    return Contour(loops[0], tuple(sorted(loops[1:])), warnings=tuple(warnings))


def _repair_warnings(network: Network, outer: Figure, ruler: Ruler) -> Iterator[str]:
    """What was joined up or left out. Nothing is said of what looks like a centre line."""
    gap = network.widest
    if gap.length > _QUIET_GAP and outer.distance(gap.end) < NEAR:
        yield f"a gap of {ruler.length(gap.length)} at {ruler.place(gap.end)} was closed"
    for chain in network.loose:
        central = not outer.is_circle or chain[0].distance(outer.middle) < NEAR
        near = abs(chain[0].at(0.5) - outer.middle) < 2 * outer.size or outer.is_circle
        if near and not (is_lone_line(chain) and central):
            ends = f"from {ruler.place(chain[0].start)} to {ruler.place(chain[-1].end)}"
            yield f"lines that close nothing were left out, such as that {ends}"
            return


def _axis_of(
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
        bore: sum(a.length for a in arcs if abs(a.centre - bore.centre) < _OFF_CENTRE * a.radius)
        for bore in bores
    }
    longest = max(arc.length for arc in arcs)
    return sorted((bore for bore in bores if rims[bore] >= longest), key=lambda bore: -rims[bore])


def _bores(figures: Sequence[Figure]) -> list[Edge]:
    """The largest first."""
    return sorted(filter(None, (figure.bore for figure in figures)), key=lambda bore: -bore.radius)
