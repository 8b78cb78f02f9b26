"""A part that lists no features: its flat bodies as slabs, or else what its views show."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from cq_balance.geometry.kernel.hidden_lines import Projection
from cq_balance.geometry.outlines.outline import TAU, Edge, Profile
from cq_balance.geometry.parts.features import Features, Slab
from cq_balance.geometry.parts.part import Body, Part
from cq_balance.solver.quantities.materials import PER_MM3

from .slabs import dimension_pitch, is_keyed, show_pitch
from .views import View

_MOST_LEVELS, _MOST_ARCS, _MOST_CIRCLES = 12, 5, 10


def features_of(part: Part) -> Features:
    """A flat part stands with its keyway upwards, or else its heavy side."""
    flat = [(body, body.profile) for body in part.bodies if body.profile]
    if part.features or not flat:
        return part.features or Features()
    slabs = [_slab(part, body, profile) for body, profile in flat]
    datum = "the keyway" if any(map(is_keyed, slabs[0].profile.holes)) else "the heavy side"
    if slabs[1:] and datum == "the heavy side":
        datum += f" of {slabs[0].name.lower()}"
    return Features(slabs[0].turn, datum, slabs=tuple(slabs))


def _slab(part: Part, body: Body, profile: Profile) -> Slab:
    box, moment, slugs = body.solid.BoundingBox(), profile.moment * body.density, []
    for other in (each for each in part.bodies if not each.profile):
        centre = other.solid.Center()
        for hole in profile.holes if box.zmin < centre.z < box.zmax else ():
            if abs(hole.moment / hole.area - complex(centre.x, centre.y)) < 1e-6:
                slugs.append(hole)
                moment += hole.moment * other.density
    way = next((hole.moment for hole in profile.holes if is_keyed(hole)), moment) or 1
    turn, mr = way / abs(way), moment * box.zlen * PER_MM3
    name = {"front": "Front half", "back": "Rear half"}.get(body.label, body.label or part.kind)
    slab = Slab(name.capitalize(), profile.turned(1 / turn), box.zmin, box.zmax, body.density, turn)
    mr = mr / turn if abs(mr) > 1e-7 * part.required.scale else 0j
    return replace(slab, mr=mr, slugs=tuple(slug.moved(1 / turn) for slug in slugs))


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
        found.setdefault(round(edge.radius / view.times, 3), []).append(edge)
    return found


def _dimension_circles(view: View, sizes: Sequence[Sequence[Edge]]) -> None:
    """Each size with its count, and any bolt circle once."""
    pitched: dict[float, Sequence[Edge]] = {}
    for alike in sizes:
        pitches = {round(abs(edge.centre) / view.times, 3) for edge in alike}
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
