"""What every separate part needs to know of the machine round it."""

from dataclasses import dataclass

from cq_balance.geometry.crank.bare import BareCrank
from cq_balance.geometry.motion.running_gear import Gear
from cq_balance.geometry.parts.envelope import Ring
from cq_balance.solver.engine.kinematics import SliderCrank


@dataclass(frozen=True)
class Bay:
    """The pistons and rods, the crankshaft if one is drawn, and the `margin` to keep from them."""

    margin: float
    gears: tuple[Gear, ...]
    crank: BareCrank | None = None
    crank_rings: tuple[Ring, ...] = ()

    @property
    def cylinders(self) -> list[SliderCrank]:
        return [gear.cylinder for gear in self.gears]

    def throw_span(self, throw: int) -> tuple[float, float]:
        """The heights between which a throw's rods lie."""
        gears = [gear for gear in self.gears if gear.cylinder.throw == throw]
        return min(g.z - g.width / 2 for g in gears), max(g.z + g.width / 2 for g in gears)

    def throw_at(self, z: float) -> int | None:
        """The throw whose rods run in a plane."""
        spans = {g.cylinder.throw: self.throw_span(g.cylinder.throw) for g in self.gears}
        return next((throw for throw, (a, b) in spans.items() if a <= z <= b), None)
