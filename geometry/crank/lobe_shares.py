"""Sharing an unbalance between webs, for their bays or for another aim, as far as each has room."""

import cmath
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import groupby

import numpy as np

from cq_balance.geometry.outlines.cut_lobes import CUTS
from cq_balance.geometry.outlines.lobes import capacity
from cq_balance.geometry.outlines.plate import BarePlate
from cq_balance.solver.shaft.beam import slices
from cq_balance.solver.shaft.least_loads import Goal, Limit, bearing_goal, bending_goal, least
from cq_balance.solver.unbalance import Unbalance, Vectors, beyond, from_planes, total

from .bare import BareCrank, bare_metal, in_webs
from .layout.journals import snapped

_DIRECTIONS = 48  # capacity is worked out for this many, and interpolated between them
FILL = 0.985  # of a web's capacity, for what is wanted but not needed
_SLACK = 1.002  # of that, for tangents to a curve
_NUDGE = cmath.rect(1, 0.03)


@dataclass(frozen=True)
class LobedWeb:
    """A web that may have a lobe. `bay_lobe` is the lobe that would balance its own bay, and
    `usable` the share of its capacity that it has been found to reach."""

    bare: BarePlate
    turn: complex
    z: float
    bay_lobe: complex
    usable: float = 1.0

    def capacity(self, mr: complex) -> float:
        """The most that it can carry in the direction of `mr`."""
        steps = cmath.phase(mr / self.turn) / (2 * math.pi) * _DIRECTIONS
        below = math.floor(steps + 1e-9)
        low, high = (_capacity(self.bare, n % _DIRECTIONS) for n in (below, below + 1))
        return self.usable * (low + (high - low) * (steps - below))


@lru_cache(maxsize=4096)
def _capacity(bare: BarePlate, step: int) -> float:
    """Never quite zero, since it is divided by."""
    symmetric = len(bare.bosses) == 2 and not (bare.cam or bare.envelope)
    if symmetric and step > _DIRECTIONS / 2:
        return _capacity(bare, _DIRECTIONS - step)
    direction = snapped(cmath.rect(1, 2 * math.pi * step / _DIRECTIONS))
    return max(capacity(bare, direction), 1e-9 * bare.areal * bare.hub**3)


def demand(crank: BareCrank) -> tuple[Unbalance, dict[int, LobedWeb], float]:
    """What the lobes must add, the webs that may carry it, and the crank's own summed m·r."""
    spec, layout, webs = crank.spec, crank.layout, crank.layout.webs
    of_webs = crank.of_webs
    bay_lobes = [-own.static for own in of_webs]
    own = [*of_webs, total(map(crank.of_end, crank.ends)), spec.extra]
    for _, group in groupby(layout.pins, key=lambda pin: pin.rods[0].throw):
        pins = list(group)
        own += map(crank.of_pin, pins)
        bay = own[-len(pins) :]
        if spec.factor is not None:
            for rod in (rod for pin in pins for rod in pin.rods):
                bobweight = rod.rotating_mass + spec.factor * rod.reciprocating_mass
                bay.append(Unbalance.at(bobweight * rod.crankpin, rod.z))
        first, last = layout.journals.index(pins[0]) - 1, layout.journals.index(pins[-1])
        sides = [first, last] if last < len(webs) else [first]  # an overhung pin has one web
        shares = total([*bay, *of_webs[first + 1 : last]]).in_planes([webs[n].z for n in sides])
        for n, mr in zip(sides, shares, strict=True):
            bay_lobes[n] -= mr
    share = spec.table.bay_balance
    lobed = {
        n: LobedWeb(
            crank.bare_webs[n - 1], webs[n - 1].turn, webs[n - 1].z, share * bay_lobes[n - 1]
        )
        for n in crank.lobed
    }
    return spec.unbalance - total(own), lobed, sum(part.mr for part in own)


def utilisation(webs: Sequence[LobedWeb], lobes: Sequence[complex]) -> float:
    """The largest share of its capacity that any web is asked for."""
    return max((abs(mr) / web.capacity(mr) for web, mr in zip(webs, lobes, strict=True)), default=0)


def easiest(webs: Sequence[LobedWeb], need: Unbalance) -> list[complex]:
    """The lobes that add up to `need` and fill the webs least, by Lawson's reweighting."""
    planes, emphasis = [web.z for web in webs], [1.0] * len(webs)
    lobes, tried = need.in_planes(planes) if webs else [], []
    if len(webs) <= 2 or not any(lobes):
        return lobes
    for _ in range(40):
        room = [web.capacity(mr) for web, mr in zip(webs, lobes, strict=True)]
        fills = [abs(mr) / most for mr, most in zip(lobes, room, strict=True)]
        tried.append((max(fills), lobes))
        if max(fills) < 1.002 * min(fills):
            break
        emphasis = [e * s for e, s in zip(emphasis, fills, strict=True)]
        emphasis = [max(e / max(emphasis), 1e-4) for e in emphasis]
        shares = [max(r / max(room), 1e-3) ** 2 / e for r, e in zip(room, emphasis, strict=True)]
        lobes = need.in_planes(planes, shares)
    return min(tried, key=lambda entry: entry[0])[1]


