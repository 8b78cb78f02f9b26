"""From a plan to all its parts: sized, placed and checked for clearance."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from .crank.crankshaft import crankshaft
from .motion.clearance import with_clearances
from .motion.running_gear import Gear, loose_gear
from .parts.part import Part
from .plan import BuildPlan
from .weights.counterweights import counterweights
from .weights.holes import drilling
from .weights.off_axis import Bar, off_axis
from .weights.surroundings import Bay
from .weights.tails import tail


@dataclass(frozen=True)
class Drawing:
    """`dummies` has the drive of each dummy piston, by the name of its part."""

    parts: tuple[Part, ...]
    gears: tuple[Gear, ...]
    bars: tuple[Bar, ...]
    dummies: dict[str, Gear]
    margin: float
    warnings: tuple[str, ...]


def draw(plan: BuildPlan) -> Drawing:
    """Every part of a plan. Raises DesignError if one cannot be made or fitted."""
    bay, parts = _crank_and_rods(plan)
    parts += [drilling(weight, table, plan.mass_radius) for weight, table in plan.drillings]
    parts += counterweights(bay, plan.counterweights)
    geared = off_axis(bay, plan.off_axis, parts, plan.middle)
    bars = [(bar.name, bar.axis, [bar.ring]) for bar in geared.bars]
    parts = with_clearances([*parts, *geared.parts], bars, bay.gears, plan.margin)
    warnings = [text for part in parts for text in part.warnings]
    warnings += [*geared.warnings, *_assumptions(bay, parts)]
    return Drawing(
        tuple(parts), bay.gears, geared.bars, dict(geared.dummies), plan.margin, tuple(warnings)
    )


def _crank_and_rods(plan: BuildPlan) -> tuple[Bay, list[Part]]:
    if plan.crank:
        shaft, bare = crankshaft(plan.crank)
        bay, parts = Bay(plan.margin, bare.layout.gears, bare, shaft.rings), [shaft]
    else:
        planes = [w.z for w in plan.counterweights.weights] + [w.z for w, _ in plan.drillings]
        bay, parts = Bay(plan.margin, loose_gear(plan.cylinders, planes)), []
    gears = list(bay.gears)
    for weight, table in plan.rod_tails:
        index = (weight.cylinder or 1) - 1
        part, gears[index] = tail(bay, bay.gears[index], weight, table)
        parts.append(part)
    return replace(bay, gears=tuple(gears)), parts


def _assumptions(bay: Bay, parts: Sequence[Part]) -> Iterator[str]:
    """Clearance to a piston is only as good as the piston's size."""
    guessed = [g for g in bay.gears if g.cylinder.bore is None or g.cylinder.skirt is None]
    near = (
        gear
        for gear in guessed
        for part in parts
        for ring in part.rings
        if not any(part.position) and gear.piston_overlap(ring.front, ring.back) > 0
    )
    if gear := next(near, None):
        yield (
            f"clearances assume a bore of {gear.bore:g} mm and a skirt that ends {gear.skirt:g} mm "
            "below the wrist pin; give `bore` and `skirt` to check your own piston"
        )
