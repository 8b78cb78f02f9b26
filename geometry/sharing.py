"""Sharing an unbalance between webs: as each bay would like it, as far as each web can carry it."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass

from ..solver.unbalance import Unbalance, from_planes
from .crank_plan import snapped
from .lobes import Blank, capacity

_DIRECTIONS = 72  # capacity is worked out for this many, and interpolated between them
_FILL = 0.985  # of a web's capacity, for what is wanted but not needed


@dataclass(frozen=True)
class Carrier:
    """A web that may have a lobe. `wish` is the lobe that would balance its own bay."""

    blank: Blank
    turn: complex
    z: float
    wish: complex

    def capacity(self, mr: complex) -> float:
        """The most that it can carry in the direction of `mr`."""
        steps = cmath.phase(mr / self.turn) / (2 * math.pi) * _DIRECTIONS
        below = math.floor(steps + 1e-9)
        low, high = (
            capacity(
                self.blank, snapped(cmath.rect(1, 2 * math.pi * (n % _DIRECTIONS) / _DIRECTIONS))
            )
            for n in (below, below + 1)
        )
        return max(
            low + (high - low) * (steps - below), 1e-9 * self.blank.areal * self.blank.hub**3
        )


def strain(carriers: Sequence[Carrier], lobes: Sequence[complex]) -> float:
    """The largest share of its capacity that any web is asked for."""
    return max(abs(mr) / c.capacity(mr) for c, mr in zip(carriers, lobes, strict=True))


def easiest(carriers: Sequence[Carrier], need: Unbalance) -> list[complex]:
    """The lobes that add up to `need` with the least strain, by Lawson's reweighting."""
    planes = [carrier.z for carrier in carriers]
    best = lobes = need.in_planes(planes)
    emphasis = [1.0] * len(carriers)
    for _ in range(40 if len(carriers) > 2 and any(lobes) else 0):
        room = [c.capacity(mr) for c, mr in zip(carriers, lobes, strict=True)]
        emphasis = [e * abs(mr) / most for e, mr, most in zip(emphasis, lobes, room, strict=True)]
        emphasis = [max(e / max(emphasis), 1e-4) for e in emphasis]
        shares = [
            max(most / max(room), 1e-3) ** 2 / e for most, e in zip(room, emphasis, strict=True)
        ]
        lobes = need.in_planes(planes, shares)
        best = min(best, lobes, key=lambda option: strain(carriers, option))
    return best


def share_out(carriers: Sequence[Carrier], need: Unbalance) -> list[complex]:
    """Lobes that add up to `need`, as near their wishes as fits. If none fit, the easiest."""
    planes, wishes = [c.z for c in carriers], [c.wish for c in carriers]
    correction = (need - from_planes(wishes, planes)).in_planes(planes)
    wanted = [wish + extra for wish, extra in zip(wishes, correction, strict=True)]
    if strain(carriers, wanted) <= _FILL:
        return wanted
    safe = easiest(carriers, need)

    def blend(share: float) -> list[complex]:
        return [a + share * (b - a) for a, b in zip(safe, wanted, strict=True)]

    low, high = 0.0, 1.0
    for _ in range(10):
        middle = (low + high) / 2
        low, high = (middle, high) if strain(carriers, blend(middle)) <= _FILL else (low, middle)
    return blend(low)
