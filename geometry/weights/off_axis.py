"""The balancers that turn on shafts of their own: sized, and placed clear of everything else."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from cq_balance.geometry.motion.running_gear import Gear
from cq_balance.geometry.parts.envelope import Ring, placed
from cq_balance.geometry.parts.part import Part
from cq_balance.solver.balance.balancers import Weight, dummy_crank, family_name
from cq_balance.solver.model.part_tables import ContraRotating, Reciprocating, Shaft
from cq_balance.solver.quantities.standard_sizes import tidy

from .balance_shafts import balance_shaft
from .discs import discs, size_discs
from .dummy_pistons import dummy_piston
from .placing import place
from .surroundings import Bay

OffAxisTable = Shaft | ContraRotating | Reciprocating


@dataclass(frozen=True)
class OffAxisSpec:
    """A balancer that has shafts of its own, and the `weights` that were solved for it."""

    table: OffAxisTable
    weights: tuple[Weight, ...]

    @property
    def axes(self) -> list[complex]:
        """Where its shafts are, if that is given."""
        table = self.table
        points = table.positions if isinstance(table, ContraRotating) else [table.position]
        return [complex(*point) for point in points or () if point]

    @property
    def pitch(self) -> float | None:
        """How far apart a pair's shafts are, if that is given."""
        if not isinstance(self.table, ContraRotating):
            return None
        return abs(self.axes[0] - self.axes[1]) if self.axes else self.table.pitch_diameter


@dataclass(frozen=True)
class Bar:
    """A plain shaft that carries discs. It is in the assembly, but is not a balancing part."""

    name: str
    axis: complex
    ring: Ring


@dataclass(frozen=True)
class Geared:
    """Parts in their places. `dummies` pairs each dummy piston's name with its drive."""

    parts: tuple[Part, ...] = ()
    bars: tuple[Bar, ...] = ()
    dummies: tuple[tuple[str, Gear], ...] = ()
    warnings: tuple[str, ...] = ()


def off_axis(
    bay: Bay, specs: Sequence[OffAxisSpec], on_axis: Sequence[Part], middle: float
) -> Geared:
    """Every balance shaft, disc and dummy piston, each clear of those placed before it.

    Those whose axes are given come first. Discs face the plane `middle`.
    """
    done = Geared()
    for spec in sorted(specs, key=lambda spec: not spec.axes):
        table, parts = spec.table, (*on_axis, *done.parts)
        taken = [ring for part in parts for ring in placed(part.rings, complex(*part.position))]
        taken += [ring for bar in done.bars for ring in placed([bar.ring], bar.axis)]
        if isinstance(table, Reciprocating):
            new = _dummy_pistons(bay, taken, spec, table)
        elif isinstance(table, ContraRotating) and table.style != "shaft":
            new = _discs(bay, taken, spec, table, middle)
        else:
            new = _shafts(bay, taken, spec, table)
        warnings = done.warnings
        if not spec.axes and _moves_roll_torque(spec.weights):
            warnings += (_placed_warning(spec, new.parts),)
        done = Geared(
            done.parts + new.parts, done.bars + new.bars, done.dummies + new.dummies, warnings
        )
    return done


def _placed_warning(spec: OffAxisSpec, parts: Sequence[Part]) -> str:
    axes = dict.fromkeys(part.position for part in parts)
    places = " and ".join(f"[{x:.6g}, {y:.6g}]" for x, y in axes)
    key = "positions" if isinstance(spec.table, ContraRotating) else "position"
    return (
        f"balancer.{spec.weights[0].balancer} was placed at {places}, but the roll torque is for "
        f"shafts on the crank's axis; give it `{key}` to count that"
    )


def _moves_roll_torque(weights: Sequence[Weight]) -> bool:
    """A shaft's place matters to the roll torque only if its weights leave a net force."""
    orders = {weight.order for weight in weights}
    forces = (sum(w.unbalance.static for w in weights if w.order == order) for order in orders)
    return max(map(abs, forces)) > 1e-6 * max(weight.mr for weight in weights)


def _shafts(
    bay: Bay, taken: list[Ring], spec: OffAxisSpec, table: Shaft | ContraRotating
) -> Geared:
    weights, pitch = spec.weights, spec.pitch
    limit = max((pitch - bay.margin) / 2, 1e-3) if pitch else float("inf")
    groups = ([w for w in weights if w.order == k] for k in dict.fromkeys(w.order for w in weights))
    parts = [balance_shaft(group, table, limit) for group in groups]
    rings = [ring for part in parts for ring in part.rings]
    if isinstance(table, ContraRotating):
        pitch = pitch or tidy(2.06 * max(ring.outer for ring in rings) + 1.06 * bay.margin)
        parts = [replace(p, dimensions={**p.dimensions, "pitch_diameter": pitch}) for p in parts]
    axes = spec.axes or place(bay, taken, rings, pitch or 0.0)
    chosen = (axes[0] if part.order > 0 else axes[-1] for part in parts)
    return Geared(tuple(map(_standing_at, parts, chosen)))


def _discs(
    bay: Bay, taken: list[Ring], spec: OffAxisSpec, table: ContraRotating, middle: float
) -> Geared:
    sized = size_discs(spec.weights, table, spec.pitch, middle, bay.margin)
    rings = [sized.bar, *(ring for load in sized.loads for ring in sized.rings(load))]
    axes, bars = spec.axes or place(bay, taken, rings, sized.pitch), []
    for sign, axis in zip((1, -1), axes, strict=True):
        if side := [weight for weight in spec.weights if weight.order * sign > 0]:
            bars.append(Bar(f"{family_name(side)} shaft", axis, sized.bar))
    return Geared(tuple(discs(sized, axes)), tuple(bars))


def _dummy_pistons(bay: Bay, taken: list[Ring], spec: OffAxisSpec, table: Reciprocating) -> Geared:
    parts, drives = [], []
    for weight in spec.weights:
        part, gear = dummy_piston(weight, dummy_crank(weight, bay.cylinders[0]), table)
        parts.append(replace(part, rings=(*gear.rod_rings(), *gear.piston_rings())))
        drives.append((part.name, gear))
    (axis,) = spec.axes or place(bay, taken, [ring for part in parts for ring in part.rings])
    return Geared(tuple(_standing_at(part, axis) for part in parts), dummies=tuple(drives))


def _standing_at(part: Part, axis: complex) -> Part:
    return replace(part, position=(axis.real, axis.imag))
