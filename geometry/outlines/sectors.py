"""Sizing a weight whose own centre of mass must sit at a given radius: its mass counts too."""

import cmath
import math
from collections.abc import Callable

from cq_balance.solver.quantities.standard_sizes import bolt_hole

from . import primitives
from .booleans import union
from .outline import Outline, Profile, rounded
from .roots import root, solve_pair

_NARROWEST, _WIDEST = math.radians(2), math.radians(125)


def outer_radius(inner: float, half_angle: float, centroid: float) -> float:
    """The rim of the sharp-cornered ring sector that has this centroid; `inner` if none has."""
    mean = 1.5 * centroid * half_angle / math.sin(half_angle)  # (R² + R·h + h²)/(R + h)
    if mean <= 1.5 * inner:
        return inner
    return (mean - inner + math.sqrt((mean - inner) * (mean + 3 * inner))) / 2


def sector_area(inner: float, half_angle: float, centroid: float) -> float:
    """That sector's area."""
    return half_angle * (outer_radius(inner, half_angle, centroid) ** 2 - inner**2)


def _fit(
    draw: Callable[[complex], Profile | None], start: complex, area: float, centroid: float
) -> Profile | None:
    """The profile of a two-parameter family, symmetric about x, with this area and centroid."""

    def miss(x: complex) -> complex | None:
        profile = draw(x)
        if profile is None or profile.area <= 0 or profile.moment.real <= 0:
            return None
        found = profile.moment.real / profile.area
        return complex(math.log(found / centroid), math.log(profile.area / area))

    solved = solve_pair(miss, start)
    return None if solved is None else draw(solved)


def _fit_sector(
    draw: Callable[[float, float], Profile], inner: float, area: float, centroid: float
) -> Profile | None:
    """`draw` takes the rim's radius and the half angle."""

    def family(x: complex) -> Profile | None:
        outer, half_angle = inner + math.exp(x.real), math.exp(x.imag)
        sound = _NARROWEST < half_angle < _WIDEST and outer > 1.01 * inner
        return draw(outer, half_angle) if sound else None

    outer, half_angle = _sharp(inner, area, centroid)
    if outer <= inner:
        return None
    return _fit(family, complex(math.log(outer - inner), math.log(half_angle)), area, centroid)


def _sharp(inner: float, area: float, centroid: float) -> tuple[float, float]:
    half_angle = root(lambda a: sector_area(inner, a, centroid) - area, _NARROWEST, _WIDEST, 1e-6)
    return outer_radius(inner, half_angle, centroid), half_angle


def lobe_on_hub(hub: float, area: float, centroid: float) -> Outline | None:
    """A hub whose lobe, all that lies beyond its circle, has this area and centroid."""
    disc = primitives.circle(0j, hub)
    outer, half_angle = _sharp(hub, area, centroid)
    corner = min(0.12 * outer, 0.25 * (outer - hub), 0.4 * half_angle * outer)

    def draw(outer: float, half_angle: float) -> Profile:
        return Profile(rounded(union(disc, primitives.sector(outer, half_angle)), corner), (disc,))

    found = _fit_sector(draw, hub, area, centroid)
    return found.outer if found else None


def bolted_sector(inner: float, area: float, centroid: float) -> Profile | None:
    """A ring sector with two bolt holes, along its arc or, if it is narrow, along its radius."""
    outer, half_angle = _sharp(inner, area, centroid)
    width, length = outer - inner, half_angle * (outer + inner)
    if width <= 0:
        return None
    hole = bolt_hole(min(0.37 * min(width, length), 0.2 * max(width, length)))
    corner = min(0.15 * min(width, length), 0.5 * half_angle * inner)

    def draw(outer: float, half_angle: float) -> Profile:
        middle = (inner + outer) / 2
        if length > width:
            centres = [cmath.rect(middle, sign * half_angle / 2) for sign in (1, -1)]
        else:
            centres = [complex(inner + share * (outer - inner)) for share in (0.35, 0.75)]
        holes = tuple(primitives.circle(centre, hole / 2) for centre in centres)
        return Profile(rounded(primitives.ring_sector(inner, outer, half_angle), corner), holes)

    found = _fit_sector(draw, inner, area, centroid)
    return found if found and _holes_inside(found) else None


def _holes_inside(profile: Profile) -> bool:
    """Whether every round hole has metal all about it."""
    holes = [hole.edges[0] for hole in profile.holes]
    return all(profile.outer.distance(hole.centre) > 1.2 * hole.radius for hole in holes)


def usual_crescent(rim: float, centroid: float) -> tuple[float, Outline]:
    """The half angle and outline of a sharp crescent of the usual hollow, with this centroid."""

    def drawn(half_angle: float) -> Outline:
        return primitives.crescent(rim, half_angle, 0.25 * half_angle)

    half_angle = root(lambda a: centroid - drawn(a).moment.real / drawn(a).area, 0.1, 1.5, 1e-6)
    return half_angle, drawn(half_angle)


def crescent(rim: float, area: float, centroid: float) -> Profile | None:
    """A wheel's crescent with three bolt holes, its back against a rim of that radius."""
    usual, outline = usual_crescent(rim, centroid)
    depth = rim - outline.edges[1].at(0.5).real
    hole = bolt_hole(0.12 * depth)

    def draw(x: complex) -> Profile | None:
        half_angle, hollow = usual * math.exp(-x.real), usual * (0.25 - x.imag)
        if not (0.05 < half_angle < 1.7 and 1e-3 < abs(hollow) < 0.7 * half_angle):
            return None
        sharp = primitives.crescent(rim, half_angle, hollow)
        back, belly = sharp.edges
        centres = [(back.at(t) + belly.at(1 - t)) / 2 for t in (0.25, 0.5, 0.75)]
        holes = tuple(primitives.circle(centre, hole / 2) for centre in centres)
        return Profile(rounded(sharp, 0.06 * depth), holes)

    found = _fit(draw, 0j, area, centroid)
    return found if found and _holes_inside(found) else None
