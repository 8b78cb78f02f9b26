"""The round faces of an exact solid."""

import math
from collections.abc import Iterator

import cadquery as cq
import numpy as np
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.gp import gp_Ax1

from .centre_lines import RoundFace

_SLACK = 2e-6  # of a solid's size: files have as few as seven digits
_TAPER = math.radians(10)  # the steepest cone that a hub is fitted on


def round_faces_of_solid(solid: cq.Solid, number: int, size: float) -> Iterator[RoundFace]:
    """Its cylinders, cones and other turned faces, but not its fillets."""
    for face in solid.Faces():
        surface, kind = BRepAdaptor_Surface(face.wrapped), face.geomType()
        if kind not in ("CYLINDER", "CONE", "REVOLUTION"):
            continue
        axis = _axis(surface, kind)
        origin, way = np.array(axis.Location().Coord()), np.array(axis.Direction().Coord())
        turns = np.linspace(surface.FirstUParameter(), surface.LastUParameter(), 13)
        levels = np.linspace(surface.FirstVParameter(), surface.LastVParameter(), 3)
        ring = np.array([surface.Value(u, levels[1]).Coord() for u in turns]) - origin
        along = (np.array([surface.Value(turns[0], v).Coord() for v in levels]) - origin) @ way
        spokes = ring - np.outer(ring @ way, way)
        if np.ptp(along) > 100 * _SLACK * size:
            outwards = face.normalAt(float(turns[6]), float(levels[1]))[0].toTuple()
            taper = kind == "CONE" and abs(surface.Cone().SemiAngle()) < _TAPER
            yield RoundFace(
                number,
                ends=origin + np.outer([along.min(), along.max()], way),
                radius=float(np.linalg.norm(spokes[0])),
                area=abs(face.Area()),
                convex=bool(spokes[6] @ outwards > 0),
                spokes=spokes,
                slack=_SLACK * size,
                straight=kind == "CYLINDER" or taper,
            )


def _axis(surface: BRepAdaptor_Surface, kind: str) -> gp_Ax1:
    if kind == "REVOLUTION":
        return surface.AxeOfRevolution()
    return (surface.Cylinder() if kind == "CYLINDER" else surface.Cone()).Axis()


def is_mostly_splines(solid: cq.Solid) -> bool:
    """Some programs write even a cylinder as a spline."""
    kinds = {face.geomType() for face in solid.Faces()}
    return bool(kinds & {"BSPLINE", "BEZIER", "EXTRUSION"}) and "CYLINDER" not in kinds
