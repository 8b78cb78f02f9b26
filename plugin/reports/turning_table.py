"""The lobes to turn, as a table for the lathe."""

import math
from collections.abc import Iterator

from cq_balance.geometry.existing.correction_plan import CorrectionPlan
from cq_balance.solver.unbalance import total

from .display import TextTable, Units, number

_FINE = 0.005  # mm: a diameter is printed at least this finely, whatever the grade


def turning(correction: CorrectionPlan, units: Units) -> TextTable:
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
    return TextTable("Lobes to turn", header, rows, list(_notes(correction, units)))


def diameter_places(correction: CorrectionPlan, units: Units) -> int:
    """So many decimals that rounding takes at most a quarter of the grade's tolerance."""
    finest = min(_FINE, (correction.tolerance or math.inf) / 2) / units.size("length")
    return math.ceil(-math.log10(finest))


def _notes(correction: CorrectionPlan, units: Units) -> Iterator[str]:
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
