"""A correction as tables: the lobes to turn, and the holes, slugs or weights."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction

from cq_balance.geometry.existing.correction_plan import CorrectionPlan
from cq_balance.solver.correction.drilling import POINT_ANGLE
from cq_balance.solver.quantities.units import INCH
from cq_balance.solver.unbalance import total

from .display import TextTable, Units, degrees, number

_WAYS = {0: "towards the axis", 1: "along +z", -1: "along −z"}
_FINE = 0.005  # mm: a diameter is printed at least this finely, whatever the grade


def instruction(
    correction: CorrectionPlan, units: Units, numbered: bool = False
) -> Iterator[TextTable]:
    """If `numbered`, holes and weights have the numbers that they have on a drawing's views."""
    found = correction.inspection
    tables = [_lobes_to_turn(correction, units)] if correction.turned else []
    if any(correction.holes) or not correction.turned:
        table = _holes(correction, units) if any(correction.holes) else _weights(correction, units)
        tables.append(_numbered(table) if numbered and table.rows else table)
    *first, table = tables
    yield from first
    notes = [f"Nothing is turned: {correction.unturned}."] if correction.unturned else []
    notes += table.notes
    if not correction.complete:
        for plane, mr in zip(found.planes, correction.left, strict=True):
            notes.append(f"Left at z = {_length(plane.z, units)}: {units.vector(mr, 'mr')}.")
    if abs(correction.couple_left) > 1e-7 * found.scale * max(found.size or [1.0]):
        notes.append(f"One plane leaves a couple of {units.vector(correction.couple_left, 'mrz')}.")
    yield replace(table, notes=notes)


def _numbered(table: TextTable) -> TextTable:
    rows = [[str(n), *row] for n, row in enumerate(table.rows, 1)]
    words = [n + 1 for n in table.words]
    return replace(table, header=["No.", *table.header], rows=rows, words=words)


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


def _lobes_to_turn(correction: CorrectionPlan, units: Units) -> TextTable:
    step, step_name = (0.1, "0.1 mm") if units.system == "metric" else (0.0254, "0.001 in")
    places = diameter_places(correction, units)
    rows = [
        [
            str(lobe.number),
            *(units.bare(round(z, 4), "length") for z in (lobe.front, lobe.back)),
            *(f"{d / units.size('length'):.{places}f}" for d in (lobe.before, lobe.diameter)),
            units.mass(lobe.mass),
            *units.cells(lobe.unbalance.static * -1, "mr", 4),
            units.bare(step * lobe.per_mm.mr, "small mr", 3),
        ]
        for lobe in correction.turned
    ]
    lengths = ((name, "length") for name in ("From z", "To z", "Diameter now", "Turn to"))
    slope = (f"Per {step_name}", "small mr")
    header = units.header("Lobe", *lengths, "Change", ("Takes off", "mr"), "at", slope)
    return TextTable("Lobes to turn", header, rows, list(_turning_notes(correction, units)))


def diameter_places(correction: CorrectionPlan, units: Units) -> int:
    """So many decimals that rounding takes at most a quarter of the grade's tolerance."""
    finest = min(_FINE, (correction.tolerance or math.inf) / 2) / units.size("length")
    return math.ceil(-math.log10(finest))


def _turning_notes(correction: CorrectionPlan, units: Units) -> Iterator[str]:
    yield "Turn about the main journals. The last column is the m·r in that much of the diameter."
    stopped: dict[str, list[str]] = {}
    for lobe in correction.turned:
        if lobe.diameter <= lobe.least:
            stopped.setdefault(lobe.limit, []).append(str(lobe.number))
    for limit, numbers in stopped.items():
        yield f"Lobe {', '.join(numbers)}: no smaller, because of {limit}."
    places = [plane.z for plane in correction.inspection.planes]
    if any(correction.holes):
        drilled = (hole for holes in correction.holes for hole in holes)
        for tool, cuts in (("Turning takes", correction.turned), ("The holes take", drilled)):
            shares = zip(
                places, total(-cut.unbalance for cut in cuts).in_planes(places), strict=True
            )
            each = (
                f"{units.vector(mr, 'mr')} at z = {units.bare(z, 'length')}" for z, mr in shares
            )
            yield f"{tool} off {' and '.join(each)}."
    else:
        yield "No holes are needed." if correction.complete else "No hole has room for the rest."
    if (quality := correction.quality) and quality.grade and correction.tolerance:
        reached = f"It then reaches G{number(quality.reached, 2)}. " * (quality.reached > 0.01)
        within = units.full(0.95 * correction.tolerance, "length", 2)
        yield f"{reached}For G{quality.grade:g}, hold each diameter within ±{within}."
