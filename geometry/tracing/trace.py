"""The whole way from strokes to a contour."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from cq_balance.geometry.outlines.edge import Edge
from cq_balance.geometry.outlines.traced import loop_of
from cq_balance.solver.errors import InputError
from cq_balance.solver.model.part_tables import Contour

from .axis import axis_of
from .choice import doubts, holes_of, outer_of, run_together, without_guides
from .figure import NEAR, Figure
from .gaps import is_lone_line, refusal
from .network import Network, network_of
from .ruler import Ruler

MAX_EDGES = 2000  # of the shape that is found
_MAX_FIGURES = 2000
_QUIET_GAP = 0.01  # mm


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
            return replace(contour, notices=(*contour.notices, why))
        raise InputError(*gap.args) from None


def _contour(network: Network, ruler: Ruler, labels: Sequence[complex] | None) -> Contour:
    figures, notices, axis = network.figures, list[str](), 0j
    if len(figures) > _MAX_FIGURES:
        raise InputError(f"it has {len(figures)} closed shapes; save the outline by itself")
    if labels is not None:
        figures, notices = without_guides(figures, labels, ruler)
    outer = outer_of(figures)
    if (why := refusal(network, outer, ruler)) or not outer:
        raise _Open(why)
    holes = holes_of(outer, figures, ruler)
    if (count := sum(len(figure.outline.edges) for figure in (outer, *holes))) > MAX_EDGES:
        raise InputError(f"it has {count} edges, more than the limit of {MAX_EDGES}")
    if labels is not None:
        axis, moved = axis_of(outer, holes, figures, ruler)
        notices += moved
    notices += [*doubts(outer, holes, figures, ruler), *_mended(network, outer, ruler)]
    loops = [loop_of(figure.outline.moved(shift=-axis)) for figure in (outer, *run_together(holes))]
    return Contour(loops[0], tuple(sorted(loops[1:])), notices=tuple(notices))


def _mended(network: Network, outer: Figure, ruler: Ruler) -> Iterator[str]:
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
