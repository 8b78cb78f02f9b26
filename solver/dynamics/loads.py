"""A spectrum at a speed: the forces in N, and couples and torques in N·m, that the frame feels."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cq_balance.solver.engine.kinematics import evaluate
from cq_balance.solver.quantities.units import RPM
from cq_balance.solver.unbalance import Reals, Vectors

from .spectrum import NOISE, Spectrum

_PEAK_SAMPLES = 1 << 10  # at least


@dataclass(frozen=True)
class Orbit:
    """A force or couple of one order: the sum of two vectors that turn opposite ways."""

    forward: complex
    backward: complex

    @property
    def peak(self) -> float:
        """The largest magnitude over a turn."""
        return abs(self.forward) + abs(self.backward)


@dataclass(frozen=True)
class OrderLoads:
    """The loads of order n. The roll torque is Re(`torque`·exp(inθ))."""

    force: Orbit
    couple: Orbit
    torque: complex


@dataclass(frozen=True, eq=False)
class InstantLoads:
    """The loads at given shaft angles, every order included. Force and couple are x + iy."""

    force: Vectors
    couple: Vectors
    torque: Reals


@dataclass(frozen=True)
class Peaks:
    """The largest magnitudes over a turn, every order included."""

    force: float
    couple: float
    torque: float


@dataclass(frozen=True, eq=False)
class Loads:
    """The shaking of a machine. `loads[2]` is its second order, `loads.at(30)` an instant."""

    _force: Vectors
    _couple: Vectors
    _torque: Vectors

    def __getitem__(self, order: int) -> OrderLoads:
        if not 0 < order < len(self._force) // 2:
            raise IndexError(f"there is no order {order}")
        force, couple = (
            Orbit(complex(terms[order]), complex(terms[-order]))
            for terms in (self._force, self._couple)
        )
        return OrderLoads(force, couple, 2 * complex(self._torque[order]))

    def at(self, angle: ArrayLike) -> InstantLoads:
        """The loads at a shaft angle in degrees, or at an array of them."""
        force, couple, torque = (
            evaluate(terms, angle) for terms in (self._force, self._couple, self._torque)
        )
        return InstantLoads(force, couple, torque.real)

    @property
    def peaks(self) -> Peaks:
        return Peaks(peak_of(self._force), peak_of(self._couple), peak_of(self._torque))


def loads_of(spectrum: Spectrum, speed: float, reference_plane: float) -> Loads:
    """The loads at `speed` in rpm, with couples taken about `reference_plane`."""
    lever = spectrum.reach + abs(reference_plane)
    couple = spectrum.couple - reference_plane * spectrum.force

    def cleaned(terms: Vectors, size: float) -> Vectors:
        return np.where(np.abs(terms) > NOISE * size, terms, 0j)

    return Loads(
        cleaned(spectrum.force, spectrum.size) * newtons(speed),
        cleaned(couple, spectrum.size * lever) * newtons(speed) / 1000,
        cleaned(spectrum.torque, spectrum.size * spectrum.reach) * newtons(speed) / 1000,
    )


def newtons(speed: float) -> float:
    """The force of 1 kg·mm turning at `speed` rpm."""
    return (speed * RPM) ** 2 / 1000


def peak_of(terms: Vectors) -> float:
    """The largest magnitude of a Fourier series over a turn.

    Each crest of its square is taken as the parabola through three samples.
    """
    if not terms.any():
        return 0.0
    half, padded = len(terms) // 2, np.zeros(max(_PEAK_SAMPLES, 4 * len(terms)), complex)
    padded[:half], padded[-half:] = terms[:half], terms[half:]
    values = np.fft.ifft(padded, norm="forward")
    square = values.real**2 + values.imag**2
    ring = np.concatenate([square[-1:], square, square[:1]])
    steps = ring[1:] - ring[:-1]
    (crests,) = ((steps[:-1] > 0) & (steps[1:] <= 0)).nonzero()
    rise, fall = steps[crests], -steps[crests + 1]
    tops = square[crests] + (rise - fall) ** 2 / (8 * (rise + fall))
    return math.sqrt(tops.max(initial=square[0]))
