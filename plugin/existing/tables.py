"""An inspection and its correction as tables."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ..display import Sheet, Units, degrees, direction, number
from ..solver.drilling import POINT_ANGLE
from ..solver.materials import material_name
from ..tables import grade

if TYPE_CHECKING:
    from .correction import Correction
    from .inspection import Inspection


def findings(found: "Inspection", units: Units) -> Iterator[Sheet]:
    def shown(vector: complex, lever: float = 1.0) -> complex:
        return vector if abs(vector) > 1e-9 * found.scale * lever else 0j

    rows = []
    if (whole := found.properties) and found.size:
        rows += [
            [
                "Size",
                " × ".join(units.bare(x, "length") for x in found.size)
                + f" {units.name('length')}",
            ],
            ["Mass", units.mass(whole.mass)],
            ["Centre of mass", ", ".join(units.bare(round(x, 6), "length") for x in whole.centre)],
            ["Polar inertia", units.full(whole.polar_inertia, "mrz")],
        ]
    if found.unbalance:
        rows.append(["Static unbalance", units.vector(shown(found.unbalance.static), "mr")])
        moment = shown(found.unbalance.moment, max(found.size or [1.0]))
        rows.append(["Couple about z = 0", units.vector(moment, "mrz")])
    rows += [["Balance factor now", number(found.factor, 4)]] if found.factor is not None else []
    rows += [["ISO 21940-11 grade", grade(found.quality, units)]] if found.quality else []
    yield Sheet(found.name, ["", ""], rows, words=(0, 1))
    if found.pieces:
        rows = [
            [str(n), piece.name, material_name(piece.density), units.mass(piece.properties.mass)]
            for n, piece in enumerate(found.pieces, 1)
        ]
        yield Sheet("Bodies", ["", "Name", "Material", "Mass"], rows, words=(1, 2))
    if found.planes:
        aimed = any(plane.target for plane in found.planes)
        rows = []
        for plane in found.planes:
            against = [
                units.vector(shown(v), "mr") for v in (plane.measured, plane.target) if aimed
            ]
            excess = shown(plane.excess)
            rows.append([units.bare(plane.z, "length"), *against, units.bare(abs(excess), "mr")])
            rows[-1] += [direction(excess), direction(-excess)]
        header = [units.heading("Plane z", "length"), *(["Has", "Target"] if aimed else [])]
        yield Sheet(
            "To correct it",
            [*header, units.heading("Off by", "mr"), "Remove at", "or add at"],
            rows,
            words=(),
        )
    if trial := found.trial:
        rows = [
            [str(n), units.mass(abs(m)), direction(m)] for n, m in enumerate(trial.corrections, 1)
        ]
        left = ", ".join(number(abs(value), 3) for value in trial.predicted)
        note = f"Take the trial weights off first. The readings should then be {left}."
        yield Sheet(
            "From the trial runs, at the trial weights' radius",
            ["Plane", "Add", "at"],
            rows,
            [note],
        )


def instruction(correction: "Correction", units: Units) -> Iterator[Sheet]:
    def length(value: float | None) -> str:
        return units.bare(None if value is None else round(value, 6), "length", 4)

    notes, holes = [], [(n, hole) for n, plan in enumerate(correction.holes, 1) for hole in plan]
    if holes:
        pointed = holes[0][1].tool.pointed
        ways = {0: "towards the axis", 1: "along +z", -1: "along −z"}
        rows = [
            [
                str(n),
                ways[h.site.way],
                length(h.site.z),
                degrees(h.site.angle),
                length(h.site.radius),
            ]
            + [length(h.tool.diameter), length(h.depth)]
            + ([length(max(0.0, h.depth - h.tool.point))] if pointed else [])
            + [units.mass(h.mass)]
            for n, h in holes
        ]
        titles = [
            "z",
            "Angle",
            "Radius",
            "Diameter",
            *(["To the tip", "Full size"] if pointed else ["Length"]),
        ]
        header = [
            "Plane",
            "Drill",
            *(t if t == "Angle" else units.heading(t, "length") for t in titles),
            "Change",
        ]
        how = f"Depths are from where the point of a {POINT_ANGLE:g}° drill first touches."
        notes.append(
            how if pointed else "Each slug is flush in a flat-bottomed hole of its own length."
        )
        if not correction.inspection.pieces:
            notes.append("The part's shape is not known: check that it has metal there.")
        title, words = "Holes to drill" if pointed else "Slugs to fit", (0, 1)
    else:
        rows = [
            [
                str(w.plane),
                length(w.z),
                units.mass(w.mass),
                degrees(w.angle),
                length(w.radius),
                str(w.position or "–"),
            ]
            for w in correction.weights
        ]
        header = [
            "Plane",
            units.heading("z", "length"),
            "Mass",
            "Angle",
            units.heading("Radius", "length"),
            "Position",
        ]
        title, words = "Weights to add" if rows else "Correction", (0, 0)
        notes += [] if rows else ["None is needed." if correction.complete else "No hole has room."]
    if not correction.complete:
        pairs = zip(correction.inspection.planes, correction.left, strict=True)
        notes += [f"Left at z = {length(p.z)}: {units.vector(mr, 'mr')}." for p, mr in pairs]
    lever = max(correction.inspection.size or [1.0])
    if abs(correction.couple_left) > 1e-7 * correction.inspection.scale * lever:
        notes.append(f"One plane leaves a couple of {units.vector(correction.couple_left, 'mrz')}.")
    yield Sheet(title, header, rows, notes, words)
