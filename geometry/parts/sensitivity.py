"""How much a lobe's m·r changes, in kg·mm, if it is made `step` mm oversize."""

from collections.abc import Sequence

import numpy as np

from cq_balance.geometry.outlines.edge import Edge
from cq_balance.solver.quantities.materials import PER_MM3

from .features import Slab

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
_FACING = 0.3  # the least cosine between a rim's normal and its radius
_CORNER = 0.85  # of the lobe's reach: what lies beyond this goes with the rim


def on_thickness(slab: Slab, step: float) -> float:
    """If the lobe alone is thicker, with its slugs."""
    return abs(slab.mr) * step / slab.thickness


def on_rim(slab: Slab, step: float) -> float:
    """If every point of its rim lies further from the axis. A round web gains nothing."""
    way, gain = slab.mr / abs(slab.mr), 0j
    edges = (slab.bolted.outline if slab.bolted else slab.profile.outer).edges
    for edge in _rim(edges, way) if edges[1:] else ():
        points = np.array([edge.at(t) for t in (_NODES + 1) / 2])
        headings, radii = np.array([edge.heading(point) for point in points]), np.abs(points)
        radians_per_mm = (headings / points).imag.clip(min=0)
        thickness = slab.thickness - (slab.relief.depth(points) if slab.relief else 0)
        per_radian = ((radii + step) ** 3 - radii**3) / 3 * points / radii * thickness
        gain += (per_radian * radians_per_mm) @ _WEIGHTS * edge.length / 2
    return abs((gain / way).real) * slab.density * PER_MM3


def _rim(edges: Sequence[Edge], way: complex) -> list[Edge]:
    """The furthest edge on the heavy side, and on from it both ways, those that face outwards."""
    middles = [edge.at(0.5) for edge in edges]
    start = max(range(len(edges)), key=lambda n: (middles[n] / way).real)

    def belongs(n: int) -> bool:
        radius = abs(middles[n])
        facing = (edges[n].heading(middles[n]) / middles[n]).imag * radius
        if (middles[n] / way).real < -_FACING * radius:
            return False
        return radius > _CORNER * abs(middles[start]) or (facing > _FACING and edges[n].sweep >= 0)

    found = {start}
    for step in (1, -1):
        n = start
        while (n := (n + step) % len(edges)) not in found and belongs(n):
            found.add(n)
    return [edges[n] for n in sorted(found)]
