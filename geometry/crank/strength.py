"""The estimate of a crank's fatigue strength, at each fillet and oil hole."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from cq_balance.geometry.outlines.plate import BarePlate
from cq_balance.solver.quantities.materials import is_steel, typical_strength
from cq_balance.solver.shaft import beam, fatigue
from cq_balance.solver.shaft.bearings import Duty
from cq_balance.solver.shaft.fatigue import LEAST_FACTOR, WebSection
from cq_balance.solver.unbalance import Reals

from .bare import BareCrank
from .details import press_fit
from .layout.journals import Journal, Web

SQUARE_CORNERS = (
    "Its collars are drawn with square feet. Blend them to the fillets' radius before cutting "
    "metal: the estimate of its strength takes them to be so."
)
_GRIP = 0.03  # pin diameters: a press fit's edge counts as the method's sharpest fillet


@dataclass(frozen=True)
class Place:
    """The alternating `stress` at a fillet or an oil hole, and its `fatigue_strength`, in MPa.

    `outside` says how the crank is unlike those that the method covers.
    """

    place: str
    z: float
    stress: float
    fatigue_strength: float
    outside: tuple[str, ...]

    @property
    def factor(self) -> float:
        return self.fatigue_strength / self.stress

    @property
    def shown_factor(self) -> str:
        """Rounded down, so that a factor below the least never reads as equal to it."""
        return f"{int(100 * self.factor) / 100:.2f}"

    @property
    def in_range(self) -> bool:
        return not self.outside


@dataclass(frozen=True)
class Strength:
    """The `places`, weakest first, for that `tensile_strength`, with `gas` force or without."""

    places: tuple[Place, ...]
    tensile_strength: float
    gas: bool
    crosshead: bool

    @property
    def factor(self) -> float:
        return self.places[0].factor

    @property
    def place(self) -> str:
        return self.places[0].place

    @property
    def in_range(self) -> bool:
        return self.places[0].in_range


def strength_of(crank: BareCrank) -> Strength:
    """Each stress is half its range over a cycle, so lobes and other steady loads do not enter."""
    table, duty = crank.spec.table, crank.spec.duty
    tensile = table.tensile_strength or typical_strength(table.material)
    places = [place for web in crank.layout.webs for place in _fillets(crank, web, tensile)]
    places += _oil_holes(crank, tensile) if table.oil_diameter else ()
    places.sort(key=lambda place: (float(f"{place.factor:.6g}"), place.z))
    return Strength(tuple(places), tensile, bool(duty.cycle.machine.pressure), _crosshead(duty))


def weakness(strength: Strength, crank: BareCrank) -> Iterator[str]:
    """The warning for a crank that may not last."""
    weakest = strength.places[0]
    if weakest.factor < LEAST_FACTOR:
        loads = "" if strength.gas else " from inertia alone"
        scope = "" if weakest.in_range else ", which is outside the method's range"
        shape = "a larger fillet, " + "less bevel, " * any(crank.reliefs)
        yield (
            f"crankshaft: the fatigue factor is estimated at {weakest.shown_factor}{loads}, and "
            f"should be at least {LEAST_FACTOR}. The weakest place is the {weakest.place}{scope}. "
            f"Try {shape * ('fillet' in weakest.place)}larger journals or a tensile_strength above "
            f"{strength.tensile_strength:.4g} MPa"
        )


def has_collars(crank: BareCrank) -> bool:
    """Whether any fillet stands on a shoulder above its web."""
    webs = crank.layout.webs
    collars = (web.collar(journal) for web in webs for journal in (web.before, web.after))
    return any(crank.reliefs) or any(back > front for front, back in collars)


def _crosshead(duty: Duty) -> bool:
    """A large two-stroke with a long stroke is taken to have one."""
    first = duty.cycle.mechanism.cylinders[0]
    return duty.cycle.strokes == 2 and 250 <= (first.bore or 0) <= first.crank_radius / 0.85


def _fillets(crank: BareCrank, web: Web, tensile: float) -> Iterator[Place]:
    layout, duty = crank.layout, crank.spec.duty
    kind = duty.cycle.strokes == 2, _crosshead(duty)
    join = web.after.centre - web.before.centre
    way = join / abs(join) if abs(join) > 1e-6 * layout.unit else web.turn
    where = duty.rod_planes, layout.supports, [web.z]
    moment = _amplitude(((beam.moment_matrix(*where) @ duty.on_pins)[0] / way).real)
    radial = _amplitude(((beam.shear_matrix(*where) @ duty.on_pins)[0] / way).real)
    for journal, z in ((web.before, web.before.back), (web.after, web.after.front)):
        section = web_section(crank, web, journal if journal.rods else web.pins[0])
        torque = _torque(crank, journal)
        if gripped := bool(journal.rods) and section.pressed:
            section = replace(section, fillet=_GRIP * section.pin)
        if journal.rods:
            name, stress = "pin", fatigue.pin_stress(section, moment, torque, *kind)
        else:
            name, stress = "main", fatigue.main_stress(section, moment, radial, torque, *kind)
        limit = fatigue.fatigue_strength(tensile, 2 * journal.radius, section.fillet)
        name = "pin's press fit" if gripped else f"{name} fillet"
        outside = (*fatigue.outside(section), *_unlike(crank, web))
        yield Place(f"{name} of web {web.number}", z, stress, limit, outside)


def _oil_holes(crank: BareCrank, tensile: float) -> Iterator[Place]:
    """Each is taken where radial loads bend its pin most: in the middle, on the outside."""
    layout, duty = crank.layout, crank.spec.duty
    for number, pin in enumerate(layout.pins, 1):
        web = next(web for web in layout.webs if web.after is pin)
        section = web_section(crank, web, pin)
        moments = (beam.moment_matrix(duty.rod_planes, layout.supports, [pin.z]) @ duty.on_pins)[0]
        moment = _amplitude((moments * abs(pin.centre) / pin.centre).real)
        stress = fatigue.oil_hole_stress(section, moment, _torque(crank, pin))
        limit = fatigue.fatigue_strength(tensile, 2 * pin.radius, section.oil_hole / 2)
        outside = ("the oil hole slants, and the method covers radial ones", *_unlike(crank, web))
        yield Place(f"oil hole of pin {number}", pin.z, max(stress, 1e-6), limit, outside)


def _unlike(crank: BareCrank, web: Web) -> Iterator[str]:
    layout = crank.layout
    span = np.searchsorted(layout.supports, [web.z, *(pin.z for pin in layout.pins)])
    if len(layout.mains) == 1:
        yield "the crank is overhung, and the method covers a throw between two mains"
    elif (pins := int((span[1:] == span[0]).sum())) > 1:
        yield f"there are {pins} pins between two mains, and the method covers one"
    if not is_steel(crank.spec.table.material):
        yield "the method covers only steel"


def _torque(crank: BareCrank, journal: Journal) -> float:
    """The amplitude of a journal's torque in N·mm; in a pin, the greater of those on either side.

    The flywheel is at the back, or in front of an overhung crank.
    """
    duty = crank.spec.duty
    torques: Reals = 1000 * np.array([forces.torque for forces in duty.cycle.forces])
    own = np.array([c.number in {r.number for r in journal.rods} for c in crank.spec.cylinders])
    ahead = (duty.rod_planes < journal.z) | (len(crank.layout.mains) == 1)
    return max(_amplitude(torques[rods].sum(axis=0)) for rods in (ahead & ~own, ahead | own))


def _amplitude(load: Reals) -> float:
    return float(np.ptp(load)) / 2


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
