"""What turns with a shaft, plane by plane: an unbalance that keeps its place along the axis."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from cq_balance.solver.unbalance import Reals, Unbalance, Vectors

_SLICES = 16  # of a web or a pin: the bending from its own metal is then right to 1/256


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
