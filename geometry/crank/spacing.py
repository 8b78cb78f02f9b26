"""Laying journals and webs out along the axis. Sizes that were given are kept exactly."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from statistics import mean

from cq_balance.geometry.motion.running_gear import PistonAndRod, piston_and_rod, size_unit
from cq_balance.solver.engine.kinematics import SliderCrank
from cq_balance.solver.errors import DesignError, InputError, mistake
from cq_balance.solver.model.part_tables import Crankshaft
from cq_balance.solver.quantities.standard_sizes import round_size

from . import proportions as usual
from .layout import CrankLayout, Journal, Web
from .pins import PinPosition, pin_positions
from .proportions import Proportions

_DUST = 1e-6  # mm
_STUBBY = 0.25  # of its diameter: a journal that the pitch makes shorter gets a warning


def lay_out(
    cylinders: Sequence[SliderCrank], table: Crankshaft, proportions: Proportions, margin: float
) -> CrankLayout:
    """Lay out a crank round its cylinders. Raises DesignError if they leave no room for one."""
    unit, throws = size_unit(cylinders), max(c.throw for c in cylinders)
    if any(throw >= throws for throw in table.flying_webs):
        why = f"each number is a throw with another behind it, and there are {throws} throws"
        raise InputError(mistake("crankshaft.flying_webs", list(table.flying_webs), why))
    positions = pin_positions(cylinders)
    if table.style == "overhung" and len(positions) > 1:
        why = f"an overhung crank has one pin, and these cylinders need {len(positions)}"
        raise InputError(mistake("crankshaft.style", table.style, why))
    spacer = _Spacer(table, proportions, unit, margin, positions)
    pistons = sorted(spacer.pistons(cylinders), key=lambda piston: piston.cylinder.number)
    webs = spacer.webs()
    journals = (webs[0].before, *(web.after for web in webs))
    fillet, shoulder = spacer.fillet, table.shoulder or round_size(usual.SHOULDER * unit)
    _require_room(journals, webs, unit, fillet)
    warnings = tuple(dict.fromkeys(_warnings(webs, pistons, table)))
    return CrankLayout(journals, tuple(webs), tuple(pistons), unit, fillet, shoulder, warnings)


@dataclass(frozen=True)
class _Spacer:
    """Lengths that are open are one `scale` times their usual size, so that they suit the pitch."""

    table: Crankshaft
    proportions: Proportions
    unit: float
    margin: float
    positions: list[PinPosition]

    @cached_property
    def diameters(self) -> tuple[float, float]:
        """Of the mains and of the pins."""
        main, pin, unit = usual.MAIN_DIAMETER, usual.PIN_DIAMETER, self.unit
        if self.table.style == "pressed":
            main, pin = usual.PRESSED_MAIN_DIAMETER, usual.PRESSED_PIN_DIAMETER
            unit = min(position.rods[0].crank_radius for position in self.positions)
        elif self.table.style == "overhung":
            pin = usual.OVERHUNG_PIN_DIAMETER
        unit *= self.proportions.journals
        return (
            self.table.main_diameter or round_size(main * unit),
            self.table.pin_diameter or round_size(pin * unit),
        )

    @cached_property
    def listed(self) -> tuple[float, ...]:
        """The webs' thicknesses, if each was given its own."""
        given = self.table.web_thickness
        return given if isinstance(given, tuple) else ()

    @cached_property
    def given_web(self) -> float | None:
        """The thickness of a typical web beside an inner bearing, if that was given."""
        given = self.table.web_thickness
        return mean(given[1:-1] or given) if isinstance(given, tuple) else given

    @cached_property
    def bearings(self) -> list[bool]:
        """Whether there is a main bearing after each pin but the last."""
        table = self.table
        throws = pairwise(position.throw for position in self.positions)
        wanted = [a != b and a not in table.flying_webs for a, b in throws]
        if len(self.listed) == self._count(wanted):
            return wanted
        tightest = self.proportions.tightest
        if tightest == usual.USUAL.tightest:
            # Slim journals need less room, and whoever names flying webs wants bearings elsewhere.
            main = table.main_diameter or math.inf
            tightest *= min(1.0, main / usual.MAIN_DIAMETER / self.unit)
            tightest *= 0.8 if table.flying_webs else 1
        found = [want and self._spare(i, True, tightest) > -_DUST for i, want in enumerate(wanted)]
        if self.listed and len(self.listed) != self._count(found):
            why = f"give one thickness, or one for each of the {self._count(found)} webs"
            raise InputError(mistake("crankshaft.web_thickness", list(self.listed), why))
        return found

    def _count(self, bearings: Sequence[bool]) -> int:
        return len(bearings) + sum(bearings) + (1 if self.table.style == "overhung" else 2)

    @cached_property
    def scale(self) -> float:
        """The largest at which everything has room."""
        tries = [percent / 100 for percent in range(100, 19, -4)]
        gaps = list(enumerate(self.bearings))
        roomy = (q for q in tries if all(self._spare(i, b, q) > -_DUST for i, b in gaps))
        return next(roomy, tries[-1])

    def _spare(self, index: int, bearing: bool, scale: float) -> float:
        """The room left after a pin, once the next pin and what lies between have theirs."""
        a, b = self.positions[index : index + 2]
        gap, unit = self._pin(b, scale).front - self._pin(a, scale).back, self.unit * scale
        if not bearing:
            return gap - (0.9 * usual.SPLIT_WEB if a.throw == b.throw else usual.WEB) * unit
        web = self.given_web or usual.WEB * unit
        return gap - 2 * web - (self.table.main_length or usual.MAIN_LENGTH * unit)

    def _fillet(self, scale: float) -> float:
        given = self.table.fillet
        return round_size(usual.FILLET * self.unit * scale) if given is None else given

    @property
    def fillet(self) -> float:
        return self._fillet(self.scale)

    def _collared(self, position: PinPosition) -> bool:
        """Webs of a given thickness give up none of it for a rod that is only a guess."""
        return self.proportions.collars and bool(position.rod_width or not self.table.web_thickness)

    def _side(self, position: PinPosition, scale: float) -> float:
        """The gap between a rod and its thrust face, where that is ours to choose."""
        if not self._collared(position):
            return max(self._fillet(scale), self.margin)
        snug = round_size(usual.SIDE_CLEARANCE * self.unit * min(1.0, 1.5 * scale)) / 2
        return max(snug, self.margin - usual.TALLEST_COLLAR * self.unit * scale)

    def _pin(self, position: PinPosition, scale: float) -> Journal:
        side = self._side(position, scale)
        share = usual.SHARED_PIN_LENGTH if len(position.rods) > 1 else usual.PIN_LENGTH
        if self.table.pin_length:
            length = self.table.pin_length
        elif position.rod_width:
            length = position.spread + position.rod_width + 2 * side
        else:
            sides = 2 * side if self._collared(position) else usual.BARE_SIDES * self.unit * scale
            length = round_size(share * self.unit * scale + sides, math.floor)
        z = position.z + position.rank * (length + round_size(usual.SPLIT_WEB * self.unit * scale))
        centre, radius = position.rods[0].crankpin, self.diameters[1] / 2
        return Journal(centre, radius, z - length / 2, z + length / 2, position.rods)

    @cached_property
    def pins(self) -> list[Journal]:
        return [self._pin(position, self.scale) for position in self.positions]

    def _rod_widths(self, position: PinPosition, pin: Journal) -> list[float]:
        room = pin.length - position.spread
        fitting = min(room - 2 * self._side(position, self.scale), position.spacing or room)
        widths = [rod.rod_width or fitting for rod in pin.rods]
        for rod, width in zip(pin.rods, widths, strict=True):
            if not 0.02 * self.unit < width <= room + _DUST:
                raise DesignError(
                    f"crankshaft: a pin {pin.length:.4g} mm long has no room for rod {rod.number}. "
                    "Raise pin_length or the pitch, or lower rod_width or clearance."
                )
        return widths

    def pistons(self, cylinders: Sequence[SliderCrank]) -> Iterator[PistonAndRod]:
        fillet = 0.0 if self.table.style == "pressed" else self.fillet
        for position, pin in zip(self.positions, self.pins, strict=True):
            for rod, width in zip(pin.rods, self._rod_widths(position, pin), strict=True):
                z = rod.z + pin.z - position.z
                yield piston_and_rod(rod, cylinders, z, width, pin.radius, fillet)

    def _collar(self, journal: Journal) -> float:
        """A pin's collars set its webs back, so that they keep the margin from the rods."""
        if not journal.rods:
            raised = self.proportions.collars and not self.table.web_thickness
            return round_size(usual.MAIN_COLLAR * self.unit * self.scale) if raised else 0.0
        position = self.positions[self.pins.index(journal)]
        side = (journal.length - position.spread - max(self._rod_widths(position, journal))) / 2
        height = self.margin - side
        return max(height, 0.002 * self.unit) if height > 1e-9 else 0.0

    def webs(self) -> list[Web]:
        table, pins, radius = self.table, self.pins, self.diameters[0] / 2
        overhung, webs = table.style == "overhung", list[Web]()
        inner, outer = self._open_webs()

        def size(ahead: int, otherwise: float) -> float:
            return self.listed[len(webs) + ahead] if self.listed else otherwise

        def add(before: Journal, after: Journal, size: float) -> None:
            """What the web leaves of the gap lengthens its main's collar, or else both pins'."""
            spare = after.front - before.back - size
            share = (0.5 if after.rods else 0.0) if before.rods else 1.0
            spare = spare if spare > _DUST else 0.0
            front = before.back + self._collar(before) + share * spare
            back = after.front - self._collar(after) - (1 - share) * spare
            webs.append(Web(len(webs) + 1, before, after, front, back, size))

        share = usual.OVERHUNG_MAIN_LENGTH if overhung else 1.08 * usual.MAIN_LENGTH
        end, first = table.main_length or round_size(share * self.unit), size(0, outer)
        shoulder = pins[0].front - first
        add(Journal(0j, radius, shoulder - end, shoulder), pins[0], first)
        for (a, b), bearing in zip(pairwise(pins), self.bearings, strict=True):
            gap = b.front - a.back
            if not bearing:
                self._require_gap(gap, size(0, gap), len(webs) + 1)
                add(a, b, size(0, gap))
                continue
            first, second = size(0, inner), size(1, inner)
            self._require_gap(gap, first + second + (table.main_length or 0), len(webs) + 1)
            spare = gap - first - second - table.main_length if table.main_length else 0.0
            main = Journal(0j, radius, a.back + first + spare / 2, b.front - second - spare / 2)
            add(a, main, first)
            add(main, b, second)
        if not overhung:
            shoulder = pins[-1].back + size(0, outer)
            add(pins[-1], Journal(0j, radius, shoulder, shoulder + end), size(0, outer))
        return webs

    def _require_gap(self, gap: float, needed: float, web: int) -> None:
        if self.listed and needed > gap + _DUST:
            why = f"at web {web}, {needed:.5g} mm do not fit between pins {gap:.5g} mm apart"
            raise DesignError(mistake("crankshaft.web_thickness", list(self.listed), why))

    def _open_webs(self) -> tuple[float, float]:
        """The thickness of the webs beside an inner bearing, and of those at the ends."""
        if self.given_web:
            return self.given_web, self.given_web
        pairs = zip(pairwise(self.pins), self.bearings, strict=True)
        gap = min((b.front - a.back for (a, b), bearing in pairs if bearing), default=math.inf)
        thickened = self.proportions.inner_web > usual.USUAL.inner_web
        if self.table.main_length and gap < math.inf:
            inner = min((gap - self.table.main_length) / 2, 1.5 * self.unit)
        else:
            most = (self.proportions.end_web if thickened else usual.WEB) * self.unit
            inner = min(round_size(most), round_size(self.proportions.inner_web * gap, math.floor))
        outer = round_size(self.proportions.end_web * self.unit)
        if self.proportions.end_web == usual.WEB:
            return inner, min(outer, inner)
        return inner, max(outer, inner)


