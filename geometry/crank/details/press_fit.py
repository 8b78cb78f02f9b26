"""A pressed-up crank's pins: the metal that they need round them, and their fit."""

import math

from cq_balance.geometry.crank.layout.journals import CrankLayout, Journal, Web
from cq_balance.geometry.parts.refusals import refused_value
from cq_balance.solver.model.crank_table import Crankshaft
from cq_balance.solver.quantities.materials import STEEL
from cq_balance.solver.quantities.standard_sizes import round_size

# Shares of the pin's diameter.
_WALL, _LEAST_WALL, _INTERFERENCE = 0.25, 0.15, 0.0025
_FLOOR = 0.15  # of a web's thickness, behind a blind hole
_CORE = 0.5  # of the main's radius: no hole comes nearer the axis
_MODULUS, _FRICTION = 206_000, 0.12  # N/mm² for steel, and steel on steel with a little oil


def wall(table: Crankshaft, pin: Journal) -> float:
    """The metal round a pin's hole: less than usual where max_radius leaves less."""
    room = (table.max_radius or math.inf) - abs(pin.centre) - pin.radius
    return max(min(_WALL * 2 * pin.radius, room * (1 - 1e-9)), _LEAST_WALL * 2 * pin.radius)


def _short_by(layout: CrankLayout, web: Web, pin: Journal) -> float:
    """How much too near a hole through a web would come to the journal on its other face."""
    other = web.after if pin is web.before else web.before
    return 1.05 * pin.radius + layout.collar_radius(other) - abs(pin.centre - other.centre)


def floor(layout: CrankLayout, web: Web, pin: Journal) -> float:
    """The metal left behind a pin. Its hole is blind if it would else cut the main's shoulder."""
    return _FLOOR * web.thickness if _short_by(layout, web, pin) > 0 else 0.0


def ends(layout: CrankLayout, pin: Journal) -> tuple[float, float]:
    """The two heights between which a pin runs, with what is inside its webs."""
    before, after = (web for web in layout.webs if pin in web.pins)
    return before.front + floor(layout, before, pin), after.back - floor(layout, after, pin)


def require_room(table: Crankshaft, layout: CrankLayout) -> None:
    """A pin's hole must miss the next pin's, and leave the web its middle."""
    for web in layout.webs:
        for pin in web.pins:
            short = _short_by(layout, web, pin)
            if not web.flying:
                short = pin.radius + _CORE * layout.mains[0].radius - abs(pin.centre)
            if short > 0:
                what = "the next pin" if web.flying else "the main journal"
                why = f"the hole for a pin of {2 * pin.radius:g} mm comes {short:.3g} mm too near"
                cures = "pin_diameter", "main_diameter"
                raise refused_value("style", table.style, f"{why} {what}", *cures)


def interference(pin: Journal) -> float:
    """By how much a pin is larger than its holes, on the diameter."""
    return round_size(_INTERFERENCE * 2 * pin.radius)


def pressure(radius: float, bore: float, boss: float, interference: float) -> float:
    """Lamé's contact pressure in N/mm², for a steel tube in a steel ring. `bore` and `boss` are
    the inner and outer radii."""
    ring = (boss**2 + radius**2) / (boss**2 - radius**2)
    tube = (radius**2 + bore**2) / (radius**2 - bore**2)
    return _MODULUS * interference / (2 * radius) / (ring + tube)


def note(table: Crankshaft, layout: CrankLayout) -> str:
    """The fit of the first pin. All are alike."""
    pin, blind = layout.pins[0], floor(layout, layout.webs[0], layout.pins[0])
    grip = min(web.thickness - floor(layout, web, web.pins[0]) for web in layout.webs)
    fit, radius = interference(pin), pin.radius
    text = (
        f"Pin and holes are drawn at {2 * radius:g} mm. Grind the pin {fit:g} mm larger than the "
        "holes, for a press fit."
    )
    if blind:
        text += (
            f" The holes are blind, with a floor of {blind:.3g} mm, to spare the main's shoulder."
        )
    if table.material != STEEL:
        return text
    squeeze = pressure(radius, table.pin_bore / 2, radius + wall(table, pin), fit)
    torque = _FRICTION * squeeze * 2 * math.pi * radius**2 * grip / 1000
    return (
        f"{text} That gives about {squeeze:.0f} MPa, and each joint slips at about "
        f"{round_size(torque):g} N·m with a friction of {_FRICTION:g}."
    )
