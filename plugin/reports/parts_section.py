"""The report's section on the parts. It is the only piece of the report that needs CAD."""

from collections.abc import Sequence
from dataclasses import replace

from cq_balance.geometry.build import BuiltParts
from cq_balance.geometry.parts.proof import Proof
from cq_balance.solver.quantities.materials import material_name

from . import design_tables
from .display import Units
from .pictures import picture_of_assembly, picture_of_part
from .section import Image, Section


def gallery(
    built: BuiltParts, proofs: Sequence[Proof], angle: float, units: Units
) -> Section | None:
    """The assembly, then each part with its dimensions and its weighings."""
    if not proofs:
        return None
    parts = []
    for proof in proofs:
        part = proof.part
        weighings = design_tables.checks(
            [(part, [("STEP", proof.step), ("STL", proof.stl)])], units
        )
        weighings = replace(
            weighings,
            header=weighings.header[1:],
            rows=[row[1:] for row in weighings.rows],
            words=(0,),
        )
        sizes = design_tables.dimensions(part, units)
        materials = " and ".join(dict.fromkeys(material_name(body.density) for body in part.bodies))
        text = f"{part.kind.capitalize()}, in {materials}: " + ", ".join(
            b.step for b in proof.bodies
        )
        image = Image.of(picture_of_part(part), "png", part.name)
        parts.append(
            Section(part.name, text, [image], [sizes, weighings, *design_tables.lobes(part, units)])
        )
    whole = Image.of(picture_of_assembly(built, angle), "png", "The assembly")
    text = (
        "Each file was read back from disk and weighed: the STEP exactly, and the STL with trimesh."
    )
    return Section("Parts", text, [whole], parts=parts)
