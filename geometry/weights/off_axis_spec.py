"""What is asked of a balancer that turns on shafts of its own."""

from dataclasses import dataclass

from cq_balance.solver.balance.weights import Weight
from cq_balance.solver.model.part_tables import ContraRotating, Reciprocating, Shaft

OffAxisTable = Shaft | ContraRotating | Reciprocating


@dataclass(frozen=True)
class OffAxisSpec:
    """A balancer that has shafts of its own, and the `weights` that were solved for it."""

    table: OffAxisTable
    weights: tuple[Weight, ...]

    @property
    def axes(self) -> list[complex]:
        """Where its shafts are, if that is given."""
        table = self.table
        points = table.positions if isinstance(table, ContraRotating) else [table.position]
        return [complex(*point) for point in points or () if point]

    @property
    def pitch(self) -> float | None:
        """How far apart a pair's shafts are, if that is given."""
        if not isinstance(self.table, ContraRotating):
            return None
        return abs(self.axes[0] - self.axes[1]) if self.axes else self.table.pitch_diameter
