"""Sizing the lobe, pockets or slugs of a web or a hub, so that they add exactly a given m·r. No
solid is built."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, lru_cache

from cq_balance.solver.unbalance import components

from . import primitives, seated
from .booleans import union
from .cams import TALLEST
from .cut_lobes import CUTS, cut_lobe, fullest_cut
from .outline import Outline, Profile, rounded
from .plate import BarePlate, Plate, SlugPattern, patterns
from .roots import root, solve_pair

_WHOLE_RIM = (*CUTS, "full-circle")  # shapes that keep their radius as their m·r falls


@lru_cache(maxsize=256)
def size(bare: BarePlate, mr: complex) -> Plate | None:
    """The plate that adds `mr`, with slugs only if it cannot do without; None if none can."""
    if not mr:
        return Plate(Profile(plain_outline(bare)))
    moment = mr / bare.areal
    if (plain := _shaped(bare, moment)) or not bare.slugs:
        return plain
    direction = mr / abs(mr)
    lacking = abs(moment) - _most_along(bare, direction)
    for pattern, rim in _walled_patterns(bare, direction):
        if bare.slug_gain * abs(pattern.moment(rim, direction)) < lacking:
            continue
        plate = _with_slugs(bare, moment, pattern, rim) if bare.shape in _WHOLE_RIM else None
        if not plate and bare.shape != "full-circle":
            rim = _rim_with_slugs(bare, moment, pattern, rim)
            smaller = replace(bare, limit=rim, cam=None) if bare.shape in CUTS else bare
            plate = _with_slugs(smaller, moment, pattern, rim)
        if plate:
            return plate
    return None


def capacity(bare: BarePlate, direction: complex) -> float:
    """The most m·r that the plate can add along a unit vector, kg·mm."""
    return bare.areal * _most_with_slugs(replace(bare, thickness=1), direction)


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
    if bare.cam:
        lobe = bare.cam.sector(radius, cmath.phase(direction), bare.span / 2)
    else:
        lobe = primitives.sector(radius, bare.span / 2).moved(direction)
    hollow = min(bare.hollow * corner / bare.corner, 0.5 * flank) if bare.hollow else None
    return rounded(union(plain_outline(bare), lobe), min(corner, 0.3 * flank), hollow)


def _fullest(bare: BarePlate, direction: complex) -> Profile:
    if bare.shape == "full-circle" or not bare.has_room:
        return Profile(plain_outline(bare))
    if bare.shape in CUTS:
        return fullest_cut(bare.blank, direction)[0].drawn(bare.blank, bare.corner)
    return Profile(_lobed(bare, bare.limit, direction, bare.corner))


def _walled_patterns(bare: BarePlate, direction: complex) -> Iterator[tuple[SlugPattern, float]]:
    """Each pattern that the fullest lobe can hold, and the rim that it then lies inside. In a drawn
    envelope they may have to sit further in."""
    if not bare.slugs:
        return
    fullest, rims = _fullest(bare, direction), [bare.limit]
    hopeless: set[float] = set()
    if bare.envelope:
        rims = [share * bare.blank.furthest(direction) for share in (1, 0.95, 0.88, 0.8, 0.7)]
    for pattern in patterns(bare.slugs, bare.hub, rims[0]):
        for rim in () if pattern.diameter in hopeless else rims:
            centres = pattern.centres(rim, direction)
            beside_pockets = bare.shape == "full-circle" and any(
                centre.real > -pattern.diameter / 2 - pattern.wall for centre in centres
            )
            if not beside_pockets and pattern.walled(centres, fullest, bare.bosses):
                yield pattern, rim
                break
        else:
            hopeless |= {pattern.diameter} if bare.envelope and pattern.count > 1 else set()


def _most_along(bare: BarePlate, direction: complex) -> float:
    """The largest moment that a plate's own metal adds in one direction. The arm fills one side of
    a lobe that is turned, so the lobe must turn further to make up for it."""
    if bare.shape == "full-circle":
        shares = _pocket_shares(bare.limit, bare.boss, direction)
        return 1 / max(shares) if shares else 0.0
    if not bare.has_room:
        return 0.0
    if bare.shape in CUTS:
        return fullest_cut(bare.blank, direction)[1]
    base, aim = plain_outline(bare).moment, direction
    added = (_fullest(bare, aim).moment - base) / direction
    for _ in range(3):
        if not 0.01 < abs(cmath.phase(added)) < 0.6:
            break
        aim *= abs(added) / added
        added = (_fullest(bare, aim).moment - base) / direction
    return max(0.0, added.real)


@lru_cache(maxsize=4096)
def _most_with_slugs(bare: BarePlate, direction: complex) -> float:
    parent = _most_along(bare, direction)
    walled = _walled_patterns(bare, direction) if parent else ()
    slugs = max((abs(p.moment(rim, direction)) for p, rim in walled), default=0.0)
    return parent + bare.slug_gain * slugs


def _shaped(bare: BarePlate, moment: complex) -> Plate | None:
    """The plate that adds `moment` in its own metal."""
    plain, direction = plain_outline(bare), moment / abs(moment)
    warnings: tuple[str, ...] = ()
    if bare.shape == "full-circle":
        if (holes := _sized_pockets(bare.limit, bare.boss, moment)) is None:
            return None
        profile, radius = Profile(plain, holes), bare.limit
    elif not bare.has_room:
        return None
    elif bare.shape in CUTS:
        if not (cut := cut_lobe(bare.blank, bare.shape, moment, bare.corner)):
            return None
        profile, warnings = cut
        radius = _swing(bare, profile)
    elif found := _solve_lobe(bare, moment):
        profile, radius, direction = Profile(found[0]), *found[1:]
        radius = _swing(bare, profile) if bare.cam else radius
    elif bare.cam:  # a lobe that is too small to follow the cam is round
        return _shaped(replace(bare, cam=None), moment)
    else:
        return None
    mass = (profile.area - plain.area) * bare.areal
    return Plate(profile, moment * bare.areal, mass, radius, direction=direction, warnings=warnings)


def _swing(bare: BarePlate, profile: Profile) -> float:
    """How far a lobe reaches, whatever its arm does."""
    plain = plain_outline(bare)
    rim = (e for e in profile.outer.edges if plain.distance(e.at(0.5)) > 1e-6 * bare.hub)
    return Outline(tuple(rim)).reach


def _solve_lobe(bare: BarePlate, moment: complex) -> tuple[Outline, float, complex] | None:
    """Find a lobe's radius and direction.

    The unknowns are log(R³ − hub³) and the angle: the logarithm of the lobe's moment follows them
    almost one for one. Rounded corners can make it jump, so a failure tries smaller ones.
    """
    hub, base = bare.hub, plain_outline(bare).moment
    most = math.log(bare.limit**3 - hub**3)

    @cache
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


def _rim_with_slugs(bare: BarePlate, moment: complex, pattern: SlugPattern, most: float) -> float:
    """The radius of a full lobe that has `moment` with these slugs just inside its rim."""
    direction = moment / abs(moment)

    def excess(radius: float) -> float:
        if bare.shape in CUTS:
            metal = 0.98 * direction * _most_along(replace(bare, limit=radius, cam=None), direction)
        else:
            metal = _lobed(bare, radius, direction, bare.corner).moment - plain_outline(bare).moment
        slugs = bare.slug_gain * pattern.moment(radius, direction)
        return ((metal + slugs - moment) / direction).real

    least = bare.hub + 2 * pattern.wall + pattern.diameter
    return root(excess, least, min(most, bare.limit), 1e-4)


def _with_slugs(bare: BarePlate, moment: complex, pattern: SlugPattern, rim: float) -> Plate | None:
    """Set the slugs just inside `rim`, and size the metal round them."""
    direction = moment / abs(moment)
    centres = pattern.centres(rim, direction)
    plate = _shaped(bare, moment - bare.slug_gain * pattern.moment(rim, direction))
    if not plate:
        return None
    metal = plate.profile if bare.envelope else Profile(plate.profile.outer)
    if not pattern.walled(centres, metal, bare.bosses):
        return None
    slugs = tuple(primitives.circle(centre, pattern.diameter / 2) for centre in centres)
    mass = plate.mass + bare.slug_gain * bare.areal * sum(slug.area for slug in slugs)
    profile, mr = plate.profile.drilled(slugs), moment * bare.areal
    return replace(plate, profile=profile, mr=mr, mass=mass, slugs=slugs, pattern=pattern)


def _largest_pockets(radius: float, boss: float) -> tuple[Outline, ...]:
    """Those that leave the crankpin, the hub and a rim. `boss` is the larger of the two's radii."""
    rim = 0.94 * radius
    if rim < 1.15 * boss:
        return ()
    start, corner = 0.01 * rim, 0.12 * (rim - boss)
    left = rounded(primitives.corner_of_disc(rim, start, boss), corner)
    return left, rounded(primitives.corner_of_disc(rim, boss, start), corner).moved(-1j)


def _pocket_shares(radius: float, boss: float, moment: complex) -> tuple[float, float] | None:
    """What share of its greatest area each pocket needs, for the web to have `moment`."""
    pockets = _largest_pockets(radius, boss)
    found = components(-moment, *(pocket.moment for pocket in pockets)) if pockets else None
    return found if found and min(found) > -1e-12 else None


def _sized_pockets(radius: float, boss: float, moment: complex) -> tuple[Outline, ...] | None:
    """The pockets, each shrunk about its centroid; None if the largest are too small."""
    needed = _pocket_shares(radius, boss, moment)
    if not needed or max(needed) > 1:
        return None
    return tuple(
        pocket.moved(math.sqrt(share), pocket.moment / pocket.area * (1 - math.sqrt(share)))
        for pocket, share in zip(_largest_pockets(radius, boss), needed, strict=True)
        if share > 1e-9
    )
