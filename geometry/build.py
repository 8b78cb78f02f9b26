"""From a plan to all its parts: sized, placed and checked for clearance."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from .assembly import Moving, moving_solids
from .crank.crankshaft import crankshaft
from .crank.sizing import size_crank
from .crank.study import CrankStudy
from .motion.running_gear import PistonAndRod, pistons_without_crank
from .parts.clearance import with_clearances
from .parts.part import Part
from .plan import BuildPlan
from .weights.counterweights import counterweights
from .weights.drillings import drilling
from .weights.off_axis import PlainShaft, off_axis
from .weights.specs import Surroundings
from .weights.tails import tail


@dataclass(frozen=True)
class BuiltParts:
    """The parts, the other things that stand in the assembly, and the `study` of any crank."""

    parts: tuple[Part, ...]
    pistons: tuple[PistonAndRod, ...]
    plain_shafts: tuple[PlainShaft, ...]
    margin: float
    warnings: tuple[str, ...]
    study: CrankStudy | None

    @cached_property
    def moving(self) -> tuple[Moving, ...]:
        """Every solid of the assembly, with its path."""
        return tuple(moving_solids(self.parts, self.plain_shafts, self.pistons))


def build_parts(plan: BuildPlan) -> BuiltParts:
    """Every part of a plan. Raises DesignError if one cannot be made or fitted."""
    shaft, study = crankshaft(size_crank(plan.crank)) if plan.crank else (None, None)
    around, parts = _crank_and_rods(plan, shaft, study)
    parts += [drilling(weight, table, plan.mass_radius) for weight, table in plan.drillings]
    parts += counterweights(around, plan.counterweights)
    geared, plain_shafts, placing = off_axis(around, plan.off_axis, parts, plan.middle)
    obstacles = [(shaft.name, shaft.axis, [shaft.ring]) for shaft in plain_shafts]
    parts = with_clearances([*parts, *geared], obstacles, around.pistons, plan.margin)
    warnings = [text for part in parts for text in part.warnings]
    warnings += [*placing, *_assumptions(around, parts), *_unmounted(plan, around)]
    return BuiltParts(
        tuple(parts),
        around.pistons,
        tuple(plain_shafts),
        plan.margin,
        tuple(warnings),
        study,
    )


def _crank_and_rods(
    plan: BuildPlan, shaft: Part | None, study: CrankStudy | None
) -> tuple[Surroundings, list[Part]]:
    if shaft and study:
        bare = study.sized.crank
        around, parts = Surroundings(plan.margin, bare.layout.pistons, bare, shaft.rings), [shaft]
    else:
        planes = [w.z for w in plan.counterweights.weights] + [w.z for w, _ in plan.drillings]
        around, parts = Surroundings(plan.margin, pistons_without_crank(plan.cylinders, planes)), []
    pistons = list(around.pistons)
    for weight, table in plan.rod_tails:
        index = (weight.cylinder or 1) - 1
        parts.append(part := tail(around, around.pistons[index], weight, table))
        assert part.drive
        pistons[index] = part.drive
    return replace(around, pistons=tuple(pistons)), parts


def _unmounted(plan: BuildPlan, around: Surroundings) -> Iterator[str]:
    if around.crank and (last := around.crank.layout.journals[-1]).rods:
        for weight in plan.counterweights.weights:
            if weight.z > last.z:
                yield (
                    f"{weight.name} lies behind the overhung pin, where the crank has no shaft; it "
                    "needs a follower of its own, driven by the pin"
                )


def _assumptions(around: Surroundings, parts: Sequence[Part]) -> Iterator[str]:
    """Clearance to a piston is only as good as the piston's size."""
    if any(p.cylinder.skirt_width and p.cylinder.boss_depth is None for p in around.pistons):
        yield (
            "`skirt_width` has no effect without `boss_depth`: the piston counts as solid down to "
            "`skirt`. Give the depth from the wrist pin to the lowest edge under the pin bosses"
        )
    rings = [ring for part in parts if not any(part.position) for ring in part.rings]
    for piston in around.pistons:
        c, sizes, keys = piston.cylinder, [], []
        if c.bore is None:
            sizes += [f"a bore of {piston.bore:g} mm"]
            keys += ["`bore`"]
        if c.skirt is None:
            sizes += [f"a skirt that ends {piston.skirt:g} mm below the wrist pin"]
            keys += ["`skirt`"]
        if c.skirt_width is None and piston.skirt > piston.boss_depth:
            sizes += [f"a skirt whose tongues are {piston.skirt_width:g} mm wide"]
            keys += ["`skirt_width`"]
        if keys and any(piston.overlap(ring.front, ring.back) > 0 for ring in rings):
            yield (
                f"clearances assume {' and '.join(sizes)}; give {' and '.join(keys)} to check your "
                "own piston"
            )
            return
