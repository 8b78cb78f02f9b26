"""CadQuery solids from outlines, reliefs and holes, with checks that the kernel does not make."""

import math
from collections.abc import Sequence
from dataclasses import replace

import cadquery as cq
import numpy as np
from OCP.Bnd import Bnd_Box
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge, BRepBuilderAPI_MakeFace
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeWire as MakeWire
from OCP.BRepPrimAPI import BRepPrimAPI_MakePrism
from OCP.GC import GC_MakeArcOfCircle
from OCP.gp import gp_Ax2, gp_Circ, gp_Dir, gp_Lin, gp_Pln, gp_Pnt, gp_Vec
from OCP.IntCurvesFace import IntCurvesFace_ShapeIntersector

from cq_balance.geometry.outlines.outline import TAU, Edge, Outline, Profile, arc
from cq_balance.geometry.outlines.primitives import Keyseat
from cq_balance.geometry.outlines.relief import Relief
from cq_balance.solver.correction.drilling import Hole
from cq_balance.solver.errors import KernelError
from cq_balance.solver.unbalance import angle_of

_ORIGIN, _Z_AXIS = cq.Vector(0, 0, 0), cq.Vector(0, 0, 1)


def face(profile: Profile, z: float = 0.0) -> cq.Face:
    """A profile as a flat face at height `z`."""

    def point(p: complex) -> gp_Pnt:
        return gp_Pnt(p.real, p.imag, z)

    def wire(outline: Outline) -> object:
        maker = MakeWire()
        for edge, following in zip(
            outline.edges, (*outline.edges[1:], outline.edges[0]), strict=True
        ):
            start, end = point(edge.start), point(following.start)
            if abs(edge.sweep) >= TAU:
                curve = [gp_Circ(gp_Ax2(point(edge.centre), gp_Dir(0, 0, 1)), edge.radius)]
            elif edge.sweep:
                curve = [GC_MakeArcOfCircle(start, point(edge.at(0.5)), end).Value()]
            else:
                curve = [start, end]
            maker.Add(BRepBuilderAPI_MakeEdge(*curve).Edge())
        return maker.Wire()

    maker = BRepBuilderAPI_MakeFace(gp_Pln(point(0j), gp_Dir(0, 0, 1)), wire(profile.outer))
    for hole in profile.holes:
        maker.Add(cq.Wire(wire(hole)).reverse().wrapped)
    return cq.Face(maker.Face())


def extrude(profile: Profile, front: float, back: float) -> cq.Solid:
    """A plate between two heights."""
    prism = BRepPrimAPI_MakePrism(face(profile, front).wrapped, gp_Vec(0, 0, back - front))
    return cq.Solid(prism.Shape())


def wedges(relief: Relief, reach: float, face: float, inward: int) -> list[cq.Solid]:
    """What cuts a relief into the face at the height `face`, as far as `reach` from the axis.
    `inward` is the way along z into the metal."""
    corners = np.array([1j, -1j, 1 - 1j, 1 + 1j]) * reach + relief.start
    found = []
    for slope in relief.slopes:
        depths = slope.depth(corners)
        points = zip(corners.real, corners.imag, face + inward * depths, strict=True)
        floor = cq.Face.makeFromWires(cq.Wire.makePolygon(list(points), close=True))
        found.append(cq.Solid.extrudeLinear(floor, cq.Vector(0, 0, -2 * inward * depths.max())))
    return found


def revolved(section: Sequence[Edge], centre: complex = 0j) -> cq.Solid:
    """A lathe part about an axis through `centre`, from its outer line as radius + i·z."""
    first, last = section[0].start, section[-1].end
    axis = (complex(0, first.imag), complex(0, last.imag))
    loop = (Edge(axis[0], first), *section, Edge(last, axis[1]), Edge(axis[1], axis[0]))
    edges = tuple(edge for edge in loop if edge.length)
    upright = face(Profile(Outline(edges))).rotate(_ORIGIN, cq.Vector(1, 0, 0), 90)
    solid = cq.Solid.revolve(upright, 360, _ORIGIN, _Z_AXIS)
    return solid.translate(cq.Vector(centre.real, centre.imag, 0))


