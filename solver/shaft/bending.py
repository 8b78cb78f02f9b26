"""The bending moment along a shaft that spins free."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from cq_balance.solver.dynamics.loads import newtons
from cq_balance.solver.dynamics.spectrum import NOISE
from cq_balance.solver.unbalance import Reals, Vectors

from . import beam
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
    stations = np.array(sorted({*turning.z, *supports}))  # np.unique would import numpy.ma
    size, length = np.abs(turning.mr).sum(), stations[-1] - stations[0]
    mrz = beam.moments(turning.z, supports, stations) @ turning.mr
    moments = np.where(np.abs(mrz) > NOISE * size * length, mrz * newtons(speed) / 1000, 0j)
    peak = float(np.abs(moments).max())
    z = float(stations[np.argmax(np.abs(moments) >= peak * (1 - 1e-6))])
    free = np.abs(beam.reactions(turning.z, supports) @ turning.mr).max() <= _BALANCED * size
    return Bending(peak, z, stations, moments, () if free else tuple(supports))
