"""What the crank's own shaft carries, and where along it: masses, weights, bobweights, the rods'
tails, and the unbalance of an existing crank."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from statistics import fmean

import numpy as np

from cq_balance.solver.dynamics.mechanism import Mechanism
from cq_balance.solver.engine.kinematics import Rod, SliderCrank, poses, turn
from cq_balance.solver.model.machine import Existing, Machine
from cq_balance.solver.model.part_tables import Counterweight
from cq_balance.solver.shaft.beam import Turning
from cq_balance.solver.unbalance import Unbalance

from .weights import Weight


def tail_of(cylinder: SliderCrank, mr: float, radius: float) -> Rod:
    """A tail is a rod of its own, with its centre of mass on the far side of the big end."""
    return Rod(cylinder.rod.length, mr / radius, -radius, inertia=0.0)


def with_tails(mechanism: Mechanism, weights: Sequence[Weight]) -> Mechanism:
    """The mechanism with the rods' tails that are among the weights."""
    cylinders = list(mechanism.cylinders)
    for weight in weights:
        if weight.cylinder and weight.radius:
            c = cylinders[weight.cylinder - 1]
            rod = c.rod.plus(tail_of(c, weight.mr, weight.radius))
            cylinders[weight.cylinder - 1] = replace(c, rod=rod)
    return replace(mechanism, cylinders=tuple(cylinders))


def fixed_to_shaft(mechanism: Mechanism, weights: Sequence[Weight], axle: int = 1) -> Turning:
    """The shaft's own masses, and those of the weights that are its counterweights."""
    on_it = [w.unbalance for w in weights if w.type == "counterweight" and w.axle == axle]
    return Turning.of_weights([*mechanism.shafts[axle - 1].masses, *on_it])


def bobweights_on(mechanism: Mechanism, factor: float) -> Turning:
    """In each rod's plane, the forward first order that counterweights of this factor cancel."""
    theta, points = turn(mechanism.samples), []
    at, forward = poses(mechanism.cylinders, theta, mechanism.two_term), np.exp(-1j * theta)
    ends = ((path * forward).mean(axis=1).tolist() for path in (at.big_end, at.small_end))
    for c, big_end, small_end in zip(mechanism.cylinders, *ends, strict=True):
        on_pin = (c.rotating_mass - c.rod.big_end) * c.crankpin
        on_rod = c.rod.big_end * big_end + 2 * factor * c.reciprocating_mass * small_end
        points.append((c.z, on_pin + on_rod))
    return Turning.of(points)


def spinning(
    machine: Machine, mechanism: Mechanism, weights: Sequence[Weight], factor: float, axle: int = 1
) -> Turning:
    """All that turns with a shaft on the balancing machine."""
    turning = fixed_to_shaft(mechanism, weights, axle)
    if axle == 1:  # the others have no cranks
        turning += bobweights_on(with_tails(mechanism, weights), factor * mechanism.shafts[0].share)
    if machine.existing and runs_on_existing(machine):
        turning += Turning.of_weights(existing_weights(mechanism.cylinders, machine.existing))
    return turning


def by_crankpin(cylinders: Iterable[SliderCrank]) -> list[list[SliderCrank]]:
    pins = defaultdict(list)
    for cylinder in cylinders:
        pins[cylinder.pin].append(cylinder)
    return list(pins.values())


def runs_on_existing(machine: Machine) -> bool:
    """Whether the existing crank is the machine's own, with no counterweight to replace it.

    A locomotive's weights are in its wheels, which only a counterweight's planes can place.
    """
    replaced = any(isinstance(balancer, Counterweight) for balancer in machine.balancers)
    return bool(machine.existing) and not replaced and not machine.locomotive


def existing_bobweight(existing: Existing, rod: SliderCrank) -> float:
    return existing.bobweight or (existing.mr or 0) / rod.crank_radius


def existing_weights(cylinders: Sequence[SliderCrank], existing: Existing) -> list[Unbalance]:
    """The bare crank's unbalance: it runs true with a bobweight in the middle of each pin."""
    return [
        Unbalance.at(
            -existing_bobweight(existing, rods[0]) * rods[0].crankpin, fmean(c.z for c in rods)
        )
        for rods in by_crankpin(cylinders)
    ]
