"""The shape of a forged web: tapered and chamfered behind its pin, where metal only adds m·r."""

import cmath
import math
from collections.abc import Sequence

import numpy as np

from cq_balance.geometry.crank.layout.journals import CrankLayout, Web
from cq_balance.geometry.outlines.outline import Outline
from cq_balance.geometry.outlines.plate import BarePlate, Plate
from cq_balance.geometry.outlines.relief import Relief, Slope
from cq_balance.geometry.parts.refusals import refused_value
from cq_balance.solver.model.crank_table import Crankshaft

from .ends_and_bores import Oilway

_DEEPEST = 0.9  # of a web's thickness
_START = 0.3  # of the hub's radius: where the chamfers start
_THICK = 0.65  # size units
_ASKEW = math.radians(40)  # a lobe that turns further than this reaches under a long taper


def reliefs(
    table: Crankshaft, layout: CrankLayout, plates: Sequence[BarePlate], oilways: Sequence[Oilway]
) -> tuple[tuple[Relief, ...], ...]:
    """What each web's outer face may have, from the most metal taken to the least.

    A taper that would lay one oilway bare is left off every web, so that they still cancel.
    """
    choices = [_choices(table, layout, *pair) for pair in zip(layout.webs, plates, strict=True)]
    too_deep = max(
        (
            relief.slopes[0].hinge.real
            for web, reliefs in zip(layout.webs, choices, strict=True)
            for relief in reliefs
            if len(relief.slopes) == 1 and not all(_spares(relief, web, way) for way in oilways)
        ),
        default=-math.inf,
    )
    return tuple(tuple(r for r in each if r.slopes[0].hinge.real > too_deep) for each in choices)


def _choices(
    table: Crankshaft, layout: CrankLayout, web: Web, plate: BarePlate
) -> tuple[Relief, ...]:
    """The taper runs down to the pin's tip from beside the main's collar, or else from the hub's
    edge. A chamfer on each flank goes with it. On a thick web it starts from behind the axis, so
    that the collar stands clear as a shoulder, and only the lobe overhangs that.
    """
    pressed = table.style == "pressed"  # its pin needs the whole thickness
    if web.flying or table.bevel == 0 or pressed or plate.shape == "full-circle":
        return ()
    thickness = web.thickness
    if table.bevel and table.bevel > _DEEPEST * thickness:
        why = f"must be well within the web's {thickness:g} mm"
        raise refused_value("bevel", table.bevel, why)
    (_, hub), (pin, boss) = plate.bosses
    tip = pin.real + boss
    if tip < 1.1 * hub:
        return ()
    depth = table.bevel or thickness - min(0.55 * thickness, 0.2 * layout.unit)
    hinges = [(_START + 0.05) * hub, 1.001 * hub]
    if thickness > _THICK * layout.unit:
        hinges.insert(0, -0.1 * hub)
    chamfers = _chamfers(hub, pin.real, boss, min(1.4 * depth, thickness - 0.09 * layout.unit))
    choices = [chamfers, *((chamfer,) for chamfer in chamfers), ()]
    land = layout.collar_radius(layout.mains[0])
    return tuple(
        Relief(min(_START * hub, x - 0.05 * hub), (Slope(x, depth / (tip - x)), *flanks), land)
        for x in hinges
        for flanks in choices
    )


def _chamfers(hub: float, pin: float, boss: float, depth: float) -> tuple[Slope, ...]:
    """Each starts outside the hub, and is `depth` deep at the edge of the pin's boss."""
    hinge = complex(_START * hub, 1.1 * max(hub, boss))
    along = complex(pin + 0.45 * boss, 0.1 * boss) - hinge
    outward = 1j * along / abs(along)
    run = ((pin - hinge) / outward).real + boss
    if run < 0.15 * boss or depth <= 0 or along.real < 0.3 * abs(along):
        return ()
    left = Slope(hinge, outward * depth / run)
    return left, Slope(hinge.conjugate(), left.gradient.conjugate())


def suits(relief: Relief, web: Web, plate: Plate, whole: Sequence[Outline]) -> bool:
    """Whether a relief leaves a sound web, not cut through and with no step, and leaves some
    outlines `whole`."""
    outline, spacing = plate.profile.outer, 0.1 * relief.land
    if relief.depth(outline.points(spacing)).max() > 1.01 * _DEEPEST * web.thickness:
        return False
    ends = np.array([end for edge in outline.beyond(relief.start) for end in edge[:2]])
    crossings = ends[ends.real < relief.start * (1 + 1e-6)]
    if any((slope.depth(crossings) > -1e-3 * spacing).any() for slope in relief.slopes):
        return False
    askew = plate.mr and abs(cmath.phase(-plate.mr)) > _ASKEW
    if askew and relief.slopes[0].hinge.real < relief.land:
        return False
    return not any(relief.depth(kept.points(spacing)).any() for kept in whole)


def _spares(relief: Relief, web: Web, oilway: Oilway) -> bool:
    """Whether an oilway keeps a wall of its own radius under a relief."""
    face, inward = web.outer_face
    (first, z_first), (last, z_last) = oilway.start, oilway.end
    t = np.linspace(0, 1, 100)
    below = (z_first + (z_last - z_first) * t - face) * inward
    points = (first + (last - first) * t) / web.turn + oilway.diameter
    within = (below > 0) & (below < web.thickness)
    return bool((relief.depth(points) <= np.maximum(below - oilway.diameter, 0))[within].all())
