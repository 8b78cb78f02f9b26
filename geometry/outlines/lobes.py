"""Sizing a lobe on a web or a hub, so that it adds exactly a given m·r. No solid is built."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

from cq_balance.solver.quantities.materials import PER_MM3
from cq_balance.solver.unbalance import components

from . import primitives, seated
from .booleans import union
from .cams import TALLEST, Cam
from .outline import Outline, Profile, rounded
from .primitives import Circle
from .roots import root, solve_pair
from .slugs import SlugPattern, SlugRule, patterns


@dataclass(frozen=True)
class Plate:
    """A sized profile. The `slugs` are among its holes. Over the bare plate it adds `mr` and
    `mass`, and its lobe swings to `radius` about the unit vector `direction`."""

    profile: Profile
    mr: complex = 0j
    mass: float = 0.0
    radius: float = 0.0
    slugs: tuple[Outline, ...] = ()
    pattern: SlugPattern | None = None
    direction: complex = 1

    def turned(self, turn: complex) -> "Plate":
        slugs = tuple(slug.moved(turn) for slug in self.slugs)
        profile, direction = self.profile.turned(turn), self.direction * turn
        return replace(self, profile=profile, mr=self.mr * turn, slugs=slugs, direction=direction)


@dataclass(frozen=True)
class BarePlate:
    """A plate before it is balanced: the hull of its `bosses`, the first of which is the hub.

    Its lobe is a "sector" of `span` radians, a "segment", "seated" to be bolted on, or a
    "full-circle" with two pockets beside a crankpin that lies along +x. It may swing to `limit`,
    or a sector as far beyond that as its `cam` goes. Its corners have the radius `corner`, or
    `hollow` where it joins the arm.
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

    @property
    def hub(self) -> float:
        return self.bosses[0][1]

    @property
    def areal(self) -> float:
        """kg/mm²."""
        return self.density * PER_MM3 * self.thickness

    @property
    def slug_gain(self) -> float:
        """How much heavier a slug is than the metal it replaces, as a share of that metal."""
        return self.slugs.density / self.density - 1 if self.slugs else 0.0


@lru_cache(maxsize=256)
def plain_outline(bare: BarePlate) -> Outline:
    """The plate with no lobe and no pockets."""
    if bare.shape == "full-circle":
        return primitives.circle(0j, bare.limit)
    return primitives.hull(bare.bosses)


def _lobed(bare: BarePlate, radius: float, direction: complex, corner: float) -> Outline:
    flank = radius - bare.hub
    if bare.shape == "seated":
        return seated.outline(plain_outline(bare), bare.hub, radius, direction, bare.span, corner)
    if bare.shape == "segment":
        chord = bare.hub * min(0.6, max(0.1, 2 * math.cos(bare.span / 2)))
        lobe = primitives.segment(radius, chord).moved(direction)
    elif bare.cam:
        lobe = bare.cam.sector(radius, cmath.phase(direction), bare.span / 2)
    else:
        lobe = primitives.sector(radius, bare.span / 2).moved(direction)
    hollow = min(bare.hollow * corner / bare.corner, 0.5 * flank) if bare.hollow else None
    return rounded(union(plain_outline(bare), lobe), min(corner, 0.3 * flank), hollow)


def _fullest(bare: BarePlate, direction: complex) -> Outline:
    if bare.shape == "full-circle" or bare.limit <= 1.001 * bare.hub:
        return plain_outline(bare)
    return _lobed(bare, bare.limit, direction, bare.corner)


def _pockets(bare: BarePlate) -> tuple[Outline, ...]:
    """The two largest pockets that leave the crankpin, the hub and a rim."""
    rim, side = 0.94 * bare.limit, max(radius for _, radius in bare.bosses)
    if rim < 1.15 * side:
        return ()
    start, corner = 0.01 * rim, 0.12 * (rim - side)
    left = rounded(primitives.corner_of_disc(rim, start, side), corner)
    return left, rounded(primitives.corner_of_disc(rim, side, start), corner).moved(-1j)


def _pocket_shares(bare: BarePlate, moment: complex) -> tuple[float, float] | None:
    """What share of its greatest area each pocket needs, for the web to have `moment`."""
    pockets = _pockets(bare)
    shares = components(-moment, *(pocket.moment for pocket in pockets)) if pockets else None
    return shares if shares and min(shares) > -1e-12 else None


def _walled_patterns(
    bare: BarePlate, direction: complex, fullest: Outline
) -> Iterator[SlugPattern]:
    for pattern in patterns(bare.slugs, bare.hub, bare.limit) if bare.slugs else ():
        centres = pattern.centres(0.995 * bare.limit, direction)
        beside_pockets = bare.shape == "full-circle" and any(
            centre.real > -pattern.diameter / 2 - pattern.wall for centre in centres
        )
        if not beside_pockets and pattern.walled(centres, fullest, bare.bosses):
            yield pattern


def _most_along(bare: BarePlate, direction: complex, fullest: Outline) -> float:
    """The largest moment that a lobe adds in one direction. The arm fills one side of a lobe that
    is turned, so the lobe must turn further to make up for it."""
    base, aim = plain_outline(bare).moment, direction
    added = (fullest.moment - base) / direction
    for _ in range(3):
        if not 0.01 < abs(cmath.phase(added)) < 0.6:
            break
        aim *= abs(added) / added
        added = (_fullest(bare, aim).moment - base) / direction
    return max(0.0, added.real)


