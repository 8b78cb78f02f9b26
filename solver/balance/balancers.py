"""Apply the balancers in turn, each to what the earlier ones left."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from cq_balance.solver.dynamics import spectrum
from cq_balance.solver.dynamics.loads import newtons
from cq_balance.solver.dynamics.mechanism import Mechanism, Shaking
from cq_balance.solver.dynamics.spectrum import NOISE, Particle, Spectrum
from cq_balance.solver.engine.kinematics import SliderCrank, pose, turn
from cq_balance.solver.engine.rod import Rod
from cq_balance.solver.model.machine import Machine
from cq_balance.solver.model.part_tables import (
    Balancer,
    ContraRotating,
    Counterweight,
    Reciprocating,
    RodCounterweight,
    Shaft,
)
from cq_balance.solver.unbalance import Unbalance, angle_of, from_planes, polar, total

# A leftover smaller than this share of the machine's summed m·r is not worth a warning.
_NEGLIGIBLE = 1e-6


@dataclass(frozen=True)
class Weight:
    """One solved weight: `mr` in kg·mm at `angle` in the plane `z`, turning at `order` times the
    shaft's speed. With `remove`, that much is to be taken away at that angle.

    A dummy piston's `mr` and `angle` are those of its crank. A rod's tail is measured from the
    big end. `balancer` counts the machine's balancers from 1.
    """

    name: str
    type: str
    order: int
    z: float
    mr: float
    angle: float
    radius: float | None
    balancer: int
    remove: bool = False
    position: tuple[float, float] | None = None
    cylinder: int | None = None
    axle: int = 1
    # How the weight's vector grows with the balance factor, kg·mm for each unit.
    per_factor: complex = field(default=0j, repr=False)

    @property
    def mass(self) -> float | None:
        """The mass at `radius`, kg."""
        return self.mr / self.radius if self.radius else None

    @property
    def unbalance(self) -> Unbalance:
        """What the weight adds to its shaft."""
        return Unbalance.at(polar(-self.mr if self.remove else self.mr, self.angle), self.z)


def family_name(weights: Sequence[Weight]) -> str:
    """The name that a balancer's weights share, without their plane numbers."""
    name, _, number = weights[0].name.rpartition("-")
    return name if number.isdecimal() and len(weights) > 1 else weights[0].name


@dataclass(frozen=True, eq=False)
class Ledger:
    """The state of a machine part-way through its balancers.

    A counterweight needs the forward first order by source: `rotating` for each coupled shaft,
    and `reciprocating`. Earlier counterweights are rotating mass, so factors never compound.
    """

    left: Spectrum
    rotating: tuple[Unbalance, ...]
    reciprocating: Unbalance
    weights: tuple[Weight, ...] = ()
    warnings: tuple[str, ...] = ()

    def plus(
        self, rotating: Spectrum, reciprocating: Spectrum, weights: Sequence[Weight]
    ) -> "Ledger":
        """With more moving parts on the crank."""
        return replace(
            self,
            left=self.left + rotating + reciprocating,
            rotating=(self.rotating[0] + rotating[1], *self.rotating[1:]),
            reciprocating=self.reciprocating + reciprocating[1],
            weights=(*self.weights, *weights),
        )


@dataclass(frozen=True)
class _Job:
    """One balancer at work on one machine."""

    machine: Machine
    mechanism: Mechanism
    number: int
    label: str
    planes: tuple[float, ...]
    size: float

    def weights(
        self, vectors: Sequence[complex], order: int, radius: float | None, label: str = ""
    ) -> list[Weight]:
        """A weight for each plane, the zero ones included."""
        kind = self.machine.balancers[self.number - 1].type
        name = "-".join(filter(None, [self.label, label]))
        return [
            Weight(
                name=f"{name}-{n}" if len(self.planes) > 1 else name,
                type=kind,
                order=order,
                z=z,
                mr=abs(vector) if abs(vector) * order**2 > NOISE * self.size else 0.0,
                angle=angle_of(vector),
                radius=radius,
                balancer=self.number,
            )
            for n, (vector, z) in enumerate(zip(vectors, self.planes, strict=True), 1)
        ]

    def shortfall(self, target: Unbalance, what: str) -> list[str]:
        """A warning if these planes cannot cancel `target`, or can only with huge weights."""
        head = f"balancer.{self.number} ({self.label})"
        if len(self.planes) > 1:
            ratio = sum(map(abs, target.in_planes(self.planes))) / (self.size or 1)
            text = f"its planes are so close that the weights are {ratio:.0f} times the unbalance"
            return [f"{head}: {text}; move them apart"] if ratio > 20 else []
        couple = abs(target.about(self.planes[0]))
        lever = max(abs(z - self.planes[0]) for z in self.mechanism.planes)
        if couple <= _NEGLIGIBLE * self.size * max(lever, 1):
            return []
        left = couple * newtons(self.machine.speed) / 1000
        text = f"one plane cannot cancel a couple; {left:.4g} N·m of {what} is left"
        return [f"{head}: {text}. Give it two planes"]


