"""The words of a title block."""

from collections.abc import Sequence

from cq_balance.reports.display import Units
from cq_balance.solver.quantities.materials import MATERIALS, material_name

from .paper.frame import Title


def material(density: float) -> str:
    named = density in MATERIALS.values()
    return material_name(density).replace("-", " ").capitalize() if named else "Of this density"


def title_of(
    name: str, machine: str, densities: Sequence[float], mass: float | None, units: Units
) -> Title:
    """The first of the `densities` is that of the part's own metal."""
    metal = material(densities[0]) if densities else "–"
    return Title(
        name=name,
        machine=machine,
        kind="Part drawing",
        material=metal + (", and others" if len(set(densities)) > 1 else ""),
        density=units.full(densities[0] if densities else None, "density"),
        mass=units.mass(mass),
    )
