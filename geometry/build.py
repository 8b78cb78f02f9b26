"""From a solution to all its parts: sized, placed and checked for clearance."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from cq_balance.solver.balance.solution import Solution
from cq_balance.solver.model.part_tables import Counterweight, RodCounterweight
from cq_balance.solver.quantities.standard_sizes import tidy

from .crank.bare import Brief
from .crank.crankshaft import crankshaft
from .motion.clearance import with_clearances
from .motion.running_gear import Gear, loose_gear, size_unit
from .parts.part import Part
from .weights.counterweights import counterweights
from .weights.holes import drilling
from .weights.mountings import stub_reach
from .weights.off_axis import Bar, off_axis
from .weights.plates import natural_size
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


def draw(solution: Solution) -> Drawing:
    """Every part that a solution asks for. Raises DesignError if one cannot be made or fitted."""
    bay, parts = _crank_and_rods(solution)
    on_webs = solution.crank_weights if bay.crank else ()
    separate = []
    for weight in solution.weights:
        table = solution.machine.balancers[weight.balancer - 1]
        if not isinstance(table, Counterweight) or weight in on_webs:
            continue
        if table.remove:
            parts.append(drilling(solution.machine, weight, table))
        else:
            separate.append(weight)
    parts += counterweights(bay, separate)
    geared = off_axis(bay, parts)
    bars = [(bar.name, bar.axis, [bar.ring]) for bar in geared.bars]
    parts = with_clearances([*parts, *geared.parts], bars, bay.gears, bay.margin)
    warnings = [text for part in parts for text in part.warnings]
    warnings += [*geared.warnings, *_assumptions(bay, parts)]
    return Drawing(
        tuple(parts), bay.gears, geared.bars, dict(geared.dummies), bay.margin, tuple(warnings)
    )


def _crank_and_rods(solution: Solution) -> tuple[Bay, list[Part]]:
    machine, parts = solution.machine, []
    if solution.cylinders:
        unit = size_unit(solution.cylinders)
    else:
        unit = natural_size(max([weight.mr for weight in solution.weights], default=1.0), 7850)
    margin = machine.clearance or tidy(0.04 * unit)
    if machine.crankshaft:
        crank, draft = crankshaft(Brief(solution, machine.crankshaft, margin, stub_reach(solution)))
        bay = Bay(solution, margin, draft.plan.gears, draft, crank.rings)
        parts.append(crank)
    else:
        planes = [weight.z for weight in solution.weights if weight.type == "counterweight"]
        bay = Bay(solution, margin, loose_gear(solution.cylinders, planes))
    gears = list(bay.gears)
    for weight in solution.weights:
        table = machine.balancers[weight.balancer - 1]
        if isinstance(table, RodCounterweight) and weight.cylinder:
            index = weight.cylinder - 1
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
