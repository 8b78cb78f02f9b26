"""A web as the strength estimate sees it: its section between the fillets of its two journals."""

from dataclasses import replace

import numpy as np

from cq_balance.geometry.outlines.plate import BarePlate
from cq_balance.solver.shaft.fatigue import WebSection

from .bare import BareCrank
from .details import press_fit
from .layout.journals import Journal, Web


def web_section(crank: BareCrank, web: Web, pin: Journal) -> WebSection:
    """The section midway between the near sides of `pin` and the web's other journal.

    Collars and lobes are left out. A tapered web is measured no nearer the axis than the foot of
    the main's collar, since metal that only stands up there carries none of the pin's load. A
    pressed pin has as much web as grips it.
    """
    table, layout = crank.spec.table, crank.layout
    other = web.after if pin is web.before else web.before
    distance = abs(pin.centre - other.centre)
    middle = (distance - pin.radius + other.radius) / 2  # from the other journal's centre
    pressed, taper = table.style == "pressed", 0.0
    floor = press_fit.floor(layout, web, pin) if pressed else 0.0
    if relief := crank.relief(web):
        taper = float(relief.depth(np.array(max(middle, 1.000001 * relief.land) + 0j)))
    share = min(max(middle / distance, 0.0), 1.0) if distance else 0.0
    bore = crank.hollow(pin)
    section = WebSection(
        pin=2 * pin.radius,
        other=2 * other.radius,
        distance=distance,
        thickness=web.thickness - taper - floor,
        width=_width(crank.bare_webs[web.number - 1], share),
        fillet=layout.fillet,
        bore=2 * bore[1] if bore else 0.0,
        oil_hole=table.oil_diameter or 0.0,
        pressed=pressed,
        taper=taper,
    )
    if web.flying or table.style == "overhung":  # here the moment need not grow towards the pin
        return section
    nearer_the_pin = (web.thickness - section.counted_thickness) / 2
    return replace(section, leverage=1 + nearer_the_pin / abs(web.z - other.z))


def _width(plate: BarePlate, share: float) -> float:
    """Across the arm, a `share` of the way to its pin. A flying web's hub is left out, and a full
    circle has only the strip that its pockets are sure to leave."""
    (_, near), (_, far) = plate.bosses[-2:]
    return 2 * (max(near, far) if plate.shape == "full-circle" else near + share * (far - near))
