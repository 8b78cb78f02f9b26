"""What a crankshaft has besides its webs and journals: nose, flange, bores and oilways."""

import cmath
import math
from dataclasses import dataclass

from cq_balance.geometry.crank.layout.journals import CrankLayout, Journal, Web
from cq_balance.geometry.outlines import primitives
from cq_balance.geometry.outlines.outline import TAU, Profile
from cq_balance.geometry.outlines.primitives import Circle, Keyseat
from cq_balance.geometry.parts.refusals import refused_value
from cq_balance.solver.model.crank_table import Crankshaft
from cq_balance.solver.quantities.standard_sizes import Key, bolt_hole, key_for, round_size


@dataclass(frozen=True)
class Stub:
    """A keyed end of the shaft."""

    radius: float
    front: float
    back: float
    key: Key | None
    keyseat: Keyseat | None

    @property
    def chamfer(self) -> float:
        return min(0.08 * self.radius, 0.2 * (self.back - self.front))


@dataclass(frozen=True)
class Flange:
    profile: Profile
    front: float
    back: float
    bolt_circle: float
    bolt_hole: float


def stub_diameter(table: Crankshaft, layout: CrankLayout) -> float:
    main = 2 * layout.journals[0].radius
    diameter = table.nose_diameter or round_size(0.65 * main)
    if diameter > main:
        raise refused_value(
            "nose_diameter", diameter, f"a bearing of {main:g} mm could not pass over it"
        )
    return diameter


def stub(table: Crankshaft, layout: CrankLayout, side: int, reach: float | None) -> Stub | None:
    """The nose (`side` −1) or the tail (+1), long enough to reach the height `reach`."""
    shoulder = layout.journals[0].front if side < 0 else layout.journals[-1].back
    diameter, length = stub_diameter(table, layout), table.nose_length
    if length is None:
        needed = side * (reach - shoulder) if reach is not None else 0.0
        length = max(round_size(1.25 * diameter), round_size(max(needed, diameter), math.ceil))
    if not length:
        return None
    front, back = sorted((shoulder, shoulder + side * length))
    usual = key_for(diameter)
    width = usual.width if table.key_width is None else table.key_width
    if not width:
        return Stub(diameter / 2, front, back, None, None)
    key = Key(width, table.key_depth or usual.shaft_depth, usual.hub_depth)
    inset = round_size(0.1 * diameter)
    if width > 0.6 * diameter or length - 2 * inset < 1.1 * width:
        raise refused_value(
            "key_width", width, f"too wide for a nose of {diameter:g} × {length:g} mm"
        )
    flat = (diameter - math.sqrt(diameter**2 - width**2)) / 2
    if not 1.1 * flat < key.shaft_depth < 0.4 * diameter:
        why = f"must lie between {1.1 * flat:.3g} and {0.4 * diameter:.3g} mm"
        raise refused_value("key_depth", key.shaft_depth, why)
    turn = layout.webs[0].turn
    keyseat = Keyseat(diameter / 2, width, key.shaft_depth, front + inset, back - inset, turn)
    return Stub(diameter / 2, front, back, key, keyseat)


def flange(table: Crankshaft, layout: CrankLayout) -> Flange:
    """The flywheel flange, with its bolt holes clear of the last journal's fillet."""
    main, count = layout.journals[-1], table.bolt_count
    root = main.radius + layout.fillet
    hole = table.bolt_diameter or bolt_hole(min(0.36 * main.radius, 4 * root / max(count, 1)))
    circle = table.bolt_circle or round_size(2 * root + 2 * hole, math.ceil)
    diameter = table.flange_diameter or round_size(circle + 2.2 * hole, math.ceil)
    if diameter <= 2.02 * root:
        raise refused_value(
            "flange_diameter", diameter, f"must exceed the journal's {2 * root:g} mm"
        )
    crowded = count > 1 and circle * math.sin(math.pi / count) < 1.1 * hole
    if count and (crowded or not 2 * root + 1.1 * hole < circle < diameter - 1.1 * hole):
        room = f"between the journal's {2 * root:g} mm and the flange's {diameter:g} mm"
        why = f"{count} holes of {hole:g} mm do not fit {room}"
        raise refused_value("bolt_circle", circle, why, "flange_diameter")
    centres = (cmath.rect(circle / 2, TAU * n / count) for n in range(count))
    holes = tuple(primitives.circle(centre * layout.webs[0].turn, hole / 2) for centre in centres)
    thickness = table.flange_thickness or round_size(0.3 * layout.unit)
    profile = Profile(primitives.circle(0j, diameter / 2), holes)
    return Flange(profile, main.back, main.back + thickness, circle, hole)


