"""A crankshaft's journals and webs in order along the axis, and the room that each pin takes."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from cq_balance.geometry.motion.running_gear import PistonAndRod
from cq_balance.solver.engine.kinematics import SliderCrank
from cq_balance.solver.errors import InputError
from cq_balance.solver.quantities.standard_sizes import round_size

from . import proportions as usual

MAX_THROWS = 64


@dataclass(frozen=True)
class Journal:
    """A main journal, or a crankpin with its `rods`, from one shoulder to the other."""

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
    """The plate that joins two journals. Webs count from 1 at the front.

    Its faces are at `front` and `back`, and a collar fills any gap from there to a journal. `size`
    is the thickness that was asked for; the plate is thinner if a collar had to be sunk in it.
    """

    number: int
    before: Journal
    after: Journal
    front: float
    back: float
    size: float

    @property
    def thickness(self) -> float:
        return self.back - self.front

    @property
    def z(self) -> float:
        return (self.front + self.back) / 2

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

    @property
    def outer_face(self) -> tuple[float, int]:
        """The height of the face that has the main journal, and the way along z into the web."""
        return (self.back, -1) if self.before.rods else (self.front, 1)

    def collar(self, journal: Journal) -> tuple[float, float]:
        """The two heights of the collar at one of its journals."""
        return (journal.back, self.front) if journal is self.before else (self.back, journal.front)


@dataclass(frozen=True)
class CrankLayout:
    """Everything about a crankshaft but its lobes and its two ends."""

    journals: tuple[Journal, ...]
    webs: tuple[Web, ...]
    pistons: tuple[PistonAndRod, ...]
    unit: float
    fillet: float
    shoulder: float

    @property
    def pins(self) -> list[Journal]:
        return [journal for journal in self.journals if journal.rods]

    @property
    def mains(self) -> list[Journal]:
        return [journal for journal in self.journals if not journal.rods]

    @property
    def supports(self) -> list[float]:
        """The middle of each bearing. An overhung crank has two: its main's outer thirds."""
        first, *others = self.mains
        if others:
            return [main.z for main in self.mains]
        return [first.front + first.length / 6, first.back - first.length / 6]

    @property
    def outer_supports(self) -> list[float]:
        return [self.supports[0], self.supports[-1]]

    def collar_radius(self, journal: Journal) -> float:
        """A thrust collar lies within the web's rim, and a main's is missed by a pin's bore."""
        return journal.radius + self.fillet + (0.7 if journal.rods else 0.4) * self.shoulder

    def side_clearance(self, pin: Journal) -> float:
        """The end float of a pin's rods between its thrust faces."""
        rods = [piston for piston in self.pistons if piston.cylinder in pin.rods]
        front = min(rod.z - rod.rod_width / 2 for rod in rods)
        return round(pin.length - max(rod.z + rod.rod_width / 2 for rod in rods) + front, 9)


def snapped(vector: complex) -> complex:
    """Without the last digits, so that webs which are alike are sized once."""
    digits = 12 - math.ceil(math.log10(abs(vector))) if vector else 0
    return complex(round(vector.real, digits) + 0.0, round(vector.imag, digits) + 0.0)


@dataclass(frozen=True)
class PinPosition:
    """A crankpin's rods, and its place among pins in the same plane."""

    rods: tuple[SliderCrank, ...]
    rank: float

    @property
    def throw(self) -> int:
        return self.rods[0].throw

    @property
    def planes(self) -> list[float]:
        return sorted({rod.z for rod in self.rods})

    @property
    def z(self) -> float:
        return (self.planes[0] + self.planes[-1]) / 2

    @property
    def spread(self) -> float:
        """From the first rod's plane to the last one's."""
        return self.planes[-1] - self.planes[0]

    @property
    def spacing(self) -> float:
        """The least distance between rods that are side by side; 0 if they are in one plane."""
        return min((b - a for a, b in pairwise(self.planes)), default=0.0)

    @property
    def rod_width(self) -> float:
        """The widest rod, as given or as the spacing shows; 0 if neither does."""
        return max(rod.rod_width or 0 for rod in self.rods) or self.spacing


def pin_positions(cylinders: Sequence[SliderCrank]) -> list[PinPosition]:
    """From the front."""
    pins, planes = defaultdict(list), defaultdict(list)
    for cylinder in cylinders:
        pins[cylinder.pin].append(cylinder)
    if len(pins) > MAX_THROWS:
        raise InputError(f"[crankshaft]: {len(pins)} crankpins are more than {MAX_THROWS}")
    for rods in pins.values():
        planes[round(PinPosition(tuple(rods), 0).z, 6)].append(tuple(rods))
    return [
        PinPosition(rods, n - (len(planes[z]) - 1) / 2)
        for z in sorted(planes)
        for n, rods in enumerate(planes[z])
    ]


@dataclass(frozen=True)
class PinSizes:
    """What all the pins share. Open lengths are `scale` times their usual share of `unit`."""

    unit: float
    scale: float
    diameter: float
    fillet: float
    margin: float


@dataclass(frozen=True)
class Pin:
    """A crankpin with its rods, and the height of the thrust `collar` at each end that keeps the
    webs the margin from them. `front` and `back` are the faces of those webs."""

    journal: Journal
    rod_widths: tuple[float, ...]
    collar: float

    @property
    def front(self) -> float:
        return self.journal.front - self.collar

    @property
    def back(self) -> float:
        return self.journal.back + self.collar


def sized_pin(position: PinPosition, sizes: PinSizes, length: float | None) -> Pin:
    """A pin of the given `length`, or one that fits its rods. A rod whose width is unknown fits
    the pin instead. Collars need a pin that is long enough for its fillets."""
    unit, fillet, margin = sizes.unit * sizes.scale, sizes.fillet, sizes.margin
    play = round_size(usual.SIDE_CLEARANCE * min(sizes.unit, 1.5 * unit))
    sides = 2 * max(fillet, margin)
    if not length and position.rod_width:
        rods = position.spread + position.rod_width
        length = max(rods + play, min(3 * fillet, rods + 2 * fillet))
    elif not length:
        share = usual.SHARED_PIN_LENGTH if len(position.rods) > 1 else usual.PIN_LENGTH
        length = round_size(share * unit, math.floor)
        if (collared := length - max(2 * margin - play, 0)) > 3 * fillet:
            length, sides = round_size(collared, math.floor), play
    room = length - position.spread
    fitting = min(position.spacing, room - play) if position.spacing else room - sides
    widths = tuple(rod.rod_width or fitting for rod in position.rods)
    collar = margin - (room - max(widths)) / 2
    collar = max(collar, 0.002 * sizes.unit) if collar > 1e-9 else 0.0
    z = position.z + position.rank * (length + 2 * collar + round_size(usual.SPLIT_WEB * unit))
    ends = z - length / 2, z + length / 2
    return Pin(
        Journal(position.rods[0].crankpin, sizes.diameter / 2, *ends, position.rods), widths, collar
    )
