"""Pictures of solids for the report: still ones, and the scene that its 3D view draws."""

import base64
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, partial

import cadquery as cq
import numpy as np
from numpy.typing import ArrayLike

from cq_balance.geometry.assembly import Moving, colour_of
from cq_balance.geometry.kernel.meshing import triangles_of
from cq_balance.geometry.kernel.solids import rough_box
from cq_balance.geometry.parts.part import Colour, Part
from cq_balance.solver.balance.balanced import BalancedMachine
from cq_balance.solver.engine.kinematics import SliderCrank
from cq_balance.solver.records import Record
from cq_balance.solver.unbalance import Reals, beyond

from .display import Units
from .shading import FACET, Camera, Picture

SIDE: Camera = ((0.42, 0.82, -0.4), (1, 0, 0))
END: Camera = ((0.25, 0.4, 0.88), (0, 1, 0))

Meshes = Callable[[cq.Shape], Reals]


_ANGLES = np.arange(360.0)
_STEPS = 0xFFFF  # across a mesh, along each axis


def _triangles(shape: cq.Shape, angle: float = FACET / 3) -> Reals:
    return triangles_of(shape, 1e-3 * rough_box(shape).DiagonalLength, angle)


def shared_meshes() -> Meshes:
    """Gives a solid's triangles for a report: coarse ones, made once for all its views."""
    return cache(partial(_triangles, angle=FACET))


def picture(
    solids: Iterable[tuple[cq.Shape, Colour]], view: Camera, size: tuple[int, int] = (720, 440)
) -> Picture:
    return Picture([(_triangles(shape), colour) for shape, colour in solids], view, size)


def picture_of_part(
    part: Part, size: tuple[int, int] = (640, 400), meshes: Meshes = _triangles
) -> Picture:
    """A long part from the side, and a flat one from the face that has its weight."""
    bodies = [(meshes(body.solid), colour_of(part, body)) for body in part.bodies]
    if part.traits.is_long:
        return Picture(bodies, SIDE, size)
    (x, y, z), up = END
    behind = part.bodies[-1].solid.Center().z < part.bodies[0].solid.Center().z
    return Picture(bodies, ((x, y, -z if behind else z), up), size)


def upward(cylinders: Sequence[SliderCrank]) -> complex:
    """The direction to show as up, so that the cylinders point up as nearly as they can."""
    heads = sum(cylinder.axis for cylinder in cylinders) if cylinders else 1j
    return heads / abs(heads) if abs(heads) > 1e-6 else 1 + 0j


def picture_of_assembly(
    moving: Iterable[Moving],
    angle: float,
    up: complex,
    size: tuple[int, int] = (640, 400),
    meshes: Meshes = _triangles,
) -> Picture:
    """From the side, at that crank angle."""
    bodies = []
    for each in moving:
        (point,), (degrees,) = each.path(np.array([float(angle)]))
        mesh = meshes(each.solid)
        plane = (point + (mesh[..., :2] @ [1, 1j]) * np.exp(1j * np.radians(degrees))) / up
        bodies.append((np.stack([plane.real, plane.imag, mesh[..., 2] + each.z], -1), each.colour))
    return Picture(bodies, SIDE, size)


