"""The metal in a journal's fillet and out of a keyseat, worked out with no solid."""

import math
from dataclasses import dataclass

import numpy as np

from cq_balance.solver.unbalance import Unbalance

from .edge import TAU


def fillet_ring(radius: float, fillet: float) -> tuple[float, float]:
    """The volume of the fillet at one end of a journal, and how far from the shoulder its
    centre of mass is. These are the moments of a square less a quarter circle, revolved."""
    area = (1 - math.pi / 4) * fillet**2
    first, product = (5 / 6 - math.pi / 4) * fillet**3, (19 / 24 - math.pi / 4) * fillet**4
    swept = radius * area + first
    return TAU * swept, (radius * first + product) / swept if fillet else 0.0


@dataclass(frozen=True)
class Keyseat:
    """A round-ended slot, milled `depth` into a shaft of `radius` on the side `direction`."""

    radius: float
    width: float
    depth: float
    front: float
    back: float
    direction: complex

    @property
    def volume_unbalance(self) -> Unbalance:
        """The unbalance of the metal removed, for a density of 1."""
        nodes, weights = np.polynomial.legendre.leggauss(24)
        u = nodes * math.pi / 2
        y, half = self.width / 2 * np.sin(u), self.width / 2 * np.cos(u)
        length = self.back - self.front - self.width + 2 * half
        moment = (self.radius**2 - y**2 - (self.radius - self.depth) ** 2) / 2
        size = float(weights @ (length * moment * half)) * math.pi / 2
        return Unbalance.at(size * self.direction, (self.front + self.back) / 2)
