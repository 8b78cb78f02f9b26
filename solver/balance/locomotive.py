"""What a partly balanced locomotive does to its train and to the track."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from cq_balance.solver.dynamics.loads import newtons
from cq_balance.solver.dynamics.spectrum import NOISE, along
from cq_balance.solver.unbalance import Unbalance

from .balanced import BalancedMachine


@dataclass(frozen=True)
class LocomotiveFigures:
    """First-order amplitudes in N and N·m, and speeds in rpm and km/h.

    `hammer_blow` is that of the worst wheel. `max_factor` is the largest balance factor, up to 1,
    that keeps it within `max_hammer_blow`.
    """

    hammer_blow: float
    tractive_variation: float
    swaying_couple: float
    lift_off_speed: float | None
    lift_off_road_speed: float | None
    road_speed: float
    max_factor: float | None


def locomotive_figures(balanced: BalancedMachine) -> LocomotiveFigures | None:
    """The wheels are the last counterweight's planes. What turns with each axle, its weights
    included, is what hammers the rail."""
    if not (locomotive := balanced.machine.locomotive):
        return None
    mechanism, speed, balance = balanced.mechanism, balanced.machine.speed, balanced.balance
    tables, residual = balanced.counterweight_tables, balance.left
    wheels = tables[-1].planes if tables else None

    def worst_wheel(sources: Sequence[Unbalance]) -> float:
        sizes = [abs(mr) for source in sources for mr in source.in_planes(wheels)] if wheels else []
        most = max(sizes, default=0.0)
        return most * newtons(speed) if most > NOISE * residual.size else 0.0

    share = 2 * max(shaft.share for shaft in mechanism.shafts)
    per_factor, blow = worst_wheel([balance.reciprocating * share]), worst_wheel(balance.rotating)
    surge = along(residual, 1, mechanism.cylinders[0].axis)
    centre = (min(wheels) + max(wheels)) / 2 if wheels else mechanism.middle
    km_h = math.pi * locomotive.wheel_diameter * 60e-6  # for each rpm
    load, limit = locomotive.wheel_load, locomotive.max_hammer_blow
    lift_off = speed * math.sqrt(load / blow) if load and blow else None
    return LocomotiveFigures(
        hammer_blow=blow,
        tractive_variation=surge.mr * newtons(speed),
        swaying_couple=abs(surge.about(centre)) * newtons(speed) / 1000,
        lift_off_speed=lift_off,
        lift_off_road_speed=lift_off and lift_off * km_h,
        road_speed=speed * km_h,
        max_factor=limit and limit / max(per_factor, limit),
    )


def locomotive_warnings(balanced: BalancedMachine) -> Iterator[str]:
    if not (figures := locomotive_figures(balanced)):
        return
    machine, lift_off, most = balanced.machine, figures.lift_off_speed, figures.max_factor
    limit = machine.locomotive and machine.locomotive.max_hammer_blow
    sizes = [table.mr for table in balanced.counterweight_tables]
    if lift_off and lift_off <= machine.speed:
        yield f"a wheel lifts off the rail at {lift_off:.0f} rpm; lower the factor"
    if sizes and sizes[-1] is not None:
        if limit and figures.hammer_blow > limit:
            yield "hammer blow is over max_hammer_blow with weights of this mr"
    elif most and most < min(balanced.factor or 0, 1) - 1e-4:
        yield f"hammer blow is over max_hammer_blow; lower the factor to {most:.4f}"
