"""A web as the strength estimate sees it: its section between the fillets of its two journals."""

import math

import numpy as np

from cq_balance.geometry.outlines.lobes import BarePlate
from cq_balance.solver.strength.fillets import WebSection

from .bare import BareCrank
from .details import press_fit
from .layout.journals import Journal, Web

_ACROSS = (np.arange(24) + 0.5) / 24 - 0.5  # the middles of equal strips, in widths


def web_section(crank: BareCrank, web: Web, pin: Journal) -> WebSection:
    """The section midway between the near sides of `pin` and the web's other journal.

    Collars and lobes are left out. Where tapers thin it, it has the even thickness that is as
    strong in bending. A pressed pin has only as much web as grips it.
    """
    table, layout = crank.spec.table, crank.layout
    other = web.after if pin is web.before else web.before
    distance = abs(pin.centre - other.centre)
    along = (distance - pin.radius + other.radius) / 2  # from the other journal's centre
    share = min(max(along / distance, 0.0), 1.0) if distance else 0.0
    middle = (other.centre + share * (pin.centre - other.centre)) / web.turn
    width = _width(crank.bare_webs[web.number - 1], share)
    thickness, pressed = web.thickness, table.style == "pressed"
    if pressed:
        thickness -= press_fit.floor(layout, web, pin)
    elif relief := crank.relief(web):
        left = thickness - relief.depth(middle + 1j * width * _ACROSS)
        thickness = math.sqrt(float(np.mean(left**2)))
    bore = crank.hollow(pin)
    return WebSection(
        pin=2 * pin.radius,
        other=2 * other.radius,
        distance=distance,
        thickness=thickness,
        width=width,
        fillet=layout.fillet,
        bore=2 * bore[1] if bore else 0.0,
        oil_hole=table.oil_diameter or 0.0,
        pressed=pressed,
    )


def _width(plate: BarePlate, share: float) -> float:
    """Across the arm, a `share` of the way to its pin. A flying web's hub is left out, and a full
    circle has only the strip that its pockets are sure to leave."""
    (_, near), (_, far) = plate.bosses[-2:]
    return 2 * (max(near, far) if plate.shape == "full-circle" else near + share * (far - near))
