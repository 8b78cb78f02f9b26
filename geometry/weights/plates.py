"""Sizing a separate weight as a flat plate: a lobe on a hub, or a sector that bolts on."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

from cq_balance.geometry.outlines import lobes, primitives, sectors
from cq_balance.geometry.outlines.lobes import BarePlate, Plate
from cq_balance.geometry.outlines.outline import Profile
from cq_balance.geometry.outlines.slugs import SlugRule
from cq_balance.geometry.parts.no_fit import is_too_small, too_small
from cq_balance.solver.errors import DesignError
from cq_balance.solver.quantities.materials import PER_MM3
from cq_balance.solver.quantities.standard_sizes import Key, plate_thickness, round_size

HUB = 0.8  # a hub's radius, in bores


def natural_size(mr: float, density: float) -> float:
    """The side of a cube that has this m·r at a radius equal to its side, mm."""
    return math.sqrt(math.sqrt(mr / (density * PER_MM3)))


@dataclass(frozen=True)
class Hub:
    """A round hub of `radius` that is to carry a lobe, which may swing to `limit`.

    The lobe's own centre of mass should sit at `centroid`, if that is given.
    """

    radius: float
    density: float
    limit: float = math.inf
    centroid: float | None = None
    slugs: SlugRule | None = None

    def thickness_for(self, mr: float, room: float) -> float:
        """A stock thickness, no more than `room`, that gives a lobe of good proportions."""
        moment = mr / (self.density * PER_MM3)
        if self.centroid and (found := self._thickness_at_centroid(moment, self.centroid, room)):
            return found
        usual = plate_thickness(0.45 * natural_size(mr, self.density))
        fullest = 0.6 * (min(self.limit, 1e9) ** 3 - self.radius**3)
        needed = plate_thickness(moment / fullest, at_least=True) if fullest > 0 else usual
        return min(max(usual, needed), round_size(room, math.floor))

    def _thickness_at_centroid(self, moment: float, centroid: float, room: float) -> float | None:
        options = []
        for half_angle in map(math.radians, (75, 60, 90, 45, 100, 30, 110, 20)):
            outer = sectors.outer_radius(self.radius, half_angle, centroid)
            if 1.1 * self.radius < outer < 0.97 * self.limit:
                exact = moment / centroid / sectors.sector_area(self.radius, half_angle, centroid)
                thickness = plate_thickness(
                    exact, at_least=outer > 0.8 * self.limit or half_angle > 1.8
                )
                thickness = thickness if thickness <= room else round_size(exact, math.ceil)
                if 0.04 * outer <= thickness <= room:
                    options.append((max(0.8, abs(math.log(thickness / outer / 0.35))), thickness))
        return min(options, key=lambda option: option[0])[1] if options else None

    def bare_plate(self, thickness: float, span: float, corner: float) -> BarePlate:
        limit = min(self.limit, 1e9)
        bosses = ((0j, self.radius),)
        return BarePlate(
            bosses, thickness, self.density, limit, "sector", math.radians(span), corner
        )

    def sized(self, mr: complex, thickness: float) -> Plate | None:
        """The hub with a lobe of `mr`: at `centroid` if it can be, and with slugs if it must."""
        areal, direction = self.density * PER_MM3 * thickness, mr / abs(mr)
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

    def most(self, thickness: float) -> float:
        """The largest m·r that `sized` can reach."""
        bare = self.bare_plate(thickness, 180, round_size(0.08 * min(max(self.limit, 1e-3), 1e9)))
        return 0.995 * lobes.capacity(replace(bare, slugs=self.slugs), 1 + 0j)

    def too_slight(self, name: str, mr: float, thickness: float, bore: float) -> DesignError | None:
        """The refusal for a lobe that `sized` cannot draw, if that is because it is too small."""
        if not is_too_small(lambda size: self.sized(complex(size), thickness), mr):
            return None
        return too_small(name, mr, self.radius, f"Lower its bore from {bore:g} mm")

    def warnings(self, name: str, plates: Iterable[Plate]) -> tuple[str, ...]:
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
    return replace(plate, profile=plate.profile.drilled([hole])) if plate else None


def key_note(bore: float, key: Key, thickness: float, density: float) -> str:
    filled = abs(primitives.keyed_bore(bore, key).moment) * thickness * density * PER_MM3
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
