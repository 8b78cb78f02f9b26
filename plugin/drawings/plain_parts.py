"""Dimensioning a part that lists no features, from what its views show."""

from collections.abc import Iterable, Iterator, Sequence

from cq_balance.geometry.kernel.hidden_lines import Projection
from cq_balance.geometry.outlines.outline import TAU, Edge

from .slabs import dimension_pitch, show_pitch
from .views import View

_MOST_LEVELS, _MOST_ARCS, _MOST_CIRCLES = 12, 5, 10


def dimension_plainly(view: View, projection: Projection, sides: tuple[complex, complex]) -> None:
    """For any shape: its holes, its arcs, and where its level and upright edges are, on two
    `sides`."""
    edges = [view.scaled(edge) for edge in (*projection.visible, *projection.hidden)]
    circles = _by_radius(view, (edge for edge in edges if abs(edge.sweep) >= TAU))
    # What is in plain sight comes first: a hidden arc is often only a chamfer's edge.
    seen = _by_radius(view, (view.scaled(edge) for edge in projection.visible if edge.sweep))
    arcs = seen | _by_radius(view, (edge for edge in edges if edge.sweep))
    _dimension_circles(view, list(circles.values()))
    for edge, *_ in [alike for size, alike in arcs.items() if size not in circles][:_MOST_ARCS]:
        view.radius(edge, diameter=abs(edge.sweep) > TAU / 2)
    for side in sides:
        along_axis = bool(side.imag and view.eye.right[1])
        origin = view.tip(-1, side) if along_axis else 0j
        zero = origin if along_axis else side * view.body.furthest(side)
        found = {round(((p - origin) / side).imag, 2): p for p in (*_levels(edges, side), zero)}
        if 1 + along_axis < len(found) <= _MOST_LEVELS:
            view.ordinates(origin, found.values(), side)


def _by_radius(view: View, arcs: Iterable[Edge]) -> dict[float, list[Edge]]:
    """The longest first."""
    found: dict[float, list[Edge]] = {}
    for edge in sorted(arcs, key=lambda edge: -edge.length):
        found.setdefault(round(edge.radius / view.scale, 3), []).append(edge)
    return found


def _dimension_circles(view: View, sizes: Sequence[Sequence[Edge]]) -> None:
    """Each size with its count, and any bolt circle once."""
    pitched: dict[float, Sequence[Edge]] = {}
    for alike in sizes:
        pitches = {round(abs(edge.centre) / view.scale, 3) for edge in alike}
        if alike[2:] and len(pitches) == 1 and not view.eye.right[1]:
            pitched.setdefault(pitches.pop(), alike)
            continue
        for edge in (edge for edge in alike if abs(edge.centre) > 1e-6):
            view.cross(edge.centre, edge.radius)
    for alike in pitched.values():
        show_pitch(view, alike)
    for alike in sizes[:_MOST_CIRCLES]:
        view.diameters(alike)
    for alike in pitched.values():
        dimension_pitch(view, alike)


def _levels(edges: list[Edge], side: complex) -> Iterator[complex]:
    """Circles' centres and the ends of lines that point to one side, the nearest to it last."""
    centres = [edge.centre for edge in edges if abs(edge.sweep) >= TAU]
    lines = (e for e in edges if not e.sweep and abs(((e.end - e.start) / side).imag) < 1e-5)
    ends = [point for edge in lines for point in (edge.start, edge.end)]
    yield from sorted([*centres, *ends], key=lambda point: (point / side).real)
