"""The moving parts of a machine, and how they shake it before any balancing."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from cq_balance.solver.engine.cylinders import slider_cranks
from cq_balance.solver.engine.kinematics import SliderCrank, poses, samples_needed, turn
from cq_balance.solver.model.machine import Locomotive, Machine
from cq_balance.solver.model.part_tables import Counterweight
from cq_balance.solver.unbalance import Unbalance, Vectors, polar

from . import spectrum
from .spectrum import Particle, Spectrum


@dataclass(frozen=True)
class CoupledShaft:
    """A shaft that turns with the crank, the crank included: the masses that are its own, and its
    `share` of the reciprocating balance. Only coupled wheels make more than one."""

    name: str
    share: float
    masses: tuple[Unbalance, ...]


@dataclass(frozen=True)
class Mechanism:
    """`planes` are those that hold a cylinder or a mass. A turn is cut into `samples` steps."""

    cylinders: tuple[SliderCrank, ...]
    shafts: tuple[CoupledShaft, ...]
    planes: tuple[float, ...]
    two_term: bool
    samples: int

    @property
    def middle(self) -> float:
        """Midway between the outermost cylinders and masses."""
        return (self.planes[0] + self.planes[-1]) / 2

    @property
    def rod_ratio(self) -> float:
        """The mean λ of the cylinders."""
        return sum(c.rod_ratio for c in self.cylinders) / (len(self.cylinders) or 1)

    def only(
        self, cylinders: Iterable[SliderCrank], masses: Iterable[Unbalance] = ()
    ) -> "Mechanism":
        """With just these cylinders and masses, on one shaft. Its `planes` stay as they are."""
        shaft = CoupledShaft("", 1.0, tuple(masses))
        return replace(self, cylinders=tuple(cylinders), shafts=(shaft,))


@dataclass(frozen=True, eq=False)
class Shaking:
    """A machine's shaking by its source. `rod_moment` is a part of the torque in `rods`."""

    rotating: Spectrum
    reciprocating: Spectrum
    rods: Spectrum
    rod_moment: Vectors

    @property
    def whole(self) -> Spectrum:
        return self.rotating + self.reciprocating + self.rods


def mechanism_of(machine: Machine) -> Mechanism:
    """Fill in what a machine leaves to defaults."""
    cylinders = slider_cranks(machine.engine, machine.cylinders)
    masses = tuple(mass.unbalance for mass in machine.masses)
    heights = [*(c.z for c in cylinders), *(m.z for m in machine.masses)]
    planes = {round(z, 6): z for z in heights}.values()
    return Mechanism(
        cylinders=cylinders,
        shafts=_shafts(machine, cylinders, masses),
        planes=tuple(sorted(planes)),
        two_term=machine.kinematics == "two-term",
        samples=samples_needed(cylinders),
    )


def reference_plane(machine: Machine, mechanism: Mechanism) -> float:
    """The plane that couples are given about."""
    return mechanism.middle if machine.reference_plane is None else machine.reference_plane


def _shafts(
    machine: Machine, cylinders: Sequence[SliderCrank], masses: tuple[Unbalance, ...]
) -> tuple[CoupledShaft, ...]:
    """The crank alone, or a locomotive's coupled axles. The first has the `masses`."""
    if not machine.locomotive or not (axles := machine.locomotive.axles):
        return (CoupledShaft("", 1.0, masses),)
    wheels = [z for b in machine.balancers if isinstance(b, Counterweight) for z in b.planes or ()]
    pins = _coupling_pins(machine.locomotive, cylinders, wheels)
    given = [axle.share for axle in axles if axle.share is not None]
    even = (1 - sum(given)) / (len(axles) - len(given) or 1)
    return tuple(
        CoupledShaft(
            name=axle.name or f"axle-{number}",
            share=even if axle.share is None else axle.share,
            masses=(*(masses if number == 1 else ()), *(pin * axle.coupling_mass for pin in pins)),
        )
        for number, axle in enumerate(axles, 1)
    )


def _coupling_pins(
    locomotive: Locomotive, cylinders: Sequence[SliderCrank], wheels: Sequence[float]
) -> list[Unbalance]:
    """The unbalance of 1 kg on each coupling-rod pin.

    A pin stands opposite the nearest crank if that is inside the wheels, and with it if outside.
    """
    pins = []
    for side, z in enumerate(locomotive.coupling_planes or ()):
        crank = min(cylinders, key=lambda cylinder: abs(cylinder.z - z))
        inside = bool(wheels) and min(wheels) < crank.z < max(wheels)
        angles = locomotive.coupling_angles or (crank.crank_angle + 180 * inside,) * 2
        pins.append(Unbalance.at(polar(locomotive.coupling_radius or 0, angles[side]), z))
    return pins


def shaking_of(mechanism: Mechanism) -> Shaking:
    """The loads of the bare machine, each rod taken as two masses and the inertia they miss."""
    samples, theta = mechanism.samples, turn(mechanism.samples)
    at = poses(mechanism.cylinders, theta, mechanism.two_term)
    moving = list(enumerate(mechanism.cylinders))
    big_ends = [Particle(c.rod.big_end, c.z, at.big_end[n]) for n, c in moving if c.link]
    small_ends = [Particle(c.reciprocating_mass, c.z, at.small_end[n]) for n, c in moving]
    on_pins = [
        Unbalance.at(c.crankpin * (c.rotating_mass - (c.rod.big_end if c.link else 0)), c.z)
        for c in mechanism.cylinders
    ]
    rods, rod_moment = spectrum.of_rod_inertia(
        [c.rod.excess_inertia for c in mechanism.cylinders], at.lean, samples
    )
    masses = [*on_pins, *(mass for shaft in mechanism.shafts for mass in shaft.masses)]
    return Shaking(
        rotating=spectrum.of_weights(masses, 1, samples) + spectrum.of_particles(big_ends, samples),
        reciprocating=spectrum.of_particles(small_ends, samples),
        rods=rods,
        rod_moment=rod_moment,
    )
