"""The bodies of a part from elsewhere: as found, once weighed, and whether they are sound."""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np

from cq_balance.geometry.kernel.raster import normals
from cq_balance.geometry.kernel.shells import box_of
from cq_balance.geometry.kernel.weigh import Integrals, MassProperties, integrate
from cq_balance.solver.errors import InputError
from cq_balance.solver.quantities.materials import PER_MM3
from cq_balance.solver.unbalance import Reals, Unbalance, total

from .frame import ShaftFrame

if TYPE_CHECKING:
    import cadquery as cq

_FACETS = 2e-4  # of a solid's size: how far its mesh may lie from its faces

_AssemblyMaterial = tuple[str, str, float, str]  # a name, a description, a density and its unit


@dataclass(frozen=True, eq=False)
class FoundBody:
    """An exact solid, or closed triangles shaped (n, 3, 3). It also answers to its `aliases`."""

    name: str
    shape: "cq.Solid | Reals"
    aliases: tuple[str, ...] = ()
    material: _AssemblyMaterial | None = None


@dataclass(frozen=True, eq=False)
class Contents:
    """What a file or a CadQuery object holds. `overlap` is the volume that its meshes share."""

    bodies: list[FoundBody]
    warnings: list[str] = field(default_factory=list)
    overlap: float = 0.0


@dataclass(frozen=True, eq=False)
class InspectedBody:
    """One body: an exact `solid`, a closed `mesh`, or a solid and a mesh of it."""

    name: str
    number: int
    density: float
    integrals: Integrals
    solid: "cq.Solid | None" = None
    mesh: Reals | None = None

    @classmethod
    def of(
        cls, shape: "cq.Solid | Reals", name: str, number: int, density: float
    ) -> "InspectedBody":
        if isinstance(shape, np.ndarray):
            return cls(name, number, density, integrate(shape), mesh=shape)
        return cls(name, number, density, integrate(shape), solid=shape)

    @property
    def label(self) -> str:
        return f"{self.number} ({self.name})"

    def placed(self, frame: ShaftFrame) -> "InspectedBody":
        """As that frame sees it."""
        if frame == ShaftFrame():
            return self
        return replace(
            self,
            integrals=self.integrals.seen_from(frame.origin, frame.axes),
            solid=self.solid.moved(frame.plane.location.inverse) if self.solid else None,
            mesh=None if self.mesh is None else frame.local(self.mesh),
        )

    def cut(self, cutters: Sequence["cq.Solid"]) -> "InspectedBody":
        """What they leave of a solid body, weighed again."""
        from cq_balance.geometry.kernel.solids import one_solid

        assert self.solid
        left = one_solid(self.solid.cut(*cutters), self.name)
        return InspectedBody.of(left, self.name, self.number, self.density)

    @cached_property
    def properties(self) -> MassProperties:
        return self.integrals.weighed(self.density)

    @cached_property
    def triangles(self) -> Reals:
        if self.mesh is not None:
            return self.mesh
        assert self.solid
        return meshed(self.solid)[0]

    @cached_property
    def bounds(self) -> Reals:
        """Its least and greatest corner."""
        if not self.solid:
            return box_of(self.triangles)
        box = self.solid.BoundingBox()
        return np.array([(box.xmin, box.ymin, box.zmin), (box.xmax, box.ymax, box.zmax)])


def meshed(solid: "cq.Shape", finer: float = 1) -> tuple[Reals, float]:
    """A solid's triangles, and how far they may lie from its faces."""
    import cadquery as cq

    from cq_balance.geometry.kernel.meshing import triangles_of
    from cq_balance.geometry.kernel.solids import rough_box

    box = rough_box(solid)
    tolerance = _FACETS * box.DiagonalLength / finer
    # The kernel's mesh has 32-bit numbers, so it is made about the solid's own middle.
    triangles = triangles_of(solid.moved(cq.Location(-box.center)), tolerance, 0.3)
    return np.asfortranarray(triangles) + box.center.toTuple(), tolerance


def unbalance_of(bodies: Sequence[InspectedBody]) -> Unbalance:
    return total(body.properties.unbalance for body in bodies)


def gaps_between(bodies: Sequence[InspectedBody]) -> Reals:
    """How far apart the boxes of each two bodies are; negative where they overlap."""
    low, high = np.array([body.bounds for body in bodies]).transpose(1, 0, 2)
    return np.asarray((np.maximum(low[:, None], low) - np.minimum(high[:, None], high)).max(axis=2))


def list_text(labels: list[str], most: int = 6) -> str:
    """Such as "a, b and c", or the first few and how many more."""
    *first, last = labels if len(labels) <= most else [*labels[:most], f"{len(labels) - most} more"]
    return f"{', '.join(first)} and {last}" if first else last


