"""A crankshaft's proportions, and the order of its journals and webs along the axis."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from cq_balance.geometry.motion.running_gear import PistonAndRod, piston_and_rod, size_unit
from cq_balance.geometry.outlines.primitives import Circle
from cq_balance.solver.engine.kinematics import SliderCrank
from cq_balance.solver.errors import DesignError, InputError, mistake
from cq_balance.solver.model.part_tables import Crankshaft
from cq_balance.solver.quantities.standard_sizes import round_size

MAX_THROWS = 64

# Proportions, in units of `size_unit`.
_MAIN_DIAMETER, _PIN_DIAMETER = 1.35, 1.15
_MAIN_LENGTH, _PIN_LENGTH, _SHARED_PIN_LENGTH = 0.65, 0.6, 0.95
_WEB, _SPLIT_WEB = 0.5, 0.2
_FILLET = _SHOULDER = 0.05
# A bearing goes between two throws if those lengths need shrink no further than this.
_TIGHTEST = 0.56


@dataclass(frozen=True)
class Proportions:
    """One try at the dimensions that the user left open: `web` thickness in size units, a scale
    on the usual journal diameters, and whether lobes may take all the room there is."""

    web: float
    journal_scale: float
    full_swing: bool


PROPORTIONS = (
    Proportions(_WEB, 1.0, full_swing=False),
    Proportions(0.65, 1.0, full_swing=False),
    Proportions(0.65, 1.0, full_swing=True),
    Proportions(0.85, 0.9, full_swing=True),
    Proportions(1.15, 0.8, full_swing=True),
)


@dataclass(frozen=True)
class Journal:
    """A main journal, or a crankpin with its `rods`."""

    centre: complex
    radius: float
    front: float
    back: float
    rods: tuple[SliderCrank, ...] = ()

    @property
    def length(self) -> float:
        return self.back - self.front

    @property
    def z(self) -> float:
        return (self.front + self.back) / 2


@dataclass(frozen=True)
class Web:
    """The plate that joins two journals. Webs count from 1 at the front."""

    number: int
    before: Journal
    after: Journal

    @property
    def thickness(self) -> float:
        return self.after.front - self.before.back

    @property
    def z(self) -> float:
        return (self.before.back + self.after.front) / 2

    @property
    def pins(self) -> list[Journal]:
        return [journal for journal in (self.before, self.after) if journal.rods]

    @property
    def flying(self) -> bool:
        """It has a crankpin on both sides."""
        return len(self.pins) == 2

    @property
    def splits_a_throw(self) -> bool:
        return self.flying and self.before.rods[0].throw == self.after.rods[0].throw

    @property
    def turn(self) -> complex:
        """The direction of its first pin. A web is sized in a frame where that is +x."""
        return self.pins[0].centre / abs(self.pins[0].centre)


@dataclass(frozen=True)
class CrankLayout:
    """Everything about a crankshaft but its lobes and its two ends."""

    journals: tuple[Journal, ...]
    pistons: tuple[PistonAndRod, ...]
    unit: float
    fillet: float
    shoulder: float
    warnings: tuple[str, ...]

    @property
    def webs(self) -> list[Web]:
        return [Web(n, *pair) for n, pair in enumerate(pairwise(self.journals), 1)]

    @property
    def pins(self) -> list[Journal]:
        return [journal for journal in self.journals if journal.rods]

    def bosses(self, web: Web) -> tuple[Circle, ...]:
        """The circles that a web must cover, in its own frame; the one on the axis first."""
        rim = self.fillet + self.shoulder
        pins = [(snapped(pin.centre / web.turn), pin.radius + rim) for pin in web.pins]
        if web.splits_a_throw:
            return tuple(pins)
        hub = web.pins[0] if web.flying else self.journals[0]
        return ((0j, hub.radius + rim), *pins)


def snapped(vector: complex) -> complex:
    """Without the last digits, so that webs which are alike are sized once."""
    digits = 12 - math.ceil(math.log10(abs(vector))) if vector else 0
    return complex(round(vector.real, digits) + 0.0, round(vector.imag, digits) + 0.0)


@dataclass(frozen=True)
class _PinPosition:
    """A crankpin before it has a length: its rods, and its place among pins in the same plane."""

    rods: tuple[SliderCrank, ...]
    rank: float

    @property
    def planes(self) -> list[float]:
        return sorted({rod.z for rod in self.rods})

    @property
    def z(self) -> float:
        return (self.planes[0] + self.planes[-1]) / 2

    @property
    def spacing(self) -> float:
        """The least distance between rods that are side by side; 0 if they are in one plane."""
        return min((b - a for a, b in pairwise(self.planes)), default=0.0)


def _pin_positions(cylinders: Sequence[SliderCrank]) -> list[_PinPosition]:
    pins, planes = defaultdict(list), defaultdict(list)
    for cylinder in cylinders:
        pins[cylinder.pin].append(cylinder)
    if len(pins) > MAX_THROWS:
        raise InputError(f"[crankshaft]: {len(pins)} crankpins are more than {MAX_THROWS}")
    for rods in pins.values():
        planes[round(_PinPosition(tuple(rods), 0).z, 6)].append(tuple(rods))
    return [
        _PinPosition(rods, n - (len(planes[z]) - 1) / 2)
        for z in sorted(planes)
        for n, rods in enumerate(planes[z])
    ]


@dataclass(frozen=True)
class _Spacer:
    table: Crankshaft
    proportions: Proportions
    unit: float
    margin: float
    positions: list[_PinPosition]

    def fillet(self, length_scale: float) -> float:
        given = self.table.fillet
        return round_size(_FILLET * self.unit * min(1.0, length_scale)) if given is None else given

    def pin(self, position: _PinPosition, length_scale: float) -> Journal:
        """The pin when the lengths that are open are `length_scale` times their usual size."""
        sides = 2 * max(self.fillet(length_scale), self.margin)
        width = max(rod.rod_width or 0 for rod in position.rods) or position.spacing
        usual = _SHARED_PIN_LENGTH if len(position.rods) > 1 else _PIN_LENGTH
        length = position.planes[-1] - position.planes[0] + width + sides if width else None
        length = (
            self.table.pin_length
            or length
            or round_size(usual * self.unit * length_scale, math.floor)
        )
        z = position.z + position.rank * (
            length + round_size(_SPLIT_WEB * self.unit * length_scale)
        )
        diameter = self.table.pin_diameter or round_size(
            _PIN_DIAMETER * self.unit * self.proportions.journal_scale
        )
        return Journal(
            position.rods[0].crankpin, diameter / 2, z - length / 2, z + length / 2, position.rods
        )

    def spare(self, index: int, bearing: bool, length_scale: float) -> float:
        """The room left after a pin, once the next pin and what lies between have theirs."""
        a, b = (self.pin(position, length_scale) for position in self.positions[index : index + 2])
        usual = self.unit * length_scale
        if not bearing:
            split = a.rods[0].throw == b.rods[0].throw
            return b.front - a.back - (0.9 * _SPLIT_WEB if split else _WEB) * usual
        web = self.table.web_thickness or _WEB * usual
        return b.front - a.back - 2 * web - (self.table.main_length or _MAIN_LENGTH * usual)

    def has_bearing(self, index: int) -> bool:
        a, b = (position.rods[0].throw for position in self.positions[index : index + 2])
        wanted = a != b and a not in self.table.flying_webs
        return wanted and self.spare(index, True, _TIGHTEST) > -1e-9

    def length_scale(self, bearings: Sequence[bool]) -> float:
        """The largest share of the usual lengths at which everything has room."""
        tries = [percent / 100 for percent in range(100, 19, -4)]
        roomy = (
            q for q in tries if all(self.spare(i, b, q) > -1e-9 for i, b in enumerate(bearings))
        )
        return next(roomy, tries[-1])

    def journals(self) -> tuple[list[Journal], float]:
        table, unit = self.table, self.unit
        bearings = [self.has_bearing(index) for index in range(len(self.positions) - 1)]
        length_scale = self.length_scale(bearings)
        pins = [self.pin(position, length_scale) for position in self.positions]
        bays = [
            b.front - a.back for (a, b), main in zip(pairwise(pins), bearings, strict=True) if main
        ]
        inner = table.web_thickness or self.inner_web(min(bays, default=math.inf))
        outer = table.web_thickness or round_size(self.proportions.web * unit)
        outer = min(outer, inner) if self.proportions.web == _WEB else max(outer, inner)
        end = table.main_length or round_size(_MAIN_LENGTH * unit)
        radius = (
            table.main_diameter
            or round_size(_MAIN_DIAMETER * unit * self.proportions.journal_scale)
        ) / 2
        journals = [
            Journal(0j, radius, pins[0].front - outer - end, pins[0].front - outer),
            pins[0],
        ]
        for (a, b), bearing in zip(pairwise(pins), bearings, strict=True):
            journals += [Journal(0j, radius, a.back + inner, b.front - inner)] if bearing else []
            journals.append(b)
        journals.append(Journal(0j, radius, pins[-1].back + outer, pins[-1].back + outer + end))
        return journals, self.fillet(length_scale)

    def inner_web(self, bay: float) -> float:
        """The webs either side of a bearing, where two pins are `bay` apart."""
        if self.table.main_length and bay < math.inf:
            return min((bay - self.table.main_length) / 2, 1.5 * self.unit)
        share = _WEB / (2 * _WEB + _MAIN_LENGTH) if self.proportions.web == _WEB else 0.35
        return round_size(min(self.proportions.web * self.unit, share * bay), math.floor)


def lay_out(
    cylinders: Sequence[SliderCrank], table: Crankshaft, proportions: Proportions, margin: float
) -> CrankLayout:
    """Lay out a crank round its cylinders. Raises DesignError if they leave no room for one."""
    unit, throws = size_unit(cylinders), max(c.throw for c in cylinders)
    if any(throw >= throws for throw in table.flying_webs):
        why = f"each number is a throw with another behind it, and there are {throws} throws"
        raise InputError(mistake("crankshaft.flying_webs", list(table.flying_webs), why))
    positions = _pin_positions(cylinders)
    journals, fillet = _Spacer(table, proportions, unit, margin, positions).journals()
    side, pistons = max(fillet, margin), []
    for pin, position in zip((j for j in journals if j.rods), positions, strict=True):
        room = pin.length - 2 * side - (position.planes[-1] - position.planes[0])
        for rod in pin.rods:
            width = rod.rod_width or min(room, position.spacing or room)
            if not 0.02 * unit < width <= room + 1e-9:
                raise DesignError(
                    f"crankshaft: a pin {pin.length:.4g} mm long has no room for rod {rod.number} "
                    f"with {side:g} mm on each side. Raise pin_length or the pitch, or lower "
                    "fillet, clearance or rod_width."
                )
            pistons.append(
                piston_and_rod(rod, cylinders, rod.z + pin.z - position.z, width, pin.radius)
            )
    pistons.sort(key=lambda piston: piston.cylinder.number)
    shoulder = table.shoulder or round_size(_SHOULDER * unit)
    warnings = tuple(dict.fromkeys(_warnings(journals, pistons, table)))
    layout = CrankLayout(tuple(journals), tuple(pistons), unit, fillet, shoulder, warnings)
    _require_room(layout)
    return layout


def _require_room(layout: CrankLayout) -> None:
    for web in layout.webs:
        if web.thickness < 0.03 * layout.unit:
            raise DesignError(
                f"crankshaft: there is no room for a web at z = {web.z:.4g}. Move the cylinders "
                "apart or shorten pin_length; rods that share a pin need one `throw` number."
            )
    for journal in layout.journals:
        if journal.length <= 2.05 * layout.fillet:
            why = f"two fillets do not fit on a journal {journal.length:.4g} mm long"
            raise DesignError(mistake("crankshaft.fillet", layout.fillet, why))


def _warnings(
    journals: list[Journal], pistons: list[PistonAndRod], table: Crankshaft
) -> Iterator[str]:
    if shift := max(round(abs(piston.z - piston.cylinder.z), 6) for piston in pistons):
        yield (
            f"split pins put their rods {2 * shift:g} mm apart, but the loads are for rods in one "
            f"plane; give bank_offset = {2 * shift:g}, or each cylinder its own z, to count that"
        )
    for journal in journals[1:-1]:
        if (
            not journal.rods
            and table.main_length
            and abs(journal.length - table.main_length) > 1e-6
        ):
            yield f"the pitch makes an inner main journal {journal.length:g} mm, not main_length"
    for a, b in pairwise(journals):
        throws = [journal.rods[0].throw for journal in (a, b) if journal.rods]
        if len(set(throws)) == 2 and throws[0] not in table.flying_webs:
            yield "no main bearing fits between some throws, so flying webs join them"
