"""The space that a part sweeps in a whole turn, as rings. It is never less than the truth."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from cq_balance.geometry.outlines.outline import Outline
from cq_balance.solver.unbalance import Reals


@dataclass(frozen=True)
class Ring:
    """A ring or disc between two heights. `outline` is the shape that sweeps it, where that is
    known. Rods ride on a ring that is a `bearing`, so they need not clear it."""

    front: float
    back: float
    outer: float
    inner: float = 0.0
    centre: complex = 0j
    outline: Outline | None = field(default=None, compare=False)
    bearing: bool = False


def swept_by(outline: Outline, front: float, back: float, inner: float = 0.0) -> Ring:
    return Ring(front, back, outline.reach, inner, outline=outline)


def placed(rings: Iterable[Ring], centre: complex) -> list[Ring]:
    return [replace(ring, centre=ring.centre + centre) for ring in rings]


def chain(
    first: tuple[complex, float], last: tuple[complex, float], front: float, back: float
) -> list[Ring]:
    """Discs that together cover the hull of two circles."""
    (a, r), (b, s) = first, last
    steps = min(24, max(1, math.ceil(2 * abs(b - a) / max(r, s))))
    slack = abs(b - a) / steps / 2
    return [
        Ring(front, back, math.hypot(r + (s - r) * t, slack), centre=a + (b - a) * t)
        for t in (i / steps for i in range(steps + 1))
    ]


def axial_gaps(these: Sequence[Ring], those: Sequence[Ring]) -> Reals:
    """The distance along z for each pair; negative where they overlap."""
    front, back = np.array([(ring.front, ring.back) for ring in these]).T[:, :, None]
    other_front, other_back = np.array([(ring.front, ring.back) for ring in those]).T
    return np.asarray(np.maximum(front - other_back, other_front - back))


def gap(these: Sequence[Ring], those: Sequence[Ring]) -> float:
    """The least distance between two sets of rings; negative if they overlap."""
    if not these or not those:
        return math.inf
    apart = np.abs(np.subtract.outer([r.centre for r in these], [r.centre for r in those]))
    inner, outer = np.array([(ring.inner, ring.outer) for ring in these]).T[:, :, None]
    other_inner, other_outer = np.array([(ring.inner, ring.outer) for ring in those]).T
    beside = apart - outer - other_outer
    within = np.maximum(inner - other_outer, other_inner - outer) - apart
    radial, axial = np.maximum(beside, within), axial_gaps(these, those)
    both = (radial > 0) & (axial > 0)
    return float(np.where(both, np.hypot(radial, axial), np.maximum(radial, axial)).min())
