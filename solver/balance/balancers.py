"""Apply the balancers in turn, each to what the earlier ones left."""

from dataclasses import replace

import numpy as np

from cq_balance.solver.dynamics import spectrum
from cq_balance.solver.dynamics.loads import newtons
from cq_balance.solver.dynamics.mechanism import Mechanism, Shaking
from cq_balance.solver.dynamics.spectrum import Particle, Spectrum
from cq_balance.solver.engine.kinematics import Rod, SliderCrank, pose, turn
from cq_balance.solver.model.machine import Machine
from cq_balance.solver.model.part_tables import (
    Balancer,
    ContraRotating,
    Counterweight,
    Reciprocating,
    RodCounterweight,
    Shaft,
)
from cq_balance.solver.unbalance import Unbalance, from_planes, total

from .carried import existing_weights, runs_on_existing, tail_of
from .counterweights import with_counterweights
from .weights import NEGLIGIBLE, Balance, Setup, Weight


def apply_balancers(machine: Machine, mechanism: Mechanism, shaking: Shaking) -> Balance:
    """The weights of every balancer, and the shaking that they leave."""
    coupled = [total(shaft.masses) for shaft in mechanism.shafts[1:]]
    balance = Balance(
        left=shaking.whole,
        rotating=(shaking.rotating[1] - total(coupled), *coupled),
        reciprocating=shaking.reciprocating[1],
    )
    size = balance.left.size
    if machine.existing and runs_on_existing(machine):
        own = existing_weights(mechanism.cylinders, machine.existing)
        crank = spectrum.of_weights(own, 1, mechanism.samples)
        balance = balance.plus(crank, Spectrum.zero(mechanism.samples), ())
    labels = [_label(balancer) for balancer in machine.balancers]
    for number, (balancer, label) in enumerate(zip(machine.balancers, labels, strict=True), 1):
        planes = getattr(balancer, "planes", None) or mechanism.planes
        name = f"{label}-b{number}" if labels.count(label) > 1 else label
        balance = _apply(balance, balancer, Setup(machine, mechanism, number, name, planes, size))
        idle = not any(w.mr for w in balance.weights if w.balancer == number)
        if idle and not isinstance(balancer, Counterweight):
            text = f"balancer.{number} ({name}) has nothing to cancel, and gets no weight"
            balance = replace(balance, warnings=(*balance.warnings, text))
    return replace(balance, weights=tuple(weight for weight in balance.weights if weight.mr))


def _label(balancer: Balancer) -> str:
    if balancer.name:
        return balancer.name
    if isinstance(balancer, Counterweight):
        return "drilling" if balancer.remove else "counterweight"
    if isinstance(balancer, RodCounterweight):
        return "rod-tail"
    kind = {"shaft": "shaft", "contra-rotating": "pair", "reciprocating": "dummy-piston"}
    sense = _sense(balancer.order) if isinstance(balancer, Shaft) else ""
    return f"{kind[balancer.type]}-{abs(balancer.order)}x-{sense}".rstrip("-")


def _sense(order: int) -> str:
    return "forward" if order > 0 else "backward"


def _apply(balance: Balance, balancer: Balancer, setup: Setup) -> Balance:
    match balancer:
        case Counterweight():
            return with_counterweights(balance, balancer, setup)
        case Shaft():
            return _shaft(balance, setup, balancer.order, balancer.radius, balancer.position)
        case ContraRotating():
            for sign, position in zip((1, -1), balancer.positions or (None, None), strict=True):
                order = sign * balancer.order
                balance = _shaft(balance, setup, order, balancer.radius, position, _sense(order))
            return balance
        case Reciprocating():
            return _dummy_pistons(balance, balancer, setup)
        case RodCounterweight():
            return _rod_tails(balance, balancer, setup)


