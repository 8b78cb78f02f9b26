"""The drawing of one part: its views, then its balance, its tables, its faces and its notes."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from cq_balance.geometry.kernel.hidden_lines import Projection
from cq_balance.geometry.parts.features import Features
from cq_balance.geometry.parts.part import Part
from cq_balance.reports.display import TextTable, Units
from cq_balance.solver.balance.balanced import BalancedMachine

from . import shafts
from .balance_note import balance_tables
from .datums import Datums, material, title_of
from .hole_views import hole_table, show_holes
from .paper.block import Block
from .paper.frame import Drawing, framed
from .paper.sheets import ANSI, ISO, Standard, filled, first_sheet
from .paper.tables import note_blocks, table_blocks
from .plain_parts import dimension_plainly
from .slabs import Face, dimension_face, distinct_faces, face_tables, face_view
from .views import Eye, View, arranged, box_of, figures_for

_SIMPLE = 80  # faces: the hidden lines of more would be a tangle
_LEAST, _MOST = 62.0, 170.0  # mm of paper across a part's end
_JOURNAL = 70.0  # mm of paper that is ample for a journal


def part_drawing(part: Part, solution: BalancedMachine | None, units: Units) -> Drawing:
    features, solids = part.features, [body.solid for body in part.bodies]
    hidden = not features.rounds and sum(len(solid.Faces()) for solid in solids) <= _SIMPLE
    eyes = [Eye.side(features.zero), Eye.end(features.zero)]
    eyes += [] if features.slabs or features.holes else [Eye.above(features.zero)]
    seen = {
        eye: (eye.askew if features.keyseats and eye.right[1] else eye).projection(solids, hidden)
        for eye in eyes
    }
    side, end = (box_of(seen[eye]) for eye in eyes[:2])
    width, height = max(end.right, 0) - min(end.left, 0), max(end.top, 0) - min(end.bottom, 0)
    across, inch = max(width, height), units.system == "inch"
    datums = Datums(side.left, features.zero, figures_for(inch, across), units)
    standard, faces = ANSI if inch else ISO, distinct_faces(features.slabs, features.rounds)
    # A lone flat body needs no view besides its end.
    lone = faces[0] if len(features.slabs) == 1 and not features.rounds else None

    def views(scale: float) -> Block:
        return _main_views(seen, features, lone, datums, scale, standard)

    least = _LEAST / across
    if features.rounds:  # a slender shaft with few journals needs less
        least = max(0.4 * least, min(least, _JOURNAL * len(features.rounds) / side.size.real))
    size = complex(side.size.real + width, height + width * (len(eyes) - 2))
    first = first_sheet(standard, views, size, (least, min(_MOST / height, 1.4 * _MOST / width)))
    scale = first.scale or 1.0
    if scale * across < 0.8 * _LEAST:
        scale = next(each for each in standard.scales if each * across <= _MOST)
    tables = [
        *balance_tables(part, side.size.real, solution, datums),
        *(shafts.shaft_tables(features, datums) if features.rounds else ()),
        *([hole_table(features.holes, datums)] if features.holes else ()),
        *_pieces(part, units),
    ]
    blocks = [*table_blocks(tables), *note_blocks(_notes(part, datums))]
    for n, seat in enumerate(features.keyseats, 1):
        blocks.append(shafts.keyseat_section(seat, n, datums, scale))
    groups = [[block] for block in blocks]
    for face in faces:
        own = table_blocks(face_tables(face, datums))
        groups += (
            [[each] for each in own] if face is lone else [[face_view(face, datums, scale), *own]]
        )
    machine = solution.machine.name if solution else ""
    densities = [body.density for body in part.bodies]
    title = title_of(part.name, machine, densities, part.check.measured.mass, units)
    if part.traits.is_removed:
        title = replace(title, kind="Drilling sheet", mass=f"−{title.mass}")
    return framed(filled(first, groups, standard), title, datums.figures, standard.third_angle)


def _main_views(
    seen: dict[Eye, Projection],
    features: Features,
    lone: Face | None,
    datums: Datums,
    scale: float,
    standard: Standard,
) -> Block:
    side, end, *above = views = [View(eye, scale, datums.figures) for eye in seen]
    for view in views:
        view.show(seen[view.eye])
    if features.rounds:
        shafts.dimension_side(side, features)
        shafts.dimension_end(end, features, datums)
        return arranged(side, end, None, standard.third_angle)
    for view in (side, *above) if lone else views:
        view.axes()
    if lone:
        end.eye = lone.eye
        dimension_face(end, lone)
    elif features.holes:
        show_holes(end, features.holes, 1)
    elif features.slabs:
        side.stations([z for slab in features.slabs for z in (slab.front, slab.back)], 1j)
    else:
        for view, sides in zip(views, ((1j, -1), (1j, -1), (-1j, -1)), strict=True):
            dimension_plainly(view, seen[view.eye], sides)
    side.overall(-1j)
    for way in () if lone or features.holes else (-1j, 1):
        end.overall(way)
    return arranged(side, end, next(iter(above), None), standard.third_angle)


def _pieces(part: Part, units: Units) -> Iterator[TextTable]:
    """The parts list of a part that is an assembly."""
    names = (body.role.value or body.piece or part.kind for body in part.bodies)
    counts = Counter(zip(names, (body.density for body in part.bodies), strict=True))
    rows = []
    for (name, density), count in counts.items():
        piece = name.replace("-", " ").capitalize()
        rows.append([piece, str(count), material(density), units.bare(density, "density")])
    if len(part.bodies) > 1 and not part.traits.is_removed:
        header = ["", "Quantity", "Material", units.heading("Density", "density")]
        yield TextTable("Pieces", header, rows, words=(0, 2))


def _notes(part: Part, datums: Datums) -> Iterator[str]:
    features, units = part.features, datums.units.keeping(part.name)
    front = f"{datums.figures.length(datums.front)} {units.name('length')}"
    yield "Sizes are nominal. Tolerances, fits, finish and heat treatment are left to the designer."
    yield f"Stations count from the front face, on the left, at the model's z = {front}."
    yield (
        f"The end view is from the front. Angles run clockwise from {features.datum}, at the top."
        + (f" That lies at {datums.in_model(features.zero)} in the model." * (datums.angle(1) != 0))
    )
    if features.slabs:
        upright = ", with its first pin up" if any(r.centre for r in features.rounds) else ""
        yield (
            "In the tables of a face, X is to the right of the axis and Y above it, as that face "
            f"is drawn{upright}. Directions run clockwise from Y. Each R, with its centre, is the "
            "arc to the next point."
        )
    yield "The balance holds only for the densities given. Weigh a sample of the stock."
    yield from map(units.prose, part.notes)
    if count := len(part.warnings):
        warnings = f"{count} warnings" if count > 1 else "a warning"
        yield f"Before approving this, read manifest.json: its design gave {warnings}."
