"""Sharing an unbalance between webs: as each bay would like it, as far as each web can carry it."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby

from cq_balance.geometry.outlines.lobes import Blank, capacity
from cq_balance.solver.unbalance import Unbalance, from_planes, total

from .bare import Draft
from .layout import snapped

_DIRECTIONS = 48  # capacity is worked out for this many, and interpolated between them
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
        low, high = (_capacity(self.blank, n % _DIRECTIONS) for n in (below, below + 1))
        return low + (high - low) * (steps - below)


@lru_cache(maxsize=4096)
def _capacity(blank: Blank, step: int) -> float:
    """Never quite zero, since it is divided by."""
    if len(blank.bosses) == 2 and step > _DIRECTIONS / 2:  # a web with one pin is symmetric
        return _capacity(blank, _DIRECTIONS - step)
    direction = snapped(cmath.rect(1, 2 * math.pi * step / _DIRECTIONS))
    return max(capacity(blank, direction), 1e-9 * blank.areal * blank.hub**3)


def demand(draft: Draft) -> tuple[Unbalance, dict[int, Carrier], float]:
    """What the lobes must add, the webs that may carry it, and the crank's own summed m·r."""
    brief, plan, webs = draft.brief, draft.plan, draft.plan.webs
    of_webs = [draft.of_web(web) for web in webs]
    wishes = [-own.static for own in of_webs]
    own = [*of_webs, draft.of_ends(), brief.extra]
    for _, group in groupby(plan.pins, key=lambda pin: pin.rods[0].throw):
        pins = list(group)
        own += map(draft.of_pin, pins)
        bay = own[-len(pins) :]
        if brief.factor is not None:
            for rod in (rod for pin in pins for rod in pin.rods):
                bobweight = rod.rotating_mass + brief.factor * rod.reciprocating_mass
                bay.append(Unbalance.at(bobweight * rod.crankpin, rod.z))
        first, last = plan.journals.index(pins[0]) - 1, plan.journals.index(pins[-1])
        shares = total([*bay, *of_webs[first + 1 : last]]).in_planes([webs[first].z, webs[last].z])
        wishes[first] -= shares[0]
        wishes[last] -= shares[1]
    share = brief.table.bay_balance
    carriers = {
        n: Carrier(draft.blanks[n - 1], webs[n - 1].turn, webs[n - 1].z, share * wishes[n - 1])
        for n in draft.lobed
    }
    return brief.unbalance - total(own), carriers, sum(part.mr for part in own)


def strain(carriers: Sequence[Carrier], lobes: Sequence[complex]) -> float:
    """The largest share of its capacity that any web is asked for."""
    return max(abs(mr) / c.capacity(mr) for c, mr in zip(carriers, lobes, strict=True))


def easiest(carriers: Sequence[Carrier], need: Unbalance) -> list[complex]:
    """The lobes that add up to `need` with the least strain, by Lawson's reweighting."""
    planes, emphasis = [carrier.z for carrier in carriers], [1.0] * len(carriers)
    lobes, tried = need.in_planes(planes), []
    if len(carriers) == 2 or not any(lobes):
        return lobes
    for _ in range(40):
        room = [c.capacity(mr) for c, mr in zip(carriers, lobes, strict=True)]
        strains = [abs(mr) / most for mr, most in zip(lobes, room, strict=True)]
        tried.append((max(strains), lobes))
        if max(strains) < 1.002 * min(strains):
            break
        emphasis = [e * s for e, s in zip(emphasis, strains, strict=True)]
        emphasis = [max(e / max(emphasis), 1e-4) for e in emphasis]
        shares = [max(r / max(room), 1e-3) ** 2 / e for r, e in zip(room, emphasis, strict=True)]
        lobes = need.in_planes(planes, shares)
    return min(tried, key=lambda entry: entry[0])[1]


def share_out(carriers: Sequence[Carrier], need: Unbalance) -> list[complex]:
    """Lobes that add up to `need`, as near their wishes as fits. If none fit, the easiest."""
    planes, wishes = [c.z for c in carriers], [c.wish for c in carriers]
    correction = (need - from_planes(wishes, planes)).in_planes(planes)
    wanted = [wish + extra for wish, extra in zip(wishes, correction, strict=True)]
    if strain(carriers, wanted) <= _FILL:
        return wanted
    safe = easiest(carriers, need)
    if strain(carriers, safe) > _FILL:
        return safe

    def blend(share: float) -> list[complex]:
        return [a + share * (b - a) for a, b in zip(safe, wanted, strict=True)]

    low, high = 0.0, 1.0
    for _ in range(10):
        middle = (low + high) / 2
        low, high = (middle, high) if strain(carriers, blend(middle)) <= _FILL else (low, middle)
    return blend(low)
