"""One web before its lobe: the arm that it must have, and the room and the shape of its lobe."""

import math
from functools import lru_cache

import numpy as np

from cq_balance.geometry.motion.running_gear import SHAFT_ANGLES, swing_limit, swing_limits
from cq_balance.geometry.outlines import primitives
from cq_balance.geometry.outlines.cams import cam_within
from cq_balance.geometry.outlines.cut_lobes import LIGHTEST
from cq_balance.geometry.outlines.envelopes import facing, profile_of
from cq_balance.geometry.outlines.plate import BarePlate, slug_rule
from cq_balance.geometry.outlines.primitives import Circle
from cq_balance.geometry.parts.refusals import CrankRefusal, refused_value
from cq_balance.solver.model.crank_table import Crankshaft
from cq_balance.solver.quantities.standard_sizes import round_size
from cq_balance.solver.unbalance import Vectors

from .details import press_fit
from .layout.journals import CrankLayout, Web, snapped
from .layout.proportions import Proportions


def _short_of_pistons(layout: CrankLayout, web: Web, margin: float, points: Vectors) -> float:
    """How far points of a web go beyond what the pistons allow; negative if they clear them."""
    limits = swing_limits(layout.pistons, web.front, web.back, margin).clip(max=1e9)
    points = points * web.turn
    allowed = np.interp(np.angle(points), SHAFT_ANGLES, limits, period=2 * math.pi)
    return float((np.abs(points) - allowed).max())


@lru_cache(maxsize=64)
def _arm_points(bosses: tuple[Circle, ...]) -> Vectors:
    return primitives.hull(bosses).points(0.1 * bosses[0][1])


def _bosses(table: Crankshaft, layout: CrankLayout, web: Web) -> tuple[Circle, ...]:
    """The circles that a web must cover, in its own frame; the one on the axis first."""
    rim = layout.fillet + layout.shoulder
    walls = [press_fit.wall(table, pin) if table.style == "pressed" else 0.0 for pin in web.pins]
    pins = [
        (snapped(pin.centre / web.turn), pin.radius + max(rim, wall))
        for pin, wall in zip(web.pins, walls, strict=True)
    ]
    if web.splits_a_throw:
        return tuple(pins)
    return ((0j, (web.pins[0] if web.flying else layout.mains[0]).radius + rim), *pins)


def bare_web(
    table: Crankshaft,
    layout: CrankLayout,
    web: Web,
    proportions: Proportions,
    margin: float,
    lobed: bool,
) -> BarePlate:
    """Raises CrankRefusal if it has no room, with its lobes `margin` from the pistons."""
    bosses = _bosses(table, layout, web)
    reach, hub = max(abs(centre) + radius for centre, radius in bosses), bosses[0][1]
    if reach > (table.max_radius or math.inf):
        why = f"the bare webs swing to {reach:.4g} mm"
        raise refused_value("max_radius", table.max_radius, why, "pin_diameter")
    skirts = swing_limit(layout.pistons, web.front, web.back, margin)
    if (
        skirts < reach
        and (short := _short_of_pistons(layout, web, margin, _arm_points(bosses))) > 0
    ):
        raise CrankRefusal(
            f"crankshaft does not fit: a piston's skirt comes {short:.4g} mm too low to "
            "clear the bare web",
            cures=("rod_length", "skirt", "main_diameter"),
        )
    swing = table.max_radius or round_size(proportions.swing * reach)
    envelope = None
    if lobed and table.outline:
        envelope = facing(profile_of(table.outline), -1, (abs(bosses[1][0]), bosses[1][1]))
        swing = min(table.max_radius or math.inf, envelope.outer.reach)
        if _short_of_pistons(layout, web, margin, envelope.outer.points(0.01 * swing)) <= 0:
            skirts = math.inf  # it was drawn to follow the pistons
    limit, cam = min(skirts, swing), None
    shape = table.lobe if lobed and not (web.flying and table.lobe == "full-circle") else "sector"
    if table.style == "bolt-on":
        shape = "seated"
    if shape == "full-circle" and limit < reach:
        why = f"a full circle must swing to {reach:.4g} mm, and the skirt allows {limit:.4g} mm"
        raise refused_value("lobe", shape, why, "skirt")
    if shape == "cam" and 1.1 * hub < skirts < swing:
        limits = swing_limits(layout.pistons, web.front, web.back, margin).clip(max=swing)
        if found := cam_within(limits):
            limit, cam = float(limits.min()), found.turned(1 / web.turn)
    if shape in ("sector", "cam"):
        shape = LIGHTEST if envelope else "sector"
    open_corner = table.corner_radius is None
    return BarePlate(
        bosses=bosses,
        thickness=round(web.thickness, 9),
        density=table.material,
        limit=limit,
        shape=shape,
        span=math.pi if envelope else math.radians(table.lobe_span or proportions.span),
        corner=round_size(0.12 * layout.unit) if open_corner else table.corner_radius or 0.0,
        slugs=slug_rule(table) if proportions.slugs and shape != "seated" else None,
        hollow=round_size(0.4 * layout.unit) if open_corner else None,
        cam=cam,
        envelope=envelope,
    )
