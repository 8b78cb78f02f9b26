"""The forces in each piston and rod at a steady speed, from its gas and its inertia."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from cq_balance.solver.engine.kinematics import SliderCrank, pose
from cq_balance.solver.unbalance import Reals, Vectors

from .loads import newtons

_STEP = 3e-4  # radians: central differences over it are right to about 1e-8


@dataclass(frozen=True, eq=False)
class PistonForces:
    """At each shaft angle, in N. `gas`, `inertia` and their sum, the `effort`, are positive towards
    the shaft, and `rod` in compression. `side` is the thrust on the cylinder's wall, positive a
    quarter turn anticlockwise of its axis. `torque` is what turns the shaft, in N·m."""

    gas: Reals
    inertia: Reals
    effort: Reals
    rod: Reals
    side: Reals
    torque: Reals
    # What the big end puts on its crankpin, with the pull of its link rods; none for a link rod.
    on_pin: Vectors = field(repr=False)


def rod_forces(
    cylinders: Sequence[SliderCrank],
    gas: Sequence[Reals],
    degrees: Reals,
    speed: float,
    two_term: bool,
) -> tuple[PistonForces, ...]:
    """The forces in each cylinder, given the `gas` force on its piston at those shaft angles."""
    found: dict[int, PistonForces] = {}
    links: dict[int, list[tuple[Vectors, Vectors, Reals]]] = {c.number: [] for c in cylinders}
    thetas = np.add.outer([-_STEP, 0, _STEP], np.radians(degrees))
    for c, on_piston in sorted(zip(cylinders, gas, strict=True), key=lambda pair: not pair[0].link):
        at, per_mr = pose(c, thetas, two_term), newtons(speed)
        big_end, lean = at.big_end[1], at.lean[1]
        shaking = -c.reciprocating_mass * _acceleration(at.small_end) * per_mr
        inertia = -(shaking / c.axis).real
        effort, pulls = on_piston + inertia, links[c.number]
        # Moments on the rod about its big end give the wall's push on the piston.
        couple = -c.rod.excess_inertia * _acceleration(at.lean).real * per_mr
        couple += sum(_cross(knuckle - big_end, pull) for knuckle, pull, _ in pulls)
        side = effort * np.tan(lean) + couple / (c.rod.length * np.cos(lean))
        on_pin = -(effort + 1j * side) * c.axis + sum(pull for _, pull, _ in pulls)
        on_pin -= c.rotating_mass * _acceleration(at.big_end) * per_mr
        velocity = (at.big_end[2] - at.big_end[0]) / (2 * math.sin(_STEP))
        torque = (on_pin * velocity.conjugate()).real / 1000 - sum(own for _, _, own in pulls)
        if c.link:
            links[c.link.master.number].append((big_end, on_pin, torque))
        thrust = effort * np.cos(lean) + side * np.sin(lean)
        found[c.number] = PistonForces(
            on_piston, inertia, effort, thrust, side, torque, on_pin * (not c.link)
        )
    return tuple(found[c.number] for c in cylinders)


def _acceleration(places: Vectors | Reals) -> Vectors:
    """The second derivative by shaft angle; exact for a point that turns with the shaft."""
    return np.asarray((places[0] - 2 * places[1] + places[2]) / (2 * math.sin(_STEP / 2)) ** 2)


def _cross(arm: Vectors, force: Vectors) -> Reals:
    return np.asarray((arm.conjugate() * force).imag)
