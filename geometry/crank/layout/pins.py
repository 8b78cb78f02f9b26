"""The crankpins that a set of cylinders needs, and the room that each takes along the shaft."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from cq_balance.solver.engine.kinematics import SliderCrank
from cq_balance.solver.errors import InputError
from cq_balance.solver.quantities.standard_sizes import round_size

from . import proportions as usual
from .journals import Journal

MAX_THROWS = 64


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
