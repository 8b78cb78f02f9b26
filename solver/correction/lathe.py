"""What a lathe takes off a lobe: everything outside a diameter, all round, over a length."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cq_balance.solver.unbalance import Reals, Unbalance, Vectors


@dataclass(frozen=True)
class TurnedLobe:
    """Lobe `number`, counted along z, is turned from z = `front` to `back`. Its diameter goes
    from `before` to `diameter`, and could go no lower than `least`, because of its `limit`.

    `mass` in kg and `unbalance` are the changes that this makes. `per_mm` is the unbalance that
    1 mm more of diameter would leave on, at the slope that it has there.
    """

    number: int
    front: float
    back: float
    before: float
    diameter: float
    least: float
    limit: str
    mass: float
    unbalance: Unbalance
    per_mm: Unbalance


@dataclass(frozen=True)
class Swarf:
    """The `mass` in kg that a cut takes off, and the `unbalance` that goes with it."""

    mass: float
    unbalance: Unbalance


@dataclass(frozen=True, eq=False)
class Rim:
    """A lobe as a stack of sections, which may be turned down as far as the radius `least`.

    Each edge runs from `start` to `end` at the height `z`, with the metal on its left. Its section
    stands for `weight` kg/mm². Edges within `least` may be left out.
    """

    start: Vectors
    end: Vectors
    z: Reals
    weight: Reals
    least: float

    @cached_property
    def reach(self) -> float:
        return float(np.abs(self.start).max())

    def beyond(self, radius: float) -> Swarf:
        """The metal outside a radius. Each edge adds its triangle with the axis, less a sector."""
        start, end = self._outside(radius)
        sweep, chord = _arcs(start, end)
        twice = (start.conj() * end).imag
        return self._sum(
            (twice - radius**2 * sweep) / 2, twice * (start + end) / 6 - radius**3 * chord / 3
        )

    def skin(self, radius: float) -> Swarf:
        """The metal at a radius, for each mm of depth."""
        sweep, chord = _arcs(*self._outside(radius))
        return self._sum(radius * sweep, radius**2 * chord)

    def radius_for(self, mass: float) -> float:
        """The radius outside which there is that much metal."""
        masses, radii = self._table
        if not 1e-9 < mass / masses[-1] < 1 - 1e-9:
            return self.reach if mass < masses[-1] / 2 else self.least
        radius = float(np.interp(mass, masses, radii))
        for _ in range(3):
            if (slope := self.skin(radius).mass) > 0:
                radius += (self.beyond(radius).mass - mass) / slope
                radius = min(max(radius, self.least), self.reach)
        return radius

    @cached_property
    def _table(self) -> tuple[list[float], Reals]:
        radii = self.reach - (self.reach - self.least) * np.linspace(0, 1, 25) ** 2
        return [self.beyond(radius).mass for radius in radii.tolist()], radii

    def _outside(self, radius: float) -> tuple[Vectors, Vectors]:
        """The ends of the two pieces of each edge that are outside a circle, shaped (2, n)."""
        along = self.end - self.start
        square = np.maximum(np.abs(along) ** 2, 1e-300)
        nearest = -(self.start.conj() * along).real / square
        half = np.sqrt((radius**2 - np.abs(self.start + nearest * along) ** 2).clip(0) / square)
        enters, leaves = (self.start + (nearest + s * half).clip(0, 1) * along for s in (-1, 1))
        return np.array([self.start, leaves]), np.array([enters, self.end])

    def _sum(self, areas: Reals, moments: Vectors) -> Swarf:
        mr = moments.sum(axis=0) * self.weight
        mass = float((areas * self.weight).sum())
        return Swarf(mass, Unbalance(complex(mr.sum()), complex((mr * self.z).sum())))


def _arcs(start: Vectors, end: Vectors) -> tuple[Reals, Vectors]:
    """∫dθ and ∫e^(iθ) dθ over the angles that edges cover."""
    first, last = (ends / np.maximum(np.abs(ends), 1e-300) for ends in (start, end))
    return np.angle(last * first.conj()), 1j * (first - last)
