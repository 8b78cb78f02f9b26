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
from cq_balance.solver.quantities.fields import SAME_PLANE
from cq_balance.solver.unbalance import Unbalance, angle_of, beyond, from_planes, polar, total

from .bobweight import existing_weights, runs_on_existing
from .given_size import pointed

# A leftover smaller than this share of the machine's summed m·r is not worth a warning.
_NEGLIGIBLE = 1e-6
# A given size that is within this share of the need is the need, rounded.
_ROUNDING = 1e-3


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
class Balance:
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
    ) -> "Balance":
        """With more moving parts on the crank."""
        return replace(
            self,
            left=self.left + rotating + reciprocating,
            rotating=(self.rotating[0] + rotating[1], *self.rotating[1:]),
            reciprocating=self.reciprocating + reciprocating[1],
            weights=(*self.weights, *weights),
        )


@dataclass(frozen=True)
class _Setup:
    """What one balancer has to work with: its planes, and the summed m·r that gives a `size`."""

    machine: Machine
    mechanism: Mechanism
    number: int
    label: str
    planes: tuple[float, ...]
    size: float

    @property
    def head(self) -> str:
        """How a warning names this balancer."""
        return f"balancer.{self.number} ({self.label})"

    @property
    def later(self) -> tuple[Balancer, ...]:
        return self.machine.balancers[self.number :]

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
        if len(self.planes) > 1:
            ratio = sum(map(abs, target.in_planes(self.planes))) / (self.size or 1)
            text = f"its planes are so close that the weights are {ratio:.0f} times the unbalance"
            return [f"{self.head}: {text}; move them apart"] if ratio > 20 else []
        couple = abs(target.about(self.planes[0]))
        lever = max(abs(z - self.planes[0]) for z in self.mechanism.planes)
        if couple <= _NEGLIGIBLE * self.size * max(lever, 1):
            return []
        left = couple * newtons(self.machine.speed) / 1000
        text = f"one plane cannot cancel a couple; {left:.4g} N·m of {what} is left"
        return [f"{self.head}: {text}. Give it two planes"]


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
        balance = _apply(balance, balancer, _Setup(machine, mechanism, number, name, planes, size))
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


def _apply(balance: Balance, balancer: Balancer, setup: _Setup) -> Balance:
    match balancer:
        case Counterweight():
            return _counterweights(balance, balancer, setup)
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


def _counterweights(balance: Balance, balancer: Counterweight, setup: _Setup) -> Balance:
    """Weights of a given size aim at the factor of the counterweight that takes their rest."""
    solved = (b for b in (balancer, *setup.later) if isinstance(b, Counterweight) and b.mr is None)
    factor = next(solved, balancer).factor_for(setup.mechanism.rod_ratio)
    weights, rotating, warnings = [], [], []
    if (
        "factor" in balancer.model_fields_set
        and balancer.factor_for(setup.mechanism.rod_ratio) != factor
    ):
        warnings.append(
            f"balancer.{setup.number}.factor has no effect beside mr: the counterweight that takes "
            f"the rest sets the factor, {factor:.4g}"
        )
    shafts = zip(setup.mechanism.shafts, balance.rotating, strict=True)
    for axle, (shaft, own) in enumerate(shafts, 1):
        per_factor = balance.reciprocating * (2 * shaft.share)
        target = own + per_factor * factor
        need = target if balancer.remove else -target
        if balancer.mr is None:
            vectors, slopes = need.in_planes(setup.planes), (-per_factor).in_planes(setup.planes)
            warnings += setup.shortfall(target, "the forward first order")
        else:
            vectors = pointed(need, balancer.mr, setup.planes, setup.mechanism.middle)
            slopes = [0j] * len(vectors)
            warnings += _misfit(need, vectors, setup, shaft.name)
        plain = setup.weights(vectors, 1, balancer.radius, shaft.name)
        added = [
            replace(weight, mr=balancer.mr or weight.mr, per_factor=slope)
            for weight, slope in zip(plain, slopes, strict=True)
        ]
        added = [replace(weight, remove=balancer.remove, axle=axle) for weight in added]
        weights += added
        rotating.append(own + total(weight.unbalance for weight in added))
    effect = spectrum.of_weights([w.unbalance for w in weights], 1, setup.mechanism.samples)
    return Balance(
        left=balance.left + effect,
        rotating=tuple(rotating),
        reciprocating=balance.reciprocating,
        weights=(*balance.weights, *weights),
        warnings=(*balance.warnings, *warnings),
    )


