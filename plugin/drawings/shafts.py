"""A crankshaft or a balance shaft: the dimensions of its two views, and its tables."""

import cmath
import math
from collections.abc import Iterator
from itertools import chain, count, pairwise

from cq_balance.geometry.outlines import primitives
from cq_balance.geometry.outlines.outline import TAU, Edge, Outline, arc
from cq_balance.geometry.outlines.primitives import Keyseat
from cq_balance.geometry.parts.features import Features, Round
from cq_balance.reports.display import TextTable

from .datums import Datums, trimmed_table
from .paper.marks import CENTRE, HIDDEN, PHANTOM, Box, centred, circle, extremes, line
from .views import Eye, View

_MOST_FROM_FIRST = 4  # directions of pins; more are dimensioned from one to the next


def dimension_side(view: View, features: Features) -> None:
    """Diameters stand on their journals. Journals' stations go below, and webs' above."""
    view.axes()
    for pin in (each for each in features.rounds if each.centre):
        view.centre_line(view.at(pin.centre, pin.front), view.at(pin.centre, pin.back))
    for bore in features.bores:
        view.bore(bore)
        for point, z in (bore.start, bore.end) if bore.start[0] == bore.end[0] else ():
            across = features.zero * bore.diameter / 2
            view.add(line([view.at(point - across, z), view.at(point + across, z)], HIDDEN))
    for seat in features.keyseats:
        top, floor = (seat.direction * r for r in (seat.radius, seat.radius - seat.depth))
        corners = ((top, seat.front), (floor, seat.front), (floor, seat.back), (top, seat.back))
        view.add(line([view.at(*corner) for corner in corners], HIDDEN))
    for slab in features.slabs:
        outline = (slab.bolted.outline.edges if slab.bolted else ()) + slab.profile.outer.edges
        top = Box.around(extremes(map(Eye.end(features.zero / slab.turn).edge, outline))).top
        _tag(view, slab.tag, view.scale * complex((slab.front + slab.back) / 2, top))
    for each in features.rounds:
        _diameter(view, each, features)
    _fillets(view, features)
    for each in features.rounds:
        size = view.scale * complex(each.back - each.front, 2 * each.radius)
        _tag(view, each.tag, view.at(each.centre, (each.front + each.back) / 2), size)
    shoulders = [z for each in features.rounds for z in (each.front, each.back)]
    faces = [z for slab in features.slabs for z in (slab.front, slab.back)]
    faces += [z for seat in features.keyseats for z in (seat.front, seat.back)]
    view.stations([z for z in shoulders if z * view.scale < view.body.right - 0.01], -1j)
    view.stations(faces, 1j)
    view.overall(-1j)


def _diameter(view: View, journal: Round, features: Features) -> None:
    """It is taken beside a keyseat, where the shaft is whole."""
    front, back = journal.front + abs(journal.fillets[0]), journal.back - abs(journal.fillets[1])
    z = line_at = front + 0.72 * (back - front)
    for seat in (seat for seat in features.keyseats if seat.front < line_at < seat.back):
        z = (
            (seat.back + back) / 2
            if back - seat.back > seat.front - front
            else (front + seat.front) / 2
        )
    a, b = (view.at(journal.centre + side * journal.radius * features.zero, z) for side in (1, -1))
    view.between(a, b, 1j, [view.at(0j, line_at)], "Ø<>", more=1)


def _fillets(view: View, features: Features) -> None:
    """One of each size on the mains, and one on the pins."""
    done = set()
    for each in features.rounds:
        for inward, z, size in zip((1, -1), (each.front, each.back), each.fillets, strict=True):
            if size > 0 and (size, bool(each.centre)) not in done:
                done.add((size, bool(each.centre)))
                centre = view.at(
                    each.centre + (each.radius + size) * features.zero, z + inward * size
                )
                ways = (cmath.rect(1, math.radians(-90 - inward * a)) for a in (25, 15, 40, 60))
                view.leader(centre, [centre + way * size * view.scale for way in ways], hollow=True)


def _tag(view: View, text: str, middle: complex, size: complex = 0j) -> None:
    """Within a journal of that `size` on the paper, or else above the point."""
    within = [
        complex(x * size.real, y * size.imag) for x in (-0.15, 0) for y in (0.25, -0.25, 0.12)
    ]
    above = (1j * (size.imag / 2 + rise) for rise in count(3, 2))
    if text:
        view.fit((centred(middle + step, text) for step in chain(within if size else (), above)), 6)