def as_sectors(webs: dict[int, LobedWeb], need: Unbalance) -> dict[int, LobedWeb]:
    """The webs with sectors in place of the best lobes, if those can carry `need`.

    A best lobe could fill half of its disc, but the last of that room gives little m·r for its
    mass and inertia. Spent on the bays, it would cost more than the shape saves.
    """
    if not any(web.bare.shape in CUTS and not web.bare.envelope for web in webs.values()):
        return webs
    sectors = {n: replace(w, bare=replace(w.bare, shape="sector")) for n, w in webs.items()}
    plain = list(sectors.values())
    return sectors if len(plain) > 2 and utilisation(plain, easiest(plain, need)) <= 1 else webs


def for_bays(webs: Sequence[LobedWeb], need: Unbalance) -> list[complex]:
    """The lobes that add up to `need` and are nearest to balancing each bay."""
    planes, bay_lobes = [web.z for web in webs], [web.bay_lobe for web in webs]
    correction = (need - from_planes(bay_lobes, planes)).in_planes(planes) if webs else []
    return [bay_lobe + extra for bay_lobe, extra in zip(bay_lobes, correction, strict=True)]


def share_out(webs: Sequence[LobedWeb], need: Unbalance) -> list[complex]:
    """Lobes that add up to `need`, as near to balancing each bay as fits, or else the easiest."""
    wanted = for_bays(webs, need)
    if utilisation(webs, wanted) <= FILL:
        return wanted
    return fitted(webs, wanted, easiest(webs, need))


def fitted(
    webs: Sequence[LobedWeb],
    nearest: Sequence[complex],
    safe: Sequence[complex],
    goal: Goal | None = None,
) -> list[complex]:
    """Lobes that fit, with the same force and couple as the `safe` ones, unless even those fill
    their webs. They best meet any `goal`, and after that are as `nearest` as may be."""
    if utilisation(webs, safe) > _SLACK * FILL:
        return list(safe)
    dust = 1e-6 * max(map(abs, [*nearest, *safe]))

    def exceeded(lobes: Vectors) -> Iterator[Limit]:
        for n, (web, mr, kept) in enumerate(zip(webs, lobes, safe, strict=True)):
            if abs(mr) > max(_SLACK * FILL * web.capacity(mr), dust):
                yield Limit(n, *_boundary(web, complex(mr), kept, dust))

    found = least(goal, [web.z for web in webs], nearest, exceeded)
    return [beyond(mr, dust) for mr in found] if found else list(safe)


def _boundary(web: LobedWeb, mr: complex, kept: complex, dust: float) -> tuple[complex, float]:
    """A line that parts an `mr` that a web cannot carry from the lobe that is to be `kept`, as a
    normal and a distance.

    It is the tangent to the web's capacity. But that is hollow towards the pin, and a tangent there
    may shut out too much; then it is taken where the way from one lobe to the other leaves it.
    """

    def tangent(at: complex) -> tuple[complex, float]:
        way = at / abs(at)
        before, edge, after = (
            FILL * web.capacity(d) * d for d in (way / _NUDGE, way, way * _NUDGE)
        )
        normal = -1j * (after - before) / abs(after - before)
        return normal, (edge / normal).real

    def parts(normal: complex, most: float) -> bool:
        return (kept / normal).real <= _SLACK * most and (mr / normal).real > most + 0.1 * dust

    if parts(*(line := tangent(mr))):
        return line
    inside, outside = kept, mr
    for _ in range(12):
        middle = (inside + outside) / 2
        fits = abs(middle) <= _SLACK * FILL * web.capacity(middle)
        inside, outside = (middle, outside) if fits else (inside, middle)
    if parts(*(line := tangent(outside))):
        return line
    normal = (mr - kept) / abs(mr - kept)
    return normal, (((kept + inside) / 2) / normal).real


def aimed_lobes(
    crank: BareCrank,
    aim: str,
    webs: Mapping[int, LobedWeb],
    usual: Sequence[complex],
    lost: Mapping[int, Unbalance],
) -> list[complex]:
    """The lobes with the force and couple of the `usual` ones that fit, and best meet the aim.

    Of those that are equally good, they are the nearest to the usual. `lost` is what each web's
    taper or bolts are known to take from its lobe.
    """
    lobed = list(webs.values())
    if aim == "bays" or len(lobed) <= 2:
        return list(usual)
    return fitted(lobed, usual, usual, _goal(crank, aim, webs, lost))


def _goal(
    crank: BareCrank, aim: str, webs: Mapping[int, LobedWeb], lost: Mapping[int, Unbalance]
) -> Goal:
    if aim == "mass":  # for its m·r, a full lobe weighs less the further out it lies
        costs = [1 / (web.bare.limit + web.bare.hub) for web in webs.values()]
        return Goal(np.diag(costs), np.zeros((len(costs), 1), dtype=complex), summed=True)
    duty, layout = crank.spec.duty, crank.layout
    metal = bare_metal(crank) + in_webs((layout.webs[n - 1], -part) for n, part in lost.items())
    planes = np.concatenate(
        [slices(layout.webs[n - 1].front, layout.webs[n - 1].back) for n in webs]
    )
    if aim == "bearings":
        goal = bearing_goal(duty, metal, planes, layout.supports)
    else:
        goal = bending_goal(metal + duty.fixed + duty.bobweights, planes, layout.outer_supports)
    by_web = goal.influence.reshape(len(goal.influence), len(webs), -1).mean(axis=2)
    return Goal(by_web, goal.rest)
