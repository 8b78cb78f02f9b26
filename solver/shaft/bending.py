"""The bending moment along a shaft that spins free."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from cq_balance.solver.dynamics.loads import newtons
from cq_balance.solver.dynamics.spectrum import NOISE
from cq_balance.solver.unbalance import Reals, Vectors

from . import beam
from .programme import Goal, least
from .turning import Turning

_BALANCED = 1e-4  # of the summed m·r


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
    stations = np.unique(np.concatenate([turning.z, supports]))
    size, length = np.abs(turning.mr).sum(), stations[-1] - stations[0]
    mrz = beam.moments(turning.z, supports, stations) @ turning.mr
    moments = np.where(np.abs(mrz) > NOISE * size * length, mrz * newtons(speed) / 1000, 0j)
    peak = float(np.abs(moments).max())
    z = float(stations[np.argmax(np.abs(moments) >= peak * (1 - 1e-6))])
    free = np.abs(beam.reactions(turning.z, supports) @ turning.mr).max() <= _BALANCED * size
    return Bending(peak, z, stations, moments, () if free else tuple(supports))


def bending_goal(turning: Turning, planes: Reals, supports: Sequence[float]) -> Goal:
    """The free shaft's bending, in kg·mm², once it has more weights in `planes`."""
    stations = np.unique(np.concatenate([turning.z, planes, supports]))
    rest = beam.moments(turning.z, supports, stations) @ turning.mr
    return Goal(beam.moments(planes, supports, stations), rest[:, None])


def least_bending(
    turning: Turning, planes: Sequence[float], weights: Sequence[complex]
) -> list[complex] | None:
    """In place of `weights` that balance a shaft, those that also bend it least."""
    goal = bending_goal(turning, np.array(planes), sorted({min(planes), max(planes)}))
    return least(goal, planes, weights)