def dimension_end(view: View, features: Features, datums: Datums) -> None:
    """The swing, the throws, and each pin's angle from the first."""
    view.axes()
    rims = [slab.profile.outer.moved(slab.turn) for slab in features.slabs]
    rims += [slab.bolted.outline.moved(slab.turn) for slab in features.slabs if slab.bolted]
    swing = max(rim.reach for rim in rims)
    pins: dict[tuple[float, float], list[Round]] = {}
    for pin in (each for each in features.rounds if each.centre):
        pins.setdefault((datums.angle(pin.centre), round(abs(pin.centre), 6)), []).append(pin)
    for throw in {throw for _, throw in pins}:
        view.add(circle(0j, throw * view.scale, CENTRE))
    for (angle, _), (pin, *_) in pins.items():
        view.trace(primitives.circle(pin.centre, pin.radius), HIDDEN)
        if angle % 90:
            view.centre_line(0j, view.at(pin.centre * (1 + pin.radius / abs(pin.centre))), 1.5)
    centres = {angle: view.at(alike[0].centre) for (angle, _), alike in sorted(pins.items())}
    radius = swing * view.scale + 7
    for before, centre in pairwise(centres.values()):
        if len(centres) > _MOST_FROM_FIRST:
            view.angle(centre, before, radius)
        else:
            radius = view.angle(centre, centres[0.0], radius)
    for alike in pins.values():
        names, centre = [pin.tag for pin in alike], view.at(alike[0].centre)
        text = " ".join(names if len(names) < 4 else [names[0], "…"])
        view.label(
            text,
            centre * (1 + 0.4 * alike[0].radius / abs(alike[0].centre)),
            cmath.rect(1, 0.8) * centre / abs(centre),
        )
    arcs = (e for rim in rims for e in rim.edges if e.sweep and abs(e.centre) < 1e-9 * swing)
    if widest := next((edge for edge in arcs if edge.radius > swing * (1 - 1e-9)), None):
        view.radius(view.on_paper(widest), diameter=abs(widest.sweep) >= TAU)
    else:
        view.add(bow := circle(0j, swing * view.scale, PHANTOM))
        view.radius(bow.edges[0])
    if centres:
        view.outside(0j, centres[0.0], -1, more=1)


def keyseat_section(seat: Keyseat, number: int, datums: Datums, scale: float) -> View:
    view = View(Eye.end(1), scale, datums.figures)
    half, floor = math.asin(seat.width / 2 / seat.radius), seat.radius - seat.depth
    rim = arc(0j, seat.radius, half, TAU - half)
    left, right = complex(floor, -seat.width / 2), complex(floor, seat.width / 2)
    section = Outline((rim, Edge(rim.end, left), Edge(left, right), Edge(right, rim.start)))
    view.trace(section)
    view.hatch(section)
    view.axes()
    view.outside(view.at(rim.start), view.at(rim.end), 1j)
    view.outside(view.at(right), view.at(-seat.radius), 1)
    station = datums.station((seat.front + seat.back) / 2)
    view.caption([f"Keyseat {number}", f"Section at station {station}"])
    return view


def shaft_tables(features: Features, datums: Datums) -> Iterator[TextTable]:
    length = datums.figures.length
    along = [(each.front, _journal_row(each, datums)) for each in features.rounds]
    for slab in features.slabs:
        places = [*map(datums.station, (slab.front, slab.back)), length(slab.thickness)]
        along.append((slab.front, [slab.name, "", *places, *[""] * 6]))
    header = ["", "Ø", "From", "To", "Length", "Throw", "Angle"]
    header += ["Fillet R", "Chamfer", "Shoulder, Ø", "Cylinders"]
    note = "A fillet is wherever a journal meets a face that stands above it. Chamfers are at 45°."
    yield trimmed_table("Along the shaft", header, [row for _, row in sorted(along)], [note])
    if features.keyseats:
        rows = [
            [
                f"Keyseat {n}",
                *map(datums.station, (seat.front, seat.back)),
                *map(length, (seat.back - seat.front, seat.width, seat.depth)),
                datums.direction(seat.direction),
            ]
            for n, seat in enumerate(features.keyseats, 1)
        ]
        header = ["", "From", "To", "Length", "Width", "Depth", "Angle"]
        yield trimmed_table("Keyseats, round-ended", header, rows)
    if features.bores:
        rows = [
            [b.name, length(b.diameter), *_place(b.start, datums), *_place(b.end, datums)]
            for b in features.bores
        ]
        ends = [
            f"{end}, {what}" for end in ("From", "To") for what in ("station", "radius", "angle")
        ]
        notes = ["Each is straight. Radii and angles are about the shaft's axis."]
        yield trimmed_table("Bores and drillings", ["", "Ø", *ends], rows, notes)


def _journal_row(journal: Round, datums: Datums) -> list[str]:
    length = datums.figures.length
    optional = (max(journal.fillets), -min(journal.fillets), 2 * journal.collar)
    return [
        journal.name,
        length(2 * journal.radius, more=1),
        *map(datums.station, (journal.front, journal.back)),
        length(journal.back - journal.front),
        length(abs(journal.centre), more=1) if journal.centre else "",
        datums.direction(journal.centre) if journal.centre else "",
        *(length(size) if size > 0 else "" for size in optional),
        ", ".join(map(str, journal.cylinders)),
    ]


def _place(point: tuple[complex, float], datums: Datums) -> list[str]:
    xy, z = point
    return [datums.station(z), datums.figures.length(abs(xy)), datums.direction(xy)]
