"""Crank angles from a firing order, and the firing intervals that a crank gives."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from cq_balance.solver.errors import InputError, mistake
from cq_balance.solver.unbalance import wrapped

from .kinematics import SliderCrank


@dataclass(frozen=True)
class Firing:
    """`intervals[i]` is the shaft's turn in degrees from `order[i]` firing to the next firing."""

    cycle: int
    order: tuple[int, ...]
    intervals: tuple[float, ...]


def even_crank_angles(order: Sequence[int], cycle: int, banks: Sequence[float]) -> list[float]:
    """Each cylinder's crank angle for even firing, with the first cylinder's at 0."""
    step = 180 * cycle / len(order)
    angles = [bank - step * order.index(n) for n, bank in enumerate(banks, 1)]
    return [wrapped(angle - angles[0]) for angle in angles]


def firing_of(order: Sequence[int], cycle: int, cylinders: Sequence[SliderCrank]) -> Firing:
    """The most even intervals at which the cylinders can fire in that order."""
    tops = [cylinders[n - 1].bank_angle - cylinders[n - 1].crank_angle for n in order]
    tops = [round(top - tops[0], 6) % 360 for top in tops]
    period = 180 * cycle
    options = []
    # A four-stroke fires some cylinders in the first turn of its cycle, and the rest in the second.
    for first_turn in range(1, len(tops) + 1) if cycle == 4 else [len(tops)]:
        times = [top + 360 * (i >= first_turn) for i, top in enumerate(tops)]
        intervals = [round(b - a, 6) for a, b in pairwise([*times, period])]
        if min(intervals) >= 0:
            options.append(tuple(intervals))
    if not options:
        why = f"a {cycle}-stroke with these crank and bank angles cannot fire in that order"
        raise InputError(mistake("engine.firing_order", list(order), why))
    return Firing(cycle, tuple(order), min(options, key=lambda gaps: sum(g * g for g in gaps)))
