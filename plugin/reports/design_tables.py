"""Built parts as tables."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest

from cq_balance.geometry.parts.part import Check, Part
from cq_balance.solver.unbalance import Unbalance, beyond

from .display import TextTable, Units, degrees, percent

Weighed = tuple[Part, Sequence[tuple[str, Check]]]


def _cells(part: Part, unbalance: Unbalance, units: Units) -> list[str]:
    """The m·r and the couple, with what is within the limit on a solid shown as none."""
    required, couple = part.required, unbalance.about(part.required.z)
    static = beyond(unbalance.static, 1e-7 * required.scale)
    couple = beyond(couple, 1e-7 * required.scale * required.length)
    return [*units.cells(static, "mr", 6), *units.cells(couple, "mrz")]


def checks(weighed: Sequence[Weighed], units: Units) -> TextTable:
    """What each part must weigh, above each weighing of it."""
    rows = []
    for part, weighings in weighed:
        target, blank = part.required.unbalance, ["–"] * 4
        cells = _cells(part, target, units) if target else blank
        rows.append([part.name, "required", *cells, units.mass(part.required.mass), ""])
        for source, check in weighings:
            cells = _cells(part, check.measured.unbalance, units) if target else blank
            verdict = percent(check.error) + ("" if check.ok else " FAILS")
            rows.append(["", source, *cells, units.mass(check.measured.mass), verdict])
    header = units.header("Part", "", ("m·r", "mr"), "at", ("Couple", "mrz"), "at", "Mass", "Error")
    note = "Couples are about the middle of each part's lobes."
    if len(weighed) == 1:  # which may be a corrected part, and have none
        note = f"Couples are about z = {units.full(round(weighed[0][0].required.z, 6), 'length')}."
    notes = [note if rows else "This machine has no part to make."]
    return TextTable("Required and measured", header, rows, notes, words=(0, 1))


def lobes(part: Part, units: Units) -> Iterator[TextTable]:
    """A crankshaft's webs."""
    if not part.lobes:
        return
    rows, bolted = [], any(lobe.bolts for lobe in part.lobes)
    for lobe in part.lobes:
        web = [str(lobe.web), *(units.bare(x, "length", 4) for x in (lobe.z, lobe.thickness))]
        own = [degrees(lobe.angle), units.mass(lobe.mass), units.bare(lobe.radius, "length", 4)]
        held = (
            [str(lobe.bolts), units.bare(lobe.bolt_load, "force", 3)] if lobe.bolts else ["–"] * 2
        )
        extra = held if bolted else [str(lobe.slugs or "–")]
        rows.append([*web, units.bare(lobe.mr, "mr"), *(own if lobe.mr else ["–"] * 3), *extra])
    header = units.header(
        *("Web", ("z", "length"), ("Thickness", "length")),
        *(("m·r", "mr"), "Angle", "Mass", ("Radius", "length")),
        *(("Bolts", ("Pull on each", "force")) if bolted else ("Slugs",)),
    )
    whole = part.check.measured
    inertia = units.full(whole.polar_inertia, "mrz")
    note = f"The crank weighs {units.mass(whole.mass)}; its polar inertia is {inertia}."
    yield TextTable("Lobes of the crankshaft", header, rows, [note])


def clearance(part: Part, units: Units) -> str:
    least = part.clearance
    return f"{units.full(least.distance, 'length', 3)} to {least.to}" if least else "–"


def fit(parts: Sequence[Part], margin: float, units: Units) -> Iterator[TextTable]:
    """Where each part stands, what it comes nearest, and each different note once."""
    rows = []
    owners: dict[str, list[str]] = {}
    for part in parts:
        axis = ", ".join(units.bare(x, "length", 4) for x in part.position)
        rows.append([part.name, axis, clearance(part, units)])
        for note in part.notes:
            owners.setdefault(units.prose(note), []).append(part.name)
    notes = [
        f"{names[0]}{' and others' if names[1:] else ''}: {note}" for note, names in owners.items()
    ]
    header = units.header("Part", ("Axis at", "length"), "Least clearance")
    if rows:
        title = f"Fit, with a margin of {units.full(margin, 'length', 3)}"
        yield TextTable(title, header, rows, notes, words=(0, 2))


def dimensions(part: Part, units: Units) -> TextTable:
    rows = [
        [key.replace("_", " ").capitalize(), units.full(size, "length", 4)]
        for key, size in part.dimensions.items()
    ]
    rows += [["Least clearance", clearance(part, units)]] if part.clearance else []
    half = (len(rows) + 1) // 2
    if half > 4:  # a long list goes in two columns
        rows = [a + b for a, b in zip_longest(rows[:half], rows[half:], fillvalue=["", ""])]
    return TextTable("Dimensions", ["", ""], rows, list(map(units.prose, part.notes)), words=(0, 2))
