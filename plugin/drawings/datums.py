"""What a drawing measures from, and how it words its tables and its title block."""

from collections.abc import Sequence
from dataclasses import dataclass

from cq_balance.reports.display import TextTable, Units
from cq_balance.solver.quantities.materials import MATERIALS, material_name
from cq_balance.solver.unbalance import angle_of

from .paper.frame import Title
from .paper.lettering import ANGLE_DECIMALS, Figures


@dataclass(frozen=True)
class Datums:
    """Stations count from the model's z = `front`, and angles from its direction `zero`."""

    front: float
    zero: complex
    figures: Figures
    units: Units

    def station(self, z: float) -> str:
        return self.figures.length(z - self.front)

    def angle(self, vector: complex) -> float:
        return round(angle_of(vector / self.zero), ANGLE_DECIMALS) % 360

    def direction(self, vector: complex) -> str:
        return self.figures.angle(self.angle(vector))

    def in_model(self, vector: complex) -> str:
        return self.direction(vector * self.zero)


def trimmed_table(
    title: str, header: Sequence[str], rows: Sequence[Sequence[str]], notes: Sequence[str] = ()
) -> TextTable:
    """Without the columns that would be empty."""
    used = [n for n in range(len(header)) if any(row[n] for row in rows)]
    kept = [[row[n] for n in used] for row in rows]
    return TextTable(title, [header[n] for n in used], kept, notes)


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
