"""A shaft as a beam: what turns with it, plane by plane, and the bending that follows.

The beam is statically determinate: it is cut through at each support. Supports run from the front,
and each matrix has a column for each loaded plane.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from cq_balance.solver.dynamics.loads import newtons
from cq_balance.solver.dynamics.spectrum import NOISE
from cq_balance.solver.unbalance import Reals, Unbalance, Vectors

_SLICES = 16  # of a web or a pin: the bending from its own metal is then right to 1/256
_BALANCED = 1e-4  # of the summed m·r


@dataclass(frozen=True, eq=False)
class Turning:
    """An `mr` in kg·mm, as x + iy, in each plane `z`."""

    z: Reals
    mr: Vectors

    @classmethod
    def of(cls, points: Iterable[tuple[float, complex]] = ()) -> "Turning":
        pairs = np.array(list(points), dtype=complex).reshape(-1, 2)
        return cls(pairs[:, 0].real, pairs[:, 1])

    @classmethod
    def of_weights(cls, weights: Iterable[Unbalance]) -> "Turning":
        """Unbalances that each lie in one plane."""
        return cls.of((round((w.moment / w.static).real, 9), w.static) for w in weights if w.mr)

    @classmethod
    def spread(cls, unbalance: Unbalance, front: float, back: float) -> "Turning":
        """Metal between two heights, in slices that have its force and its couple."""
        planes = slices(front, back)
        return cls(planes, np.array(unbalance.in_planes(planes.tolist())))

    @property
    def unbalance(self) -> Unbalance:
        return Unbalance(complex(self.mr.sum()), complex(self.mr @ self.z))

    def __add__(self, other: "Turning") -> "Turning":
        return joined([self, other])


def joined(parts: Iterable[Turning]) -> Turning:
    every = [Turning.of(), *parts]
    return Turning(np.concatenate([p.z for p in every]), np.concatenate([p.mr for p in every]))


def slices(front: float, back: float) -> Reals:
    """The middles of equal slices."""
    return np.asarray(front + (back - front) * (np.arange(_SLICES) + 0.5) / _SLICES)


def reactions(planes: ArrayLike, supports: ArrayLike) -> Reals:
    """Each support's share of a load, by the lever rule. What overhangs belongs to the end span."""
    z, at = np.asarray(planes, dtype=float), np.asarray(supports, dtype=float)
    if len(at) == 1:
        return np.ones((1, len(z)))
    span, columns = (np.searchsorted(at, z) - 1).clip(0, len(at) - 2), np.arange(len(z))
    shares = np.zeros((len(at), len(z)))
    shares[span + 1, columns] = (z - at[span]) / (at[span + 1] - at[span])
    shares[span, columns] = 1 - shares[span + 1, columns]
    return shares


def shear_matrix(planes: ArrayLike, supports: ArrayLike, stations: ArrayLike) -> Reals:
    """The net force on all that lies in front of each station, for a unit load."""
    loads, held = (np.subtract.outer(stations, z) > 0 for z in (planes, supports))
    return np.asarray(loads - held @ reactions(planes, supports))


def moment_matrix(planes: ArrayLike, supports: ArrayLike, stations: ArrayLike) -> Reals:
    """The bending moment at each station for a unit load, mm."""
    loads, held = (np.subtract.outer(stations, z).clip(min=0) for z in (planes, supports))
    return np.asarray(loads - held @ reactions(planes, supports))


@dataclass(frozen=True, eq=False)
class Bending:
    """The largest bending moment in N·m, and the first `z` that has it.

    `moments` turn with the shaft, and run straight from each of the `stations` to the next. A
    shaft that is out of balance cannot spin free: it is `held` in two planes.
    """

    peak: float
    z: float
    stations: Reals = field(repr=False)
    moments: Vectors = field(repr=False)
    held: tuple[float, ...] = ()


def free_bending(turning: Turning, supports: Sequence[float], speed: float) -> Bending:
    """The `supports` carry nothing unless the shaft is out of balance."""
    stations = np.array(sorted({*turning.z, *supports}))  # np.unique would import numpy.ma
    size, length = np.abs(turning.mr).sum(), stations[-1] - stations[0]
    mrz = moment_matrix(turning.z, supports, stations) @ turning.mr
    moments = np.where(np.abs(mrz) > NOISE * size * length, mrz * newtons(speed) / 1000, 0j)
    peak = float(np.abs(moments).max())
    z = float(stations[np.argmax(np.abs(moments) >= peak * (1 - 1e-6))])
    free = np.abs(reactions(turning.z, supports) @ turning.mr).max() <= _BALANCED * size
    return Bending(peak, z, stations, moments, () if free else tuple(supports))
