"""A crankshaft before its lobes: what it is asked for, and the unbalance of its own metal."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np

from cq_balance.geometry.motion.running_gear import swing_limit
from cq_balance.geometry.outlines import lobes, primitives
from cq_balance.geometry.outlines.outline import Profile
from cq_balance.geometry.outlines.plate import BarePlate
from cq_balance.geometry.outlines.primitives import Circle, fillet_ring
from cq_balance.geometry.outlines.relief import Offcut, Relief
from cq_balance.geometry.parts.refusals import refused_value
from cq_balance.solver.engine.kinematics import SliderCrank
from cq_balance.solver.errors import InputError, mistake
from cq_balance.solver.model.crank_table import Crankshaft
from cq_balance.solver.quantities.materials import PER_MM3
from cq_balance.solver.shaft.beam import Turning, joined
from cq_balance.solver.shaft.bearings import Duty
from cq_balance.solver.unbalance import Unbalance, total

from .bare_webs import bare_web
from .details import ends_and_bores, forging, press_fit
from .details.ends_and_bores import Flange, Oilway, Stub
from .layout.journals import CrankLayout, Journal, Web, snapped
from .layout.proportions import Proportions
from .layout.spacing import lay_out

Piece = tuple[Unbalance, float, float]  # with the two heights that it lies between


_STEPS = 32  # along an oilway


@dataclass(frozen=True)
class CrankSpec:
    """What a crankshaft is asked for. Keyed ends must reach to the heights in `reach`.

    Its net `unbalance` gives it the balance `factor`, which is None if it carries no counterweight,
    and grows by `per_factor` for each unit of that. `extra` is the unbalance of whatever has no
    closed form and was weighed instead.
    """

    table: Crankshaft
    cylinders: tuple[SliderCrank, ...]
    unbalance: Unbalance
    factor: float | None
    per_factor: Unbalance
    margin: float
    duty: Duty
    reach: tuple[float | None, float | None] = (None, None)
    extra: Unbalance = field(default_factory=Unbalance)


@dataclass(frozen=True)
class BareCrank:
    """A crankshaft with everything settled but its lobes. The tuples follow the layout's webs.

    Each web has the first of its `reliefs`; the rest are for a lobe that the first would spoil.
    """

    spec: CrankSpec
    proportions: Proportions
    layout: CrankLayout
    nose: Stub | None
    tail: Stub | Flange | None
    bare_webs: tuple[BarePlate, ...]
    reliefs: tuple[tuple[Relief, ...], ...]
    lobed: tuple[int, ...]

    @property
    def density(self) -> float:
        """kg/mm³."""
        return self.spec.table.material * PER_MM3

    def relief(self, web: Web) -> Relief | None:
        return next(iter(self.reliefs[web.number - 1]), None)

    def drilled(self, web: Web, profile: Profile) -> Profile:
        """A web's profile, in its own frame, with the bores of hollow pins."""
        bores = ends_and_bores.web_bores(self.spec.table, self.layout, web)
        return profile.drilled(primitives.circle(snapped(c / web.turn), r) for c, r in bores)

    def hollow(self, pin: Journal) -> Circle | None:
        return ends_and_bores.pin_bore(self.spec.table, self.layout, pin)

    def fillets(self, journal: Journal) -> tuple[float, float]:
        """The radii at a journal's front and back. It has none where nothing stands above it."""
        journals, fillet = self.layout.journals, self.layout.fillet
        free = journal is journals[-1] and not isinstance(self.tail, Flange)
        if journal.rods and self.spec.table.style == "pressed":
            return 0.0, 0.0
        return 0.0 if journal is journals[0] else fillet, 0.0 if free else fillet

    def offcut(self, web: Web, profile: Profile) -> tuple[float, Unbalance]:
        """The mass and the unbalance that a web's relief takes from it, if it has this profile."""
        if not (relief := self.relief(web)):
            return 0.0, Unbalance()
        cut, (face, inward) = _offcut(relief, self.drilled(web, profile)), web.outer_face
        taken = Unbalance(cut.moment, cut.moment * face + inward * cut.sunk)
        return cut.volume * self.density, taken * (web.turn * self.density)

    def plain(self, web: Web) -> Profile:
        return Profile(lobes.plain_outline(self.bare_webs[web.number - 1]))

    @cached_property
    def of_webs(self) -> list[Unbalance]:
        """The unbalance of each web without its lobe."""
        return [
            Unbalance.at(self.drilled(web, self.plain(web)).moment * web.thickness, web.z)
            * (web.turn * self.density)
            - self.offcut(web, self.plain(web))[1]
            for web in self.layout.webs
        ]

    def of_pin(self, pin: Journal) -> Unbalance:
        return total(unbalance for unbalance, _, _ in self.pin_pieces(pin))

    def pin_pieces(self, pin: Journal) -> list[Piece]:
        """A crankpin, its fillets and collars, and its bore."""
        layout, pressed = self.layout, self.spec.table.style == "pressed"
        fillet, rise = fillet_ring(pin.radius, 0.0 if pressed else layout.fillet)
        rounds, rings = [((pin.centre, pin.radius), 1, pin.front, pin.back)], []
        for web in (web for web in layout.webs if pin in web.pins):
            rounds.append(((pin.centre, layout.collar_radius(pin)), 1, *web.collar(pin)))
            z = pin.back - rise if pin is web.before else pin.front + rise
            rings.append((Unbalance.at(fillet * pin.centre * self.density, z), z - rise, z + rise))
        if bore := self.hollow(pin):
            ends = min(front for *_, front, _ in rounds), max(back for *_, back in rounds)
            rounds.append((bore, -1, *(press_fit.ends(layout, pin) if pressed else ends)))
        return rings + [
            (_of_cylinder(section, front, back) * (sign * self.density), front, back)
            for section, sign, front, back in rounds
        ]

    @property
    def ends(self) -> list[Stub | Flange]:
        return [end for end in (self.nose, self.tail) if end]

    def of_end(self, end: Stub | Flange) -> Unbalance:
        """The unbalance of an empty keyseat, or of a flange's holes."""
        if isinstance(end, Stub):
            return end.keyseat.volume_unbalance * -self.density if end.keyseat else Unbalance()
        moment = end.profile.moment * (end.back - end.front)
        return Unbalance.at(moment * self.density, (end.front + end.back) / 2)


