"""Sizing a separate weight as a flat plate: a lobe on a hub, or a sector that bolts on."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from cq_balance.geometry.outlines import lobes, primitives, sectors
from cq_balance.geometry.outlines.cut_lobes import CUTS, LEAST_INERTIA, LIGHTEST
from cq_balance.geometry.outlines.envelopes import bore_of, facing, profile_of
from cq_balance.geometry.outlines.outline import Profile
from cq_balance.geometry.outlines.plate import BarePlate, Plate, SlugRule
from cq_balance.geometry.outlines.roots import root
from cq_balance.geometry.parts.refusals import is_too_small, too_small
from cq_balance.solver.model.part_tables import Contour
from cq_balance.solver.quantities.materials import PER_MM3
from cq_balance.solver.quantities.standard_sizes import Key, plate_thickness, round_size

HUB = 0.8  # a hub's radius, in bores
_ROOMY = {LIGHTEST: 1.1, LEAST_INERTIA: 1.5}  # an open envelope, over the least that would do


def natural_size(mr: float, density: float) -> float:
    """The side of a cube that has this m·r at a radius equal to its side, mm."""
    return math.sqrt(math.sqrt(mr / (density * PER_MM3)))


def bore_for(usual: float, outline: Contour | None) -> float:
    """A bore that was left open: the one in the `outline`, or a round size that suits it."""
    if not outline:
        return round_size(usual)
    drawn = profile_of(outline)
    return bore_of(drawn) or round_size(min(usual, drawn.outer.reach / 3))


@dataclass(frozen=True)
class Hub:
    """A round hub of `radius` that is to carry a lobe, which may swing to `limit`.

    The lobe's own centre of mass should sit at `centroid`, if that is given. It is a sector, or is
    `cut` by that rule: from a `drawn` envelope, or from the whole disc if it `fills` its limit, or
    else from a disc of good proportions.
    """

    radius: float
    density: float
    limit: float = math.inf
    centroid: float | None = None
    slugs: SlugRule | None = None
    cut: str | None = None
    drawn: Profile | None = None
    fills: bool = False

    def shaped(self, lobe: str | None, outline: Contour | None, fills: bool) -> "Hub":
        """With the `lobe` and the `outline` that a user gave."""
        cut = lobe if lobe in CUTS else LIGHTEST if outline else None
        return replace(self, cut=cut, drawn=profile_of(outline) if outline else None, fills=fills)

    def thickness_for(self, mr: float, room: float) -> float:
        """A stock thickness, no more than `room`, that gives a lobe of good proportions."""
        moment = mr / (self.density * PER_MM3)
        if (
            self.centroid
            and not self.drawn
            and (found := self._thickness_at_centroid(moment, self.centroid, room))
        ):
            return found
        usual = plate_thickness(0.45 * natural_size(mr, self.density))
        fullest = 0.6 * (min(self.limit, 1e9) ** 3 - self.radius**3)
        if self.drawn:  # a thin plate keeps more of the user's shape
            usual = min(usual, plate_thickness(0.1 * self.drawn.outer.reach))
            fullest = 0.95 * replace(self, slugs=None).most(1) / (self.density * PER_MM3)
        needed = plate_thickness(moment / fullest, at_least=True) if fullest > 0 else usual
        return min(max(usual, needed), round_size(room, math.floor))

    def _thickness_at_centroid(self, moment: float, centroid: float, room: float) -> float | None:
        options = []
        for half_angle in map(math.radians, (75, 60, 90, 45, 100, 30, 110, 20)):
            outer = sectors.outer_radius(self.radius, half_angle, centroid)
            if 1.1 * self.radius < outer < 0.97 * self.limit:
                exact = moment / centroid / sectors.sector_area(self.radius, half_angle, centroid)
                cramped = outer > 0.8 * self.limit or half_angle > 1.8
                thickness = plate_thickness(exact, at_least=cramped)
                thickness = thickness if thickness <= room else round_size(exact, math.ceil)
                if 0.04 * outer <= thickness <= room:
                    options.append((max(0.8, abs(math.log(thickness / outer / 0.35))), thickness))
        ranked = dict.fromkeys(t for _, t in sorted(options, key=lambda option: option[0]))
        mr = moment * self.density * PER_MM3

        def suits(thickness: float) -> bool:
            """What suits a sector may not suit a cut lobe, which has less freedom."""
            plate = self._cut_plate(mr, thickness, 1)
            return plate is not None and not self.misplaced("", [plate])

        return next((t for t in ranked if not self.cut or suits(t)), None)

    def bare_plate(self, thickness: float, span: float, corner: float) -> BarePlate:
        limit = min(self.limit, 1e9)
        bosses = ((0j, self.radius),)
        return BarePlate(
            bosses, thickness, self.density, limit, "sector", math.radians(span), corner
        )

    def sized(self, mr: complex, thickness: float) -> Plate | None:
        """The hub with a lobe of `mr`: at `centroid` if it can be, and with slugs if it must."""
        areal, direction = self.density * PER_MM3 * thickness, mr / abs(mr)
        if self.cut:
            plate = self._cut_plate(abs(mr), thickness, direction)
            return plate.turned(direction) if plate else None
        if self.centroid:
            area = abs(mr) / areal / self.centroid
            outline = sectors.lobe_on_hub(self.radius, area, self.centroid)
            if outline and outline.reach <= self.limit:
                return Plate(Profile(outline), abs(mr), area * areal, outline.reach).turned(
                    direction
                )
        rim = math.cbrt(self.radius**3 + 1.5 * abs(mr) / areal)
        corner = round_size(0.08 * min(rim, self.limit))
        widest = self.bare_plate(thickness, 180, corner)
        slight = rim < 1.15 * self.radius
        options = [self.bare_plate(thickness, 50 if slight else 150, corner), widest]
        options += [replace(widest, slugs=self.slugs)] if self.slugs else []
        plate = next(filter(None, (lobes.size(bare, complex(abs(mr))) for bare in options)), None)
        return plate.turned(direction) if plate else None

    def _uncut(self, thickness: float, rim: float, direction: complex) -> BarePlate:
        """The plate for a lobe in that `direction`, turned so that this lies along +x."""
        envelope = facing(self.drawn, direction).turned(1 / direction) if self.drawn else None
        rim = min(rim, self.limit, self.drawn.outer.reach if self.drawn else 1e9)
        bare = self.bare_plate(thickness, 180, round_size(0.08 * max(rim, 1e-3)))
        return replace(bare, limit=rim, shape=str(self.cut), slugs=self.slugs, envelope=envelope)

    def _cut_plate(self, mr: float, thickness: float, direction: complex) -> Plate | None:
        """A smaller envelope brings the centre of mass in."""
        half_disc = math.cbrt(self.radius**3 + 1.5 * mr / (self.density * PER_MM3 * thickness))
        rim = math.inf if self.drawn or self.fills else _ROOMY[str(self.cut)] * half_disc
        if centroid := self.centroid:
            widest = self._uncut(thickness, max(3 * centroid, 1.5 * half_disc), direction)

            def within(limit: float) -> Plate | None:
                return lobes.size(replace(widest, limit=limit, slugs=None), complex(mr))

            def miss(limit: float) -> float:
                return mr / plate.mass / centroid - 1 if (plate := within(limit)) else -1.0

            limit = root(miss, min(half_disc, widest.limit), widest.limit)
            if abs(miss(limit)) < 1e-6:
                return within(limit)
        return lobes.size(
            self._uncut(thickness, round_size(rim, math.ceil), direction), complex(mr)
        )

    def most(self, thickness: float, direction: complex = 1) -> float:
        """The largest m·r that `sized` can reach."""
        if self.cut:
            return lobes.capacity(self._uncut(thickness, math.inf, direction), 1 + 0j)
        bare = self.bare_plate(thickness, 180, round_size(0.08 * min(max(self.limit, 1e-3), 1e9)))
        return 0.995 * lobes.capacity(replace(bare, slugs=self.slugs), 1 + 0j)

    def require_not_slight(self, name: str, mr: complex, thickness: float, bore: float) -> None:
        """For a lobe that `sized` cannot draw: raises DesignError if it is too small."""
        if is_too_small(lambda size: self.sized(size * mr / abs(mr), thickness), abs(mr)):
            raise too_small(name, abs(mr), self.radius, f"Lower its bore from {bore:g} mm")

    def most_keyed(self, mr: complex, thickness: float, bore: float, key: Key | None) -> float:
        """The most that it could carry in place of an `mr` that it cannot, less its keyway."""
        most = self.most(thickness, mr / abs(mr)) - keyway_loss(bore, key, thickness, self.density)
        return min(max(most, 0.0), 0.99 * abs(mr))

    def warnings(self, name: str, plates: Sequence[Plate]) -> tuple[str, ...]:
        warnings = dict.fromkeys(
            f"{name}: {warning}" for plate in plates for warning in plate.warnings
        )
        return (*self.misplaced(name, plates), *warnings)

    def misplaced(self, name: str, plates: Sequence[Plate]) -> tuple[str, ...]:
        """A warning if a lobe's centre of mass is not where it was asked to be."""
        for found in (abs(plate.mr) / plate.mass for plate in plates):
            if self.centroid and abs(found / self.centroid - 1) > 1e-6:
                return (
                    f"{name}: no sound lobe has its centre of mass at radius = {self.centroid:g} "
                    f"mm, so it is at {found:.4g} mm; the m·r is as solved, but the mass is not",
                )
        return ()