def balance(machine: Machine, mechanism: Mechanism, shaking: Shaking) -> Ledger:
    """The weights of every balancer, and the shaking that they leave."""
    coupled = [total(shaft.masses) for shaft in mechanism.shafts[1:]]
    ledger = Ledger(
        left=shaking.whole,
        rotating=(shaking.rotating[1] - total(coupled), *coupled),
        reciprocating=shaking.reciprocating[1],
    )
    size = ledger.left.size
    labels = [_label(balancer) for balancer in machine.balancers]
    for number, (balancer, label) in enumerate(zip(machine.balancers, labels, strict=True), 1):
        planes = getattr(balancer, "planes", None) or mechanism.planes
        name = f"{label}-b{number}" if labels.count(label) > 1 else label
        ledger = _apply(ledger, balancer, _Job(machine, mechanism, number, name, planes, size))
        idle = not any(w.mr for w in ledger.weights if w.balancer == number)
        if idle and not isinstance(balancer, Counterweight):
            text = f"balancer.{number} ({name}) has nothing to cancel, and gets no weight"
            ledger = replace(ledger, warnings=(*ledger.warnings, text))
    return replace(ledger, weights=tuple(weight for weight in ledger.weights if weight.mr))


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


def _apply(ledger: Ledger, balancer: Balancer, job: _Job) -> Ledger:
    match balancer:
        case Counterweight():
            return _counterweights(ledger, balancer, job)
        case Shaft():
            return _shaft(ledger, job, balancer.order, balancer.radius, balancer.position)
        case ContraRotating():
            for sign, position in zip((1, -1), balancer.positions or (None, None), strict=True):
                order = sign * balancer.order
                ledger = _shaft(ledger, job, order, balancer.radius, position, _sense(order))
            return ledger
        case Reciprocating():
            return _dummy_pistons(ledger, balancer, job)
        case RodCounterweight():
            return _rod_tails(ledger, balancer, job)


def _counterweights(ledger: Ledger, balancer: Counterweight, job: _Job) -> Ledger:
    factor = balancer.factor_for(job.mechanism.rod_ratio)
    weights, rotating, warnings = [], [], []
    shafts = zip(job.mechanism.shafts, ledger.rotating, strict=True)
    for axle, (shaft, own) in enumerate(shafts, 1):
        per_factor = ledger.reciprocating * (2 * shaft.share)
        target = own + per_factor * factor
        vectors = (target if balancer.remove else -target).in_planes(job.planes)
        plain = job.weights(vectors, 1, balancer.radius, shaft.name)
        added = [
            replace(weight, remove=balancer.remove, axle=axle, per_factor=slope)
            for weight, slope in zip(plain, (-per_factor).in_planes(job.planes), strict=True)
        ]
        weights += added
        rotating.append(own + total(weight.unbalance for weight in added))
        warnings += job.shortfall(target, "the forward first order")
    effect = spectrum.of_weights([w.unbalance for w in weights], 1, job.mechanism.samples)
    return Ledger(
        left=ledger.left + effect,
        rotating=tuple(rotating),
        reciprocating=ledger.reciprocating,
        weights=(*ledger.weights, *weights),
        warnings=(*ledger.warnings, *warnings),
    )