def shaft_section(
    radius: float, front: float, back: float, ends: tuple[float, float] = (0, 0)
) -> list[Edge]:
    """A cylinder's outer line. Each end flares out as a fillet if positive, or is chamfered."""
    before, after = ends
    line = Edge(complex(radius, front + abs(before)), complex(radius, back - abs(after)))
    edges = [line]
    if before > 0:
        edges.insert(0, arc(line.start + before, before, -math.pi / 2, -math.pi))
    elif before < 0:
        edges.insert(0, Edge(complex(radius + before, front), line.start))
    if after > 0:
        edges.append(arc(line.end + after, after, math.pi, math.pi / 2))
    elif after < 0:
        edges.append(Edge(line.end, complex(radius + after, back)))
    return edges


def rough_box(shape: cq.Shape) -> cq.BoundBox:
    """A box that is large enough. CadQuery's tight one takes as long as building a crank."""
    box = Bnd_Box()
    BRepBndLib.Add_s(shape.wrapped, box, False)
    return cq.BoundBox(box)


def rotated(shape: cq.Solid, direction: complex) -> cq.Solid:
    """Turned about the z axis, so that its +x points that way."""
    return shape.rotate(_ORIGIN, _Z_AXIS, angle_of(direction)) if angle_of(direction) else shape


def keyseat_cutter(seat: Keyseat) -> cq.Solid:
    floor = cq.Workplane("YZ", origin=(seat.radius - seat.depth, 0, (seat.front + seat.back) / 2))
    slot = floor.slot2D(seat.back - seat.front, seat.width, 90).extrude(2 * seat.depth)
    return rotated(slot.solids().findSolid().Solids()[0], seat.direction)


def glued(pieces: Sequence[cq.Shape], name: str) -> cq.Solid:
    """Pieces that touch only at flat faces, as one solid."""
    return one_solid(pieces[0].fuse(*pieces[1:], glue=True), name)


def one_solid(shape: cq.Shape, name: str) -> cq.Solid:
    """The single solid that a boolean operation should have left."""
    solids = shape.Solids()
    if len(solids) != 1:
        raise KernelError(f"{name}: the CAD kernel left {len(solids)} solids; change a dimension")
    return solids[0]


def drill_solid(hole: Hole, lead: float) -> cq.Solid:
    """What a hole takes out, starting `lead` in front of its mouth."""
    radius, shoulder = hole.tool.diameter / 2, hole.depth - hole.tool.point
    front = min(-lead, shoulder - 0.1 * radius) if lead else 0.0
    section = [Edge(complex(radius, front), complex(radius, shoulder))]
    section += [Edge(section[0].end, complex(0, hole.depth))] if hole.tool.point else []
    mouth, way = _drill_line(hole)
    return revolved(section).moved(cq.Plane(mouth, normal=way).location)


def from_true_surface(hole: Hole, solids: Sequence[cq.Shape]) -> Hole:
    """The same hole, measured from where the drill meets the solid and not from a mesh of it."""
    (mouth, way), near = _drill_line(hole), hole.tool.diameter / 2
    crossings = IntCurvesFace_ShapeIntersector()
    crossings.Load(cq.Compound.makeCompound(solids).wrapped, 1e-7)
    crossings.Perform(gp_Lin(mouth.toPnt(), way.toDir()), -near, near)
    steps = (float(crossings.WParameter(n + 1)) for n in range(crossings.NbPnt()))
    step = min(steps, key=abs, default=0.0)
    place, z = hole.site.point(step)
    site = replace(hole.site, radius=abs(place), z=z, sag=hole.site.sag - step)
    return replace(hole, site=site, depth=hole.depth - step)


def _drill_line(hole: Hole) -> tuple[cq.Vector, cq.Vector]:
    mouth, inside = (cq.Vector(p.real, p.imag, z) for p, z in map(hole.site.point, (0, 1)))
    return mouth, inside - mouth


def along_x(solid: cq.Solid) -> cq.Solid:
    """Laid down, so that its z axis points along +x."""
    return solid.rotate(_ORIGIN, cq.Vector(0, 1, 0), 90)
