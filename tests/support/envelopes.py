"""Envelopes as users draw them, about the origin and heavy towards +x, and pixels to judge by."""

import cmath
import math
import random

import numpy as np

from cq_balance.solver.model.part_tables import Contour


def loop(*points):
    """Corners as complex numbers, each alone or with the bulge of the edge that leaves it."""
    pairs = (point if isinstance(point, tuple) else (point, 0.0) for point in points)
    return tuple((complex(p).real, complex(p).imag, float(bulge)) for p, bulge in pairs)


def hole(centre, radius):
    return loop((centre + radius, 1), (centre - radius, 1))


def wavy(seed, size=70, count=60):
    """A smooth, lopsided blob of many small arcs, as a spline gives."""
    rng = random.Random(seed)
    waves = [(n, rng.uniform(0, 0.22 / n), rng.uniform(0, 6.3)) for n in (2, 3, 4, 5)]

    def at(step):
        t = 2 * math.pi * step / count
        radius = 0.6 * (1 + sum(a * math.cos(n * t + phase) for n, a, phase in waves))
        return size * (0.4 + cmath.rect(radius, t))

    def bulge(n):
        return math.tan(cmath.phase((at(n + 1) - at(n + 0.5)) / (at(n + 0.5) - at(n))) / 2)

    return Contour(loop(*((at(n), bulge(n)) for n in range(count))))


RING = math.tan(math.radians(30))
ENVELOPES = {
    "lopsided": Contour(loop(-20 - 25j, 30 - 60j, (62 - 35j, 0.25), 70 + 30j, 25 + 48j, -20 + 22j)),
    "horns": Contour(loop(-10 - 30j, 65 - 55j, 75 - 25j, 38, 75 + 25j, 65 + 55j, -10 + 30j)),
    "pierced": Contour(
        loop(-15 - 35j, (45 - 60j, 0.5), 45 + 60j, -15 + 35j), (hole(33, 10), hole(52 + 30j, 4))
    ),
    "apart": Contour(
        loop(
            (cmath.rect(80, -math.pi / 3), RING),
            cmath.rect(80, math.pi / 3),
            (cmath.rect(45, math.pi / 3), -RING),
            cmath.rect(45, -math.pi / 3),
        )
    ),
    "pendulum": Contour(loop(-5j, 45 - 5j, (45 - 35j, 1), 45 + 35j, 45 + 5j, 5j)),
    "spline": wavy(1),
}


def polygon_of(vertices, steps=24):
    points = []
    for (x, y, bulge), (u, v, _) in zip(vertices, [*vertices[1:], vertices[0]], strict=True):
        a, b, sweep = complex(x, y), complex(u, v), 4 * math.atan(bulge)
        t = np.arange(n := 1 + int(steps * abs(sweep))) / n
        along = np.expm1(1j * sweep * t) / np.expm1(1j * sweep) if bulge else t
        points += list(a + (b - a) * along)
    return np.array(points)


def within(contour, points):
    """Which points are in a contour, by counting the crossings of a ray."""
    inside = np.zeros(len(points), bool)
    for corners in map(polygon_of, (contour.outer, *contour.holes)):
        for a, b in zip(corners, np.roll(corners, -1), strict=True):
            if a.imag != b.imag:
                x = a.real + (points.imag - a.imag) * (b.real - a.real) / (b.imag - a.imag)
                inside ^= ((a.imag > points.imag) != (b.imag > points.imag)) & (points.real < x)
    return inside


def pixels(reach, count=600):
    """The centres of a square's pixels, and the area of each."""
    side = (np.arange(count) + 0.5) * 2 * reach / count - reach
    return np.add.outer(side, 1j * side).ravel(), (2 * reach / count) ** 2