def _of_cylinder(section: Circle, front: float, back: float) -> Unbalance:
    return Unbalance.at(primitives.circle(*section).moment * (back - front), (front + back) / 2)


@lru_cache(maxsize=512)
def _offcut(relief: Relief, profile: Profile) -> Offcut:
    return relief.offcut(profile)


def bare_crank(spec: CrankSpec, proportions: Proportions) -> BareCrank:
    """Raises CrankRefusal if these proportions cannot be made."""
    table = spec.table
    layout = lay_out(spec.cylinders, table, proportions, spec.margin)
    if table.style == "pressed":
        press_fit.require_room(table, layout)
    lobed, oilways = lobed_webs(table, layout), ends_and_bores.oilways(table, layout)
    plates = tuple(
        bare_web(table, layout, w, proportions, spec.margin, w.number in lobed) for w in layout.webs
    )
    reliefs = forging.reliefs(table, layout, plates, oilways)
    nose = ends_and_bores.stub(table, layout, -1, spec.reach[0])
    return BareCrank(spec, proportions, layout, nose, _tail(spec, layout), plates, reliefs, lobed)


def _tail(spec: CrankSpec, layout: CrankLayout) -> Stub | Flange | None:
    table = spec.table
    if table.style == "overhung":
        return None
    # The ball bearings of a pressed crank slide on over its ends.
    flanged = table.style != "pressed" if table.flange_diameter is None else table.flange_diameter
    if not flanged or spec.reach[1] is not None:
        return ends_and_bores.stub(table, layout, 1, spec.reach[1])
    flange = ends_and_bores.flange(table, layout)
    if flange.profile.outer.reach > (table.max_radius or math.inf):
        why = f"the flange swings to {flange.profile.outer.reach:g} mm"
        raise refused_value("max_radius", table.max_radius, why, "flange_diameter")
    return flange


def lobed_webs(table: Crankshaft, layout: CrankLayout) -> tuple[int, ...]:
    able = tuple(web.number for web in layout.webs if not web.splits_a_throw)
    if isinstance(table.lobe_webs, str):
        return {"all": able, "ends": tuple({able[0]: 0, able[-1]: 0}), "none": ()}[table.lobe_webs]
    if not set(table.lobe_webs) <= set(able):
        why = "the webs that can carry a lobe are " + ", ".join(map(str, able))
        raise InputError(mistake("crankshaft.lobe_webs", list(table.lobe_webs), why))
    return tuple(sorted(set(table.lobe_webs)))


def skirt_limit(spec: CrankSpec, layout: CrankLayout, web: Web) -> float:
    return swing_limit(layout.pistons, web.front, web.back, spec.margin)


def bare_metal(crank: BareCrank) -> Turning:
    """The crank without its lobes."""
    layout = crank.layout
    pieces = [piece for pin in layout.pins for piece in crank.pin_pieces(pin)]
    pieces += [(crank.of_end(end), end.front, end.back) for end in crank.ends]
    metal = joined(Turning.spread(*piece) for piece in pieces if piece[0].mr)
    metal += in_webs(zip(layout.webs, crank.of_webs, strict=True))
    if oilways := ends_and_bores.oilways(crank.spec.table, layout):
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
