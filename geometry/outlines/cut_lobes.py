"""A lobe that is cut from an envelope, and the cut that gives it exactly a given moment.

Metal at x gives an m·r of x for each unit of mass, and of x/r² for each unit of polar inertia. So
the best lobe has all the metal for which that ratio passes some level: x > c, or r² < D·x.

Its depth and direction are first found on the quick estimate, by bracketing, which cannot go astray
in an envelope of any shape. A few steps on the true outline then finish the job.
"""

import cmath
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np

from cq_balance.solver.unbalance import Reals, components

from . import primitives
from .booleans import common, joined, without_specks
from .envelopes import Blank
from .outline import Profile, rounded_where
from .roots import root, solve_pair

LIGHTEST, LEAST_INERTIA = CUTS = ("segment", "least-inertia")
_TURNED_DOWN = "turned down"  # half the envelope, with its rim brought in: for when all else fails

_DEPTH, _DEPTH_OF_RIM = 0.45, 0.13  # a segment's least depth, in hub radii and of its own radius
_NECK_LINE = math.sqrt(3) / 2  # hub radii: a cap that sits on the hub at this line is a neck wide
_WALL = 0.35  # hub radii: a piece that would fall off if the line moved so far needs a neck
_WIDTHS = (1, 1.4, 2, 2.8, 4, 6, 10)  # of a neck, in hub radii
_SLIVER = 0.04  # of a lobe's area: a smaller piece gets no neck, and is left off
_FLATTEST = 60  # the largest circle, in reaches of the envelope
_SPECK = 1e-5  # of the envelope's reach
_MOST_TURN = 1.56  # radians: the most that a cut turns from its lobe's moment
_SURE = 0.999  # of the estimate: what a full lobe is sure to give

_Setting = tuple[float, float]  # a cut's depth and angle
_Family = Callable[[float, float], "Cut"]  # the cut for each setting


@dataclass(frozen=True)
class Neck:
    """A bar from the axis along the unit vector `way`, that carries a piece beyond the line."""

    way: complex
    width: float

    def radii(self, blank: Blank) -> Reals:
        """How far it goes in the direction of each point of a blank's boundary."""
        local = blank.boundary[1] / self.way
        return np.where(local.real > 0, self.width / 2 / np.abs(local.imag).clip(min=1e-9), 0.0)


@dataclass(frozen=True)
class Cut:
    """Along the unit vector `way`, it keeps what is beyond a `line` and in its `necks`, or else
    what is inside a circle of that `diameter`. It keeps nothing beyond the radius `rim`."""

    way: complex
    rim: float
    line: float = 0.0
    necks: tuple[Neck, ...] = ()
    diameter: float | None = None

    def estimate(self, blank: Blank) -> complex:
        """The moment that it adds to the arm, mm³, with sharp corners. It is ∮r³/3 dφ, which is
        good to about 1e-4, and takes a fiftieth of the time of an outline."""
        radii, ways, angles = blank.boundary
        along = (ways / self.way).real.clip(min=1e-9)
        ends = np.stack([np.minimum(radii, self.rim), np.full(len(radii), blank.hub)])
        if self.diameter:
            cubes = _cubed(np.minimum(ends, self.diameter * along))
        else:
            near = np.max([neck.radii(blank) for neck in self.necks], 0, initial=0.0)
            far = np.maximum(near, max(self.line, 0.02 * blank.hub) / along)
            cubes = _cubed(np.minimum(ends, near)) + (_cubed(ends) - _cubed(far)).clip(min=0)
        return complex((cubes[0] - cubes[1]) * angles @ ways) / 3

    def pieces(self, blank: Blank) -> tuple[Profile, list[Profile]]:
        """The arm with all that hangs on it, and the pieces that do not."""
        if self.diameter:
            region = [Profile(primitives.circle(self.way * self.diameter / 2, self.diameter / 2))]
        elif self.line < self.rim:
            region = [Profile(primitives.segment(self.rim, self.line).moved(self.way))]
        else:
            region = []
        for neck in self.necks:
            bar = primitives.bar(self.rim, min(neck.width / 2, 0.99 * self.rim))
            region = joined(region, [Profile(bar.moved(neck.way))])
        found = joined([blank.arm], common(blank.room, region))
        own = found[0] if len(found) == 1 else next(each for each in found if each.contains(0j))
        return own, [each for each in found if each is not own]

    def drawn(self, blank: Blank, corner: float) -> Profile:
        """The arm and its lobe. The corners that the cut makes have up to the radius `corner`."""
        top = min(self.rim, blank.reach, self.diameter or math.inf)
        radius = min(corner, 0.3 * blank.hub, 0.3 * (top - blank.hub), 0.25 * (top - self.line))
        speck = _SPECK * blank.reach
        sharp = without_specks(self.pieces(blank)[0], speck)
        return without_specks(rounded_where(sharp, radius, blank.is_new, blank.allows), speck)


