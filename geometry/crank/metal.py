"""Where along its axis a crank's own unbalance lies."""

import math
from collections.abc import Iterable

import numpy as np

from cq_balance.solver.shaft.beam import Turning, joined
from cq_balance.solver.unbalance import Unbalance

from .bare import BareCrank
from .details import features
from .details.features import Oilway
from .layout.journals import Web

_STEPS = 32  # along an oilway


def bare_metal(crank: BareCrank) -> Turning:
    """The crank without its lobes."""
    layout = crank.layout
    pieces = [piece for pin in layout.pins for piece in crank.pin_pieces(pin)]
    pieces += [(crank.of_end(end), end.front, end.back) for end in crank.ends]
    metal = joined(Turning.spread(*piece) for piece in pieces if piece[0].mr)
    metal += in_webs(zip(layout.webs, crank.of_webs, strict=True))
    if oilways := features.oilways(crank.spec.table, layout):
        # They were weighed all together: put each in its place, and share out what that misses.
        holes = joined(_drilled(crank, oilway) for oilway in oilways)
        missed = crank.spec.extra - holes.unbalance
        metal += holes + Turning.spread(missed, holes.z.min(), holes.z.max())
    return metal


def in_webs(unbalances: Iterable[tuple[Web, Unbalance]]) -> Turning:
    return joined(Turning.spread(unbalance, web.front, web.back) for web, unbalance in unbalances)


def _drilled(crank: BareCrank, oilway: Oilway) -> Turning:
    """The metal that an oilway takes, near enough: none where it crosses a pin's bore."""
    (first, front), (last, back), within = oilway.start, oilway.end, 1 - 2 * oilway.clear
    along = oilway.clear + within * (np.arange(_STEPS) + 0.5) / _STEPS
    points, length = first + (last - first) * along, math.hypot(abs(last - first), back - front)
    mass = crank.density * math.pi / 4 * oilway.diameter**2 * length * within / _STEPS
    pin = min(crank.layout.pins, key=lambda pin: abs(pin.z - back))
    centre, radius = crank.hollow(pin) or (0j, 0.0)
    solid = np.abs(points - centre) >= radius
    return Turning(front + (back - front) * along, np.where(solid, -mass * points, 0j))
