"""An inspection and its correction as tables."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction

from cq_balance.geometry.existing.correction_plan import CorrectionPlan
from cq_balance.geometry.existing.measurement import Measurement
from cq_balance.geometry.existing.survey.frame import ShaftFrame, direction_name
from cq_balance.geometry.existing.survey.survey import Placing
from cq_balance.solver.correction.drilling import POINT_ANGLE
from cq_balance.solver.quantities.materials import material_name
from cq_balance.solver.quantities.units import INCH
from cq_balance.solver.unbalance import beyond

from .display import TextTable, Units, degrees, direction, number
from .machine_tables import grade_rows
from .trial_tables import trial_tables
from .turning_table import turning

_WAYS = {0: "towards the axis", 1: "along +z", -1: "along −z"}


def findings(found: Measurement, units: Units) -> Iterator[TextTable]:
    yield _whole(found, units)
    if found.bodies:
        rows = [
            [str(b.number), b.name, material_name(b.density), units.mass(b.properties.mass)]
            for b in found.bodies
        ]
        yield TextTable("Bodies", ["", "Name", "Material", "Mass"], rows, words=(1, 2))
    if found.planes:
        yield _planes(found, units)
    if found.trial:
        yield from trial_tables(found.trial, units)


def _placing(placing: Placing, units: Units) -> Iterator[list[str]]:
    frame = placing.frame
    origin = ", ".join(units.bare(round(x, 4), "length") for x in frame.origin)
    point = f"{origin} {units.name('length')}" if any(frame.origin) else "the origin"
    how = ", from its journals and bores" if placing.found else ""
    yield ["Axis", f"{direction_name(frame.way)} through {point}{how}"]
    if frame != ShaftFrame():
        yield ["0°", f"towards {direction_name(frame.zero)}"]
    if placing.crankpins:
        yield ["Crankpins", f"{placing.crankpins} found; z and the angles below are the target's"]


def _whole(found: Measurement, units: Units) -> TextTable:
    rows = list(_placing(found.placing, units)) if found.placing else []
    if (whole := found.properties) and found.size:
        size = " × ".join(units.bare(x, "length") for x in found.size)
        centre = (x / units.size("length") for x in whole.centre)
        rows += [
            ["Size", f"{size} {units.name('length')}"],
            ["Mass", units.mass(whole.mass)],
            ["Centre of mass", ", ".join(number(round(x, 5)) for x in centre)],
            ["Polar inertia", units.full(whole.polar_inertia, "mrz")],
        ]
    if found.unbalance:
        static = beyond(found.unbalance.static, 1e-9 * found.scale)
        moment = beyond(found.unbalance.moment, 1e-9 * found.scale * max(found.size or [1.0]))
        rows.append(["Static unbalance", units.vector(static, "mr")])
        rows.append(["Couple about z = 0", units.vector(moment, "mrz")])
    rows += [["Balance factor now", number(found.factor, 4)]] if found.factor is not None else []
    rows += grade_rows([found.quality], units) if found.quality else []
    return TextTable(found.name, ["", ""], rows, words=(0, 1))


def _planes(found: Measurement, units: Units) -> TextTable:
    against = ["Has", "Target"] if any(plane.target for plane in found.planes) else []
    rows = []
    for plane in found.planes:
        vectors = (plane.measured, plane.target, plane.excess)
        *pair, excess = (beyond(vector, 1e-9 * found.scale) for vector in vectors)
        cells = [units.vector(vector, "mr") for vector in pair if against]
        cells += [*units.cells(excess, "mr"), direction(-excess)]
        rows.append([units.bare(plane.z, "length"), *cells])
    header = units.header(("Plane z", "length"), *against, ("Off by", "mr"), "Remove at")
    return TextTable("To correct it", [*header, "or add at"], rows, words=())


def instruction(correction: CorrectionPlan, units: Units) -> Iterator[TextTable]:
    found = correction.inspection
    tables = [turning(correction, units)] if correction.turned else []
    if any(correction.holes):
        tables.append(_holes(correction, units))
    *first, table = tables or [_weights(correction, units)]
    yield from first
    notes = [f"Nothing is turned: {correction.unturned}."] if correction.unturned else []
    notes += table.notes
    if not correction.complete:
        for plane, mr in zip(found.planes, correction.left, strict=True):
            notes.append(f"Left at z = {_length(plane.z, units)}: {units.vector(mr, 'mr')}.")
    if abs(correction.couple_left) > 1e-7 * found.scale * max(found.size or [1.0]):
        notes.append(f"One plane leaves a couple of {units.vector(correction.couple_left, 'mrz')}.")
    yield replace(table, notes=notes)


def _length(value: float | None, units: Units) -> str:
    """To 0.01 mm or 0.001 in, or to four figures if that is finer."""
    if value is None:
        return number(value)
    shown, decimals = round(value, 6) / units.size("length"), 2 if units.system == "metric" else 3
    return number(shown, max(4, len(str(int(abs(shown)))) + decimals))


def _holes(correction: CorrectionPlan, units: Units) -> TextTable:
    holes = [(n, hole) for n, plan in enumerate(correction.holes, 1) for hole in plan]
    pointed, rows = holes[0][1].tool.pointed, []
    for n, hole in holes:
        site, sizes = hole.site, [hole.tool.diameter, hole.depth]
        sizes += [max(0.0, hole.depth - hole.tool.point)] if pointed else []
        where = [str(n), _WAYS[site.way], _length(site.z, units), degrees(site.angle)]
        lengths = (_length(size, units) for size in (site.radius, *sizes))
        rows.append([*where, *lengths, units.mass(hole.mass)])
    if pointed:
        title, depths = "Holes to drill", ["To the tip", "Full size"]
        notes = [f"Depths are from where the point of a {POINT_ANGLE:g}° drill first touches."]
    else:
        title, depths = "Slugs to fit", ["Length"]
        notes = ["Each slug is flush in a flat-bottomed hole of its own length."]
    if units.system == "inch":
        notes += _metric_sizes(dict.fromkeys(hole.tool.diameter for _, hole in holes))
    if correction.turned:
        title = "Then, holes to drill"
    if not correction.inspection.bodies:
        notes.append("The part's shape is not known: check that it has metal there.")
    columns = ((name, "length") for name in ("Radius", "Diameter", *depths))
    header = units.header("Plane", "Drill", ("z", "length"), "Angle", *columns, "Change")
    return TextTable(title, header, rows, notes, words=(0, 1))


def _metric_sizes(diameters: Iterable[float]) -> Iterator[str]:
    """The sizes that are chosen are metric, and the nearest inch drill would take more or less."""
    for diameter in diameters:
        sixty_fourths = 64 * diameter / INCH
        if abs(sixty_fourths - round(sixty_fourths)) > 1e-6 and round(diameter, 1) == diameter:
            near = Fraction(max(1, round(sixty_fourths)), 64)
            yield (
                f"Ø{number(diameter / INCH, 4)} is {diameter:g} mm. Another size needs other "
                f'depths: give it, as in --diameter "{near} in".'
            )


def _weights(correction: CorrectionPlan, units: Units) -> TextTable:
    rows = []
    for w in correction.weights:
        z, radius, bolt = _length(w.z, units), _length(w.radius, units), str(w.position or "–")
        rows.append([str(w.plane), z, units.mass(w.mass), degrees(w.angle), radius, bolt])
    if not rows:
        why = correction.needless or "the part is at its target"
        advice = "Fit slugs." if correction.too_light else "No hole has room."
        notes = [f"Nothing to do: {why}." if correction.complete else advice]
        found = correction.inspection
        if found.placing and found.placing.crankpins and found.factor is None:
            notes.append(
                "This crank's net balance is the same at any factor, so pistons that are all "
                "lighter or heavier leave it nothing to correct."
            )
        return TextTable("Correction", [], [], notes)
    header = units.header("Plane", ("z", "length"), "Mass", "Angle", ("Radius", "length"))
    return TextTable("Weights to add", [*header, "Position"], rows)
