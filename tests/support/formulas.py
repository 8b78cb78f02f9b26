"""Seeded models of parts whose m·r has a closed form, each with a target that it can reach."""

import cmath
import math
import random


def turned(degrees):
    return cmath.rect(1, math.radians(degrees))


def sector(outer, inner, span):
    return 2 / 3 * (outer**3 - inner**3) * math.sin(math.radians(span) / 2)


def one_value(r):
    """For each name: bounds, and the m·r at a value."""
    u = r.uniform
    inner, size, other = u(10, 40), u(0.2, 3), turned(u(0, 360))
    radii = (inner * u(1.02, 1.8), inner * u(2.2, 10))
    return {
        "radius": (radii, lambda x: sector(x, inner, 140)),
        "any radius": ((inner * 1.05, u(200, 600)), lambda x: sector(x, inner, 140)),
        "radius against a pin": (radii, lambda x: sector(x, inner, 140) - size * inner**3),
        "radius beside a boss": (radii, lambda x: sector(x, inner, 140) + other * inner**3),
        "inner radius": ((u(0, 20), u(60, 79)), lambda x: sector(80, x, 140)),
        "thickness": ((u(0.5, 8), u(20, 200)), lambda x: x + size),
        "span": ((u(5, 60), u(150, 180)), lambda x: sector(70, inner, x)),
        "wide span": ((u(5, 60), u(220, 350)), lambda x: sector(70, inner, x)),
        "hole's place": ((u(-60, 10), u(30, 70)), lambda x: 20 * size * other - x),
        "hole's size": ((u(0, 4), u(15, 30)), lambda x: 1000 * size - x**2),
        "chord": ((u(0, 20), u(55, 69)), lambda x: (70**2 - x**2) ** 1.5),
        "scale": ((u(0.1, 0.8), u(1.5, 10)), lambda x: x**4),
        "bar": ((u(5, 30), u(60, 400)), lambda x: x**2 - inner**2 / 50),
        "two weights apart": ((u(0, 20), u(150, 180)), lambda x: size + turned(x)),
        "hump": ((u(1, 15), u(60, 78)), lambda x: x * (80 - x) ** 2),
        "offset disc": ((u(0.5, 5), u(20, 40)), lambda x: (inner + x) ** 2 * x),
        "flat": ((u(-60, 0), u(40, 65)), lambda x: (70**2 - x**2) ** 1.5 + size * 1e5),
        "saturating": ((u(1, 10), u(60, 200)), lambda x: x / (x + inner)),
    }


def two_values(r):
    u = r.uniform
    inner, size, other = u(10, 30), u(0.2, 2), turned(u(0, 360))
    radii, place = (inner * u(1.2, 2), inner * u(3, 6)), (-u(30, 60), u(30, 60))
    turn = r.choice([(0, 360), (-180, 180), (90, 270), (-60, 60)])
    boss = size * other * inner**3
    return {
        "radius and angle": ((radii, turn), lambda x, a: sector(x, inner, 140) * turned(a)),
        "the same beside a boss": (
            (radii, turn),
            lambda x, a: sector(x, inner, 140) * turned(a) + boss,
        ),
        "thickness and angle": (((2, u(20, 60)), turn), lambda t, a: t * turned(a) + size * other),
        "span and angle": (((20, 180), turn), lambda s, a: sector(70, inner, s) * turned(a)),
        "hole's place": ((place, place), lambda x, y: 30 * size * other - complex(x, y)),
        "hole's size and angle": (
            ((2, u(15, 30)), turn),
            lambda d, a: 300 * size * other - d**2 * turned(a),
        ),
        "two lobes": (
            (radii, radii),
            lambda x, y: sector(x, inner, 80) + sector(y, inner, 60) * turned(60 + 30 * size),
        ),
        "two edges": (
            ((-90, -10), (10, 90)),
            lambda a, b: sector(70, inner, b - a) * turned((a + b) / 2),
        ),
        "radius and one edge": (
            (radii, (30, 170)),
            lambda x, s: sector(x, inner, s) * turned(s / 2),
        ),
        "block": (((10, 90), (5, 60)), lambda x, y: x * y * complex(inner + x / 2, y / 2)),
    }


def four_values(r):
    u = r.uniform
    radii, turn, leak = (u(25, 40), u(70, 110)), r.choice([(0, 360), (-180, 180)]), u(-0.3, 0.8)
    boss = u(0, 2e4) * turned(u(0, 360))

    def lobes(x, a, y, b):
        front, back = sector(x, 20, 120) * turned(a), sector(y, 20, 120) * turned(b)
        return front + leak * back + boss, back + leak * front

    def holes(x, y, p, q):
        return boss / 500 - complex(x, y) - leak * complex(p, q), -complex(p, q)

    return {"lobes": ((radii, turn) * 2, lobes), "holes": (((-50, 50),) * 4, holes)}


def case(family, name, seed):
    """Bounds, a function to the m·r in each plane, and what that gives somewhere within them.

    One value in five is within 2 % of a bound.
    """
    r = random.Random(f"{name} {seed}")
    bounds, formula = family(r)[name]
    bounds = [bounds] if family is one_value else list(bounds)
    shares = [r.random() if r.random() < 0.8 else r.uniform(-0.02, 0.02) % 1 for _ in bounds]

    def model(values):
        found = formula(*values)
        return found if isinstance(found, tuple) else (found,)

    return bounds, model, model([a + t * (b - a) for t, (a, b) in zip(shares, bounds, strict=True)])
