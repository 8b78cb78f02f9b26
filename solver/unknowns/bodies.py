"""How the shaking of a mass or a cylinder depends on its unknowns.

Its term in exp(ikθ) is linear in its masses. Its crank angle φ turns that by kφ, and its bank angle
β by (1 − k)β. Only a crank's radius changes it otherwise, and that is interpolated.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial import chebyshev

from cq_balance.solver.dynamics.mechanism import Mechanism
from cq_balance.solver.engine.cylinders import slider_cranks
from cq_balance.solver.engine.kinematics import SliderCrank, coefficients, poses, turn
from cq_balance.solver.errors import InputError, mistake
from cq_balance.solver.model.machine import Machine, Mass
from cq_balance.solver.quantities.units import UNKNOWN
from cq_balance.solver.unbalance import Reals, Vectors

Values = Mapping[str, Reals]  # by dotted key, a column of guesses
_LONGEST_CRANK = 0.8  # of the rod
_DEGREE = 40  # of a polynomial in the radius that is exact to rounding up to there


@dataclass(frozen=True)
class Quantity:
    """`known`, plus each unknown times its factor."""

    known: float
    factors: tuple[tuple[str, float], ...] = ()

    def at(self, values: Values) -> Reals:
        return sum((values[key] * factor for key, factor in self.factors), np.array(self.known))


_NONE = Quantity(0)


@dataclass(frozen=True)
class Body:
    """A [[mass]] or a [[cylinder]] with some unknown. `piston` gives the terms of 1 kg at the
    piston, for a crank of some radius up to `reach`, with both its angles at 0."""

    rotating: Quantity
    radius: Quantity
    angle: Quantity
    z: Quantity
    reciprocating: Quantity = _NONE
    bank: Quantity = _NONE
    piston: Callable[[Reals], Vectors] | None = None
    reach: float = np.inf

    def terms(self, values: Values, k: Reals) -> Vectors:
        radius = self.radius.at(values)
        terms = self.rotating.at(values) * radius * (k == 1) + 0j
        if self.piston:
            terms = terms + self.reciprocating.at(values) * self.piston(radius)
        turned = k * self.angle.at(values) + (1 - k) * self.bank.at(values)
        return np.asarray(terms * np.exp(1j * np.radians(turned)))


def open_bodies(machine: Machine, whole: Mechanism, k: Reals) -> list[Body]:
    """Those that have unknowns, with their terms in the orders `k`. `whole` has stand-ins."""
    masses = [_mass(f"mass.{n}", mass) for n, mass in enumerate(machine.masses, 1) if mass.unknowns]
    pairs = zip(whole.cylinders, machine.cylinders, strict=False)
    return [*masses, *(_cylinder(machine, whole, c, k) for c, table in pairs if table.unknowns)]


def _mass(name: str, table: Mass) -> Body:
    def quantity(key: str) -> Quantity:
        unknown = key in table.unknowns
        return Quantity(0, ((f"{name}.{key}", 1),)) if unknown else Quantity(getattr(table, key))

    if table.mr is None:
        return Body(quantity("mass"), quantity("radius"), quantity("angle"), quantity("z"))
    if "radius" in table.unknowns:
        raise InputError(mistake(f"{name}.radius", UNKNOWN, "beside mr it changes no load"))
    return Body(quantity("mr"), Quantity(1), quantity("angle"), quantity("z"))


def _cylinder(machine: Machine, whole: Mechanism, cylinder: SliderCrank, k: Reals) -> Body:
    index, name = cylinder.number - 1, f"cylinder.{cylinder.number}"
    unknowns = machine.cylinders[index].unknowns
    if any(c.link for c in whole.cylinders):
        raise InputError(
            mistake(f"{name}.{unknowns[0]}", UNKNOWN, "it cannot be found with link rods")
        )

    def heavier(key: str) -> SliderCrank:
        """The cylinder with 1 kg there."""
        tables = list(machine.standing_in().cylinders)
        tables[index] = tables[index].model_copy(update={key: 1.0})
        return slider_cranks(machine.engine, tuple(tables))[index]

    def mass(kind: str) -> Quantity:
        keys = (key for key in unknowns if key.endswith("_mass"))
        shares = ((key, getattr(heavier(key), kind) - getattr(cylinder, kind)) for key in keys)
        factors = tuple((f"{name}.{key}", share) for key, share in shares if abs(share) > 1e-9)
        return Quantity(getattr(cylinder, kind), factors)

    def quantity(attribute: str, **others: float) -> Quantity:
        keys = {attribute: 1.0} | others
        factors = tuple((f"{name}.{key}", keys[key]) for key in unknowns if key in keys)
        return Quantity(0 if factors else getattr(cylinder, attribute), factors)

    def exact(radii: Reals) -> Vectors:
        cranks = [replace(cylinder, crank_radius=r, crank_angle=0, bank_angle=0) for r in radii]
        path = poses(cranks, turn(max(whole.samples, 256)), whole.two_term).small_end
        return np.asarray(k**2 * coefficients(path)[:, k.astype(int)])

    radius = quantity("crank_radius", stroke=0.5)
    reach = _LONGEST_CRANK * (cylinder.rod.length - abs(cylinder.offset))
    if radius.factors:
        nodes = chebyshev.chebpts1(_DEGREE + 1)
        series = chebyshev.chebfit(nodes, exact(reach * (1 + nodes) / 2), _DEGREE)
    else:
        series = exact(np.array([radius.known]))
    return Body(
        rotating=mass("rotating_mass"),
        radius=radius,
        angle=quantity("crank_angle"),
        z=quantity("z"),
        reciprocating=mass("reciprocating_mass"),
        bank=quantity("bank_angle"),
        piston=lambda r: np.asarray(chebyshev.chebval(2 * r / reach - 1, series, tensor=False)),
        reach=reach,
    )
