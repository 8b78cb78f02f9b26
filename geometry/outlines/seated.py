"""A web with a squared foot, and a separate lobe on the foot's flat seat, as one outline."""

import cmath
import math

from .outline import Edge, Outline, arc, meetings

_SEAT = 1.1  # times the hub's radius
_FLANK = 0.25  # of the lobe's height: what is left where its wings are cropped
_SPECK = 1e-4  # of the hub's radius; the kernel stumbles on shorter edges


def seat(hub: float) -> float:
    """From the axis to the seat. It is further only where a pin's boss is in the way."""
    return _SEAT * hub


def outline(
    plain: Outline, hub: float, radius: float, direction: complex, span: float, corner: float
) -> Outline:
    """The convex web `plain` with a lobe that swings to `radius`, or without one if that does not
    pass the seat. The undersides of the lobe's wings are `span` radians apart."""
    web = plain.moved(direction.conjugate())
    level = max(seat(hub), _furthest(web) + 0.02 * hub)
    if radius <= level * (1 + _SPECK):
        return plain
    toe = complex(level, _half_width(hub, math.sqrt(radius**2 - level**2)))
    edges = (*_lobe(toe, radius, span, corner), *_foot(web, hub, toe))
    return Outline(edges).moved(direction)


def split(seated: Outline) -> tuple[Outline, Outline] | None:
    """What `outline` drew, as the web with its foot and the lobe; None if it has no lobe. The last
    edge of each is the seat."""
    edges, toe = seated.edges, seated.edges[0].start
    if edges[0].sweep:  # a plain web starts with a boss, and a lobe with a wing
        return None
    count = 9 if edges[1].sweep else 5
    other = edges[count].start
    return Outline((*edges[count:], Edge(toe, other))), Outline((*edges[:count], Edge(other, toe)))


def _furthest(web: Outline) -> float:
    """The greatest x."""
    tips = [(edge, edge.centre + edge.radius) for edge in web.edges if edge.sweep]
    reached = [tip.real for edge, tip in tips if 0 <= edge.fraction(tip) <= 1]
    return max([*reached, *(edge.start.real for edge in web.edges)])


def _half_width(hub: float, half_chord: float) -> float:
    """The seat is as wide as the hub, but narrows smoothly to stay under a small lobe."""
    share = min(0.8 * half_chord / hub, 1.2)
    return hub * (share - max(0.0, share - 0.8) ** 2 / 0.8)


def _mirrored(edge: Edge) -> Edge:
    """Its twin across the x axis, which runs the same way round."""
    return Edge(edge.end.conjugate(), edge.start.conjugate(), edge.centre.conjugate(), edge.sweep)


def _lobe(toe: complex, radius: float, span: float, corner: float) -> list[Edge]:
    """From one end of the seat to the other, `toe`: wing, flank, rim, flank and wing."""
    slope = min(span / 2, math.radians(88))
    way, flank = cmath.rect(1, slope), _FLANK * (radius - toe.real)
    top = meetings(Edge(toe + flank, toe + flank + way), arc(0j, radius, 0, 1))[0]
    corner = min(corner, 0.4 * flank) if corner > _SPECK * radius else 0.0
    y = top.imag - corner
    upper = complex(math.sqrt((radius - corner) ** 2 - y**2), y)
    lower = complex(top.real - flank + corner * math.tan(slope / 2), y)
    half_angle = cmath.phase(upper)
    shoulder = arc(upper, corner, half_angle, math.pi / 2)
    tip = arc(lower, corner, math.pi / 2, math.pi / 2 + slope)
    side = [shoulder, Edge(shoulder.end, tip.start), tip, Edge(tip.end, toe)]
    side = side if corner else side[1::2]
    return [*map(_mirrored, reversed(side)), arc(0j, radius, -half_angle, half_angle), *side]


def _foot(web: Outline, hub: float, toe: complex) -> list[Edge]:
    """From `toe` round the web to the seat's other end. The foot's sides run towards the hub's
    circle at a tangent, as far as the web."""
    touch = cmath.rect(hub, cmath.phase(toe) + math.acos(hub / abs(toe)))
    first = _landing(web, Edge(toe, touch))
    last = _landing(web, Edge(toe.conjugate(), touch.conjugate()))
    count = len(web.edges)
    last += count if last <= first else 0
    kept = [
        web.edges[n % count].between(max(first - n, 0), min(last - n, 1))
        for n in range(math.floor(first), math.ceil(last))
    ]
    kept = [edge for edge in kept if edge.length > _SPECK * hub]
    return [Edge(toe, kept[0].start), *kept, Edge(kept[-1].end, toe.conjugate())]


def _landing(web: Outline, side: Edge) -> float:
    """Where a side of the foot meets the web, as an edge's index plus the fraction along it."""
    hub = abs(side.end)
    if web.distance(side.end) < 1e-11 * hub:  # a tangent has no crossing to find
        point = side.end
    else:
        crossings = (
            crossing
            for edge in web.edges
            for crossing in meetings(side, edge)
            if edge.distance(crossing) < 1e-9 * hub
        )
        point = min(crossings, key=side.fraction, default=side.end)
    index, edge = min(enumerate(web.edges), key=lambda pair: pair[1].distance(point))
    return index + min(1.0, max(0.0, edge.fraction(point)))
