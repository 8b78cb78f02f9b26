"""A shaft as a statically determinate beam, cut through at each support.

Each function gives a matrix with a column for each loaded plane. Supports run from the front.
"""

import numpy as np
from numpy.typing import ArrayLike

from cq_balance.solver.unbalance import Reals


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


def shears(planes: ArrayLike, supports: ArrayLike, stations: ArrayLike) -> Reals:
    """The net force on all that lies in front of each station, for a unit load."""
    loads, held = (np.subtract.outer(stations, z) > 0 for z in (planes, supports))
    return np.asarray(loads - held @ reactions(planes, supports))


def moments(planes: ArrayLike, supports: ArrayLike, stations: ArrayLike) -> Reals:
    """The bending moment at each station for a unit load, mm."""
    loads, held = (np.subtract.outer(stations, z).clip(min=0) for z in (planes, supports))
    return np.asarray(loads - held @ reactions(planes, supports))