def scene(
    moving: Sequence[Moving], solution: BalancedMachine, meshes: Meshes, units: Units
) -> Record:
    """The data that viewer.js reads. Like pistons and like rods share one mesh."""
    solids = {solid: n for n, solid in enumerate(dict.fromkeys(each.solid for each in moving))}
    extremes = {solid: _extremes(meshes(solid).reshape(-1, 3)) for solid in solids}
    bodies, outermost = [], []
    for each in moving:
        points, degrees = each.path(_ANGLES)
        turns = np.radians(degrees % 360)
        path = _packed(np.column_stack([points.real, points.imag, turns]), "<f4")
        looks = {"name": each.name, "mesh": solids[each.solid], "colour": each.colour}
        bodies.append(looks | {"gear": each.running_gear, "z": each.z, "path": path})
        corners = extremes[each.solid]
        swept = points[::15, None] + np.exp(1j * turns[::15, None]) * (corners[:, :2] @ [1, 1j])
        outermost.append(_points(swept, corners[:, 2] + each.z))
    hull = np.concatenate(outermost)
    size, ends = np.ptp(hull, axis=0), (float(hull[:, 2].min()), float(hull[:, 2].max()))
    arrow = float(max(0.45 * size[:2].max(), 0.15 * size[2]))
    loads = list(_loads(solution, arrow, ends, units))
    for load in loads:
        tips = load["values"]
        if load["peak"]:  # room for it, however much the viewer enlarges it
            fullest = tips * arrow / load["peak"]
            outermost += [_points(fullest * np.sign(a["scale"]), a["z"]) for a in load["arrows"]]
        load["values"] = _packed(tips, "<c8")
    hull, up = _extremes(np.concatenate(outermost)), upward(solution.cylinders)
    middle = (hull.min(axis=0) + hull.max(axis=0)) / 2
    return {
        "meshes": [_packed_mesh(meshes(solid)) for solid in solids],
        "bodies": bodies,
        "loads": loads,
        "arrow": arrow,
        "ends": ends,
        "up": [up.real, up.imag],
        "middle": middle.tolist(),
        "hull": (hull - middle).round(3).tolist(),
    }


def _loads(
    solution: BalancedMachine, arrow: float, ends: tuple[float, float], units: Units
) -> Iterator[Record]:
    """The force at the reference plane, and the couple as two forces at the machine's ends.

    All are to one scale, at which the largest is `arrow` long. A `peak` of mere rounding is 0.
    """
    states = {"before": solution.unbalanced.at(_ANGLES), "after": solution.residual.at(_ANGLES)}
    span = (ends[1] - ends[0]) / 1000
    shares = {
        "force": [(solution.reference_plane, 1.0)],
        "couple": [(ends[0], -1 / span), (ends[1], 1 / span)],
    }
    peaks = {
        name: max(float(np.abs(getattr(at, name)).max()) for at in states.values())
        for name in shares
    }
    largest = max(peaks["force"], peaks["couple"] / span)
    for when, at in states.items():
        for name, kind in (("force", "force"), ("couple", "moment")):
            if not peaks[name]:
                continue
            unit, values = units.size(kind), getattr(at, name)
            yield {
                "name": name,
                "when": when,
                "unit": units.name(kind),
                "peak": abs(beyond(float(np.abs(values).max()), 1e-6 * peaks[name])) / unit,
                "values": values / unit,
                "arrows": [{"z": z, "scale": n * unit * arrow / largest} for z, n in shares[name]],
            }


def _packed_mesh(triangles: Reals) -> Record:
    """Each corner once, in whole steps from the lowest, and three numbers for each triangle."""
    corners = triangles.reshape(-1, 3)
    low, step = corners.min(axis=0), np.ptp(corners, axis=0) / _STEPS
    steps = np.rint((corners - low) / step).astype(np.int64)
    _, first, numbers = np.unique(steps @ [1 << 32, 1 << 16, 1], True, True)
    return {
        "low": low.tolist(),
        "step": step.tolist(),
        "points": _packed(steps[first], "<u2"),
        "corners": _packed(numbers, "<u4" if len(first) > 1 << 16 else "<u2"),
    }


def _points(plane: ArrayLike, z: ArrayLike) -> Reals:
    return np.stack(np.broadcast_arrays(np.real(plane), np.imag(plane), z), -1).reshape(-1, 3)


def _extremes(points: Reals) -> Reals:
    """Those that lie furthest out along the axes and the diagonals."""
    ways = np.indices((3, 3, 3)).reshape(3, -1).T - 1.0
    return np.asarray(points[(ways @ points.T).argmax(axis=1)])


def _packed(values: ArrayLike, kind: str) -> str:
    return base64.b64encode(np.asarray(values).astype(kind).tobytes()).decode()
