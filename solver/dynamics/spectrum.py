"""The one model: the shaking of any set of moving bodies, as a Fourier series in shaft angle."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cq_balance.solver.engine.kinematics import coefficients, harmonics
from cq_balance.solver.unbalance import Unbalance, Vectors, total

# Loads smaller than this share of the sum that they came from are rounding error.
NOISE = 1e-10


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Loads on the frame divided by ω². Entry k of each array is the term in exp(ikθ), so a
    negative index turns backward.

    `force` is in kg·mm; `couple`, about z = 0, and `torque` are in kg·mm². `size` is the sum of
    the m·r that went in, and `reach` their greatest lever: they tell rounding error from load.
    """

    force: Vectors
    couple: Vectors
    torque: Vectors
    size: float = 0.0
    reach: float = 0.0

    @classmethod
    def zero(cls, samples: int) -> "Spectrum":
        return cls(*np.zeros((3, samples), dtype=complex))

    def __getitem__(self, order: int) -> Unbalance:
        """U[order], with its couple."""
        return Unbalance(complex(self.force[order]), complex(self.couple[order]))

    def __add__(self, other: "Spectrum") -> "Spectrum":
        return Spectrum(
            self.force + other.force,
            self.couple + other.couple,
            self.torque + other.torque,
            self.size + other.size,
            max(self.reach, other.reach),
        )


@dataclass(frozen=True, eq=False)
class Particle:
    """A mass in kg in the plane `z`, and where it is at evenly spaced angles through a turn."""

    mass: float
    z: float
    path: Vectors


def of_particles(particles: Sequence[Particle], samples: int) -> Spectrum:
    """The force −Σ m·a, its couple, and the roll torque −dH/dt + dE/dθ."""
    if not particles:
        return Spectrum.zero(samples)
    k = harmonics(samples)
    mass = np.array([particle.mass for particle in particles])
    z = np.array([particle.z for particle in particles])
    path = np.array([particle.path for particle in particles])
    terms = coefficients(path)
    velocity = np.fft.ifft(1j * k * terms) * samples
    energy = mass @ np.abs(velocity) ** 2 / 2
    momentum = mass @ (path.conj() * velocity).imag
    return Spectrum(
        force=k**2 * (mass @ terms),
        couple=k**2 * ((mass * z) @ terms),
        torque=1j * k * coefficients(energy - momentum),
        size=float(np.abs(mass) @ np.abs(velocity).max(axis=1)),
        reach=float(max(np.abs(z).max(), np.abs(path).max())),
    )


def of_rod_inertia(
    inertias: Sequence[float], leans: ArrayLike, samples: int
) -> tuple[Spectrum, Vectors]:
    """The roll torque of the inertia that two-mass rods leave out, given each rod's lean.

    The second value is its first part alone, −dH/dt: the corrective rod moment.
    """
    nothing = Spectrum.zero(samples)
    if not any(inertias):
        return nothing, nothing.torque
    rate = 1j * harmonics(samples)
    spin = np.fft.ifft(rate * coefficients(np.array(leans))).real * samples
    inertia = np.array(inertias)
    moment = -rate * (inertia @ coefficients(spin))
    torque = moment + rate * coefficients(inertia @ spin**2 / 2)
    return Spectrum(nothing.force, nothing.couple, torque), moment


def of_weights(
    weights: Sequence[Unbalance], order: int, samples: int, position: complex = 0j
) -> Spectrum:
    """Weights on a shaft at `position` that turns `order` times as fast as the crank.

    Each adds k²·m·r to U[k]. That force's moment about the crank's axis adds to the roll torque.
    """
    force, couple, torque = np.zeros((3, samples), dtype=complex)
    net = total(weights) * order**2
    force[order], couple[order] = net.static, net.moment
    torque[order] = position.conjugate() * net.static / 2j
    torque[-order] = torque[order].conjugate()
    arms = [abs(weight.moment) / weight.mr for weight in weights if weight.mr]
    size = order**2 * sum(weight.mr for weight in weights)
    return Spectrum(force, couple, torque, size, max([abs(position), *arms]))


def along(spectrum: Spectrum, order: int, axis: complex) -> Unbalance:
    """The phasor of one order along `axis`: the load that way is Re(phasor·exp(i·order·θ))."""
    forward, backward = spectrum[order] * axis.conjugate(), spectrum[-order] * axis.conjugate()
    return forward + Unbalance(backward.static.conjugate(), backward.moment.conjugate())
