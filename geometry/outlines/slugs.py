"""Heavy slugs, pressed through a lobe on a pitch circle with a wall of parent metal round each."""

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from cq_balance.solver.model.part_tables import LobedPart
from cq_balance.solver.quantities.standard_sizes import round_size

from .outline import Profile
from .primitives import Circle

_MOST = 7


@dataclass(frozen=True)
class SlugRule:
    """Slugs of this `density` are allowed. Where None, `diameter` and `wall` are chosen."""

    density: float
    diameter: float | None = None
    wall: float | None = None


def slug_rule(table: LobedPart) -> SlugRule | None:
    """What a table allows."""
    return SlugRule(table.slugs, table.slug_diameter, table.slug_wall) if table.slugs else None


@dataclass(frozen=True)
class SlugPattern:
    """`count` slugs side by side."""

    count: int
    diameter: float
    wall: float

    def centres(self, rim: float, direction: complex) -> list[complex]:
        """As far out as a lobe of radius `rim` allows, and centred on `direction`."""
        pitch = rim - self.wall - self.diameter / 2
        step = 2 * math.asin(min(1.0, 1.001 * (self.diameter + self.wall) / (2 * pitch)))
        middle = (self.count - 1) / 2
        return [direction * cmath.rect(pitch, (i - middle) * step) for i in range(self.count)]

    def moment(self, rim: float, direction: complex) -> complex:
        """Their area times its distance from the axis, mm³."""
        return math.pi * self.diameter**2 / 4 * sum(self.centres(rim, direction))

    def walled(self, centres: Sequence[complex], within: Profile, avoid: Sequence[Circle]) -> bool:
        """Whether each has its wall inside the profile, and stays off the circles to avoid."""
        need = self.diameter / 2 + self.wall * (1 - 1e-9)
        return all(
            within.contains(centre)
            and within.distance(centre) >= need
            and all(abs(centre - other) - radius >= need for other, radius in avoid)
            for centre in centres
        )


def patterns(rule: SlugRule, hub: float, rim: float) -> Iterator[SlugPattern]:
    """Every pattern with room between hub and rim: the fewest slugs first, then the smallest."""
    wall = rule.wall or round_size(0.04 * rim)
    room = 0.99 * rim - hub - 2 * wall
    if room <= 0:
        return
    largest = min(room, 0.4 * rim)
    chosen = {round_size(largest * share, math.floor) for share in (0.4, 0.55, 0.7, 0.85, 1)}
    for count in range(1, _MOST + 1):
        for diameter in [rule.diameter] if rule.diameter else sorted(chosen):
            if diameter <= room:
                yield SlugPattern(count, diameter, wall)
