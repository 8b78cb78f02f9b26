"""Flat slopes cut into one face of a plate, and the exact moments of the metal that they take."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cq_balance.solver.unbalance import Reals, Vectors

from . import primitives
from .outline import Edge, Outline, Profile

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)


@dataclass(frozen=True)
class Slope:
    """A plane that leaves the face along a line through `hinge`, and sinks by the size of
    `gradient` for each mm in its direction."""

    hinge: complex
    gradient: complex

    @property
    def offset(self) -> float:
        return (self.hinge * self.gradient.conjugate()).real

    def depth(self, points: Vectors) -> Reals:
        return np.asarray((points * self.gradient.conjugate()).real - self.offset)


@dataclass(frozen=True)
class Offcut:
    """What a relief takes: its `volume`, ∫(x + iy) dV as `moment`, and ∫(x + iy)·depth dV as
    `sunk`."""

    volume: float
    moment: complex
    sunk: complex


@dataclass(frozen=True)
class Relief:
    """The deepest of `slopes` at each point beyond x = `start`. A round `land` about the origin,
    which lies within the plate, is left standing."""

    start: float
    slopes: tuple[Slope, ...]
    land: float

    def depth(self, points: Vectors) -> Reals:
        deepest = np.max([slope.depth(points) for slope in self.slopes], axis=0).clip(min=0)
        return np.where((points.real > self.start) & (np.abs(points) > self.land), deepest, 0.0)

    def offcut(self, profile: Profile) -> Offcut:
        """Each slope's part of the profile is bounded by lines and arcs. Over it, a term f of
        degree n in x and y has ∬f dA = ∮f·(x dy − y dx)/(n + 2)."""
        holes = (*profile.holes, primitives.circle(0j, self.land))
        volume, moment, sunk = 0.0, 0j, 0j
        for sign, outline in ((1, profile.outer), *((-1, hole) for hole in holes)):
            for slope, cell in self.cells(outline):
                p, fan = _quadrature(cell.edges)
                g, c = (p * slope.gradient.conjugate()).real, slope.offset
                volume += sign * float(fan @ (g / 3 - c / 2))
                moment += sign * complex(fan @ (p * (g / 4 - c / 3)))
                sunk += sign * complex(fan @ (p * (g**2 / 5 - c * g / 2 + c**2 / 3))) / 2
        return Offcut(volume, moment, sunk)

    def cells(self, outline: Outline) -> Iterator[tuple[Slope, Outline]]:
        """Each slope, with the part of an outline where it is the deepest."""
        beyond = primitives.clipped(outline, 1, self.start)
        for slope in self.slopes:
            cell = primitives.clipped(beyond, slope.gradient, slope.offset)
            for other in self.slopes:
                if other is not slope:
                    steeper = slope.gradient - other.gradient
                    cell = primitives.clipped(cell, steeper, slope.offset - other.offset)
            if cell.edges:
                yield slope, cell


def _quadrature(edges: tuple[Edge, ...]) -> tuple[Vectors, Reals]:
    """Gauss's points along the edges, and each one's share of ∮(x dy − y dx)."""
    start, end, centre, sweep = np.array(edges).T[:, :, None]
    t = (_NODES + 1) / 2
    spoke = (start - centre) * np.exp(1j * sweep * t)
    points = np.where(sweep != 0, centre + spoke, start + (end - start) * t)
    steps = np.where(sweep != 0, 1j * sweep * spoke, end - start) * _WEIGHTS / 2
    return points.ravel(), (points.conjugate() * steps).imag.ravel()
