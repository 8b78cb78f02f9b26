"""Sizes that a shop keeps in stock or likes to read on a drawing, in mm."""

import math
from collections.abc import Callable
from dataclasses import dataclass

_PLATES = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)
# The usual metric bolts: diameter, coarse pitch, the clearance hole of ISO 273's medium series,
# then ISO 4762's head, the key that fits it, and the depth of its socket. M1's head is to scale.
_BOLTS = (
    (1, 0.25, 1.2, 2, 0.9, 0.5),
    (1.6, 0.35, 1.8, 3, 1.5, 0.7),
    (2, 0.4, 2.4, 3.8, 1.5, 1),
    (2.5, 0.45, 2.9, 4.5, 2, 1.1),
    (3, 0.5, 3.4, 5.5, 2.5, 1.3),
    (4, 0.7, 4.5, 7, 3, 2),
    (5, 0.8, 5.5, 8.5, 4, 2.5),
    (6, 1, 6.6, 10, 5, 3.3),
    (8, 1.25, 9.0, 13, 6, 4),
    (10, 1.5, 11.0, 16, 8, 5),
    (12, 1.75, 13.5, 18, 10, 6),
    (16, 2, 17.5, 24, 14, 8),
    (20, 2.5, 22.0, 30, 17, 10),
    (24, 3, 26.0, 36, 19, 12),
    (30, 3.5, 33.0, 45, 22, 15.5),
    (36, 4, 39.0, 54, 27, 19),
    (42, 4.5, 45.0, 63, 32, 24),
    (48, 5, 52.0, 72, 36, 28),
    (56, 5.5, 62.0, 84, 41, 34),
    (64, 6, 70.0, 96, 46, 38),
)
_LARGE_BOLTS = (72, 80, 90, 100, 110, 125, 140, 160)
_BOLT_LENGTHS = (2, 2.5, 3, 4, 5, 6, 8, 10, 12, 16, *range(20, 70, 5), *range(70, 160, 10))
_PROOF_STRESS = 830.0  # N/mm², of class 10.9
# Metric parallel keys: the largest shaft, then width, depth in the shaft and depth in the hub.
_KEYS = (
    (8, 2, 1.2, 1.0),
    (10, 3, 1.8, 1.4),
    (12, 4, 2.5, 1.8),
    (17, 5, 3, 2.3),
    (22, 6, 3.5, 2.8),
    (30, 8, 4, 3.3),
    (38, 10, 5, 3.3),
    (44, 12, 5, 3.3),
    (50, 14, 5.5, 3.8),
    (58, 16, 6, 4.3),
    (65, 18, 7, 4.4),
    (75, 20, 7.5, 4.9),
    (85, 22, 9, 5.4),
    (95, 25, 9, 5.4),
    (110, 28, 10, 6.4),
    (130, 32, 11, 7.4),
    (150, 36, 12, 8.4),
    (170, 40, 13, 9.4),
    (200, 45, 15, 10.4),
    (230, 50, 17, 11.4),
    (260, 56, 20, 12.4),
)


def round_size(size: float, rounding: Callable[[float], int] = round) -> float:
    """A round number within a few per cent of a positive `size`. Infinity stays as it is."""
    if math.isinf(size):
        return size
    decade = 10.0 ** math.floor(math.log10(size))
    step = decade / 2 if 5 <= size < 10 else decade / 20 if 100 <= size < 500 else decade / 10
    return float(f"{rounding(round(size / step, 9)) * step:.6g}")


def plate_thickness(size: float, at_least: bool = False) -> float:
    """The plate thickness nearest to `size`, or the first that is no thinner."""
    decade = 10.0 ** math.floor(math.log10(size))
    sizes = [float(f"{s * decade:.6g}") for s in _PLATES if not at_least or s * decade >= size]
    return min(sizes, key=lambda s: abs(math.log(s / size)))


def bolt_hole(largest: float) -> float:
    """The clearance hole for the largest metric bolt whose hole is no wider than `largest`."""
    holes = [hole for _, _, hole, *_ in _BOLTS if hole <= largest]
    return holes[-1] if holes else round_size(largest, math.floor)


@dataclass(frozen=True)
class Bolt:
    """A socket-head bolt of class 10.9, and its clearance `hole`. Its `head` is as tall as the bolt
    is thick, and has a socket for a hexagon `key`."""

    diameter: float
    pitch: float
    hole: float
    head: float
    key: float
    socket_depth: float

    @property
    def counterbore(self) -> float:
        """The diameter that leaves the head as much play as the shank has."""
        return round_size(self.head + self.hole - self.diameter, math.ceil)

    @property
    def proof_load(self) -> float:
        """N, on the thread's stress area."""
        return _PROOF_STRESS * math.pi / 4 * (self.diameter - 0.9382 * self.pitch) ** 2


# Smallest first. Those beyond the table are in proportion.
BOLTS = (
    *(Bolt(*sizes) for sizes in _BOLTS),
    *(Bolt(d, 6, round(1.08 * d), 1.5 * d, round_size(0.72 * d), 0.6 * d) for d in _LARGE_BOLTS),
)


def bolt_length(longest: float) -> float:
    """The longest stock bolt, under its head, that is no longer than this; 0 if there is none."""
    if longest >= 160:
        return 20.0 * (longest // 20)
    return float(max((length for length in _BOLT_LENGTHS if length <= longest), default=0))


@dataclass(frozen=True)
class Key:
    """A parallel key's width, and how deep it sits in the shaft and in the hub."""

    width: float
    shaft_depth: float
    hub_depth: float


def key_for(diameter: float) -> Key:
    """The usual key for a shaft, or one in proportion beyond the table."""
    if 6 <= diameter <= _KEYS[-1][0]:
        return next(Key(*sizes) for largest, *sizes in _KEYS if diameter <= largest)
    shares = (0.25, 0.14, 0.12) if diameter < 6 else (0.21, 0.075, 0.048)
    return Key(*(round_size(share * diameter) for share in shares))
