"""The solids of a bolted lobe, its bolts and their holes. Threads are drawn plain."""

from itertools import pairwise

import cadquery as cq

from cq_balance.geometry.kernel.solids import along_x, extrude, one_solid, revolved, rotated
from cq_balance.geometry.outlines.edge import Edge
from cq_balance.geometry.outlines.outline import Profile
from cq_balance.geometry.parts.bolts import BoltedJoint, Step
from cq_balance.geometry.parts.part import Body
from cq_balance.solver.quantities.materials import STEEL

from .bolted_lobes import BoltedLobe


def tapped_holes(lobe: BoltedLobe) -> list[cq.Solid]:
    """To be cut from the web."""
    tap = _turned((lobe.joint.bolt.diameter, lobe.joint.bottom, lobe.joint.floor))
    return [rotated(hole, lobe.direction) for hole in _at_each(lobe, tap)]


def bolted_bodies(lobe: BoltedLobe, label: str) -> list[Body]:
    """The lobe, then its bolts."""
    plate = extrude(Profile(lobe.milled), lobe.front, lobe.back)
    drill = _turned(*lobe.joint.drilling(lobe.joint.bolt.diameter))
    weight = one_solid(plate.cut(*_at_each(lobe, drill)), f"{label}-weight")
    return [
        Body(rotated(weight, lobe.direction), lobe.density, f"{label}-weight"),
        *(
            Body(rotated(bolt, lobe.direction), STEEL, f"{label}-bolt-{n}")
            for n, bolt in enumerate(_at_each(lobe, _bolt(lobe.joint)), 1)
        ),
    ]


def _bolt(joint: BoltedJoint) -> cq.Solid:
    top, depth = joint.floor + joint.bolt.diameter, joint.bolt.socket_depth
    socket = extrude(Profile(joint.hexagon), top - depth, top + depth)
    return one_solid(_turned(*joint.shank_and_head).cut(socket), "bolt")


def _turned(*steps: Step) -> cq.Solid:
    corners = [complex(diameter / 2, z) for diameter, *ends in steps for z in ends]
    return revolved([Edge(*pair) for pair in pairwise(corners)])


def _at_each(lobe: BoltedLobe, upright: cq.Solid) -> list[cq.Solid]:
    """Laid along x, at each of the lobe's bolts."""
    solid, z = along_x(upright), (lobe.front + lobe.back) / 2
    return [solid.translate(cq.Vector(0, y, z)) for y in lobe.bolting.offsets]
