"""Laying journals and webs out along the axis. Sizes that were given are kept exactly."""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from statistics import mean

from cq_balance.geometry.motion.running_gear import PistonAndRod, piston_and_rod, size_unit
from cq_balance.geometry.parts.refusals import CrankRefusal, refused_value
from cq_balance.solver.engine.kinematics import SliderCrank
from cq_balance.solver.errors import InputError, mistake
from cq_balance.solver.model.crank_table import Crankshaft
from cq_balance.solver.quantities.standard_sizes import round_size

from . import proportions as usual
from .journals import (
    CrankLayout,
    Journal,
    Pin,
    PinPosition,
    PinSizes,
    Web,
    pin_positions,
    sized_pin,
)
from .proportions import Proportions

_DUST = 1e-6  # mm
# A bearing goes between two throws if the usual lengths need shrink no further than this: where
# all is open, where the journals are those of a real engine, and where its lengths are too.
_TIGHTEST, _TIGHTEST_KNOWN, _TIGHTEST_GIVEN = 0.56, 0.4, 0.2


def lay_out(
    cylinders: Sequence[SliderCrank], table: Crankshaft, proportions: Proportions, margin: float
) -> CrankLayout:
    """Lay out a crank round its cylinders. Raises CrankRefusal if they leave it no room."""
    unit, throws = size_unit(cylinders), max(c.throw for c in cylinders)
    if any(throw >= throws for throw in table.flying_webs):
        why = f"each number is a throw with another behind it, and there are {throws} throws"
        raise InputError(mistake("crankshaft.flying_webs", list(table.flying_webs), why))
    positions = pin_positions(cylinders)
    if table.style == "overhung" and len(positions) > 1:
        why = f"an overhung crank has one pin, and these cylinders need {len(positions)}"
        raise InputError(mistake("crankshaft.style", table.style, why))
    spacer = _Spacer(table, proportions, unit, margin, positions)
    webs = list(spacer.webs())
    journals = (webs[0].before, *(web.after for web in webs))
    fillet, shoulder = spacer.fillet, table.shoulder or round_size(proportions.shoulder * unit)
    _require_room(journals, webs, unit, fillet)
    pistons = sorted(spacer.pistons(cylinders), key=lambda piston: piston.cylinder.number)
    return CrankLayout(journals, tuple(webs), tuple(pistons), unit, fillet, shoulder)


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
        main, pin = usual.MAIN_DIAMETER, usual.PIN_DIAMETER
        if self.table.style == "pressed":
            main, pin = usual.PRESSED_MAIN_DIAMETER, usual.PRESSED_PIN_DIAMETER
        elif self.table.style == "overhung":
            pin = usual.OVERHUNG_PIN_DIAMETER
        unit = self.unit * self.proportions.journals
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
        tightest = _TIGHTEST
        if self.proportions.close_bearings:
            lengths = table.main_length or self.given_web
            if lengths and all(table.pin_length or each.rod_width for each in self.positions):
                tightest = _TIGHTEST_GIVEN
            elif table.main_diameter or table.flying_webs:
                slim = (table.main_diameter or math.inf) / (usual.MAIN_DIAMETER * self.unit)
                tightest = _TIGHTEST_KNOWN * min(1.0, slim)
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
        first, second = self.positions[index : index + 2]
        a, b, unit = self._pin(first, scale), self._pin(second, scale), self.unit * scale
        if not bearing:
            web = 0.9 * usual.SPLIT_WEB if first.throw == second.throw else usual.WEB
            return b.front - a.back - web * unit
        fixed = self.given_web and (self.table.pin_length or first.rod_width)
        gap = b.front - a.back + (a.collar + b.collar if fixed else 0)  # collars can be sunk
        web = self.given_web or usual.WEB * unit
        return gap - 2 * web - (self.table.main_length or usual.MAIN_LENGTH * unit)

    def _fillet(self, scale: float) -> float:
        given = self.table.fillet
        return round_size(usual.FILLET * self.unit * scale) if given is None else given

    @property
    def fillet(self) -> float:
        return self._fillet(self.scale)

    def _pin(self, position: PinPosition, scale: float) -> Pin:
        sizes = PinSizes(self.unit, scale, self.diameters[1], self._fillet(scale), self.margin)
        return sized_pin(position, sizes, self.table.pin_length)

    @cached_property
    def pins(self) -> list[Pin]:
        return [self._pin(position, self.scale) for position in self.positions]

    def pistons(self, cylinders: Sequence[SliderCrank]) -> Iterator[PistonAndRod]:
        fillet = 0.0 if self.table.style == "pressed" else self.fillet
        for position, pin in zip(self.positions, self.pins, strict=True):
            journal = pin.journal
            for rod, width in zip(journal.rods, pin.rod_widths, strict=True):
                if not 0.02 * self.unit < width <= journal.length - position.spread + _DUST:
                    raise CrankRefusal(
                        f"crankshaft: a pin {journal.length:.4g} mm long has no room for rod "
                        f"{rod.number}",
                        cures=("pin_length", "pitch", "rod_width"),
                    )
                z = rod.z + journal.z - position.z
                yield piston_and_rod(rod, cylinders, z, width, journal.radius, fillet)

    def webs(self) -> Iterator[Web]:
        table, pins, radius = self.table, self.pins, self.diameters[0] / 2
        overhung, sizes = table.style == "overhung", self._web_sizes()
        share = usual.OVERHUNG_MAIN_LENGTH if overhung else usual.MAIN_LENGTH
        end, sunk = table.main_length or round_size(share * self.unit), self._sunk(sizes)
        raised = round_size(usual.MAIN_COLLAR * self.unit * self.scale)
        raised = 0.0 if self.given_web or table.main_length else raised
        waiting = deque(enumerate(sizes, 1))

        number, size = waiting.popleft()
        face = pins[0].front - size + min(sunk, pins[0].collar)
        main = Journal(0j, radius, face - raised - end, face - raised)
        yield Web(number, main, pins[0].journal, face, pins[0].front, size)
        for (a, b), bearing in zip(pairwise(pins), self.bearings, strict=True):
            number, size = waiting.popleft()
            if not bearing:
                spare = _beyond_dust(b.front - a.back - size) / 2
                yield Web(number, a.journal, b.journal, a.back + spare, b.front - spare, size)
                continue
            _, next_size = waiting.popleft()
            first = a.back + size - min(sunk, a.collar)
            second = b.front - next_size + min(sunk, b.collar)
            collar = raised
            if table.main_length:
                collar = _beyond_dust(second - first - table.main_length) / 2
            main = Journal(0j, radius, first + collar, second - collar)
            yield Web(number, a.journal, main, a.back, first, size)
            yield Web(number + 1, main, b.journal, second, b.front, next_size)
        for number, size in waiting:
            face = pins[-1].back + size - min(sunk, pins[-1].collar)
            main = Journal(0j, radius, face + raised, face + raised + end)
            yield Web(number, pins[-1].journal, main, pins[-1].back, face, size)

    def _web_sizes(self) -> Sequence[float]:
        if self.listed:
            return self.listed
        (inner, outer), sizes = self._open_webs(), []
        flying = max(round_size(self.proportions.flying_web * self.unit), 1.4 * inner)
        for (a, b), bearing in zip(pairwise(self.pins), self.bearings, strict=True):
            gap = b.front - a.back
            fills = gap < 1.1 * flying or a.journal.rods[0].throw == b.journal.rods[0].throw
            sizes += [inner, inner] if bearing else [gap if fills else flying]
        return [outer, *sizes, *([] if self.table.style == "overhung" else [outer])]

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

    def _sunk(self, sizes: Sequence[float]) -> float:
        """How much of each thrust collar must come out of its web, for given lengths to fit the
        pitch. It is the same for all, so that like webs stay alike."""
        number, sunk = 2, 0.0
        for (a, b), bearing in zip(pairwise(self.pins), self.bearings, strict=True):
            gap, collars = b.front - a.back, a.collar + b.collar
            needed = sum(sizes[number - 1 : number + bearing])
            needed += self.table.main_length or 0 if bearing else 0
            if needed > gap + collars + _DUST:
                room = f"between pins {gap + collars:.5g} mm apart"
                why = f"at web {number}, {needed:.5g} mm do not fit {room}"
                raise refused_value("web_thickness", list(sizes), why)
            if bearing and self.given_web:
                needed += 0 if self.table.main_length else usual.STUBBY * self.diameters[0]
                sunk = max(sunk, _beyond_dust(needed - gap) / 2)
            number += 1 + bearing
        return sunk


def _beyond_dust(length: float) -> float:
    return length if length > _DUST else 0.0


def _require_room(
    journals: Sequence[Journal], webs: Sequence[Web], unit: float, fillet: float
) -> None:
    for web in webs:
        if web.thickness < 0.03 * unit:
            why = f"crankshaft: there is no room for a web at z = {web.z:.4g}"
            raise CrankRefusal(why, cures=("pin_length",))
    for journal in journals:
        if journal.length <= 2.05 * fillet:
            why = f"two fillets do not fit on a journal {journal.length:.4g} mm long"
            raise refused_value("fillet", fillet, why)