def _misfit(need: Unbalance, vectors: Sequence[complex], setup: _Setup, axle: str) -> list[str]:
    """Warnings if weights of a given size are too large, or leave what no later balancer takes."""
    size, middle, planes = abs(vectors[0]), setup.mechanism.middle, setup.planes
    head = f"{setup.head}, {axle} axle" if axle else setup.head
    left, found = need - from_planes(vectors, planes), []
    needs, rests = need.in_planes(planes), left.in_planes(planes)
    if len(planes) == 1 and need.mr <= size / 2 and abs(planes[0] - middle) > SAME_PLANE:
        needs = [need.static + need.about(middle) / (planes[0] - middle)]
    spare = [
        (abs(wanted), z)
        for wanted, rest, vector, z in zip(needs, rests, vectors, planes, strict=True)
        if abs(wanted) < (1 - _ROUNDING) * size
        and (rest * vector.conjugate()).real < -_ROUNDING * size**2
    ]
    if spare:
        wanted, z = min(spare)
        amount = f"{wanted:.4g} kg·mm" if wanted > _NEGLIGIBLE * size else "none"
        found.append(f"{head}: mr of {size:.4g} kg·mm overshoots; z = {z:g} needs {amount}")
    lever = max(1.0, *(abs(z - middle) for z in (*planes, *setup.mechanism.planes)))
    floor = max(_ROUNDING * size, _NEGLIGIBLE * setup.size)
    plane = middle if setup.machine.reference_plane is None else setup.machine.reference_plane
    force, couple = beyond(left.static, floor), beyond(left.about(plane), floor * lever)
    if (force or couple) and not any(map(_takes_the_rest, setup.later)):
        scale = newtons(setup.machine.speed)
        loads = force_and_couple(abs(force) * scale, abs(couple) * scale / 1000)
        found.append(
            f"{head}: weights of this mr leave {loads} turning with the shaft, and no later "
            "balancer takes the rest; add a counterweight without mr after it"
        )
    return found


def force_and_couple(force: float, couple: float) -> str:
    """Loads in N and N·m, to four figures, for a warning."""
    force, couple = (float(f"{load:.4g}") for load in (force, couple))
    return f"{force:.12g} N and {couple:.12g} N·m"


def _takes_the_rest(balancer: Balancer) -> bool:
    """Whether it works on the forward first order, and so answers for what is left of that."""
    turning = isinstance(balancer, Shaft | ContraRotating) and balancer.order == 1
    return turning or isinstance(balancer, Counterweight)


def _shaft(
    balance: Balance,
    setup: _Setup,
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


def _dummy_pistons(balance: Balance, balancer: Reciprocating, setup: _Setup) -> Balance:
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
    if across.mr > _NEGLIGIBLE * setup.size:
        left = across.mr * newtons(setup.machine.speed)
        text = f"dummy pistons act only along the stroke, and leave {left:.4g} N across it"
        warnings.append(f"{setup.head}: {text}")
    return replace(balance, warnings=(*balance.warnings, *warnings))


def _rod_tails(balance: Balance, balancer: RodCounterweight, setup: _Setup) -> Balance:
    """A tail is a rod of its own, with its centre of mass on the far side of the big end."""
    mechanism, samples = setup.mechanism, setup.mechanism.samples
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


def factor_reached(balance: Balance, mechanism: Mechanism, aim: float) -> float | None:
    """The factor at which what turns with the shaft is in balance; None if there is none.

    Where every factor does, as in an inline four, it is `aim`.
    """
    planes = sorted({*mechanism.planes, *(weight.z for weight in balance.weights)})
    shares = [balance.reciprocating * (2 * shaft.share) for shaft in mechanism.shafts]
    rotating, slope = (
        np.ravel([source.in_planes(planes) for source in sources])
        for sources in (balance.rotating, shares)
    )
    floor = _NEGLIGIBLE * balance.left.size
    factor = aim
    if np.linalg.norm(slope) > floor:
        factor = max(0.0, -float(np.vdot(slope, rotating).real / np.vdot(slope, slope).real))
    return factor if np.linalg.norm(rotating + factor * slope) <= floor else None
