"""What every separate part needs to know of the machine round it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from cq_balance.geometry.crank.bare import Draft
from cq_balance.geometry.motion.running_gear import Gear
from cq_balance.geometry.parts.envelope import Ring
from cq_balance.solver.balance.balancers import Weight
from cq_balance.solver.balance.solution import Solution


@dataclass(frozen=True)
class Bay:
    """The pistons and rods, the crankshaft if one is drawn, and the `margin` to keep from them."""

    solution: Solution
    margin: float
    gears: tuple[Gear, ...]
    crank: Draft | None = None
    crank_rings: tuple[Ring, ...] = ()

    def throw_span(self, throw: int) -> tuple[float, float]:
        """The heights between which a throw's rods lie."""
        gears = [gear for gear in self.gears if gear.cylinder.throw == throw]
        return min(g.z - g.width / 2 for g in gears), max(g.z + g.width / 2 for g in gears)

    def throw_at(self, z: float) -> int | None:
        """The throw whose rods run in a plane."""
        spans = {g.cylinder.throw: self.throw_span(g.cylinder.throw) for g in self.gears}
        return next((throw for throw, (a, b) in spans.items() if a <= z <= b), None)


def family_name(weights: Sequence[Weight]) -> str:
    """The name that a balancer's weights share, without their plane numbers."""
    name, _, number = weights[0].name.rpartition("-")
    return name if number.isdecimal() and len(weights) > 1 else weights[0].name


def factor_reached(solution: Solution, weights: Sequence[Weight], most: float) -> float | None:
    """The balance factor at which these counterweights together come down to `most`."""
    now = sum(weight.unbalance.static for weight in weights)
    slope = sum(weight.per_factor for weight in weights)
    if solution.factor is None or abs(slope) < 1e-9 * abs(now):
        return None
    along = (now / slope).real
    squared = along**2 - (abs(now) ** 2 - most**2) / abs(slope) ** 2
    return solution.factor - along + math.sqrt(squared) if squared >= 0 else None
