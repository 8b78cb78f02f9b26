"""The face of a web, lobe, flange or flat weight, of any shape: its view and its tables."""

import cmath
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from cq_balance.geometry.outlines import primitives
from cq_balance.geometry.outlines.outline import Edge, Outline, arc
from cq_balance.geometry.outlines.primitives import Circle
from cq_balance.geometry.parts.features import Round, Slab
from cq_balance.reports.display import TextTable

from .datums import Datums, trimmed_table
from .paper.lettering import LARGE, wrapped
from .paper.marks import CENTRE, HIDDEN, OUTLINE, Stroke, circle
from .views import Eye, View
from .web_details import bolt_table, show_bolts, show_tapers, taper_table

_MOST_RADII = 5  # the table has them all


@dataclass(frozen=True)
class Face:
    """A slab, and the journals on its `near` and `far` sides in its own frame. `alike` are all the
    slabs that look the same, each from its own side."""

    slab: Slab
    near: Circle | None = None
    far: Circle | None = None
    alike: tuple[Slab, ...] = ()

    @property
    def eye(self) -> Eye:
        return Eye.end(1, self.slab.from_rear)

    @property
    def name(self) -> str:
        nouns, numbers = {slab.noun for slab in self.alike}, [slab.number for slab in self.alike]
        if len(numbers) == 1 or len(nouns) > 1:
            return ", ".join(slab.name for slab in self.alike)
        run = numbers[2:] and numbers[-1] - numbers[0] == len(numbers) - 1
        listed = f"{numbers[0]} to {numbers[-1]}" if run else ", ".join(map(str, numbers))
        return f"{nouns.pop()}s {listed}"

    @cached_property
    def outlines(self) -> list[Outline]:
        """Those that need a table: not plain circles, nor a keyed bore."""
        bolted = [self.slab.bolted.outline] if self.slab.bolted else []
        every = (self.slab.profile.outer, *bolted, *self.slab.profile.holes)
        return [outline for outline in every if outline.edges[1:] and not _is_keyed(outline)]

    @cached_property
    def holes(self) -> dict[tuple[float, float, bool], list[Edge]]:
        """Round holes, by their radius, their distance from the axis, and whether with slugs."""
        groups: dict[tuple[float, float, bool], list[Edge]] = {}
        for edge, *more in (hole.edges for hole in self.slab.profile.holes):
            slug = any(abs(s.edges[0].centre - edge.centre) < 1e-6 for s in self.slab.slugs)
            if not more:
                key = round(edge.radius, 6), round(abs(edge.centre), 6), slug
                groups.setdefault(key, []).append(edge)
        return groups

    @cached_property
    def look(self) -> frozenset[object]:
        """What two faces have in common if one view serves both."""
        slab, edges = self.slab, [e for outline in self.outlines for e in outline.edges]
        edges += [e for each in (slab.profile.outer, *slab.profile.holes) for e in each.edges]
        circles = [(e.centre if e.sweep else e.at(0.5), e.length) for e in edges]
        circles += [each for each in (self.near, self.far) if each]
        circles += [(s.gradient, s.offset) for s in (slab.relief.slopes if slab.relief else ())]
        seen = ((self.eye.sees(point), size) for point, size in circles)
        rounded = (tuple(round(x + 1e-7, 3) for x in (p.real, p.imag, size)) for p, size in seen)
        bolts = (slab.bolted.joint.bolt, slab.bolted.joint.length) if slab.bolted else None
        return frozenset([*rounded, round(slab.thickness, 4), len(slab.slugs) + 0.5j, bolts])


def distinct_faces(slabs: Iterable[Slab], rounds: Sequence[Round]) -> list[Face]:
    found: dict[frozenset[object], Face] = {}
    for slab in slabs:
        middle = (slab.front + slab.back) / 2
        beside = (
            max((r for r in rounds if r.back < middle), key=lambda r: r.back, default=None),
            min((r for r in rounds if r.front > middle), key=lambda r: r.front, default=None),
        )
        before, after = ((r.centre / slab.turn, r.radius) if r else None for r in beside)
        face = Face(slab, after, before) if slab.from_rear else Face(slab, before, after)
        first = found.get(face.look, face)
        found[face.look] = replace(first, alike=(*first.alike, slab))
    return list(found.values())


