"""The balancers that turn on shafts of their own: sized, and placed clear of everything else."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cq_balance.geometry.motion.swept_rings import Ring, axial_gaps, placed
from cq_balance.geometry.parts.part import Part
from cq_balance.solver.balance.balancers import dummy_crank
from cq_balance.solver.balance.weights import Weight, family_name
from cq_balance.solver.model.part_tables import ContraRotating, Reciprocating, Shaft
from cq_balance.solver.quantities.standard_sizes import round_size
from cq_balance.solver.unbalance import angle_of, polar

from .balance_shafts import balance_shaft
from .discs import discs, size_discs
from .dummy_pistons import dummy_piston
from .specs import OffAxisSpec, Surroundings


@dataclass(frozen=True)
class PlainShaft:
    """A plain shaft that carries discs. It is in the assembly, but is not a balancing part."""

    name: str
    axis: complex
    ring: Ring


def off_axis(
    around: Surroundings, specs: Sequence[OffAxisSpec], on_axis: Sequence[Part], middle: float
) -> tuple[list[Part], list[PlainShaft], list[str]]:
    """Every balance shaft, disc and dummy piston, the discs' plain shafts, and any warnings.

    Each is clear of those placed before it, and those whose axes are given come first. Discs face
    the plane `middle`.
    """
    parts: list[Part] = []
    shafts: list[PlainShaft] = []
    warnings = []
    for spec in sorted(specs, key=lambda spec: not spec.axes):
        taken = [ring for p in (*on_axis, *parts) for ring in placed(p.rings, complex(*p.position))]
        taken += [ring for shaft in shafts for ring in placed([shaft.ring], shaft.axis)]
        if isinstance(table := spec.table, Reciprocating):
            new = _dummy_pistons(around, taken, spec, table)
        elif isinstance(table, ContraRotating) and table.style != "shaft":
            new, carriers = _discs(around, taken, spec, table, middle)
            shafts += carriers
        else:
            new = _shafts(around, taken, spec, table)
        if not spec.axes and _moves_roll_torque(spec.weights):
            warnings.append(_placed_warning(spec, new))
        parts += new
    return parts, shafts, warnings


def _placed_warning(spec: OffAxisSpec, parts: Sequence[Part]) -> str:
    axes = dict.fromkeys(part.position for part in parts)
    places = " and ".join(f"[{x:.6g}, {y:.6g}] mm" for x, y in axes)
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
    around: Surroundings, taken: list[Ring], spec: OffAxisSpec, table: Shaft | ContraRotating
) -> list[Part]:
    weights, pitch = spec.weights, spec.pitch
    limit = max((pitch - around.margin) / 2, 1e-3) if pitch else float("inf")
    groups = ([w for w in weights if w.order == k] for k in dict.fromkeys(w.order for w in weights))
    parts = [balance_shaft(group, table, limit) for group in groups]
    rings = [ring for part in parts for ring in part.rings]
    if isinstance(table, ContraRotating):
        pitch = pitch or round_size(2.06 * max(ring.outer for ring in rings) + 1.06 * around.margin)
        parts = [replace(p, dimensions={**p.dimensions, "pitch_diameter": pitch}) for p in parts]
    axes = spec.axes or place(around, taken, rings, pitch or 0.0)
    chosen = (axes[0] if part.order > 0 else axes[-1] for part in parts)
    return list(map(_standing_at, parts, chosen))


def _discs(
    around: Surroundings, taken: list[Ring], spec: OffAxisSpec, table: ContraRotating, middle: float
) -> tuple[list[Part], list[PlainShaft]]:
    sized = size_discs(spec.weights, table, spec.pitch, middle, around.margin)
    rings = [
        sized.plain_shaft,
        *(ring for eccentric in sized.eccentrics for ring in sized.rings(eccentric)),
    ]
    axes, plain_shafts = spec.axes or place(around, taken, rings, sized.pitch), []
    for sign, axis in zip((1, -1), axes, strict=True):
        if side := [weight for weight in spec.weights if weight.order * sign > 0]:
            plain_shafts.append(PlainShaft(f"{family_name(side)} shaft", axis, sized.plain_shaft))
    return discs(sized, axes), plain_shafts


def _dummy_pistons(
    around: Surroundings, taken: list[Ring], spec: OffAxisSpec, table: Reciprocating
) -> list[Part]:
    first = around.cylinders[0]
    parts = [dummy_piston(weight, dummy_crank(weight, first), table) for weight in spec.weights]
    (axis,) = spec.axes or place(around, taken, [ring for part in parts for ring in part.rings])
    return [_standing_at(part, axis) for part in parts]


def _standing_at(part: Part, axis: complex) -> Part:
    return replace(part, position=(axis.real, axis.imag))


def place(
    around: Surroundings, taken: Sequence[Ring], rings: Sequence[Ring], apart: float = 0.0
) -> list[complex]:
    """The axis of a shaft that sweeps `rings`, or the axes of a pair that are `apart`.

    It goes as near the crank as it can, and by preference on the side away from the cylinders.
    """
    front, back = min(ring.front for ring in rings), max(ring.back for ring in rings)
    shaft = (
        max(0.5 * ring.outer for ring in rings)
        if not around.pistons
        else around.pistons[0].pin_radius
    )
    obstacles = [*taken, *around.crank_rings, Ring(front, back, shaft)]
    for piston in around.pistons:
        obstacles += piston.rod_rings() + piston.piston_rings()
    these, those = np.nonzero(axial_gaps(rings, obstacles) < around.margin)
    centres = np.array([ring.centre for ring in rings])[these]
    others = np.array([ring.centre for ring in obstacles])[those]
    reach = np.array([ring.outer for ring in rings])[these] + 1.001 * around.margin
    reach += np.array([ring.outer for ring in obstacles])[those]
    heads = sum(piston.cylinder.axis for piston in around.pistons)
    below = angle_of(-heads) if abs(heads) > 1e-6 else 270.0
    offsets = [0.5j * apart, -0.5j * apart] if apart else [0j]

    def distance(way: complex) -> float:
        local = np.subtract.outer((others - centres) / way, offsets)
        half = reach[:, None] ** 2 - local.imag**2
        exits = (local.real + np.sqrt(np.abs(half)))[half > 0]
        return float(exits.max(initial=around.margin))

    turns = sorted(range(-165, 181, 15), key=abs)
    best = min(turns, key=lambda t: distance(polar(1, below + t)) * (1 + abs(t) / 400))
    way = polar(1, below + best)
    out = round_size(distance(way), math.ceil)
    axes = (way * (out + offset) for offset in offsets)
    return [complex(round(axis.real, 9) + 0.0, round(axis.imag, 9) + 0.0) for axis in axes]