def cut_lobe(
    blank: Blank, rule: str, moment: complex, corner: float
) -> tuple[Profile, tuple[str, ...]] | None:
    """The arm with a lobe that adds `moment`, and any warnings; None if there is no room."""
    _, most = fullest_cut(blank, moment / abs(moment))
    if not 3e-4 * blank.hub**3 < abs(moment) < 1.003 * most:
        return None
    # A mere swelling of the hub is too shallow for a segment, and may be lighter round.
    rules = (rule, LEAST_INERTIA) if rule == LIGHTEST and abs(moment) < blank.hub**3 else (rule,)
    found = filter(None, (_by_rule(blank, each, moment, corner) for each in rules))
    return min(found, key=lambda lobe: lobe[0].area, default=None)


@lru_cache(maxsize=4096)
def fullest_cut(blank: Blank, direction: complex) -> tuple[Cut, float]:
    """The cut that adds the most along a unit vector, whatever the rule, and that moment in mm³."""
    fullest, aim = partial(_cut_by, _TURNED_DOWN, blank, 0), cmath.phase(direction)

    def across(angle: float) -> float:
        return (fullest(angle).estimate(blank) / direction).imag

    cut = fullest(_aligned_angle(across, aim, 1e-4 * abs(fullest(aim).estimate(blank))))
    added = cut.estimate(blank) / direction
    return cut, _SURE * added.real if abs(added.imag) < 0.01 * added.real else 0.0


def _cubed(values: Reals) -> Reals:
    return values * values * values


def _cut_by(
    rule: str, blank: Blank, depth: float, angle: float, necks: tuple[Neck, ...] = ()
) -> Cut:
    """A rule's cut in a direction, from the fullest at a `depth` of 0 to nothing at 1.

    A segment's line moves out until only a shallow cap is left. Then the rim comes in with it.
    """
    way, hub, clear = cmath.rect(1, angle), blank.hub, 1.5 * blank.reach
    if rule == LEAST_INERTIA:
        least = hub / (_FLATTEST * blank.reach)
        return Cut(way, clear, diameter=hub / (least + (1 - least) * depth))
    if rule == _TURNED_DOWN:
        return Cut(way, hub + (1.001 * blank.reach - hub) * (1 - depth))
    radii, ways, _ = blank.boundary
    along = (ways / way).real

    def last_line(rim: float) -> float:
        top = float((np.minimum(radii, rim) * along).max())
        return max(top - max(_DEPTH * hub, _DEPTH_OF_RIM * top), _NECK_LINE * min(hub, top), 0.0)

    last = last_line(clear)
    rim = 1.001 * float(radii[radii * along >= last].max(initial=hub))
    travel = depth * (last + rim - hub)
    if travel <= last:
        return Cut(way, clear, travel, necks)
    return Cut(way, rim - (travel - last), last_line(rim - (travel - last)), necks)


def _necks_for(cut: Cut, blank: Blank) -> tuple[Neck, ...]:
    """The narrowest sound neck for each piece that lies clear of the arm, or nearly."""
    further = replace(cut, line=cut.line + _WALL * blank.hub, necks=())
    own, loose = further.pieces(blank)
    area = own.area - blank.arm.area + sum(piece.area for piece in loose)
    necks = []
    for piece in (piece for piece in loose if piece.area > _SLIVER * area):
        way = piece.moment / abs(piece.moment)
        for neck in (Neck(way, width * blank.hub) for width in _WIDTHS):
            if _is_solid(neck, blank, piece.outer.distance(0j)):
                carried = replace(further, necks=(neck,)).pieces(blank)[0]
                if sum(each.area for each in common([carried], [piece])) > piece.area / 2:
                    break
        necks.append(neck)
    return tuple(necks)


