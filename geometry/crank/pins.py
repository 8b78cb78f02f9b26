"""The crankpins that a set of cylinders needs, before they have any size."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from cq_balance.solver.engine.kinematics import SliderCrank
from cq_balance.solver.errors import InputError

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
