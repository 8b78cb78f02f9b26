"""What every separate part needs to know of the machine round it."""

from dataclasses import dataclass

from cq_balance.geometry.crank.bare import BareCrank
from cq_balance.geometry.motion.running_gear import PistonAndRod
from cq_balance.geometry.parts.envelope import Ring
from cq_balance.solver.engine.kinematics import SliderCrank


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
