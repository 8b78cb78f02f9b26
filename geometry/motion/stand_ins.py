"""Simple solids that stand in for pistons and rods in the assembly.

Each lies within the shape that its clearances are measured to.
"""

import math
from itertools import pairwise

import cadquery as cq

from cq_balance.geometry.kernel.solids import along_x, extrude, glued, revolved
from cq_balance.geometry.outlines import primitives
from cq_balance.geometry.outlines.booleans import union
from cq_balance.geometry.outlines.outline import Edge, Outline, Profile, arc, rounded

from .piston_room import Tube
from .running_gear import PistonAndRod


def piston_solid(piston: PistonAndRod) -> cq.Solid:
    """Along +x, with the wrist pin on the z axis and the rod's slot between its bosses.

    The pin's hole ends in two flats, since the kernel is slow to cross two cylinders.
    """
    bore, depth, pin = piston.bore, piston.boss_depth, _wrist_pin(piston)
    slot = (primitives.flatted(0.45 * bore, min(piston.rod_width + 0.02 * bore, 0.7 * bore)),)
    disc, roof = primitives.circle(0j, bore / 2), 0.2 * bore
    low = -1.2 * pin if depth > 1.25 * pin else -depth
    bosses = extrude(Profile(primitives.flatted(bore / 2, 0.96 * bore), slot), low, roof)
    hole = along_x(extrude(Profile(primitives.circle(0j, pin)), -bore, bore))
    layers = [extrude(Profile(disc), roof, piston.crown), bosses.cut(hole)]
    layers += [extrude(Profile(disc, slot), -depth, low)] if low > -depth else []
    for tube in piston.tubes[1:]:
        if tube.depth - depth > 1e-4 * bore:
            layers += [extrude(profile, -tube.depth, -depth) for profile in _tongues(tube)]
    return along_x(glued(layers, f"piston {piston.cylinder.number}"))


def _tongues(tube: Tube) -> list[Profile]:
    """Seen from beneath, with the shaft along x."""
    inside = (primitives.circle(0j, tube.inner),)
    if tube.half_width == tube.outer:
        return [Profile(primitives.circle(0j, tube.outer), inside)]
    if tube.half_width > 1.001 * tube.inner:
        across = 2 * min(tube.half_width, 0.999 * tube.outer)
        return [Profile(primitives.flatted(tube.outer, across), inside)]
    edge = min(tube.half_width, 0.999 * tube.inner)
    wide, narrow = math.asin(edge / tube.inner), math.asin(edge / tube.outer)
    face, back = arc(0j, tube.outer, -narrow, narrow), arc(0j, tube.inner, wide, -wide)
    tongue = Outline((face, Edge(face.end, back.start), back, Edge(back.end, face.start)))
    return [Profile(tongue.moved(side)) for side in (1j, -1j)]


def _small_eye(piston: PistonAndRod) -> float:
    return min(piston.small_eye, 0.25 * piston.cylinder.rod.length)


def _wrist_pin(piston: PistonAndRod) -> float:
    """Its radius, which leaves some boss beneath it unless there is hardly any."""
    usual, most = 0.65 * _small_eye(piston), 0.75 * piston.boss_depth
    return min(usual, most) if most > 0.3 * usual else usual


def rod_solid(piston: PistonAndRod, slipper: bool) -> cq.Solid:
    """Along +x, with the big end at the origin. A `slipper` rod bears on another rod's big end."""
    length, small, half = piston.cylinder.rod.length, _small_eye(piston), piston.rod_width / 2
    eye = small if piston.cylinder.link else min(piston.big_eye, 0.7 * length)
    foot = min(piston.big_eye + 0.8 * small, 0.5 * length) if slipper else 0.0
    shank = primitives.hull([(complex(foot), 0.9 * small), (complex(length), 0.65 * small)])
    outline = union(shank, primitives.circle(length, small))
    if not slipper:
        outline = union(outline, primitives.circle(0j, eye))
    side = Profile(rounded(outline, eye), (primitives.circle(length, _wrist_pin(piston)),))
    if slipper:
        return extrude(side, -half, half)
    bore = eye / 1.35
    mouth = bore if piston.cylinder.link else min(bore + piston.fillet, 0.98 * eye)
    rod = extrude(side.drilled([primitives.circle(0j, mouth)]), -half, half)
    return _chamfered(rod, bore, mouth, half) if mouth > 1.001 * bore else rod


def _chamfered(rod: cq.Solid, bore: float, mouth: float, half: float) -> cq.Solid:
    """The rod with its big end, drawn as wide as the `mouth`, narrowed to the `bore` within.

    The faces are exchanged, which takes a tenth as long as a cut.
    """
    side = [complex(mouth, -half), complex(bore, min(mouth - bore, 0.9 * half) - half)]
    corners = [*side, *(corner.conjugate() for corner in reversed(side))]
    lining = revolved([Edge(a, b) for a, b in pairwise(corners)]).Faces()
    faces = [face for face in lining if face.geomType() != "PLANE"]
    for face in rod.Faces():
        if any(abs(math.hypot(v.X, v.Y) - mouth) > 1e-6 * mouth for v in face.Vertices()):
            faces.append(face)
    return cq.Solid.makeSolid(cq.Shell.makeShell(faces))
