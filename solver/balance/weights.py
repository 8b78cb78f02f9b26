"""A solved weight, the state of a machine as its balancers add them, and what each is given."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from cq_balance.solver.dynamics.loads import newtons
from cq_balance.solver.dynamics.mechanism import Mechanism
from cq_balance.solver.dynamics.spectrum import NOISE, Spectrum
from cq_balance.solver.model.machine import Machine
from cq_balance.solver.model.part_tables import Balancer
from cq_balance.solver.unbalance import Unbalance, angle_of, polar

# A leftover smaller than this share of the machine's summed m·r is not worth a warning.
NEGLIGIBLE = 1e-6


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
    family: str = field(default="", repr=False)  # its name without the plane's number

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
    return weights[0].family if weights[1:] else weights[0].name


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
class Setup:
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
                family=name,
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
        if couple <= NEGLIGIBLE * self.size * max(lever, 1):
            return []
        left = couple * newtons(self.machine.speed) / 1000
        text = f"one plane cannot cancel a couple; {left:.4g} N·m of {what} is left"
        return [f"{self.head}: {text}. Give it two planes"]