def _is_solid(neck: Neck, blank: Blank, length: float) -> bool:
    """Whether holes and notches leave it most of the usual width, or of all that there is."""
    radii, _, angles = blank.boundary
    stations = np.linspace(blank.hub, max(length, blank.hub), 40)[1:, None]
    arcs = (radii > stations) * angles * stations
    whole, within = arcs.sum(axis=1), (arcs * (neck.radii(blank) > stations)).sum(axis=1)
    in_arm = np.array([blank.arm.contains(r * neck.way) for r in stations[:, 0].tolist()])
    return bool((in_arm | (within >= 0.75 * np.minimum(whole, blank.hub))).all())


def _by_rule(
    blank: Blank, rule: str, moment: complex, corner: float
) -> tuple[Profile, tuple[str, ...]] | None:
    for family, start, warnings in _families(blank, rule, moment):
        # Rounded corners can make the moment jump, so a failure tries smaller ones.
        for share in (1, 0.7, 0.4, 0.15, 0):
            if found := _exact(blank, family, start, moment, share * corner):
                return found, (*warnings, *blank.warnings(found))
    return None


def _families(
    blank: Blank, rule: str, moment: complex
) -> Iterator[tuple[_Family, _Setting, list[str]]]:
    """The rule's cuts with the necks that they need, and then those of last resort."""
    necks: tuple[Neck, ...] = ()
    for _ in range(3):
        family = partial(_cut_by, rule, blank, necks=necks)
        if not (start := _estimated(blank, family, moment)):
            break
        needed = _necks_for(family(*start), blank) if rule == LIGHTEST else ()
        if not (more := tuple(neck for neck in needed if not _served(neck, necks, blank))):
            yield family, start, []
            break
        necks = (*(neck for neck in necks if not _served(neck, more, blank)), *more)
    last = partial(_cut_by, _TURNED_DOWN, blank)
    if start := _estimated(blank, last, moment):
        warning = (
            f'no sound "{rule}" lobe was found, so a whole half of its envelope is turned down'
        )
        yield last, start, [warning]


def _served(neck: Neck, necks: tuple[Neck, ...], blank: Blank) -> bool:
    """Whether one of `necks` is as wide, and in much the same place."""
    near = (other for other in necks if abs(other.way - neck.way) * blank.reach < other.width / 2)
    return any(other.width >= neck.width for other in near)


def _aligned_angle(across: Callable[[float], float], angle: float, enough: float) -> float:
    """The angle near this one at which nothing is left `across`."""
    if abs(now := across(angle)) <= enough:
        return angle
    low = angle if now < 0 else angle - _MOST_TURN
    return root(across, low, low + _MOST_TURN, 1e-4)


def _estimated(blank: Blank, family: _Family, moment: complex) -> _Setting | None:
    def miss(depth: float, angle: float) -> complex:
        return (family(depth, angle).estimate(blank) - moment) / cmath.rect(abs(moment), angle)

    @lru_cache
    def depth_at(angle: float) -> float:
        return root(lambda depth: -miss(depth, angle).real, 0, 1, 1e-5)

    def across(angle: float) -> float:
        return miss(depth_at(angle), angle).imag

    angle = _aligned_angle(across, cmath.phase(moment), 1e-3)
    return (depth_at(angle), angle) if abs(miss(depth_at(angle), angle)) < 0.02 else None


def _exact(
    blank: Blank, family: _Family, start: _Setting, moment: complex, corner: float
) -> Profile | None:
    """The unknowns are scaled by the estimate's slopes, so that the moment follows one for one."""
    depth, angle = max(start[0], 0.005), start[1]
    here, step = family(depth, angle).estimate(blank), min(0.01, 0.1 * (1 - depth))
    along = (family(depth + step, angle).estimate(blank) - here) / moment / max(step, 1e-9)
    across = (family(depth, angle + 0.01).estimate(blank) - here) / moment / 0.01
    along = along if abs(along) > 1e-3 else -1
    across = across if abs((across / along).imag * along) > 1e-3 else 1j * along / abs(along)

    @lru_cache(maxsize=1)
    def drawn(x: complex) -> Profile | None:
        deeper, turn = components(x, along, across) or (0, 0)
        sound = 0 <= depth + deeper < 1
        return family(depth + deeper, angle + turn).drawn(blank, corner) if sound else None

    def miss(x: complex) -> complex | None:
        profile = drawn(x)
        return (profile.moment - blank.arm.moment) / moment - 1 if profile else None

    solved = solve_pair(miss, 0j)
    return None if solved is None else drawn(solved)
