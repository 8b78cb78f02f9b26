"""A part from elsewhere, brought into a frame where it turns about z."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np

from cq_balance.geometry.kernel.weigh import MassProperties, weigh_mesh, weigh_solid
from cq_balance.solver.errors import InputError
from cq_balance.solver.quantities.units import quantity
from cq_balance.solver.unbalance import Reals

if TYPE_CHECKING:
    import cadquery as cq

Triple = tuple[float, float, float]
Axis = str | tuple[Sequence[float], Sequence[float]]


@dataclass(frozen=True)
class ShaftFrame:
    """An axis through `origin` along `way`, with angles counted from `zero`."""

    origin: Triple
    way: Triple
    zero: Triple

    @property
    def plane(self) -> "cq.Plane":
        import cadquery as cq

        return cq.Plane(self.origin, self.zero, self.way)

    def local(self, points: Reals) -> Reals:
        axes = np.array([self.zero, np.cross(self.way, self.zero), self.way])
        return np.asarray((points - self.origin) @ axes.T)


def frame_of(axis: Axis, zero: float = 0.0) -> ShaftFrame:
    """From "x", "-y", "z", "0,0,0:1,1,0", or a point and a direction.

    Angles count from +y about x, from +z about y, and otherwise from the side nearest +x; then
    `zero` degrees further on.
    """
    if isinstance(axis, str) and (named := re.fullmatch(r"([-+]?)([xyz])", axis.strip().lower())):
        axis = ((0, 0, 0), np.eye(3)["xyz".index(named[2])] * (-1 if named[1] == "-" else 1))
    parts = [part.split(",") for part in axis.split(":")] if isinstance(axis, str) else axis
    if len(parts) != 2 or any(len(part) != 3 for part in parts):
        raise ValueError('must be x, y, z, or a point and a direction such as "0,0,10:1,0,0"')
    origin, way = (np.array([quantity(value, "length") for value in part]) for part in parts)
    if not np.linalg.norm(way):
        raise ValueError("its direction has no length")
    way = way / np.linalg.norm(way)
    start = np.eye(3)[1 if abs(way[0]) > 0.999 else 2 if abs(way[1]) > 0.999 else 0]
    start = start - way * (start @ way)
    start = start / np.linalg.norm(start)
    start = math.cos(math.radians(zero)) * start + math.sin(math.radians(zero)) * np.cross(
        way, start
    )
    return ShaftFrame(*((float(x), float(y), float(z)) for x, y, z in (origin, way, start)))


@dataclass(frozen=True, eq=False)
class InspectedBody:
    """One body: an exact `solid`, or else a closed `mesh` shaped (n, 3, 3)."""

    name: str
    solid: "cq.Solid | None" = None
    mesh: Reals | None = None
    density: float = 0.0

    def placed(self, frame: ShaftFrame, density: float) -> "InspectedBody":
        if self.mesh is not None:
            return InspectedBody(self.name, None, frame.local(self.mesh), density)
        assert self.solid
        return InspectedBody(
            self.name, self.solid.moved(frame.plane.location.inverse), None, density
        )

    @cached_property
    def properties(self) -> MassProperties:
        if self.solid:
            return weigh_solid(self.solid, self.density)
        import trimesh

        # Weighed about its own middle, so that a part far from the origin keeps its digits.
        middle = self.triangles.mean(axis=(0, 1))
        mesh = trimesh.Trimesh(
            **trimesh.triangles.to_kwargs(self.triangles - middle), process=False
        )
        return weigh_mesh(mesh, self.density, middle)

    @cached_property
    def triangles(self) -> Reals:
        if self.mesh is not None:
            return self.mesh
        from cq_balance.geometry.kernel.meshing import triangles_of
        from cq_balance.geometry.kernel.solids import rough_box

        assert self.solid
        return triangles_of(self.solid, 2e-4 * rough_box(self.solid).DiagonalLength, 0.3)

    @property
    def bounds(self) -> Reals:
        """Its least and greatest corner."""
        if not self.solid:
            return np.array([self.triangles.min(axis=(0, 1)), self.triangles.max(axis=(0, 1))])
        box = self.solid.BoundingBox()
        return np.array([(box.xmin, box.ymin, box.zmin), (box.xmax, box.ymax, box.zmax)])


def bodies_of(content: object, name: str) -> tuple[list[InspectedBody], list[str]]:
    """The solids of any CadQuery object, where they stand, and notices. Raises InputError."""
    import cadquery as cq

    if isinstance(content, cq.Assembly):
        named = [(path.split("/")[-1], shape.moved(where)) for shape, path, where, _ in content]
    elif isinstance(content, cq.Workplane):
        shapes = [item for item in content.vals() if isinstance(item, cq.Shape) and item.Solids()]
        named = [(name, shape) for shape in shapes or _parent_solids(content)]
    elif isinstance(content, cq.Shape):
        named = [(name, content)]
    else:
        raise InputError(f"a {type(content).__name__} is not a file, shape, Workplane or Assembly")
    bodies = [InspectedBody(label, solid) for label, shape in named for solid in shape.Solids()]
    if not bodies:
        raise InputError("it holds no solid, only surfaces or lines; export it as a solid")
    for body in bodies:
        assert body.solid
        if not body.solid.isValid() or body.solid.Volume() <= 0:
            raise InputError(f"the solid {body.name} is open, inside out or otherwise not valid")
    faces = sum(
        len(shape.Faces()) - sum(len(s.Faces()) for s in shape.Solids()) for _, shape in named
    )
    return bodies, [f"{faces} loose surfaces have no mass and were left out"] if faces > 0 else []


def _parent_solids(workplane: "cq.Workplane") -> list["cq.Shape"]:
    try:
        return [workplane.findSolid()]
    except ValueError:
        return []


def require_apart(bodies: Sequence[InspectedBody], several_files: bool = False) -> None:
    """Raise InputError if any two bodies share volume, which would be weighed twice.

    The meshes of one file have been checked already.
    """
    if several_files and any(body.mesh is not None for body in bodies):
        from cq_balance.geometry.kernel.mesh_health import require_no_overlap

        require_no_overlap(np.concatenate([body.triangles for body in bodies]))
    boxes = [body.bounds for body in bodies] if len(bodies) > 1 else []
    for i, j in combinations(range(len(boxes)), 2):
        a, b = bodies[i].solid, bodies[j].solid
        shared = np.minimum(boxes[i][1], boxes[j][1]) - np.maximum(boxes[i][0], boxes[j][0])
        if a and b and shared.min() > 1e-5:
            volume = sum(solid.Volume() for solid in a.intersect(b).Solids())
            if volume > 1e-6 * min(a.Volume(), b.Volume()):
                names = f"{i + 1} ({bodies[i].name}) and {j + 1} ({bodies[j].name})"
                raise InputError(
                    f"bodies {names} overlap by {volume:.4g} mm³; unite or separate them"
                )