def face_view(face: Face, datums: Datums, scale: float) -> View:
    """The journal on the near side is cut through."""
    view, slab = View(face.eye, scale, datums.figures), face.slab
    for outline in (slab.profile.outer, *slab.profile.holes):
        view.trace(outline)
    if slab.bolted:
        view.trace(slab.bolted.outline)
        show_bolts(view, slab.bolted)
    if slab.relief:
        show_tapers(view, slab.relief, slab.profile.outer)
    if face.far:
        view.trace(primitives.circle(*face.far), HIDDEN)
    if face.near:
        view.trace(primitives.circle(*face.near), OUTLINE)
        view.hatch(primitives.circle(*face.near))
    pins = [view.at(c) for c, r in filter(None, (face.near, face.far)) if abs(c) > 1e-6 * r]
    for pin in pins:
        view.cross(pin, 4.0)
    dimension_face(view, face, pins[:1])
    lines = wrapped(face.name, 110, LARGE, most=1)
    for from_rear, side in enumerate(("front", "rear")):
        if these := tuple(s for s in face.alike if s.from_rear == from_rear):
            which = f"{replace(face, alike=these).name} seen" if these != face.alike else "Seen"
            lines += wrapped(f"{which} from the {side}", 110, most=3)
    lines.append(f"{datums.figures.length(slab.thickness)} thick")
    view.caption(lines)
    return view


def dimension_face(view: View, face: Face, pins: Sequence[complex] = ()) -> None:
    """The sizes that show on a face. The numbers are the points of its table."""
    slab, body = face.slab, view.body
    view.axes()
    for slug in slab.slugs:
        view.hatch(slug, cmath.rect(1, -math.pi / 4))
    for holes in face.holes.values():
        show_pitch(view, [view.on_paper(hole) for hole in holes])
    for number, before, edge in _points(face):
        first, second = view.on_paper(before), view.on_paper(edge)
        way = (first.heading(first.end) + second.heading(second.start) + 1e-9) * (
            -1j if slab.from_rear else 1j
        )
        view.add(circle(second.start, 0.3, OUTLINE))
        view.label(str(number), second.start, way / abs(way), needed=number == 1)
    for holes in ([*map(view.on_paper, alike)] for alike in face.holes.values()):
        view.diameters(holes)
        dimension_pitch(view, holes)
    for edge in _rims(face):
        view.radius(view.on_paper(edge), diameter=edge.sweep > 1.5 * math.pi, hollow=edge.sweep < 0)
    for bore in (hole for hole in slab.profile.holes if _is_keyed(hole)):
        wall, _, roof, _ = map(view.on_paper, bore.edges)
        view.radius(wall, diameter=True)
        view.between(roof.start, roof.end, 1, [roof.start + 1j * n for n in (5, 9, 13)])
        view.between(wall.at(0.5), roof.start, 1j, [wall.radius + n for n in (6, 10, 14)])
    for pin in pins:
        view.outside(0j, pin, 1, more=1)
    if len(slab.profile.outer.edges) > 1:
        view.overall(1j if body.bottom >= 0 else -1j)
        view.overall(1)


def _is_keyed(hole: Outline) -> bool:
    """Whether it is a bore on the axis with a keyway."""
    wall, *keyway = hole.edges
    about_axis = wall.sweep > math.pi and abs(wall.centre) < 1e-9 * wall.radius
    return about_axis and len(keyway) == 3 and not any(edge.sweep for edge in keyway)


