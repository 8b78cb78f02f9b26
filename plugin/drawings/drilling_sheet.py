"""A correction's sheet: the part from the side, each plane from the front, and the instruction."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from cq_balance.geometry.existing.correction_plan import CorrectionPlan
from cq_balance.geometry.kernel.raster import cast
from cq_balance.geometry.outlines.outline import Edge
from cq_balance.geometry.parts.features import Bore
from cq_balance.reports.correction_tables import diameter_places, instruction
from cq_balance.reports.display import TextTable, Units
from cq_balance.reports.inspection_tables import body_table, remedy_tables, summary_table
from cq_balance.solver.unbalance import Reals, polar

from .datums import title_of
from .hole_views import mark_places, show_holes
from .paper.block import Block
from .paper.frame import Drawing, framed
from .paper.lettering import Figures
from .paper.marks import OUTLINE, PHANTOM, RULE, Stroke, centred, circle, line
from .paper.sheets import ANSI, ISO, filled, first_sheet
from .paper.tables import note_blocks, table_blocks
from .views import Eye, View, figures_for

_SIDE, _END = Eye.side(1), Eye.end(1)
_MOST_FACES = 1500  # beyond this, hidden lines take minutes
_UNKNOWN_RADIUS = 50.0
_GRID = 2000  # steps along a mesh's silhouette


def drilling_sheet(plan: CorrectionPlan, units: Units) -> Drawing:
    found, inch = plan.inspection, units.system == "inch"
    bodies = plan.undrilled or found.bodies
    mesh = np.concatenate([body.triangles for body in bodies]) if bodies else None
    radii = [hole.site.radius + hole.tool.diameter for holes in plan.holes for hole in holes]
    radii += [weight.radius or _UNKNOWN_RADIUS for weight in plan.weights]
    radii += [] if mesh is None else [float(np.hypot(mesh[..., 0], mesh[..., 1]).max())]
    across = 2 * max(radii, default=_UNKNOWN_RADIUS)
    figures, standard = figures_for(inch, across), ANSI if inch else ISO
    count = max([len(found.planes), 1, *(weight.plane for weight in plan.weights)])
    solids = [body.solid for body in plan.bodies or found.bodies if body.solid]
    exact = (
        len(solids) >= len(found.bodies) and 0 < sum(len(s.Faces()) for s in solids) <= _MOST_FACES
    )
    projection = _SIDE.askew.projection(solids) if exact else None

    def main(scale: float) -> Block:
        if mesh is None:
            return _plane(plan, 0, None, scale, figures)
        view = View(_SIDE, scale, figures)
        if projection:
            view.show(projection)
        else:
            view.corners = [scale * point for point in _silhouette(mesh)]
            view.add(line(view.corners, OUTLINE))
        _dimension_side(view, plan, units)
        return view

    size = complex(across if mesh is None else float(np.ptp(mesh[..., 2])), across)
    first = first_sheet(standard, main, size, (45 / across, 135 / across))
    blocks: list[Block] = [
        _plane(plan, n, mesh, first.scale or 1.0, figures)
        for n in range(mesh is None, count if not plan.turned or any(plan.holes) else 0)
    ]
    blocks += table_blocks(_tables(plan, units))
    front = None if mesh is None else figures.length(float(mesh[..., 2].min()))
    blocks += note_blocks(_notes(plan, units, front))
    densities = [body.density for body in found.bodies] or [found.density] * any(plan.holes)
    mass = found.properties.mass if found.properties else None
    title = replace(title_of(found.name, "", densities, mass, units), kind="Drilling sheet")
    return framed(
        filled(first, [[block] for block in blocks], standard), title, figures, standard.third_angle
    )


def _tables(plan: CorrectionPlan, units: Units) -> Iterator[TextTable]:
    found = plan.inspection
    yield from instruction(plan, units, numbered=True)
    before = [replace(summary_table(found, units), title="Before correction")]
    if len(found.bodies) > 1:
        before.append(body_table(found, units))
    yield from (table for table in (*before, *remedy_tables(found, units)) if table.rows)


def _dimension_side(view: View, plan: CorrectionPlan, units: Units) -> None:
    body, holes = view.body, [hole for plane in plan.holes for hole in plane]
    view.axes()
    for hole in holes:
        view.bore(Bore("", hole.site.point(0), hole.site.point(hole.depth), hole.tool.diameter))
    for lobe in plan.turned:
        for x in (lobe.diameter / 2, -lobe.diameter / 2):
            view.add(line([view.at(x, z) for z in (lobe.front, lobe.back)], PHANTOM))
    for lobe in plan.turned:
        a, b = (view.at(x * lobe.diameter, (lobe.front + lobe.back) / 2) for x in (0.5, -0.5))
        view.between(a, b, 1j, [a], "Ø<>", diameter_places(plan, units) - view.figures.decimals)
        view.label(f"L{lobe.number}", complex(a.real, body.top), 1j)
    places = [view.at(*hole.site.point(0)) for hole in holes]
    places += [
        view.at(lobe.diameter / -2, z) for lobe in plan.turned for z in (lobe.front, lobe.back)
    ]
    for n, plane in enumerate(plan.inspection.planes if holes or plan.weights else (), 1):
        x = view.scale * plane.z
        view.centre_line(complex(x, body.bottom), complex(x, body.top))
        view.label(f"Plane {n}", complex(x, body.top + 3), 1j)
        places.append(complex(x, body.bottom))
    if body.left - 30 < 0 < body.right + 30:  # an origin that is far off would stretch the view
        places.insert(0, 1j * body.bottom)
    places = [view.tip(-1, -1j), view.tip(1, -1j), *places]
    shown = {round(place.real, 2): place for place in places}
    view.ordinates(0j, shown.values(), -1j)
    view.overall(-1j)


def _plane(
    plan: CorrectionPlan, index: int, mesh: Reals | None, scale: float, figures: Figures
) -> View:
    view, planes = View(_END, scale, figures), plan.inspection.planes
    holes = plan.holes[index] if index < len(plan.holes) else ()
    weights = [weight for weight in plan.weights if weight.plane == index + 1]
    places = [view.at(polar(w.radius or _UNKNOWN_RADIUS, w.angle)) for w in weights]
    radii = [*map(abs, places), *(scale * hole.site.radius for hole in holes)]
    if mesh is not None and (cut := list(map(view.on_paper, _cut(mesh, planes[index].z)))):
        view.add(*(Stroke((edge,), RULE) for edge in cut))
        view.corners += [edge.start for edge in cut]
    else:
        radius = max(radii, default=20.0)
        view.add(circle(0j, radius, PHANTOM))
        view.corners += [radius * way for way in (1, 1j, -1, -1j)]
    view.axes()
    if holes:
        show_holes(view, holes, 1 + sum(map(len, plan.holes[:index])))
    elif weights:
        view.add(*(circle(place, 2.0, OUTLINE) for place in places))
        mark_places(view, places, [2.0] * len(places), 1 + plan.weights.index(weights[0]))
        if weights[0].radius:
            view.leader(0j, places)
    else:
        view.add(centred(complex(0, view.box.bottom - 5), "Nothing here"))
    where = f"At z = {figures.length(planes[index].z)}, seen" if planes else "Seen"
    unscaled = ["Not to scale"] * any(not weight.radius for weight in weights)
    view.caption([f"Plane {index + 1}", f"{where} from the front", *unscaled])
    return view


def _cut(mesh: Reals, z: float) -> Iterator[Edge]:
    """The outline of the metal in a plane; just inside the part, if that is one of its faces."""
    low, high = mesh[..., 2].min(), mesh[..., 2].max()
    heights = mesh[..., 2] - z - 1e-5 * (high - low) * (1 if 2 * z < low + high else -1)
    crossed = (heights.min(axis=1) < 0) & (heights.max(axis=1) >= 0)
    corners = mesh[crossed, :, 0] + 1j * mesh[crossed, :, 1]
    for xy, h in zip(corners.tolist(), heights[crossed].tolist(), strict=True):
        sides = (n for n in range(3) if (h[n] < 0) != (h[n - 1] < 0))
        a, b = (xy[n] + (xy[n - 1] - xy[n]) * h[n] / (h[n] - h[n - 1]) for n in sides)
        if a != b:
            yield Edge(a, b)


def _silhouette(mesh: Reals) -> Sequence[complex]:
    """The closed line round a mesh's side view."""
    flat = mesh[..., [2, 0, 1]]
    low, size = flat.min(axis=(0, 1)), np.ptp(flat, axis=(0, 1))
    steps = np.array([_GRID, _GRID // 4, 1])
    rays = cast((flat - low) / size * steps - 0.5, *steps[:2]).ray
    rows, columns = np.divmod(rays, _GRID)
    top, bottom = np.full(_GRID, -1), np.full(_GRID, _GRID)
    np.maximum.at(top, columns, rows + 1)
    np.minimum.at(bottom, columns, rows)
    met = np.flatnonzero(top >= 0)
    sides = [
        np.column_stack([met + 1j * y[met], met + 1 + 1j * y[met]]).ravel() for y in (top, bottom)
    ]
    ring = np.concatenate([sides[0], sides[1][::-1]])
    ring = ring[ring != np.roll(ring, 1)]
    ring = ring[((ring - np.roll(ring, 1)).conj() * (np.roll(ring, -1) - ring)).imag != 0]
    points = (
        low[0] + ring.real * size[0] / steps[0] + 1j * (low[1] + ring.imag * size[1] / steps[1])
    )
    return [*points.tolist(), complex(points[0])]


def _notes(plan: CorrectionPlan, units: Units, front: str | None) -> Iterator[str]:
    found = plan.inspection
    if front:
        yield (
            "The side view has 0° upwards and z to the right. Its ordinates count from z = 0: "
            f"touch off on the front face, and call that z = {front} {units.name('length')}."
        )
        yield "Seen from the front, which is on the left, angles run clockwise. Mark 0° first."
    else:
        yield (
            "Angles count from the readings' own 0°, and are drawn clockwise. If the balancing "
            "machine counts the other way, so do these: go by the figures."
        )
    yield "Sizes are nominal. Check the balance again afterwards."
    yield from (f"Warning: {units.keeping(found.name).prose(text)}" for text in found.warnings)
