"""The loads that are to vanish, as a function of the unknowns, for many guesses at once.

A body's term in exp(ikθ) is linear in its masses. Its crank angle φ turns that by kφ, and its bank
angle β by (1 − k)β. Only a crank's radius changes it otherwise, and that is interpolated.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial import chebyshev

from cq_balance.solver.dynamics.mechanism import Mechanism, mechanism_of, shaking_of
from cq_balance.solver.engine.cylinders import slider_cranks
from cq_balance.solver.engine.kinematics import SliderCrank, coefficients, poses, turn
from cq_balance.solver.errors import InputError, mistake
from cq_balance.solver.model.machine import Find, Machine, Mass
from cq_balance.solver.model.part_tables import Counterweight
from cq_balance.solver.quantities.units import UNKNOWN
from cq_balance.solver.unbalance import Reals, Vectors

_Guesses = Mapping[str, Reals]  # by dotted key, a column of guesses

_LONGEST_CRANK = 0.8  # of the rod
_DEGREE = 40  # of a polynomial in the radius that is exact to rounding up to there
_FAR = 1000  # a plane is sought within so many lengths of the machine
_STEP = 1e-6  # of a central difference


@dataclass(frozen=True)
class _Linear:
    """`known`, plus each unknown times its factor."""

    known: float
    factors: tuple[tuple[str, float], ...] = ()

    def at(self, values: _Guesses) -> Reals:
        return sum((values[key] * factor for key, factor in self.factors), np.array(self.known))


_ZERO = _Linear(0)


@dataclass(frozen=True)
class _OpenBody:
    """A [[mass]] or a [[cylinder]] with some unknown. `piston` gives the terms of 1 kg at the
    piston, for a crank of some radius up to `reach`, with both its angles at 0."""

    rotating: _Linear
    radius: _Linear
    angle: _Linear
    z: _Linear
    reciprocating: _Linear = _ZERO
    bank: _Linear = _ZERO
    piston: Callable[[Reals], Vectors] | None = None
    reach: float = np.inf

    def terms(self, values: _Guesses, k: Reals) -> Vectors:
        radius = self.radius.at(values)
        terms = self.rotating.at(values) * radius * (k == 1) + 0j
        if self.piston:
            terms = terms + self.reciprocating.at(values) * self.piston(radius)
        turned = k * self.angle.at(values) + (1 - k) * self.bank.at(values)
        return np.asarray(terms * np.exp(1j * np.radians(turned)))


def _open_bodies(machine: Machine, whole: Mechanism, k: Reals) -> list[_OpenBody]:
    """Those that have unknowns, with their terms in the orders `k`. `whole` has stand-ins."""
    masses = [_mass(f"mass.{n}", mass) for n, mass in enumerate(machine.masses, 1) if mass.unknowns]
    pairs = zip(whole.cylinders, machine.cylinders, strict=False)
    return [*masses, *(_cylinder(machine, whole, c, k) for c, table in pairs if table.unknowns)]


def _mass(name: str, table: Mass) -> _OpenBody:
    def linear(key: str) -> _Linear:
        unknown = key in table.unknowns
        return _Linear(0, ((f"{name}.{key}", 1),)) if unknown else _Linear(getattr(table, key))

    if table.mr is None:
        return _OpenBody(linear("mass"), linear("radius"), linear("angle"), linear("z"))
    if "radius" in table.unknowns:
        raise InputError(mistake(f"{name}.radius", UNKNOWN, "beside mr it changes no load"))
    return _OpenBody(linear("mr"), _Linear(1), linear("angle"), linear("z"))


def _cylinder(machine: Machine, whole: Mechanism, cylinder: SliderCrank, k: Reals) -> _OpenBody:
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

    def mass(kind: str) -> _Linear:
        keys = (key for key in unknowns if key.endswith("_mass"))
        shares = ((key, getattr(heavier(key), kind) - getattr(cylinder, kind)) for key in keys)
        factors = tuple((f"{name}.{key}", share) for key, share in shares if abs(share) > 1e-9)
        return _Linear(getattr(cylinder, kind), factors)

    def linear(attribute: str, **others: float) -> _Linear:
        keys = {attribute: 1.0} | others
        factors = tuple((f"{name}.{key}", keys[key]) for key in unknowns if key in keys)
        return _Linear(0 if factors else getattr(cylinder, attribute), factors)

    def exact(radii: Reals) -> Vectors:
        cranks = [replace(cylinder, crank_radius=r, crank_angle=0, bank_angle=0) for r in radii]
        path = poses(cranks, turn(max(whole.samples, 256)), whole.two_term).small_end
        return np.asarray(k**2 * coefficients(path)[:, k.astype(int)])

    radius = linear("crank_radius", stroke=0.5)
    reach = _LONGEST_CRANK * (cylinder.rod.length - abs(cylinder.offset))
    if radius.factors:
        nodes = chebyshev.chebpts1(_DEGREE + 1)
        series = chebyshev.chebfit(nodes, exact(reach * (1 + nodes) / 2), _DEGREE)
    else:
        series = exact(np.array([radius.known]))
    return _OpenBody(
        rotating=mass("rotating_mass"),
        radius=radius,
        angle=linear("crank_angle"),
        z=linear("z"),
        reciprocating=mass("reciprocating_mass"),
        bank=linear("bank_angle"),
        piston=lambda r: np.asarray(chebyshev.chebval(2 * r / reach - 1, series, tensor=False)),
        reach=reach,
    )


@dataclass(frozen=True)
class Unknown:
    """A value of one `kind`: "mass", "mr", "radius", "angle" or "z".

    It is sought as `middle` + x·`size`, with x from `low` to `high`.
    """

    key: str
    kind: str
    size: float
    low: float = 0.0
    high: float = np.inf
    middle: float = 0.0


class Conditions:
    """`misses(x)` is nil where the machine's `[find]` is met. It is in shares of the largest
    known m·r, with couples over the machine's length."""

    def __init__(self, machine: Machine) -> None:
        self.loads = (machine.find or Find()).cancel
        named = [load.split(".") for load in self.loads]
        self._k = np.array([sign * int(order) for _, order in named for sign in (1, -1)])
        self._couples = np.repeat([load == "couple" for load, _ in named], 2)
        alone = [load == "couple" and f"force.{n}" not in self.loads for load, n in named]
        self._plane = machine.reference_plane if any(alone) else None
        whole = mechanism_of(machine.standing_in())
        self._bodies = _open_bodies(machine, whole, self._k)
        self.factor = _counterweights_factor(machine, whole, self._bodies)
        if self.factor is not None:
            self._bodies = [replace(body, rotating=_Linear(0)) for body in self._bodies]
        self._known, self._planes, self._mr = self._the_rest(machine, whole)
        span = max(self._planes, default=0) - min(self._planes, default=0)
        self._length = span or max(100.0, *(body.radius.known for body in self._bodies))
        self.unknowns = tuple(u for body in self._bodies for u in self._unknowns_of(body, machine))
        self.low, self.high = np.array([(u.low, u.high) for u in self.unknowns]).T

    def _the_rest(self, machine: Machine, whole: Mechanism) -> tuple[Vectors, list[float], float]:
        """The force and couple of all that has no unknown; the known planes; the largest m·r."""
        tables = machine.cylinders
        cylinders = [c for c in whole.cylinders if not (tables and tables[c.number - 1].unknowns)]
        masses = [mass for mass in machine.masses if not mass.unknowns]
        shaking = shaking_of(whole.only(cylinders, [mass.unbalance for mass in masses]))
        known = np.array([shaking.whole.force[self._k], shaking.whole.couple[self._k]])
        if self.factor is not None:
            turning = shaking.rotating[1]
            known -= np.outer([turning.static, turning.moment], self._k == 1)
        planes = [c.z for c in cylinders] + [mass.z for mass in masses]
        planes += [body.z.known for body in self._bodies if not body.z.factors]
        sizes = [mass.unbalance.mr for mass in masses]
        sizes += [c.crank_radius * (c.reciprocating_mass + c.rotating_mass) for c in cylinders]
        sizes += [b.radius.known * (b.rotating.known + b.reciprocating.known) for b in self._bodies]
        if not max(sizes):
            raise InputError('give the mass and the radius of at least one body; all have a "?"')
        if not cylinders and not masses and all(body.angle.factors for body in self._bodies):
            why = "the whole shaft could turn, which is 1 condition too few; give one of them"
            raise InputError(f'every angle is "?", so {why}')
        return known, planes, max(sizes)

    def _unknowns_of(self, body: _OpenBody, machine: Machine) -> Iterator[Unknown]:
        mass = body.rotating.known + body.reciprocating.known
        for key in dict((*body.rotating.factors, *body.reciprocating.factors)):
            size = self._mr / (body.radius.known or self._length)
            yield Unknown(key, "mr" if key.endswith(".mr") else "mass", size)
        for key, factor in body.radius.factors:
            size = min(self._mr / mass if mass else self._length, body.reach / 3)
            yield Unknown(key, "radius", size / factor, high=body.reach / size)
        for key, _ in (*body.angle.factors, *body.bank.factors):
            yield Unknown(key, "angle", 180 / np.pi, -np.inf, middle=_given_like(key, machine))
        for key, _ in body.z.factors:
            middle = (min(self._planes, default=0) + max(self._planes, default=0)) / 2
            yield Unknown(key, "z", self._length, -_FAR, _FAR, middle)

    def misses(self, x: Reals, turns: Reals | None = None) -> Reals:
        """A row for each row of `x`. `turns` adds an angle to each body, and to all the rest."""
        values = {u.key: u.middle + u.size * x[:, [n]] for n, u in enumerate(self.unknowns)}
        turns = np.zeros(len(self._bodies) + 1) if turns is None else turns
        turned = np.exp(1j * self._k * turns[..., None])
        force, couple = self._known[:, None] * turned[-1]
        planes = [np.array(z) for z in self._planes]
        for body, by in zip(self._bodies, turned, strict=False):
            terms, z = body.terms(values, self._k) * by, body.z.at(values)
            force, couple = force + terms, couple + terms * z
            planes.append(z)
        spread = np.broadcast_arrays(*planes)
        middle = (np.min(spread, axis=0) + np.max(spread, axis=0)) / 2
        couple = (couple - force * (middle if self._plane is None else self._plane)) / self._length
        misses = np.broadcast_to(np.where(self._couples, couple, force), (len(x), len(self._k)))
        misses = misses * np.where(self._k == 1, 1 - 2 * (self.factor or 0), 1)
        return np.asarray(np.hstack([misses.real, misses.imag]) / self._mr)

    def miss_sizes(self, x: Reals) -> Reals:
        return np.asarray(np.linalg.norm(self.misses(x), axis=1))

    def slopes(self, x: Reals) -> Reals:
        """For each point, a row for each miss and a column for each unknown."""
        count, steps = x.shape[1], _STEP * np.eye(x.shape[1])
        beside = (x[:, None, None] + np.array([steps, -steps])).reshape(-1, count)
        misses = self.misses(beside).reshape(len(x), 2, count, -1)
        return np.asarray((misses[:, 0] - misses[:, 1]).mT / (2 * _STEP))

    def count(self, guesses: Reals, random: "np.random.Generator") -> int:
        """How many of the misses are independent, were every body free to turn."""
        turns = random.uniform(0, 2 * np.pi, (len(self._bodies) + 1, len(guesses)))
        sizes = np.linalg.svd(self.misses(guesses, turns), compute_uv=False)
        return int(np.sum(sizes > 1e-10 * max(sizes[0], 1)))


def _counterweights_factor(
    machine: Machine, whole: Mechanism, bodies: Sequence[_OpenBody]
) -> float | None:
    """Counterweights cancel all that turns with the shaft, and twice their factor of the pistons'
    forward first order. None if there are none, or if what turns is itself to be found."""
    solved = [b for b in machine.balancers if isinstance(b, Counterweight) and b.mr is None]
    only_pistons = all(body.piston and not body.rotating.factors for body in bodies)
    return solved[-1].factor_for(whole.rod_ratio) if solved and only_pistons else None


def _given_like(key: str, machine: Machine) -> float:
    """The first angle of that kind that is given. Mirror images lie either side of it."""
    name = key.rpartition(".")[2]
    tables = machine.masses if name == "angle" else machine.cylinders
    return next((getattr(t, name) or 0.0 for t in tables if name not in t.unknowns), 0.0)