def _shaft(
    ledger: Ledger,
    job: _Job,
    order: int,
    radius: float | None,
    position: tuple[float, float] | None,
    label: str = "",
) -> Ledger:
    target = ledger.left[order]
    vectors = (target * (-1 / order**2)).in_planes(job.planes)
    weights = [replace(w, position=position) for w in job.weights(vectors, order, radius, label)]
    place = complex(*position) if position else 0j
    effect = spectrum.of_weights(
        [w.unbalance for w in weights], order, job.mechanism.samples, place
    )

    def leftover(source: Unbalance) -> Unbalance:
        cancelled = from_planes(source.in_planes(job.planes), job.planes)
        return source - cancelled if order == 1 else source

    return Ledger(
        left=ledger.left + effect,
        rotating=tuple(map(leftover, ledger.rotating)),
        reciprocating=leftover(ledger.reciprocating),
        weights=(*ledger.weights, *weights),
        warnings=(*ledger.warnings, *job.shortfall(target, f"{_sense(order)} order {abs(order)}")),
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


def _dummy_pistons(ledger: Ledger, balancer: Reciprocating, job: _Job) -> Ledger:
    first, order, samples = job.mechanism.cylinders[0], balancer.order, job.mechanism.samples
    target = spectrum.along(ledger.left, order, first.axis)
    vectors = (target * (-first.axis / order**2)).in_planes(job.planes)
    plain = job.weights(vectors, order, balancer.radius or first.crank_radius)
    weights = [replace(weight, position=balancer.position) for weight in plain]
    place = complex(*balancer.position) if balancer.position else 0j
    pistons = []
    for weight in weights:
        crank = dummy_crank(weight, first)
        path = pose(crank, order * turn(samples), job.mechanism.two_term).small_end + place
        pistons.append(Particle(crank.piston_mass, weight.z, path))
    ledger = ledger.plus(Spectrum.zero(samples), spectrum.of_particles(pistons, samples), weights)
    warnings = job.shortfall(target, f"order {order}")
    across = spectrum.along(ledger.left, order, 1j * first.axis)
    if across.mr > _NEGLIGIBLE * job.size:
        left = across.mr * newtons(job.machine.speed)
        text = f"dummy pistons act only along the stroke, and leave {left:.4g} N across it"
        warnings.append(f"balancer.{job.number} ({job.label}): {text}")
    return replace(ledger, warnings=(*ledger.warnings, *warnings))


def _rod_tails(ledger: Ledger, balancer: RodCounterweight, job: _Job) -> Ledger:
    """A tail is a rod of its own, with its centre of mass on the far side of the big end."""
    mechanism, samples = job.mechanism, job.mechanism.samples
    weights, big_ends, small_ends, inertias, leans = [], [], [], [], []
    for cylinder in mechanism.cylinders:
        mr = cylinder.reciprocating_mass * cylinder.rod.length
        tail = Rod(cylinder.rod.length, mr / balancer.radius, -balancer.radius, inertia=0.0)
        at = pose(cylinder, turn(samples), mechanism.two_term)
        big_ends.append(Particle(tail.big_end, cylinder.z, at.big_end))
        small_ends.append(Particle(tail.small_end, cylinder.z, at.small_end))
        inertias.append(tail.excess_inertia)
        leans.append(at.lean)
        vector = -mr * cylinder.axis * complex(np.exp(1j * at.lean[0]))
        label = str(cylinder.number) if len(mechanism.cylinders) > 1 else ""
        (weight,) = replace(job, planes=(cylinder.z,)).weights([vector], 1, balancer.radius, label)
        weights.append(replace(weight, cylinder=cylinder.number))
    swing, _ = spectrum.of_rod_inertia(inertias, leans, samples)
    rotating = spectrum.of_particles(big_ends, samples) + swing
    ledger = ledger.plus(rotating, spectrum.of_particles(small_ends, samples), weights)
    if any(cylinder.link for cylinder in mechanism.cylinders):
        text = "a link rod's tail brings its mass to the knuckle pin, so higher orders are left"
        ledger = replace(ledger, warnings=(*ledger.warnings, f"balancer.{job.number}: {text}"))
    return ledger
