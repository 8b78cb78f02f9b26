"""The two pockets, beside a crankpin on +x, that give a web of a full circle its moment."""

import math

from cq_balance.solver.unbalance import components

from . import primitives
from .outline import Outline, rounded


def _largest(radius: float, boss: float) -> tuple[Outline, ...]:
    """Those that leave the crankpin, the hub and a rim. `boss` is the larger of the two's radii."""
    rim = 0.94 * radius
    if rim < 1.15 * boss:
        return ()
    start, corner = 0.01 * rim, 0.12 * (rim - boss)
    left = rounded(primitives.corner_of_disc(rim, start, boss), corner)
    return left, rounded(primitives.corner_of_disc(rim, boss, start), corner).moved(-1j)


def shares(radius: float, boss: float, moment: complex) -> tuple[float, float] | None:
    """What share of its greatest area each pocket needs, for the web to have `moment`."""
    pockets = _largest(radius, boss)
    found = components(-moment, *(pocket.moment for pocket in pockets)) if pockets else None
    return found if found and min(found) > -1e-12 else None


def sized(radius: float, boss: float, moment: complex) -> tuple[Outline, ...] | None:
    """The pockets, each shrunk about its centroid; None if the largest are too small."""
    needed = shares(radius, boss, moment)
    if not needed or max(needed) > 1:
        return None
    return tuple(
        pocket.moved(math.sqrt(share), pocket.moment / pocket.area * (1 - math.sqrt(share)))
        for pocket, share in zip(_largest(radius, boss), needed, strict=True)
        if share > 1e-9
    )
