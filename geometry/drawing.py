"""From a solution to all its parts: sized, placed and checked for clearance."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ..solver.balancing import Weight, dummy_crank
from ..solver.part_tables import (
    ContraRotating,
    Counterweight,
    Reciprocating,
    RodCounterweight,
    Shaft,
)
from ..solver.sizes import tidy
from ..solver.solution import Solution
from .balance_shafts import balance_shaft
from .bay import Bay, family_name
from .clearance import with_clearances
from .counterweights import counterweights, stub_reach
from .crank_sizing import Brief
from .crankshaft import crankshaft
from .discs import discs, size_discs
from .envelope import Ring, placed
from .holes import drilling
from .part import Part
from .pistons import dummy_piston
from .placing import place
from .plates import natural_size
from .running_gear import Gear, loose_gear, size_unit
from .tails import tail


@dataclass(frozen=True)
class Bar:
    """A plain shaft that carries discs. It is in the assembly, but is not a balancing part."""

    name: str
    axis: complex
    ring: Ring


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
        if isinstance(table, Counterweight) and weight not in on_webs:
            parts += [drilling(solution.machine, weight, table)] if table.remove else []
            separate += [] if table.remove else [weight]
    parts += counterweights(bay, separate)

    bars: list[Bar] = []
    dummies: dict[str, Gear] = {}
    warnings = [text for part in parts for text in part.warnings]
    for number, table, given in _off_axis(solution):
        weights = [weight for weight in solution.weights if weight.balancer == number]
        taken = [ring for part in parts for ring in placed(part.rings, complex(*part.position))]
        taken += [ring for bar in bars for ring in placed([bar.ring], bar.axis)]
        if isinstance(table, Reciprocating):
            new = _dummy_pistons(bay, taken, weights, table, given, dummies)
        elif isinstance(table, ContraRotating) and table.style != "shaft":
            new = _discs(bay, taken, weights, table, given, bars)
        else:
            new = _shafts(bay, taken, weights, table, given)
        parts += new
        warnings += [text for part in new for text in part.warnings]
        if not given and _moves_roll_torque(weights):
            places = " and ".join(
                f"[{x:.6g}, {y:.6g}]" for x, y in dict.fromkeys(p.position for p in new)
            )
            key = "positions" if isinstance(table, ContraRotating) else "position"
            warnings.append(
                f"balancer.{number} was placed at {places}, but the roll torque is for shafts on "
                f"the crank's axis; give it `{key}` to count that"
            )
    parts = with_clearances(bay, parts, [(bar.name, bar.axis, [bar.ring]) for bar in bars])
    warnings += _assumptions(bay, parts)
    return Drawing(tuple(parts), bay.gears, tuple(bars), dummies, bay.margin, tuple(warnings))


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


OffAxis = Shaft | ContraRotating | Reciprocating


def _off_axis(solution: Solution) -> list[tuple[int, OffAxis, list[complex]]]:
    """The balancers that have shafts of their own, with any axes given: those come first."""
    found = []
    for number, table in enumerate(solution.machine.balancers, 1):
        if isinstance(table, OffAxis) and any(w.balancer == number for w in solution.weights):
            points = table.positions if isinstance(table, ContraRotating) else [table.position]
            found.append((number, table, [complex(*point) for point in points or () if point]))
    return sorted(found, key=lambda entry: not entry[2])


def _moves_roll_torque(weights: Sequence[Weight]) -> bool:
    """A shaft's place matters to the roll torque only if its weights leave a net force."""
    orders = {weight.order for weight in weights}
    forces = (sum(w.unbalance.static for w in weights if w.order == order) for order in orders)
    return max(map(abs, forces)) > 1e-6 * max(weight.mr for weight in weights)


def _pitch(table: ContraRotating, given: Sequence[complex]) -> float | None:
    return abs(given[0] - given[1]) if given else table.pitch_diameter


def _shafts(
    bay: Bay,
    taken: list[Ring],
    weights: list[Weight],
    table: Shaft | ContraRotating,
    given: list[complex],
) -> list[Part]:
    pitch = _pitch(table, given) if isinstance(table, ContraRotating) else None
    limit = max((pitch - bay.margin) / 2, 1e-3) if pitch else float("inf")
    groups = ([w for w in weights if w.order == k] for k in dict.fromkeys(w.order for w in weights))
    parts = [balance_shaft(group, table, limit) for group in groups]
    rings = [ring for part in parts for ring in part.rings]
    if isinstance(table, ContraRotating):
        pitch = pitch or tidy(2.06 * max(ring.outer for ring in rings) + 1.06 * bay.margin)
        parts = [replace(p, dimensions={**p.dimensions, "pitch_diameter": pitch}) for p in parts]
    axes = given or place(bay, taken, rings, pitch or 0.0)
    chosen = (axes[0] if part.order > 0 else axes[-1] for part in parts)
    return [replace(p, position=(a.real, a.imag)) for p, a in zip(parts, chosen, strict=True)]


def _discs(
    bay: Bay,
    taken: list[Ring],
    weights: list[Weight],
    table: ContraRotating,
    given: list[complex],
    bars: list[Bar],
) -> list[Part]:
    sized = size_discs(
        weights, table, _pitch(table, given), bay.solution.mechanism.middle, bay.margin
    )
    rings = [sized.bar, *(ring for load in sized.loads for ring in sized.rings(load))]
    axes = given or place(bay, taken, rings, sized.pitch)
    for sign, axis in zip((1, -1), axes, strict=True):
        if side := [weight for weight in weights if weight.order * sign > 0]:
            bars.append(Bar(f"{family_name(side)} shaft", axis, sized.bar))
    return discs(sized, axes)


def _dummy_pistons(
    bay: Bay,
    taken: list[Ring],
    weights: list[Weight],
    table: Reciprocating,
    given: list[complex],
    dummies: dict[str, Gear],
) -> list[Part]:
    parts = []
    for weight in weights:
        part, gear = dummy_piston(weight, dummy_crank(weight, bay.solution.cylinders[0]), table)
        parts.append(replace(part, rings=(*gear.rod_rings(), *gear.piston_rings())))
        dummies[part.name] = gear
    (axis,) = given or place(bay, taken, [ring for part in parts for ring in part.rings])
    return [replace(part, position=(axis.real, axis.imag)) for part in parts]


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