def capacity(bare: BarePlate, direction: complex) -> float:
    """The most m·r that the plate can add along a unit vector, kg·mm."""
    fullest = _fullest(bare, direction)
    if bare.shape == "full-circle":
        shares = _pocket_shares(bare, direction)
        parent = 1 / max(shares) if shares else 0.0
    else:
        parent = _most_along(bare, direction, fullest)
    walled = _walled_patterns(bare, direction, fullest) if parent else ()
    slugs = max((abs(p.moment(0.995 * bare.limit, direction)) for p in walled), default=0.0)
    return bare.areal * (parent + bare.slug_gain * slugs)


@lru_cache(maxsize=256)
def size(bare: BarePlate, mr: complex) -> Plate | None:
    """The plate that adds `mr`, with slugs only if it cannot do without; None if none can."""
    if not mr:
        return Plate(Profile(plain_outline(bare)))
    moment = mr / bare.areal
    if plain := _shaped(bare, moment):
        return plain
    direction = mr / abs(mr)
    fullest, without_slugs = _fullest(bare, direction), replace(bare, slugs=None)
    lacking = abs(moment) - capacity(without_slugs, direction) / bare.areal
    for pattern in _walled_patterns(bare, direction, fullest):
        enough = bare.slug_gain * abs(pattern.moment(0.995 * bare.limit, direction)) >= lacking
        if enough and (plate := _with_slugs(bare, moment, pattern)):
            return plate
    return None


def _shaped(bare: BarePlate, moment: complex) -> Plate | None:
    """The plate that adds `moment` in its own metal."""
    if bare.shape == "full-circle":
        shares = _pocket_shares(bare, moment)
        if not shares or max(shares) > 1:
            return None
        holes = tuple(
            pocket.moved(math.sqrt(share), pocket.moment / pocket.area * (1 - math.sqrt(share)))
            for pocket, share in zip(_pockets(bare), shares, strict=True)
            if share > 1e-9
        )
        profile, radius, direction = (
            Profile(plain_outline(bare), holes),
            bare.limit,
            moment / abs(moment),
        )
    elif found := _solve_lobe(bare, moment):
        profile, radius, direction = Profile(found[0]), *found[1:]
        if bare.cam:
            plain = plain_outline(bare)
            rim = (e for e in profile.outer.edges if plain.distance(e.at(0.5)) > 1e-6 * bare.hub)
            radius = Outline(tuple(rim)).reach
    elif bare.cam:  # a lobe that is too small to follow the cam is round
        return _shaped(replace(bare, cam=None), moment)
    else:
        return None
    mass = (profile.area - plain_outline(bare).area) * bare.areal
    return Plate(profile, moment * bare.areal, mass, radius, direction=direction)


def _solve_lobe(bare: BarePlate, moment: complex) -> tuple[Outline, float, complex] | None:
    """Find a lobe's radius and direction.

    The unknowns are log(R³ − hub³) and the angle: the logarithm of the lobe's moment follows them
    almost one for one. Rounded corners can make it jump, so a failure tries smaller ones.
    """
    hub, base = bare.hub, plain_outline(bare).moment
    if bare.limit <= 1.001 * hub:
        return None
    most = math.log(bare.limit**3 - hub**3)

    def drawn(x: complex, corner: float) -> tuple[Outline, float, complex]:
        radius, direction = (hub**3 + math.exp(x.real)) ** (1 / 3), cmath.rect(1, x.imag)
        return _lobed(bare, radius, direction, corner), radius, direction

    guess = cmath.log(1.5 * moment / math.sin(bare.span / 2))
    if guess.real > most + 0.3 + (4 * math.log(TALLEST) if bare.cam else 0):
        return None
    for start, share in ((guess, 1), (complex(most, guess.imag), 0.8), (guess + 1, 0.5)):
        corner = share * bare.corner

        def miss(x: complex, corner: float = corner) -> complex | None:
            if not math.log((0.2 if bare.cam else 3e-4) * hub**3) < x.real < most + 2:
                return None
            added = drawn(x, corner)[0].moment - base
            return cmath.log(added / moment) if abs(added) > 1e-9 * abs(moment) else None

        if (found := solve_pair(miss, start)) is not None:
            return drawn(found, corner) if found.real <= most else None
    return None


def _with_slugs(bare: BarePlate, moment: complex, pattern: SlugPattern) -> Plate | None:
    """Set the slugs just inside where the rim will come, and size the metal round them."""
    direction, rim = moment / abs(moment), bare.limit

    def excess(radius: float) -> float:
        metal = _lobed(bare, radius, direction, bare.corner).moment - plain_outline(bare).moment
        slugs = bare.slug_gain * pattern.moment(0.995 * radius, direction)
        return ((metal + slugs - moment) / direction).real

    if bare.shape != "full-circle":
        rim = root(excess, bare.hub + 2 * pattern.wall + pattern.diameter, rim, 1e-4)
    centres = pattern.centres(0.995 * rim, direction)
    plate = _shaped(bare, moment - bare.slug_gain * pattern.moment(0.995 * rim, direction))
    if not plate or not pattern.walled(centres, plate.profile.outer, bare.bosses):
        return None
    slugs = tuple(primitives.circle(centre, pattern.diameter / 2) for centre in centres)
    mass = plate.mass + bare.slug_gain * bare.areal * sum(slug.area for slug in slugs)
    profile = plate.profile.drilled(slugs)
    return Plate(profile, moment * bare.areal, mass, plate.radius, slugs, pattern, plate.direction)
