"""What a web has besides its outline: tapers on its face, and the bolts of a separate lobe."""

import math
from collections.abc import Iterator
from itertools import pairwise

from cq_balance.geometry.outlines import primitives
from cq_balance.geometry.outlines.outline import Edge, Outline, meetings
from cq_balance.geometry.outlines.relief import Relief
from cq_balance.geometry.parts.features import BoltedOn
from cq_balance.reports.display import TextTable

from .datums import Datums, trimmed_table
from .paper.marks import HIDDEN, OUTLINE, Stroke, line
from .views import Eye, View


def show_tapers(view: View, relief: Relief, outline: Outline) -> None:
    """The edges between its flats, and the land that they leave round the journal."""
    land = primitives.circle(0j, relief.land)
    view.trace(land)
    drawn: list[complex] = []
    for _, cell in relief.cells(outline):
        for edge in (piece for e in cell.edges if not e.sweep for piece in _outside(e, land)):
            middle, near = edge.at(0.5), 1e-6 * relief.land
            new = all(abs(middle - other) > near for other in drawn)
            if new and outline.contains(middle) and outline.distance(middle) > near:
                drawn.append(middle)
                view.add(Stroke((view.on_paper(edge),), OUTLINE))


def _outside(edge: Edge, land: Outline) -> Iterator[Edge]:
    cuts = sorted(t for t in map(edge.fraction, meetings(edge, land.edges[0])) if 0 < t < 1)
    for first, last in pairwise([0.0, *cuts, 1.0]):
        if not land.contains(edge.at((first + last) / 2)):
            yield edge.between(first, last)


def taper_table(name: str, relief: Relief, eye: Eye, datums: Datums) -> TextTable:
    length, rows = datums.figures.length, []
    for n, slope in enumerate(relief.slopes, 1):
        hinge, steepness = eye.sees(slope.hinge), math.degrees(math.atan(abs(slope.gradient)))
        falls = map(datums.figures.angle, (eye.clockwise(slope.gradient), steepness))
        rows.append([str(n), length(hinge.real), length(hinge.imag), *falls])
    header = ["Flat", "Starts, at X", "Starts, at Y", "Falls, towards", "Slope"]
    note = f"Cut only above Y = {length(relief.start)}, and outside Ø{length(2 * relief.land)}."
    return trimmed_table(f"{name}: tapers", header, rows, [note])


def show_bolts(view: View, bolted: BoltedOn) -> None:
    """Their holes, as hidden lines."""
    joint, bolt = bolted.joint, bolted.joint.bolt
    steps = [
        (joint.bottom, 0.0),
        *((x, bolt.diameter) for x in (joint.bottom, joint.seat)),
        *((x, bolt.hole) for x in (joint.seat, joint.floor)),
        *((x, bolt.counterbore) for x in (joint.floor, joint.mouth)),
    ]
    for y in bolted.offsets:
        for side in (0.5, -0.5):
            points = (complex(x, y + side * diameter) * bolted.direction for x, diameter in steps)
            view.add(line(list(map(view.at, points)), HIDDEN))
        ends = (view.at(complex(x, y) * bolted.direction) for x in (joint.bottom, joint.mouth))
        view.centre_line(next(ends), next(ends))


def bolt_table(name: str, bolted: BoltedOn, eye: Eye, datums: Datums) -> TextTable:
    joint, bolt, length = bolted.joint, bolted.joint.bolt, datums.figures.length
    thread = f"M{bolt.diameter:g}"
    rows = [
        ["Bolts, class 10.9", f"{len(bolted.offsets)}× {thread} × {joint.length:g} mm"],
        ["Heads towards", datums.figures.angle(eye.clockwise(bolted.direction))],
        [
            "From the lobe's middle",
            ", ".join(f"±{length(y)}" if y else "0" for y in bolted.offsets if y >= 0),
        ],
        ["Seat, from the axis", length(joint.seat)],
        ["In the web", f"{thread} × {bolt.pitch:g}, {length(joint.seat - joint.bottom)} deep"],
        ["Through the lobe", f"Ø{length(bolt.hole)}"],
        ["Counterbore", f"Ø{length(bolt.counterbore)}, {length(joint.mouth - joint.floor)} deep"],
    ]
    notes = [
        "The holes are in the middle of the thickness, and are weighed as plain and flat-ended."
    ]
    return TextTable(f"{name}: bolts", ["", ""], rows, notes, words=(0, 1))
