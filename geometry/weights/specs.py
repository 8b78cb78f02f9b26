"""What is asked of each separate part, and what it needs to know of the machine round it."""

from collections.abc import Mapping
from dataclasses import dataclass

from cq_balance.geometry.crank.bare import BareCrank
from cq_balance.geometry.motion.running_gear import PistonAndRod
from cq_balance.geometry.motion.swept_rings import Ring
from cq_balance.solver.balance.weights import Weight
from cq_balance.solver.engine.kinematics import SliderCrank
from cq_balance.solver.model.part_tables import ContraRotating, Counterweight, Reciprocating, Shaft

OffAxisTable = Shaft | ContraRotating | Reciprocating


@dataclass(frozen=True)
class Surroundings:
    """The pistons and rods, the crankshaft if one is drawn, and the `margin` to keep from them."""

    margin: float
    pistons: tuple[PistonAndRod, ...]
    crank: BareCrank | None = None
    crank_rings: tuple[Ring, ...] = ()

    @property
    def cylinders(self) -> list[SliderCrank]:
        return [piston.cylinder for piston in self.pistons]

    def throw_span(self, throw: int) -> tuple[float, float]:
        """The heights between which a throw's rods lie."""
        pistons = [piston for piston in self.pistons if piston.cylinder.throw == throw]
        return min(p.z - p.rod_width / 2 for p in pistons), max(
            p.z + p.rod_width / 2 for p in pistons
        )

    def throw_at(self, z: float) -> int | None:
        """The throw whose rods run in a plane."""
        spans = {p.cylinder.throw: self.throw_span(p.cylinder.throw) for p in self.pistons}
        return next((throw for throw, (a, b) in spans.items() if a <= z <= b), None)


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


@dataclass(frozen=True)
class CounterweightSpec:
    """The `weights` that are to be separate parts, and their `tables` by balancer number.

    They reach the balance `factor`. A net m·r below `negligible` needs no part.
    """

    weights: tuple[Weight, ...]
    tables: Mapping[int, Counterweight]
    factor: float | None
    wheel_diameter: float | None
    negligible: float
