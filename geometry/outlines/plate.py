"""A flat web or hub, before its lobe is sized and after, and the heavy slugs that it may carry."""

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from cq_balance.solver.model.part_tables import LobedPart
from cq_balance.solver.quantities.materials import PER_MM3
from cq_balance.solver.quantities.standard_sizes import round_size

from .cams import Cam
from .envelopes import Blank, blank_of
from .outline import Outline, Profile
from .primitives import Circle

_MOST_SLUGS = 7
_WITHIN_RIM = 0.995  # of the rim's radius: how far out a slug's wall may come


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
        pitch = _WITHIN_RIM * rim - self.wall - self.diameter / 2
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
    for count in range(1, _MOST_SLUGS + 1):
        for diameter in [rule.diameter] if rule.diameter else sorted(chosen):
            if diameter <= room:
                yield SlugPattern(count, diameter, wall)


@dataclass(frozen=True)
class Plate:
    """A sized profile. The `slugs` are among its holes. Over the bare plate it adds `mr` and
    `mass`, and its lobe swings to `radius` about the unit vector `direction`. If its bore has a
    `keyway`, that is the unit vector towards it.
    """

    profile: Profile
    mr: complex = 0j
    mass: float = 0.0
    radius: float = 0.0
    slugs: tuple[Outline, ...] = ()
    pattern: SlugPattern | None = None
    direction: complex = 1
    warnings: tuple[str, ...] = ()
    keyway: complex = 0j

    def turned(self, turn: complex) -> "Plate":
        slugs = tuple(slug.moved(turn) for slug in self.slugs)
        return replace(
            self,
            profile=self.profile.turned(turn),
            mr=self.mr * turn,
            slugs=slugs,
            direction=self.direction * turn,
            keyway=self.keyway * turn,
        )


@dataclass(frozen=True)
class BarePlate:
    """A plate before it is balanced: the hull of its `bosses`, the first of which is the hub.

    Its lobe is a "sector" of `span` radians, "seated" to be bolted on, a "full-circle" with two
    pockets beside a crankpin that lies along +x, or one of the `CUTS`, which keep within any
    `envelope`. It may swing to `limit`, or as far beyond that as its `cam` goes. Its corners have
    the radius `corner`, or `hollow` where a sector joins the arm.
    """

    bosses: tuple[Circle, ...]
    thickness: float
    density: float
    limit: float
    shape: str
    span: float
    corner: float
    slugs: SlugRule | None = None
    hollow: float | None = None
    cam: Cam | None = None
    envelope: Profile | None = None

    @property
    def hub(self) -> float:
        return self.bosses[0][1]

    @property
    def boss(self) -> float:
        """The radius of the largest."""
        return max(radius for _, radius in self.bosses)

    @property
    def has_room(self) -> bool:
        """Whether a lobe may swing beyond the hub."""
        return self.limit > 1.001 * self.hub

    @property
    def blank(self) -> Blank:
        return blank_of(self.bosses, self.limit, self.cam, self.envelope)

    @property
    def areal(self) -> float:
        """kg/mm²."""
        return self.density * PER_MM3 * self.thickness

    @property
    def slug_gain(self) -> float:
        """How much heavier a slug is than the metal it replaces, as a share of that metal."""
        return self.slugs.density / self.density - 1 if self.slugs else 0.0
