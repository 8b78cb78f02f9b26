"""The one type for an unbalance, and its equivalent in chosen planes."""

import cmath
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Reals = NDArray[np.float64]
Vectors = NDArray[np.complex128]


def polar(size: float, degrees: float) -> complex:
    """The vector of that size, pointing anticlockwise from +x."""
    return cmath.rect(size, math.radians(degrees % 360))


def wrapped(degrees: float) -> float:
    """An angle in [0, 360), without the rounding error that would turn 0 into 359.999…"""
    return round(degrees % 360, 9) % 360


def angle_of(vector: complex) -> float:
    """The direction of a vector in degrees, in [0, 360); 0 for no vector."""
    return wrapped(math.degrees(cmath.phase(vector))) if vector else 0.0


def beyond(vector: complex, floor: float) -> complex:
    """The vector, or none if it is no larger than `floor`."""
    return vector if abs(vector) > floor else 0j


def components(vector: complex, first: complex, second: complex) -> tuple[float, float] | None:
    """The a and b for which a·first + b·second = vector, unless the two are parallel."""
    determinant = (first.conjugate() * second).imag
    if abs(determinant) <= 1e-12 * abs(first) * abs(second):
        return None
    a, b = (vector.conjugate() * second).imag, (first.conjugate() * vector).imag
    return a / determinant, b / determinant


@dataclass(frozen=True)
class Unbalance:
    """All that a rigid rotor's bearings can feel of its mass.

    `static` is Σ m·r in kg·mm, and `moment` is Σ m·r·z in kg·mm² about z = 0, each as x + iy.
    """

    static: complex = 0j
    moment: complex = 0j

    @classmethod
    def at(cls, mr: complex, z: float) -> "Unbalance":
        """The unbalance of one weight in the plane `z`."""
        return cls(mr, mr * z)

    @property
    def mr(self) -> float:
        """The size of the static unbalance, kg·mm."""
        return abs(self.static)

    @property
    def angle(self) -> float:
        """The direction of the heavy side, degrees."""
        return angle_of(self.static)

    def about(self, z: float) -> complex:
        """The moment about the plane `z`, kg·mm²."""
        return self.moment - self.static * z

    def in_planes(
        self, planes: Sequence[float], shares: Sequence[float] | None = None
    ) -> list[complex]:
        """The m·r in each plane that adds up to this unbalance, with the least Σ|m·r|²/share.

        One plane can match only the static part.
        """
        shares = shares or [1.0] * len(planes)
        pairs = list(zip(shares, planes, strict=True))
        centre = sum(share * z for share, z in pairs) / sum(shares)
        spread = sum(share * (z - centre) ** 2 for share, z in pairs)
        level = self.static / sum(shares)
        slope = self.about(centre) / spread if len(planes) > 1 else 0
        return [share * (level + slope * (z - centre)) for share, z in pairs]

    def __add__(self, other: "Unbalance") -> "Unbalance":
        return Unbalance(self.static + other.static, self.moment + other.moment)

    def __sub__(self, other: "Unbalance") -> "Unbalance":
        return self + -other

    def __neg__(self) -> "Unbalance":
        return self * -1

    def __mul__(self, factor: complex) -> "Unbalance":
        """Scaled by a real factor, or turned as well by a complex one."""
        return Unbalance(self.static * factor, self.moment * factor)


def total(parts: Iterable[Unbalance]) -> Unbalance:
    """The sum of several unbalances."""
    return sum(parts, Unbalance())


def from_planes(vectors: Iterable[complex], planes: Iterable[float]) -> Unbalance:
    """The unbalance of one m·r in each plane."""
    return total(Unbalance.at(mr, z) for mr, z in zip(vectors, planes, strict=True))
