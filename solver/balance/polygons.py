"""The m·r and m·r·z tables from which a student draws force and couple polygons."""

from dataclasses import dataclass

from cq_balance.solver.dynamics.mechanism import shaking_of
from cq_balance.solver.dynamics.spectrum import along
from cq_balance.solver.errors import InputError
from cq_balance.solver.model.part_tables import ORDERS
from cq_balance.solver.unbalance import Unbalance, total

from .balanced import BalancedMachine


@dataclass(frozen=True)
class Polygon:
    """The sides of one polygon. Each is a label, a plane, and a load divided by ω² in kg·mm."""

    key: str
    title: str
    sides: tuple[tuple[str, float, complex], ...]

    @property
    def resultant(self) -> Unbalance:
        return total(Unbalance.at(mr, z) for _, z, mr in self.sides)


def polygons(solution: BalancedMachine) -> list[Polygon]:
    """The rotating masses, then each order that matters.

    Parallel cylinders get one polygon for an order, along the stroke, as in textbooks. Others get
    one for its forward half and one for its backward half.
    """
    mechanism, cylinders = solution.mechanism, solution.cylinders
    each = [(str(c.number), c.z, shaking_of(mechanism.only([c]))) for c in cylinders]
    masses = [mass for shaft in mechanism.shafts for mass in shaft.masses]
    sides = [(label, z, shaking.rotating[1].static) for label, z, shaking in each]
    sides += [
        (f"m{n}", (m.moment / m.static).real, m.static) for n, m in enumerate(masses, 1) if m.mr
    ]
    found = [Polygon("rotating", "Rotating masses", tuple(side for side in sides if side[2]))]
    axis = cylinders[0].axis if cylinders else 1
    parallel = all(abs((c.axis / axis).imag) < 1e-9 for c in cylinders)
    for n in _orders(solution):
        if parallel:
            sides = [
                (name, z, along(s.reciprocating, n, axis).static * axis) for name, z, s in each
            ]
            found.append(Polygon(str(n), f"Order {n}, along the stroke", tuple(sides)))
            continue
        for k, sense in ((n, "forward"), (-n, "backward")):
            sides = [(label, z, shaking.reciprocating[k].static) for label, z, shaking in each]
            found.append(Polygon(f"{k:+}", f"Order {n}, {sense} half", tuple(sides)))
    return [polygon for polygon in found if any(mr for _, _, mr in polygon.sides)]


def polygon_of(solution: BalancedMachine, key: str | None) -> Polygon:
    """The polygon with that key, or else the first."""
    found = {polygon.key: polygon for polygon in polygons(solution)}
    key = next(iter(found), "") if key is None else key
    if key not in found:
        raise InputError(f'which = "{key}": this machine has ' + (", ".join(found) or "none"))
    return found[key]


def _orders(solution: BalancedMachine) -> list[int]:
    """The first two, any that a balancer cancels, and any with 1 % of the largest load."""
    orders = {1, 2, *(abs(weight.order) for weight in solution.weights)}
    for load in ("force", "couple"):
        peaks = {n: getattr(solution.unbalanced[n], load).peak for n in ORDERS}
        orders |= {n for n, peak in peaks.items() if peak > 0.01 * max(peaks.values())}
    return sorted(orders)
