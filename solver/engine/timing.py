"""From a firing order to a crank: a layout's hand and leading bank, or the angles of the pins."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, product
from statistics import fmean

from cq_balance.solver.errors import InputError, mistake
from cq_balance.solver.unbalance import angle_of, polar, wrapped

from .engine_tables import FiringOrder
from .kinematics import SliderCrank, top_dead_centre
from .layouts import NUMBERINGS, CylinderPosition, Layout

Intervals = tuple[float, ...]

# Makers split a V's pins by this much to even its firing: 18° in a V10, 30° to 66° in a V6.
_SPLITS = (15, 70)
# Cylinders at no more than this angle, as in a narrow V6, have no room side by side on one pin.
_NARROW = 20
# The unevenness, as a share of the mean interval, that makers accept; an odd-fire V6 has 0.25.
_NEARLY_EVEN = 0.4


def intervals_of(order: FiringOrder, cycle: int, tops: Sequence[float]) -> Intervals | None:
    """The most even intervals at which cylinders can fire in that order, if they can at all.

    `tops` are the shaft angles of their top dead centres, by cylinder number.
    """
    in_turn = pairwise([*order, order[0]])
    gaps = [round((tops[b - 1] - tops[a - 1]) % 360, 6) % 360 for a, b in in_turn]
    spare_turns = round((180 * cycle - sum(gaps)) / 360)
    for _ in range(spare_turns):
        gaps[gaps.index(min(gaps)) if gaps[-1] else -1] += 360
    return tuple(round(gap, 6) for gap in gaps) if spare_turns >= 0 else None


def unevenness(intervals: Intervals | None) -> float:
    """The intervals' standard deviation to 0.1°; infinite for an order that cannot be fired."""
    if intervals is None:
        return float("inf")
    mean = sum(intervals) / len(intervals)
    return round(float((sum((gap - mean) ** 2 for gap in intervals) / len(intervals)) ** 0.5), 1)


@dataclass(frozen=True)
class OrderMatch:
    """One way to lay a firing order on a layout, and the intervals that it gives.

    `own_crank`: the layout's crank cannot fire the order, so the order has set the throws.
    """

    numbering: str
    positions: tuple[CylinderPosition, ...]
    intervals: Intervals
    own_crank: bool = False


def best_matches(
    layout: Layout,
    order: FiringOrder,
    cycle: int,
    numbering: str | None,
    pins: Sequence[float] = (),
) -> list[OrderMatch]:
    """The different engines that fire most evenly in that order; the one to take comes first.

    That is the layout as listed if it is among them. But an uneven engine of more than two
    cylinders has its longest wait after cylinder 1, as Yamaha's cross-plane four has.
    Few makers number in a horseshoe, so that is taken only for a V that it alone suits.
    `pins` are each cylinder's crank angle, in place of the layout's.
    """
    numberings = [numbering] if numbering else ["by-throw", "by-bank"]
    usual = _evenest_matches(layout, order, cycle, numberings, pins)
    if not numbering and len(layout.banks) == 2 and not _nearly_even(usual):
        rare = _evenest_matches(layout, order, cycle, ["horseshoe"], pins)
        if _nearly_even(rare):
            return rare
    return usual if usual or pins else _own_crank(layout, order, cycle, numberings)


def _own_crank(
    layout: Layout, order: FiringOrder, cycle: int, numberings: Sequence[str]
) -> list[OrderMatch]:
    """The layout's banks on a crank that fires the order evenly: the first found, or none.

    A four-stroke's must be the layout's throws in another sequence, so that a flat crank stays
    flat. A two-stroke's may be any, since most layouts have a four-stroke's crank.
    """
    if layout.stagger or layout.outer_mass != 1:  # their cranks are what makes these layouts
        return []
    step = 180 * cycle / len(order)
    for name, swapped in product(numberings, (False, True)):
        turns = {
            at.throw: order.index(n)
            for n, at in enumerate(layout.positions(name), 1)
            if not at.bank
        }
        throws = tuple(wrapped(step * (turns[0] - turns[throw])) for throw in sorted(turns))
        positions = replace(layout, throws=throws).positions(name, swapped=swapped)
        intervals = intervals_of(order, cycle, [at.bank_angle - at.crank_angle for at in positions])
        alike = cycle == 2 or sorted(throws) == sorted(layout.throws)
        if alike and intervals and not unevenness(intervals):
            return [OrderMatch(name, positions, intervals, own_crank=True)]
    return []


