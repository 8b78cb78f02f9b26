"""The lines and arcs of a flat CadQuery shape."""

import cmath
import math

import cadquery as cq

from cq_balance.geometry.outlines.edge import Edge
from cq_balance.geometry.outlines.outline import Outline
from cq_balance.geometry.outlines.primitives import circle
from cq_balance.geometry.outlines.traced import bulged, loop_of
from cq_balance.solver.errors import InputError
from cq_balance.solver.model.contour import Contour, Loop


def sketched(source: object, name: str = "") -> Contour:
    if isinstance(source, cq.Workplane):
        source = (source.ctx.pendingWires or source.vals())[0]
    if isinstance(source, cq.Sketch):
        source = next(iter(source))
    if isinstance(source, cq.Wire):
        source = cq.Face.makeFromWires(source)
    if not isinstance(source, cq.Face):
        raise InputError("must be a DXF file's name, or a Sketch, Workplane, Wire or Face")
    return Contour(_loop(source.outerWire()), tuple(map(_loop, source.innerWires())), name)


def _loop(wire: cq.Wire) -> Loop:
    edges: list[Edge] = []
    for edge in wire:
        if edge.geomType() not in ("LINE", "CIRCLE"):
            raise InputError("must be drawn with lines and arcs")
        a, m, b = (complex(p.x, p.y) for p in edge.positions([0, 0.5, 1]))
        if abs(a - b) < 1e-9:
            return loop_of(circle((a + m) / 2, abs(a - m) / 2))
        bulge = math.tan(cmath.phase((b - m) / (m - a)) / 2) if edge.geomType() == "CIRCLE" else 0
        edges.append(bulged(a, b, bulge))
    chain = [edges.pop()]
    while edges:
        ways = [(way, e) for e in edges for way in (e, Edge(e.end, e.start, e.centre, -e.sweep))]
        way, used = min(ways, key=lambda pair: abs(pair[0].start - chain[-1].end))
        edges.remove(used)
        chain.append(way)
    if Outline(tuple(chain)).area < 0:
        chain = [Edge(e.end, e.start, e.centre, -e.sweep) for e in reversed(chain)]
    return loop_of(Outline(tuple(chain)))
