"""Finding a place for a balance shaft, or a pair, where it clears everything else."""

import math
from collections.abc import Sequence

import numpy as np

from cq_balance.geometry.parts.envelope import Ring, axial_gaps
from cq_balance.solver.quantities.standard_sizes import round_size
from cq_balance.solver.unbalance import angle_of, polar

from .surroundings import Surroundings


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
