"""The inspect command."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from cq_balance.output.folder import json_text
from cq_balance.reports.display import print_tables, units_named
from cq_balance.solver.errors import DesignError, InputError, mistake

from .options import Drawings, Json, UnitsName, warn


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


def _listed(text: str | None) -> list[str] | None:
    return text.split(";" if ";" in text else ",") if text else None


def inspect(
    parts: Annotated[
        list[Path],
        typer.Argument(
            metavar="PART...",
            help="STEP or STL files of one part, or a TOML file of readings.",
            readable=False,
        ),
    ],
    density: Annotated[str, _option("D", "A material, or a density in kg/m³.")] = "steel",
    body: Annotated[
        list[str] | None, _option("NAME=D", "Another density for a body, by name or number.")
    ] = None,
    only: Annotated[
        list[str] | None, _option("BODY", "Weigh just this body, by name or number; repeatable.")
    ] = None,
    axis: Annotated[
        str,
        _option("AXIS", "x, y, z, or a point and a direction: 0,0,10:1,0,0. Found unless stated."),
    ] = "auto",
    zero: Annotated[str, _option("DEG", "Count angles from this angle of the part.")] = "0",
    stl_unit: Annotated[
        str | None, _option("UNIT", "The unit of an STL; mm unless stated.")
    ] = None,
    planes: Annotated[str | None, _option("Z[,Z]", "The correction planes.")] = None,
    target: Annotated[
        Path | None, _option("FILE", "The machine that this is the crank of.")
    ] = None,
    grade: Annotated[str | None, _option("G", "The ISO 21940-11 grade to meet.")] = None,
    speed: Annotated[str | None, _option("RPM", "The service speed, for the grade.")] = None,
    mass: Annotated[str | None, _option("KG", "The rotor's mass, for the grade.")] = None,
    bearings: Annotated[
        str | None, _option("Z,Z", "Where the bearings are; the grade is judged there.")
    ] = None,
    centre_of_mass: Annotated[
        str | None, _option("Z", "Where the rotor's weight acts, which shares out the grade.")
    ] = None,
    correct: Annotated[
        str | None, _option("HOW", "Correct it by holes, slugs, weights or turning.")
    ] = None,
    radius: Annotated[str | None, _option("MM", "Where holes, slugs or weights go.")] = None,
    diameter: Annotated[str | None, _option("MM", "The drill or the slug.")] = None,
    max_depth: Annotated[
        str | None, _option("MM", "The deepest hole or lathe cut; holes go 3 diameters otherwise.")
    ] = None,
    direction: Annotated[str | None, _option("radial|axial", "Which way to drill.")] = None,
    wall: Annotated[str | None, _option("MM", "The metal to leave round a hole or a slug.")] = None,
    slug: Annotated[
        str | None, _option("D", "The slugs' material; tungsten unless stated.")
    ] = None,
    positions: Annotated[
        int | None, _option("N", "Weights go only on a circle of N bolts.")
    ] = None,
    first_position: Annotated[str | None, _option("DEG", "The angle of the first bolt.")] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="DIR", help="Write the corrected part, and weigh it again."
        ),
    ] = None,
    drawings: Drawings = False,
    as_json: Json = False,
    units: UnitsName = "metric",
) -> None:
    """Weigh a part that exists, and say how to correct it."""
    from cq_balance.existing import inspecting, inspection
    from cq_balance.reports.correction_tables import instruction
    from cq_balance.reports.inspection_tables import findings
    from cq_balance.reports.topics.parts import checks

    shown = units_named(units)
    if drawings and not output:
        raise InputError("--drawings needs a folder for the drilling sheet; give -o DIR")
    for pair in body or ():
        if "=" not in pair:
            raise InputError(mistake("--body", pair, "write NAME=DENSITY, such as 2=tungsten"))
    found = inspecting.inspect(
        parts,
        density,
        bodies={name: value for name, _, value in (pair.rpartition("=") for pair in body or ())},
        only=only,
        axis=axis,
        zero=zero,
        stl_unit=stl_unit,
        planes=_listed(planes),
        target=target,
        grade=grade,
        speed=speed,
        mass=mass,
        bearings=_listed(bearings),
        centre_of_mass=centre_of_mass,
    )
    shown = shown.keeping(parts, target, found.name, [each.name for each in found.bodies])
    warn(map(shown.prose, found.warnings))
    method: dict[str, object] = {
        "radius": radius,
        "diameter": diameter,
        "max_depth": max_depth,
        "direction": direction,
        "wall": wall,
        "slug": slug,
        "positions": positions,
        "first_position": first_position,
    }
    given = {key: value for key, value in method.items() if value is not None}
    by = correct or ("weights" if positions else "slugs" if slug else "holes")
    fix = inspection.correct(found, given | {"by": by}) if correct or given or output else None
    final = fix.inspection if fix else found  # the correction may have chosen other planes
    record, tables = final.to_dict(), list(findings(final, shown))
    if fix:
        record["correction"] = fix.to_dict()
        tables += instruction(fix, shown)
    if fix and output and fix.complete:
        record, proofs = inspection.export_correction(fix, output, drawings, shown)
        warn(f"{output}: {text}" for text in record["warnings"][len(found.warnings) :])
        tables += [checks([p.part], [p], shown) for p in proofs]
    if as_json:
        print(json_text(record), end="")
    else:
        print_tables(tables, sys.stdout)
    if fix:
        try:
            inspection.require_complete(fix)
        except DesignError as refusal:
            raise DesignError(*map(shown.prose, refusal.args)) from None
