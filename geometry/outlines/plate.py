"""A flat web or hub, before its lobe is sized and after."""

from dataclasses import dataclass, replace

from cq_balance.solver.quantities.materials import PER_MM3

from .cams import Cam
from .envelopes import Blank, blank_of
from .outline import Outline, Profile
from .primitives import Circle
from .slugs import SlugPattern, SlugRule


@dataclass(frozen=True)
class Plate:
    """A sized profile. The `slugs` are among its holes. Over the bare plate it adds `mr` and
    `mass`, and its lobe swings to `radius` about the unit vector `direction`. `doubts` are
    warnings about it."""

    profile: Profile
    mr: complex = 0j
    mass: float = 0.0
    radius: float = 0.0
    slugs: tuple[Outline, ...] = ()
    pattern: SlugPattern | None = None
    direction: complex = 1
    doubts: tuple[str, ...] = ()

    def turned(self, turn: complex) -> "Plate":
        slugs = tuple(slug.moved(turn) for slug in self.slugs)
        profile, direction = self.profile.turned(turn), self.direction * turn
        return replace(self, profile=profile, mr=self.mr * turn, slugs=slugs, direction=direction)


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