def _nearly_even(matches: Sequence[OrderMatch]) -> bool:
    return any(unevenness(m.intervals) < _NEARLY_EVEN * fmean(m.intervals) for m in matches)


def _evenest_matches(
    layout: Layout, order: FiringOrder, cycle: int, numberings: Sequence[str], pins: Sequence[float]
) -> list[OrderMatch]:
    found: dict[tuple[CylinderPosition, ...], OrderMatch] = {}
    for name, swapped, mirrored in product(numberings, (False, True), (False, True)):
        positions = layout.positions(name, mirrored, swapped)
        if pins:
            pairs = zip(positions, pins, strict=True)
            positions = tuple(replace(at, crank_angle=wrapped(pin)) for at, pin in pairs)
        tops = [at.bank_angle - at.crank_angle for at in positions]
        if intervals := intervals_of(order, cycle, tops):
            found.setdefault(positions, OrderMatch(name, positions, intervals))
    least = min((unevenness(match.intervals) for match in found.values()), default=0.0)
    best = [match for match in found.values() if unevenness(match.intervals) == least]
    if least and len(order) > 2:
        best.sort(key=lambda m: (NUMBERINGS.index(m.numbering), -m.intervals[order.index(1)]))
    return best


def crank_angles(order: FiringOrder, cycle: int, cylinders: Sequence[SliderCrank]) -> list[float]:
    """The crank that fires cylinders most evenly, given them with every crank angle at 0.

    The banks are the user's, so an order that suits only their mirror image is refused.
    """
    tops = [top_dead_centre(cylinder) for cylinder in cylinders]
    angles, uneven = _evenest_crank(order, cycle, cylinders, tops)
    _, swapped = _evenest_crank(order, cycle, cylinders, [-top for top in tops])
    if swapped < min(uneven, _NEARLY_EVEN * 180 * cycle / len(order)):
        why = (
            "for rods on one throw to share a pin in this order, the other bank must lead; swap "
            "the banks by exchanging their bank_angle values, or give each crank_angle"
        )
        raise InputError(mistake("engine.firing_order", list(order), why))
    return [wrapped(angle - angles[0]) for angle in angles]


def _evenest_crank(
    order: FiringOrder, cycle: int, cylinders: Sequence[SliderCrank], tops: Sequence[float]
) -> tuple[list[float], float]:
    """Each throw's pin goes midway between the places that would fire its cylinders evenly."""
    step = 180 * cycle / len(order)
    angles = [top - step * order.index(n) for n, top in enumerate(tops, 1)]
    throws = defaultdict(list)
    for index, cylinder in enumerate(cylinders):
        throws[cylinder.throw].append(index)
    for rods in throws.values():
        if not _is_split([cylinders[i] for i in rods], [angles[i] for i in rods], len(throws)):
            shared = angle_of(sum(polar(1, angles[i]) for i in rods))
            angles = [shared if i in rods else angle for i, angle in enumerate(angles)]
    fired = [top - angle for top, angle in zip(tops, angles, strict=True)]
    return angles, unevenness(intervals_of(order, cycle, fired))


def _is_split(rods: Sequence[SliderCrank], angles: Sequence[float], throws: int) -> bool:
    """Whether a throw's pins at these angles are those of one bank, a boxer or a split-pin V."""
    if any(rod.link for rod in rods):
        return False
    vee = max(abs(angle_between(rods[0].bank_angle, rod.bank_angle)) for rod in rods)
    if vee <= _NARROW or len(rods) != 2:
        return vee <= _NARROW
    split = abs(angle_between(*angles))
    return (vee == 180 and split > 180 - _SPLITS[0]) or (
        throws > 1 and _SPLITS[0] <= split <= _SPLITS[1]
    )


def angle_between(first: float, second: float) -> float:
    """The shorter way from one angle to another, in degrees."""
    return round((second - first + 180) % 360 - 180, 6)