def _shaft(
    balance: Balance,
    setup: Setup,
    order: int,
    radius: float | None,
    position: tuple[float, float] | None,
    label: str = "",
) -> Balance:
    target = balance.left[order]
    vectors = (target * (-1 / order**2)).in_planes(setup.planes)
    weights = [replace(w, position=position) for w in setup.weights(vectors, order, radius, label)]
    place = complex(*position) if position else 0j
    effect = spectrum.of_weights(
        [w.unbalance for w in weights], order, setup.mechanism.samples, place
    )

    def leftover(source: Unbalance) -> Unbalance:
        cancelled = from_planes(source.in_planes(setup.planes), setup.planes)
        return source - cancelled if order == 1 else source

    return Balance(
        left=balance.left + effect,
        rotating=tuple(map(leftover, balance.rotating)),
        reciprocating=leftover(balance.reciprocating),
        weights=(*balance.weights, *weights),
        warnings=(
            *balance.warnings,
            *setup.shortfall(target, f"{_sense(order)} order {abs(order)}"),
        ),
    )


def dummy_crank(weight: Weight, first: SliderCrank) -> SliderCrank:
    """The slider-crank of a dummy piston, about its own shaft."""
    radius = weight.radius or first.crank_radius
    return SliderCrank(
        crank_radius=radius,
        rod=Rod(radius / first.rod_ratio),
        piston_parts=(("piston", weight.mr / radius),),
        z=weight.z,
        crank_angle=weight.angle,
        bank_angle=first.bank_angle,
    )


def _dummy_pistons(balance: Balance, balancer: Reciprocating, setup: Setup) -> Balance:
    first, order, samples = setup.mechanism.cylinders[0], balancer.order, setup.mechanism.samples
    target = spectrum.along(balance.left, order, first.axis)
    vectors = (target * (-first.axis / order**2)).in_planes(setup.planes)
    plain = setup.weights(vectors, order, balancer.radius or first.crank_radius)
    weights = [replace(weight, position=balancer.position) for weight in plain]
    place = complex(*balancer.position) if balancer.position else 0j
    pistons = []
    for weight in weights:
        crank = dummy_crank(weight, first)
        path = pose(crank, order * turn(samples), setup.mechanism.two_term).small_end + place
        pistons.append(Particle(crank.piston_mass, weight.z, path))
    balance = balance.plus(Spectrum.zero(samples), spectrum.of_particles(pistons, samples), weights)
    warnings = setup.shortfall(target, f"order {order}")
    across = spectrum.along(balance.left, order, 1j * first.axis)
    if across.mr > NEGLIGIBLE * setup.size:
        left = across.mr * newtons(setup.machine.speed)
        text = f"dummy pistons act only along the stroke, and leave {left:.4g} N across it"
        warnings.append(f"{setup.head}: {text}")
    return replace(balance, warnings=(*balance.warnings, *warnings))


def _rod_tails(balance: Balance, balancer: RodCounterweight, setup: Setup) -> Balance:
    """A tail is a rod of its own, with its centre of mass on the far side of the big end."""
    mechanism, samples = setup.mechanism, setup.mechanism.samples
    weights, big_ends, small_ends, inertias, leans = [], [], [], [], []
    for cylinder in mechanism.cylinders:
        mr = cylinder.reciprocating_mass * cylinder.rod.length
        tail = tail_of(cylinder, mr, balancer.radius)
        at = pose(cylinder, turn(samples), mechanism.two_term)
        big_ends.append(Particle(tail.big_end, cylinder.z, at.big_end))
        small_ends.append(Particle(tail.small_end, cylinder.z, at.small_end))
        inertias.append(tail.excess_inertia)
        leans.append(at.lean)
        vector = -mr * cylinder.axis * complex(np.exp(1j * at.lean[0]))
        label = str(cylinder.number) if len(mechanism.cylinders) > 1 else ""
        (weight,) = replace(setup, planes=(cylinder.z,)).weights(
            [vector], 1, balancer.radius, label
        )
        weights.append(replace(weight, cylinder=cylinder.number))
    swing, _ = spectrum.of_rod_inertia(inertias, leans, samples)
    rotating = spectrum.of_particles(big_ends, samples) + swing
    balance = balance.plus(rotating, spectrum.of_particles(small_ends, samples), weights)
    if any(cylinder.link for cylinder in mechanism.cylinders):
        text = "a link rod's tail brings its mass to the knuckle pin, so higher orders are left"
        balance = replace(balance, warnings=(*balance.warnings, f"balancer.{setup.number}: {text}"))
    return balance
