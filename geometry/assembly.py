"""The whole machine at one crank angle, with every shaft geared to the crank."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import cadquery as cq
import numpy as np

from cq_balance.solver.engine.kinematics import pose
from cq_balance.solver.quantities.materials import MATERIALS
from cq_balance.solver.unbalance import Reals, Vectors

from .kernel.exchange import STEP_NAME
from .kernel.solids import extrude
from .motion.running_gear import PistonAndRod
from .motion.stand_ins import piston_solid, rod_solid
from .outlines import primitives
from .outlines.outline import Profile
from .parts.part import WEIGHT_ORANGE, Body, Colour, Part, Role
from .parts.part import body_name as body_name
from .weights.off_axis import PlainShaft

_SLUG = (0.42, 0.28, 0.52)
_PISTON, _ROD, _BAR = (0.85, 0.85, 0.82), (0.62, 0.50, 0.38), (0.45, 0.45, 0.45)
ARROW: Colour = (0.85, 0.10, 0.10)


def colour_of(part: Part, body: Body) -> Colour:
    by_role = {Role.SLUG: _SLUG, Role.WEIGHT: WEIGHT_ORANGE, Role.BOLT: _BAR, Role.PIN: _BAR}
    heavy = body.density >= MATERIALS["tungsten"]
    return _SLUG if heavy else by_role.get(body.role, part.traits.colour)


def at(point: complex, z: float, degrees: float) -> cq.Location:
    """Turned about z, then moved."""
    return cq.Location(cq.Vector(point.real, point.imag, z), cq.Vector(0, 0, 1), degrees)


# For crank angles in degrees: where a solid's origin is, as x + iy, and its turn in degrees.
Path = Callable[[Reals], tuple[Vectors, Reals]]
Placed = tuple[str, cq.Shape, cq.Location, Colour]


@dataclass(frozen=True, eq=False)
class Moving:
    """A solid of the assembly, whose origin follows `path` in the plane `z`.

    Pistons and rods are `running_gear`: they stand in for the user's own.
    """

    name: str
    solid: cq.Shape
    colour: Colour
    path: Path
    z: float = 0.0
    running_gear: bool = False


def _turning(axis: complex, order: int, angles: Reals) -> tuple[Vectors, Reals]:
    return np.full(len(angles), axis), order * angles


def _sliding(
    piston: PistonAndRod, axis: complex, order: int, turn: float, angles: Reals
) -> tuple[Vectors, Reals]:
    wrist_pin = pose(piston.cylinder, np.radians(order * angles)).small_end
    return axis + wrist_pin, np.full(len(angles), turn)


def _swinging(
    piston: PistonAndRod, axis: complex, order: int, drawn: float, angles: Reals
) -> tuple[Vectors, Reals]:
    """For what moves with a rod, and is drawn about its big end with the rod at `drawn` degrees."""
    rod = pose(piston.cylinder, np.radians(order * angles))
    return axis + rod.big_end, np.degrees(np.angle(rod.small_end - rod.big_end)) - drawn


def _path(part: Part) -> Path:
    axis, drive = complex(*part.position), part.drive
    if drive and part.traits.motion == "slides":
        return partial(_sliding, drive, axis, part.order, 0.0)
    if drive:
        _, (drawn,) = _swinging(drive, 0j, 1, 0.0, np.zeros(1))
        return partial(_swinging, drive, 0j, 1, drawn)
    return partial(_turning, axis, part.order)


def _location(path: Path, z: float, angle: float) -> cq.Location:
    (point,), (degrees,) = path(np.array([float(angle)]))
    return at(complex(point), z, float(degrees))


def placed(moving: Iterable[Moving], angle: float) -> Iterator[Placed]:
    """Each solid with its name, its place at that crank angle, and its colour."""
    for each in moving:
        yield each.name, each.solid, _location(each.path, each.z, angle), each.colour


def moving_solids(
    parts: Sequence[Part], plain_shafts: Sequence[PlainShaft], pistons: Sequence[PistonAndRod]
) -> Iterator[Moving]:
    """Every solid of the assembly. Like pistons share one solid, and so do like rods."""
    for part in parts:
        path = _path(part)
        for body in part.bodies:
            name = body_name(part, body)
            yield Moving(name, body.solid, colour_of(part, body), path)
        if (dummy := part.drive) and part.traits.motion == "slides":
            path = partial(_swinging, dummy, complex(*part.position), part.order, 0.0)
            yield Moving(
                f"{part.name} rod", rod_solid(dummy, slipper=False), _ROD, path, dummy.z, True
            )
    for shaft in plain_shafts:
        solid = extrude(
            Profile(primitives.circle(0j, shaft.ring.outer)),
            shaft.ring.front,
            shaft.ring.back,
        )
        yield Moving(shaft.name, solid, _BAR, partial(_turning, shaft.axis, 0))
    made: dict[object, tuple[cq.Solid, cq.Solid]] = {}
    for index, piston in enumerate(pistons):
        c = piston.cylinder
        shared = any(o.cylinder.pin == c.pin and o.z == piston.z for o in pistons[:index])
        slipper = shared and not c.link
        rod = (piston.rod_width, piston.pin_radius, piston.fillet, c.rod.length, bool(c.link))
        alike = (piston.tubes, rod, slipper)
        if alike not in made:
            made[alike] = piston_solid(piston), rod_solid(piston, slipper)
        path = partial(_sliding, piston, 0j, 1, c.bank_angle)
        yield Moving(f"piston {c.number}", made[alike][0], _PISTON, path, piston.z, True)
        path = partial(_swinging, piston, 0j, 1, 0.0)
        yield Moving(f"rod {c.number}", made[alike][1], _ROD, path, piston.z, True)


def assemble(name: str, contents: Iterable[Placed]) -> cq.Assembly:
    """Named and coloured pieces as one assembly. A name that is taken gets a mark added.

    To CadQuery a slash parts the levels of an assembly, so only the STEP file keeps it.
    """
    assembly = cq.Assembly(name=name.replace("/", "_"), metadata={STEP_NAME: name})
    for label, shape, location, colour in contents:
        while (key := label.replace("/", "_")) in assembly.objects:
            label += "'"
        assembly.add(
            shape, name=key, loc=location, color=cq.Color(*colour), metadata={STEP_NAME: label}
        )
    return assembly


def part_assembly(name: str, part: Part) -> cq.Assembly:
    """One part's bodies, as they are drawn."""
    here = at(0j, 0, 0)
    return assemble(
        name, ((body_name(part, b), b.solid, here, colour_of(part, b)) for b in part.bodies)
    )