def _rims(face: Face) -> list[Edge]:
    """The longest arc of each size that is about the axis or a pin, or is used twice. Of equal
    ones, it is the first in the outline."""
    slab = face.slab
    edges = [*slab.profile.outer.edges, *(slab.bolted.outline.edges if slab.bolted else ())]
    # Mirrored arcs differ in length only by rounding, which must not choose between them.
    arcs = sorted((edge for edge in edges if edge.sweep), key=lambda edge: -round(edge.length, 6))
    centres = [0j, *(centre for centre, _ in filter(None, (face.near, face.far)))]
    uses = Counter(round(edge.radius, 4) for edge in arcs)
    longest: dict[float, Edge] = {}
    for edge in arcs:
        size = round(edge.radius, 4)
        repeated = uses[size] > 1 and edge.radius < 0.5 * slab.profile.outer.reach
        concentric = any(abs(edge.centre - centre) < 1e-6 for centre in centres)
        if len(arcs) <= _MOST_RADII or repeated or concentric:
            longest.setdefault(size, edge)
    return list(longest.values())[:_MOST_RADII]


def show_pitch(view: View, holes: Sequence[Edge]) -> None:
    """Whole if the holes go all round; else only as far as they do."""
    middle, pitch = sum(hole.centre for hole in holes), abs(holes[0].centre)
    if pitch < 1e-6:
        view.cross(holes[0].centre, holes[0].radius)
        return
    for hole in holes:
        across = hole.centre / pitch * hole.radius
        view.centre_line(hole.centre - across, hole.centre + across, 1.5)
    if abs(middle) < 1e-6 * pitch:
        view.add(circle(0j, pitch, CENTRE))
    else:
        half = max(abs(cmath.phase(h.centre / middle)) + (h.radius + 2) / pitch for h in holes)
        bow = arc(0j, pitch, cmath.phase(middle) - half, cmath.phase(middle) + half)
        view.add(Stroke((bow,), CENTRE))


def dimension_pitch(view: View, holes: Sequence[Edge]) -> None:
    first, pitch = holes[0], abs(holes[0].centre)
    if pitch < 1e-6:
        return
    all_round = abs(sum(hole.centre for hole in holes)) < 1e-6 * pitch
    beside = (first.radius + 1.5) / pitch
    turns = [cmath.rect(1, sign * beside) for sign in (1, -1)]
    view.leader(0j, [hole.centre * turn for hole in holes for turn in turns], diameter=all_round)


def _points(face: Face) -> Iterator[tuple[int, Edge, Edge]]:
    """Each corner's number, with the edges that end and start there."""
    number = 1
    for edges in (outline.edges for outline in face.outlines):
        yield from ((number + n, edges[n - 1], edge) for n, edge in enumerate(edges))
        number += len(edges)


def face_tables(face: Face, datums: Datums) -> Iterator[TextTable]:
    length, slab = datums.figures.length, face.slab
    rows: list[list[str]] = []

    def cells(point: complex) -> list[str]:
        seen = face.eye.sees(point)
        return [length(seen.real), length(seen.imag)]

    for outline in face.outlines:
        first = len(rows) + 1
        for n, edge in enumerate(outline.edges):
            bend = [length(edge.radius), *cells(edge.centre)] if edge.sweep else ["line", "", ""]
            following = str(first + (n + 1) % len(outline.edges)) if face.outlines[1:] else ""
            rows.append([str(first + n), *cells(edge.start), following, *bend])
    if rows:
        header = ["Point", "X", "Y", "To", "Next, R", "Centre, X", "Centre, Y"]
        yield trimmed_table(f"{face.name}: outline", header, rows)
    rows = []
    for (radius, pitch, slug), holes in face.holes.items():
        what = f"Slug, {length(slab.thickness)} long" if slug else "Hole, through"
        for hole in sorted(holes, key=lambda hole: face.eye.clockwise(hole.centre)):
            angle = datums.figures.angle(face.eye.clockwise(hole.centre)) if pitch else ""
            rows.append([what, length(2 * radius), *cells(hole.centre), length(pitch), angle])
    if rows:
        header = ["", "Ø", "X", "Y", "Radius", "Clockwise, from Y"]
        yield trimmed_table(f"{face.name}: holes", header, rows)
    if slab.relief:
        yield taper_table(face.name, slab.relief, face.eye, datums)
    if slab.bolted:
        yield bolt_table(face.name, slab.bolted, face.eye, datums)