def keyed_hub(
    hub: Hub, mr: complex, thickness: float, bore: float, key: Key | None, keyway: complex
) -> Plate | None:
    """A hub whose net m·r, with its bore and a keyway in the direction `keyway`, is `mr`."""
    hole = (
        primitives.keyed_bore(bore, key).moved(keyway) if key else primitives.circle(0j, bore / 2)
    )
    plate = hub.sized(mr + hole.moment * hub.density * PER_MM3 * thickness, thickness)
    if not plate:
        return None
    return replace(plate, profile=plate.profile.drilled([hole]), keyway=keyway if key else 0j)


def keyway_loss(bore: float, key: Key | None, thickness: float, density: float) -> float:
    """The m·r that a keyway takes out."""
    moment = abs(primitives.keyed_bore(bore, key).moment) if key else 0.0
    return moment * thickness * density * PER_MM3


def key_note(bore: float, key: Key, thickness: float, density: float) -> str:
    filled = keyway_loss(bore, key, thickness, density)
    return (
        f"Weighed with the keyway empty; a key that fills it adds {filled:.3g} kg·mm on that side."
    )


def bolt_on(
    mr: float,
    radius: float,
    density: float,
    thickness: float | None,
    between: tuple[float, float] = (0.0, math.inf),
    room: float = math.inf,
) -> tuple[Profile, float] | None:
    """A bolted sector along +x with its centre of mass at `radius`, and its thickness.

    It stays `between` two radii. An open thickness is the thinnest good one within `room`.
    """
    volume = mr / radius / (density * PER_MM3)
    usual = max(0.33 * math.cbrt(volume), volume / (2 * radius**2))
    tries = [plate_thickness(usual * more) for more in (1, 1.3, 1.7, 2.2, 3, 4.5, 7)]
    tries = [min(t, round_size(room, math.floor)) for t in tries]
    for option in [thickness] if thickness else dict.fromkeys(tries):
        area = volume / option
        width = min(math.sqrt(area / 2.5), 0.9 * radius)
        for depth in (0.42, 0.25, 0.1):  # from the centre of mass to the inner edge, in widths
            inner = max(radius - depth * width, between[0])
            profile = sectors.bolted_sector(inner, area, radius)
            if profile and profile.outer.reach <= between[1]:
                return profile, option
    return None