def contents_of(content: object, name: str) -> Contents:
    """The solids of any CadQuery object, where they stand. Raises InputError."""
    import cadquery as cq

    if isinstance(content, cq.Assembly):
        named = list(_members(content, cq.Location(), (), None))
    elif isinstance(content, cq.Workplane):
        shapes = [item for item in content.vals() if isinstance(item, cq.Shape) and item.Solids()]
        named = [((name,), shape, None) for shape in shapes or _parent_solids(content)]
    elif isinstance(content, cq.Shape):
        named = [((name,), content, None)]
    else:
        raise InputError(f"a {type(content).__name__} is not a file, shape, Workplane or Assembly")
    bodies = [
        FoundBody(names[0], solid, names[1:], material)
        for names, shape, material in named
        for solid in shape.Solids()
    ]
    return with_loose_faces(bodies, [shape for _, shape, _ in named])


def with_loose_faces(bodies: list[FoundBody], shapes: list["cq.Shape"]) -> Contents:
    """The solid `bodies` that were found in `shapes`, with a warning if that is not all of them."""
    if not bodies:
        raise InputError("it holds no solid, only surfaces or lines; export it as a solid")
    solids = [body.shape for body in bodies if not isinstance(body.shape, np.ndarray)]
    faces = sum(len(shape.Faces()) for shape in shapes) - sum(len(s.Faces()) for s in solids)
    return Contents(
        bodies, [f"{faces} loose surfaces have no mass and were left out"] * (faces > 0)
    )


def _members(
    assembly: "cq.Assembly",
    where: "cq.Location",
    within: tuple[str, ...],
    material: _AssemblyMaterial | None,
) -> Iterator[tuple[tuple[str, ...], "cq.Shape", _AssemblyMaterial | None]]:
    """Each shape, with its material and its names: its own, those of the assemblies round it,
    and paths such as "weight/slug", which are CadQuery's own keys."""
    import cadquery as cq

    where, names = where * assembly.loc, (assembly.name, *within)
    if own := assembly.material:  # `Assembly(material="lead")` keeps the bare name
        material = (cq.Material(own) if isinstance(own, str) else own).toTuple()
    paths = ("/".join(names[a : b + 1][::-1]) for a, b in combinations(range(len(names)), 2))
    known_as = (*names, *paths)
    yield from ((known_as, shape.moved(where), material) for shape in assembly.shapes)
    for child in assembly.children:
        yield from _members(child, where, names, material)


def _parent_solids(workplane: "cq.Workplane") -> list["cq.Shape"]:
    """The solid that a selection was made from. A cut that left nothing is no selection."""
    import cadquery as cq

    if any(isinstance(item, cq.Compound) and not item.Vertices() for item in workplane.vals()):
        return []
    try:
        return [workplane.findSolid()]
    except ValueError:
        return []


def confirmed(body: InspectedBody, quickly: bool = False) -> tuple[InspectedBody, list[str]]:
    """A solid body with the mesh that confirms its weight, and warnings. Raises InputError.

    `quickly`, only a solid that the kernel finds fault with is weighed again.
    """
    if not body.solid:
        return body, []
    exact, valid = body.integrals, body.solid.isValid()
    if not exact.volume > 0 or not (valid or _is_closed(body)):
        raise InputError(f"the solid {body.label} is open, inside out or otherwise not valid")
    if quickly and valid:
        return body, []
    for mesh, tolerance in _meshes(body.solid):
        if len(mesh) and _agree(exact, integrate(mesh), mesh, tolerance):
            flaw = f"the solid {body.label} has flaws, but it is closed and its two weighings agree"
            return replace(body, mesh=mesh), [] if valid else [flaw]
    rough = integrate(mesh) if len(mesh) else replace(exact, volume=0.0)
    masses = [f"{found.volume * body.density * PER_MM3:.5g} kg" for found in (exact, rough)]
    raise InputError(
        f"the solid {body.label} cannot be weighed with confidence: its two weighings disagree. "
        f"Its faces give {masses[0]} and a mesh of them {masses[1]}, with centres "
        f"{np.linalg.norm(exact.centre - rough.centre):.3g} mm apart. Repair it, or export an STL"
    )


def _meshes(solid: "cq.Solid") -> Iterator[tuple[Reals, float]]:
    """The kernel fails to mesh a few sound faces, but may manage them as splines."""
    yield meshed(solid)
    yield meshed(solid, finer=8)
    with contextlib.suppress(Exception):  # the kernel's exceptions share no other class
        yield meshed(solid.toNURBS(), finer=2)


def _is_closed(body: InspectedBody) -> bool:
    from OCP.BRep import BRep_Tool

    assert body.solid
    return all(BRep_Tool.IsClosed_s(shell.wrapped) for shell in body.solid.Shells())


def _agree(exact: Integrals, rough: Integrals, mesh: Reals, tolerance: float) -> bool:
    """To within the skin that can lie between the faces and their facets."""
    skin = tolerance * np.linalg.norm(normals(mesh), axis=1).sum() / 2
    reach = np.linalg.norm(np.ptp(box_of(mesh), axis=0)) / 2
    shift = np.linalg.norm(exact.centre - rough.centre) * exact.volume
    return bool(abs(exact.volume - rough.volume) <= skin and shift <= skin * reach)
