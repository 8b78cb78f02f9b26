"""The built parts: their weighings, lobes and clearances, their pictures and the assembly."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, replace
from itertools import zip_longest
from typing import TYPE_CHECKING

from cq_balance.reports.display import TextTable, Units, degrees, percent
from cq_balance.reports.topic import FIRST, Columns, Image, Results, Section, Topic, Viewer
from cq_balance.solver.quantities.materials import material_name
from cq_balance.solver.records import Record, unbalance_record
from cq_balance.solver.unbalance import Unbalance, beyond

if TYPE_CHECKING:  # a plain solve loads no geometry
    from cq_balance.geometry.parts.part import Check, Part
    from cq_balance.geometry.parts.proof import Proof


_FIRST_PICTURES = 3
_READ_BACK = (
    "Each file was read back from disk and weighed: the STEP exactly, and the STL with trimesh."
)


def _record(results: Results) -> Record:
    """The export adds `parts`, once it has weighed their files."""
    return {"clearance": results.built.margin} if results.built else {}


def _columns(record: Record) -> Columns:
    weighed = {part["name"]: part["measured"] for part in record.get("parts", ())}
    worst = max((each["error"] for each in weighed.values()), default=None)
    return {"measured_error": worst} | {
        f"part.{n}.mass": each["mass"] for n, each in weighed.items()
    }


def _warnings(results: Results) -> Iterable[str]:
    return results.built.warnings if results.built else ()


def _tables(results: Results, units: Units) -> Iterator[TextTable]:
    if built := results.built:
        yield checks(built.parts, results.proofs, units)
        for part in built.parts:
            yield from _lobes(part, units)
        yield from _clearances(built.parts, built.margin, units)


def _sections(results: Results, units: Units) -> Iterator[Section]:
    if not (built := results.built):
        return
    from cq_balance.reports.pictures import (
        picture_of_assembly,
        picture_of_part,
        scene,
        shared_meshes,
        upward,
    )

    solution, angle, meshes = results.solution, results.angle or 0.0, shared_meshes()
    if built.moving:
        picture = picture_of_assembly(
            built.moving, angle, upward(solution.cylinders), meshes=meshes
        )
        still = Image.of(picture.png(), "png", "The assembly")
        viewer = Viewer(scene(built.moving, solution, meshes, units), angle, still)
        yield Section("The assembly", viewer=viewer, rank=FIRST)
    each, of_each_kind = [], dict[str, Image]()
    for proof in results.proofs:
        image = Image.of(picture_of_part(proof.part, meshes=meshes).png(), "png", proof.part.name)
        each.append(_part_section(proof, image, units))
        of_each_kind.setdefault(proof.part.kind, image)
    if each:
        overview = list(of_each_kind.values())[:_FIRST_PICTURES]
        yield Section("Parts", _READ_BACK, parts=each, overview=overview, rank=FIRST)


def _part_section(proof: Proof, image: Image, units: Units) -> Section:
    """With its dimensions and its weighings."""
    part = proof.part
    weighings = checks([part], [proof], units)
    rows = [row[1:] for row in weighings.rows]
    weighings = replace(weighings, header=weighings.header[1:], rows=rows, words=(0,))
    materials = " and ".join(dict.fromkeys(material_name(body.density) for body in part.bodies))
    files = ", ".join(body.step for body in proof.bodies)
    tables = [_dimensions(part, units), weighings, *_lobes(part, units)]
    return Section(part.name, f"{part.kind.capitalize()}, in {materials}: {files}", [image], tables)


def weighing_summary(proofs: Sequence[Proof]) -> str:
    """That the files passed, in one line."""
    step, stl = (percent(max(getattr(p, kind).error for p in proofs)) for kind in ("step", "stl"))
    return f"Every file passed its weighing; the largest error is {step} in STEP, {stl} in STL."


def _cells(part: Part, unbalance: Unbalance, units: Units) -> list[str]:
    """The m·r and the couple, with what is within the limit on a solid shown as none."""
    required, couple = part.required, unbalance.about(part.required.z)
    static = beyond(unbalance.static, 1e-7 * required.scale)
    couple = beyond(couple, 1e-7 * required.scale * required.length)
    return [*units.cells(static, "mr", 6), *units.cells(couple, "mrz")]


def checks(parts: Sequence[Part], proofs: Sequence[Proof], units: Units) -> TextTable:
    """What each part must weigh, above the weighings of its files, or else of its solids."""
    rows = []
    for part, proof in zip_longest(parts, proofs):
        weighings = [("STEP", proof.step), ("STL", proof.stl)] if proof else [("solid", part.check)]
        target, blank = part.required.unbalance, ["–"] * 4
        cells = _cells(part, target, units) if target else blank
        rows.append([part.name, "required", *cells, units.mass(part.required.mass), ""])
        for source, check in weighings:
            cells = _cells(part, check.measured.unbalance, units) if target else blank
            verdict = percent(check.error) + ("" if check.ok else " FAILS")
            rows.append(["", source, *cells, units.mass(check.measured.mass), verdict])
    header = units.header("Part", "", ("m·r", "mr"), "at", ("Couple", "mrz"), "at", "Mass", "Error")
    note = "Couples are about the middle of each part's lobes."
    if len(parts) == 1:  # which may be a corrected part, and have none
        note = f"Couples are about z = {units.full(round(parts[0].required.z, 6), 'length')}."
    notes = [note if rows else "This machine has no part to make."]
    return TextTable("Required and measured", header, rows, notes, words=(0, 1))


def _lobes(part: Part, units: Units) -> Iterator[TextTable]:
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


def _clearance(part: Part, units: Units) -> str:
    least = part.clearance
    return f"{units.full(least.distance, 'length', 3)} to {least.to}" if least else "–"


def _clearances(parts: Sequence[Part], margin: float, units: Units) -> Iterator[TextTable]:
    """Where each part stands, what it comes nearest, and each different note once."""
    rows = []
    owners: dict[str, list[str]] = {}
    for part in parts:
        axis = ", ".join(units.bare(x, "length", 4) for x in part.position)
        rows.append([part.name, axis, _clearance(part, units)])
        for note in part.notes:
            owners.setdefault(units.prose(note), []).append(part.name)
    notes = [
        f"{names[0]}{' and others' if names[1:] else ''}: {note}" for note, names in owners.items()
    ]
    header = units.header("Part", ("Axis at", "length"), "Least clearance")
    if rows:
        title = f"Fit, with a margin of {units.full(margin, 'length', 3)}"
        yield TextTable(title, header, rows, notes, words=(0, 2))


def _dimensions(part: Part, units: Units) -> TextTable:
    rows = [
        [key.replace("_", " ").capitalize(), units.full(size, "length", 4)]
        for key, size in part.dimensions.items()
    ]
    rows += [["Least clearance", _clearance(part, units)]] if part.clearance else []
    half = (len(rows) + 1) // 2
    if half > 4:  # a long list goes in two columns
        rows = [a + b for a, b in zip_longest(rows[:half], rows[half:], fillvalue=["", ""])]
    return TextTable("Dimensions", ["", ""], rows, list(map(units.prose, part.notes)), words=(0, 2))


def _check_record(check: Check) -> Record:
    return check.measured.record() | {"error": check.error, "limit": check.limit}


def part_record(proof: Proof) -> Record:
    """`measured` is trimesh's weighing of the STL; `measured_step` is that of the STEP."""
    part, required = proof.part, proof.part.required
    wanted: Record = {"mass": required.mass}
    if required.unbalance is not None:
        wanted |= unbalance_record(required.unbalance) | {"scale": required.scale}
    return {
        "name": part.name,
        "kind": part.kind,
        "order": part.order,
        "ok": proof.ok,
        "required": wanted,
        "measured": _check_record(proof.stl),
        "measured_step": _check_record(proof.step),
        "bodies": [
            {k: v for k, v in asdict(body).items() if v is not None} for body in proof.bodies
        ],
        "position": list(part.position),
        "dimensions": dict(part.dimensions),
        "clearance": asdict(part.clearance) if part.clearance else None,
        "lobes": [asdict(lobe) for lobe in part.lobes],
        "notes": list(part.notes),
    }


TOPIC = Topic(
    record=_record,
    columns=_columns,
    warnings=_warnings,
    tables=_tables,
    sections=_sections,
    sections_need="parts",
)
