"""The one routine that weighs a part, whether it is an exact solid or a mesh."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from cq_balance.solver.quantities.materials import PER_MM3
from cq_balance.solver.records import Record, unbalance_record
from cq_balance.solver.unbalance import Reals, Unbalance, total

from .raster import XYZ, normals

if TYPE_CHECKING:
    import cadquery as cq


@dataclass(frozen=True)
class MassProperties:
    """`mass` in kg, its `centre` in mm, and about the z axis its `polar_inertia` in kg·mm² and
    its `unbalance`."""

    mass: float
    centre: XYZ
    polar_inertia: float
    unbalance: Unbalance

    def record(self) -> Record:
        """As plain JSON values."""
        sizes = {
            "mass": self.mass,
            "centre": list(self.centre),
            "polar_inertia": self.polar_inertia,
        }
        return sizes | unbalance_record(self.unbalance)


@dataclass(frozen=True, eq=False)
class Integrals:
    """A shape's volume, its centroid, and its inertia tensor about that for a density of 1."""

    volume: float
    centre: Reals
    inertia: Reals

    def seen_from(self, origin: Sequence[float], axes: Reals) -> "Integrals":
        """In a frame whose unit vectors are the rows of `axes`."""
        return Integrals(self.volume, axes @ (self.centre - origin), axes @ self.inertia @ axes.T)

    def weighed(self, density: float) -> MassProperties:
        """For a density in kg/m³. The tensor's off-diagonal entries are −∫xz and −∫yz."""
        x, y, z = map(float, self.centre)
        tensor = self.inertia * density * PER_MM3
        mass = self.volume * density * PER_MM3
        static = mass * complex(x, y)
        moment = static * z - complex(tensor[0, 2], tensor[1, 2])
        polar_inertia = float(tensor[2, 2]) + mass * (x * x + y * y)
        return MassProperties(mass, (x, y, z), polar_inertia, Unbalance(static, moment))


def lumped(volumes: Reals, centres: Reals, inertia: Reals) -> Integrals:
    """Of several pieces, whose inertias about their own centres add up to `inertia`."""
    centre = volumes @ centres / volumes.sum()
    spread = (centres - centre).T * volumes @ (centres - centre)
    return Integrals(float(volumes.sum()), centre, inertia + np.trace(spread) * np.eye(3) - spread)


def integrate(shape: "cq.Shape | Reals") -> Integrals:
    """Over a solid's exact surfaces, or with trimesh over closed triangles shaped (n, 3, 3)."""
    if not isinstance(shape, np.ndarray):
        from .integrals import volume_integrals

        return Integrals(*volume_integrals(shape))
    from trimesh.triangles import mass_properties

    middle = shape.mean(axis=(0, 1))  # so that a part far from the origin keeps its digits
    with np.errstate(all="ignore"):
        found = mass_properties(shape - middle, normals(shape))
    return Integrals(float(found.volume), middle + found.center_mass, np.asarray(found.inertia))


def weigh(shape: "cq.Shape | Reals", density: float) -> MassProperties:
    """The same, for a density in kg/m³."""
    return integrate(shape).weighed(density)


def combined(bodies: Iterable[MassProperties]) -> MassProperties:
    """Several bodies as one."""
    bodies = list(bodies)
    mass = sum(body.mass for body in bodies)
    x, y, z = (sum(body.mass * body.centre[i] for body in bodies) / mass for i in range(3))
    polar_inertia = sum(body.polar_inertia for body in bodies)
    return MassProperties(mass, (x, y, z), polar_inertia, total(body.unbalance for body in bodies))