def _arrow(vector: complex, z: float, start: float, length: float) -> cq.Shape:
    """An arrow that points the way of `vector`, from the radius `start`.

    Its faces are flat, since a viewer takes longer to mesh a few cones than a whole crank.
    """
    head, tip = min(0.45 * length, 0.25 * start + 0.1 * length), start + length
    side = [
        complex(start, -0.15 * head),
        complex(tip - head, -0.15 * head),
        complex(tip - head, -0.45 * head),
    ]
    corners = [*side, complex(tip), *(corner.conjugate() for corner in reversed(side))]
    outline = primitives.polygon(corners).moved(vector / abs(vector))
    return extrude(Profile(outline), z - 0.15 * head, z + 0.15 * head)


def heavy_sides(vectors: Sequence[tuple[float, complex]], swing: float) -> dict[int, cq.Shape]:
    """Arrows outside `swing` for these (z, m·r), by number, with lengths in proportion."""
    largest = max((abs(mr) for _, mr in vectors), default=0.0)
    return {
        n: _arrow(mr, z, 1.05 * swing, swing * (0.25 + 0.5 * abs(mr) / largest))
        for n, (z, mr) in enumerate(vectors, 1)
        if abs(mr) > 0.02 * largest
    }


def arrows(parts: Sequence[Part], angle: float) -> Iterator[Placed]:
    """An arrow for each lobe's or part's m·r."""
    for part in parts:
        if part.required.unbalance is None:
            continue
        vectors = part.heavy_sides or ((part.required.z, part.required.unbalance.static),)
        swing = part.dimensions.get("swing_radius", part.required.length)
        for n, shape in heavy_sides(vectors, swing).items():
            yield f"{part.name} m·r {n}", shape, _location(_path(part), 0, angle), ARROW