def pin_bore(table: Crankshaft, layout: CrankLayout, pin: Journal) -> Circle | None:
    """A hollow pin's bore, moved outwards where a drill must miss the main journal's fillet.

    It stops at a flying web, or it would cut the next pin; so a pin between two flying webs stays
    solid. A pressed pin is a plain tube.
    """
    pressed = table.style == "pressed"
    drillable = pressed or any(pin in web.pins and not web.flying for web in layout.webs)
    if not table.pin_bore or not drillable:
        return None
    radius, throw = table.pin_bore / 2, abs(pin.centre)
    beside_main = 0 if pressed else layout.mains[0].radius + layout.fillet + layout.shoulder / 2
    inner, outer = max(beside_main, throw - 0.8 * pin.radius), throw + 0.8 * pin.radius
    if inner + 2 * radius > outer:
        why = (
            f"the largest that leaves a wall and misses the main journal is {outer - inner:.3g} mm"
        )
        raise refused_value("pin_bore", table.pin_bore, why)
    return pin.centre / throw * max(throw, inner + radius), radius


def web_bores(table: Crankshaft, layout: CrankLayout, web: Web) -> list[Circle]:
    """The pins' bores that go through a web's own metal."""
    through = table.style != "pressed" and not web.flying
    return [bore] if through and (bore := pin_bore(table, layout, web.pins[0])) else []


@dataclass(frozen=True)
class Oilway:
    """A straight drilling between two points, each given as (x + iy, z). They stand `clear` of
    the metal by that share of its length."""

    start: tuple[complex, float]
    end: tuple[complex, float]
    diameter: float
    clear: float


def oilways(table: Crankshaft, layout: CrankLayout) -> list[Oilway]:
    """For each pin, a drilling from the far side of the journal next to it, a main if possible."""
    if not table.oil_diameter:
        return []
    journals = layout.journals  # an overhung pin has none after it
    triples = zip(journals, journals[1:], (*journals[2:], journals[-1]), strict=False)
    feeds = [(b if a.rods and not b.rods else a, pin) for a, pin, b in triples if pin.rods]
    sources = [source for source, _ in feeds]
    return [
        _oilway(source, pin, table.oil_diameter, layout.fillet, shared=sources.count(source) > 1)
        for source, pin in feeds
    ]


def _oilway(source: Journal, pin: Journal, diameter: float, fillet: float, shared: bool) -> Oilway:
    """Two drillings that start in a `shared` journal stand a little apart. Each ends in the middle
    of its pin, or nearer the web if it would else break out."""
    side, join = 1 if pin.z > source.z else -1, pin.centre - source.centre
    way = join / abs(join) if abs(join) > 1e-6 else pin.centre / abs(pin.centre)
    first, last = -source.radius, abs(join) + pin.radius  # along `way`, from the source's axis
    z_first = source.z + side * shared * 0.7 * diameter
    leaves, enters = (source.back, pin.front) if side > 0 else (source.front, pin.back)
    for short in (0.1 * diameter, 0.12 * pin.length, 0.25 * pin.length):
        z_last = pin.z - side * short
        slope = (last - first) / (z_last - z_first)
        radial = 0.6 * diameter * math.hypot(1, slope)
        if (
            first + slope * (leaves - z_first) < source.radius - radial
            and first + slope * (enters - z_first) > abs(join) - pin.radius + radial
            and radial / abs(slope) + fillet < min(abs(leaves - z_first), abs(enters - z_last))
        ):
            over = diameter * (1 + abs(1 / slope))  # so that both ends stand clear of the metal
            start = source.centre + way * (first - over), z_first - over / slope
            end = source.centre + way * (last + over), z_last + over / slope
            return Oilway(start, end, diameter, over / (last - first + 2 * over))
    why = f"a straight drilling to the pin at z = {pin.z:g} would break out"
    raise refused_value("oil_diameter", diameter, why)
