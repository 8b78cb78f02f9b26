"""The outlines that parts are made from, and the metal in a fillet or out of a keyseat.

Each outline points along +x. Angles are in radians.
"""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np

from cq_balance.solver.quantities.standard_sizes import Key
from cq_balance.solver.unbalance import Unbalance

from .outline import TAU, Edge, Outline, arc

Circle = tuple[complex, float]


def _closed(*edges: Edge) -> Outline:
    """The edges, with a line across each gap between them."""
    result = []
    for edge, following in zip(edges, (*edges[1:], edges[0]), strict=True):
        result.append(edge)
        if abs(edge.end - following.start) > 1e-9 * edge.length:
            result.append(Edge(edge.end, following.start))
    return Outline(tuple(result))


def clipped(outline: Outline, normal: complex, least: float) -> Outline:
    """The part of an outline where a point's dot product with `normal` exceeds `least`. If that
    is in several pieces, lines of no width join them; if there is none, it has no edges."""
    way = normal / abs(normal)
    pieces = outline.moved(way.conjugate()).beyond(least / abs(normal))
    pieces = [piece for piece in pieces if piece.length > 1e-12 * abs(piece.start)]
    return _closed(*pieces).moved(way) if pieces else Outline(())


def circle(centre: complex, radius: float) -> Outline:
    return Outline((Edge(centre + radius, centre + radius, centre, TAU),))


def sector(radius: float, half_angle: float) -> Outline:
    rim = arc(0j, radius, -half_angle, half_angle)
    return _closed(rim, Edge(rim.end, 0j))


def segment(radius: float, chord: float) -> Outline:
    """The part of a disc beyond the line x = `chord`."""
    half_angle = math.acos(chord / radius)
    return _closed(arc(0j, radius, -half_angle, half_angle))


def bar(radius: float, half_width: float) -> Outline:
    """A strip from the y axis to a circle about the origin."""
    half_angle = math.asin(half_width / radius)
    return _closed(
        arc(0j, radius, -half_angle, half_angle), Edge(1j * half_width, -1j * half_width)
    )


def ring_sector(inner: float, outer: float, half_angle: float) -> Outline:
    return _closed(arc(0j, outer, -half_angle, half_angle), arc(0j, inner, half_angle, -half_angle))


def crescent(radius: float, half_angle: float, hollow: float) -> Outline:
    """A segment whose chord is bent outwards into an arc that turns through `hollow` each way."""
    rim = arc(0j, radius, -half_angle, half_angle)
    centre = complex(rim.end.real - rim.end.imag / math.tan(hollow))
    return Outline((rim, Edge(rim.end, rim.start, centre, -2 * hollow)))


def corner_of_disc(radius: float, x: float, y: float) -> Outline:
    """The part of a disc that lies beyond both x and y."""
    rim = arc(0j, radius, math.asin(y / radius), math.acos(x / radius))
    return _closed(rim, Edge(rim.end, complex(x, y)))


def polygon(corners: Sequence[complex]) -> Outline:
    return _closed(*(Edge(a, b) for a, b in pairwise(corners)))


def rectangle(width: float, height: float) -> Outline:
    return polygon(
        [complex(x * width, y * height) / 2 for x, y in ((1, -1), (1, 1), (-1, 1), (-1, -1))]
    )


def flatted(radius: float, across: float) -> Outline:
    """A disc with two flats, `across` apart along x."""
    start = math.acos(across / 2 / radius)
    return _closed(*(arc(0j, radius, n + start, n + math.pi - start) for n in (0, math.pi)))


def keyed_bore(diameter: float, key: Key) -> Outline:
    half_angle, top = math.asin(key.width / diameter), diameter / 2 + key.hub_depth
    roof = Edge(complex(top, -key.width / 2), complex(top, key.width / 2))
    return _closed(arc(0j, diameter / 2, half_angle, TAU - half_angle), roof)


def hull(circles: Sequence[Circle]) -> Outline:
    """The outline of a belt drawn tight round some circles."""
    breaks = sorted(
        (cmath.phase(b - a) + sign * math.acos((r - s) / abs(b - a))) % TAU
        for (a, r), (b, s) in combinations(circles, 2)
        for sign in (1, -1)
        if abs(b - a) > abs(r - s) * (1 + 1e-9) + 1e-9
    )
    spans: list[tuple[Circle, float, float]] = []
    for first, last in zip(breaks, [*breaks[1:], *(b + TAU for b in breaks[:1])], strict=True):
        if last - first < 1e-6:
            continue
        normal = cmath.rect(1, (first + last) / 2)
        outermost = max(circles, key=lambda c: (c[0] / normal).real + c[1])
        if spans and spans[-1][0] == outermost:
            first = spans.pop()[1]
        spans.append((outermost, first, last))
    if len(spans) > 1 and spans[0][0] == spans[-1][0]:
        spans[0] = (spans[0][0], spans.pop()[1] - TAU, spans[0][2])
    if len(spans) < 2:
        return circle(*max(circles, key=lambda c: c[1]))
    return _closed(*(arc(*outermost, first, last) for outermost, first, last in spans))


def fillet_ring(radius: float, fillet: float) -> tuple[float, float]:
    """The volume of the fillet at one end of a journal, and how far from the shoulder its
    centre of mass is. These are the moments of a square less a quarter circle, revolved."""
    area = (1 - math.pi / 4) * fillet**2
    first, product = (5 / 6 - math.pi / 4) * fillet**3, (19 / 24 - math.pi / 4) * fillet**4
    swept = radius * area + first
    return TAU * swept, (radius * first + product) / swept if fillet else 0.0


@dataclass(frozen=True)
class Keyseat:
    """A round-ended slot, milled `depth` into a shaft of `radius` on the side `direction`."""

    radius: float
    width: float
    depth: float
    front: float
    back: float
    direction: complex

    @property
    def volume_unbalance(self) -> Unbalance:
        """The unbalance of the metal removed, for a density of 1."""
        nodes, weights = np.polynomial.legendre.leggauss(24)
        u = nodes * math.pi / 2
        y, half = self.width / 2 * np.sin(u), self.width / 2 * np.cos(u)
        length = self.back - self.front - self.width + 2 * half
        moment = (self.radius**2 - y**2 - (self.radius - self.depth) ** 2) / 2
        size = float(weights @ (length * moment * half)) * math.pi / 2
        return Unbalance.at(size * self.direction, (self.front + self.back) / 2)
