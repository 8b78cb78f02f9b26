"""What is kept of an envelope: all beyond a line, or all inside a circle through the axis.

Metal at x gives an m·r of x for each unit of mass, and of x/r² for each unit of polar inertia. So
the best lobe has all the metal for which that ratio passes some level: x > c, or r² < D·x.
"""

import cmath
import math
from dataclasses import dataclass, replace

import numpy as np

from cq_balance.solver.unbalance import Reals

from . import primitives
from .booleans import common, joined
from .corners import softened, without_specks
from .envelopes import Blank
from .outline import Profile

LIGHTEST, LEAST_INERTIA = CUTS = ("segment", "least-inertia")
TURNED_DOWN = "turned down"  # half the envelope, with its rim brought in: for when all else fails

_DEPTH, _DEPTH_OF_RIM = 0.45, 0.13  # a segment's least depth, in hub radii and of its own radius
_ROOT = math.sqrt(3) / 2  # hub radii: a cap that sits on the hub at this line is a neck wide
_WALL = 0.35  # hub radii: a piece that would fall off if the line moved so far needs a neck
_WIDTHS = (1, 1.4, 2, 2.8, 4, 6, 10)  # of a neck, in hub radii
_STRAY = 0.04  # of a lobe's area: a smaller piece gets no neck, and is left off
_FLATTEST = 60  # the largest circle, in reaches of the envelope
_SPECK = 1e-5  # of the envelope's reach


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
        return without_specks(softened(sharp, radius, blank.is_new, blank.allows), speck)


def _cubed(values: Reals) -> Reals:
    return values * values * values


def cut_by(
    rule: str, blank: Blank, depth: float, angle: float, necks: tuple[Neck, ...] = ()
) -> Cut:
    """A rule's cut in a direction, from the fullest at a `depth` of 0 to nothing at 1.

    A segment's line moves out until only a shallow cap is left. Then the rim comes in with it.
    """
    way, hub, clear = cmath.rect(1, angle), blank.hub, 1.5 * blank.reach
    if rule == LEAST_INERTIA:
        least = hub / (_FLATTEST * blank.reach)
        return Cut(way, clear, diameter=hub / (least + (1 - least) * depth))
    if rule == TURNED_DOWN:
        return Cut(way, hub + (1.001 * blank.reach - hub) * (1 - depth))
    radii, ways, _ = blank.boundary
    along = (ways / way).real

    def last_line(rim: float) -> float:
        top = float((np.minimum(radii, rim) * along).max())
        return max(top - max(_DEPTH * hub, _DEPTH_OF_RIM * top), _ROOT * min(hub, top), 0.0)

    last = last_line(clear)
    rim = 1.001 * float(radii[radii * along >= last].max(initial=hub))
    travel = depth * (last + rim - hub)
    if travel <= last:
        return Cut(way, clear, travel, necks)
    return Cut(way, rim - (travel - last), last_line(rim - (travel - last)), necks)


def necks_for(cut: Cut, blank: Blank) -> tuple[Neck, ...]:
    """The narrowest sound neck for each piece that lies clear of the arm, or nearly."""
    further = replace(cut, line=cut.line + _WALL * blank.hub, necks=())
    own, loose = further.pieces(blank)
    area = own.area - blank.arm.area + sum(piece.area for piece in loose)
    necks = []
    for piece in (piece for piece in loose if piece.area > _STRAY * area):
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