def _require_room(
    journals: Sequence[Journal], webs: Sequence[Web], unit: float, fillet: float
) -> None:
    for web in webs:
        if web.thickness < 0.03 * unit:
            raise DesignError(
                f"crankshaft: there is no room for a web at z = {web.z:.4g}. Move the cylinders "
                "apart or shorten pin_length; rods that share a pin need one `throw` number."
            )
    for journal in journals:
        if journal.length <= 2.05 * fillet:
            why = f"two fillets do not fit on a journal {journal.length:.4g} mm long"
            raise DesignError(mistake("crankshaft.fillet", fillet, why))


def _warnings(
    webs: Sequence[Web], pistons: Sequence[PistonAndRod], table: Crankshaft
) -> Iterator[str]:
    if shift := max(round(abs(piston.z - piston.cylinder.z), 6) for piston in pistons):
        yield (
            f"split pins put their rods {2 * shift:g} mm apart, but the loads are for rods in one "
            f"plane; give bank_offset = {2 * shift:g}, or each cylinder its own z, to count that"
        )
    for web in webs:
        unasked = web.flying and web.before.rods[0].throw not in table.flying_webs
        if unasked and not web.splits_a_throw:
            yield "no main bearing fits between some throws, so flying webs join them"
        journal = web.after
        given = table.main_length
        if journal.rods:
            given = table.pin_length or journal.rods[0].rod_width
        if not given and journal.length < _STUBBY * 2 * journal.radius:
            yield (
                f"the pitch leaves {'a crankpin' if journal.rods else 'a main journal'} only "
                f"{journal.length:.3g} mm long, which is short for a bearing of "
                f"{2 * journal.radius:.4g} mm"
            )
